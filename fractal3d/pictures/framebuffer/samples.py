"""What a sample records, and the pixel filter that adds samples up.

Every sample finds a surface and its direct light. Only some go on to the costly rest: bounced
light, the floor's shadow and the glow of haze. Each noisy term is kept beside a smooth estimate of
it, so that the denoiser can blur their ratio and leave the detail alone.

All fields are single floats, so a pixel is the same record: the filtered mean of its samples.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import kernel, single
from ...model.numbers import Array

PRIMARY = np.dtype(
    [
        ("emitted", np.float32, 3),  # by the surface, the haze or a sky in sight
        ("alpha", np.float32),  # how much of the backdrop is hidden
        ("direct", np.float32, 3),
        ("solid", np.float32),  # how much of that the set hides
        ("unshadowed", np.float32, 3),  # the direct light if nothing were in its way
        ("albedo", np.float32),  # the set's, as a luminance
        ("guess", np.float32, 3),  # at the bounced light
        ("openness", np.float32),  # 1 on an outer wall, and less in a hole
        ("normal", np.float32, 3),
        ("surface", np.float32),  # 1 where there are a normal, an openness and a depth
        ("depth", np.float32),  # along the camera's axis, in distances to the target
        ("floor", np.float32),  # how much of a shadow on the backdrop would show
        ("defocus", np.float32),  # the radius of the circle of confusion, in pixels
        ("spare", np.float32),  # it fills a vector register
    ]
)

SECONDARY = np.dtype(
    [
        ("bounced", np.float32, 3),
        ("square", np.float32),  # of the luminance of that, over the guess's
        ("guess", np.float32, 3),  # as in PRIMARY, but of these samples alone
        ("rarity", np.float32),  # of a pixel: one over the number of these samples
        ("glow", np.float32, 3),
        ("floor_light", np.float32),
        ("unshadowed_glow", np.float32, 3),
        ("unshadowed_floor_light", np.float32),
    ]
)


class Records(NamedTuple):
    """Two arrays of one shape."""

    primary: Array
    secondary: Array

    @classmethod
    def zeros(cls, *shape: int) -> Records:
        return cls(np.zeros(shape, PRIMARY), np.zeros(shape, SECONDARY))


def floats(records: Array) -> Array:
    """The same memory, with the fields of each row one after the other."""
    return records.view(np.float32)


@kernel
def add_filtered(samples: Array, across: Array, down: float, fields: int, pixels: Array) -> None:
    """Add one pass of samples to the four pixels around each, by the tent filter.

    Both arrays are `floats`. The samples have one more row and column than the pixels, and each
    lies between pixel centers: `across[row]` of the way to the right and `down` of the way down.
    """
    for row in range(len(pixels)):
        sums = pixels[row]
        upper_left = samples[row]
        upper_right = samples[row, fields:]
        lower_left = samples[row + 1]
        lower_right = samples[row + 1, fields:]
        of_upper_left = single(down * across[row])
        of_upper_right = single(down * (1 - across[row]))
        of_lower_left = single((1 - down) * across[row + 1])
        of_lower_right = single((1 - down) * (1 - across[row + 1]))
        for k in range(len(sums)):
            upper = of_upper_left * upper_left[k] + of_upper_right * upper_right[k]
            sums[k] += upper + of_lower_left * lower_left[k] + of_lower_right * lower_right[k]
