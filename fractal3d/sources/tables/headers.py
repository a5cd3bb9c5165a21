"""Finding the header, or the labels, that say what the numbers of an IFS are."""

from __future__ import annotations

import re

from ...errors import FractalError, located, quoted
from ...model.numbers import Array
from . import columns
from .cells import SPACES
from .indexes import counts_up
from .layout import Line, Role
from .numeric import Table

IFS_WIDTHS = (6, 7, 12, 13)  # in the plane and in space, without and with a weight

_ROW_BY_ROW = re.compile(r"\ba[ *]{0,3}x ?\+ ?b[ *]{0,3}y ?\+ ?c\b(?![ *]{0,3}z)", re.IGNORECASE)


def named_maps(table: Table, array: Array) -> Array | None:
    """Make rows as Fractint has them, where names or a column of map numbers show an IFS.

    None if nothing names the numbers. A header over maps that cannot be placed is refused. What is
    set aside is added to the table's notes.
    """
    numbered = len(array) > 1 and counts_up([row[0] for row in table.rows])
    headings = table.headings()
    _check_formulas(headings)
    maps = _maps_by_header(table, array, headings, numbered) or _maps_by_labels(table, array)
    if maps is not None:
        table.notes += maps.notes
        return maps.rows

    height, width = array.shape
    has_map_numbers = numbered and width - 1 in IFS_WIDTHS
    if has_map_numbers or width in IFS_WIDTHS:
        for heading in headings:
            _check_is_no_header(table, heading, has_map_numbers)
    else:
        _check_nothing_names_maps(table, headings, height, width)
    if not has_map_numbers:
        return None
    table.notes.append("set aside the first column, which numbers the maps")
    return array[:, 1:]


def _maps_by_header(
    table: Table, array: Array, headings: list[Line], numbered: bool
) -> columns.Coefficients | None:
    for place, heading in enumerate(headings):
        names = _names(table, heading, numbered)
        if names is None:
            continue
        units = " ".join(line.text for line in headings[:place])  # the lines below the header
        with located(f"line {heading.number}"):
            maps = columns.coefficients(names, array, units)
        if maps is not None:
            return maps
    return None


def _maps_by_labels(table: Table, array: Array) -> columns.Coefficients | None:
    if not all(table.labels):
        return None
    maps = columns.coefficients(table.labels, array.T)
    if maps is not None:
        maps.notes.insert(0, "the labels name coefficients, so each column is a map")
    return maps


def _check_nothing_names_maps(table: Table, headings: list[Line], height: int, width: int) -> None:
    """The table's rows are no maps, so refuse a header or labels that were meant for an IFS."""
    header = table.header() or _nearest_text(headings)
    if header is not None and _names_maps(table, header):
        raise FractalError(
            f"line {header.number}: the header {header.shown} is one of maps, but these "
            f"{width} columns of numbers make none. {columns.ADVICE}"
        )
    if height in IFS_WIDTHS and columns.are_of_maps(table.labels):
        listed = quoted(" ".join(table.labels))
        raise FractalError(
            f"line {table.lines[0]}: cannot place the labels {listed}. {columns.ADVICE}"
        )


def _check_formulas(headings: list[Line]) -> None:
    for heading in headings:
        if _ROW_BY_ROW.search(heading.text):
            raise FractalError(
                f"line {heading.number}: by this formula c is a translation, and here e and f are. "
                "Delete the formula, and name the columns m00 m01 m02 m10 m11 m12."
            )


def _nearest_text(headings: list[Line]) -> Line | None:
    return next((line for line in headings if line.role is Role.TEXT), None)


def _names_maps(table: Table, heading: Line) -> bool:
    """Letters in a row may only count a generator's columns, if there is a column for each."""
    words = table.words_of(heading)
    counts_columns = columns.are_generic(words) and len(words) == len(table.places)
    return columns.are_of_maps(words) and not counts_columns and not columns.is_a_phrase(words)


def _names(table: Table, heading: Line, numbered: bool) -> list[str] | None:
    """A header may leave out the column of map numbers, or that of the weights."""
    names = table.names_in(heading)
    if names is not None:
        return names
    given = table.words_of(heading)
    if len(given) + 1 != len(table.places):
        return None
    return ["map", *given] if numbered else [*given, "p"]


def _check_is_no_header(table: Table, heading: Line, numbered: bool) -> None:
    """Over rows of maps, a header that could not be placed may give them another order."""
    words = table.words_of(heading)
    names = table.names_in(heading)
    if columns.are_generic(words):
        return
    if names and columns.are_generic(names[1:] if numbered else names):
        return
    spaced = table.separator == SPACES or table.separator not in heading.text
    if spaced and columns.is_a_phrase(words):
        return
    if columns.are_of_maps(words) or (names is not None and heading.role is Role.TEXT):
        raise FractalError(
            f"line {heading.number}: cannot place the header {heading.shown}. {columns.ADVICE}"
        )
