"""Choosing the cuts of a state, from coarse to fine, and putting their pieces into grids."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...fields.ancestors import MEAN, cut_means
from ...fields.cuts import Cut, refined
from ...fields.frames import Boxed
from ...model import affine
from ...model.numbers import Array
from .outlines import Outlines
from .piece_grid import PieceGrid, piece_grids

# Finer cuts and grids save steps and tests, but lose that time again outside the processor's cache.
_SIZE_STEP = 2**-0.5  # from one cut of a state to the next
_FINEST_SIZE = 1 / 11
_LEAST_GAIN = 0.9  # a cut is kept if it has at most this share of the size before
_MOST_PIECES = 1200
_CELLS_PER_PIECE = 8  # along a side, as far as the finest level allows
_ROOTS_LEVEL = 5
_MOST_LAYERS = 2
_MOST_FIRST_LAYERS = 16  # of a state's first cut or a view's roots, which nothing can replace


class GriddedCut(NamedTuple):
    cut: Cut
    size: float  # of its largest piece, as a share of the state's
    layers: list[PieceGrid]
    means: Array  # of MEAN, for each piece

    @property
    def overlap(self) -> float:
        """Its pieces' volume as a multiple of the state's; at least 1."""
        return max(float(np.abs(np.linalg.det(self.cut.maps[:, :, :3])).sum()), 1.0)


def state_cuts(boxed: Boxed, outlines: Outlines, state: int, finest_level: int) -> list[GriddedCut]:
    """In grids of up to that level. There are none if its pieces overlap too heavily."""
    axis_lengths = boxed.sides[state]
    cut = Cut.children_of(boxed, state)
    found: list[GriddedCut] = []
    for step in range(1, round(math.log(_FINEST_SIZE, _SIZE_STEP)) + 1):
        cut = refined(boxed, cut, _SIZE_STEP**step, _MOST_PIECES, axis_lengths)
        size = float(cut.sizes(axis_lengths).max(initial=0))
        if size >= _LEAST_GAIN * (found[-1].size if found else 1.0):
            continue
        most_layers = _MOST_LAYERS if found else _MOST_FIRST_LAYERS
        layers = _layers(cut, outlines, _level_for(size, finest_level), most_layers)
        if layers is None:
            break
        found.append(GriddedCut(cut, size, layers, cut_means(boxed, state, cut)))
    return found


def root_cut(roots: Cut, outlines: Outlines) -> GriddedCut | None:
    """A view's roots as the only cut of one more state. None if they overlap too heavily."""
    level = _level_for(float(np.median(roots.sizes())), _ROOTS_LEVEL)
    layers = _layers(roots, outlines, level, _MOST_FIRST_LAYERS)
    if layers is None:
        return None
    return GriddedCut(roots, 0.0, layers, np.zeros(len(roots.states), MEAN))


def _level_for(size: float, finest_level: int) -> int:
    cells = _CELLS_PER_PIECE / np.clip(size, 2.0**-finest_level, 1)
    return min(round(math.log2(cells)), finest_level)


def _layers(cut: Cut, outlines: Outlines, level: int, most: int) -> list[PieceGrid] | None:
    corners = affine.apply(cut.maps, outlines.corners[cut.states])
    boxes = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
    return piece_grids(outlines.placed(cut), boxes, level, most)
