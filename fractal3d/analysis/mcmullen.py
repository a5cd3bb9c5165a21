"""The dimensions of a self-affine lattice: McMullen's formula, as Kenyon and Peres extended it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ..model.lattices.generators import Generator
from ..model.numbers import Array


def dimensions(period: Mapping[Generator, int], log_sides: Array) -> tuple[float, float]:
    """The Hausdorff and the box dimension.

    `period` says how often each generator comes, and `log_sides` has, for each axis, the logarithm
    of the number of cells that one period cuts it into.
    """
    shares = [times * _share(generator, log_sides) for generator, times in period.items()]
    hausdorff, box = np.sum(shares, axis=0)
    return hausdorff, box


def _share(generator: Generator, log_sides: Array) -> Array:
    """A generator's part of both dimensions, by summing over the most finely cut axes first."""
    scales = sorted(set(log_sides[log_sides > 0].tolist()), reverse=True)
    mass = (generator.tensor.to_array() != 0).astype(float)
    if mass.ndim == 2:
        mass = mass.T  # a matrix's columns are x
    box = 0.0
    for finer, scale in zip([math.inf, *scales], scales):
        box += math.log(np.count_nonzero(mass)) * (1 / scale - 1 / finer)
        powered = np.where(mass > 0, mass ** (scale / finer), 0)
        axes = tuple(np.flatnonzero(log_sides == scale))
        mass = powered.sum(axis=axes, keepdims=True)
    hausdorff = math.log(mass.sum()) / scales[-1]
    return np.array([hausdorff, box])
