"""The random numbers of a picture, which are the same in every frame.

They are Sobol' points, shared out among the pixels along a shuffled Z curve (Ahmed and Wonka,
2020). So a pixel's samples are stratified, and so are those of a few pixels together. The sequence
is linear, so a sample's point is that of its pixel, exclusive-or that of its pass.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper, unsigned
from ...model.numbers import Array
from ..lighting.directions import Pair

_PATTERN_BITS = 6
PATTERN_SIDE = 1 << _PATTERN_BITS  # pixels, after which the numbers repeat

# A dimension is a pair of numbers. All samples use the first three.
LENS = 0
DETAIL = 1
FIRST_LIGHT = 2
HAZE = 3
FIRST_BOUNCE = 4
PER_BOUNCE = 3  # the scattered ray; a light; a choice and the roulette
_DIMENSIONS = 16  # later ones take these at another place of the pattern
_PATTERN_STRIDE = 1237

_ROUND = 8  # samples that form one lattice in a pixel
_LATTICE_STRIDES = {5: 2, 6: 5, 7: 3, 8: 3}
_ROUND_ORDER = (0, 4, 2, 6, 1, 5, 3, 7)  # so that the first few are far apart


class Numbers(NamedTuple):
    of_pixels: Array  # (dimensions, pixels of the pattern, 2) uint32
    of_pass: Array  # (dimensions, 2) uint32


class Sampler:
    def __init__(self, samples: int, secondary_samples: int) -> None:
        self._samples = samples
        self._of_pixels = _pixel_points(samples, secondary_samples)
        self._of_passes = _pass_points(samples)

    def numbers(self, sample: int) -> Numbers:
        return Numbers(self._of_pixels, self._of_passes[sample])

    def offsets(self, sample: int, rows: range) -> tuple[Array, float]:
        """Where a pass's samples lie between four pixel centers: across for each row, and down.

        Rows take turns at two lattices, which halves the steps on an upright edge.
        """
        if self._samples == 1:
            return np.ones(len(rows)), 1.0
        count = min(self._samples, _ROUND)
        later, place = divmod(sample, count)
        column = [k for k in _ROUND_ORDER if k < count][place]
        row = (
            (1, 3, 0, 2)[column] if count == 4 else column * _LATTICE_STRIDES.get(count, 1) % count
        )
        shift_x, shift_y = (_sobol(np.array([later]))[0] / 2**32 + (0.25, 0.5)) % 1
        across = (column + (shift_x + np.array(rows) % 2 / 2) % 1) / count
        return across, float(row + shift_y) / count


@helper
def pair_of(numbers: Numbers, pixel: int, dimension: int) -> Pair:
    """`pixel` is the place in the pattern."""
    row = unsigned(dimension & (_DIMENSIONS - 1))
    place = unsigned((pixel + _PATTERN_STRIDE * (dimension // _DIMENSIONS)) & (PATTERN_SIDE**2 - 1))
    first = numbers.of_pixels[row, place, 0] ^ numbers.of_pass[row, 0]
    second = numbers.of_pixels[row, place, 1] ^ numbers.of_pass[row, 1]
    return np.int64(first) * 2.0**-32, np.int64(second) * 2.0**-32


def _sobol(indices: Array) -> Array:
    """The first two dimensions, (..., 2) uint32."""
    points = np.zeros((*indices.shape, 2), np.uint32)
    pascal = 1 << 31
    for bit in range(int(indices.max()).bit_length()):
        has_bit = (indices[..., None] >> bit & 1).astype(np.uint32)
        points ^= has_bit * np.array([1 << (31 - bit), pascal], np.uint32)
        pascal ^= pascal >> 1
    return points


def _shuffled(bits: int, random: np.random.Generator) -> Array:
    """A permutation of 2^bits numbers that keeps each aligned run of a power of two together."""
    order = np.zeros(1, np.int64)
    for _ in range(bits):
        swaps = random.integers(0, 2, len(order))
        order = np.column_stack([2 * order + swaps, 2 * order + 1 - swaps]).ravel()
    return order


def _bits(count: int) -> int:
    return (count - 1).bit_length()


@cache
def _ranks() -> Array:
    """(dimensions, pixels of the pattern)"""
    y, x = np.divmod(np.arange(PATTERN_SIDE**2), PATTERN_SIDE)
    z_curve = sum((x >> k & 1) << 2 * k | (y >> k & 1) << 2 * k + 1 for k in range(_PATTERN_BITS))
    random = np.random.default_rng(0)
    return np.array([_shuffled(2 * _PATTERN_BITS, random)[z_curve] for _ in range(_DIMENSIONS)])


@lru_cache(8)
def _pixel_points(samples: int, secondary_samples: int) -> Array:
    bits = np.where(np.arange(_DIMENSIONS) < HAZE, _bits(samples), _bits(secondary_samples))
    return _sobol(_ranks() << bits[:, None])


@lru_cache(8)
def _pass_points(samples: int) -> Array:
    """(samples, dimensions, 2). Each dimension has its own order, or they would be correlated."""
    random = np.random.default_rng(1)
    orders = np.column_stack([_shuffled(_bits(samples), random) for _ in range(_DIMENSIONS)])
    scrambles = random.integers(0, 2**32, (_DIMENSIONS, 2), np.uint32)
    return np.asarray(_sobol(orders ^ orders[0]) ^ scrambles)
