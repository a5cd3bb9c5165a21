"""What a solid stands on: its first layer, and where its weight lies over that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..triangles import TriangleMesh

LAYER = 0.2
"""The height of a layer, as slicers have it by default."""

LEAST_FOOTING = 15.0
"""The area of a first layer that holds: some 35 mm of line."""

_EDGE_LOSS = 0.1  # along its outlines, where specks and slivers hold nothing
_LEAST_STEADINESS = 0.05  # about 3 degrees


class Footing(NamedTuple):
    area: float  # of the first layer
    firm_area: float  # without its edges
    steadiness: float  # the tangent of the tilt at which it tips over; negative if it does now

    @property
    def holds(self) -> bool:
        return self.firm_area >= LEAST_FOOTING

    @property
    def is_steady(self) -> bool:
        return self.steadiness >= _LEAST_STEADINESS

    @property
    def stands(self) -> bool:
        return self.holds and self.is_steady


def footing(mesh: TriangleMesh) -> Footing:
    return turned_footing(mesh, center_of_mass(mesh), np.eye(3))


def turned_footing(mesh: TriangleMesh, center: Array, rotation: Array) -> Footing:
    """As it would be after a rotation. `center` is the center of mass, before that."""
    heights = mesh.vertices @ rotation[2]
    floor = heights.min()
    segments = section(mesh, heights - floor - LAYER / 2) @ rotation[:2].T
    if not len(segments):
        return Footing(0, 0, 0)
    area = enclosed_area(segments)
    length = float(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum())
    margin = _margin(segments[:, 0], rotation[:2] @ center)
    steadiness = margin / max(float(rotation[2] @ center - floor), LAYER)
    return Footing(area, area - _EDGE_LOSS * length, steadiness)


def section(mesh: TriangleMesh, heights: Array) -> Array:
    """(segments, 2, 3): where the vertices' heights pass 0, with the solid on the left."""
    is_below = (heights < 0)[mesh.corners]
    faces = mesh.faces[is_below.any(axis=0) & ~is_below.all(axis=0)]
    following = faces[:, [1, 2, 0]]
    ends = []
    for upper, lower in ((faces, following), (following, faces)):
        crosses = (heights[upper] >= 0) & (heights[lower] < 0)
        top = upper[crosses]
        bottom = lower[crosses]
        share = (heights[top] / (heights[top] - heights[bottom]))[:, None]
        ends.append((1 - share) * mesh.vertices[top] + share * mesh.vertices[bottom])
    return np.stack(ends, axis=1)


def enclosed_area(segments: Array) -> float:
    """By the shoelace formula, seen from above."""
    start, stop = segments.transpose(1, 2, 0)
    return float(np.sum(start[0] * stop[1] - start[1] * stop[0]) / 2)


def center_of_mass(mesh: TriangleMesh) -> Array:
    """The mean of the cones from the origin to each face, weighted by their signed volumes."""
    a, b, c = mesh.vertices.astype(float).take(mesh.corners, axis=0)
    weights = np.einsum("ij,ij->i", a, mesh.area_vectors)
    return np.asarray(weights @ (a + b + c) / (4 * weights.sum()))


def _margin(feet: Array, center: Array) -> float:
    """How far inside the feet's convex hull the center lies."""
    from manifold3d import CrossSection

    outlines = CrossSection.hull_points(np.ascontiguousarray(feet)).to_polygons()
    if not outlines:
        return -float(np.linalg.norm(feet - center, axis=1).min())
    corners = np.asarray(outlines[0])
    x, y = (np.roll(corners, -1, axis=0) - corners).T
    to_x, to_y = (center - corners).T
    return float(((x * to_y - y * to_x) / np.hypot(x, y)).min())
