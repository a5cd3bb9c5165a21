"""What an array of numbers means: a generator or the coefficients of an IFS.

`read_as` is "generator" or "ifs" if the user has said which, and None if the numbers must tell.
"""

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
from ..model.systems.formula_text import holds_maps, is_formula
from ..model.systems.step_text import written_maps
from .coordinates import as_points
from .tables.columns import are_generic, are_no_cells
from .tables.drawing import parse_drawing
from .tables.headers import IFS_WIDTHS, named_maps
from .tables.indexes import counts_up
from .tables.literal import find_literal
from .tables.numerals import plain_numbers
from .tables.numeric import Table, parse_table
from .text import plain

_BLOCK_WIDTHS = (3, 4)  # of a map [linear | translation] that is typed as a matrix
_COEFFICIENTS_IN_SPACE = 12  # of a 3D map
_LARGEST_USUAL_CELL = 9
_EXACT_INTEGERS = 2**53  # below this, a float holds every whole number
_RUN_OF_BITS = re.compile("[01]{3,}")
_IF_A_GENERATOR = "If it is a generator as it stands, add --read-as generator."


class _WrongWidthError(FractalError):
    """The numbers can only be an IFS, but their rows are not as long as those of one."""


def from_text(text: str, read_as: str | None) -> Fractal:
    """Read maps in words, a matrix in brackets, a drawing, or a table. The result has notes."""
    text = plain(text)
    if read_as != "generator" and holds_maps(text):
        return _from_written_maps(text)
    literal = find_literal(text)
    if literal is not None:
        return from_array(_as_array(literal.entries), read_as)._noted(*literal.notes)
    drawing = parse_drawing(text)
    if drawing is not None:
        return _from_layers(drawing.cells, drawing.layers, read_as)._noted(*drawing.notes)
    table = parse_table(text)
    try:
        fractal = _from_table(table, read_as)
    except _WrongWidthError as error:
        raise FractalError(f"line {table.lines[0]}: {error}") from None
    return fractal._noted(*table.notes)


def _from_written_maps(text: str) -> Fractal:
    fractal = ifs(text)
    first, *others = written_maps(text)
    seems_several = first.lower().count("scale") > 1 or is_formula(first)
    if others or not seems_several or fractal.pieces() != 1:
        return fractal
    return fractal._noted("this is one map, whose set is a point; part maps by semicolons")


def from_array(values: Any, read_as: str | None) -> Fractal:
    """Read a generator, rows of coefficients, or a list of maps [linear | translation]."""
    if isinstance(values, list | tuple) and any(map(_is_in_steps, values)):
        return ifs(values)
    array = numeric(values, "the generator")
    if array.ndim == 0 or not _is_ifs(array, read_as):
        return _generator(array, read_as)
    try:
        return ifs(array) if array.ndim == 3 else from_coefficients(array)
    except FractalError as error:
        if read_as is None and array.min() >= 0:
            advice = "It was read as an IFS; for a weighted generator add --read-as generator."
            raise FractalError(f"{error} {advice}") from None
        raise


def _is_in_steps(one_map: Any) -> bool:
    return isinstance(one_map, dict) or (isinstance(one_map, str) and holds_maps(one_map))


def from_coefficients(rows: Array) -> Fractal:
    """Each row is as in Fractint: the matrix row by row, the translation, and perhaps a weight."""
    width = rows.shape[1]
    space = 3 if width >= _COEFFICIENTS_IN_SPACE else 2
    matrix_end = space * space
    translation_end = matrix_end + space
    linear = rows[:, :matrix_end].reshape(-1, space, space)
    translations = rows[:, matrix_end:translation_end]
    weights = rows[:, -1] if width > translation_end else None
    fractal = ifs(affine.assemble(linear, translations), weights=weights)
    return fractal._with(_up="y" if space == 3 else "z")  # Fractint's 3D sets stand along y


def stacked(layers: Array) -> Array:
    """Turn layers as they are typed, the bottom one first, into an array indexed [x, y, z, ...]."""
    return np.rot90(np.moveaxis(layers, 0, 2), -1)


def _from_layers(rows: Array, layers: int, read_as: str | None) -> Fractal:
    """`rows` holds the rows of all layers, one layer after another."""
    if _is_ifs(rows, read_as):
        return from_array(rows, read_as)
    if layers > 1:
        return kronecker(stacked(rows.reshape(layers, -1, rows.shape[1])))
    if 1 in rows.shape:  # a single row or column is a generator on a line
        return _generator(rows.ravel(), read_as)
    return _generator(rows, read_as)


def _generator(array: Array, read_as: str | None) -> Fractal:
    fractal = kronecker(array)
    if read_as is None and as_points(array) is not None:
        cells = "x".join(map(str, array.shape[::-1]))
        return fractal._noted(
            f"these numbers are read as a generator of {cells} cells. If they are points, "
            "save them under the header x,y or x,y,z"
        )
    return fractal


