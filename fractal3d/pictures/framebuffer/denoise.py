"""An edge-avoiding à-trous filter (Dammertz and others, 2010), steered by variance as SVGF is.

It blurs only ratios: of the light that was found to a smooth estimate that holds the albedo and all
detail. Pixels mix as far as their normals, depths and holes are alike, and as far as noise explains
their difference. Nothing is carried over from other frames, and no weight has a threshold, so a
frame changes as smoothly as its samples do.

A ratio is a few planes: its numerators, and last the weight by which they are to be divided.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...coloring.kernels import luminance
from ...kernels.jit import helper, kernel, single
from ...kernels.threads import Tile
from ...kernels.vectors import loaded
from ...model.numbers import Array
from .samples import Records

_STEPS = (1, 2, 4, 8)  # in pixels, between the taps of each pass
REACH = sum(_STEPS) + 2  # with the passes that estimate the variance

# The differences at which two pixels count for each other about a third as much as equal ones
_TOLERANCES = (0.42, 0.13)  # of the normal and of the openness
_ROUGH_TOLERANCES = (0.68, 0.4)  # with few samples, where stricter ones would leave shimmer
_DEPTH_TOLERANCE = 6.0  # in widths of a pixel, for each pixel of the step
_NOISE_TOLERANCE = 3.0  # in standard deviations
_SHADOW_TOLERANCE = 2.0
_GLOW_DEPTH_TOLERANCE = 0.25  # of the depth

_VARIANCE_LEFT = 0.1  # by each pass
_ROUGH_VARIANCE_LEFT = 0.3  # the same with few samples, where blotches are worse than blur
_SIDE_TAP = 0.7  # beside the middle one's 1
_DIAGONAL_TAP = _SIDE_TAP**2
_FAR_DEPTH = 30.0  # of a pixel that shows no surface
_FAINT_CHANNEL = 1e-3  # of the luminance: a channel fainter than this takes the luminance's ratio
_TINY = 1e-12
_NONE = np.zeros((0, 0, 0), np.float32)


class Denoising(NamedTuple):
    """How many passes each ratio gets."""

    bounced: int
    direct: int
    floor: int
    glow: int
    is_rough: bool  # so few samples that the first pass goes by the geometry alone
    pixel: float  # the width of one, in depths


class Ratios(NamedTuple):
    """Each is (planes, rows, columns), or empty if it was not filtered."""

    bounced: Array
    direct: Array
    floor: Array
    glow: Array
    top: int  # of the window in those
    left: int


class _Planes(NamedTuple):
    guides: Array  # the normal, the openness and the depth's logarithm
    bounced: Array  # with the squares in front
    direct: Array
    floor: Array
    glow: Array


def denoised(pixels: Records, window: Tile, denoising: Denoising) -> Ratios:
    """The ratios around a window of the pixels. They are right if REACH more lie around it."""
    rows, columns = pixels.primary.shape
    around = window.grown(REACH).within(columns, rows)

    def new_planes(count: int, passes: int = 1) -> Array:
        return np.empty((count, around.height, around.width), np.float32) if passes else _NONE

    planes = _Planes(
        guides=new_planes(5),
        bounced=new_planes(5),
        direct=new_planes(4, denoising.direct),
        floor=new_planes(2, denoising.floor),
        glow=new_planes(4, denoising.glow),
    )
    _gather(pixels, around, planes)
    depths = planes.guides[4:]
    np.log(depths, out=depths)
    rarity = pixels.secondary[around.slices]["rarity"]
    direct = _direct(planes, rarity, denoising)
    floor = planes.floor
    for step in _STEPS[: denoising.floor]:
        floor = _blurred(floor, step, _NONE, ())
    glow = planes.glow
    for step in _STEPS[: denoising.glow]:
        glow = _blurred(glow, step, depths, (1 / _GLOW_DEPTH_TOLERANCE,))
    bounced = _bounced(planes, rarity, denoising)
    return Ratios(bounced, direct, floor, glow, window.top - around.top, window.left - around.left)


def _sharpness(step: int, denoising: Denoising) -> tuple[float, ...]:
    """One over the tolerance of each guide."""
    depth = _DEPTH_TOLERANCE * step * denoising.pixel
    normal, openness = _ROUGH_TOLERANCES if denoising.is_rough else _TOLERANCES
    return (*3 * [1 / normal], 1 / openness, 1 / depth)


def _direct(planes: _Planes, rarity: Array, denoising: Denoising) -> Array:
    """A shadow ray is blocked or not, so the variance follows from the share that gets through."""
    ratio = planes.direct
    noise = np.empty((2, *rarity.shape), np.float32)
    for step in _STEPS[: denoising.direct]:
        sharpness = _sharpness(step, denoising)
        if step == 1 and denoising.is_rough:
            ratio = _blurred(ratio, step, planes.guides, sharpness)
            continue
        _measure_brightness(ratio, noise[0])
        variance = np.maximum(noise[0] * (1 - noise[0]), 0) * rarity / step**2
        noise[1] = _SHADOW_TOLERANCE**2 * variance + _TINY
        ratio = _blurred(ratio, step, planes.guides, sharpness, noise)
    return ratio


def _bounced(planes: _Planes, rarity: Array, denoising: Denoising) -> Array:
    ratio = planes.bounced[1:]
    if not ratio[-1].any():
        return ratio
    moments = _blurred(planes.bounced, 1, planes.guides, _sharpness(1, denoising))
    noise = np.empty((2, *rarity.shape), np.float32)  # a brightness, and how far it may be off
    variance = _variance(moments, noise[0])
    # Around a rare bright path all pixels must know that they are noisy, or a dot or a ring stays.
    if denoising.is_rough:
        wider = _blurred(moments, 2, planes.guides, _sharpness(2, denoising))
        np.maximum(variance, _variance(wider, noise[0]), out=variance)
    else:
        np.maximum(variance, _variance(planes.bounced, noise[0]), out=variance)
    noise[1] = _NOISE_TOLERANCE**2 * variance * rarity + _TINY
    for step in _STEPS[: denoising.bounced]:
        if step == 1 and denoising.is_rough:
            ratio = moments[1:]
        else:
            _measure_brightness(ratio, noise[0])
            ratio = _blurred(ratio, step, planes.guides, _sharpness(step, denoising), noise)
        noise[1] *= _ROUGH_VARIANCE_LEFT if denoising.is_rough else _VARIANCE_LEFT
    return ratio


def _variance(moments: Array, room: Array) -> Array:
    """Of one sample's brightness."""
    _measure_brightness(moments[1:], room)
    return np.asarray(np.maximum(moments[0] / (moments[-1] + _TINY) - room**2, 0))


