"""What an array of numbers means: a generator or the coefficients of an IFS."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import FractalError
from ..model import affine
from ..model.fractal import Fractal
from ..model.ifs import ifs
from ..model.lattice import kronecker
from ..model.numbers import Array, numeric
from .literal import find_literal
from .tables import Table, parse_table
from .text import plain

IFS_WIDTHS = (6, 7, 12, 13)


def from_text(text: str, read_as: str | None) -> Fractal:
    text = plain(text)
    if (nested := find_literal(text)) is not None:
        return from_array(_numbers(nested), read_as)
    table = parse_table(text)
    array = _numbers([row.cells for row in table.rows])
    if read_as != "generator" and (coefficients := _named_coefficients(table, array)) is not None:
        return from_coefficients(coefficients)
    layers = len(table.layers())
    try:
        if layers > 1 and not _is_ifs(array, read_as):
            return kronecker(
                np.rot90(array.reshape(layers, -1, array.shape[1]).transpose(1, 2, 0), -1)
            )
        flat = 1 in array.shape and not _is_ifs(array, read_as)
        return from_array(array.ravel() if flat else array, read_as)
    except _WrongWidth as error:
        raise FractalError(f"line {table.rows[0].line}: {error}") from None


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


def _is_ifs(array: Array, read_as: str | None) -> bool:
    signed = array.min() < 0
    whole = array.dtype.kind != "f" or np.all(array == np.round(array))
    if read_as == "generator" or (read_as is None and whole and not signed):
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


def _named_coefficients(table: Table, array: Array) -> Array | None:
    """The rows a b c d e f p, where labels or a column of map numbers show an IFS."""
    labels = [row.label.lower().strip(" :=") for row in table.rows]
    header = [name.lower() for name in table.header][-array.shape[1] :]
    fractional = bool(np.any(array != np.round(array)))
    for names, rows in ((labels, array.T), (header, array)):
        if fractional and set("abcdef") <= set(names) and len(names) == rows.shape[1] < 12:
            weight = [i for i, name in enumerate(names) if name.startswith(("p", "weight"))]
            last = [6] if len(names) == 7 and names[5] == "f" else []
            return rows[:, [*map(names.index, "abcdef"), *(weight[-1:] or last)]]
    counted = len(array) > 1 and np.array_equal(array[:, 0], np.arange(len(array)) + 1)
    if fractional and counted and array.shape[1] - 1 in IFS_WIDTHS:
        return array[:, 1:]
    return None


def _numbers(nested: list[Any]) -> Array:
    try:
        array = np.array(nested, float)  # quick, where there are no fractions
    except ValueError:
        return numeric(nested, "the generator")
    array = numeric(array, "the generator")
    whole = np.all(array == np.round(array)) and np.abs(array).max() < 2**53
    return array.astype(np.int64) if whole else array