def _from_table(table: Table, read_as: str | None) -> Fractal:
    """Whatever is set aside on the way is added to the table's notes."""
    columns, notes = plain_numbers(list(zip(*table.rows)), table.lines, table.separator)
    table.notes += notes
    array = np.ascontiguousarray(_as_array(columns).T)
    if _could_be_maps(array, read_as):
        fractal = _from_table_of_maps(table, array, read_as)
        if fractal is not None:
            return fractal
    layers = table.layout.count_layers(array.shape[1])
    if read_as is None:
        _check_header_is_of_cells(table, array)
        _check_rows_are_of_cells(table, array)
    return _from_layers(array, layers, read_as)


def _from_table_of_maps(table: Table, array: Array, read_as: str | None) -> Fractal | None:
    """Maps stand under named columns, in blocks, or one to a row. Other tables give None."""
    coefficients = named_maps(table, array)
    if coefficients is not None:
        table.layout.check_unbroken()
        return from_coefficients(coefficients)

    width = array.shape[1]
    if width in _BLOCK_WIDTHS and table.layout.has_blocks(width - 1):
        table.layout.count_layers(width)  # refuses stray lines between the blocks
        return from_array(array.reshape(-1, width - 1, width), read_as)

    if not _is_ifs(array, read_as):
        return None
    table.layout.check_unbroken()
    if counts_up(table.rows[0]) and len(array) > 1:
        table.notes.append(f"set aside line {table.lines[0]}, which numbers the columns")
        array = array[1:]
    return from_array(array, read_as)


def _check_header_is_of_cells(table: Table, array: Array) -> None:
    """Refuse a table whose columns are named as those of data are, unless it holds only bits."""
    header = table.header()
    if header is None or (_holds_counts(array) and array.max() <= 1):
        return
    names = table.names_in(header)
    if not names or are_generic(names):
        return
    height, width = array.shape
    has_square_layers = height % width == 0
    if not has_square_layers or are_no_cells(names):
        raise FractalError(
            f"line {header.number}: the header {header.shown} names no columns of maps or of a "
            f"generator. {_IF_A_GENERATOR} Samples of a function are for `fractal3d fit`."
        )


def _check_rows_are_of_cells(table: Table, array: Array) -> None:
    """Refuse the tables that are more likely something other than a generator."""
    height, width = array.shape
    first_line = table.lines[0]
    if all(table.labels) and array.min() > 0 and array.max() > _LARGEST_USUAL_CELL:
        raise FractalError(
            f"line {first_line}: with their labels and no empty cell, these rows look like "
            f"records, not a rule. {_IF_A_GENERATOR}"
        )
    square_but_for_one_row = width > 2 and height == width + 1
    if square_but_for_one_row and counts_up(table.rows[0]) and array[1:].max() <= 1:
        raise FractalError(
            f"line {first_line}: this row seems to number the columns; delete it. {_IF_A_GENERATOR}"
        )
    if all(_RUN_OF_BITS.fullmatch(cell) for row in table.rows for cell in row):
        raise FractalError(
            f"line {first_line}: {quoted(table.rows[0][0])} could be one number or a row of cells. "
            f"Put each row on its own line, and a blank line between layers. {_IF_A_GENERATOR}"
        )


def _holds_counts(array: Array) -> bool:
    """Counts are whole numbers, none of them negative."""
    if array.min() < 0:
        return False
    return array.dtype.kind != "f" or bool(np.all(array == np.round(array)))


def _could_be_maps(array: Array, read_as: str | None) -> bool:
    if read_as is None:
        return not _holds_counts(array)
    return read_as == "ifs"


def _is_ifs(array: Array, read_as: str | None) -> bool:
    """Tell an IFS from a generator, and refuse an array that is neither or could be both."""
    if not _could_be_maps(array, read_as):
        return False
    if array.ndim == 2 and array.shape[1] in IFS_WIDTHS:
        return True
    could_be_weights = read_as is None and array.min() >= 0
    if _is_list_of_maps(array):
        if could_be_weights:
            raise FractalError(
                "these numbers could be a weighted generator or a list of maps "
                "[linear | translation]. Say which with --read-as generator or --read-as ifs."
            )
        return True
    if could_be_weights:
        return False
    if _is_list_of_homogeneous_maps(array):
        return True
    problem = f"an IFS has 6, 7, 12 or 13 columns, and this table has {array.shape[-1]}."
    if read_as is None:
        problem += " Negative entries make a generator only with --read-as generator."
    raise _WrongWidthError(problem)


def _is_list_of_maps(array: Array) -> bool:
    if array.ndim != 3:
        return False
    _, space, width = array.shape
    return bool(space <= 3 and width == space + 1)


def _is_list_of_homogeneous_maps(array: Array) -> bool:
    if array.ndim != 3 or array.shape[1] != array.shape[2] or not 2 <= array.shape[2] <= 4:
        return False
    return bool(np.all(array[:, -1] == np.eye(array.shape[2])[-1]))


def _as_array(texts: list[Any]) -> Array:
    """Convert nested lists of numbers' texts, to integers if all are whole."""
    try:
        array = np.array(texts, float)  # quick, where there are no fractions
    except ValueError:
        return numeric(texts, "the generator")
    array = numeric(array, "the generator")
    whole = np.all(array == np.round(array)) and np.abs(array).max() < _EXACT_INTEGERS
    return array.astype(np.int64) if whole else array
