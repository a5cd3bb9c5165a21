"""How far a set reaches: bounds that provably contain it, and its convex hull."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import FractalError
from . import affine
from .graph import Graph, Grid, lattice_graph
from .numbers import Array, distinct_rows

_CONTRACTING = 1 - 1e-5  # a map counts as a contraction if it keeps less than this of a length
_MOST_PRODUCTS = 200_000
_LONGEST_PRODUCT = 200

_SUPPORT_SLACK = 1e-7  # of the ball's radius
_DEEPEST_SUPPORT = 5000  # levels
_STRETCHING_LEVELS = 8  # for how many levels in a row a product is taken to go on stretching

_MOST_HULL_ROUNDS = 3000
_HULL_SETTLED = 1e-15  # of the set's size and its distance from the origin
_SAME_VERTEX = 1e-7  # of the ball's radius
_MANY_MAPS = 500


class Ball(NamedTuple):
    center: Array
    radius: float


def ball(graph: Graph) -> Ball:
    """A ball that holds every state's set. Raises unless all products of some length contract.

    Every point of the set lies in the image of the set under one of the first products f that
    contract, so its distance r from any center c obeys r <= |f(c) - c| + |f| r.
    """
    return graph.memo("ball", lambda: _ball(graph))


def check_contracts(graph: Graph) -> None:
    """Refuse a graph that has no attractor. Finding its ball is the proof that it has one."""
    ball(graph)


class _Products(NamedTuple):
    """Products of maps, along paths through the graph."""

    maps: Array
    starts: Array  # the state where each path begins
    ends: Array
    words: Array  # (n, length): the edges of each path

    def where(self, kept: Array) -> _Products:
        return _Products(*(column[kept] for column in self))

    def extended(self, graph: Graph, parents: Array, edges: Array) -> _Products:
        return _Products(
            maps=affine.chain(self.maps[parents], graph.maps[edges]),
            starts=self.starts[parents],
            ends=graph.targets[edges],
            words=np.column_stack([self.words[parents], edges]),
        )

    def growth(self) -> Array:
        """The spectral radius of each closed path, which can be repeated, and 0 for the others."""
        radii = np.abs(np.linalg.eigvals(self.maps[:, :, :-1])).max(axis=1)
        return np.asarray(radii * (self.starts == self.ends))


def _ball(graph: Graph) -> Ball:
    if graph.grid is not None:
        return Ball(graph.grid.box / 2, float(np.linalg.norm(graph.grid.box)) / 2)
    center = graph.maps[:, :, -1].mean(axis=0)
    radius = 0.0
    single_edges = np.arange(len(graph.maps))[:, None]
    products = _Products(graph.maps, graph.sources, graph.targets, single_edges)
    while True:
        norms = affine.stretches(products.maps)[:, 0]
        contracts = norms < _CONTRACTING
        moves = np.linalg.norm(affine.apply(products.maps, center[None])[:, 0] - center, axis=1)
        radii = moves[contracts] / (1 - norms[contracts])
        radius = max(radius, float(np.max(radii, initial=0)))
        if contracts.all():
            return Ball(center, radius)

        products = products.where(~contracts)
        growth = products.growth()
        parents, edges = graph.children(products.ends)
        hopeless = len(edges) > _MOST_PRODUCTS or products.words.shape[1] > _LONGEST_PRODUCT
        if growth.max() >= _CONTRACTING or hopeless:
            worst_word = products.words[growth.argmax()] + 1
            raise _does_not_contract(worst_word, float(norms[~contracts].max()))
        products = products.extended(graph, parents, edges)


def _does_not_contract(word: Array, norm: float) -> FractalError:
    which = f"map {word[0]}"
    if len(set(word.tolist())) > 1:
        which = f"the product of maps {', '.join(map(str, word[:12]))}"
    return FractalError(
        f"{which} does not contract, however often it is applied (lengths change by up to "
        f"{norm:.4g}), so there is no attractor. Scale it down or remove it."
    )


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
    with its stated leaves at every order. Pieces that might hold the extreme point are split and
    the others dropped, until the bound is within about a millionth of the set's size.
    """
    has_leaves = order is not None or graph.leaves is not None
    around = _ball_with_leaves(graph) if has_leaves else ball(graph)
    count = len(states)
    lower = np.full(count, -np.inf)
    upper = np.full(count, -np.inf)
    slack = _SUPPORT_SLACK * around.radius * np.linalg.norm(directions, axis=1)
    pieces = _Candidates(np.arange(count), states, directions, np.zeros(count))
    level = 0
    while len(pieces.queries):
        queries = pieces.queries
        if has_leaves and order in (None, level):
            np.maximum.at(lower, queries, _leaf_heights(graph, pieces))
            if order == level:
                break
        lowest, highest = _height_ranges(graph, around, pieces)
        np.maximum.at(lower, queries, np.where(graph.endless[pieces.states], lowest, -np.inf))
        settled = highest <= lower[queries] + slack[queries]
        # Where pieces overlap heavily, tightness is given up, and never the bound.
        if len(queries) > 2000 + 10 * count:
            slack *= 4
        if len(queries) > _MOST_PRODUCTS + 20 * count or level > _DEEPEST_SUPPORT:
            settled[:] = True
        np.maximum.at(upper, queries[settled], highest[settled])
        pieces = pieces.where(~settled).split(graph).without_translates()
        level += 1
    return np.asarray(np.maximum(lower, upper))


