"""The pixel filters. Both are B-splines, which never give negative light.

What they blur is sharpened again after the tone curve. Together that is close to a Catmull-Rom
filter, but cannot ring around a lamp.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...kernels.jit import kernel
from ...model.numbers import Array
from .samples import floats

BORDER = 1  # pixels around a tile whose samples count in it


class Filter(NamedTuple):
    weights: Callable[[Array], Array]  # at distances in pixels
    sharpening: float  # the weight of each neighbor
    area: float  # a pixel has the noise of so many times its own samples

    def taps(self, offsets: Array) -> Array:
        """(..., 3): of samples at these offsets in a pixel, for the one before, it and the next."""
        distances = np.abs(np.subtract.outer(offsets, (-0.5, 0.5, 1.5)))
        return np.asarray(self.weights(distances), np.float32)


def _tent(distances: Array) -> Array:
    return np.asarray(np.maximum(1 - distances, 0))


def _quadratic(distances: Array) -> Array:
    tails = np.maximum(1.5 - distances, 0) ** 2 / 2
    return np.asarray(np.where(distances < 0.5, 0.75 - distances**2, tails))


TENT = Filter(_tent, sharpening=0.16, area=2.25)
QUADRATIC = Filter(_quadratic, sharpening=0.3, area=3.3)
"""It lets less aliasing through, for where samples are few."""


def add_filtered(samples: Array, across: Array, down: Array, pixels: Array) -> None:
    """Add one pass of records, which has a border, to the pixels' records.

    `across` has the taps of the first row and the second, which take turns.
    """
    sums = floats(pixels)
    three_rows = np.empty((3, sums.shape[1]), np.float32)
    _add_filtered(
        floats(samples), across, down, samples.itemsize // sums.itemsize, three_rows, sums
    )


@kernel
def _add_filtered(
    samples: Array, across: Array, down: Array, fields: int, filtered: Array, pixels: Array
) -> None:
    for row in range(len(samples)):
        left = samples[row]
        middle = samples[row, fields:]
        right = samples[row, 2 * fields :]
        of_right, of_middle, of_left = across[row & 1]
        lower = filtered[row % 3]
        for k in range(len(lower)):
            lower[k] = of_left * left[k] + of_middle * middle[k] + of_right * right[k]
        if row < 2 * BORDER:
            continue
        upper = filtered[(row - 2) % 3]
        level = filtered[(row - 1) % 3]
        of_lower, of_level, of_upper = down
        sums = pixels[row - 2 * BORDER]
        for k in range(len(sums)):
            sums[k] += of_upper * upper[k] + of_level * level[k] + of_lower * lower[k]
