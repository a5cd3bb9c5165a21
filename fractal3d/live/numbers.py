"""Arrays as the lists of a description."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.numbers import Array

Json = dict[str, Any]

_ROUGH_DIGITS = 4


def in_space(points: Array) -> Array:
    """Points (..., d) with zeros on the axes that they lack."""
    widths = [(0, 0)] * (points.ndim - 1) + [(0, 3 - points.shape[-1])]
    return np.pad(points, widths)


def map_rows(maps: Array) -> Any:
    """Maps (..., d, d + 1) as lists of 12 numbers, with zeros on the axes that they lack."""
    space = maps.shape[-2]
    wide = np.zeros((*maps.shape[:-2], 3, 4))
    wide[..., :space, :space] = maps[..., :-1]
    wide[..., :space, -1] = maps[..., -1]
    return wide.reshape(*maps.shape[:-2], 12).tolist()


def rough(values: Array) -> Any:
    """Colors and the like, of which a few digits are enough."""
    return np.round(np.asarray(values, float), _ROUGH_DIGITS).tolist()
