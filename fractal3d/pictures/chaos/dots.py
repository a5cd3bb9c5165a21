"""Round dots in a depth buffer. In space they are balls, darkened where others stand before them.

That shade is the unsharp masking of the depth buffer, after Luft, Colditz and Deussen.
"""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import kernel
from ...model.numbers import Array
from ..overlays import lay_over

_SUBPIXELS = 2  # along each side of a pixel
_LEAST_RADIUS = 0.5  # in pixels

_TO_LIGHT = (-0.42, -0.55, 0.72)  # right, down, and toward the viewer
_AMBIENT = 0.62  # the light on the side of a ball that faces away

# Each blur of the depth has a width and a shift toward the light, as shares of the picture's side.
_BLURS = (0.008, 0.03, 0.1)
_TOWARD_THE_LIGHT = 0.22  # of a blur's width
_DARKEST = 0.6  # a dot loses this much of its light for one blur, at most
_OCCLUSION = 0.45
_BRIGHTNESS = 1.22  # makes up for the shade of a typical dot


def lay_dots(image: Array, places: Array, radii: Array, colors: Array, *, solid: bool) -> None:
    """`places` (n, 3) are x, y and depth in pixels. Of equally deep dots the last lies on top."""
    height, width, _ = image.shape
    depths = np.full((_SUBPIXELS * height, _SUBPIXELS * width), np.inf, np.float32)
    inks = np.zeros((*depths.shape, 3), np.uint8)
    _splat(places, np.maximum(radii, _LEAST_RADIUS), colors, solid, depths, inks)
    sums = np.zeros((height, width, 5), np.float32)
    _resolve(depths, inks, sums)
    coverage = sums[..., 4]
    shown = sums[..., :3]
    if solid:
        shown = np.minimum(shown * _light(sums[..., 3], coverage)[..., None], 255)
    lay_over(image, shown, coverage)


def _light(depths: Array, coverage: Array) -> Array:
    from scipy.ndimage import uniform_filter

    light = np.full(depths.shape, _BRIGHTNESS, np.float32)
    for share in _BLURS:
        width = max(3, round(share * min(depths.shape)))
        shift = round(_TOWARD_THE_LIGHT * width)
        around = uniform_filter(coverage, width, origin=shift)
        mean = uniform_filter(depths * coverage, width, origin=shift) / np.maximum(around, 1e-4)
        behind = np.maximum(depths - mean, 0) / width
        light *= 1 - _DARKEST * around * behind / (behind + 1 / _OCCLUSION / 2)
    return light


@kernel
def _splat(
    places: Array, radii: Array, colors: Array, solid: bool, depths: Array, inks: Array
) -> None:
    rows, columns = depths.shape
    for dot in range(len(places)):
        x = _SUBPIXELS * places[dot, 0]
        y = _SUBPIXELS * places[dot, 1]
        radius = _SUBPIXELS * radii[dot]
        if not (-radius < x < columns + radius and -radius < y < rows + radius):
            continue
        for row in range(max(int(y - radius), 0), min(int(y + radius) + 1, rows)):
            down = (row + 0.5 - y) / radius
            for column in range(max(int(x - radius), 0), min(int(x + radius) + 1, columns)):
                right = (column + 0.5 - x) / radius
                if right * right + down * down > 1:
                    continue
                depth = places[dot, 2]
                shade = 1.0
                if solid:
                    outward = math.sqrt(1 - right * right - down * down)
                    depth -= outward * radii[dot]
                    facing = _TO_LIGHT[2] * outward + _TO_LIGHT[0] * right + _TO_LIGHT[1] * down
                    shade = _AMBIENT + (1 - _AMBIENT) * max(facing, 0.0)
                if depth <= depths[row, column]:
                    depths[row, column] = depth
                    for channel in range(3):
                        inks[row, column, channel] = int(shade * colors[dot, channel])


@kernel
def _resolve(depths: Array, inks: Array, sums: Array) -> None:
    """For each pixel the mean color and depth of its covered subpixels, and their share."""
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            covered = 0
            for row in range(_SUBPIXELS * y, _SUBPIXELS * (y + 1)):
                for column in range(_SUBPIXELS * x, _SUBPIXELS * (x + 1)):
                    if depths[row, column] < np.inf:
                        covered += 1
                        sums[y, x, 3] += depths[row, column]
                        for channel in range(3):
                            sums[y, x, channel] += inks[row, column, channel]
            for channel in range(4):
                sums[y, x, channel] /= max(covered, 1)
            sums[y, x, 4] = covered / _SUBPIXELS**2
