"""A lattice's rule: a sequence of generators, each put into the kept cells of the one before."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ... import limits
from ...errors import FractalError
from ..graph import Graph, Grid, lattice_graph, offsets, stacked_colors
from ..numbers import Array, whole
from ..tensor import Tensor


class KeptCells(NamedTuple):
    """The kept cells of a generator, in C order."""

    cells: Array  # (n, d): places along x, y, z, ...
    chances: Array
    colors: Array | None


@dataclass(frozen=True, eq=False)
class Generator:
    """One level of a lattice, indexed as the user's array is."""

    tensor: Tensor
    colors: Array | None = None  # (*shape, 3) in [0, 1]
    palette: bool = False

    @cached_property
    def count(self) -> int:
        return self.tensor.count()

    @property
    def sides(self) -> tuple[int, ...]:
        """The numbers of cells along x, y, z, ...: a matrix's columns are x."""
        shape = self.tensor.shape
        return shape[::-1] if len(shape) == 2 else shape

    @property
    def is_rgb(self) -> bool:
        """Whether the entries are three weights, which multiply channel by channel."""
        return self.colors is not None and not self.palette

    @cached_property
    def kept(self) -> KeptCells:
        limits.PIECES.check(self.count, "the generator")
        array = self.tensor.to_array()
        cells = np.argwhere(array)
        if array.ndim == 2:
            rows, columns = cells.T
            cells = np.column_stack([columns, len(array) - 1 - rows])
        values = np.abs(array[array != 0].astype(float))
        colors = None
        if self.colors is not None:
            colors = self.colors[array != 0]
        elif array.dtype.kind == "f" and np.any(values != np.round(values)):
            grays = values / max(1, values.max())
            colors = np.repeat(grays[:, None], 3, axis=1)
        return KeptCells(cells, values / values.sum(), colors)

    def thinned(self, kept: Array) -> Generator:
        """With only some of its kept cells, given by their numbers in C order."""
        if len(kept) == self.count:
            return self
        array = self.tensor.to_array()
        is_kept = np.zeros(array.shape, bool)
        is_kept.flat[np.flatnonzero(array)[kept]] = True
        colors = self.colors
        if colors is not None and self.is_rgb:
            colors = colors * is_kept[..., None]
        return Generator(Tensor(array * is_kept), colors, self.palette)

    def edited(self, *, trim: bool, swap: bool, turns: int) -> Generator:
        """Swap kept and empty cells, turn by quarters about z, and drop empty margins."""
        array = self.tensor.to_array()
        colors = self.colors
        if swap:
            array = (array == 0).astype(np.uint8)
            colors = None
            if not array.any():
                raise FractalError("the generator has no empty cell, so swapping leaves none.")
        if turns % 4 and array.ndim > 1:
            array = np.rot90(array, turns)
            colors = None if colors is None else np.rot90(colors, turns)
        if trim:
            window = tuple(slice(used.min(), used.max() + 1) for used in np.nonzero(array))
            array = array[window]
            colors = None if colors is None else colors[window]
        return Generator(Tensor(array), colors, self.palette and colors is not None)


@dataclass(frozen=True, eq=False)
class GeneratorSequence:
    """The generators apply in turn, and after the last they go on from number `restart`.

    A generator's number is its state in the piece graph.
    """

    generators: Sequence[Generator]
    restart: int = 0

    @property
    def space(self) -> int:
        return len(self.generators[0].sides)

    @property
    def period(self) -> Sequence[Generator]:
        return self.generators[self.restart :]

    def after(self, state: int) -> int:
        return state + 1 if state + 1 < len(self.generators) else self.restart

    def factors(self, order: int) -> list[Generator]:
        """The generators of the first `order` levels, from the coarsest."""
        limits.ORDER.check(whole(order, "the order"), "the order")
        factors = []
        state = 0
        for _ in range(order):
            factors.append(self.generators[state])
            state = self.after(state)
        return factors

    def shape(self, order: int) -> tuple[int, ...]:
        """The shape of the array at `order`."""
        shapes = [factor.tensor.shape for factor in self.factors(order)]
        return tuple(math.prod(shape[axis] for shape in shapes) for axis in range(self.space))

    def targets_of(self, state: int) -> Array:
        """The state of each kept cell."""
        count = self.generators[state].count
        limits.PIECES.check(count, "the generator")
        return np.full(count, self.after(state))

    def to_graph(self) -> Graph:
        return graph_of(self.generators, self.targets_of)


class LatticeRule(Protocol):
    """A generator for each state, and a state for each of its kept cells."""

    @property
    def generators(self) -> Sequence[Generator]: ...

    def targets_of(self, state: int) -> Array: ...


def graph_of(generators: Sequence[Generator], targets_of: Callable[[int], Array]) -> Graph:
    counts = [generator.count for generator in generators]
    limits.PIECES.check(sum(counts), "the generators")
    kept = [generator.kept for generator in generators]
    shapes = np.array([generator.sides for generator in generators])
    cells = np.concatenate([own.cells for own in kept])
    return lattice_graph(
        Grid(shapes, cells, box=shapes[0] / shapes[0].max()),
        first=offsets(counts),
        targets=np.concatenate([targets_of(state) for state in range(len(counts))]),
        chances=np.concatenate([own.chances for own in kept]),
        colors=stacked_colors([own.colors for own in kept], counts),
        palette=any(generator.palette for generator in generators),
    )
