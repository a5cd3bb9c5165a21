"""Judging a drawn picture, where there is no depth to go by."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import progress
from ...coloring.scheme import Mode
from ...model.numbers import Array
from ...pictures.flat.shot import FlatShot
from ...pictures.plan import Canvas
from ...zoom.view import View

PROBE_SIZE = (64, 36)  # in pixels

_PATTERN_DETAIL = 0.2  # more than a straight edge has, and less than a dragon's
_BLOCK = 4  # pixels along a side
_FULL_CONTRAST = 0.25  # the standard deviation within a block


def outline_detail(look: FlatShot, view: View, center: Array, height: float) -> float:
    """How much of a flat picture the set's outline fills. A pattern of pieces counts a little."""
    near = view.within(np.array([center - height, center + height]))
    probe = replace(look, view=near, center=center, height=height, background=np.zeros(4))
    with progress.remarks_only():
        coverage = probe.draw(Canvas(*PROBE_SIZE, "draft", 1)).image[..., 3] / 255
    pattern = _PATTERN_DETAIL if look.coloring.mode is Mode.PIECE else 0.0
    return share_with_detail(coverage) + pattern * float(coverage.mean())


def share_with_detail(levels: Array) -> float:
    """Of the blocks of a picture (height, width) with values from 0 to 1."""
    rows, columns = np.array(levels.shape) // _BLOCK
    blocks = levels[: rows * _BLOCK, : columns * _BLOCK].reshape(rows, _BLOCK, columns, _BLOCK)
    return float(np.minimum(blocks.std(axis=(1, 3)) / _FULL_CONTRAST, 1).mean())
