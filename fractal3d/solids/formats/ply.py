"""Binary PLY files: meshes, streamed, and clouds of points."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...coloring.srgb import to_bytes
from ...model.numbers import Array
from ..triangles import InstancedMesh, TriangleMesh
from .headers import header_text

_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])
_COLORED_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3), ("color", "u1", 3)])
_COLORED_POINT = np.dtype([("point", "<f4", 3), ("color", "u1", 3)])
_COLOR_PROPERTIES = [f"property uchar {channel}" for channel in ("red", "green", "blue")]
_COUNT_DIGITS = 12  # the room that is kept for the number of vertices


def write_ply(surface: InstancedMesh, path: Path, name: str) -> None:
    """Vertices come before faces, so the surface is welded twice and never held.

    Vertices and faces both have the colors, since some programs read only those of one.
    """
    with path.open("wb") as file:
        file.write(_mesh_header(surface, name, vertex_count=0))
        vertex_count = 0
        for copy in surface.welded(vertex_colors=True):
            file.write(_vertex_records(copy))
            vertex_count += len(copy.vertices)
        for copy in surface.welded("writing", vertex_colors=True):
            records = np.zeros(len(copy.faces), _FACE if copy.colors is None else _COLORED_FACE)
            records["count"] = 3
            records["corners"] = copy.faces
            if copy.colors is not None:
                records["color"] = to_bytes(copy.colors)
            file.write(records.data)
        file.seek(0)
        file.write(_mesh_header(surface, name, vertex_count))


def _vertex_records(mesh: TriangleMesh) -> bytes:
    if mesh.vertex_colors is None:
        return mesh.vertices.astype("<f4").tobytes()
    records = np.zeros(len(mesh.vertices), _COLORED_POINT)
    records["point"] = mesh.vertices
    records["color"] = mesh.vertex_colors
    return records.tobytes()


def write_points(points: Array, colors: Array, path: Path, name: str) -> None:
    """Points with fewer than three coordinates get zeros for the rest."""
    records = np.zeros(len(points), _COLORED_POINT)
    records["point"][:, : points.shape[1]] = points
    records["color"] = to_bytes(colors)
    header = _header(header_text(name), len(points), _COLOR_PROPERTIES)
    path.write_bytes(header + records.tobytes())


def _mesh_header(surface: InstancedMesh, name: str, vertex_count: int) -> bytes:
    """Its length does not depend on the count, so that it can be written over an earlier one."""
    padding = " " * (_COUNT_DIGITS - len(str(vertex_count)))
    face_lines = [f"element face {surface.triangles}", "property list uchar int vertex_indices"]
    if surface.colored:
        face_lines = [*_COLOR_PROPERTIES, *face_lines, *_COLOR_PROPERTIES]
    return _header(header_text(name) + padding, vertex_count, face_lines)


def _header(comment: str, vertex_count: int, last_lines: list[str]) -> bytes:
    lines = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment fractal3d: {comment.replace('end_header', 'end header')}",
        f"element vertex {vertex_count}",
        *(f"property float {axis}" for axis in "xyz"),
        *last_lines,
        "end_header",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
