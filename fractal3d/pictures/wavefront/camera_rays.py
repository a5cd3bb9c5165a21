"""The first stage: a ray through each sample of a tile."""

from __future__ import annotations

import math

from ...kernels.jit import kernel, unsigned
from ...kernels.scalars import fraction
from ...kernels.threads import Tile
from ...kernels.vectors import loaded, moved, scaled
from ...model.numbers import Array
from ...tracers.ray_rows import Ray
from ..lighting.directions import on_disk
from .records import write_ray
from .sampling import DETAIL, LENS, PATTERN_SIDE, Numbers, pair_of

_ORTHOGRAPHIC_START = 1e3  # in radii of the set, behind the camera


@kernel
def generate_rays(
    settings: Array,
    clips: Array,
    numbers: Numbers,
    cells: Tile,
    across: Array,
    down: float,
    rays: Array,
    pixels: Array,
) -> None:
    """A cell lies between the center of its pixel and those to the left of that and above it."""
    shot = settings[0]
    position = loaded(shot.position)
    right = loaded(shot.axes[0])
    up = loaded(shot.axes[1])
    forward = loaded(shot.axes[2])
    for row in range(cells.height):
        y = cells.top + row
        rise = (shot.height / 2 - (y - 0.5 + down)) * shot.pixel
        for column in range(cells.width):
            x = cells.left + column
            side = (x - 0.5 + across[row] - shot.width / 2) * shot.pixel
            sample = unsigned(row * cells.width + column)
            pixel = (y & (PATTERN_SIDE - 1)) * PATTERN_SIDE + (x & (PATTERN_SIDE - 1))
            pixels[sample] = pixel
            # Samples stop at different sizes, so that a level of detail fades in.
            lateness = pair_of(numbers, pixel if shot.dithers_detail else 0, DETAIL)[0]
            footprint = shot.pixel * (1 + fraction(lateness))
            in_plane = moved(scaled(right, side), up, rise)
            if shot.orthographic:
                origin = moved(position, in_plane, shot.distance)
                origin = moved(origin, forward, -_ORTHOGRAPHIC_START * shot.radius)
                ray = Ray(origin, forward, 0.0, shot.horizon, footprint * shot.distance, 0.0)
            else:
                origin = position
                if shot.aperture > 0:
                    lens_x, lens_y = on_disk(pair_of(numbers, pixel, LENS))
                    on_lens = scaled(moved(scaled(right, lens_x), up, lens_y), shot.aperture)
                    origin = moved(position, on_lens, 1.0)
                    in_plane = moved(in_plane, on_lens, -1 / shot.focus)
                length = math.sqrt(1 + in_plane[0] ** 2 + in_plane[1] ** 2 + in_plane[2] ** 2)
                direction = scaled(moved(forward, in_plane, 1.0), 1 / length)
                ray = Ray(origin, direction, 0.0, shot.horizon, 0.0, footprint)
            write_ray(rays[sample], ray, clips)
