"""Laying ink and text over finished pixels."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.numbers import Array

_LEAST_ALPHA = 1e-6  # that may be divided by


def caption_font(size: float) -> Any:
    """Pillow's own, so that a caption is the same on every machine. It has little but ASCII."""
    from PIL import ImageFont

    return ImageFont.load_default(size)


def lay_over(image: Array, colors: Array, opacities: Array) -> None:
    """Porter and Duff's "over", in place, on uint8 pixels with or without straight alpha.

    `colors` run to 255, and are one for all pixels or one for each. `opacities` run to 1.
    """
    upper: Array = np.asarray(opacities, np.float32)[..., None]
    if image.shape[2] == 4:
        alpha = upper + (1 - upper) * (image[..., 3:] / np.float32(255))
        image[..., 3:] = 255 * alpha + 0.5
        upper = upper / np.maximum(alpha, _LEAST_ALPHA)
    lower = image[..., :3].astype(np.float32)
    image[..., :3] = lower + upper * (np.asarray(colors, np.float32) - lower) + 0.5


def box_coverage(low: Array, high: Array, width: int, height: int) -> Array:
    """(height, width): how much of each pixel lies in a box, whose corners are (x, y) in pixels."""
    across, down = (
        np.clip(np.minimum(starts + 1, high[axis]) - np.maximum(starts, low[axis]), 0, 1)
        for axis, starts in enumerate((np.arange(width), np.arange(height)))
    )
    return np.outer(down.astype(np.float32), across.astype(np.float32))
