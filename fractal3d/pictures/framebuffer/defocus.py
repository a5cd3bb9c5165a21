"""Smoothing what is out of focus.

A few rays through the lens leave grain. A blur of a fraction of each pixel's circle of confusion
removes that, and hardly widens the circle. Sharp pixels neither give nor take.
"""

from __future__ import annotations

import numpy as np

from ...kernels.jit import kernel
from ...kernels.scalars import clamped
from ...model.numbers import Array

_WIDEST_STEP = 0.9  # of the circle's radius, at one sample for each pixel
_LONGEST_STEP = 32  # pixels
_SIDE_TAP = 0.7  # beside the middle one's 1


def smooth_defocus(light: Array, radii: Array, samples: int) -> None:
    """In place. `radii` are those of the circles of confusion."""
    widest_steps = radii * np.float32(_WIDEST_STEP / samples**0.25)
    between = np.empty_like(light)
    step = 1
    while step < min(2 * widest_steps.max(), 2 * _LONGEST_STEP):
        _blur_along(light, widest_steps, 0, step, between)
        _blur_along(between, widest_steps, step, 0, light)
        step *= 2


@kernel
def _blur_along(light: Array, widest_steps: Array, down: int, across: int, blurred: Array) -> None:
    """Three taps. What one pixel gives another it gets back, so the light is kept."""
    rows, columns = widest_steps.shape
    per_step = 2 / (down + across)
    for y in range(rows):
        above = max(y - down, 0)
        below = min(y + down, rows - 1)
        for x in range(columns):
            left = max(x - across, 0)
            right = min(x + across, columns - 1)
            before = clamped(min(widest_steps[y, x], widest_steps[above, left]) * per_step - 1)
            after = clamped(min(widest_steps[y, x], widest_steps[below, right]) * per_step - 1)
            for k in range(4):
                own = light[y, x, k]
                gain = before * (light[above, left, k] - own)
                gain += after * (light[below, right, k] - own)
                blurred[y, x, k] = own + _SIDE_TAP / (1 + 2 * _SIDE_TAP) * gain
