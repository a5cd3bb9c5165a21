"""From linear light to pixels: exposure, bloom, the tone curve, the backdrop and sRGB."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...coloring.srgb import to_srgb
from ...kernels.jit import helper, kernel, single, unsigned
from ...kernels.scalars import fraction
from ...kernels.threads import in_threads
from ...kernels.vectors import Vector, added, largest, loaded, moved, scaled
from ...model.numbers import Array
from .backdrop import Backdrop
from .bloom import bloom_of
from .resolve import Metering

_STRIP_PIXELS = 60_000

# Metering
_USUAL_INCIDENT = 0.62  # the mean radiance of white in a picture that needs no correction
_ADAPTATION = 0.7  # 1 would make night as bright as day
_MOST_LEFT = (-0.5, 1.3)  # the stops by which that leaves a picture too bright, or too dark
_MOST_STOPS = 7.0  # past which a picture is left black
_UNSURE_COVER = 0.001  # of the picture: less of the set than this says little about its light

# The tone curve
_VEIL = 0.025  # the white that a gloss lays over a color is taken off again, up to this much
_MOST_UNVEILED = 0.6  # of that white
_TOE = 0.06  # darker light than this loses up to _TOE_DEPTH of itself
_TOE_DEPTH = 0.3
_SHOULDER = 0.55  # up to here the curve is straight
_BLEACHING = 0.22  # how soon what is brighter than white turns white

_SLIGHT_ALPHA = 0.4  # of 255
_DITHER = 0.9  # in steps of a byte; less than 1, so that a plain color stays as it is
_ENCODING_STEPS = 4096  # of the root of linear light
_NO_BLOOM = np.zeros((0, 0, 3), np.float32)


class Development(NamedTuple):
    exposure: float  # a factor
    bloom: float
    backdrop: Backdrop | None  # None is transparent
    sharpening: float  # the pixel filter's


def metered_exposure(metering: Metering, pixels: int) -> float:
    """From the light that falls on the set, so that a dark set stays dark.

    It is a mean over all of the picture, and so changes smoothly through a film.
    """
    if metering.incident <= 0:
        return 1.0
    lacking = math.log2(_USUAL_INCIDENT * metering.cover / metering.incident)
    left = min(max((1 - _ADAPTATION) * lacking, _MOST_LEFT[0]), _MOST_LEFT[1])
    certainty = metering.cover / (metering.cover + _UNSURE_COVER * pixels)
    return float(2 ** min(certainty * (lacking - left), _MOST_STOPS))


def developed(light: Array, development: Development, threads: int) -> Array:
    """(height, width, 3) uint8, or with straight alpha where there is no backdrop."""
    height, width, _ = light.shape
    exposure, amount, backdrop, sharpening = development
    bloom = bloom_of(light, exposure, amount) if amount else _NO_BLOOM
    image = np.empty((height, width, 4 if backdrop is None else 3), np.uint8)
    is_smooth = amount > 0 or not (backdrop is None or backdrop.is_plain)
    strip_height = max(_STRIP_PIXELS // width, 16)

    def develop_strip(top: int) -> None:
        bottom = min(top + strip_height, height)
        rows = range(max(top - 1, 0), min(bottom + 1, height))
        behind = (backdrop or Backdrop(np.zeros((1, 3)))).light(rows, height, width)
        levels = np.empty((len(rows), width, 4), np.float32)
        _encode(light, rows.start, exposure, bloom, behind, backdrop is None, _encoding(), levels)
        own = levels[top - rows.start : bottom - rows.start]
        if sharpening:
            gains = np.empty_like(own)
            _find_sharpening(_flat(levels), top - rows.start, sharpening, _flat(gains))
            _sharpen(own, gains)
        _quantize(own, top, _DITHER if is_smooth else 0.0, image)

    for _ in in_threads(develop_strip, range(0, height, strip_height), threads):
        pass
    return image


def over_backdrop(light: Array, backdrop: Backdrop | None) -> Array:
    """(height, width, 3): the radiance, with the backdrop's color where that shows."""
    height, width, _ = light.shape
    if backdrop is None:
        return np.ascontiguousarray(light[..., :3])
    radiance: Array = (1 - light[..., 3:]) * backdrop.light(range(height), height, width)
    radiance += light[..., :3]
    return radiance


def _flat(image: Array) -> Array:
    return image.reshape(len(image), -1)


@cache
def _encoding() -> Array:
    """The sRGB level, from 0 to 255, of each step."""
    return np.asarray(255 * to_srgb(np.linspace(0, 1, _ENCODING_STEPS) ** 2), np.float32)


@helper
def toned(color: Vector) -> Vector:
    """A filmic curve on the largest channel. The others follow it, which keeps the hue."""
    gray = min(color[0], color[1], color[2])
    veil = _VEIL * gray / (gray + _VEIL / _MOST_UNVEILED)
    color = (color[0] - veil, color[1] - veil, color[2] - veil)
    peak = largest(color)
    gain = 1 - _TOE_DEPTH * _TOE / (peak + _TOE)
    peak *= gain
    if peak <= _SHOULDER:
        return scaled(color, gain)
    room = 1 - _SHOULDER
    limited = 1 - room * room / (peak - _SHOULDER + room)
    # Whitening the roots, as sRGB nearly is, keeps orange from turning pink.
    kept = 1 / (1 + _BLEACHING * (peak - limited))
    share = gain / peak
    red = 1 - kept * (1 - math.sqrt(color[0] * share))
    green = 1 - kept * (1 - math.sqrt(color[1] * share))
    blue = 1 - kept * (1 - math.sqrt(color[2] * share))
    return limited * red * red, limited * green * green, limited * blue * blue


