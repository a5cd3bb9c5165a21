"""Virtual magnification: a reference piece and those around it, kept at a standard size.

Where the data allow it, pieces are held as integer neighbor maps, relative to the reference piece,
and floats are derived from those anew at every step, so that no error builds up. The view keeps
the directions of the whole set, and has the reference piece's control point at its origin.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..model import affine, bounds, exact, sampling
from ..model.graph import Graph
from ..model.numbers import Array, distinct_rows
from .screen import Screen
from .view import View

_DIRECTION_BITS = 512

_CROWDED = "The deeper it lies, the more the pieces crowd."


class FlowRule:
    """What every step of one flow needs to know. `half_side` is that of the cube that is kept."""

    def __init__(
        self, graph: Graph, half_side: float | None = None, counting: bool = False
    ) -> None:
        self.graph, self.form = graph, exact.exact_form(graph)
        self.screen = Screen.of(graph) if counting else None
        self.half_side = Screen.of(graph).half_side if half_side is None else half_side
        volumes = np.abs(np.linalg.det(graph.maps[:, :, :-1]))
        self.singular = bool(volumes.min() < 1e-14 and graph.grid is None) or volumes.max() >= 1
        # Each step undoes the change of volume, as in the paper; where that is 0, of length.
        self.logs = np.log(np.maximum(volumes, 1e-300)) / graph.space
        self.largest_ratio = 0.98 if self.singular else math.exp(self.logs.max())
        # Later views are centered on control points of the reference piece's own pieces.
        own = bounds.state_boxes(graph)
        low, high = own[:, 0].min(axis=0), own[:, 1].max(axis=0)
        stray = 0.0  # how far a control point can be from its own piece
        if graph.grid is None:
            stray = np.linalg.norm(sampling.inner_points(graph), axis=1).max()
            stray *= self.largest_ratio * max(1.0, graph.ratios.max() ** 8)
        self.middle, self.reach = (low + high) / 2, (high - low) / 2 + stray
        self.steps = np.column_stack([0 * self.logs, np.log(graph.chances + 1e-300), self.logs])


@dataclass(frozen=True, eq=False)
class Neighborhood:
    """Piece 0 is the reference piece."""

    rule: FlowRule
    states: Array
    maps: Array  # (n, d, d + 1): view_from_piece
    integers: Array | None  # reference_from_piece, exactly
    direction: Array | None  # a multiple of the linear part of reference_from_view, in integers
    logs: Array  # (n, 3): the logarithms of multiplicity, of mass, and of size
    counted: Array  # (n,) bool: whether the published program would still hold the piece
    words: Array | None  # (n,) tuples, if the pieces' own words are followed
    origin: Array  # this view's origin in the one before
    ratio: float = 1.0  # the size of this view in the one before

    @classmethod
    def start(cls, rule: FlowRule, *, with_words: bool = False) -> Neighborhood:
        integers = direction = None
        if rule.form is not None:
            size = rule.form.maps.shape[1]
            integers, direction = (
                np.eye(size, dtype=np.int64)[None],
                np.eye(size - 1, dtype=int).astype(object),
            )
        maps = affine.identity(rule.graph.space)[None]
        words = np.fromiter([()], object) if with_words else None
        logs, counted = np.zeros((1, 3)), np.ones(1, bool)
        return cls(
            rule, np.zeros(1, int), maps, integers, direction, logs, counted, words, maps[0, :, -1]
        )

    @property
    def choices(self) -> Array:
        """The reference piece's pieces, from 1, that can be magnified for ever."""
        graph = self.rule.graph
        return np.flatnonzero(graph.endless[graph.targets[graph.edges(self.states[0])]]) + 1

    @property
    def neighbor_count(self) -> int:
        return int(np.count_nonzero(self.counted[1:]))

    @cached_property
    def children(self) -> tuple[Array, Array, Array]:
        """Every piece's pieces: their parents, their edges and their maps into this view."""
        return _children(self.rule.graph, self)

    def child_word(self, child: int) -> tuple[int, ...]:
        """The word of one of `children`, from the whole set."""
        parents, edges, _ = self.children
        assert self.words is not None
        first = self.rule.graph.first[self.states[parents[child]]]
        return (*self.words[parents[child]], int(edges[child] - first + 1))

    def view(self, order: int | None = None) -> View:
        masses = np.exp(self.logs[:, 1] - self.logs[:, 1].max())
        return View(self.rule.graph, self.states, self.maps, order, masses=masses)

    def magnified(self, piece: int) -> Neighborhood:
        rule, graph = self.rule, self.rule.graph
        chosen = int(graph.first[self.states[0]]) + piece - 1
        reference = affine.chain(self.maps[0], graph.maps[chosen])
        ratio = math.exp(rule.logs[chosen])
        if rule.singular:
            ratio = float(np.clip(affine.stretches(reference)[0], 0.02, rule.largest_ratio))
        origin = reference[:, -1]
        middle = reference[:, :-1] @ rule.middle / ratio
        reach = np.abs(reference[:, :-1]) @ rule.reach / ratio + rule.largest_ratio * rule.half_side
        low, high = (
            np.minimum(middle - reach, -rule.half_side),
            np.maximum(middle + reach, rule.half_side),
        )
        window = origin + ratio * np.array([low, high])

        # The reference piece is always split; another as long as it is larger than the new one.
        batch = Batch(self.states, self.maps, self.integers, self.logs, self.counted, self.words)
        large = self._larger(batch, ratio)
        large[0] = True
        parts = [] if large.all() else [self._seen(batch.where(~large), window)]
        children = self.children if large.all() else _children(graph, batch.where(large))
        batch = self._split(batch.where(large), children, window, first=piece - 1)
        while (large := self._larger(batch, ratio))[1:].any():
            large[0] = False
            finer = self._split(batch.where(large), _children(graph, batch.where(large)), window)
            batch = _joined([batch.where(~large), finer])
        return self._rescaled(chosen, ratio, origin, _joined([batch, *parts]))

    def _seen(self, batch: Batch, window: Array) -> Batch:
        return batch.where(sampling.meets(sampling.boxes(self.rule.graph, *batch[:2]), window))

    def _split(
        self, batch: Batch, children: tuple[Array, Array, Array], window: Array, first: int = -1
    ) -> Batch:
        """The children that meet the window, with child `first` in front."""
        rule, (parents, edges, maps) = self.rule, children
        states = rule.graph.targets[edges]
        kept = np.flatnonzero(sampling.meets(sampling.boxes(rule.graph, states, maps), window))
        if first >= 0:
            kept = np.concatenate([[first], kept[kept != first]])
        parents, edges, integers = parents[kept], edges[kept], None
        if rule.form is not None and batch.integers is not None:
            integers = exact.product(batch.integers[parents], rule.form.maps[edges])
        logs = batch.logs[parents] + rule.steps[edges]
        words = None
        if batch.words is not None:
            pieces = (edges - rule.graph.first[batch.states[parents]] + 1).tolist()
            words = np.fromiter(((*w, p) for w, p in zip(batch.words[parents], pieces)), object)
        return Batch(states[kept], maps[kept], integers, logs, batch.counted[parents], words)

    def _larger(self, batch: Batch, ratio: float) -> Array:
        if self.rule.singular:
            return np.asarray(affine.stretches(batch.maps)[:, 0] > ratio * (1 + 1e-6))
        return np.asarray(batch.logs[:, 2] > math.log(ratio) + 1e-6)

    def _rescaled(self, chosen: int, ratio: float, origin: Array, batch: Batch) -> Neighborhood:
        """Magnify, and merge the pieces that coincide."""
        states, maps, integers, logs, counted, words = batch
        rule, form, direction = self.rule, self.rule.form, None
        if form is None or integers is None or self.direction is None:
            maps = affine.assemble(maps[:, :, :-1], maps[:, :, -1] - origin) / ratio
            keys = np.round(maps / np.append(np.ones(len(origin)), rule.half_side) * 1e7 + 0.123)
        else:
            keys = integers = exact.reduced(exact.product(form.inverses[chosen], integers))
            direction = _shortened(form.inverses[chosen, :-1, :-1].astype(object) @ self.direction)
            maps = _unit_inverse(direction, form) @ form.floats(integers)
        first, kind = distinct_rows(np.column_stack([states, keys.reshape(len(keys), -1)]))
        merged, held = logs[first], counted[first]
        if len(first) < len(kind):
            merged[:, :2] = -np.inf
            np.logaddexp.at(merged[:, :2], kind, logs[:, :2])
            np.logical_or.at(held, kind, counted)
        front = np.concatenate([kind[:1], np.delete(np.arange(len(first)), kind[0])])
        first, merged, held = first[front], merged[front] - [0, *merged[kind[0], 1:]], held[front]
        limits.NEIGHBORS.check(len(first), "the view", _CROWDED)
        states, maps = states[first], maps[first]
        if rule.screen is not None:
            held[1:][held[1:]] = rule.screen.shows(states[1:][held[1:]], maps[1:][held[1:]])
        integers = None if integers is None else integers[first]
        words = None if words is None else words[first]
        return Neighborhood(
            rule, states, maps, integers, direction, merged, held, words, origin, ratio
        )


