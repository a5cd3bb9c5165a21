"""The proof that a graph has an attractor, and from it a first point and a ball around the set."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import FractalError
from . import affine
from .graph import Graph
from .numbers import Array

_SAME_POINT = 1e-14  # of its distance from the origin
_CONTRACTING = 1 - 1e-5  # a map counts as a contraction if it keeps less than this of a length
_MOST_PRODUCTS = 200_000
_LONGEST_PRODUCT = 200

_SQUARINGS = 24  # an inner point lies in a piece of the order 2^24
_AVERAGINGS = 12  # rounds that move a point of the set toward its middle

# A ball is tightened until it is this near the farthest known point, or the work is used up.
_TIGHT_ENOUGH = 1.1
_MOST_TIGHTENED = 20_000  # products, besides one for each edge
_MOST_TIGHTENINGS = 2000
_ROUNDING = 1e-13  # of the distance from the origin


class Ball(NamedTuple):
    center: Array
    radius: float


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


class _Cover(NamedTuple):
    """Pieces that together hold every state's set."""

    maps: Array
    states: Array


def check_contracts(graph: Graph) -> None:
    """Refuse a graph that has no attractor."""
    _contracting_cover(graph)


def _contracting_cover(graph: Graph) -> _Cover:
    """Along every path the first product that contracts. Raises if some path has none."""
    single_edges = np.arange(len(graph.maps))[:, None]
    products = _Products(graph.maps, graph.sources, graph.targets, single_edges)
    found = []
    while True:
        norms = affine.stretches(products.maps)[:, 0]
        contracts = norms < _CONTRACTING
        found.append(_Cover(products.maps[contracts], products.ends[contracts]))
        if contracts.all():
            return _Cover(*map(np.concatenate, zip(*found)))

        products = products.where(~contracts)
        growth = products.growth()
        parents, edges = graph.children(products.ends)
        hopeless = len(edges) > _MOST_PRODUCTS or products.words.shape[1] > _LONGEST_PRODUCT
        if growth.max() >= _CONTRACTING or hopeless:
            is_worst = np.isclose(growth, growth.max())  # the first of equals, despite rounding
            worst_word = products.words[is_worst.argmax()] + 1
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


def first_endless_edges(graph: Graph) -> Array:
    """For each state, its first edge that can be followed for ever; any edge if it has none."""
    endless_edges = np.flatnonzero(graph.endless[graph.targets])
    first = np.searchsorted(endless_edges, graph.first[:-1]).clip(max=len(endless_edges) - 1)
    return np.asarray(endless_edges[first])


def is_one_point(graph: Graph) -> bool:
    """Whether it has one state, no leaf, shape or trunk, and maps that all fix the same point."""
    if graph.states > 1 or graph.leaves is not None or graph.has_shapes:
        return False
    point = inner_points(graph)
    moves = np.abs(affine.apply(graph.maps, point) - point)
    return bool(moves.max() <= _SAME_POINT * np.abs(point).max())


def inner_points(graph: Graph) -> Array:
    """A point (states, d) of each state's limit set, found by always taking the first piece."""

    def compute() -> Array:
        edges = first_endless_edges(graph)
        maps = graph.maps[edges]
        targets = graph.targets[edges]
        for _ in range(_SQUARINGS):
            maps = affine.chain(maps, maps[targets])
            targets = targets[targets]
        return np.asarray(maps[:, :, -1])

    return graph.memo("inner points", compute)


def ball(graph: Graph) -> Ball:
    """A ball that holds every state's set.

    If contractions f cover the set, the distance r of its farthest point from any center c obeys
    r <= |f(c) - c| + |f| r for one of them. A map of norm near 1 makes that bound huge, so the
    pieces with the worst bounds are split until it is near the truth.
    """
    return graph.memo("ball", lambda: _ball(graph))


def _ball(graph: Graph) -> Ball:
    if graph.grid is not None:
        return Ball(graph.grid.box / 2, float(np.linalg.norm(graph.grid.box)) / 2)
    center = middles(graph)[graph.endless].mean(axis=0)
    rounding = _ROUNDING * float(np.abs(center).max())
    maps, states = _contracting_cover(graph)
    radius = np.inf
    settled_radius = 0.0  # the bound of the pieces that are split no further
    reached = 0.0
    budget = _MOST_TIGHTENED
    for _ in range(_MOST_TIGHTENINGS):
        radii = radius_bounds(maps, center)
        radius = min(radius, float(np.max(radii, initial=settled_radius)))
        points = affine.apply(maps, inner_points(graph)[states, None])[graph.endless[states], 0]
        reached = float(np.max(np.linalg.norm(points - center, axis=1), initial=reached))
        is_loose = radii > _TIGHT_ENOUGH * reached + rounding
        settled_radius = float(np.max(radii[~is_loose], initial=settled_radius))
        budget -= np.diff(graph.first)[states[is_loose]].sum()
        if not is_loose.any() or budget < 0:
            break
        parents, edges = graph.children(states[is_loose])
        maps = affine.chain(maps[is_loose][parents], graph.maps[edges])
        states = graph.targets[edges]
    return Ball(center, radius)


def radius_bounds(maps: Array, center: Array) -> Array:
    """For each map, of a ball that it takes into itself. Infinite if it does not contract."""
    norms = affine.stretches(maps)[:, 0]
    moves = np.linalg.norm(affine.apply(maps, center[None])[:, 0] - center, axis=1)
    radii = np.full(len(maps), np.inf)
    np.divide(moves, 1 - norms, out=radii, where=norms < _CONTRACTING)
    return radii


def middles(graph: Graph) -> Array:
    """A point (states, d) well inside the convex hull of each state's limit set."""
    points = inner_points(graph)
    edges = np.flatnonzero(graph.endless[graph.targets])
    sources = graph.sources[edges]
    counts = np.maximum(np.bincount(sources, minlength=graph.states), 1)[:, None]
    for _ in range(_AVERAGINGS):
        images = affine.apply(graph.maps[edges], points[graph.targets[edges], None])[:, 0]
        sums = [np.bincount(sources, axis, graph.states) for axis in images.T]
        points = np.column_stack(sums) / counts
    return np.asarray(points)
