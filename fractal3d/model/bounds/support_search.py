"""The support function of a set by branch and bound, and from it boxes that provably hold it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import affine
from ..contraction import Ball, ball, inner_points
from ..graph import Graph
from ..grouping import distinct_rows
from ..numbers import Array
from ..shapes.assembly import Assembly
from ..shapes.flat import without_height
from .leaves_and_hulls import (
    ball_with_leaves,
    hulls,
    last_shapes,
    leaves,
    own_trunks,
    stacked_leaves,
    stays_in_cells,
)

# The search for an extreme point gets less exact when it has more pieces at a level than these.
_EASY_CANDIDATES = 4000
_EASY_PER_QUERY = 20
_MOST_CANDIDATES = 20_000
_FEW_STATES = 64

_SUPPORT_SLACK = 1e-7  # of the ball's radius
_DEEPEST_SUPPORT = 5000  # levels


class _Candidates(NamedTuple):
    """Pieces that might hold the extreme point that a query asks for.

    The height of a point x, given in the piece's own frame, is shift + direction . x.
    """

    queries: Array
    states: Array
    directions: Array
    shifts: Array

    def where(self, kept: Array) -> _Candidates:
        return _Candidates(*(column[kept] for column in self))

    def split(self, graph: Graph) -> _Candidates:
        parents, edges = graph.children(self.states)
        pulled_back = np.einsum("nd,nde->ne", self.directions[parents], graph.maps[edges])
        return _Candidates(
            queries=self.queries[parents],
            states=graph.targets[edges],
            directions=pulled_back[:, :-1],
            shifts=self.shifts[parents] + pulled_back[:, -1],
        )

    def without_translates(self) -> _Candidates:
        """Of pieces that differ only by a translation, the farthest decides."""
        if not len(self.queries):
            return self
        keys = np.column_stack([self.queries, self.states, self.directions.astype(np.float32)])
        farthest_first = np.argsort(-self.shifts)
        first, _ = distinct_rows(keys[farthest_first])
        return self.where(farthest_first[first])


def support(graph: Graph, states: Array, directions: Array, order: int | None = None) -> Array:
    """The support function by branch and bound: an upper bound of u . x over each state's set.

    With an order the set is the union of the leaves there. Without, it is the limit set together
    with its stated leaves at every order. Trunks always count. Pieces that might hold the extreme
    point are split and the others dropped, until the bound is within about a millionth of the set's
    size.
    """
    has_leaves = order is not None or graph.leaves is not None or graph.has_shapes
    around = ball_with_leaves(graph) if has_leaves else ball(graph)
    count = len(states)
    lower = np.full(count, -np.inf)
    upper = np.full(count, -np.inf)
    slack = _SUPPORT_SLACK * around.radius * np.linalg.norm(directions, axis=1)
    pieces = _Candidates(np.arange(count), states, directions, np.zeros(count))
    most_candidates = _MOST_CANDIDATES + 2 * np.diff(graph.first)[states].sum()
    if order is None:
        lower = _hull_heights(graph, pieces)
    level = 0
    while len(pieces.queries):
        queries = pieces.queries
        if has_leaves and order in (None, level):
            np.maximum.at(lower, queries, _leaf_heights(graph, pieces, lower))
            if order == level:
                break
        if graph.trunks is not None:
            np.maximum.at(lower, queries, _assembly_heights(own_trunks(graph), pieces, lower))
        if order is None or not graph.has_shapes:  # shapes need not hold the limit set
            np.maximum.at(lower, queries, _inner_heights(graph, pieces))
        highest = _greatest_heights(graph, around, pieces)
        excess = highest - lower[queries]
        settled = excess <= slack[queries]
        # Where pieces overlap heavily, tightness is given up, and never the bound.
        children = np.diff(graph.first)[pieces.states] * ~settled
        if children.sum() > _EASY_CANDIDATES + _EASY_PER_QUERY * count:
            slack *= 4
        worst_first = np.argsort(-excess)
        settled[worst_first[np.cumsum(children[worst_first]) > most_candidates]] = True
        settled |= level > _DEEPEST_SUPPORT
        np.maximum.at(upper, queries[settled], highest[settled])
        pieces = pieces.where(~settled).split(graph).without_translates()
        level += 1
    return np.asarray(np.maximum(lower, upper))


def _leaf_heights(graph: Graph, pieces: _Candidates, lower: Array) -> Array:
    if graph.has_shapes:
        return _assembly_heights(last_shapes(graph), pieces, lower)
    vertices = stacked_leaves(graph)[pieces.states]
    heights = np.einsum("nkd,nd->nk", vertices, pieces.directions)
    return np.asarray(pieces.shifts + heights.max(axis=1))


def _assembly_heights(by_state: Sequence[Assembly], pieces: _Candidates, lower: Array) -> Array:
    """-inf for those whose boxes stay below the `lower` bound of their query."""
    states_by_assembly: dict[Assembly, list[int]] = {}
    for state in np.unique(pieces.states).tolist():
        if by_state[state]:
            states_by_assembly.setdefault(by_state[state], []).append(state)
    heights = np.full(len(pieces.states), -np.inf)
    to_beat = lower[pieces.queries] - pieces.shifts
    for assembly, states in states_by_assembly.items():
        own = np.flatnonzero(np.isin(pieces.states, states))
        of_box = (pieces.directions[own, None] * assembly.box).max(axis=1).sum(axis=1)
        own = own[of_box > to_beat[own]]
        heights[own] = assembly.support(pieces.directions[own])
    return np.asarray(pieces.shifts + heights)


def _hull_heights(graph: Graph, pieces: _Candidates) -> Array:
    """Heights that the sets nearly reach at best, if they are few enough to have their hulls."""
    heights = np.full(len(pieces.states), -np.inf)
    if graph.grid is None and graph.states <= _FEW_STATES:
        for state in np.flatnonzero(graph.endless):
            own = pieces.states == state
            heights[own] = (pieces.directions[own] @ hulls(graph)[state].T).max(axis=1)
    return np.asarray(heights + pieces.shifts)


def _inner_heights(graph: Graph, pieces: _Candidates) -> Array:
    """The height of one point of each piece's limit set."""
    points = inner_points(graph)[pieces.states]
    heights = pieces.shifts + np.einsum("nd,nd->n", points, pieces.directions)
    return np.where(graph.endless[pieces.states], heights, -np.inf)


