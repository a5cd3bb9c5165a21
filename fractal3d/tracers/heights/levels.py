"""A terrain has no holes of different sizes, so the level of a hit tells how hollow it lies.

A hit's level is log3(size / ENTERED_SIZE), as it is on a sponge. It runs from 0 on ridges to 4 in
the deepest creases. The side walls and the base have the level 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper
from ...kernels.scalars import clamped
from ...kernels.vectors import Vector
from ...model.numbers import Array
from ..ray_rows import Ray, point_at

_SHARES_ABOVE = (0.3, 0.66, 0.85, 0.94, 0.99)  # of the surface, less hollow than each level
_WIDTHS = (1 / 8, 1 / 32)  # of the terrain's: the surroundings that a point is compared with
_LOWNESS = 0.7  # how much the height itself counts beside each of those
_UPRIGHT = 1e-4  # the z of a wall's normal is less, in spite of rounding


class Levels(NamedTuple):
    entered_sizes: Array  # [x, y], at the corners of the cells
    size: float  # the terrain's longest side
    mid_base: float  # a height between the bottom and all of the surface

    @classmethod
    def of(cls, heights: Array, bottom: float) -> Levels:
        from scipy.ndimage import uniform_filter  # only materials that go by level need it

        size = max(1.0, float(heights.max() - bottom))
        relief = heights - heights.min()
        hollowness = -_LOWNESS * _standardized(relief)
        for width in _WIDTHS:
            window = 2 * np.ceil(width / 2 * np.array(heights.shape)).astype(int) + 1
            hollowness += _standardized(uniform_filter(relief, window, mode="nearest") - relief)
        thresholds = np.quantile(hollowness, _SHARES_ABOVE)
        levels = np.interp(hollowness, thresholds, range(len(thresholds))) * relief.any()
        return cls(np.ascontiguousarray(size / 3**levels), size, float(heights.min() + bottom) / 2)


NO_LEVELS = Levels(np.full((1, 1), np.inf), np.inf, 0.0)


def _standardized(values: Array) -> Array:
    return np.asarray(values / (values.std() or 1))


@helper
def entered_size(levels: Levels, ray: Ray, distance: float, normal: Vector) -> float:
    x, y, z = point_at(ray, distance)
    # Where prisms overlap, the surface has tiny upright steps, which are no side walls.
    is_surface = normal[2] > _UPRIGHT or (0 < x < 1 and 0 < y < 1 and z > levels.mid_base)
    if not is_surface:
        return levels.size
    rows, columns = levels.entered_sizes.shape
    i = int(clamped(x) * (rows - 1) + 0.5)
    j = int(clamped(y) * (columns - 1) + 0.5)
    return float(levels.entered_sizes[i, j])