class Batch(NamedTuple):
    """Some pieces, with the same columns as a Place."""

    states: Array
    maps: Array
    integers: Array | None
    logs: Array
    counted: Array
    words: Array | None

    def where(self, kept: Array) -> Batch:
        if kept.all():
            return self
        columns: list[Any] = [None if column is None else column[kept] for column in self]
        return Batch(*columns)


def _joined(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    columns: list[Any] = [None if c[0] is None else np.concatenate(c) for c in zip(*batches)]
    return Batch(*columns)


def _children(graph: Graph, pieces: Batch | Neighborhood) -> tuple[Array, Array, Array]:
    count = (graph.first[pieces.states + 1] - graph.first[pieces.states]).sum()
    limits.PIECES.check(count, "the view", _CROWDED)
    parents, edges = graph.children(pieces.states)
    return parents, edges, affine.chain(pieces.maps[parents], graph.maps[edges])


def _shortened(direction: Array) -> Array:
    """Without common factors. A turn by an irrational angle needs ever more digits: keep
    the top.
    """
    entries = direction.ravel().tolist()
    common, bits = math.gcd(*entries), max(map(int.bit_length, entries))
    return (
        direction >> bits - _DIRECTION_BITS // 2 if bits > _DIRECTION_BITS else direction // common
    )


def _unit_inverse(direction: Array, form: exact.Exact) -> Array:
    scaled = (direction / max(map(abs, direction.flat))).astype(float)
    linear = form.projection @ scaled @ form.section[:-1, :-1]
    return np.asarray(np.linalg.inv(linear) * abs(np.linalg.det(linear)) ** (1 / len(linear)))
