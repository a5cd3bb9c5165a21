"""Cutting polygons into triangles: a fan where that covers them, and else by clipping ears."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....model.numbers import Array
from .model_file import check_faces, check_triangles

# Clipping is slow, so past these a polygon stays a fan. That still encloses the right volume.
_MOST_CLIPPED_CORNERS = 2000  # of one polygon
_MOST_EAR_TESTS = 100_000  # in one model


def triangulated(vertices: Array, corners: Array, sizes: Array) -> tuple[Array, Array]:
    """The triangles (m, 3), and the polygon of each.

    `corners` holds the vertex numbers of one polygon after another, and `sizes` how many each has.
    """
    check_faces(corners, len(vertices))
    counts = np.maximum(sizes - 2, 0)
    check_triangles(counts.sum())
    first_corners = np.cumsum(sizes) - sizes
    first_triangles = np.cumsum(counts) - counts
    polygons = np.repeat(np.arange(len(sizes)), counts)
    hubs = first_corners[polygons]
    steps = np.arange(len(polygons)) - first_triangles[polygons]
    faces = corners[np.stack([hubs, hubs + steps + 1, hubs + steps + 2], axis=1)]
    if counts.max(initial=0) <= 1:
        return faces, polygons

    a, b, c = vertices[faces.T]
    normals = np.cross(b - a, c - a)
    polygon_normals = np.zeros((len(sizes), 3))
    np.add.at(polygon_normals, polygons, normals)
    is_folded = np.vecdot(normals, polygon_normals[polygons]) < 0
    attempts = iter(range(_MOST_EAR_TESTS))
    for polygon in np.unique(polygons[is_folded])[:_MOST_EAR_TESTS].tolist():
        if sizes[polygon] <= _MOST_CLIPPED_CORNERS:
            ring = corners[first_corners[polygon] :][: sizes[polygon]]
            ears = _ears(_flattened(vertices[ring], polygon_normals[polygon]), attempts)
            faces[first_triangles[polygon] :][: counts[polygon]] = ring[ears]
    return faces, polygons


def _flattened(points: Array, normal: Array) -> Array:
    """The points as complex numbers, seen so that their polygon runs counterclockwise."""
    axis = int(np.argmax(np.abs(normal)))
    x = points[:, (axis + 1) % 3]
    y = points[:, (axis + 2) % 3] * np.sign(normal[axis])
    return np.asarray(x + 1j * y)


def _ears(points: Array, attempts: Iterator[int]) -> Array:
    """A polygon that crosses itself runs out of ears, and the rest of it becomes a fan."""
    ring = list(range(len(points)))
    triangles = []
    misses = 0
    while len(ring) > 3 and misses < len(ring) and next(attempts, None) is not None:
        if _is_ear(points[ring]):
            triangles.append(ring[:3])
            del ring[1]
            misses = 0
        else:
            misses += 1
        ring.append(ring.pop(0))
    triangles.extend([ring[0], one, other] for one, other in zip(ring[1:], ring[2:]))
    return np.array(triangles)


def _is_ear(ring: Array) -> bool:
    """Whether the first three points turn left, around none of the others."""
    a, b, c = ring[:3]
    if _turn(a, b, c) <= 0:
        return False
    others = ring[3:]
    others = others[(others != a) & (others != b) & (others != c)]
    is_inside = (_turn(a, b, others) >= 0) & (_turn(b, c, others) >= 0) & (_turn(c, a, others) >= 0)
    return not is_inside.any()


def _turn(start: Array, end: Array, points: Array) -> Array:
    """Positive to the left of the line from `start` to `end`."""
    return np.asarray(((end - start).conjugate() * (points - start)).imag)
