"""Sheets side by side, as the lines that a file holds. Millimeters, with y pointing up."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..sections import signed_area

_GAP = 5.0  # between two sheets
_AREA_DIGITS = 4  # outlines whose areas agree so far keep their order, which spares travel


class Sheet(NamedTuple):
    cuts: list[Array]  # closed outlines, (corners, 2)
    engravings: list[Array]  # open strokes, (points, 2)


class Drawing(NamedTuple):
    sheets: list[Sheet]
    sides: Array  # (2,): of the box around them, which starts at the origin


def laid_out(sheets: list[Sheet]) -> Drawing:
    """In rows from the top left, on a grid that is about square, with the cuts in their order."""
    pitch = np.ptp(_points(sheets), axis=0) + _GAP
    columns = math.ceil(math.sqrt(len(sheets) * pitch[1] / pitch[0]))
    placed = []
    for number, sheet in enumerate(sheets):
        row, column = divmod(number, columns)
        ordered = sheet._replace(cuts=_inner_first(sheet.cuts))
        placed.append(_moved(ordered, pitch * [column, -row]))
    points = _points(placed)
    to_origin = -points.min(axis=0)
    return Drawing([_moved(sheet, to_origin) for sheet in placed], np.ptp(points, axis=0))


def _inner_first(outlines: list[Array]) -> list[Array]:
    """A piece may shift once it is free. What lies inside an outline has less area than it."""

    def area_and_place(outline: Array) -> tuple[float, ...]:
        area = float(f"{abs(signed_area(outline)):.{_AREA_DIGITS}g}")
        return area, *outline.min(axis=0)[::-1].tolist()

    return sorted(outlines, key=area_and_place)


def _points(sheets: list[Sheet]) -> Array:
    return np.concatenate([line for sheet in sheets for line in sheet.cuts + sheet.engravings])


def _moved(sheet: Sheet, shift: Array) -> Sheet:
    return Sheet([line + shift for line in sheet.cuts], [line + shift for line in sheet.engravings])
