"""A grid over a state's box that tells which pieces of a cut a ray may meet in each cell.

Each piece has one of 42 bits, which no piece near it shares, and a cell holds the bits of its
pieces. So the pieces that a ray comes to in a cell are the bits that the cell before did not have.
Pieces for which no bit is free go into another grid: a further layer.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...kernels.jit import helper, kernel, unsigned
from ...model.numbers import Array
from ..simd import count_bits

# In cells: how far from a cell's center a piece may be and yet count. Half a cell is to the cell's
# wall, and a ray is sampled at most one cell apart.
_REACH = 1.01
_CONFLICT_REACH = _REACH + 1

# A cell is one word. Its low bits tell where its run of pieces starts, and the others are theirs.
RUN_BITS = np.uint64(2**22 - 1)
_ALL_BITS = np.uint64(2**64 - 1)
_NO_BIT = -1


class PieceGrid(NamedTuple):
    """Cells are numbered with x running fastest."""

    level: int  # it has 2^level cells a side
    cells: Array  # (cells,) uint64
    pieces: Array  # those of one cell are in the order of their bits


class _Shapes(NamedTuple):
    """Convex pieces, in cells."""

    planes: Array  # (pieces, k, 4): inside is where n . x + c <= 0, and n's sizes add up to 1
    boxes: Array  # (pieces, 2, 3)


def piece_grids(
    planes: Array, boxes: Array, level: int, most_layers: int
) -> list[PieceGrid] | None:
    """The layers for convex pieces in the cube [-1, 1]^3, or None if there would be too many.

    Each piece lies inside its `planes` (n, k, 4), which are as in _Shapes, and its box (n, 2, 3).
    """
    half_side = 2.0 ** (level - 1)
    planes = planes.copy()
    planes[..., 3] = half_side * (planes[..., 3] - planes[..., :3].sum(axis=2))
    shapes = _Shapes(planes, half_side * (boxes + 1))

    layers: list[PieceGrid] = []
    waiting = np.arange(len(boxes), dtype=np.int32)
    while len(waiting) or not layers:
        if len(layers) == most_layers:
            return None
        grid = PieceGrid(level, np.zeros(8**level, np.uint64), waiting)
        chosen = np.empty(len(waiting), np.int64)
        _choose_bits(shapes, waiting, grid, chosen)
        counts = np.bitwise_count(grid.cells).astype(np.uint64)
        if counts.sum() > RUN_BITS:
            return None
        grid.cells[1:] |= np.cumsum(counts[:-1])
        grid = grid._replace(pieces=np.zeros(counts.sum(), np.int32))
        _list_pieces(shapes, waiting, grid, chosen)
        layers.append(grid)
        waiting = waiting[chosen == _NO_BIT]
    return layers


@kernel
def _choose_bits(shapes: _Shapes, pieces: Array, grid: PieceGrid, chosen: Array) -> None:
    """This is greedy graph coloring: each piece takes the first bit that is free around it."""
    for number, piece in enumerate(pieces):
        taken = RUN_BITS
        for row in range(_row_count(shapes, piece, grid.level)):
            for cell in _cells_in_row(shapes, piece, grid.level, row, _CONFLICT_REACH):
                taken |= grid.cells[cell]
        if taken == _ALL_BITS:
            chosen[number] = _NO_BIT
            continue
        chosen[number] = trailing_zeros(~taken)
        bit = unsigned(1) << unsigned(chosen[number])
        for row in range(_row_count(shapes, piece, grid.level)):
            for cell in _cells_in_row(shapes, piece, grid.level, row, _REACH):
                grid.cells[cell] |= bit


@kernel
def _list_pieces(shapes: _Shapes, pieces: Array, grid: PieceGrid, chosen: Array) -> None:
    for number, piece in enumerate(pieces):
        if chosen[number] == _NO_BIT:
            continue
        bit = unsigned(1) << unsigned(chosen[number])
        for row in range(_row_count(shapes, piece, grid.level)):
            for cell in _cells_in_row(shapes, piece, grid.level, row, _REACH):
                if grid.cells[cell] & bit:  # the two kernels might round differently
                    grid.pieces[place_of(grid.cells[cell], bit)] = piece


@helper
def place_of(cell: Any, bit: Any) -> Any:
    """Where the cell's piece with this bit is listed."""
    return (cell & RUN_BITS) + unsigned(count_bits(cell & ~RUN_BITS & (bit - unsigned(1))))


@helper
def _span(shapes: _Shapes, piece: int, level: int, axis: int, reach: float) -> tuple[int, int]:
    """The first cell along an axis whose center is within reach of a piece's box, and the end."""
    side = float(1 << level)
    low = min(max(shapes.boxes[piece, 0, axis] - reach - 0.5, 0.0), side)
    high = min(max(shapes.boxes[piece, 1, axis] + reach + 0.5, 0.0), side)
    return math.ceil(low), int(high)


@helper
def _row_count(shapes: _Shapes, piece: int, level: int) -> int:
    first_j, end_j = _span(shapes, piece, level, 1, _CONFLICT_REACH)
    first_k, end_k = _span(shapes, piece, level, 2, _CONFLICT_REACH)
    return max(end_j - first_j, 0) * max(end_k - first_k, 0)


@helper
def _cells_in_row(shapes: _Shapes, piece: int, level: int, row: int, reach: float) -> range:
    """Those within reach of a piece, in one of the rows along x that pass near it."""
    first_j, end_j = _span(shapes, piece, level, 1, _CONFLICT_REACH)
    first_k, _ = _span(shapes, piece, level, 2, _CONFLICT_REACH)
    j = first_j + row % (end_j - first_j)
    k = first_k + row // (end_j - first_j)
    y = j + 0.5
    z = k + 0.5
    box = shapes.boxes[piece]
    if max(box[0, 1] - y, y - box[1, 1], box[0, 2] - z, z - box[1, 2]) > reach:
        return range(0)
    low = max(box[0, 0] - reach, 0.0)
    high = min(box[1, 0] + reach, float(1 << level))
    for plane in shapes.planes[piece]:
        room = reach - (plane[1] * y + plane[2] * z + plane[3])
        if plane[0] < 0:
            low = max(low, room / plane[0])
        else:
            high = min(high, room / (abs(plane[0]) + 1e-12))
    if not low <= high:
        return range(0)
    first_cell = (j << level) + (k << 2 * level)
    return range(first_cell + math.ceil(low - 0.5), first_cell + int(high + 0.5))
