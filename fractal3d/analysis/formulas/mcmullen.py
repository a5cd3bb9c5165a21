"""The dimensions of a self-affine lattice: McMullen's formula, as Kenyon and Peres extended it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...model.lattices.generators import Generator
from ...model.numbers import Array


def log_sides_of(period: Mapping[Generator, int]) -> Array:
    """For each axis, the logarithm of the number of cells that one period cuts it into.

    `period` says how often each generator comes.
    """
    summed = sum(times * np.log(generator.sides) for generator, times in period.items())
    return np.asarray(np.round(summed, 12))  # so that axes that are cut alike compare as equal


def dimensions(period: Mapping[Generator, int]) -> tuple[float, float]:
    """The Hausdorff and the box dimension."""
    log_sides = log_sides_of(period)
    shares = [times * of_cells(_by_axes(one), log_sides) for one, times in period.items()]
    hausdorff, box = np.sum(shares, axis=0)
    return hausdorff, box


def name(space: int) -> str:
    return "McMullen's formula" if space == 2 else "McMullen's formula, after Kenyon and Peres"


def _by_axes(generator: Generator) -> Array:
    kept = generator.tensor.to_array() != 0
    return np.asarray(kept.T if kept.ndim == 2 else kept)  # a matrix's columns are x


def of_cells(kept: Array, log_sides: Array) -> Array:
    """One grid's part of both dimensions, by summing over the most finely cut axes first."""
    scales = sorted(set(log_sides[log_sides > 0].tolist()), reverse=True)
    mass = kept.astype(float)
    box = 0.0
    for finer, scale in zip([math.inf, *scales], scales):
        box += math.log(np.count_nonzero(mass)) * (1 / scale - 1 / finer)
        powered = np.where(mass > 0, mass ** (scale / finer), 0)
        axes = tuple(np.flatnonzero(log_sides == scale))
        mass = powered.sum(axis=axes, keepdims=True)
    hausdorff = math.log(mass.sum()) / scales[-1]
    return np.array([hausdorff, box])
