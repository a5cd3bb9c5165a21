"""Small functions of one or two numbers for kernels, some of them quicker than the library's."""

from __future__ import annotations

import math

import numpy as np

from .jit import helper

# Hastings's polynomial for the arc tangent on [0, 1], good to 1e-5 (Abramowitz and Stegun, 4.4.47).
_ARC_TANGENT = (0.9998660, -0.3302995, 0.1801410, -0.0851330, 0.0208351)


@helper
def fraction(value: float) -> float:
    return float(value - np.floor(value))


@helper
def clamped(value: float) -> float:
    return min(max(value, 0.0), 1.0)


@helper
def smoothstep(value: float) -> float:
    value = clamped(value)
    return value * value * (3 - 2 * value)


@helper
def _sine(turns: float) -> float:
    """A parabola through the sine's zeros and peaks, and a second one to correct it."""
    x = 1 - 2 * fraction(turns)
    y = 4 * x * (1 - abs(x))
    return y * (0.775 + 0.225 * abs(y))


@helper
def on_circle(turns: float) -> tuple[float, float]:
    """The cosine and the sine to three digits, which is enough to scatter rays."""
    return _sine(turns + 0.25), _sine(turns)


@helper
def angle_of(x: float, y: float) -> float:
    """atan2(y, x) to five digits."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    square = ratio * ratio
    c1, c3, c5, c7, c9 = _ARC_TANGENT
    angle = ratio * (c1 + square * (c3 + square * (c5 + square * (c7 + square * c9))))
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    return math.copysign(angle, y)
