"""The piece graph: a few states, each a shape made of smaller, mapped copies of states."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import limits
from . import affine
from .exact import Exact, of_cells, recognize
from .numbers import Array
from .shapes.assembly import Assembly

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Grid:
    """What a lattice has besides its graph: every state fills one box, cut into cells."""

    shapes: Array  # (states, d): cells along each axis
    cells: Array  # (edges, d): the cell of each child
    box: Array  # (d,): the sides of the box, whose low corner is the origin


class Contents(NamedTuple):
    parents: Array  # (n,): the position of the piece that each lies in
    states: Array  # (n,)
    edges: Array  # of the first ones, which are children. The rest are trunks

    def of_edges(self, by_edge: Array, of_trunks: Array | float) -> Array:
        """(n, ...): each child's entry of a table by edge, and one value for all trunks."""
        own = by_edge[self.edges]
        trunks = len(self.states) - len(own)
        if not trunks:
            return np.asarray(own)
        return np.concatenate([own, np.broadcast_to(of_trunks, (trunks, *own.shape[1:]))])


@dataclass(frozen=True, eq=False)
class Graph:
    """States are numbered from 0, the root. The edges of state s are first[s]:first[s + 1].

    With trunks, the n states of pieces are followed by n states that have no edges. State n + s is
    the trunk of state s alone, which is what a view keeps of a piece that it has split.
    """

    first: Array  # (states + 1,)
    maps: Array  # (edges, d, d + 1): parent_from_child
    targets: Array  # (edges,): the child's state
    chances: Array  # (edges,): the child's share of its parent's measure
    leaves: Sequence[Array] | None = None  # vertices (k, d) by state; None for convex hulls
    colors: Array | None = None  # (edges, 3) in [0, 1]
    palette: bool = False  # the finest piece's color shows; otherwise colors multiply
    grid: Grid | None = None
    exact: Exact | None = None  # where the input had exact coefficients; see `exact_form`
    extruded: int = 0  # the last axes, which a slab adds and no map shrinks
    shades: Array | None = None  # (edges,): places on a color ramp; None spreads them evenly
    is_cloud: bool = False  # its limit set is drawn as whole dots with no faces, however pieces lie
    shapes: Sequence[Assembly] | None = None  # by state of piece: what it is at the last order
    trunks: Sequence[Assembly] | None = None  # by state of piece: what it holds besides children
    color: str | None = None  # the option `color`, for a job that states neither that nor a look
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def space(self) -> int:
        return int(self.maps.shape[1])

    @property
    def states(self) -> int:
        return len(self.first) - 1

    @property
    def piece_states(self) -> int:
        """How many states there are, without those that are a trunk alone."""
        return self.states if self.trunks is None else len(self.trunks)

    @property
    def has_shapes(self) -> bool:
        """Whether it has shapes or trunks."""
        return self.shapes is not None or self.trunks is not None

    @property
    def bare(self) -> Graph:
        """The maps alone, with no shapes and no trunks."""
        if not self.has_shapes:
            return self
        return self.memo("bare", lambda: self._resized(self.piece_states, None, None))

    def with_shapes(
        self, shapes: Sequence[Assembly] | None, trunks: Sequence[Assembly] | None
    ) -> Graph:
        """With these, one for each state of piece, in place of any that it has."""
        bare = self.bare
        if shapes is None and trunks is None:
            return bare
        shaped = bare._resized(bare.states * (1 if trunks is None else 2), shapes, trunks)
        shaped._memo["bare"] = bare
        return shaped

    def _resized(
        self, states: int, shapes: Sequence[Assembly] | None, trunks: Sequence[Assembly] | None
    ) -> Graph:
        originals = np.arange(states) % self.piece_states
        return replace(
            self,
            first=self.first[np.minimum(np.arange(states + 1), self.piece_states)],
            leaves=self.leaves and [self.leaves[state] for state in originals.tolist()],
            grid=self.grid and replace(self.grid, shapes=self.grid.shapes[originals]),
            shapes=shapes,
            trunks=trunks,
        )

    @cached_property
    def trunk_states(self) -> Array:
        """For each state, the one that is its trunk alone; -1 if it has no trunk."""
        if self.trunks is None:
            return np.full(self.states, -1)
        own = len(self.trunks) + np.arange(len(self.trunks))
        return np.tile(np.where([bool(trunk) for trunk in self.trunks], own, -1), 2)

    @property
    def has_weights(self) -> bool:
        """Whether the rule has colors that multiply along a path, and so fade with the order."""
        return self.colors is not None and not self.palette

    @cached_property
    def sources(self) -> Array:
        """The parent's state, for each edge."""
        return np.repeat(np.arange(self.states), np.diff(self.first))

    @cached_property
    def shrinking(self) -> Array:
        """For each axis, whether pieces get smaller along it, and so have a size there."""
        if self.grid is not None:
            divided = (self.grid.shapes > 1).any(axis=0)
            if divided.any():
                return np.asarray(divided)
        return np.arange(self.space) < self.space - self.extruded

    @cached_property
    def ratios(self) -> Array:
        """For each edge, the most that its map keeps of a length."""
        if self.grid is not None:
            fewest_cells = self.grid.shapes[:, self.shrinking].min(axis=1)
            return np.asarray(1 / fewest_cells)[self.sources]
        columns = [*self.shrinking, True]  # with the translation
        return affine.stretches(self.maps[:, self.shrinking][:, :, columns])[:, 0]

    @cached_property
    def endless(self) -> Array:
        """For each state, whether it has pieces of every order. A slice may hold others."""
        return has_endless_path(self.sources, self.targets, self.states)

    def reachable(self, start: int) -> Array:
        """For each state, whether some piece of the state `start` has it, at any order."""
        reached = np.zeros(self.states, bool)
        newest = np.array([start])
        while len(newest):
            reached[newest] = True
            targets = np.unique(self.targets[self.children(newest)[1]])
            newest = targets[~reached[targets]]
        return reached

    def edges(self, state: int) -> slice:
        return slice(int(self.first[state]), int(self.first[state + 1]))

    def children(self, states: Array) -> tuple[Array, Array]:
        """For each child of `states`: its parent's position in that array, and its edge."""
        counts = self.first[states + 1] - self.first[states]
        parents = np.repeat(np.arange(len(states)), counts)
        children_before = np.cumsum(counts) - counts
        edge_minus_position = self.first[states] - children_before
        return parents, np.arange(len(parents)) + edge_minus_position[parents]

    def contents(self, states: Array) -> Contents:
        """All that `states` are made of: their children, and after those their trunks."""
        parents, edges = self.children(states)
        if self.trunks is None:
            return Contents(parents, self.targets[edges], edges)
        holders = np.flatnonzero(self.trunk_states[states] >= 0)
        return Contents(
            parents=np.concatenate([parents, holders]),
            states=np.concatenate([self.targets[edges], self.trunk_states[states[holders]]]),
            edges=edges,
        )

    def census(
        self, order: int, states: Sequence[int] = (0,), *, with_trunks: bool = False
    ) -> dict[int, int]:
        """How many pieces of each state there are at `order`, in integers of any size.

        `with_trunks`, those of all lower orders count too, under the states of trunks alone.
        """
        limits.ORDER.check(order, "the order")
        counts: dict[int, int] = {}
        for state in states:
            counts[int(state)] = counts.get(int(state), 0) + 1
        for _ in range(order):
            parents = counts
            counts = {}
            for state, copies in parents.items():
                for target, each in self._child_counts(state).items():
                    counts[target] = counts.get(target, 0) + copies * each
                if with_trunks and (trunk := int(self.trunk_states[state])) >= 0:
                    counts[trunk] = counts.get(trunk, 0) + copies
        return counts

    def _child_counts(self, state: int) -> dict[int, int]:
        def count() -> dict[int, int]:
            targets, counts = np.unique(self.targets[self.edges(state)], return_counts=True)
            return dict(zip(targets.tolist(), counts.tolist()))

        return self.memo(("child counts", state), count)

    def exact_form(self) -> Exact | None:
        """The maps in integers, if they are invertible and a basis for that can be found."""
        return self.memo("exact form", self._find_exact_form)

    def _find_exact_form(self) -> Exact | None:
        if self.grid is not None:
            return of_cells(self.grid.cells, self.grid.shapes[self.sources], self.grid.box)
        if affine.any_singular(self.maps):
            return None
        return recognize(self.maps) if self.exact is None else self.exact

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Keep something derived from this graph for as long as the graph lives."""
        if key not in self._memo:
            self._memo[key] = compute()
        value: Value = self._memo[key]
        return value

    def twin(self) -> Graph:
        """A copy that remembers what this graph does so far.

        A memo that refers to its own graph keeps that alive until the next full garbage collection,
        so it should refer to a twin.
        """
        twin = replace(self)
        twin._memo.update(self._memo)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_memo": {}}


def lattice_graph(
    grid: Grid, first: Array, targets: Array, chances: Array, colors: Array | None, palette: bool
) -> Graph:
    """The graph whose maps take the grid's box onto its cells."""
    counts = np.diff(first)
    shapes = np.repeat(grid.shapes, counts, axis=0)
    space = len(grid.box)
    maps = np.zeros((len(targets), space, space + 1))
    maps[:, range(space), range(space)] = 1 / shapes
    maps[:, :, -1] = grid.cells / shapes * grid.box
    leaves = [affine.corners(np.zeros(space), grid.box)] * len(counts)
    return Graph(first, maps, targets, chances, leaves, colors, palette, grid)


