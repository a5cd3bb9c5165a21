"""A lattice solid's parts and cavities, by connected components of each kind of block."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple

import numpy as np

from ....model.grouping import components, distinct_rows
from ....model.numbers import Array
from .levels import AROUND, LatticeLevels

Step = tuple[int, ...]

_EMPTY = 0
_ROOT = 1  # the kind of the whole lattice, at depth 0


def count_parts(levels: LatticeLevels, order: int, *, joined: bool) -> int:
    """Separate solids. Cells that touch at all are one if `joined`, else they share a face."""
    return _LatticeComponents(levels, order, of_kept=True, diagonal=joined).count(0, _ROOT)


def count_cavities(levels: LatticeLevels, order: int) -> int:
    """Hollows that no path through faces links to the outside."""
    air = _LatticeComponents(levels, order, of_kept=False, diagonal=False)
    vented = [air.contacts(0, _ROOT, _EMPTY, step)[:, 0] for step in air.steps]
    return air.count(0, _ROOT) - len(np.unique(np.concatenate(vented)))


class _Cells(NamedTuple):
    """The cells of a block. The components of all of them are numbered in one list."""

    kinds: Array  # (nx, ny, nz)
    starts: Array  # (nx, ny, nz): where each cell's components start in that list


class _Block(NamedTuple):
    cells: _Cells
    labels: Array  # for each component in the cells' list, the block's component that holds it


class Components(ABC):
    """The components of some of a grid's cells at one order, in any number of dimensions.

    A block's components come from those of its cells and from where those touch. Both are found
    once for each kind, so the work does not grow with the number of cells at that order.
    """

    def __init__(self, order: int, steps: Array) -> None:
        """`steps` (k, d) lead from a cell to those that may be connected with it."""
        self._order = order
        self.steps: list[Step] = [tuple(step) for step in steps.tolist()]
        self._same_block = (0,) * steps.shape[1]
        self._block = cache(self._label_block)
        self.contacts = cache(self._find_contacts)

    @abstractmethod
    def _cell_kinds(self, depth: int, kind: int) -> Array:
        """The kind in each cell of a block."""

    @abstractmethod
    def _may_count(self, depth: int, kind: int) -> bool:
        """Whether a finest cell is one of ours, or whether a larger block may hold any."""

    def _are_connected(self, near_kind: int, step: Step) -> bool:
        """Whether two finest cells of ours are, of which the far one lies one `step` away."""
        return True

    def count(self, depth: int, kind: int) -> int:
        if not self._may_count(depth, kind):
            return 0
        if depth == self._order:
            return 1
        return int(self._block(depth, kind).labels.max(initial=-1)) + 1

    def _label_block(self, depth: int, kind: int) -> _Block:
        kinds = self._cell_kinds(depth, kind)
        present = np.unique(kinds)
        count_of_kind = np.zeros(int(present[-1]) + 1, int)
        count_of_kind[present] = [self.count(depth + 1, child) for child in present.tolist()]
        counts = count_of_kind[kinds].ravel()
        cells = _Cells(kinds, (np.cumsum(counts) - counts).reshape(kinds.shape))
        pairs = self._touching_pairs(depth, cells, cells, self._same_block)
        return _Block(cells, components(int(counts.sum()), pairs))

    def _find_contacts(self, depth: int, near_kind: int, far_kind: int, step: Step) -> Array:
        """(k, 2): the components of two blocks that touch, the far one lying one `step` away."""
        if not self.count(depth, near_kind) or not self.count(depth, far_kind):
            return np.zeros((0, 2), int)
        if depth == self._order:
            return np.zeros((int(self._are_connected(near_kind, step)), 2), int)
        near = self._block(depth, near_kind)
        far = self._block(depth, far_kind)
        pairs = self._touching_pairs(depth, near.cells, far.cells, step)
        if not len(pairs):
            return pairs
        pairs = np.column_stack([near.labels[pairs[:, 0]], far.labels[pairs[:, 1]]])
        first, _ = distinct_rows(pairs)
        return np.asarray(pairs[first])

    def _touching_pairs(self, depth: int, near: _Cells, far: _Cells, block_step: Step) -> Array:
        """(k, 2): the components of cells that touch, by their numbers in the two lists."""
        pairs = [np.zeros((0, 2), int)]
        for step in self._steps_between(block_step):
            here, there = _overlap(near.kinds.shape, step, block_step)
            kind_pairs = near.kinds[here].astype(np.int64) << 32 | far.kinds[there]
            for kind_pair in np.unique(kind_pairs).tolist():
                near_kind, far_kind = divmod(kind_pair, 1 << 32)
                contacts = self.contacts(depth + 1, near_kind, far_kind, step)
                if len(contacts):
                    chosen = kind_pairs == kind_pair
                    starts = np.column_stack([near.starts[here][chosen], far.starts[there][chosen]])
                    pairs.append((starts[:, None] + contacts).reshape(-1, 2))
        return np.concatenate(pairs)

    def _steps_between(self, block_step: Step) -> list[Step]:
        """The steps that can lead from a cell of one block to a cell of the other."""
        if block_step == self._same_block:
            return [step for step in self.steps if step > self._same_block]  # each pair only once
        return [
            step
            for step in self.steps
            if all(across in (0, along) for across, along in zip(block_step, step))
        ]


class _LatticeComponents(Components):
    """Of the kept or of the empty cells of a 3D lattice."""

    def __init__(self, levels: LatticeLevels, order: int, *, of_kept: bool, diagonal: bool) -> None:
        distances = np.abs(AROUND).sum(axis=1)
        super().__init__(order, AROUND[distances > 0] if diagonal else AROUND[distances == 1])
        self._levels = levels
        self._of_kept = of_kept

    def _cell_kinds(self, depth: int, kind: int) -> Array:
        return np.asarray(self._levels.level(depth).table[kind])

    def _may_count(self, depth: int, kind: int) -> bool:
        if self._of_kept:
            return kind != _EMPTY
        return kind == _EMPTY or depth < self._order


def _overlap(
    shape: tuple[int, ...], step: Step, block_step: Step
) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The cells of one block from which the step leads into the other, and those it leads to."""
    here = []
    there = []
    for side, along, across in zip(shape, step, block_step):
        shift = along - across * side
        here.append(slice(max(0, -shift), min(side, side - shift)))
        there.append(slice(max(0, shift), min(side, side + shift)))
    return tuple(here), tuple(there)
