"""Necks where two convex leaves meet only at a point or along a line."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds, polytope
from ...model.numbers import Array, components
from ...zoom.view import View
from .. import boolean

# Shares of a leaf's size
_TOUCHING = 1e-6  # a smaller gap is none
_LEAST_SPREAD = 1e-4  # a narrower contact is a line, and a shorter one a point

_SEARCH_RADIUS = 2.00001  # between the centers of boxes that may touch, in half sides
_MAP_DECIMALS = 7  # pairs of leaves whose relative maps agree so far share a neck


class _Contact(NamedTuple):
    """How two leaves meet, in the coordinates of the first."""

    in_face: bool = False
    span: Array = np.zeros(3)  # from one end of a line of contact to the other
    neck: boolean.Manifold | None = None  # none where they meet in a face, or not at all


class _Polyhedron(NamedTuple):
    vertices: Array
    planes: Array  # as `polytope.planes` gives them

    def mapped(self, new_from_old: Array) -> _Polyhedron:
        """Mapping the planes is much quicker than finding the convex hull again."""
        vertices = affine.apply(new_from_old, self.vertices)
        normals = self.planes[:, :3] @ np.linalg.inv(new_from_old[:, :3])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        offsets = -(normals @ vertices.T).max(axis=1)
        return _Polyhedron(vertices, np.column_stack([normals, offsets]))


def necks_between(leaves: View, groups: Array, reach: float) -> list[boolean.Manifold]:
    """The necks between roots of different groups, which reach that share into a leaf.

    Level edges and points get none if faces and sloped edges hold the groups together already.
    There a neck would close rings within a layer, which a print in vase mode cannot have.
    """
    half_sides = np.ptp(leaves.boxes, axis=1) / 2
    tolerance = _TOUCHING * half_sides.max()
    pairs = _pairs_of_touching_boxes(leaves.boxes.mean(axis=1), half_sides, groups, tolerance)
    contacts, kinds = _distinct_contacts(leaves, pairs, reach)
    in_face = np.array([contact.in_face for contact in contacts], bool)[kinds]
    needs_neck = np.array([contact.neck is not None for contact in contacts], bool)[kinds]
    spans = np.reshape([contact.span for contact in contacts], (-1, 3))[kinds]

    world_from_first = leaves.world_from_piece[pairs[:, 0]]
    rises = np.einsum("nk,nk->n", world_from_first[:, 2, :3], spans)
    is_firm = in_face | (np.abs(rises) > tolerance)
    if components(groups.max() + 1, groups[pairs[is_firm]]).max() == 0:
        needs_neck &= is_firm
    necks: list[boolean.Manifold] = [contacts[kind].neck for kind in kinds[needs_neck].tolist()]
    return [neck.transform(placed) for neck, placed in zip(necks, world_from_first[needs_neck])]


def _pairs_of_touching_boxes(
    centers: Array, half_sides: Array, groups: Array, tolerance: float
) -> Array:
    from scipy.spatial import KDTree

    radius = _SEARCH_RADIUS * half_sides.max()
    pairs = KDTree(centers).query_pairs(radius, np.inf, output_type="ndarray")
    pairs = pairs[groups[pairs[:, 0]] != groups[pairs[:, 1]]]
    gaps = np.abs(centers[pairs[:, 1]] - centers[pairs[:, 0]]) - half_sides[pairs].sum(axis=1)
    return np.asarray(pairs[gaps.max(axis=1) < tolerance])


def _distinct_contacts(leaves: View, pairs: Array, reach: float) -> tuple[list[_Contact], Array]:
    """One contact for each way that two leaves lie to each other, and which one each pair has."""
    shapes = bounds.leaves(leaves.graph)
    maps = leaves.world_from_piece
    first_from_second = affine.chain(affine.invert(maps)[pairs[:, 0]], maps[pairs[:, 1]])
    largest_side = max(np.ptp(shape, axis=0).max() for shape in shapes)
    column_units = np.array([1, 1, 1, largest_side])
    rounded = np.round(first_from_second / column_units, _MAP_DECIMALS) + 0.0  # without -0
    states = leaves.states[pairs]
    keys = np.column_stack([states, rounded.reshape(-1, 12)])
    _, examples, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    polyhedra = {
        state: _Polyhedron(shapes[state], polytope.planes(shapes[state]))
        for state in np.unique(states).tolist()
    }
    contacts = []
    for pair in examples:
        first_state, second_state = states[pair]
        second = polyhedra[second_state].mapped(first_from_second[pair])
        contacts.append(_contact(polyhedra[first_state], second, reach))
    return contacts, kinds.ravel()


def _contact(first: _Polyhedron, second: _Polyhedron, reach: float) -> _Contact:
    """How two convex shapes meet, by the singular values of the points that they share.

    A neck is the hull of both, each shrunk toward the contact, so it lies flush with their faces
    and never leaves the set's own hull.
    """
    shapes = (first.vertices, second.vertices)
    size = min(np.ptp(shape, axis=0).max() for shape in shapes)
    tolerance = _TOUCHING * size
    shared = np.concatenate(
        [_probes_within(first, second, tolerance), _probes_within(second, first, tolerance)]
    )
    if not len(shared):
        return _Contact()
    _, spreads, axes = np.linalg.svd(shared - shared[0], full_matrices=False)
    if len(spreads) > 1 and spreads[1] > _LEAST_SPREAD * size:
        return _Contact(in_face=True)
    along = shared @ axes[0]
    start = shared[along.argmin()]
    stop = shared[along.argmax()]
    is_line = spreads[0] > _LEAST_SPREAD * size
    ends = [start, stop] if is_line else [start]
    shrunk_shapes = [
        end + reach * size / np.ptp(shape, axis=0).max() * (shape - end)
        for end in ends
        for shape in shapes
    ]
    return _Contact(span=stop - start, neck=boolean.hull(np.concatenate(shrunk_shapes)))


def _probes_within(shape: _Polyhedron, other: _Polyhedron, tolerance: float) -> Array:
    """Those vertices of a shape, and midpoints between two of them, that lie in the other."""
    starts, stops = np.triu_indices(len(shape.vertices))
    probes = (shape.vertices[starts] + shape.vertices[stops]) / 2
    return np.asarray(probes[distances_outside(probes, other.planes) < tolerance])


def distances_outside(points: Array, planes: Array) -> Array:
    """How far each point lies beyond the farthest of a convex shape's planes; negative inside."""
    return np.asarray((points @ planes[:, :3].T + planes[:, 3]).max(axis=1))
