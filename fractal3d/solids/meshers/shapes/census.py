"""How many copies each order has, and how large and how thin they are, without listing them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model import affine, bounds
from ....model.numbers import Array
from ....model.shapes.assembly import Assembly
from ....zoom.view import View
from .bodies import size_of
from .copies import Pruning, are_last, kept_children
from .hashing import kinds_of
from .tessellation import face_counts
from .widths import Widths

_MOST_CHILDREN = 20_000  # of the classes of one level
_FINEST_STEP = 1e-6  # between the logarithms of stretches that count as different
_COARSENING = 10


class Tally(NamedTuple):
    """Of some copies."""

    copies: float
    faces: Array  # (tolerances,): of all of them, at each tolerance
    thinnest: float
    largest: float

    def plus(self, other: Tally) -> Tally:
        return Tally(
            copies=self.copies + other.copies,
            faces=self.faces + other.faces,
            thinnest=min(self.thinnest, other.thinnest),
            largest=max(self.largest, other.largest),
        )


class _Classes(NamedTuple):
    """Pieces of one level. Those of one state that are stretched alike are counted as one."""

    states: Array
    linear: Array  # (n, d, d)
    counts: Array  # (n,)

    def where(self, chosen: Array) -> _Classes:
        return _Classes(self.states[chosen], self.linear[chosen], self.counts[chosen])


class Census:
    """It goes down level by level, as far as it is asked to."""

    def __init__(
        self, view: View, widths: Widths, tolerances: Array, pruning: Pruning | None = None
    ) -> None:
        self._graph = view.graph
        self._widths = widths
        self._tolerances = tolerances
        self._pruning = pruning
        roots = _Classes(view.states, view.world_from_piece[:, :, :-1], np.ones(len(view.states)))
        self._deepest = self._merged(roots)
        self._above = [self._nothing()]  # by order: the copies of all lower orders
        self._last = [self._tally(bounds.last_shapes(view.graph), self._deepest)]

    def at(self, order: int) -> Tally:
        """Of all copies of the set at that order."""
        last = self.last_at(order)
        return self._above[order].plus(last)

    def last_at(self, order: int) -> Tally:
        """Of the shapes of that order alone."""
        while len(self._last) <= order:
            self._descend()
        return self._last[order]

    def _descend(self) -> None:
        graph = self._graph
        classes = self._deepest
        parents, edges = kept_children(graph, classes.states, classes.linear, self._pruning)
        is_last = are_last(graph, classes.states, parents)
        ends = self._tally(bounds.last_shapes(graph), classes.where(is_last))
        trunks = self._tally(bounds.own_trunks(graph), classes.where(~is_last))
        linear = classes.linear[parents] @ graph.maps[edges, :, :-1]
        children = _Classes(graph.targets[edges], linear, classes.counts[parents])
        self._deepest = self._merged(children)
        self._above.append(self._above[-1].plus(ends).plus(trunks))
        self._last.append(self._tally(bounds.last_shapes(graph), self._deepest))

    def _merged(self, classes: _Classes) -> _Classes:
        """The thinnest of a class stands for it. If there are too many, classes get wider."""
        graph = self._graph
        most = max(_MOST_CHILDREN // int(np.diff(graph.first).max()), graph.states)
        stretches = np.log(affine.stretches(classes.linear) + 1e-300)
        thinnest_first = np.argsort(stretches[:, -1])
        classes = classes.where(thinnest_first)
        step = _FINEST_STEP
        while True:
            steps = np.round(stretches[thinnest_first] / step).astype(np.int64)
            firsts, kinds = kinds_of(classes.states, steps)
            if len(firsts) <= most:
                return classes.where(firsts)._replace(counts=np.bincount(kinds, classes.counts))
            step *= _COARSENING

    def _nothing(self) -> Tally:
        return Tally(0.0, np.zeros(len(self._tolerances)), np.inf, 0.0)

    def _tally(self, by_state: list[Assembly], classes: _Classes) -> Tally:
        total = self._nothing()
        for state in np.unique(classes.states).tolist():
            for tally in self._of_parts(by_state[state], classes.where(classes.states == state)):
                total = total.plus(tally)
        return total

    def _of_parts(self, assembly: Assembly, classes: _Classes) -> Iterator[Tally]:
        for body, state_from_body in assembly.parts:
            linear = classes.linear @ state_from_body[:, :-1]
            faces = [face_counts(body, linear, tolerance) for tolerance in self._tolerances]
            yield Tally(
                copies=float(classes.counts.sum()),
                faces=np.array(faces) @ classes.counts,
                thinnest=float(self._widths.of_copies(body, linear).min()),
                largest=size_of(body) * float(np.linalg.norm(linear, axis=1).max()),
            )