def _blurred(
    planes: Array, step: int, guides: Array, sharpness: tuple[float, ...], noise: Array = _NONE
) -> Array:
    blurred = np.empty_like(planes)
    weights = np.empty(planes.shape[2], np.float32)
    _blur(planes, step, guides, np.array(sharpness, np.float32), noise, weights, blurred)
    return blurred


@kernel
def _gather(pixels: Records, around: Tile, planes: _Planes) -> None:
    for y in range(around.height):
        primaries = pixels.primary[around.top + y, around.left :]
        secondaries = pixels.secondary[around.top + y, around.left :]
        for x in range(around.width):
            primary = primaries[x]
            secondary = secondaries[x]
            each = 1 / (primary.surface + _TINY)
            for k in range(3):
                planes.guides[k, y, x] = primary.normal[k] * each
            planes.guides[3, y, x] = primary.openness * each
            planes.guides[4, y, x] = (abs(primary.depth) + _FAR_DEPTH * _TINY) * each
            planes.bounced[0, y, x] = secondary.square
            _write_ratio(secondary.bounced, secondary.bounced_estimate, planes.bounced[1:], y, x)
            if planes.direct.size:
                _write_ratio(secondary.direct, secondary.direct_estimate, planes.direct, y, x)
            if planes.glow.size:
                _write_ratio(secondary.glow, secondary.unshadowed_glow, planes.glow, y, x)
            if planes.floor.size:
                planes.floor[0, y, x] = secondary.floor_light
                planes.floor[1, y, x] = secondary.unshadowed_floor_light


@helper
def _write_ratio(found: Any, estimate: Any, planes: Array, y: int, x: int) -> None:
    weight = luminance(loaded(estimate))
    above = _FAINT_CHANNEL * luminance(loaded(found))
    below = _FAINT_CHANNEL * weight + 1e-30
    for k in range(3):
        planes[k, y, x] = weight * (found[k] + above) / (estimate[k] + below)
    planes[3, y, x] = weight


@kernel
def _measure_brightness(ratio: Array, brightness: Array) -> None:
    for y in range(len(brightness)):
        for x in range(brightness.shape[1]):
            color = (ratio[0, y, x], ratio[1, y, x], ratio[2, y, x])
            brightness[y, x] = single(luminance(color)) / (ratio[3, y, x] + single(_TINY))


@kernel
def _blur(
    planes: Array,
    step: int,
    guides: Array,
    sharpness: Array,
    noise: Array,
    weights: Array,
    blurred: Array,
) -> None:
    """One pass of 3 by 3 taps. Each tap goes along a whole row, in loops that vectorize."""
    count, rows, columns = planes.shape
    for y in range(rows):
        for k in range(count):
            _copy(planes[k, y], blurred[k, y])
        for other in range(y - step, y + step + 1, step):
            for shift in range(-step, step + 1, step):
                if not 0 <= other < rows or (other == y and shift == 0) or abs(shift) >= columns:
                    continue
                here = max(-shift, 0)
                there = max(shift, 0)
                row = weights[: columns - abs(shift)]
                row[:] = 0
                for k in range(len(guides)):
                    _add_distance(guides[k, y, here:], guides[k, other, there:], sharpness[k], row)
                if len(noise):
                    _add_surprise(
                        noise[0, y, here:],
                        noise[0, other, there:],
                        noise[1, y, here:],
                        noise[1, other, there:],
                        row,
                    )
                is_diagonal = other != y and shift != 0
                _weigh(row, single(_DIAGONAL_TAP if is_diagonal else _SIDE_TAP))
                for k in range(count):
                    _add_weighted(planes[k, other, there:], row, blurred[k, y, here:])


@helper
def _copy(source: Array, target: Array) -> None:
    for x in range(len(source)):
        target[x] = source[x]


@helper
def _add_distance(here: Array, there: Array, sharpness: float, squares: Array) -> None:
    for x in range(len(squares)):
        distance = (here[x] - there[x]) * sharpness
        squares[x] += distance * distance


@helper
def _add_surprise(
    here: Array, there: Array, variance_here: Array, variance_there: Array, squares: Array
) -> None:
    for x in range(len(squares)):
        distance = here[x] - there[x]
        squares[x] += distance * distance / (variance_here[x] + variance_there[x])


@helper
def _weigh(squares: Array, tap: float) -> None:
    """In place: a bell that is close to exp(-x), and is 0 from 4 on."""
    for x in range(len(squares)):
        bell = max(single(1) - single(0.25) * squares[x], single(0))
        squares[x] = tap * (bell * bell) * (bell * bell)


@helper
def _add_weighted(values: Array, weights: Array, sums: Array) -> None:
    for x in range(len(weights)):
        sums[x] += weights[x] * values[x]
