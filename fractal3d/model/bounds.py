"""How far a set reaches: bounds that provably contain it, and its convex hull."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import FractalError
from . import affine
from .graph import Graph, Grid, lattice_graph
from .numbers import Array, distinct_rows

_MOST_PRODUCTS = 200_000
_LONGEST_PRODUCT = 200


def ball(graph: Graph) -> tuple[Array, float]:
    """A ball that holds every state's set. Raises unless all products of some length contract.

    Every point of the set lies in the image of the set under one of the first products f that
    contract, so its distance r from any center c obeys r <= |f(c) - c| + |f| r.
    """
    return graph.memo("ball", lambda: _ball(graph))


def _ball(graph: Graph) -> tuple[Array, float]:
    space = graph.space
    if graph.grid is not None:
        return graph.grid.box / 2, float(np.linalg.norm(graph.grid.box)) / 2
    center = graph.maps[:, :, -1].mean(axis=0)
    maps, states, words = graph.maps, graph.targets, np.arange(len(graph.maps))[:, None]
    starts, radius = graph.sources, 0.0
    while True:
        norms = affine.stretches(maps)[:, 0]
        done = norms < 1 - 1e-5
        moves = np.linalg.norm(affine.apply(maps, center[None])[:, 0] - center, axis=1)
        radius = max(radius, float(np.max(moves[done] / (1 - norms[done]), initial=0)))
        maps, states, words, starts = maps[~done], states[~done], words[~done], starts[~done]
        if not len(maps):
            return center, radius
        growth = np.abs(np.linalg.eigvals(maps[:, :, :space])).max(axis=1) * (starts == states)
        parents, edges = graph.children(states)
        hopeless = len(edges) > _MOST_PRODUCTS or words.shape[1] > _LONGEST_PRODUCT
        if growth.max() >= 1 - 1e-5 or hopeless:
            raise _does_not_contract(words[growth.argmax()] + 1, float(norms[~done].max()))
        maps, states = affine.chain(maps[parents], graph.maps[edges]), graph.targets[edges]
        words, starts = np.column_stack([words[parents], edges]), starts[parents]


def _does_not_contract(word: Array, norm: float) -> FractalError:
    which = f"map {word[0]}"
    if len(set(word.tolist())) > 1:
        which = f"the product of maps {', '.join(map(str, word[:12]))}"
    return FractalError(
        f"{which} does not contract, however often it is applied (lengths change by up to "
        f"{norm:.4g}), so there is no attractor. Scale it down or remove it."
    )


def support(graph: Graph, states: Array, directions: Array, order: int | None = None) -> Array:
    """For each state and direction u, an upper bound of u . x over the state's set.

    With an order the set is the union of the leaves there. Without, it is the limit set together
    with its stated leaves at every order. Pieces that might hold the extreme point are split and
    the others dropped, until the bound is within about a millionth of the set's size.
    """
    center, radius = ball(graph)
    shapes = leaves(graph) if order is not None or graph.leaves is not None else None
    padded = None if shapes is None else graph.memo("padded leaves", lambda: _padded(shapes))
    if padded is not None and graph.grid is None:
        # A leaf is within `gap` of a point of its set, and products stretch that gap only so far.
        gap = radius + float(np.linalg.norm(padded - center, axis=2).max())
        radius += gap * max(1.0, float(graph.ratios.max())) ** 8
    count = len(states)
    least, most = np.full(count, -np.inf), np.full(count, -np.inf)
    slack = 1e-7 * radius * np.linalg.norm(directions, axis=1)
    query, shift, level = np.arange(count), np.zeros(count), 0
    while len(query):
        if padded is not None and order in (None, level):
            exact = shift + np.einsum("nkd,nd->nk", padded[states], directions).max(axis=1)
            np.maximum.at(least, query, exact)
            if order == level:
                break
        middle, reach = shift + directions @ center, radius * np.linalg.norm(directions, axis=1)
        if graph.grid is not None:
            reach = np.abs(directions) @ center
        np.maximum.at(least, query, np.where(graph.endless[states], middle - reach, -np.inf))
        settled = middle + reach <= least[query] + slack[query]
        if len(query) > 2000 + 10 * count:  # heavy overlap: give up some tightness, not the bound
            slack *= 4
        if len(query) > _MOST_PRODUCTS + 20 * count or level > 5000:
            settled[:] = True
        np.maximum.at(most, query[settled], (middle + reach)[settled])
        query, shift, states, directions = (a[~settled] for a in (query, shift, states, directions))
        parents, edges = graph.children(states)
        pulled = np.einsum("nd,nde->ne", directions[parents], graph.maps[edges])
        query, states = query[parents], graph.targets[edges]
        directions, shift = pulled[:, :-1], shift[parents] + pulled[:, -1]
        if len(query):
            # Of pieces that differ only by a translation, the farthest decides.
            keys = np.column_stack([query, states, directions.astype(np.float32)])
            rank = np.argsort(-shift)
            kept = rank[distinct_rows(keys[rank])[0]]
            query, shift, states, directions = (a[kept] for a in (query, shift, states, directions))
        level += 1
    return np.asarray(np.maximum(least, most))


def _padded(shapes: list[Array]) -> Array:
    most = max(map(len, shapes))
    return np.stack([np.resize(shape, (most, shape.shape[1])) for shape in shapes])


def boxes(graph: Graph, states: Array, maps: Array, order: int | None = None) -> Array:
    """(n, 2, d): the low and high corners of a box around each mapped state."""
    space = graph.space
    if graph.extruded and graph.grid is None:
        return _slab_boxes(graph, states, maps, order)
    rows = np.concatenate([-maps[:, :, :-1], maps[:, :, :-1]], axis=1).reshape(-1, space)
    asked = np.repeat(states, 2 * space)
    first, kind = distinct_rows(np.column_stack([asked, rows]))
    reach = support(graph, asked[first], rows[first], order)[kind].reshape(-1, 2, space)
    result: Array = np.nan_to_num(reach, neginf=0) * [[-1], [1]] + maps[:, None, :, -1]
    return result


def state_boxes(graph: Graph) -> Array:
    """(states, 2, d): a box around each state that holds its pieces of every order."""

    def compute() -> Array:
        if graph.grid is not None:
            return np.tile([0 * graph.grid.box, graph.grid.box], (graph.states, 1, 1))
        same = np.tile(affine.identity(graph.space), (graph.states, 1, 1))
        return boxes(graph, np.arange(graph.states), same)

    return graph.memo("state boxes", compute)


def leaves(graph: Graph) -> list[Array]:
    """The vertices of each state's shape at order 0."""
    return graph.memo("leaves", lambda: list(graph.leaves or hulls(graph)))


