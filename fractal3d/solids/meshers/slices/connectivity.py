"""A slice's parts and cavities, by connected components of each kind of block."""

from __future__ import annotations

from functools import cache

import numpy as np

from ....model.numbers import Array
from ..lattice.connectivity import Components, Step
from .levels import SliceLevels
from .tiling import AROUND, POLYGON, VERTEX

_MISSED = 0  # the kind of a block that the plane does not run through

# The plane may hold a square of the grid, with cells diagonal to it.
_MOST_AXES_ACROSS_A_POLYGON = 2


def count_parts(levels: SliceLevels, order: int) -> int:
    """Separate solids. Cells that touch at all are one if joined, else they share a polygon."""
    contact = VERTEX if levels.joined else POLYGON
    solid = _SliceComponents(levels, order, of_kept=True, contact=contact)
    return solid.count(0, solid.root)


def count_cavities(levels: SliceLevels, order: int) -> int:
    """Hollows that no path through polygons links to the outside."""
    air = _SliceComponents(levels, order, of_kept=False, contact=POLYGON)
    outside = air.kinds(0, levels.level(0).ceilings - air.steps @ levels.normal, is_kept=False)
    vented = [
        air.contacts(0, air.root, kind, step)[:, 0]
        for kind, step in zip(outside.tolist(), air.steps)
    ]
    return air.count(0, air.root) - len(np.unique(np.concatenate(vented)))


class _SliceComponents(Components):
    """Of the kept or of the empty cells, which a face of the dimension `contact` connects.

    A kind says which of the crossed ceilings a block has, and whether it is kept.
    """

    def __init__(self, levels: SliceLevels, order: int, *, of_kept: bool, contact: int) -> None:
        steps = AROUND[AROUND.any(axis=1)]
        if contact == POLYGON:
            steps = steps[np.count_nonzero(steps, axis=1) <= _MOST_AXES_ACROSS_A_POLYGON]
        super().__init__(order, steps)
        self._levels = levels
        self._of_kept = of_kept
        self._contact = contact
        self._linking_steps = cache(self._find_linking_steps)
        self.root = int(self.kinds(0, levels.level(0).ceilings, is_kept=True)[0])

    def kinds(self, depth: int, ceilings: Array, is_kept: Array | bool) -> Array:
        crossed = self._levels.crossed_ceilings(depth)
        ranks = ceilings - crossed.start
        return np.where((ranks >= 0) & (ranks < len(crossed)), 2 * (ranks + 1) + is_kept, _MISSED)

    def _ceiling(self, depth: int, kind: int) -> int:
        return self._levels.crossed_ceilings(depth)[kind // 2 - 1]

    def _cell_kinds(self, depth: int, kind: int) -> Array:
        generator = self._levels.generator(depth)
        cells = np.moveaxis(np.indices(generator.sides), 0, -1)
        ceilings = self._levels.child_ceilings(depth, self._ceiling(depth, kind), cells)
        return self.kinds(depth + 1, ceilings, (generator.tensor.to_array() != 0) & _is_kept(kind))

    def _may_count(self, depth: int, kind: int) -> bool:
        if kind == _MISSED:
            return False
        if self._of_kept:
            return _is_kept(kind)
        return not _is_kept(kind) or depth < self._order

    def _are_connected(self, near_kind: int, step: Step) -> bool:
        return step in self._linking_steps(near_kind)

    def _find_linking_steps(self, kind: int) -> set[Step]:
        tiling = self._levels.tiling(self._order, self._ceiling(self._order, kind))
        return set(map(tuple, AROUND[tiling.neighbors(self._contact)].tolist()))


def _is_kept(kind: int) -> bool:
    return kind % 2 == 1
