"""A piece's size, beside that of a last piece, decides in which cut a ray crosses it.

The cut is looked up by the leading bits of that ratio's square, which are its binary logarithm in
eighths. Bins up to 0 hold the ratios under 1, for which no cut is needed.
"""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import helper
from ...model.numbers import Array

_EIGHTHS = 8
_BITS_BELOW_EIGHTHS = 20  # of a float in single precision
_EXPONENT_OF_ONE = 127

BINS_PER_DOUBLING = 2 * _EIGHTHS  # of the size
LAST_BIN = 32 * BINS_PER_DOUBLING

_ROUNDING = 1e-5  # a cut of just the size that is needed will do
_LEAST_CUT = 1e-30  # the size of one without pieces


@helper
def size_bin(squared_ratio: float) -> int:
    eighths = np.float32(squared_ratio).view(np.int32) >> _BITS_BELOW_EIGHTHS
    return int(eighths) - _EXPONENT_OF_ONE * _EIGHTHS + 1


def _needed_sizes() -> Array:
    """For the bins from 1 on: by how much their largest pieces must shrink."""
    doublings, eighths = np.divmod(np.arange(1, LAST_BIN + 1), _EIGHTHS)
    return np.asarray((1 + _ROUNDING) / np.sqrt(2.0**doublings * (1 + eighths / _EIGHTHS)))


def cuts_by_bin(sizes: list[float]) -> Array:
    """For the bins from 1 on, which to take of a state's cuts, whose sizes fall.

    A ray enters more pieces with each step down, so the short step comes first, and the finest cut
    serves for the rest.
    """
    needed = _needed_sizes()
    finest = max(sizes[-1], _LEAST_CUT)
    first_step = needed / finest ** np.floor(np.log(needed) / math.log(finest))
    return np.asarray(np.searchsorted(-np.array(sizes), -first_step).clip(max=len(sizes) - 1))


def last_bin_for(size: float) -> int:
    """The highest bin from which one cut of this size leads to last pieces."""
    return int(np.count_nonzero(_needed_sizes() >= size))
