"""A table whose header names x and y is points to every verb, unless its columns make maps."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..errors import FractalError
from ..functions.points import PointCloud
from ..model.numbers import Array
from .coordinates import as_points, named_axes
from .samples import column_names, numbers_of
from .tables.columns import coefficients
from .tables.numeric import parse_table
from .text import plain

_HEAD = 4096  # characters, within which the header stands
_NAMES_X = re.compile(r"\bx\b", re.IGNORECASE)
_COEFFICIENTS_IN_SPACE = 12


def read_named_points(text: str) -> PointCloud | None:
    """None for any other text."""
    if not _NAMES_X.search(text[:_HEAD]):
        return None
    try:
        table = parse_table(plain(text), samples=True)
        rows, notes, _ = numbers_of(table)
    except FractalError:
        return None  # reading it as a rule will say why
    names = column_names(table)
    axes = named_axes(names)
    if not axes or names_maps(names, rows) or table.layout.has_blocks(rows.shape[1] - 1):
        return None
    points = as_points(rows[:, axes])
    if points is None or len(points) != len(rows):
        return None
    listed = ", ".join(names[axis] for axis in axes)
    note = f"read as {len(points):,} points, from the columns {listed}"
    return PointCloud(points)._noted(*table.notes, *notes, note)


def names_maps(names: Sequence[str], rows: Array) -> bool:
    """Whether x and y are translations, as under "scale, angle, x, y", of maps that may shrink."""
    try:
        maps = coefficients(names, rows)
    except FractalError:  # of angles that could be radians
        return True
    if maps is None:
        return False
    space = 3 if maps.rows.shape[1] >= _COEFFICIENTS_IN_SPACE else 2
    return bool(np.abs(maps.rows[:, : space**2]).max() <= 1)
