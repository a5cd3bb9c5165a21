"""What shows behind the set: a color or a gradient, exactly as it is stated, under no light."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...coloring.srgb import to_linear
from ...model.numbers import Array

_STOPS = 1024


class Backdrop(NamedTuple):
    ramp: Array  # (stops, 3) in sRGB: from the top down, or from the middle to the corners
    is_radial: bool = False

    @property
    def is_plain(self) -> bool:
        return not np.ptp(self.ramp, axis=0).any()

    def light(self, rows: range, height: int, width: int) -> Array:
        """Linear float32, which broadcasts to (len(rows), width, 3)."""
        if self.is_plain:
            return to_linear(self.ramp[:1, None]).astype(np.float32)
        down = (np.array(rows)[:, None] + 0.5) / height
        shades = down
        if self.is_radial:
            across = (np.arange(width, dtype=np.float32) + 0.5) / width
            shades = np.sqrt(2 * ((across - 0.5) ** 2 + (down.astype(np.float32) - 0.5) ** 2))
            shades = shades * shades * (3 - 2 * shades)  # so that the middle has no point
        known = np.linspace(0, 1, len(self.ramp))
        fine = [np.interp(np.linspace(0, 1, _STOPS), known, channel) for channel in self.ramp.T]
        colors = to_linear(np.column_stack(fine)).astype(np.float32)
        return np.asarray(colors.take((shades * (_STOPS - 1) + 0.5).astype(np.int32), axis=0))
