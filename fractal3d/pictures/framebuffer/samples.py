"""What a sample records.

Every sample finds a surface, and estimates its light without a ray. Only the secondary samples go
on to find the true light. They keep their own estimates beside it, and a pixel's light is its
estimate times the ratio of those two. So the denoiser can blur ratios and leave the detail alone.

All fields are single floats, so a pixel is the same record: the filtered mean of its samples.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.numbers import Array

PRIMARY = np.dtype(
    [
        ("emitted", np.float32, 3),  # by the surface, the haze or a sky in sight
        ("alpha", np.float32),  # how much of the backdrop is hidden
        ("direct_estimate", np.float32, 3),
        ("bounced_estimate", np.float32, 3),  # the sky's light counts as bounced
        ("solid", np.float32),  # how much of the pixel the set covers
        ("albedo", np.float32),  # the set's, as a luminance, dimmed by the haze
        ("veil", np.float32),  # the luminance of the haze in `emitted`, which is not metered
        ("surface", np.float32),  # 1 where there are a normal, an openness and a depth
        ("normal", np.float32, 3),
        ("openness", np.float32),  # 1 on an outer wall, and less in a hole
        ("depth", np.float32),  # along the camera's axis, in distances to the target
        ("floor", np.float32),  # how much of a shadow on the backdrop would show
        ("defocus", np.float32),  # the radius of the circle of confusion, in pixels
    ]
)

SECONDARY = np.dtype(
    [
        ("direct", np.float32, 3),
        ("direct_estimate", np.float32, 3),
        ("bounced", np.float32, 3),
        ("bounced_estimate", np.float32, 3),
        ("square", np.float32),  # of the bounced luminance, over its estimate
        ("rarity", np.float32),  # of a pixel: one over the number of samples in its filter
        ("floor_light", np.float32),
        ("unshadowed_floor_light", np.float32),
        ("glow", np.float32, 3),
        ("unshadowed_glow", np.float32, 3),
    ]
)


class Records(NamedTuple):
    """Two arrays of one shape."""

    primary: Array
    secondary: Array

    @classmethod
    def zeros(cls, *shape: int) -> Records:
        return cls(np.zeros(shape, PRIMARY), np.zeros(shape, SECONDARY))

    def cleared(self, rows: int, columns: int, *, with_secondary: bool = True) -> Records:
        """The start of flat records in that shape, filled with zeros."""
        primary, secondary = (flat[: rows * columns].reshape(rows, columns) for flat in self)
        primary.view(np.uint8).fill(0)
        if with_secondary:
            secondary.view(np.uint8).fill(0)
        return Records(primary, secondary)


def floats(records: Array) -> Array:
    """The same memory, with the fields of each row one after the other."""
    return records.view(np.float32)
