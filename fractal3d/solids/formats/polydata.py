"""Meshes and points as pyvista holds them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...coloring.srgb import to_bytes
from ...model.numbers import Array
from ..triangles import TriangleMesh


def to_polydata(mesh: TriangleMesh) -> Any:
    import pyvista

    data = pyvista.PolyData.from_regular_faces(mesh.vertices, mesh.faces)
    if mesh.colors is not None:
        data.cell_data["colors"] = to_bytes(mesh.colors)
    return data


def points_to_polydata(points: Array, colors: Array) -> Any:
    """Points on the line or in the plane get zeros for the axes that they lack."""
    import pyvista

    data = pyvista.PolyData(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))
    data.point_data["colors"] = to_bytes(colors)
    return data
