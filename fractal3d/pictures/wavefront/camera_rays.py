"""The first stage: a ray through each sample of a tile."""

from __future__ import annotations

import math

from ...kernels.jit import kernel, unsigned
from ...kernels.threads import Tile
from ...kernels.vectors import moved, scaled
from ...model.numbers import Array
from ...tracers.ray_rows import Ray
from ..lighting.directions import on_disk
from .records import Stage, write_ray
from .sampling import DETAIL, LENS, PATTERN_SIDE, Numbers, pair_of

_ORTHOGRAPHIC_START = 1e3  # in radii of the set, behind the camera


@kernel
def generate_rays(
    stage: Stage,
    numbers: Numbers,
    cells: Tile,
    across: Array,
    down: float,
    rays: Array,
    pixels: Array,
) -> None:
    """One in each of these pixels, at the same offsets into it: as `pixel_offsets` has them."""
    eye = stage.eye
    position, right, up, forward = eye[:4]
    for row in range(cells.height):
        y = cells.top + row
        rise = (eye.height / 2 - (y + down)) * eye.pixel
        for column in range(cells.width):
            x = cells.left + column
            side = (x + across[y & 1] - eye.width / 2) * eye.pixel
            sample = unsigned(row * cells.width + column)
            pixel = (y & (PATTERN_SIDE - 1)) * PATTERN_SIDE + (x & (PATTERN_SIDE - 1))
            pixels[sample] = pixel
            # Samples stop at different sizes, so that a level of detail fades in.
            lateness = pair_of(numbers, pixel if stage.method.dithers_detail else 0, DETAIL)[0]
            footprint = eye.pixel * (1 + lateness)
            in_plane = moved(scaled(right, side), up, rise)
            if eye.orthographic:
                origin = moved(position, in_plane, eye.distance)
                behind = _ORTHOGRAPHIC_START * stage.subject.radius
                if behind < eye.horizon:  # inside a set, the ray would end before it got here
                    origin = moved(origin, forward, -behind)
                ray = Ray(origin, forward, 0.0, eye.horizon, footprint * eye.distance, 0.0)
            else:
                origin = position
                if eye.aperture > 0:
                    lens_x, lens_y = on_disk(pair_of(numbers, pixel, LENS))
                    on_lens = scaled(moved(scaled(right, lens_x), up, lens_y), eye.aperture)
                    origin = moved(position, on_lens, 1.0)
                    in_plane = moved(in_plane, on_lens, -1 / eye.focus)
                length = math.sqrt(1 + in_plane[0] ** 2 + in_plane[1] ** 2 + in_plane[2] ** 2)
                direction = scaled(moved(forward, in_plane, 1.0), 1 / length)
                ray = Ray(origin, direction, 0.0, eye.horizon, 0.0, footprint)
            write_ray(rays[sample], ray, stage.clips)
