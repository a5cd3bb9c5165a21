"""A terrain has no pieces of different sizes, so the level of a hit goes by its height.

A hit's level is log3(size / ENTERED_SIZE), as it is on a sponge. It runs from 0 at the highest peak
to `LOWEST_LEVEL` at the lowest point of the surface. The side walls and the base have the level 0.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ...kernels.jit import helper
from ...kernels.vectors import Vector
from ...model.numbers import Array
from ..ray_rows import Ray, point_at

LOWEST_LEVEL = 4

_LOG_LEVEL_RATIO = math.log(3)
_UPRIGHT = 1e-4  # the z of a wall's normal is less, in spite of rounding


class Levels(NamedTuple):
    size: float  # the terrain's longest side
    peak: float
    levels_per_depth: float  # below the peak
    mid_base: float  # a height between the bottom and all of the surface

    @classmethod
    def of(cls, heights: Array, bottom: float) -> Levels:
        peak = float(heights.max())
        lowest = float(heights.min())
        return cls(
            size=max(1.0, float(peak - bottom)),
            peak=peak,
            levels_per_depth=LOWEST_LEVEL / (peak - lowest) if peak > lowest else 0.0,
            mid_base=float(lowest + bottom) / 2,
        )


@helper
def entered_size(levels: Levels, ray: Ray, distance: float, normal: Vector) -> float:
    x, y, z = point_at(ray, distance)
    # Where prisms overlap, the surface has tiny upright steps, which are no side walls.
    is_surface = normal[2] > _UPRIGHT or (0 < x < 1 and 0 < y < 1 and z > levels.mid_base)
    if not is_surface:
        return levels.size
    level = min(max((levels.peak - z) * levels.levels_per_depth, 0.0), LOWEST_LEVEL)
    return levels.size * math.exp(-_LOG_LEVEL_RATIO * level)
