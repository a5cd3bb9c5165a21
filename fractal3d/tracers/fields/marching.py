"""Marching a ray through a grid over the cube [-1, 1]^3, in even steps of at most one cell.

A position is three fixed-point numbers in one 64-bit word, so a step is one addition, and one
multiplication gathers the cell's number. No step waits for memory, as a step by a stored distance
would. A march in a grid this small takes a dozen steps on average, and so has little to skip.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper, single, unsigned
from ...model.numbers import Array

FINEST_LEVEL = 7

_AXIS_BITS = 21
_FRACTION_BITS = _AXIS_BITS - FINEST_LEVEL
_WORD_BITS = 64

# Where a grid's cells are in an array. Among them x runs fastest.
LAYOUT = np.dtype(
    [
        ("whole_parts", np.uint64),  # the bits of a position that count cells
        ("gather", np.uint64),  # a product with this has them side by side in its top bits
        ("shift", np.uint64),  # from there down
        ("first_cell", np.uint64),
        ("half_side", np.float32),  # in cells
    ],
    align=True,
)


class March(NamedTuple):
    position: Any  # of the first sample
    step: Any
    samples: int  # no point of the line is more than half a step from one
    time: float  # at which the step around the first sample starts
    step_time: float


def layouts(levels: list[int]) -> Array:
    """Of LAYOUT, for grids that follow each other and have 2^level cells a side."""
    result = np.zeros(len(levels), LAYOUT)
    first_cell = 0
    for number, level in enumerate(levels):
        whole = ((1 << level) - 1) << _FRACTION_BITS
        x_shift = _WORD_BITS - 3 * level - _FRACTION_BITS
        result[number] = (
            sum(whole << axis * _AXIS_BITS for axis in range(3)),
            sum(1 << x_shift + axis * (level - _AXIS_BITS) for axis in range(3)),
            min(_WORD_BITS - 3 * level, _WORD_BITS - 1),
            first_cell,
            2.0 ** (level - 1),
        )
        first_cell += 8**level
    return result


@helper
def march_between(line: Array, near: float, far: float, layout: Any) -> March:
    """The line (2, 4) must be inside the cube from `near` to `far`."""
    half_side = layout.half_side
    x, y, z = line[1, 0], line[1, 1], line[1, 2]
    rate = max(abs(x), abs(y), abs(z)) * half_side
    step_time = single(1) / rate
    steps = np.floor(min((far - near) * rate, half_side + half_side))
    start = single(0.5) * (near + far - steps * step_time)
    units = half_side * single(1 << _FRACTION_BITS)
    position = _packed(
        (line[0, 0] + start * x) * units + units,
        (line[0, 1] + start * y) * units + units,
        (line[0, 2] + start * z) * units + units,
    )
    stride = step_time * units
    step = _packed(x * stride, y * stride, z * stride)
    return March(position, step, int(steps) + 1, start - single(0.5) * step_time, step_time)


@helper
def _packed(x: float, y: float, z: float) -> Any:
    """A negative number borrows from the next, and pays it back when it is added."""
    return unsigned(int(x) + (int(y) << _AXIS_BITS) + (int(z) << 2 * _AXIS_BITS))


@helper
def cell_at(position: Any, layout: Any) -> Any:
    """It is a cell of the grid, wherever the position is."""
    return layout.first_cell + ((position & layout.whole_parts) * layout.gather >> layout.shift)
