"""Bodies between parallel planes. Level ones print with one change of filament at each plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from .. import boolean
from ..precision import LEAST_FEATURE
from ..subdivision import cut_at_height
from ..triangles import TriangleMesh

_MOST_SLABS = 128
_HAIR = 0.01  # of the tolerance


class Slabs(NamedTuple):
    axis: int
    cuts: Array  # (slabs - 1,), rising
    labels: Array  # (slabs,)


def find_slabs(mesh: TriangleMesh, labels: Array) -> Slabs | None:
    """The slabs across some axis that each hold the centers of only one filament's faces.

    Faces may reach across the cuts only if the slabs are few, and so cannot be there by chance.
    """
    for axis in (2, 1, 0):
        slabs = _slabs_across(mesh, labels, axis, must_be_exact=False)
        if slabs is not None:
            return slabs
    return None


def in_layers_like(mesh: TriangleMesh, original: TriangleMesh) -> TriangleMesh | None:
    """Each face in the color of its height, if the original's colors lie in level layers."""
    if original.colors is None:
        return None
    first_faces, labels = distinct_rows(original.colors)
    slabs = _slabs_across(original, labels, 2, must_be_exact=True)
    if slabs is None:
        return None
    for cut in slabs.cuts:
        mesh = cut_at_height(mesh, cut)
    # A level face at a cut belongs to the layer behind it.
    heights = mesh.face_centers()[:, 2] - _HAIR * _tolerance(original) * mesh.normals[:, 2]
    layer_colors = original.colors[first_faces[slabs.labels]]
    return mesh.with_colors(layer_colors[np.searchsorted(slabs.cuts, heights)])


def _slabs_across(
    mesh: TriangleMesh, labels: Array, axis: int, *, must_be_exact: bool
) -> Slabs | None:
    tolerance = _tolerance(mesh)
    heights = mesh.vertices[mesh.faces, axis]
    rising = np.argsort(heights.mean(axis=1))
    starts = 1 + np.flatnonzero(np.diff(labels[rising]))
    if len(starts) >= _MOST_SLABS:
        return None
    slabs = np.split(heights[rising], starts)
    pairs = list(zip(slabs, slabs[1:]))
    cuts = np.array([_cut(below, above, tolerance) for below, above in pairs])
    all_have_depth = np.diff([heights.min(), *cuts, heights.max()]).min() > tolerance
    is_exact = all(below.max() <= above.min() + tolerance for below, above in pairs)
    may_cross = not must_be_exact and len(slabs) < 2 * len(np.unique(labels))
    if all_have_depth and (is_exact or may_cross):
        return Slabs(axis, cuts, labels[rising[np.append(0, starts)]])
    return None


def slab_bodies(mesh: TriangleMesh, slabs: Slabs) -> dict[int, boolean.Manifold]:
    """A cut in the plane of a face may leave a film of it in the wrong body.

    So each slab is cut a hair short, and its ends are then drawn out to the planes.
    """
    tolerance = _tolerance(mesh)

    def snapped(vertices: Array) -> Array:
        vertices = np.array(vertices)
        heights = vertices[:, slabs.axis]
        for cut in slabs.cuts:
            heights[np.abs(heights - cut) < tolerance / 2] = cut
        return vertices

    solid = boolean.to_manifold(mesh.with_vertices(snapped(mesh.vertices)))
    box = np.array([mesh.vertices.min(axis=0) - 1, mesh.vertices.max(axis=0) + 1])
    planes = [box[0, slabs.axis], *slabs.cuts, box[1, slabs.axis]]
    hair = _HAIR * tolerance
    parts: dict[int, list[boolean.Manifold]] = {}
    for label, low, high in zip(slabs.labels.tolist(), planes, planes[1:]):
        box[:, slabs.axis] = low + hair, high - hair
        slab = boolean.surface_of(solid ^ boolean.hull(affine.corners(*box)))
        if len(slab.faces):
            drawn_out = slab.with_vertices(snapped(slab.vertices))
            parts.setdefault(label, []).append(boolean.to_manifold(drawn_out))
    return {label: boolean.union(own) for label, own in parts.items()}


def _cut(below: Array, above: Array, tolerance: float) -> float:
    """Between two slabs, from the heights (faces, 3) of their corners."""
    if below.max() <= above.min() + tolerance:
        return float(below.max() + above.min()) / 2
    return float(below[-1].mean() + above[0].mean()) / 2


def _tolerance(mesh: TriangleMesh) -> float:
    return 5 * LEAST_FEATURE * float(np.ptp(mesh.vertices, axis=0).max())
