"""Numbers as they are written in cells: decimal commas, grouped digits, percentages, arithmetic."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from ...errors import FractalError, located, quoted
from ...expressions import VULGAR_FRACTIONS, is_expression
from ...model.numbers import NUMBER, coefficient, is_complex

TRUTH_VALUES = {"true": "1", "false": "0"}

_COMMA_NUMBER = re.compile(r"[-+]?\d{0,40},\d{1,40}(?:[eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = {  # by the decimal mark
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '’]\d{3}){1,12}(?:\.\d{1,40})?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '’]\d{3}){1,12}(?:,\d{1,40})?", re.ASCII),
}
_CURRENCY = re.compile(r"^([-+]?)[$€£¥] ?| ?[$€£¥]$")
_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")
_MOST_DIGITS = 40  # as in NUMBER

# An operator after a value, a function, a constant with a sign, or a sign that only numbers have.
# Bare names head columns.
_ARITHMETIC = re.compile(
    rf"[\w).] *[-+*/^×·]|[a-z] *\(|^[-+](?:p|π|φ)|[√°{VULGAR_FRACTIONS}]", re.IGNORECASE
)
_NO_ARITHMETIC = re.compile(
    r"""
      ^\d+(?:-\d+)+$ | ^\d+(?:/\d+)+$  # a date or a range
    | ^[-+]?[\d.]+[-+*]\.?\d+$         # a slip in a decimal, as in 0-85
    | [\w).]\ +[-+]\S                  # two entries, as in 1 -2
    """,
    re.VERBOSE,
)

Readings = dict[str, str]
"""For each decimal mark under which a cell is a number, that number in plain form."""


@lru_cache(4096)
def readings(cell: str) -> Readings:
    """Read a cell with a decimal point and with a decimal comma. A word has no readings."""
    if cell.isascii() and cell.isdigit():
        return {".": cell, ",": cell} if len(cell) <= _MOST_DIGITS else {}
    cell = _CURRENCY.sub(r"\1", TRUTH_VALUES.get(cell.lower(), cell))
    if cell.endswith("%"):
        percent = cell[:-1].strip()
        if not re.search("[/%]", percent) and not is_formula(percent):
            return {mark: f"{text}/100" for mark, text in readings(percent).items()}
    found = {}
    if NUMBER.fullmatch(cell):
        found = {".": cell} if "." in cell else {".": cell, ",": cell}
    elif _COMMA_NUMBER.fullmatch(cell):
        found = {",": cell.replace(",", ".")}
    elif is_formula(cell):
        found = {".": cell} if "." in cell else {".": cell, ",": cell}
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(cell):
            found[mark] = re.sub(rf"[^-\d{mark}]", "", cell).replace(",", ".")
    return found


def is_formula(cell: str) -> bool:
    """Whether a cell is arithmetic beyond a plain number, and unlike a label, a date or a slip."""
    if not _ARITHMETIC.search(cell) or _NO_ARITHMETIC.search(cell) or NUMBER.fullmatch(cell):
        return False
    return not is_complex(cell) and is_expression(cell)


def computed(formula: str) -> str:
    """A formula's value as a plain number."""
    value = coefficient(formula)
    return str(value) if NUMBER.fullmatch(str(value)) else repr(float(value))


def is_number(cell: str) -> bool:
    return (cell.isascii() and cell.isdigit()) or bool(readings(cell))


def plain_numbers(
    columns: Sequence[Sequence[str]],
    lines: Sequence[int],
    separator: str,
    decimal: str | None = None,
    remedy: str = "",
) -> tuple[list[list[str]], list[str]]:
    """Return the columns in plain form, and notes. `decimal` is the mark, if the user named it.

    A cell such as 1,200 has two readings. The other cells of its column decide, or else those of
    the table, or else the separator.
    """
    readings_by_column = [{cell: readings(cell) for cell in column} for column in columns]
    marks_by_column = [_sure_marks(known) for known in readings_by_column]
    marks_in_table = set[str]().union(*marks_by_column)
    plain_columns = []
    notes: list[str] = []
    for column, known, marks_in_column in zip(columns, readings_by_column, marks_by_column):
        for cell, options in known.items():
            if not options:
                line = lines[column.index(cell)]
                raise FractalError(f"line {line}: {quoted(cell)} is not a finite number.")
        mark = decimal or "."
        doubtful = _first_doubtful(known)
        if doubtful is not None:
            evidence = marks_in_column or marks_in_table
            decided = decimal or _likely_mark(known, doubtful, evidence, separator)
            if decided is None:
                raise _ambiguous(doubtful, lines[column.index(doubtful)], remedy)
            mark = decided
            if mark not in doubtful and not notes:  # its mark was taken to group thousands
                reading = known[doubtful][mark]
                notes.append(f"{quoted(doubtful)} and its like were read as {reading}")
        plain = {cell: _under_mark(options, mark) for cell, options in known.items()}
        plain |= _computed_formulas(dict(zip(column, lines)))
        plain_columns.append([plain[cell] for cell in column])
    return plain_columns, notes


def _computed_formulas(lines_by_cell: dict[str, int]) -> dict[str, str]:
    values = {}
    for cell in filter(is_formula, lines_by_cell):
        with located(f"line {lines_by_cell[cell]}"):
            values[cell] = computed(cell)
    return values


def _sure_marks(known: dict[str, Readings]) -> set[str]:
    """Collect the decimal marks of the cells that have only one reading."""
    return {mark for options in known.values() if len(options) == 1 for mark in options}


def _first_doubtful(known: dict[str, Readings]) -> str | None:
    return next((cell for cell, options in known.items() if len(set(options.values())) > 1), None)


def _under_mark(options: Readings, mark: str) -> str:
    """A cell with one reading keeps it, whatever the mark of its column."""
    return options.get(mark) or next(iter(options.values()))


def _likely_mark(
    known: dict[str, Readings], doubtful: str, evidence: set[str], separator: str
) -> str | None:
    """Take the one mark in evidence, or else that which goes with the separator, if any does.

    Programs separate by semicolons where the comma is decimal. Whole hundreds in the column
    suggest thousands, whatever the mark.
    """
    if len(evidence) == 1:
        return next(iter(evidence))
    unmarked = [options["."] for options in known.values() if options.get(".") == options.get(",")]
    has_hundreds = any(map(_HUNDREDS.search, unmarked))
    if "." in doubtful:
        return None if has_hundreds and separator == ";" else "."
    if has_hundreds:
        return "." if separator == "," else None
    return "," if separator == ";" else None


def _ambiguous(cell: str, line: int, remedy: str) -> FractalError:
    options = readings(cell)
    return FractalError(
        f"line {line}: {quoted(cell)} is ambiguous: it could be {options['.']} or {options[',']}. "
        f"Write the numbers without a mark for thousands and with a decimal point{remedy}."
    )
