"""The answer for a ray that does not start inside a solid."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import helper, kernel
from ...model.numbers import Array
from .. import rays as R
from ..ray_rows import Ray, read_ray, write_surface


@helper
def write_not_inside(hit: Array, ray: Ray, ray_offset: float) -> None:
    """The ray leaves at once, through a wall that does not bend it."""
    hit[R.DISTANCE] = ray.near
    write_surface(hit, ray.direction, ray_offset, 1.0)


@kernel
def write_none_inside(rays: Array, hits: Array) -> None:
    """For a tracer that knows no inside."""
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if ray.near < ray.far:
            write_not_inside(hits[row], ray, 0.0)
