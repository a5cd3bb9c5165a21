"""Samples (x, y) from a table."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, located
from ..model.numbers import Array, fraction, numeric
from .tables import parse_table
from .text import decode, plain, read_bytes


def read_samples(source: Any, columns: tuple[int, int] | None) -> tuple[Array, Array]:
    """From a file or an array of rows. The result is sorted by x."""
    if isinstance(source, str | Path):
        with located(source):
            return from_text(
                decode(read_bytes(Path(source).expanduser(), limits.TEXT_BYTES)), columns
            )
    rows = numeric(source, "the samples").astype(float)
    rows = rows.T if rows.ndim == 2 and len(rows) == 2 < rows.shape[1] else rows
    if rows.ndim != 2:
        raise FractalError("samples are rows of x and y.")
    return _sorted(rows, [f"row {k + 1}" for k in range(len(rows))], columns, [])


def from_text(text: str, columns: tuple[int, int] | None) -> tuple[Array, Array]:
    table = parse_table(plain(text), digits_are_cells=False)
    rows = [
        [fraction(cell) if "/" in cell else float(cell) for cell in row.cells] for row in table.rows
    ]
    numbers = np.array([[float(max(min(v, 1e200), -1e200)) for v in row] for row in rows])
    return _sorted(numbers, [f"line {row.line}" for row in table.rows], columns, table.header)


def _sorted(
    rows: Array, places: list[str], columns: tuple[int, int] | None, header: list[str]
) -> tuple[Array, Array]:
    names = [name.lower() for name in header[-rows.shape[1] :]]
    if columns is None and len(names) == rows.shape[1] and {"x", "y"} <= set(names):
        columns = names.index("x") + 1, names.index("y") + 1
    if max(columns or (2,)) > rows.shape[1] or (columns is None and rows.shape[1] > 2):
        raise FractalError(
            f"{places[0]}: the table has {rows.shape[1]} columns of numbers, and a fit needs two, "
            "x and y. --columns 1,3 picks them from more."
        )
    x, y = rows[:, np.subtract(columns or (1, 2), 1)].T
    if (huge := np.maximum(np.abs(x), np.abs(y)) > 1e100).any():
        raise FractalError(f"{places[huge.argmax()]}: a number is beyond 1e100.")
    order = np.argsort(x, kind="stable")
    if (repeats := np.diff(x[order]) == 0).any():
        first, second = order[repeats.argmax() :][:2]
        raise FractalError(
            f"{places[second]}: x = {x[second]:g} is repeated from {places[first]}. Keep one."
        )
    return x[order], y[order]
