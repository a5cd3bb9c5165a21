"""The outline of a flat set whose pieces are too many to unite, from a bitmap of its field."""

from __future__ import annotations

import numpy as np

from ...model.numbers import Array
from ...zoom.view import View
from ..sections import Section
from .outliner import PEN_CORNERS

_MOST_CELLS = 1000  # along the longest side
_TOLERANCE = 0.8  # of the outline, in cells: a little more than the depth of a step


def bitmap_section(view: View, cell_side: float, line: float) -> Section:
    """The cells that the limit set meets, drawn with a pen of that width, and without steps."""
    from ...fields.bitmaps import bitmap_of  # loads numba

    across = cells_across(view.size, cell_side)
    bitmap = bitmap_of(view.graph, view.states, view.world_from_piece, view.extent, across)
    return stroked_cells(bitmap.is_filled, bitmap.low, bitmap.cell_side, line)


def cells_across(size: float, cell_side: float) -> int:
    return int(np.clip(size / cell_side, 1, _MOST_CELLS))


def stroked_cells(is_filled: Array, low: Array, cell_side: float, line: float) -> Section:
    """The cells [x, y] of a grid that starts at `low`, drawn with a pen of that width."""
    from manifold3d import CrossSection, JoinType

    # The pen's sides are nearer than its corners, and simplifying may cut in by its tolerance.
    growth = (line / 2 / cell_side + _TOLERANCE) / np.cos(np.pi / PEN_CORNERS)
    cells = CrossSection(list(_runs(is_filled)))
    stroked = cells.offset(growth, JoinType.Round, quality=PEN_CORNERS)
    in_cells = stroked.simplify(_TOLERANCE)
    return in_cells.scale([cell_side] * 2).translate(low.tolist())


def _runs(is_filled: Array) -> Array:
    """(runs, 4, 2): a rectangle, counterclockwise, for each run of filled cells in a column."""
    changes = np.diff(np.pad(is_filled, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    left, bottom = np.nonzero(changes > 0)
    _, top = np.nonzero(changes < 0)
    corners = [[left, bottom], [left + 1, bottom], [left + 1, top], [left, top]]
    return np.ascontiguousarray(np.moveaxis(np.array(corners, float), -1, 0))
