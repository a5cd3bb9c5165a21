"""A picture within a picture: inside a plot's frame, an image on a page, or a window."""

from __future__ import annotations

import numpy as np

from ...model.numbers import Array

_LONG_LINE = 0.8  # of the fullest row or column
_UNBROKEN = 0.95  # of a side
_LEAST_AREA = 0.3  # of the box around the set, whose rest may be titles and labels
_LEAST_SIDE = 32  # pixels
_THICKEST_FRAME = 0.01  # of the shorter side
_BLUR = 2  # pixels


def inside_of_frame(kept: Array) -> tuple[slice, slice] | None:
    """The rows and columns inside the rectangle that a flat set's outermost long lines make."""
    top, bottom = _outer_lines(kept.sum(axis=1))
    left, right = _outer_lines(kept.sum(axis=0))
    frame = kept[top : bottom + 1, left : right + 1]
    whole_area = np.prod([np.ptp(np.flatnonzero(kept.any(axis=axis))) + 1 for axis in (0, 1)])
    if min(frame.shape) < _LEAST_SIDE or frame.size < _LEAST_AREA * whole_area:
        return None
    thickest = 1 + int(_THICKEST_FRAME * min(frame.shape))
    widths = []
    for turns in range(4):  # from the top, clockwise
        is_line = np.rot90(frame, turns)[:thickest].mean(axis=1) > _UNBROKEN
        if not is_line[0]:
            return None
        widths.append(_BLUR + (thickest if is_line.all() else int(is_line.argmin())))
    above, to_the_right, below, to_the_left = widths
    rows = slice(top + above, bottom + 1 - below)
    columns = slice(left + to_the_left, right + 1 - to_the_right)
    return rows, columns


def _outer_lines(fills: Array) -> tuple[int, int]:
    lines = np.flatnonzero(fills >= _LONG_LINE * fills.max())
    return int(lines[0]), int(lines[-1])
