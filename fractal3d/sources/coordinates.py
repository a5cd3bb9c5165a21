"""Telling the coordinates of points from the cells of a generator and the rows of an IFS."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..model.numbers import Array
from .tables.headers import IFS_WIDTHS

FEWEST_POINTS = 10
MOST_MAPS = 500  # a longer table is points, even if it is as wide as an IFS

_AXES = ("x", "y", "z")
_UNIT = re.compile(r"\s*[(\[].*")  # as in "x (m)"
_LEAST_ELONGATION = 5  # points for each coordinate
_MOST_COORDINATES = 16
_FEWEST_VALUES = 16  # that differ
_DISTINCT_SHARE = 0.1  # of the numbers in one column, for it to be points and not masses
_LOOKED_AT = 20_000  # rows


def as_points(array: Array) -> Array | None:
    """(n, d), if the array is long and narrow, and has more different values than cells have."""
    rows = in_rows(array)
    if rows is None:
        return None
    count, width = rows.shape
    if count < max(FEWEST_POINTS, _LEAST_ELONGATION * width) or width > _MOST_COORDINATES:
        return None
    if width in IFS_WIDTHS and count <= MOST_MAPS:
        return None
    if width > 3 and rows.dtype.kind != "f":  # a narrow picture
        return None
    some = rows[:: 1 + count // _LOOKED_AT]
    least_values = max(_FEWEST_VALUES, _DISTINCT_SHARE * len(some) if width == 1 else 0)
    return rows if len(np.unique(some)) >= least_values else None


def named_axes(names: Sequence[str]) -> list[int]:
    """The places of the columns named x, y and z, if there are two or three."""
    bare = [_UNIT.sub("", name).lower().strip("#/ ") for name in names]
    named = [bare.index(axis) for axis in _AXES if axis in bare]
    return named if len(named) > 1 else []


def in_rows(array: Array) -> Array | None:
    """With the longer axis first. None if it has more than two."""
    if array.ndim not in (1, 2):
        return None
    rows = array.reshape(len(array), -1)
    return rows if len(rows) >= rows.shape[1] else rows.T
