"""Between sRGB, in which colors are given and stored, and linear light, in which they add up."""

from __future__ import annotations

import numpy as np

from ..model.colors import read_colors
from ..model.colors import to_srgb as to_srgb
from ..model.numbers import Array

COLOR_CODE_BITS = 24

LUMINANCE = (0.2126, 0.7152, 0.0722)
"""How bright linear red, green and blue look."""


def to_linear(colors: Array) -> Array:
    """The decoding of IEC 61966-2-1."""
    return np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)


def linear_color(name: str) -> Array:
    return to_linear(read_colors(name).astype(float))


def is_dark(color: Array) -> bool:
    """Whether light ink shows better on it than dark. Any alpha is ignored."""
    return bool(color[:3].mean() <= 0.5)


def to_bytes(colors: Array) -> Array:
    """From 0 to 1 to whole numbers from 0 to 255."""
    return np.asarray(np.round(np.clip(colors, 0, 1) * 255), np.uint8)


def color_codes(colors: Array) -> Array:
    """Each color as the one integer 0xRRGGBB, which sorts much faster than a row."""
    return np.asarray(to_bytes(colors) @ np.array([1 << 16, 1 << 8, 1]))
