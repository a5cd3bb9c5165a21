"""Clouds of points, from PLY files without faces and from pyvista."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import FractalError
from ...functions.points import PointCloud
from .models.model_file import unit_colors

_HEAD_BYTES = 4096
_VERTICES = re.compile(rb"^element\s+vertex\s+(\d{1,18})\s", re.MULTILINE)
_FACES = re.compile(rb"^element\s+(face|tristrips)\s+0*[1-9]", re.MULTILINE)
_LEAST_POINT_BYTES = 3
_SURFACE_POINTS = 1_000_000  # that stand for the faces of a data set


def holds_points(path: Path) -> bool:
    """Whether a file is a PLY with vertices and no faces."""
    if path.suffix.lower() != ".ply" or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            header = file.read(_HEAD_BYTES).partition(b"end_header")[0]
    except OSError:
        return False  # reading it will say why
    return bool(
        header.startswith(b"ply") and _VERTICES.search(header) and not _FACES.search(header)
    )


def read_ply(data: bytes) -> PointCloud:
    from trimesh.exchange.ply import load_ply

    damaged = FractalError("this PLY file is damaged or cut short. Save it again.")
    stated = _VERTICES.search(data[:_HEAD_BYTES])
    if stated is None or int(stated[1]) * _LEAST_POINT_BYTES > len(data):
        raise damaged
    try:
        content = load_ply(io.BytesIO(data), skip_materials=True)
        points = np.asarray(content.get("vertices", np.zeros((0, 3))), float)
    except Exception:  # trimesh raises whatever its parsing runs into
        raise damaged from None
    if points.shape != (int(stated[1]), 3):
        raise damaged
    return PointCloud(points, unit_colors(content.get("vertex_colors")))


def is_data_set(source: object) -> bool:
    """Whether it is one of pyvista's, which need not be imported to tell."""
    is_pyvistas = any(kind.__module__.startswith("pyvista.") for kind in type(source).__mro__)
    return is_pyvistas and hasattr(source, "points")


def from_data_set(data: Any) -> PointCloud:
    """Its points, with the point array "colors". Faces are strewn with further points."""
    points = np.asarray(data.points, float)
    colors = unit_colors(data.point_data.get("colors"))
    if not len(getattr(data, "faces", ())):
        return PointCloud(points, colors)
    import trimesh

    surface = data.triangulate()
    mesh = trimesh.Trimesh(np.asarray(surface.points), surface.regular_faces, process=False)
    strewn, faces = trimesh.sample.sample_surface(mesh, _SURFACE_POINTS, seed=0)[:2]
    face_colors = unit_colors(surface.cell_data.get("colors"))
    if face_colors is None and colors is not None:
        face_colors = colors[mesh.faces[:, 0]]
    return PointCloud(strewn, None if face_colors is None else face_colors[faces])
