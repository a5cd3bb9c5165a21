"""Fractint's .ifs files: named entries in braces, each a stream of coefficients.

    fern {                ; a semicolon starts a comment
      0 0 0 .16 0 0 .01   ; a b c d e f p
      ...
    }

The tag (3D) after a name announces 13 numbers for each map, in place of 7.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import FractalError, located, quoted, warn
from ...model import affine
from ...model.fractal import Fractal
from ...model.numbers import NUMBER, Array, fraction
from ..matrices import from_coefficients, from_text
from ..text import plain
from . import entries

START = re.compile(r"^[^\s{}=;#][^\n{}=;]{0,80}\{[ \t]*(?:;.*)?\n[-+\d\s]{0,200}\.\d", re.MULTILINE)
"""Finds an entry in a text that is not named .ifs."""

_WIDTH_2D = 7  # numbers for each map, with its weight
_WIDTH_3D = 13
_UNWEIGHTED_2D = 6
_UNWEIGHTED_3D = 12
_SHORTEST_ROW = 5  # so many numbers are taken for a map, or for what is left of one
_LARGEST_COEFFICIENT = 1e100
_TAG = re.compile(r"\(\s?([23])\s?d\s?\)", re.IGNORECASE)
_AT_MOST_A_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+|[^,]+")


class _Row(NamedTuple):
    line: int
    text: str


@dataclass
class _Entry:
    name: str
    line: int  # of the opening brace
    tagged_3d: bool
    rows: list[_Row] = field(default_factory=list)
    closed: bool = False
    stray_line: int | None = None  # of the first row that follows the closing brace

    @property
    def shown(self) -> str:
        return f"the entry {quoted(self.name)}"


def read_ifs(text: str, wanted: str | None, read_as: str | None) -> Fractal:
    """Read the entry that is wanted, or the first. A text without braces is read as a table."""
    lines = plain(text).split("\n")
    uncommented = _uncommented(lines)
    if not any("{" in line for line in uncommented):
        table = "\n".join(uncommented)
        if len(table.split()) < _UNWEIGHTED_2D:  # no map is left, so semicolons may part its cells
            table = text
        return from_text(table, read_as or "ifs")

    found = _find_entries(uncommented)
    place, notes = entries.choose([entry.name for entry in found], wanted)
    entry = found[place]
    coefficients = _coefficients(entry)
    with located(f"line {entry.line}, entry {quoted(entry.name)}"):
        fractal = from_coefficients(coefficients)
    notes += _notes_on_commented_rows(entry, lines)
    return fractal._noted(*notes).named(entry.name or entries.UNNAMED)


def list_ifs(text: str) -> entries.Entries:
    found = _find_entries(_uncommented(plain(text).split("\n")))
    return entries.numbered([entry.name for entry in found])


def _uncommented(lines: list[str]) -> list[str]:
    return [line.partition(";")[0] for line in lines]


def _notes_on_commented_rows(entry: _Entry, lines: list[str]) -> list[str]:
    notes = []
    after_last_row = entry.rows[-1].line + 1
    for number in range(entry.line, after_last_row + 1):
        line = lines[min(number, len(lines)) - 1]
        comment = line.partition(";")[2]
        if _is_a_row(comment):
            notes.append(f"set aside line {number}, where ; makes a comment of numbers")
    return notes


def _is_a_row(text: str) -> bool:
    """A row has enough numbers, and at most one other word."""
    words = text.replace(",", " ").split()
    numbers = [word for word in words if NUMBER.fullmatch(word)]
    return len(numbers) >= _SHORTEST_ROW and len(words) - len(numbers) <= 1


def _find_entries(lines: list[str]) -> list[_Entry]:
    """Faults are only recorded here, so that a damaged entry does not spoil the others."""
    found: list[_Entry] = []
    heading = ""
    inside = False
    for number, line in enumerate(lines, 1):
        for part in re.split(r"([{}])", line):
            if not part.strip():
                continue
            if part == "{":
                if inside and found[-1].rows:  # the entry before was left open, and took the name
                    heading = found[-1].rows.pop().text
                found.append(_new_entry(heading, number))
                heading = ""
                inside = True
            elif part == "}":
                if inside:
                    found[-1].closed = True
                inside = False
            elif inside:
                found[-1].rows.append(_Row(number, part))
            elif found and _is_a_row(part):
                if found[-1].stray_line is None:
                    found[-1].stray_line = number
            elif _TAG.fullmatch(part.strip()):
                heading += part
            else:
                heading = part
    return found


def _new_entry(heading: str, line: int) -> _Entry:
    tag = _TAG.search(heading)
    name = _TAG.sub("", heading).strip()
    return _Entry(name, line, tagged_3d=tag is not None and tag[1] == "3")


def _coefficients(entry: _Entry) -> Array:
    """Return one row for each map. In the file a map may run over several lines."""
    if not entry.closed:
        raise FractalError(f"line {entry.line}: {entry.shown} is left open; close it with '}}'.")
    if entry.stray_line is not None:
        raise FractalError(
            f"line {entry.stray_line}: this row stands outside the braces of {entry.shown}."
        )
    comma_means = "." if _has_decimal_commas(entry) else " "
    rows = [_numbers_in(row.text.replace(",", comma_means), row.line) for row in entry.rows]
    lengths = [len(row) for row in rows]
    width = _width_of_a_map(entry, lengths)
    values = [value for row in rows for value in row]
    if not values or len(values) % width:
        line = _line_where_the_last_map_starts(entry, lengths, width)
        raise FractalError(
            f"line {line}: {entry.shown} needs {width} columns for each map, "
            f"and its {len(values)} numbers do not come out even from here."
        )
    return np.array(values).reshape(-1, width)


def _has_decimal_commas(entry: _Entry) -> bool:
    words = [word for row in entry.rows for word in row.text.split()]
    return all("." not in word and _AT_MOST_A_DECIMAL_COMMA.fullmatch(word) for word in words)


def _numbers_in(text: str, line: int) -> list[float]:
    numbers = []
    for word in text.split():
        value = fraction(word) if NUMBER.fullmatch(word) else None
        if value is None or abs(value) > _LARGEST_COEFFICIENT:
            raise FractalError(f"line {line}: {quoted(word)} is not a finite number.")
        numbers.append(float(value))
    return numbers


def _width_of_a_map(entry: _Entry, lengths: list[int]) -> int:
    """Rows of one length can show that the weights are left out, or the tag of a 3D entry."""
    common_length = lengths[0] if len(set(lengths)) == 1 else None
    if common_length == _UNWEIGHTED_3D:
        return _UNWEIGHTED_3D
    if entry.tagged_3d or common_length == _WIDTH_3D:
        return _WIDTH_3D
    if common_length == _UNWEIGHTED_2D:
        return _UNWEIGHTED_2D
    return _WIDTH_2D


def _line_where_the_last_map_starts(entry: _Entry, lengths: list[int], width: int) -> int:
    """Only a map that starts with its row counts: a number is missing or extra after that."""
    line = entry.line
    numbers_before = 0
    for row, length in zip(entry.rows, lengths):
        if numbers_before % width == 0:
            line = row.line
        numbers_before += length
    return line


def format_ifs(fractal: Fractal) -> str:
    """Write a fractal as one entry. A set on a line is widened to the plane."""
    try:
        as_ifs = fractal.to_ifs()
    except FractalError as error:
        raise type(error)(f"{error} An .aifs file can hold it.") from None
    if as_ifs._graph.colors is not None:
        warn(f"an .ifs file holds no colors, so {fractal.name} is saved without its own.")
    maps = as_ifs.maps
    if fractal.space == 1:
        maps = affine.widened(maps, 2, np.abs(maps[:, 0, 0]))
    linear = maps[:, :, :-1].reshape(len(maps), -1)
    translations = maps[:, :, -1]
    rows = np.column_stack([linear, translations, as_ifs._graph.chances])
    rows = rows + 0.0  # turns -0.0 into 0.0

    heading = re.sub(r"[^A-Za-z0-9_.+-]+", "_", fractal.name)
    if fractal.space == 3:
        heading += " (3D)"
    body = ["  " + " ".join(map(repr, row)) for row in rows.tolist()]
    return "\n".join([heading + " {", *body, "}\n"])
