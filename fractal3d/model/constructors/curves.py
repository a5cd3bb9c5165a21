"""Curves from a sequence of angles, as in the Koch construction."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import FractalError
from ..fractal import Fractal
from ..numbers import numeric
from .ifs import complex_maps, ifs


def curve(angles: Any, *, lengths: Any = None, drawn: Any = None) -> Fractal:
    """Replace the segment from (0, 0) to (1, 0) by a chain of segments, again and again.

    `angles` are the segments' directions in degrees from the x axis: Koch's curve is
    [0, 60, -60, 0]. `lengths` are relative, equal by default. A segment whose entry in `drawn` is
    false is a gap: Cantor's set is three angles of 0, drawn [1, 0, 1].
    """
    headings = np.radians(numeric(angles, "angles").astype(float))
    sizes, shown = (
        np.ones(headings.shape) if given is None else numeric(given, name)
        for given, name in ((lengths, "lengths"), (drawn, "drawn"))
    )
    if headings.ndim != 1 or not sizes.shape == shown.shape == headings.shape:
        raise FractalError("angles, lengths and drawn are lists with one entry for each segment.")
    if sizes.min() <= 0 or not shown.any():
        raise FractalError("a curve's lengths are positive, and at least one segment is drawn.")
    steps = sizes * np.exp(1j * headings)
    if abs(steps.sum()) <= sizes[shown != 0].max() * (1 + 1e-9):
        raise FractalError(
            f"segment {np.argmax(sizes * (shown != 0)) + 1} is no shorter than the distance "
            "between "
            "the curve's ends, so it does not contract. Use flatter angles."
        )
    steps /= steps.sum()
    maps = complex_maps(list(zip(steps, np.cumsum(steps) - steps)))[shown != 0]
    return ifs(np.where(np.abs(maps) < 1e-15, 0, maps), leaf=[[0, 0], [1, 0]]).named("curve")
