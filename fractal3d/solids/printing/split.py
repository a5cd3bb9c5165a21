"""Cutting a solid in halves."""

from __future__ import annotations

import numpy as np

from ...errors import FractalError
from ...values import Plane
from .. import boolean
from ..triangles import TriangleMesh
from .pose import turned_down


def halves(mesh: TriangleMesh, plane: Plane) -> list[TriangleMesh]:
    """The capped halves behind the plane and before it, each turned to lie on its cut."""
    normal = np.array(plane.normal)
    points = mesh.vertices.astype(float)
    offset = plane.offset
    if offset is None:
        offset = float(normal @ (points.min(axis=0) + points.max(axis=0)) / 2)
    length = float(np.linalg.norm(normal))
    unit_normal = normal / length
    before, behind = boolean.to_manifold(mesh).split_by_plane(unit_normal.tolist(), offset / length)
    heights = points @ normal
    if not heights.min() < offset < heights.max() or before.is_empty() or behind.is_empty():
        raise FractalError(
            f"the plane {plane.text} misses the solid, which runs from {heights.min():.4g} to "
            f"{heights.max():.4g} mm along it. Leave out the offset to cut through the center."
        )
    return [
        turned_down(boolean.from_manifold_like(behind, mesh), unit_normal),
        turned_down(boolean.from_manifold_like(before, mesh), -unit_normal),
    ]