def _greatest_heights(graph: Graph, around: Ball, pieces: _Candidates) -> Array:
    """In each piece's ball or, in a lattice, in its box."""
    middle = pieces.shifts + pieces.directions @ around.center
    if graph.grid is not None and stays_in_cells(graph):
        reach = np.abs(pieces.directions) @ (graph.grid.box / 2)
    else:
        reach = around.radius * np.linalg.norm(pieces.directions, axis=1)
    return np.asarray(middle + reach)


def boxes(graph: Graph, states: Array, maps: Array, order: int | None = None) -> Array:
    """The low and high corners (n, 2, d) of a tight box around each mapped state.

    Unless it is a slab, the maps may lead into a space of any dimension.
    """
    if graph.extruded:
        return _slab_boxes(graph, states, maps, order)
    space = maps.shape[1]
    linear = maps[:, :, :-1]
    directions = np.concatenate([-linear, linear], axis=1).reshape(-1, graph.space)
    asked = np.repeat(states, 2 * space)
    first, kind = distinct_rows(np.column_stack([asked, directions]))
    reach = support(graph, asked[first], directions[first], order)[kind].reshape(-1, 2, space)
    reach = np.nan_to_num(reach, neginf=0)  # a state with no pieces reaches nowhere
    result: Array = reach * [[-1], [1]] + maps[:, None, :, -1]
    return result


def limit_box(graph: Graph) -> Array:
    """(2, d): a tight box around the limit set, which stated leaves do not widen."""
    unstated = replace(graph, leaves=None, grid=None)
    return np.asarray(boxes(unstated, np.zeros(1, int), affine.identity(graph.space)[None])[0])


def state_boxes(graph: Graph) -> Array:
    """A box (states, 2, d) around each state, which holds its pieces of every order."""

    def compute() -> Array:
        if graph.grid is not None and stays_in_cells(graph):
            return np.tile([np.zeros(graph.space), graph.grid.box], (graph.states, 1, 1))
        identities = np.tile(affine.identity(graph.space), (graph.states, 1, 1))
        return boxes(graph, np.arange(graph.states), identities)

    return graph.memo("state boxes", compute)


def take_leaves_as_hulls(graph: Graph) -> None:
    """For a graph whose stated leaves are known to hold their sets: nothing need be searched."""
    own = leaves(graph)
    graph.memo("hulls", lambda: own)
    graph.memo("state boxes", lambda: np.array([[one.min(axis=0), one.max(axis=0)] for one in own]))


def _slab_boxes(graph: Graph, states: Array, maps: Array, order: int | None) -> Array:
    """Boxes for a slab, whose maps keep its last axes apart from the others."""
    base_space = graph.space - graph.extruded

    def narrowed(wide_maps: Array) -> Array:
        return wide_maps[:, :base_space][:, :, [*range(base_space), -1]]

    def base() -> Graph:
        base_leaves = [leaf[:, :base_space] for leaf in leaves(graph)]
        return replace(
            graph,
            maps=narrowed(graph.maps),
            leaves=base_leaves,
            extruded=0,
            shapes=without_height(graph.shapes),
            trunks=without_height(graph.trunks),
        )

    across = boxes(graph.memo("base", base), states, narrowed(maps), order)
    thickness = np.einsum("nii->ni", maps[:, base_space:, base_space:-1])
    heights = thickness[:, None] * [[0], [1]] + maps[:, None, base_space:, -1]
    return np.concatenate([across, heights], axis=2)
