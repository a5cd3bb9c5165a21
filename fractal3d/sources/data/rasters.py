"""The set in a picture, a stack or an array: its threshold, its side of that, and its crop."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import FractalError, warn
from ...model.numbers import Array
from ..readers.images import GRAY_SPREAD, MOST_LABELS, Pixels
from .background import is_a_sieve, is_background, rim
from .lighting import seems_a_shadow, uneven_light
from .panels import inside_of_frame
from .records import Raster, Reading

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # of Rec. 601
_WHITE = 255
_LOOKED_AT = 1 << 20  # pixels, for statistics
_BINS = 256
_COLOR_STEP = 16  # colors within a step count as one, in the search for the commonest
_WHOLE_RIM = 0.9
_TOUCHING_THE_FRAME = 0.1  # of the pixels just inside it
_PLAIN_SHARE = 0.5  # of a background's pixels: if so many are equal, the picture is a drawing
_FAINTEST_INK = 0.25  # of the contrast, in a drawing. JPEG's ringing stays below it


class _Selection(NamedTuple):
    kept: Array
    description: str
    others: str  # of what is not kept
    masses: Array | None = None


def raster_of(pixels: Pixels, reading: Reading, *, is_image: bool) -> Raster:
    """`is_image` if the values are known to be brightnesses, as a file's or an RGB array's are."""
    if reading.threshold is not None:
        _check_threshold(pixels, reading.threshold)
    elif is_image or pixels.values.dtype == np.uint8:
        pixels = _evenly_lit(pixels)
    selection, framing = _within_any_frame(pixels, reading, is_image)
    kept, description, others, masses = selection
    if is_image and reading.threshold is None and not framing:
        _warn_of_a_shadow(pixels, kept)
    if reading.invert:
        kept = ~kept
        description, others = others, description
        masses = None
    unit = {1: "cells", 2: "pixels"}.get(kept.ndim, "voxels")
    if not kept.any():
        raise FractalError(
            f"there is nothing to measure: all {unit} are {others}. "
            "Give another --threshold, or --invert."
        )
    size = "x".join(map(str, kept.shape[::-1] if is_image else kept.shape))
    note = (
        f"read as a picture of {size} {unit}, and not as a generator. Its set is the "
        f"{100 * kept.mean():.3g}% that are {description}; --invert takes the rest"
    )
    box = _box_around(kept)
    cropped = np.ascontiguousarray(kept[box])
    return Raster(
        cropped, unit, None if masses is None else masses[box], (*pixels.notes, *framing, note)
    )


def _check_threshold(pixels: Pixels, threshold: float) -> None:
    low = float(pixels.values.min())
    high = float(pixels.values.max())
    if threshold >= high or (threshold < low and threshold != 0):
        raise FractalError(
            f"threshold: {threshold:g} parts nothing: the values run from {low:g} to {high:g}."
        )


def _evenly_lit(pixels: Pixels) -> Pixels:
    """Else a threshold would part light from shade, and not ink from paper."""
    values = pixels.values
    if values.ndim - pixels.has_channels != 2 or values.dtype == bool:
        return pixels
    channels = np.atleast_3d(values)
    is_opaque = channels.shape[-1] < 4 or channels[..., 3].min() >= _full_brightness(values) / 2
    if not is_opaque or not np.isfinite(values).all():
        return pixels
    colors = channels[..., :3]
    light = uneven_light(colors @ _LUMA if pixels.has_channels else values)
    if light is None:
        return pixels
    even = np.minimum(colors / light[..., None], colors.max()).astype(values.dtype)
    note = (
        f"evened out the light, which falls to {100 * light.min():.0f}% on the paper; "
        "--threshold takes the picture as it is"
    )
    return pixels._replace(
        values=even if pixels.has_channels else even[..., 0], notes=[*pixels.notes, note]
    )


def _warn_of_a_shadow(pixels: Pixels, kept: Array) -> None:
    if kept.ndim != 2:
        return
    gray = pixels.values[..., :3] @ _LUMA if pixels.has_channels else pixels.values
    if seems_a_shadow(gray, kept):
        warn(
            "the picture seems to be parted at a shadow, and not at the ink. Give a --threshold "
            "between the gray of the ink and that of the shadow, or light the paper evenly."
        )


def _within_any_frame(
    pixels: Pixels, reading: Reading, is_image: bool
) -> tuple[_Selection, list[str]]:
    """A carpet has a frame too. But it goes on inside that, thin and full of holes."""
    whole = _selection(pixels, reading, is_image)
    is_flat_picture = whole.kept.ndim == 2 and (is_image or pixels.values.dtype == np.uint8)
    if not is_flat_picture or reading.swap or not whole.kept.any() or whole.kept.all():
        return whole, []
    window = inside_of_frame(whole.kept)
    if window is None or _contrast(pixels.values[window]) < _contrast(pixels.values) / 2:
        return whole, []
    before = whole.kept[window]
    if rim(before, 2).mean() > _TOUCHING_THE_FRAME and is_a_sieve(before):
        return whole, []
    inner, _ = _within_any_frame(pixels._replace(values=pixels.values[window]), reading, is_image)
    if not inner.kept.any():
        return whole, []
    return inner, ["set aside a rectangular frame or edge, and all outside it"]


def _contrast(values: Array) -> float:
    """The widest range of any channel but alpha."""
    channels = np.atleast_3d(values)[..., :3]
    return float(np.max(channels.max(axis=(0, 1)).astype(float) - channels.min(axis=(0, 1))))


def _box_around(kept: Array) -> tuple[slice, ...]:
    box = []
    for axis in range(kept.ndim):
        others = tuple(other for other in range(kept.ndim) if other != axis)
        filled = np.flatnonzero(kept.any(axis=others))
        box.append(slice(filled[0], filled[-1] + 1))
    return tuple(box)


def _selection(pixels: Pixels, reading: Reading, is_image: bool) -> _Selection:
    values = pixels.values
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise FractalError("the picture holds values that are no finite numbers.")
    if pixels.has_channels:
        return _of_colors(values, reading)
    if reading.threshold is None and not _is_gray_picture(values, is_image):
        is_measure = values.dtype != bool and values.min() >= 0
        nonzero = _Selection(values != 0, "not 0", "0", values if is_measure else None)
        return _swapped(nonzero) if reading.swap else nonzero
    return _of_gray(values.astype(np.uint8) if values.dtype == bool else values, reading, is_image)


def _swapped(selection: _Selection) -> _Selection:
    return _Selection(~selection.kept, selection.others, selection.description)


def _is_gray_picture(values: Array, is_image: bool) -> bool:
    """If not, it is a mask or has weights, and its set is what is not 0."""
    if values.dtype.kind != "f" and values.min() == 0 and 0 < values.max() <= MOST_LABELS:
        return False
    if is_image:
        return True
    if values.dtype == bool or values.ndim == 1 or values.min() == values.max():
        return False
    if values.dtype in (np.uint8, np.uint16, np.int16):
        return True
    if values.min() < 0 and np.all(values != 0):  # noise about 0, or spins
        return True
    bright = values > _otsu_threshold(values)
    return bool(rim(bright, bright.ndim).mean() > _WHOLE_RIM and is_background(bright, True))


def _of_colors(colors: Array, reading: Reading) -> _Selection:
    full = _full_brightness(colors)
    rgb = colors[..., :3]
    if colors.shape[-1] == 4 and colors[..., 3].min() < full / 2:
        if reading.threshold is not None:  # as it would look on white
            shown = full - (full - rgb @ _LUMA) * (colors[..., 3] / full)
            return _of_gray(shown, reading, is_image=True)
        opaque = _Selection(colors[..., 3] > _FAINTEST_INK * full, "opaque", "transparent")
        return _swapped(opaque) if reading.swap else opaque
    some = _some(rgb, channels=True).astype(float) * (_WHITE / full)
    if np.ptp(some, axis=1).max() < GRAY_SPREAD:
        return _selection(Pixels(rgb[..., 1], False, []), reading, is_image=True)
    paper = None if reading.threshold is not None or reading.swap else _plain_color(rgb, full)
    if paper is None:
        return _of_gray(rgb @ _LUMA, reading, is_image=True)
    contrast = np.zeros(rgb.shape[:-1], np.float32)
    for channel, level in enumerate(paper):
        np.maximum(contrast, np.abs(rgb[..., channel] - level), out=contrast)
    name = "#" + bytes(np.round(paper * _WHITE / full).astype(np.uint8)).hex()
    ink = _Selection(contrast > _otsu_threshold(contrast) / 2, f"not {name}", name)
    return ink if is_background(~ink.kept, True) else _swapped(ink)


def _full_brightness(colors: Array) -> float:
    highest = float(colors.max())
    return next((full for full in (1, _WHITE, 65535) if highest <= full), highest)


def _some(values: Array, *, channels: bool = False) -> Array:
    """Evenly spread pixels, in a row."""
    axes = values.ndim - channels
    stride = 1 + int((np.prod(values.shape[:axes]) / _LOOKED_AT) ** (1 / axes))
    return values[(slice(None, None, stride),) * axes].reshape(-1, *values.shape[axes:])


def _plain_color(rgb: Array, full: float) -> Array | None:
    """The color of the whole rim or, failing that, of a large part of the picture."""
    some = _some(rgb, channels=True)
    for colors, least_share in ((rim(rgb, rgb.ndim - 1), _WHOLE_RIM), (some, _FAINTEST_INK)):
        steps = (np.clip(colors, 0, full) * (_WHITE / full) // _COLOR_STEP).astype(int)
        keys = np.ravel_multi_index(tuple(steps.T), (_BINS // _COLOR_STEP,) * 3)
        is_commonest = keys == np.bincount(keys).argmax()
        if is_commonest.mean() >= least_share:
            return np.asarray(np.median(colors[is_commonest], axis=0), np.float32)
    return None


def _of_gray(gray: Array, reading: Reading, is_image: bool) -> _Selection:
    if gray.min() == gray.max() and reading.threshold is None:
        is_black = is_image and gray.max() < _WHITE / 2
        whole = _Selection(np.full(gray.shape, is_black), "dark", "light")
        return _swapped(whole) if reading.swap else whole
    threshold = _otsu_threshold(gray) if reading.threshold is None else reading.threshold
    is_light = gray > threshold
    # A generator keeps a flat image's dark pixels, and the light ones of a stack or an array.
    usually_dark = is_image and gray.ndim == 2
    if reading.swap:
        takes_dark = not usually_dark
    elif is_light.all() or not is_light.any():
        takes_dark = usually_dark
    else:
        takes_dark = is_background(is_light, usually_dark)
    if reading.threshold is None:
        threshold = _toward_plain_background(gray, threshold, takes_dark)
    level = f"{threshold:.4g}" if gray.dtype.kind == "f" else math.floor(threshold)
    light = _Selection(gray > threshold, f"light (above {level})", f"dark (up to {level})")
    return _swapped(light) if takes_dark else light


def _toward_plain_background(gray: Array, threshold: float, takes_dark: bool) -> float:
    """In a drawing, the faint pixels of thin lines and dust belong to the set."""
    some = _some(gray)
    background = some[(some > threshold) == takes_dark]
    if not len(background):
        return threshold
    level = float(np.median(background))
    if np.mean(background == level) < _PLAIN_SHARE:
        return threshold
    ink = float(gray.min() if takes_dark else gray.max())
    nearer = level + _FAINTEST_INK * (ink - level)
    return max(threshold, nearer) if takes_dark else min(threshold, nearer)


def _otsu_threshold(values: Array) -> float:
    """The level that parts the values with the greatest variance between the parts (Otsu 1979)."""
    ends = (float(values.min()), float(values.max()))
    counts, edges = np.histogram(np.append(_some(values), ends), _BINS, ends)
    below = np.cumsum(counts)[:-1]
    sums = np.cumsum(counts * np.arange(_BINS, dtype=float))
    total = counts.sum()
    between = (sums[-1] * below / total - sums[:-1]) ** 2 / np.maximum(below * (total - below), 1)
    best = np.flatnonzero(between >= between.max())
    return float(edges[1 + best[len(best) // 2]])
