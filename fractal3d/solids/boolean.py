"""Patches to and from manifold3d, and the repair that single precision needs afterward."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array
from .triangles import TriangleMesh, part_labels, shell_volumes

Manifold = Any  # a manifold3d.Manifold


def to_manifold(patch: TriangleMesh) -> Manifold:
    import manifold3d

    limits.BOOLEAN_TRIANGLES.check(len(patch.faces), "the solid", "Choose a lower order.")
    mesh = manifold3d.Mesh64(
        np.ascontiguousarray(patch.vertices, float), np.ascontiguousarray(patch.faces, np.uint64)
    )
    try:
        solid = manifold3d.Manifold(mesh)
    except getattr(manifold3d, "ManifoldError", ValueError):
        solid = manifold3d.Manifold()
    if solid.is_empty():
        raise FractalError(
            "the exact surface touches itself, so it cannot be cut. Drop --contacts keep."
        )
    return solid


def union(solids: list[Manifold]) -> Manifold:
    import manifold3d

    return manifold3d.Manifold.batch_boolean(solids, manifold3d.OpType.Add)


def hull(points: Array) -> Manifold:
    import manifold3d

    return manifold3d.Manifold.hull_points(np.ascontiguousarray(points, float))


def cleaned(solid: Manifold, finest: float = np.inf, *, merged: bool = True) -> Manifold:
    """Without slivers. A feature as wide as `finest` is kept.

    Coplanar faces of different pieces are merged, unless each is to have a color of its own.
    """
    if solid.is_empty():
        return solid
    solid = solid.as_original() if merged else solid
    return solid.simplify(min(2e-6 * _size(solid), finest / 20))


def finest_part(patch: TriangleMesh) -> float:
    """About the width of the smallest shell."""
    return float(np.cbrt(np.abs(shell_volumes(patch)).min()))


def _size(solid: Manifold) -> float:
    return float(np.ptp(np.reshape(solid.bounding_box(), (2, 3)), axis=0).max())


def to_patch(
    solid: Manifold,
    painted_like: TriangleMesh | None = None,
    finest: float = np.inf,
    *,
    merged: bool = True,
) -> TriangleMesh:
    """The solid's surface, with the colors of the nearest faces of another."""
    mesh = (cleaned(solid, finest, merged=merged) if painted_like is None else solid).to_mesh64()
    patch = TriangleMesh(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, np.int64))
    sliver = min(1e-13 * _size(solid) ** 3, finest**3 / 100)
    real = (np.abs(shell_volumes(patch)) > sliver)[part_labels(patch)]
    used, faces = np.unique(patch.faces[real], return_inverse=True)
    patch = TriangleMesh(patch.vertices[used], faces.reshape(-1, 3))
    if painted_like is None or painted_like.colors is None:
        return patch
    from scipy.spatial import KDTree

    def middles(of: TriangleMesh) -> Array:
        return np.asarray(of.vertices[of.faces].mean(axis=1))

    nearest = KDTree(middles(painted_like)).query(middles(patch))[1]
    return TriangleMesh(patch.vertices, patch.faces, painted_like.colors[nearest])


def settled(patch: TriangleMesh) -> TriangleMesh:
    """The patch at the origin in single precision, with no two vertices in one place.

    Slicers merge equal vertices, which would pinch a surface where it touches itself. So each such
    vertex moves a hair toward the middle of its own faces.
    """
    from scipy.spatial import KDTree

    points = patch.vertices.astype(float) - patch.vertices.min(axis=0)
    hair = 1e-6 * float(points.max())
    for attempt in range(1, 30):
        doubled = np.zeros(len(points), bool)
        doubled[KDTree(points, balanced_tree=False).query_pairs(hair, output_type="ndarray")] = True
        if not doubled.any():
            break
        faces = patch.faces[doubled[patch.faces].any(axis=1)]
        pull = np.zeros_like(points)
        np.add.at(pull, faces, points[faces].mean(axis=1, keepdims=True) - points[faces])
        pull = pull[doubled] / (np.abs(pull[doubled]).max(axis=1, keepdims=True) + 1e-300)
        jitter = np.random.default_rng(attempt).uniform(-0.3, 0.3, pull.shape)
        points[doubled] = np.abs(points[doubled] + 3 * attempt * hair * (pull + jitter))
    return TriangleMesh(points.astype(np.float32), patch.faces, patch.colors)
