"""A maximum mipmap: each level holds the maxima of 2 x 2 blocks of the one before."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper
from ...model.graph import offsets
from ...model.numbers import Array


class Mipmap(NamedTuple):
    maxima: Array  # the levels one after the other, from the cells to a single entry
    first_maximum: Array  # (levels + 1,)
    row_lengths: Array  # (levels,)

    @classmethod
    def over(cls, cells: Array) -> Mipmap:
        levels = [cells]
        while levels[-1].size > 1:
            rows, columns = levels[-1].shape
            even = np.pad(levels[-1], [(0, rows % 2), (0, columns % 2)], mode="edge")
            along_x = np.maximum(even[::2], even[1::2])
            levels.append(np.maximum(along_x[:, ::2], along_x[:, 1::2]))
        return cls(
            maxima=np.concatenate([level.ravel() for level in levels]),
            first_maximum=offsets([level.size for level in levels]),
            row_lengths=np.array([level.shape[1] for level in levels], np.int64),
        )


def highest_corners(heights: Array) -> Array:
    """For each cell, from the heights [x, y] at the corners."""
    along_x = np.maximum(heights[:-1], heights[1:])
    return np.asarray(np.maximum(along_x[:, :-1], along_x[:, 1:]))


@helper
def block_maximum(mipmap: Mipmap, i: int, j: int, level: int) -> float:
    """Of the square of 2^level cells a side that holds the cell [i, j]."""
    row_start = mipmap.first_maximum[level] + (i >> level) * mipmap.row_lengths[level]
    maximum: float = mipmap.maxima[row_start + (j >> level)]
    return maximum
