"""What an array of numbers means: a generator or the coefficients of an IFS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..errors import FractalError, quoted
from ..model import affine
from ..model.constructors.ifs import ifs
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.numbers import Array, numeric
from .tables.columns import are_generic, are_no_cells
from .tables.drawing import parse_drawing
from .tables.headers import IFS_WIDTHS, named_maps
from .tables.indexes import counts_up
from .tables.literal import find_literal
from .tables.numerals import plain_numbers
from .tables.numeric import Table, parse_table
from .text import plain

_BLOCK_WIDTHS = (3, 4)  # of a map [linear | translation] that is typed as a matrix
_LARGEST_USUAL_CELL = 9


def from_text(text: str, read_as: str | None) -> Fractal:
    """A matrix in brackets, a drawing, or a table. Its notes say what was set aside."""
    text = plain(text)
    if (literal := find_literal(text)) is not None:
        return from_array(_numbers(literal.entries), read_as)._noted(*literal.notes)
    if (drawing := parse_drawing(text)) is not None:
        return _from_layers(drawing.cells, drawing.layers, read_as)._noted(*drawing.notes)
    table = parse_table(text)
    try:
        return _from_table(table, read_as)._noted(*table.notes)
    except _WrongWidth as error:
        raise FractalError(f"line {table.lines[0]}: {error}") from None


def stacked(layers: Array) -> Array:
    """Layers that are drawn as typed, the bottom one first, as an array indexed [x, y, z, ...]."""
    return np.rot90(np.moveaxis(layers, 0, 2), -1)


def _from_layers(rows: Array, layers: int, read_as: str | None) -> Fractal:
    if _is_ifs(rows, read_as):
        return from_array(rows, read_as)
    if layers > 1:
        return kronecker(stacked(rows.reshape(layers, -1, rows.shape[1])))
    return kronecker(rows.ravel() if 1 in rows.shape else rows)


def _from_table(table: Table, read_as: str | None) -> Fractal:
    columns, notes = plain_numbers(list(zip(*table.rows)), table.lines, table.separator)
    table.notes += notes
    array = np.ascontiguousarray(_numbers(columns).T)
    could_be_maps = read_as == "ifs" or (read_as is None and not _is_counts(array))
    if could_be_maps and (rows := named_maps(table, array)) is not None:
        table.layout.check_unbroken()
        return from_coefficients(rows)
    if (
        could_be_maps
        and array.shape[1] in _BLOCK_WIDTHS
        and table.layout.has_blocks(array.shape[1] - 1)
    ):
        table.layout.count_layers(array.shape[1])  # refuses stray lines between the blocks
        return from_array(array.reshape(-1, array.shape[1] - 1, array.shape[1]), read_as)
    if _is_ifs(array, read_as):
        table.layout.check_unbroken()
        if counts_up(table.rows[0]) and len(array) > 1:
            table.notes.append(f"set aside line {table.lines[0]}, which numbers the columns")
            array = array[1:]
        return from_array(array, read_as)
    layers = table.layout.count_layers(array.shape[1])
    if read_as is None:
        _check_is_a_generator(table, array)
    return _from_layers(array, layers, read_as)


def _check_is_a_generator(table: Table, array: Array) -> None:
    """Refuse the tables that are more likely something else."""
    remedy = "If it is a generator as it stands, add --read-as generator."
    rows, width = array.shape
    header = table.header()
    names = header and table.names_in(header)
    binary = _is_counts(array) and array.max() <= 1
    named = names and not are_generic(names) and (rows % width or are_no_cells(names))
    if header and named and not binary:
        raise FractalError(
            f"line {header.number}: the header {header.shown} names no columns of maps or of a "
            f"generator. {remedy} Samples of a function are for `fractal3d fit`."
        )
    if all(table.labels) and array.min() > 0 and array.max() > _LARGEST_USUAL_CELL:
        raise FractalError(
            f"line {table.lines[0]}: with their labels and no empty cell, these rows look like "
            f"records, not a rule. {remedy}"
        )
    if rows == width + 1 > 3 and counts_up(table.rows[0]) and array[1:].max() <= 1:
        raise FractalError(
            f"line {table.lines[0]}: this row seems to number the columns; delete it. {remedy}"
        )
    if all(re.fullmatch("[01]{3,}", cell) for row in table.rows for cell in row):
        raise FractalError(
            f"line {table.lines[0]}: {quoted(table.rows[0][0])} could be one number or a row of "
            f"cells. Put each row on its own line, and a blank line between layers. {remedy}"
        )


def from_array(values: Any, read_as: str | None) -> Fractal:
    array = numeric(values, "the generator")
    if array.ndim == 0 or not _is_ifs(array, read_as):
        return kronecker(array)
    try:
        return ifs(array) if array.ndim == 3 else from_coefficients(array)
    except FractalError as error:
        if read_as is None and array.min() >= 0:
            other = "It was read as an IFS; for a weighted generator add --read-as generator."
            raise FractalError(f"{error} {other}") from None
        raise


def from_coefficients(rows: Array) -> Fractal:
    """Rows as Fractint has them: the matrix row by row, the translation, and perhaps a weight."""
    space = 2 if rows.shape[1] < 12 else 3
    size = space * space
    maps = affine.assemble(rows[:, :size].reshape(-1, space, space), rows[:, size : size + space])
    weights = rows[:, -1] if rows.shape[1] > size + space else None
    return ifs(maps, weights=weights)._with(_up="y" if space == 3 else "z")


class _WrongWidth(FractalError):
    pass


def _is_counts(array: Array) -> bool:
    return bool(array.min() >= 0 and (array.dtype.kind != "f" or np.all(array == np.round(array))))


def _is_ifs(array: Array, read_as: str | None) -> bool:
    signed = array.min() < 0
    if read_as == "generator" or (read_as is None and _is_counts(array)):
        return False
    if array.ndim == 2 and array.shape[1] in IFS_WIDTHS:
        return True
    if array.ndim == 3 and array.shape[2] == array.shape[1] + 1 <= 4:
        if read_as is None and not signed:
            raise FractalError(
                "these numbers could be a weighted generator or a list of maps "
                "[linear | translation]. Say which with --read-as generator or --read-as ifs."
            )
        return True
    if read_as is None and not signed:
        return False
    raise _WrongWidth(
        f"an IFS has 6, 7, 12 or 13 columns, and this table has {array.shape[-1]}."
        + ("" if read_as else " Negative entries make a generator only with --read-as generator.")
    )


def _numbers(nested: list[Any]) -> Array:
    try:
        array = np.array(nested, float)  # quick, where there are no fractions
    except ValueError:
        return numeric(nested, "the generator")
    array = numeric(array, "the generator")
    whole = np.all(array == np.round(array)) and np.abs(array).max() < 2**53
    return array.astype(np.int64) if whole else array
