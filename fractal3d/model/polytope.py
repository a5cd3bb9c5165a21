"""Convex shapes given by their vertices, flat ones included."""

from __future__ import annotations

import numpy as np

from .grouping import distinct_rows
from .numbers import Array

_FLAT = 1e-7  # of a shape's length: anything thinner has no thickness
_POINT = 1e-150  # a shape shorter than this is a point


def spanned(points: Array) -> tuple[Array, Array]:
    """Orthonormal rows along the points' affine span, and rows across it."""
    count, space = points.shape
    centered = points - points.mean(axis=0)
    _, extents, axes = np.linalg.svd(centered, full_matrices=count <= space)
    rank = int(np.sum(extents > _FLAT * extents[0])) if extents[0] > _POINT else 0
    return axes[:rank], axes[rank:]


def is_solid(points: Array) -> bool:
    _, across = spanned(points)
    return len(across) == 0


def content(points: Array) -> float:
    """The length, area or volume of the convex hull; 0 if it is flat."""
    if not is_solid(points):
        return 0.0
    if points.shape[1] == 1:
        return float(np.ptp(points))
    from scipy.spatial import ConvexHull

    return float(ConvexHull(points).volume)


def planes(points: Array) -> Array:
    """Rows [n, c] with unit n, such that the hull is where all n . x + c <= 0."""
    along, across = spanned(points)
    if not len(across):
        along = np.eye(points.shape[1])
    normals = [across, -across]
    if len(along) == 1:
        normals += [along, -along]
    elif len(along) > 1:
        from scipy.spatial import ConvexHull

        normals.append(ConvexHull(points @ along.T).equations[:, :-1] @ along)
    all_normals = np.concatenate(normals)
    first, _ = distinct_rows(np.round(all_normals, 6))  # a face comes once for each triangle
    distinct = all_normals[first]
    return np.column_stack([distinct, -(distinct @ points.T).max(axis=1)])


def outline(points: Array) -> Array:
    """The vertices of a convex shape in the plane, counterclockwise."""
    offsets = points - points.mean(axis=0)
    angles = np.arctan2(offsets[:, 1], offsets[:, 0])
    return points[np.argsort(angles, kind="stable")]
