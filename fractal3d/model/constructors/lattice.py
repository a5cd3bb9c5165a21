"""Kronecker fractals: a sequence of generators, each put into the kept cells of the one before."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError
from ..colors import cell_colors
from ..fractal import Fractal
from ..graph import Graph, Grid, lattice_graph, offsets
from ..numbers import Array, numeric, whole
from ..tensor import Tensor, at_most_one

ENDS, MIDDLE = (1, 0, 1), (0, 1, 0)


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
        """Cells along x, y, z, ...: a matrix's columns are x."""
        shape = self.tensor.shape
        return shape[::-1] if len(shape) == 2 else shape

    @cached_property
    def kept(self) -> tuple[Array, Array, Array | None]:
        """The kept cells in C order: their places along x, y, z, their shares, their colors."""
        limits.PIECES.check(self.count, "the generator")
        array = self.tensor.to_array()
        cells, values = np.argwhere(array), np.abs(array[array != 0].astype(float))
        if array.ndim == 2:
            cells = np.column_stack([cells[:, 1], len(array) - 1 - cells[:, 0]])
        colors = None if self.colors is None else self.colors[array != 0]
        if colors is None and array.dtype.kind == "f" and np.any(values != np.round(values)):
            colors = np.repeat(values[:, None] / max(1, values.max()), 3, axis=1)
        return cells, values / values.sum(), colors


class Lattice(Fractal):
    """Applies `generators` in turn, and after the last goes on from number `restart`."""

    def __init__(self, generators: Sequence[Generator], restart: int = 0) -> None:
        self._generators, self._restart = list(generators), restart

    @property
    def space(self) -> int:
        return len(self._generators[0].sides)

    def _next(self, level: int) -> int:
        return level + 1 if level + 1 < len(self._generators) else self._restart

    def _factors(self, order: int) -> list[Generator]:
        limits.ORDER.check(whole(order, "the order"), "the order")
        factors, level = [], 0
        for _ in range(order):
            factors.append(self._generators[level])
            level = self._next(level)
        return factors

    def _shape(self, order: int) -> tuple[int, ...]:
        shapes = [factor.tensor.shape for factor in self._factors(order)]
        return tuple(math.prod(shape[axis] for shape in shapes) for axis in range(self.space))

    @cached_property
    def _graph(self) -> Graph:
        if self.space > 3:
            axes = ",".join(f"{'w' if a == 3 else a}=0" for a in range(3, min(self.space, 7)))
            raise FractalError(
                f"{self.name} lies in {self.space} dimensions. Slice it down to 3 or fewer first: "
                f"--slice {axes}{',...' if self.space > 7 else ''}"
                f"{' or --slice diagonal' if self.space == 4 else ''}."
            )
        generators = self._generators
        counts = [generator.count for generator in generators]
        limits.PIECES.check(sum(counts), "the generators")
        cells, chances, colors = zip(*(generator.kept for generator in generators))
        shapes = np.array([generator.sides for generator in generators])
        painted = None
        if any(some is not None for some in colors):
            white = [np.ones((count, 3)) for count in counts]
            painted = np.concatenate([w if c is None else c for c, w in zip(colors, white)])
        return lattice_graph(
            Grid(shapes, np.concatenate(cells), shapes[0] / shapes[0].max()),
            offsets(counts),
            np.repeat([self._next(level) for level in range(len(counts))], counts),
            chances=np.concatenate(chances),
            colors=painted,
            palette=any(generator.palette for generator in generators),
        )

    def pieces(self, *, order: int = 1) -> int:
        return math.prod(factor.count for factor in self._factors(order))

    def volume(self, *, order: int = 1) -> float:
        return float(Fraction(self.pieces(order=order), max(self._shape(order)) ** self.space))

    def to_array(self, *, order: int = 1, no_limits: bool = False) -> Array:
        factors = self._factors(min(whole(order, "the order"), limits.ORDER.most))
        in_rgb = any(g.colors is not None and not g.palette for g in self._generators)

        def cells(order: int) -> int:
            return math.prod(self._shape(order)) * (3 if in_rgb else 1)

        subject = f"the array of {self.name} at order {order}"
        with limits.lifted(no_limits):
            if not limits.ARRAY_CELLS.allows(size := cells(len(factors))):
                advice = limits.order_advice(lambda k: limits.ARRAY_CELLS.allows(cells(k)))
                limits.ARRAY_CELLS.check(size, subject, advice)
        limits.ORDER.check(order, "the order")
        arrays = [_values(factor, in_rgb) for factor in factors]
        dtype = _product_type(arrays)
        each = 2 * dtype.itemsize  # the result, and the order before it
        limits.check_memory(
            size * each,
            subject,
            lambda free: limits.order_advice(lambda k: cells(k) * each <= free),
        )
        result = np.ones((1,) * self.space + ((3,) if in_rgb else ()), dtype)
        for array in reversed(arrays):
            coarse = np.expand_dims(array.astype(dtype), tuple(range(1, 2 * self.space, 2)))
            fine = np.expand_dims(result, tuple(range(0, 2 * self.space, 2)))
            sides = np.multiply(array.shape, result.shape)[: self.space]
            result = (coarse * fine).reshape(*sides, *result.shape[self.space :])
        return result

    def cell(self, index: Sequence[int], *, order: int = 1) -> Any:
        rest, shape = [whole(i, "an index") for i in index], self._shape(order)
        if len(rest) != self.space or any(i >= side for i, side in zip(rest, shape)):
            raise FractalError(f"the index {tuple(rest)} is outside the shape {shape}.")
        value: Any = 1
        for factor in reversed(self._factors(order)):
            rest, digits = map(list, zip(*map(divmod, rest, factor.tensor.shape)))
            in_rgb = factor.colors is not None and not factor.palette
            value = value * (_values(factor, True)[*digits] if in_rgb else factor.tensor[digits])
        return value

    def slice(
        self,
        where: str | None = None,
        *,
        normal: Sequence[int] | None = None,
        offset: Fraction | float | str | None = None,
    ) -> Fractal:
        from .slices import cut

        return cut(self, where, normal, offset)

    def _edited(self, *, trim: bool = False, swap: bool = False, turns: int = 0) -> Lattice:
        """Swap kept and empty cells, turn by quarters about z, and drop empty margins."""

        def edit(generator: Generator) -> Generator:
            array, colors = generator.tensor.to_array(), generator.colors
            if swap:
                array, colors = (array == 0).astype(np.uint8), None
                if not array.any():
                    raise FractalError("the generator has no empty cell, so swapping leaves none.")
            if turns % 4 and array.ndim > 1:
                array = np.rot90(array, turns)
                colors = None if colors is None else np.rot90(colors, turns)
            if trim:
                window = tuple(np.s_[at.min() : at.max() + 1] for at in np.nonzero(array))
                array, colors = array[window], None if colors is None else colors[window]
            return Generator(Tensor(array), colors, generator.palette and colors is not None)

        edited = {generator: edit(generator) for generator in set(self._generators)}
        result = Lattice([edited[generator] for generator in self._generators], self._restart)
        return result._with(name=self.name, credit=self.credit)