def _ball_with_leaves(graph: Graph) -> Ball:
    """A ball that also holds the leaves of every order."""
    center, radius = ball(graph)
    if graph.grid is not None:
        return Ball(center, radius)
    # A leaf is within `gap` of a point of its set, and products stretch that gap only so far.
    gap = radius + float(np.linalg.norm(_stacked_leaves(graph) - center, axis=2).max())
    stretch = max(1.0, float(graph.ratios.max())) ** _STRETCHING_LEVELS
    return Ball(center, radius + gap * stretch)


def _stacked_leaves(graph: Graph) -> Array:
    """The leaves as one array (states, k, d), in which those with fewer vertices repeat some."""

    def stack() -> Array:
        most = max(map(len, leaves(graph)))
        return np.stack([np.resize(leaf, (most, leaf.shape[1])) for leaf in leaves(graph)])

    return graph.memo("stacked leaves", stack)


def _leaf_heights(graph: Graph, pieces: _Candidates) -> Array:
    vertices = _stacked_leaves(graph)[pieces.states]
    heights = np.einsum("nkd,nd->nk", vertices, pieces.directions)
    return np.asarray(pieces.shifts + heights.max(axis=1))


def _height_ranges(graph: Graph, around: Ball, pieces: _Candidates) -> tuple[Array, Array]:
    """The least and the greatest height in each piece's ball or, in a lattice, in its box."""
    middle = pieces.shifts + pieces.directions @ around.center
    if graph.grid is None:
        reach = around.radius * np.linalg.norm(pieces.directions, axis=1)
    else:
        reach = np.abs(pieces.directions) @ (graph.grid.box / 2)
    return middle - reach, middle + reach


def boxes(graph: Graph, states: Array, maps: Array, order: int | None = None) -> Array:
    """The low and high corners (n, 2, d) of a tight box around each mapped state."""
    if graph.extruded and graph.grid is None:
        return _slab_boxes(graph, states, maps, order)
    space = graph.space
    linear = maps[:, :, :-1]
    directions = np.concatenate([-linear, linear], axis=1).reshape(-1, space)
    asked = np.repeat(states, 2 * space)
    first, kind = distinct_rows(np.column_stack([asked, directions]))
    reach = support(graph, asked[first], directions[first], order)[kind].reshape(-1, 2, space)
    reach = np.nan_to_num(reach, neginf=0)  # a state with no pieces reaches nowhere
    result: Array = reach * [[-1], [1]] + maps[:, None, :, -1]
    return result


def state_boxes(graph: Graph) -> Array:
    """A box (states, 2, d) around each state, which holds its pieces of every order."""

    def compute() -> Array:
        if graph.grid is not None:
            return np.tile([np.zeros(graph.space), graph.grid.box], (graph.states, 1, 1))
        identities = np.tile(affine.identity(graph.space), (graph.states, 1, 1))
        return boxes(graph, np.arange(graph.states), identities)

    return graph.memo("state boxes", compute)


