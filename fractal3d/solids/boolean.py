"""Triangle meshes to and from manifold3d, which does the unions and cuts."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array
from .precision import LEAST_FEATURE
from .triangles import TriangleMesh

Manifold = Any  # a manifold3d.Manifold

_TOLERANCES_PER_FEATURE = 20  # simplifying moves a surface by this part of its finest feature

# A shell is an artifact of rounding if its volume is below both of these.
_SPECK_VOLUME = 1e-13  # of the size cubed
_SPECKS_PER_FEATURE = 100  # in the volume of the finest feature

_FIRST_FACE_ID = 1 << 30  # of a colored mesh's faces; those of other shapes have lower ones


def check_triangles(count: float) -> None:
    limits.BOOLEAN_TRIANGLES.check(count, "the solid", "Choose a lower order.")


def to_manifold(mesh: TriangleMesh) -> Manifold:
    import manifold3d

    check_triangles(len(mesh.faces))
    face_ids = _FIRST_FACE_ID + np.arange(len(mesh.faces), dtype=np.uint64)
    arrays = manifold3d.Mesh64(
        np.ascontiguousarray(mesh.vertices, float),
        np.ascontiguousarray(mesh.faces, np.uint64),
        face_id=None if mesh.colors is None else face_ids,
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


def swept(shape: Array, places: Array) -> Manifold:
    """The hull of a shape's points at each of the places: a bar from one to the other."""
    return hull((np.reshape(places, (-1, 1, 3)) + shape).reshape(-1, 3))


def ball_points(diameter: float) -> Array:
    """The corners of a rhombicuboctahedron around a ball, with flat sides across each axis."""
    short = np.sqrt(2) - 1
    signs = np.array(list(itertools.product((-1, 1), repeat=3)))
    corners = np.where(np.eye(3, dtype=bool), 1, short)
    return np.asarray(diameter / 2 * (corners[:, None] * signs).reshape(-1, 3))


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


def from_manifold_like(
    manifold: Manifold, original: TriangleMesh, new_color: Array | None = None
) -> TriangleMesh:
    """The surface of what was made from a mesh, with that mesh's colors and smallest parts.

    New faces take `new_color`, or else that of the nearest old one.
    """
    finest = finest_part(original)
    if original.colors is None:
        return from_manifold(manifold, finest)
    from scipy.spatial import KDTree

    mesh = surface_of(manifold)  # simplifying would merge faces of different colors
    old_faces = np.array(manifold.to_mesh64().face_id, np.int64) - _FIRST_FACE_ID
    is_new = old_faces < 0
    colors = original.colors[old_faces.clip(0)]
    if new_color is not None:
        colors[is_new] = new_color
    elif is_new.any():
        tree = KDTree(original.face_centers(), balanced_tree=False)
        colors[is_new] = original.colors[tree.query(mesh.face_centers()[is_new])[1]]
    return _without_specks(mesh.with_colors(colors), _size(manifold), finest)


def surface_of(manifold: Manifold) -> TriangleMesh:
    arrays = manifold.to_mesh64()
    vertices = np.array(arrays.vert_properties)[:, :3]
    return TriangleMesh(vertices, np.array(arrays.tri_verts, np.int64))


def finest_part(mesh: TriangleMesh) -> float:
    """About the width of the smallest shell."""
    return float(np.cbrt(np.abs(mesh.shell_volumes).min()))


def _without_specks(mesh: TriangleMesh, size: float, finest: float) -> TriangleMesh:
    speck = min(_SPECK_VOLUME * size**3, finest**3 / _SPECKS_PER_FEATURE)
    return mesh.shells_where(np.abs(mesh.shell_volumes) > speck)


def box_of(manifold: Manifold) -> Array:
    """(2, 3): its low and high corners."""
    return np.reshape(manifold.bounding_box(), (2, 3))


def _size(manifold: Manifold) -> float:
    return float(np.ptp(box_of(manifold), axis=0).max())