def hulls(graph: Graph) -> list[Array]:
    """The extreme points of each state's limit set: all of them, unless there are hundreds."""
    return graph.memo("hulls", lambda: _hulls(graph))


def _hulls(graph: Graph) -> list[Array]:
    center, radius = ball(graph)
    most = 64 if len(graph.maps) > 500 else 96 if graph.space == 2 else 256
    directions = affine.sphere_directions(graph.space, most)
    points = [center[None]] * graph.states
    reach = np.zeros((graph.states, len(directions)))
    for _ in range(3000):
        before = reach.copy()
        for state in reversed(range(graph.states)):
            edges = np.arange(len(graph.maps))[graph.edges(state)]
            edges = edges[graph.endless[graph.targets[edges]]]
            if len(edges):
                targets = graph.targets[edges]
                cloud = np.concatenate(
                    [
                        affine.apply(graph.maps[edges[targets == t]], points[t]).reshape(
                            -1, graph.space
                        )
                        for t in np.unique(targets)
                    ]
                )
                heights = directions @ cloud.T
                points[state] = cloud[np.unique(heights.argmax(axis=1))]
                reach[state] = heights.max(axis=1)
        if np.abs(reach - before).max() <= 1e-15 * (radius + np.abs(center).max()):
            break
    grain = 1e-7 * radius or 1.0
    return [p[np.sort(distinct_rows(np.round((p - p[0]) / grain))[0])] for p in points]


def slab(graph: Graph) -> Graph:
    """The set times the unit interval, in a space with one more axis."""
    return graph.memo("slab", lambda: _slab(graph))


def _slab(graph: Graph) -> Graph:
    def column(array: Array, value: float) -> Array:
        return np.column_stack([array, np.full(len(array), value, array.dtype)])

    if (grid := graph.grid) is not None:
        grid = Grid(column(grid.shapes, 1), column(grid.cells, 0), np.append(grid.box, 1.0))
        kept = {name: getattr(graph, name) for name in ("chances", "colors", "palette")}
        return lattice_graph(grid, graph.first, graph.targets, **kept)
    prisms = [np.concatenate([column(leaf, 0), column(leaf, 1)]) for leaf in leaves(graph)]
    maps = affine.widened(graph.maps, graph.space + 1)
    return replace(graph, maps=maps, leaves=prisms, exact=None, extruded=graph.extruded + 1)


def _slab_boxes(graph: Graph, states: Array, maps: Array, order: int | None) -> Array:
    """Boxes for a slab, whose maps keep its last axes apart from the others."""
    flat = graph.space - graph.extruded
    columns = [*range(flat), -1]

    def base() -> Graph:
        shapes = [leaf[:, :flat] for leaf in leaves(graph)]
        return replace(graph, maps=graph.maps[:, :flat][:, :, columns], leaves=shapes, extruded=0)

    across = boxes(graph.memo("base", base), states, maps[:, :flat][:, :, columns], order)
    heights = np.einsum("nii->ni", maps[:, flat:, flat:-1])[:, None] * [[0], [1]]
    return np.concatenate([across, heights + maps[:, None, flat:, -1]], axis=2)
