"""Making one piece of loose parts. A mesh here is in millimeters, and starts at the origin."""

from __future__ import annotations

import numpy as np

from ...errors import FractalError
from ...model import affine
from ...model.numbers import Array
from .. import boolean
from ..links import shortest_links
from ..triangles import TriangleMesh, is_plate, vertex_normals

_BLOCK_INSET = 1e-5  # of each side, so that the solid's outer faces break through the block's
_PLATE_OVERLAP = 1.01  # the plate reaches this far up, for its thickness, into what stands on it

# In thicknesses: a strut that ended at a tip would hold by a point.
_LEAST_ROOT = 0.4
_DEEPER_ROOTS = (0.7, 1.0)
_GRIP = 0.05  # around the tip itself, which may be all there is of a speck


def negative(mesh: TriangleMesh) -> TriangleMesh:
    """The bounding box without the solid."""
    import manifold3d

    solid = boolean.to_manifold(mesh)
    sides = mesh.vertices.max(axis=0).astype(float)
    block = manifold3d.Manifold.cube(sides.tolist())
    block = block.translate((_BLOCK_INSET * sides).tolist()).scale([1 - 2 * _BLOCK_INSET] * 3)
    rest = block - solid
    if rest.is_empty():
        raise FractalError("the solid fills its box, so its negative is empty.")
    return boolean.from_manifold(rest, boolean.finest_part(mesh))


def with_struts(mesh: TriangleMesh, thickness: float, plate: float | None) -> boolean.Manifold:
    """The parts joined by struts inside their box, and perhaps on a plate of that thickness.

    Between the parts of a flat set they are as high as those, so all lie on the bed together.
    """
    import manifold3d

    parts = [boolean.to_manifold(mesh)]
    sides = mesh.vertices.max(axis=0).astype(float)
    if plate is not None:
        slab = manifold3d.Manifold.cube([*sides[:2], plate * _PLATE_OVERLAP])
        parts.append(slab.translate([0, 0, -plate]))
    links = _links(mesh, grounded=plate is not None)
    roots = _roots(mesh, parts[0], links.ravel(), thickness).reshape(-1, 2, 3)
    ball = boolean.ball_points(thickness)
    inset = np.minimum(thickness, sides) / 2
    roots = np.clip(roots, inset, sides - inset)
    is_flush = is_plate(mesh)
    grip = affine.corners(-np.ones(3), np.ones(3)) * _GRIP * thickness
    for ends, tips in zip(roots, mesh.vertices[links]):
        points = np.concatenate([ends[:, None] + ball, tips[:, None] + grip], axis=1).reshape(-1, 3)
        points = np.clip(points, 0, sides)
        if is_flush:
            parts.append(boolean.swept(points * [1, 1, 0], np.array([[0, 0, 0], [0, 0, sides[2]]])))
        else:
            parts.append(boolean.hull(points))
    return boolean.union(parts)


def _links(mesh: TriangleMesh, *, grounded: bool) -> Array:
    """(links, 2): vertices. If `grounded`, the parts that touch the ground count as one."""
    labels = mesh.vertex_shells()
    outer = np.flatnonzero((mesh.shell_volumes > 0)[labels])  # not those of cavities
    points = mesh.vertices[outer].astype(float)
    labels = labels[outer]
    if grounded:
        touches_ground = np.isin(labels, labels[points[:, 2] <= 0])
        labels = np.where(touches_ground, labels[points[:, 2].argmin()], labels)
    return np.asarray(outer[shortest_links(points, labels)])


def _roots(mesh: TriangleMesh, solid: boolean.Manifold, tips: Array, thickness: float) -> Array:
    """For each of those vertices, a point as deep under it as its part allows."""
    inward = -thickness * vertex_normals(mesh, tips)
    roots = mesh.vertices[tips] + _LEAST_ROOT * inward
    for depth in _DEEPER_ROOTS if len(tips) else ():
        deeper = mesh.vertices[tips] + depth * inward
        is_inside = np.asarray(solid.winding_number(deeper)) != 0
        roots[is_inside] = deeper[is_inside]
    return np.asarray(roots)
