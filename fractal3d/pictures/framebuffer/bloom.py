"""Bloom: the veil that a lens spreads around what is very bright."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import kernel
from ...kernels.vectors import add_to, largest, loaded, scaled
from ...model.numbers import Array

_ROWS = 256  # about, whatever the picture's size, so that a preview blooms as the poster does
_OCTAVES = 6
_STRENGTH = 0.5  # of the light that blooms, at a bloom of 1
_KNEE = 1.2  # of an exposed peak: about half of such light blooms, and little of any less
_BRIGHTEST = 30.0  # so that one glint does not flash


def bloom_of(light: Array, exposure: float, amount: float) -> Array:
    """(rows, columns, 3): a small image of exposed radiance, to be stretched over the picture."""
    height, width, _ = light.shape
    block = max(1, round(min(height, width) / _ROWS))
    bright = np.zeros((-(-height // block), -(-width // block), 3), np.float32)
    _add_bright_parts(light, exposure, block, bright)
    share = _STRENGTH * amount / (_OCTAVES * block**2)
    return np.dstack([share * _sum_of_blurs(bright[..., k]) for k in range(3)])


def _sum_of_blurs(plane: Array) -> Array:
    """Each is twice as wide as the one before, which sums to the long tail of a real lens."""
    from PIL import Image

    def resized(image: Array, shape: tuple[int, ...]) -> Array:
        whole = Image.fromarray(np.ascontiguousarray(image))
        return np.asarray(whole.resize((shape[1], shape[0]), Image.Resampling.BILINEAR))

    rows, columns = plane.shape
    scale = _ROWS / min(rows, columns)
    octaves = [plane]
    for octave in range(1, _OCTAVES + 1):
        shape = tuple(max(1, round(side * min(scale / 2**octave, 1))) for side in (rows, columns))
        octaves.append(resized(octaves[-1], shape))
    total = np.zeros_like(octaves[-1])
    for octave in range(_OCTAVES, 0, -1):
        total = resized(total + octaves[octave], octaves[octave - 1].shape)
    return total


@kernel
def _add_bright_parts(light: Array, exposure: float, block: int, bright: Array) -> None:
    for y in range(light.shape[0]):
        sums = bright[y // block]
        for column in range(len(sums)):
            for x in range(column * block, min((column + 1) * block, light.shape[1])):
                color = scaled(loaded(light[y, x]), exposure)
                peak = largest(color)
                share = peak * peak / (peak * peak + _KNEE**2) / (1 + peak / _BRIGHTEST)
                add_to(sums[column], scaled(color, share))
