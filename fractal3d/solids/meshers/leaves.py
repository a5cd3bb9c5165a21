"""The convex leaves of a view: how thin and how many they are, and their meshes, not united."""

from __future__ import annotations

import numpy as np

from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ...zoom.view import View
from .. import boolean
from ..triangles import TriangleMesh, joined, placed_copies

_MOST_MEASURED = 20_000  # pieces at each level of the beam search
_STRETCH_DECIMALS = 6  # pieces whose stretches have logarithms equal so far are searched once
_FLAT_LEAF_PADDING = 0.01  # to either side of a flat leaf, for its size


def has_solid_leaves(graph: Graph) -> bool:
    return all(map(polytope.is_solid, bounds.leaves(graph)))


def leaf_width(view: View) -> float:
    """How thin the thinnest of the view's roots is, between any face and the vertex opposite."""
    widths = []
    for state in np.unique(view.states):
        leaf = bounds.leaves(view.graph)[state]
        normals = polytope.planes(leaf)[:, :-1]
        own_width = np.ptp(leaf @ normals.T, axis=0).min()
        least_stretch = affine.stretches(view.world_from_piece[view.states == state]).min()
        widths.append(own_width * least_stretch)
    return float(min(widths))


def longest_side(view: View) -> float:
    """Of the box around the leaves of the view's roots. The roots' own boxes may be looser."""
    extremes = []
    for state in np.unique(view.states):
        leaf = bounds.leaves(view.graph)[state]
        vertices = affine.apply(view.world_from_piece[view.states == state], leaf)
        extremes += [vertices.min(axis=(0, 1)), vertices.max(axis=(0, 1))]
    return float(np.ptp(extremes, axis=0).max())


def thinnest_leaf(view: View, order: int) -> float:
    """`leaf_width` at an order of any size, by a beam search through the thinnest pieces."""
    graph = view.graph
    states = view.states
    maps = view.world_from_piece
    beam_width = max(1, _MOST_MEASURED // int(np.diff(graph.first).max()))
    for _ in range(order):
        stretches = np.log(affine.stretches(maps) + 1e-300)
        keys = np.column_stack([states, np.round(stretches, _STRETCH_DECIMALS)])
        distinct, _ = distinct_rows(keys)
        beam = distinct[np.argsort(stretches[distinct].min(axis=1))[:beam_width]]
        parents, edges = graph.children(states[beam])
        if not len(edges):
            return np.inf
        states = graph.targets[edges]
        maps = affine.chain(maps[beam][parents], graph.maps[edges])
    return leaf_width(View(graph, states, maps))


def leaf_triangles(view: View, order: int) -> int:
    """The triangles of all leaves at `order`. A convex hull of n vertices has 2n - 4."""
    leaves = bounds.leaves(view.graph)
    census = view.graph.census(order, view.states.tolist())
    return sum(count * max(2 * len(leaves[state]) - 4, 4) for state, count in census.items())


def separate_leaves(view: View, root_colors: Array | None = None) -> TriangleMesh:
    """Every root's leaf as it is, turned right side out where its map is a mirror."""
    meshes = []
    face_roots = []
    for state in np.unique(view.states):
        leaf = _leaf_mesh(bounds.leaves(view.graph)[state])
        roots = np.flatnonzero(view.states == state)
        meshes.append(placed_copies(leaf, view.world_from_piece[roots]))
        face_roots.append(np.repeat(roots, len(leaf.faces)))
    whole = joined(meshes)
    if root_colors is None:
        return whole
    return whole.with_colors(root_colors[np.concatenate(face_roots)])


def _leaf_mesh(leaf: Array) -> TriangleMesh:
    """A flat leaf is shown as a thin one."""
    if not polytope.is_solid(leaf):
        _, missing_directions = polytope.spanned(leaf)
        padding = _FLAT_LEAF_PADDING * np.ptp(leaf, axis=0).max() * missing_directions
        leaf = (leaf[:, None] + np.concatenate([padding, -padding])).reshape(-1, 3)
    return boolean.surface_of(boolean.hull(leaf))
