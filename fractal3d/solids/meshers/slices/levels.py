"""A slanted slice unrolled level by level.

A block is a cell of the 4D lattice that the plane runs through. Its shape depends on the plane's
offset in it, and at one depth those offsets differ by whole numbers. Its surface depends only on
its surroundings: that offset, and which of the blocks that it touches are kept.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from .... import limits
from ....model.grouping import distinct_rows
from ....model.lattices.generators import Generator, GeneratorSequence
from ....model.lattices.planes import Plane
from ....model.lattices.slanted import plane_axes
from ....model.numbers import Array
from .tiling import AROUND, POLYGON, VERTEX, Tiling

_STEP_STRIDES = np.array([27, 9, 3, 1])  # of AROUND

# While a level is made: for each kept cell of the generator, and for each of every surroundings
_BYTES_PER_ENTRY = 10_000
_BYTES_PER_CHILD = 400


class Children(NamedTuple):
    """The kept cells of every distinct surroundings of one level, sorted by their parent."""

    parents: Array  # (n,): the number of the surroundings
    numbers: Array  # (n,): that of the cell's own, at the next level
    cells: Array  # (n, 4): its place in the parent
    colors: Array | None  # (n, 3)


class _Subdivision(NamedTuple):
    """Kept cells, each with its own surroundings."""

    parents: Array
    entries: Array  # among the generator's kept cells
    ceilings: Array
    kept: Array


@dataclass(frozen=True)
class Level:
    """The distinct surroundings of the kept blocks of one depth."""

    ceilings: Array  # (distinct,): the plane's offset in the block, rounded up
    kept: Array  # (distinct, 81): whether the block at each step of AROUND is kept
    copies: Array  # (distinct,): how many blocks have them, in floats

    def patterns(self) -> list[int]:
        packed = np.packbits(self.kept, axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]


class SliceLevels:
    """The levels of a slice, made as they are asked for.

    Unless pieces are `joined` by necks, only the blocks across polygons count as surroundings.
    """

    def __init__(self, sequence: GeneratorSequence, plane: Plane, *, joined: bool) -> None:
        self._sequence = sequence
        self._plane = plane
        self.joined = joined
        self.normal = np.array(plane.normal)
        self.axes = plane_axes(plane.normal)
        self._tiling = cache(lambda offset: Tiling(plane.normal, offset))
        is_root = np.abs(AROUND).sum(axis=1) == 0
        self._levels = [Level(np.array([math.ceil(plane.offset)]), is_root[None], np.ones(1))]
        self._children: list[Children] = []

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds only the rule."""
        return partial(SliceLevels, joined=self.joined), (self._sequence, self._plane)

    def generator(self, depth: int) -> Generator:
        """That which divides the blocks at `depth`."""
        return self._sequence.factors(depth + 1)[-1]

    def side(self, order: int, start: int = 0) -> int:
        """The cells of `order` along each axis of a block at depth `start`."""
        return math.prod(factor.sides[0] for factor in self._sequence.factors(order)[start:])

    def offset(self, depth: int, ceiling: int) -> Fraction:
        """The plane's offset in a block."""
        in_first_block = self._plane.offset * self.side(depth)
        return in_first_block - math.ceil(in_first_block) + ceiling

    def crossed_ceilings(self, depth: int) -> range:
        """The ceilings of all blocks that the plane runs through."""
        low = int(self.normal.clip(max=0).sum())
        high = int(self.normal.clip(min=0).sum())
        return range(low + 1, high + 1 if self.offset(depth, high) < high else high)

    def child_ceilings(self, depth: int, ceiling: int, cells: Array) -> Array:
        """Those of some cells (..., 4) of a block."""
        in_first_cell = self.offset(depth, ceiling) * self.generator(depth).sides[0]
        return np.asarray(math.ceil(in_first_cell) - cells @ self.normal)

    def tiling(self, depth: int, ceiling: int) -> Tiling:
        return self._tiling(self.offset(depth, ceiling))

    def level(self, depth: int) -> Level:
        while len(self._levels) <= depth:
            self._add_level()
        return self._levels[depth]

    def children(self, depth: int) -> Children:
        self.level(depth + 1)
        return self._children[depth]

    def _add_level(self) -> None:
        depth = len(self._levels) - 1
        level = self._levels[depth]
        found = [self._subdivided(depth, ceiling) for ceiling in np.unique(level.ceilings).tolist()]
        parents, entries, ceilings, kept = map(np.concatenate, zip(*found))
        keys = np.column_stack([ceilings.astype(np.int8).view(np.uint8), np.packbits(kept, axis=1)])
        first, numbers = distinct_rows(keys)
        copies = np.bincount(numbers, level.copies[parents])
        self._levels.append(Level(ceilings[first], kept[first], copies))

        by_parent = np.argsort(parents, kind="stable")
        entries = entries[by_parent]
        cells, _, colors = self.generator(depth).kept
        child_colors = None if colors is None else colors[entries]
        self._children.append(
            Children(parents[by_parent], numbers[by_parent], cells[entries], child_colors)
        )

    def _subdivided(self, depth: int, ceiling: int) -> _Subdivision:
        """The kept cells of all distinct surroundings that have this ceiling."""
        level = self._levels[depth]
        generator = self.generator(depth)
        crossed = self.crossed_ceilings(depth + 1)
        ceilings = self.child_ceilings(depth, ceiling, generator.kept.cells)
        entries = np.flatnonzero((ceilings >= crossed.start) & (ceilings < crossed.stop))
        ceilings = ceilings[entries]

        parents = np.flatnonzero(level.ceilings == ceiling)
        size = len(entries) * (_BYTES_PER_ENTRY + len(parents) * _BYTES_PER_CHILD)
        limits.check_memory(size, f"order {depth + 1} of this slice")

        cells = generator.kept.cells[entries]
        block_steps, cells_around = np.divmod(cells[:, None] + AROUND, generator.sides[0])
        kept_around = generator.tensor.to_array()[*np.moveaxis(cells_around, -1, 0)] != 0
        for child_ceiling in np.unique(ceilings).tolist():
            tiling = self.tiling(depth + 1, child_ceiling)
            neighbors = tiling.neighbors(VERTEX if self.joined else POLYGON)
            kept_around[ceilings == child_ceiling] &= neighbors

        kept = level.kept[parents][:, (block_steps + 1) @ _STEP_STRIDES] & kept_around
        return _Subdivision(
            parents=np.repeat(parents, len(entries)),
            entries=np.tile(entries, len(parents)),
            ceilings=np.tile(ceilings, len(parents)),
            kept=kept.reshape(-1, len(AROUND)),
        )

    def cell_extent(self, order: int) -> Array:
        """(3,): the sides of the box around the kept cells, in the units of `Tiling`."""
        ceilings, shapes = np.unique(self.level(order).ceilings, return_inverse=True)
        corners = [self.tiling(order, ceiling).corners() for ceiling in ceilings.tolist()]
        lows = np.array([points.min(axis=0) for points in corners])[shapes]
        highs = np.array([points.max(axis=0) for points in corners])[shapes]
        for depth in reversed(range(order)):
            parents, numbers, cells, _ = self.children(depth)
            origins = cells @ self.axes.T * float(self.side(order, depth + 1))
            child_lows = origins + lows[numbers]
            child_highs = origins + highs[numbers]
            lows = np.full((len(self.level(depth).copies), 3), np.inf)
            highs = -lows
            np.minimum.at(lows, parents, child_lows)
            np.maximum.at(highs, parents, child_highs)
        return np.asarray(highs[0] - lows[0])
