"""The piece graph: a few states, each a shape made of smaller, mapped copies of states."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .. import limits
from . import affine
from .numbers import Array

if TYPE_CHECKING:
    from .exact import Exact

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Grid:
    """What a lattice has besides its graph: every state fills one box, cut into cells."""

    shapes: Array  # (states, d): cells along each axis
    cells: Array  # (edges, d): the cell of each child
    box: Array  # (d,): the sides of the box, whose low corner is the origin


@dataclass(frozen=True, eq=False)
class Graph:
    """States are numbered from 0, the root. The edges of state s are first[s]:first[s + 1]."""

    first: Array  # (states + 1,)
    maps: Array  # (edges, d, d + 1): parent_from_child
    targets: Array  # (edges,): the child's state
    chances: Array  # (edges,): the child's share of its parent's measure
    leaves: Sequence[Array] | None = None  # vertices (k, d) by state; None for convex hulls
    colors: Array | None = None  # (edges, 3) in [0, 1]
    palette: bool = False  # the finest piece's color shows; otherwise colors multiply
    grid: Grid | None = None
    exact: Exact | None = None  # where the input had exact coefficients
    extruded: int = 0  # the last axes, which a slab adds and no map shrinks
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def space(self) -> int:
        return int(self.maps.shape[1])

    @property
    def states(self) -> int:
        return len(self.first) - 1

    @cached_property
    def sources(self) -> Array:
        return np.repeat(np.arange(self.states), np.diff(self.first))

    @cached_property
    def shrinking(self) -> Array:
        """(d,) bool: the axes along which pieces get smaller, and so have a size."""
        if self.grid is not None and (cut := (self.grid.shapes > 1).any(axis=0)).any():
            return np.asarray(cut)
        return np.arange(self.space) < self.space - self.extruded

    @cached_property
    def ratios(self) -> Array:
        """(edges,): the most that each map keeps of a length."""
        if self.grid is not None:
            return np.asarray(1 / self.grid.shapes[:, self.shrinking].min(axis=1))[self.sources]
        return affine.stretches(self.maps[:, self.shrinking][:, :, [*self.shrinking, True]])[:, 0]

    @cached_property
    def endless(self) -> Array:
        """(states,) bool: the states that have pieces of every order. A slice may hold others."""
        alive = np.ones(self.states, bool)
        while True:
            still = np.bincount(self.sources, alive[self.targets], self.states) > 0
            if np.array_equal(still, alive):
                return alive
            alive = still

    def edges(self, state: int) -> slice:
        return slice(int(self.first[state]), int(self.first[state + 1]))

    def children(self, states: Array) -> tuple[Array, Array]:
        """The one operation. For each child of `states`: its parent's position there, its edge."""
        counts = self.first[states + 1] - self.first[states]
        parents = np.repeat(np.arange(len(states)), counts)
        starts = self.first[states] - (np.cumsum(counts) - counts)
        return parents, np.arange(len(parents)) + starts[parents]

    def census(self, order: int, states: Sequence[int] = (0,)) -> dict[int, int]:
        """How many pieces of each state there are at `order`."""
        limits.ORDER.check(order, "the order")
        counts: dict[int, int] = {}
        for state in states:
            counts[int(state)] = counts.get(int(state), 0) + 1
        for _ in range(order):
            parents, counts = counts, {}
            for state, copies in parents.items():
                for target, each in self._fanout(state):
                    counts[target] = counts.get(target, 0) + copies * each
        return counts

    def _fanout(self, state: int) -> list[tuple[int, int]]:
        def count() -> list[tuple[int, int]]:
            targets, counts = np.unique(self.targets[self.edges(state)], return_counts=True)
            return list(zip(targets.tolist(), counts.tolist()))

        return self.memo(("fanout", state), count)

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Keep something derived from this graph for as long as the graph lives."""
        if key not in self._memo:
            self._memo[key] = compute()
        value: Value = self._memo[key]
        return value

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_memo": {}}


def lattice_graph(grid: Grid, first: Array, targets: Array, **more: Any) -> Graph:
    counts = np.diff(first)
    shapes = np.repeat(grid.shapes, counts, axis=0)
    space = len(grid.box)
    maps = np.zeros((len(targets), space, space + 1))
    maps[:, range(space), range(space)] = 1 / shapes
    maps[:, :, -1] = grid.cells / shapes * grid.box
    more.setdefault("chances", 1 / np.repeat(counts, counts))
    box = affine.corners(np.zeros(space), grid.box)
    return Graph(first, maps, targets, leaves=[box] * len(counts), grid=grid, **more)


def offsets(counts: Sequence[int] | Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def explore(
    start: Key, successors: Callable[[Key], Sequence[Key]], subject: str
) -> tuple[list[Key], list[list[int]]]:
    """Number the states reachable from `start`. Returns their keys, and each one's targets."""
    keys, number, targets = [start], {start: 0}, []
    for key in keys:
        row = []
        for successor in successors(key):
            if successor not in number:
                number[successor] = len(keys)
                keys.append(successor)
            row.append(number[successor])
        targets.append(row)
        limits.STATES.check(len(keys), subject, "Use simpler fractions or a shorter period.")
    return keys, targets


def without_grid(graph: Graph) -> Graph:
    """The same pieces, for the general algorithms alone."""
    return replace(graph, grid=None)