def _values(generator: Generator, in_rgb: bool) -> Array:
    array = generator.tensor.to_array()
    if not in_rgb:
        return array
    if generator.colors is None or generator.palette:
        return np.repeat(array[..., None], 3, axis=-1)
    return generator.colors


def _product_type(arrays: list[Array]) -> np.dtype[Any]:
    """The smallest type in which the product cannot wrap."""
    if any(array.dtype.kind == "f" for array in arrays):
        return np.dtype(float)
    most = math.prod(max(int(array.max()), -int(array.min())) for array in arrays)
    if most >= 2**63:
        return np.dtype(float)
    small = most < 256 and all(array.min() >= 0 for array in arrays)
    return np.dtype(np.uint8 if small else np.int64)


def kronecker(generator: Any, *, colors: Any = None) -> Fractal:
    """The fractal whose order k is the k-th Kronecker power of `generator`.

    The generator is an array, nested lists or a Tensor. Entries that are not whole numbers are
    weights. `colors` are names, "#rrggbb" or RGB (0 to 1, or 0 to 255): one for each cell in the
    generator's shape, or a list with one for each kept cell or for each different value.
    """
    tensor = generator if isinstance(generator, Tensor) else Tensor(generator)
    if colors is not None:
        colors = cell_colors(colors, tensor.to_array())
    level = Generator(tensor, colors, palette=colors is not None)
    if level.count == 0:
        raise FractalError("the generator is empty: every cell is 0. Keep at least one.")
    return Lattice([level]).named("kronecker")


def rgb(red: Any, green: Any, blue: Any) -> Fractal:
    """Three Kronecker powers as the channels of one picture. Weights run from 0 to 1."""
    channels = [numeric(c, name) for c, name in zip((red, green, blue), ("red", "green", "blue"))]
    if len({channel.shape for channel in channels}) > 1:
        raise FractalError("the red, green and blue generators must have one shape.")
    colors = np.stack(channels, axis=-1).astype(float)
    if colors.min() < 0 or not 0 < colors.max() <= 1:
        raise FractalError("RGB weights run from 0 to 1, and are not all 0.")
    return Lattice([Generator(Tensor(colors.mean(axis=-1)), colors)]).named("rgb")


def multisponge(space: int) -> Fractal:
    """The cells of a 3^d grid with at most one middle index: the carpet, the sponge and beyond."""
    return kronecker(at_most_one(space, ENDS, MIDDLE)).named(f"multisponge-{space}")


def vicsek(space: int) -> Fractal:
    """The cells of a 3^d grid with at most one index that is not the middle one."""
    return kronecker(at_most_one(space, MIDDLE, ENDS)).named(f"vicsek-{space}d")


def cantor_dust(space: int) -> Fractal:
    """The cells of a 3^d grid with no middle index."""
    return kronecker(at_most_one(space, ENDS, (0, 0, 0))).named(f"cantor-dust-{space}d")