@kernel
def _encode(
    light: Array,
    top: int,
    exposure: float,
    bloom: Array,
    behind: Array,
    is_transparent: bool,
    encoding: Array,
    levels: Array,
) -> None:
    """To sRGB levels and alpha, from 0 to 255. Transparent levels are multiplied by alpha."""
    height, width, _ = light.shape
    for row in range(len(levels)):
        backdrops = behind[min(row, len(behind) - 1)]
        for x in range(width):
            pixel = light[top + row, x]
            alpha = np.float64(pixel[3])
            color = scaled(loaded(pixel), exposure)
            if len(bloom):
                color = added(
                    color, _stretched(bloom, (top + row + 0.5) / height, (x + 0.5) / width)
                )
            color = toned(color)
            levels[row, x, 3] = 255 * alpha
            if is_transparent:
                for k in range(3):
                    levels[row, x, k] = alpha * _level(encoding, color[k] / max(alpha, 1e-9))
                continue
            backdrop = loaded(backdrops[min(x, len(backdrops) - 1)])
            for k in range(3):
                levels[row, x, k] = _level(encoding, _blended(color[k], alpha, backdrop[k]))


@helper
def _blended(value: float, alpha: float, backdrop: float) -> float:
    """Something dark over a light backdrop is blended by its root, about as it looks.

    In linear light the backdrop would drown its hue: fine navy lace on white would be gray.
    """
    linear = value + (1 - alpha) * backdrop
    if alpha <= 0 or alpha >= 1:
        return linear
    return linear - (1 - alpha) * max(math.sqrt(alpha * backdrop) - math.sqrt(value), 0.0) ** 2


@helper
def _level(encoding: Array, value: float) -> float:
    root = math.sqrt(single(value if value < 1 else 1.0))
    return float(encoding[unsigned(int(root * single(_ENCODING_STEPS - 1) + single(0.5)))])


@helper
def _stretched(image: Array, down: float, across: float) -> Vector:
    """Bilinear."""
    rows, columns, _ = image.shape
    y = min(max(down * rows - 0.5, 0.0), rows - 1.0)
    x = min(max(across * columns - 0.5, 0.0), columns - 1.0)
    color = (0.0, 0.0, 0.0)
    for row, of_row in ((int(y), 1 - fraction(y)), (min(int(y) + 1, rows - 1), fraction(y))):
        left = loaded(image[unsigned(row), unsigned(int(x))])
        right = loaded(image[unsigned(row), unsigned(min(int(x) + 1, columns - 1))])
        color = moved(moved(color, left, of_row * (1 - fraction(x))), right, of_row * fraction(x))
    return color


@kernel
def _find_sharpening(levels: Array, first: int, amount: float, gains: Array) -> None:
    """The negative Laplacian, of the rows from `first` on. Rows are flat, with 4 to a pixel."""
    weight = single(amount)
    for row in range(len(gains)):
        own = levels[first + row]
        above = levels[max(first + row - 1, 0)]
        below = levels[min(first + row + 1, len(levels) - 1)]
        result = gains[row]
        for k in range(len(own)):
            result[k] = weight * (own[k] - above[k] + own[k] - below[k])
        following = own[4:]
        for k in range(len(following)):
            result[k] += weight * (own[k] - following[k])
        result = result[4:]
        for k in range(len(following)):
            result[k] += weight * (following[k] - own[k])


@kernel
def _sharpen(levels: Array, gains: Array) -> None:
    """Only as far as alpha stays in range. So an outline has no halo, and lace keeps its color."""
    for row in range(len(levels)):
        for x in range(levels.shape[1]):
            alpha = levels[row, x, 3] + gains[row, x, 3]
            excess = max(alpha - single(255), -alpha, single(0))
            share = single(1) - excess / (abs(gains[row, x, 3]) + single(_SLIGHT_ALPHA))
            for k in range(4):
                levels[row, x, k] += share * gains[row, x, k]


@kernel
def _quantize(levels: Array, top: int, dither: float, image: Array) -> None:
    """Dither keeps gradients and glows from showing bands."""
    for row in range(len(levels)):
        for x in range(levels.shape[1]):
            noise = fraction(x * 0.7548776662466927 + (top + row) * 0.5698402909980532)
            offset = single(0.5 + dither * (noise - 0.5))
            scale = single(1)
            if image.shape[2] == 4:
                alpha = levels[row, x, 3]
                scale = single(255) / max(alpha, single(1e-3))
                image[top + row, x, 3] = int(min(max(alpha + 0.5, 0.0), 255.0))
            for k in range(3):
                level = levels[row, x, k] * scale + offset
                image[top + row, x, k] = int(min(max(level, single(0)), single(255)))
