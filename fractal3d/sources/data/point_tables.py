"""Points from a table of text, with a row for each."""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.numbers import Array, numeric
from ..coordinates import FEWEST_POINTS, MOST_MAPS, as_points
from ..named_points import names_maps
from ..readers import foreign
from ..samples import column_names, dated_places, numbers_of
from ..tables.cells import SPACES
from ..tables.literal import find_literal
from ..tables.numeric import Table, parse_table
from ..text import decode, plain, read_bytes
from .columns import cloud_of_rows, coordinate_columns
from .records import Cloud, Reading

_HEAD_BYTES = 120_000  # so much tells what a table is; a multiple of any character's width
_POINT_SUFFIXES = (".xyz",)  # whose columns after the third are colors or normals
_MOST_DECIMALS = 3  # in a row that looks like a point
_MANY_ROWS = 300
_CHEMISTS_HEAD = re.compile(rb"\A\s*\d+\s*?\n.*\n(?=\s*[A-Z][a-z]?\s)")  # a count and a comment
_R_HEAD = re.compile(rb'\A""(?:[,;]"V\d+")+')  # names that look like slips of the pen


def read_point_table(path: Path, reading: Reading) -> Cloud | None:
    """None for what is no table of points, unless the user has said that it is one."""
    is_xyz = path.suffix.lower() in _POINT_SUFFIXES
    is_stated = reading.read_as == "points" or reading.columns is not None or is_xyz
    foreign.refuse_file(path)
    data = _R_HEAD.sub(b"", _CHEMISTS_HEAD.sub(b"\n\n", read_bytes(path), 1), 1)
    is_dated = False
    try:
        head = plain(decode(data[:_HEAD_BYTES]))
        foreign.refuse_text(head)
        if head.lstrip().startswith("[") and (literal := find_literal(plain(decode(data)))):
            points = as_points(numeric(np.array(literal.entries), "the points"))
            return None if points is None else cloud_of_rows(points, (), reading)
        has_long_rows = head.count("\n") < FEWEST_POINTS - 1
        is_long = len(data) > _HEAD_BYTES and not has_long_rows
        text = head.rpartition("\n")[0] if is_long else plain(decode(data))
        table = parse_table(text, samples=True)
        is_dated = bool(dated_places(table))
        rows, notes, dated = numbers_of(table)
    except FractalError as error:
        if _seems_to_be_points(data):
            raise type(error)(f"{error} Mend or delete that point.") from None
        if is_stated or is_dated:
            raise
        return None

    names = column_names(table)
    if has_long_rows and rows.shape[1] > len(rows):  # a row for each coordinate
        rows = rows.T
        names = table.labels
        dated = []
    if is_xyz and reading.columns is None:
        reading = reading._replace(columns=(1, 2, 3)[: rows.shape[1]])
    is_maps = rows.shape[1] > 1 and table.layout.has_blocks(rows.shape[1] - 1)
    is_maps |= not is_long and len(rows) <= MOST_MAPS and names_maps(names, rows)
    points = as_points(rows[:, coordinate_columns(rows, names, reading.columns)])
    if not is_stated and (is_maps or points is None or len(points) != len(rows)):
        return None
    if is_long:
        rest = _quickly(data, table, rows)
        if rest is None:
            table = parse_table(plain(decode(data)), samples=True)
            rest, notes, dated = numbers_of(table)
        rows = rest
    cloud = cloud_of_rows(rows, names, reading, dated)
    return cloud._replace(notes=(*table.notes, *notes, *cloud.notes))


def _seems_to_be_points(data: bytes) -> bool:
    """For a table with a slip, whose message should then be about points."""
    lines = data[:_HEAD_BYTES].splitlines()
    narrow = [line for line in lines if 0 < line.count(b".") <= _MOST_DECIMALS]
    return len(set(narrow)) > _MANY_ROWS and 10 * len(narrow) > 9 * len(lines)


def _quickly(data: bytes, head: Table, head_rows: Array) -> Array | None:
    """All rows by numpy's reader. None if that fails, or differs from ours on the first rows."""
    separator = None if head.separator == SPACES else head.separator
    is_whole_row = len(head.places) == len(head.layout.rows[0].cells)
    limits.DATA_POINTS.check(data.count(b"\n") - head.lines[0], "the table", "Keep a part of it.")
    text = data.removeprefix(b"\xef\xbb\xbf")
    if separator != ",":
        text = text.replace(b",", b".")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows = np.loadtxt(
                io.TextIOWrapper(io.BytesIO(text), "latin-1"),
                delimiter=separator,
                skiprows=head.lines[0] - 1,
                usecols=None if is_whole_row else head.places,
                quotechar='"',
                ndmin=2,
            )
    except ValueError as error:
        if len(data) > limits.TEXT_BYTES.most:
            raise FractalError(
                f"a table this long must hold plain numbers in every row: {error}"
            ) from None
        return None
    agrees = np.array_equal(rows[: len(head_rows)], head_rows)
    is_sound = len(data) > limits.TEXT_BYTES.most or np.isfinite(rows).all()
    return rows if agrees and is_sound else None
