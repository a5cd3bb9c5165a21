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
GOLDEN = 0.6180339887498949  # the fractions of its multiples are spread evenly

# A dimension is a pair of numbers. All samples use the first two.
LENS = 0
DETAIL = 1
HAZE = 2
_FIRST_BOUNCE = 3

# Each bounce has these.
SCATTERING = 0
LIGHTING = 1
CHOOSING = 2  # and the roulette
_PER_BOUNCE = 3

_DIMENSIONS = 16  # later ones take these at another place of the pattern
_PATTERN_STRIDE = 1237

_ROUND = 8  # samples that form one lattice in a pixel
_LATTICES = {  # the row of each column's sample
    2: (0, 1),
    3: (0, 2, 1),
    4: (1, 3, 0, 2),
    5: (0, 2, 4, 1, 3),
    6: (1, 4, 2, 5, 0, 3),
    7: (0, 3, 6, 2, 5, 1, 4),
    8: (0, 5, 2, 7, 4, 1, 6, 3),
}
_ROUND_ORDER = (0, 4, 2, 6, 1, 5, 3, 7)  # so that the first few are far apart


class Numbers(NamedTuple):
    of_pixels: Array  # (dimensions, pixels of the pattern, 2) uint32
    of_pass: Array  # (dimensions, 2) uint32


class Sampler:
    def __init__(self, samples: int, secondary_samples: int) -> None:
        self._of_pixels = _pixel_points(samples, secondary_samples)
        self._of_passes = _pass_points(samples)

    def numbers(self, sample: int) -> Numbers:
        return Numbers(self._of_pixels, self._of_passes[sample])


@lru_cache(8)
def pixel_offsets(samples: int) -> tuple[Array, Array]:
    """Where each pass's samples lie in their pixels: across (samples, 2), and down (samples,).

    Even and odd rows have their own lattices, which halves the steps on an upright edge.
    """
    if samples == 1:
        return np.full((1, 2), 0.5), np.full(1, 0.5)
    count = min(samples, _ROUND)
    rounds, places = np.divmod(np.arange(samples), count)
    columns = np.array([k for k in _ROUND_ORDER if k < count])[places]
    rows = np.array(_LATTICES[count])[columns]
    # Later rounds move to other rows, or most of the pixel would never get a sample.
    rows = (rows + (rounds * GOLDEN * count).astype(int)) % count
    shift_x, shift_y = ((_sobol(rounds) / 2**32 + (0.25, 0.5)) % 1).T
    across = columns[:, None] + (shift_x[:, None] + (0, 0.5)) % 1
    return across / count, (rows + shift_y) / count


@helper
def pair_of(numbers: Numbers, pixel: int, dimension: int) -> Pair:
    """`pixel` is the place in the pattern."""
    row = unsigned(dimension & (_DIMENSIONS - 1))
    place = unsigned((pixel + _PATTERN_STRIDE * (dimension // _DIMENSIONS)) & (PATTERN_SIDE**2 - 1))
    first = numbers.of_pixels[row, place, 0] ^ numbers.of_pass[row, 0]
    second = numbers.of_pixels[row, place, 1] ^ numbers.of_pass[row, 1]
    return np.int64(first) * 2.0**-32, np.int64(second) * 2.0**-32


@helper
def pair_at(numbers: Numbers, pixel: int, bounce: int, use: int) -> Pair:
    return pair_of(numbers, pixel, _FIRST_BOUNCE + _PER_BOUNCE * bounce + use)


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