def offsets(counts: Sequence[int] | Array) -> Array:
    """Where each of some runs of these lengths starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def even_chances(counts: Sequence[int] | Array) -> Array:
    """Equal shares for the edges of each state, from how many edges each has."""
    return np.asarray(1 / np.repeat(counts, counts))


def stacked_colors(colors: Sequence[Array | None], counts: Sequence[int]) -> Array | None:
    """The colors of all edges from those of each state: white where only other states have any."""
    if all(own is None for own in colors):
        return None
    filled = [np.ones((count, 3)) if own is None else own for own, count in zip(colors, counts)]
    return np.concatenate(filled)


def has_endless_path(sources: Array, targets: Array, count: int) -> Array:
    """Which of a directed graph's `count` nodes are left once dead ends are pruned, repeatedly."""
    alive = np.ones(count, bool)
    while True:
        still_alive = np.bincount(sources, alive[targets], count) > 0
        if np.array_equal(still_alive, alive):
            return alive
        alive = still_alive


def explore(
    start: Key, successors: Callable[[Key], Sequence[Key]], subject: str
) -> tuple[list[Key], list[list[int]]]:
    """Breadth-first search, which returns the keys of the states in turn, and each one's targets.

    `successors` is called once for each state, in the order of their numbers.
    """
    keys = [start]
    numbers = {start: 0}
    targets = []
    for key in keys:  # which grows meanwhile
        row = []
        for successor in successors(key):
            if successor not in numbers:
                numbers[successor] = len(keys)
                keys.append(successor)
            row.append(numbers[successor])
        targets.append(row)
        limits.STATES.check(len(keys), subject, "Use simpler fractions or a shorter period.")
    return keys, targets