def leaves(graph: Graph) -> list[Array]:
    """The vertices of each state's shape at order 0."""
    return graph.memo("leaves", lambda: list(graph.leaves or hulls(graph)))


def hulls(graph: Graph) -> list[Array]:
    """The extreme points of each state's limit set: all of them, unless there are hundreds."""
    return graph.memo("hulls", lambda: _hulls(graph))


def _hulls(graph: Graph) -> list[Array]:
    """The Hutchinson iteration, keeping only the farthest point in each of some directions."""
    center, radius = ball(graph)
    directions = affine.sphere_directions(graph.space, _direction_count(graph))
    points = [center[None]] * graph.states
    reach = np.zeros((graph.states, len(directions)))
    for _ in range(_MOST_HULL_ROUNDS):
        before = reach.copy()
        for state in reversed(range(graph.states)):
            if graph.endless[state]:
                images = _images(graph, state, points)
                heights = directions @ images.T
                points[state] = images[np.unique(heights.argmax(axis=1))]
                reach[state] = heights.max(axis=1)
        if np.abs(reach - before).max() <= _HULL_SETTLED * (radius + np.abs(center).max()):
            break
    tolerance = _SAME_VERTEX * radius or 1.0
    return [_without_repeats(vertices, tolerance) for vertices in points]


def _direction_count(graph: Graph) -> int:
    if len(graph.maps) > _MANY_MAPS:
        return 64
    return 96 if graph.space == 2 else 256


def _images(graph: Graph, state: int, points: list[Array]) -> Array:
    """The `points` of a state's children, in that state's frame."""
    maps = graph.maps[graph.edges(state)]
    targets = graph.targets[graph.edges(state)]
    images = [
        affine.apply(maps[targets == target], points[target]).reshape(-1, graph.space)
        for target in np.unique(targets[graph.endless[targets]])
    ]
    return np.concatenate(images)


def _without_repeats(points: Array, tolerance: float) -> Array:
    first, _ = distinct_rows(np.round((points - points[0]) / tolerance))
    return np.asarray(points[np.sort(first)])


def slab(graph: Graph) -> Graph:
    """The set times the unit interval, in a space with one more axis."""
    return graph.memo("slab", lambda: _slab(graph))


def _slab(graph: Graph) -> Graph:
    if graph.grid is not None:
        grid = Grid(
            shapes=_with_column(graph.grid.shapes, 1),
            cells=_with_column(graph.grid.cells, 0),
            box=np.append(graph.grid.box, 1.0),
        )
        return lattice_graph(
            grid, graph.first, graph.targets, graph.chances, graph.colors, graph.palette
        )
    prisms = [
        np.concatenate([_with_column(leaf, 0), _with_column(leaf, 1)]) for leaf in leaves(graph)
    ]
    maps = affine.widened(graph.maps, graph.space + 1)
    return replace(graph, maps=maps, leaves=prisms, exact=None, extruded=graph.extruded + 1)


def _with_column(rows: Array, value: float) -> Array:
    return np.column_stack([rows, np.full(len(rows), value, rows.dtype)])


def _slab_boxes(graph: Graph, states: Array, maps: Array, order: int | None) -> Array:
    """Boxes for a slab, whose maps keep its last axes apart from the others."""
    base_space = graph.space - graph.extruded

    def narrowed(wide_maps: Array) -> Array:
        return wide_maps[:, :base_space][:, :, [*range(base_space), -1]]

    def base() -> Graph:
        base_leaves = [leaf[:, :base_space] for leaf in leaves(graph)]
        return replace(graph, maps=narrowed(graph.maps), leaves=base_leaves, extruded=0)

    across = boxes(graph.memo("base", base), states, narrowed(maps), order)
    thickness = np.einsum("nii->ni", maps[:, base_space:, base_space:-1])
    heights = thickness[:, None] * [[0], [1]] + maps[:, None, base_space:, -1]
    return np.concatenate([across, heights], axis=2)
