"""Curves from a sequence of angles, as in the Koch construction."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import expressions
from ...errors import FractalError
from ..fractal import Fractal
from ..numbers import is_list, numeric
from .ifs import complex_maps, ifs

_ROUNDING = 1e-15  # what is left of 0 in the cosine of a right angle


def curve(angles: Any, *, lengths: Any = None, drawn: Any = None) -> Fractal:
    """Replace the segment from (0, 0) to (1, 0) by a chain of segments, again and again.

    `angles` are the segments' directions in degrees from the x axis: Koch's curve is
    [0, 60, -60, 0]. `lengths` are relative, equal by default. A segment whose entry in `drawn` is
    false is a gap: Cantor's set is three angles of 0, drawn [1, 0, 1].
    """
    if is_list(angles):  # where pi would show that radians were meant
        angles = [expressions.degrees(one) if isinstance(one, str) else one for one in angles]
    headings = np.radians(numeric(angles, "angles").astype(float))
    lengths = np.ones(headings.shape) if lengths is None else numeric(lengths, "lengths")
    drawn = np.ones(headings.shape, bool) if drawn is None else numeric(drawn, "drawn") != 0
    if headings.ndim != 1 or not lengths.shape == drawn.shape == headings.shape:
        raise FractalError("angles, lengths and drawn are lists with one entry for each segment.")
    if lengths.min() <= 0 or not drawn.any():
        raise FractalError("a curve's lengths are positive, and at least one segment is drawn.")

    steps = lengths * np.exp(1j * headings)
    longest = np.argmax(lengths * drawn)
    if abs(steps.sum()) <= lengths[longest] * (1 + 1e-9):
        raise FractalError(
            f"segment {longest + 1} is no shorter than the distance between the curve's ends, so "
            "it does not contract. Use flatter angles."
        )
    steps /= steps.sum()
    starts = np.cumsum(steps) - steps
    maps = complex_maps(list(zip(steps, starts)))[drawn]
    maps = np.where(np.abs(maps) < _ROUNDING, 0, maps)
    return ifs(maps, leaf=[[0, 0], [1, 0]]).named("curve")
