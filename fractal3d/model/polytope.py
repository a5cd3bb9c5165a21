"""Convex shapes given by their vertices, flat ones included."""

from __future__ import annotations

import numpy as np

from .numbers import Array, distinct_rows


def spanned(points: Array) -> tuple[Array, Array]:
    """Orthonormal rows along the points' affine span, and rows across it."""
    _, values, axes = np.linalg.svd(points - points.mean(axis=0), len(points) <= points.shape[1])
    rank = int(np.sum(values > 1e-7 * values[0])) if values[0] > 1e-150 else 0
    return axes[:rank], axes[rank:]


def is_solid(points: Array) -> bool:
    return not len(spanned(points)[1])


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
    unit = np.concatenate(normals)
    unit = unit[distinct_rows(np.round(unit, 6))[0]]
    return np.column_stack([unit, -(unit @ points.T).max(axis=1)])


def outline(points: Array) -> Array:
    """The vertices of a convex shape in the plane, counterclockwise."""
    offsets = points - points.mean(axis=0)
    return points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]), kind="stable")]
