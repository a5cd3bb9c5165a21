"""Samples (x, y) of a function, from a table or an array, for `fit`; and a table's numbers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..errors import FractalError, located, quoted
from ..model.numbers import Array, fraction, numeric
from ..options import FitOptions
from .readers import foreign
from .tables import dates
from .tables.numerals import plain_numbers
from .tables.numeric import Table, parse_table
from .text import decode, plain, read_bytes

_DECIMAL_MARKS = {"point": ".", "comma": ","}
_DECIMAL_REMEDY = ", or say which with --decimal point or --decimal comma"
_LARGEST_VALUE = 1e100
_LISTED_COLUMNS = 8  # in a message


class Samples(NamedTuple):
    """The samples are sorted by x."""

    x: Array
    y: Array
    notes: tuple[str, ...] = ()


class Numbers(NamedTuple):
    rows: Array
    notes: list[str]
    dated: list[int]  # the places of the columns that held dates or times


class _Column(NamedTuple):
    name: str  # "" without a header
    cells: Sequence[str]
    holds_dates: bool


def read_samples(source: Any, options: FitOptions) -> Samples:
    """The source is a file, or an array with the samples in rows or with x and y as two rows."""
    if not isinstance(source, str | Path):
        return _from_array(source, options.columns)
    path = Path(os.path.expanduser(source))
    with located(source):
        foreign.refuse_file(path)
        text = decode(read_bytes(path, limits.TEXT_BYTES))
        foreign.refuse_text(text)
        return from_text(text, options.columns, options.decimal, options.dates)


def _from_array(values: Any, wanted: tuple[int, int] | None) -> Samples:
    rows = numeric(values, "the samples").astype(float)
    if rows.ndim != 2:
        raise FractalError("samples are rows of x and y.")
    if len(rows) == 2 and rows.shape[1] > 2:
        rows = rows.T
    with located("row 1"):
        x_place, y_place = _places_of_axes([""] * rows.shape[1], wanted)
    origins = [f"row {number}" for number in range(1, len(rows) + 1)]
    return _sorted(rows[:, x_place], rows[:, y_place], origins, [])


def from_text(
    text: str,
    wanted: tuple[int, int] | None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Samples:
    """Read samples from a table. `wanted` numbers the columns of x and y, from 1."""
    table = parse_table(plain(text), samples=True)
    table.layout.check_unbroken()
    columns = _columns_of(table)
    x_place, y_place = _choose_axes(table, columns, wanted)
    numbers, notes = _plain_columns(table, columns, decimal)

    def read_axis(axis: str, place: int) -> Array:
        column = columns[place]
        if column.holds_dates:
            values, unit = dates.elapsed(column.cells, column.name, table.lines, date_order)
            notes.append(f"{axis} is in {unit}")
        else:
            values = [_value(number, line) for number, line in zip(numbers[place], table.lines)]
            if axis == "x":
                dates.check_fractions(column.cells, values, column.name, table.lines)
        return np.array(values)

    x = read_axis("x", x_place)
    y = read_axis("y", y_place)
    if len(columns) > 2 and all(column.name for column in columns):
        x_name = quoted(columns[x_place].name)
        y_name = quoted(columns[y_place].name)
        notes.append(f"{y_name} is fitted against {x_name}")
    origins = [f"line {line}" for line in table.lines]
    return _sorted(x, y, origins, table.notes + notes)


def numbers_of(table: Table) -> Numbers:
    """All values of a table of samples, with dates as the time since the earliest."""
    columns = list(zip(*table.rows))
    names = column_names(table)
    dated = dated_places(table)
    others = [place for place in range(len(columns)) if place not in dated]
    rows = np.empty((len(table.rows), len(columns)))
    texts, notes = plain_numbers([columns[k] for k in others], table.lines, table.separator)
    for place, column in zip(others, texts):
        try:
            rows[:, place] = np.array(column, float)
        except ValueError:  # fractions
            rows[:, place] = numeric(column, "the points")
    for place in dated:
        try:
            rows[:, place], unit = dates.elapsed(columns[place], names[place], table.lines, None)
        except dates.AmbiguousDateError:
            raise FractalError(
                f"dates such as {quoted(columns[place][0])} can be read in two ways. "
                "Write them as 2024-01-31."
            ) from None
        notes.append(f"column {place + 1} is in {unit}")
    return Numbers(rows, notes, dated)


def dated_places(table: Table) -> list[int]:
    """The first row is tried first, since a long column of numbers takes long to rule out."""
    return [
        place
        for place, name in enumerate(column_names(table))
        if dates.holds_dates([table.rows[0][place]], name)
        and dates.holds_dates([row[place] for row in table.rows], name)
    ]


def _columns_of(table: Table) -> list[_Column]:
    return [
        _Column(name, cells, dates.holds_dates(cells, name))
        for name, cells in zip(column_names(table), zip(*table.rows))
    ]


def column_names(table: Table) -> list[str]:
    for heading in table.headings():
        names = table.names_in(heading)
        if names:
            return names
    return [""] * len(table.places)


def _plain_columns(
    table: Table, columns: list[_Column], decimal: str | None
) -> tuple[dict[int, list[str]], list[str]]:
    """Return the columns of numbers in plain form, by their places, and notes."""
    places = [place for place, column in enumerate(columns) if not column.holds_dates]
    cells = [columns[place].cells for place in places]
    mark = _DECIMAL_MARKS.get(decimal or "")
    texts, notes = plain_numbers(cells, table.lines, table.separator, mark, _DECIMAL_REMEDY)
    return dict(zip(places, texts)), notes


def _value(text: str, line: int) -> float:
    """A fraction that may not fit in a float gives infinity, which `_sorted` refuses."""
    if "/" not in text:
        return float(text)
    with located(f"line {line}"):
        value = fraction(text)
    return float(value) if abs(value) <= _LARGEST_VALUE else np.inf


def _choose_axes(
    table: Table, columns: list[_Column], wanted: tuple[int, int] | None
) -> tuple[int, int]:
    """Return the places of x and y. Unless the user has chosen, a column of days is x."""
    names = [column.name for column in columns]
    if len(columns) == 1:
        _check_labels_are_no_dates(table)
    with located(f"line {table.lines[0]}"):
        x_place, y_place = _places_of_axes(names, wanted)
    if wanted is not None:
        return x_place, y_place

    if not any(column.holds_dates for column in columns) and "x" not in map(str.lower, names):
        _check_labels_are_no_dates(table)
    y = columns[y_place]
    y_holds_days = y.holds_dates and not dates.TIME.fullmatch(y.cells[0])
    if y_holds_days and not columns[x_place].holds_dates:
        return y_place, x_place
    return x_place, y_place


def _places_of_axes(names: list[str], wanted: tuple[int, int] | None) -> tuple[int, int]:
    """The columns are those wanted, those named x and y, or the only two. Places count from 0."""
    if wanted is not None:
        if max(wanted) > len(names):
            raise _no_two_columns(names, "--columns counts only those.")
        x_number, y_number = wanted
        return x_number - 1, y_number - 1
    lowered = [name.lower() for name in names]
    if "x" in lowered and "y" in lowered:
        return lowered.index("x"), lowered.index("y")
    if len(names) != 2:
        raise _no_two_columns(names, "--columns 1,3 picks them from more.")
    return 0, 1


def _no_two_columns(names: list[str], advice: str) -> FractalError:
    noun = "columns" if len(names) > 1 else "column"
    found = f"{len(names)} {noun} of numbers or dates"
    if all(names):
        numbered = enumerate(names[:_LISTED_COLUMNS], 1)
        listed = ", ".join(f"{number} {quoted(name)}" for number, name in numbered)
        found += f" ({listed})"
    return FractalError(f"the table has {found}, and a fit needs two, x and y. {advice}")


def _check_labels_are_no_dates(table: Table) -> None:
    """Else the column that was meant as x would be dropped, and one value fitted to another."""
    header = table.header()
    named_as_dates = header is not None and dates.NAMED.search(table.cells_of(header)[0])
    if table.labels[0] and (named_as_dates or all(map(dates.looks_like_a_date, table.labels))):
        raise FractalError(
            f"line {table.lines[0]}: cannot read {quoted(table.labels[0])} as a date. Write dates "
            "as 2024-01-31, or fit the columns of numbers to each other with --columns 1,2."
        )


def _sorted(x: Array, y: Array, origins: list[str], notes: list[str]) -> Samples:
    """`origins` names each sample's line or row, for the messages."""
    huge = np.maximum(np.abs(x), np.abs(y)) > _LARGEST_VALUE
    if huge.any():
        raise FractalError(f"{origins[huge.argmax()]}: a number is beyond 1e100.")
    by_x = np.argsort(x, kind="stable")
    repeats = np.flatnonzero(np.diff(x[by_x]) == 0)
    if len(repeats):
        first = by_x[repeats[0]]
        second = by_x[repeats[0] + 1]
        raise FractalError(
            f"{origins[second]}: x = {x[second]:g} is repeated from {origins[first]}. Keep one."
        )
    return Samples(x[by_x], y[by_x], tuple(notes))
