"""Triangle meshes to and from manifold3d, which does the unions and cuts."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array
from .precision import LEAST_FEATURE
from .triangles import TriangleMesh, shell_labels, shell_volumes, without_unused_vertices

Manifold = Any  # a manifold3d.Manifold

_TOLERANCES_PER_FEATURE = 20  # simplifying moves a surface by this part of its finest feature

# A shell is an artifact of rounding if its volume is below both of these.
_SPECK_VOLUME = 1e-13  # of the size cubed
_SPECKS_PER_FEATURE = 100  # in the volume of the finest feature


def check_triangles(count: float) -> None:
    limits.BOOLEAN_TRIANGLES.check(count, "the solid", "Choose a lower order.")


def to_manifold(mesh: TriangleMesh) -> Manifold:
    import manifold3d

    check_triangles(len(mesh.faces))
    arrays = manifold3d.Mesh64(
        np.ascontiguousarray(mesh.vertices, float), np.ascontiguousarray(mesh.faces, np.uint64)
    )
    try:
        manifold = manifold3d.Manifold(arrays)
    except getattr(manifold3d, "ManifoldError", ValueError):
        manifold = manifold3d.Manifold()
    if manifold.is_empty():
        raise FractalError(
            "the exact surface touches itself, so it cannot be cut. Drop --contacts keep."
        )
    return manifold


def union(manifolds: list[Manifold]) -> Manifold:
    import manifold3d

    return manifold3d.Manifold.batch_boolean(manifolds, manifold3d.OpType.Add)


def hull(points: Array) -> Manifold:
    import manifold3d

    return manifold3d.Manifold.hull_points(np.ascontiguousarray(points, float))


def simplified(manifold: Manifold, finest: float, *, merged: bool = True) -> Manifold:
    """Without slivers. A feature as wide as `finest` is kept.

    Coplanar faces of different pieces are `merged`, unless each is to have a color of its own.
    """
    if manifold.is_empty():
        return manifold
    if merged:
        manifold = manifold.as_original()
    tolerance = min(LEAST_FEATURE * _size(manifold), finest / _TOLERANCES_PER_FEATURE)
    return manifold.simplify(tolerance)


def from_manifold(manifold: Manifold, finest: float) -> TriangleMesh:
    """The surface of the simplified manifold."""
    return from_simplified(simplified(manifold, finest), finest)


def from_simplified(manifold: Manifold, finest: float) -> TriangleMesh:
    """The surface of a manifold that needs no more simplifying."""
    return _without_specks(surface_of(manifold), _size(manifold), finest)


def from_manifold_like(manifold: Manifold, original: TriangleMesh) -> TriangleMesh:
    """The surface of what was made from a mesh, with that mesh's colors and smallest parts."""
    finest = finest_part(original)
    if original.colors is None:
        return from_manifold(manifold, finest)
    from scipy.spatial import KDTree

    # Simplifying would merge faces of different colors.
    mesh = from_simplified(manifold, finest)
    _, nearest = KDTree(original.face_centers()).query(mesh.face_centers())
    return mesh.with_colors(original.colors[nearest])


def surface_of(manifold: Manifold) -> TriangleMesh:
    arrays = manifold.to_mesh64()
    vertices = np.array(arrays.vert_properties)[:, :3]
    return TriangleMesh(vertices, np.array(arrays.tri_verts, np.int64))


def finest_part(mesh: TriangleMesh) -> float:
    """About the width of the smallest shell."""
    return float(np.cbrt(np.abs(shell_volumes(mesh)).min()))


def _without_specks(mesh: TriangleMesh, size: float, finest: float) -> TriangleMesh:
    speck = min(_SPECK_VOLUME * size**3, finest**3 / _SPECKS_PER_FEATURE)
    is_real = np.abs(shell_volumes(mesh)) > speck
    return without_unused_vertices(mesh.vertices, mesh.faces[is_real[shell_labels(mesh)]])


def _size(manifold: Manifold) -> float:
    box = np.reshape(manifold.bounding_box(), (2, 3))
    return float(np.ptp(box, axis=0).max())
