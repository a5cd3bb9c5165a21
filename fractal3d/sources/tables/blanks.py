"""Sheets in which kept cells hold 1 and all others are left blank."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...errors import FractalError, quoted
from .layout import Line, Role
from .numerals import is_formula, is_number, readings
from .slips import ragged

_SEPARATOR = re.compile("[,;|\t]")
_NEITHER_ONE_NOR_BLANK = re.compile(r'[^1\s,;|"]')


@dataclass
class _Sheet:
    rows: list[Line]  # those that hold a 1
    length: int  # cells in each row, with its label
    labeled: bool

    @property
    def first_column(self) -> int:
        return 1 if self.labeled else 0

    def used_columns(self) -> range:
        columns = range(self.first_column, self.length)
        used = [k for k in columns if any(row.cells[k] for row in self.rows)]
        return range(used[0], used[-1] + 1)

    def with_blank_rows(self, lines: list[Line]) -> list[Line]:
        """Pick the rows, and the wholly blank ones. One beside a heading belongs to the heading."""
        row_numbers = {row.number for row in self.rows}
        headings = {line.number for line in lines if line.role is Role.TEXT} - row_numbers

        def is_blank_row(line: Line) -> bool:
            if len(line.cells) != self.length or any(line.cells[self.first_column :]):
                return False
            if self.labeled:
                return bool(line.cells[0])
            return headings.isdisjoint([line.number - 1, line.number + 1])

        return [line for line in lines if line.number in row_numbers or is_blank_row(line)]

    def check_blank_rows(self, lines: list[Line]) -> None:
        for line in lines:
            damaged = len(line.cells) != self.length or any(line.cells)
            if line.role is Role.BLANK and line.text.strip(" ") and damaged:
                raise ragged(line, len(line.cells), self.length)

    def check_for_strays(self, lines: list[Line]) -> None:
        """Refuse a line that would be a row but for one character."""
        row_numbers = {row.number for row in self.rows}
        for line in lines:
            if line.number in row_numbers or line.role is Role.BLANK:
                continue
            if abs(len(_SEPARATOR.split(line.text)) - self.length) > 1:
                continue
            strays = list(_NEITHER_ONE_NOR_BLANK.finditer(line.text))
            if len(strays) == 1 and not (self.labeled and strays[0].start() == 0):
                stray = strays[0]
                raise FractalError(
                    f"line {line.number}, column {stray.start() + 1}: {quoted(stray[0])} is "
                    "neither 1 nor a blank."
                )


def fill_blanks(lines: list[Line]) -> list[str]:
    """If the lines are such a sheet, write 0 into its blank cells. Returns a note of that."""
    sheet = _find_sheet(lines)
    if sheet is None:
        return []
    span = lines[sheet.rows[0].number - 1 : sheet.rows[-1].number]
    grid = sheet.with_blank_rows(span)
    columns = sheet.used_columns()
    sheet.check_blank_rows(span[:-1])
    sheet.check_for_strays(span[:-1])
    if all(line.cells[k] for line in grid for k in columns):
        return []
    sheet.check_for_strays(lines)

    grid_with_margins = sheet.with_blank_rows(lines)
    columns_with_margins = range(sheet.first_column, sheet.length)
    if len(grid) != len(columns) and len(grid_with_margins) == len(columns_with_margins):
        grid = grid_with_margins  # which make it square
        columns = columns_with_margins
    for line in _without_layer_gaps(grid, columns):
        line.role = Role.TEXT
        for column in columns:
            line.cells[column] = line.cells[column] or "0"
    return ["blank cells were read as empty; to keep an empty margin, write 0 into it"]


def _find_sheet(lines: list[Line]) -> _Sheet | None:
    numeric = [line for line in lines if any(map(is_number, line.cells))]
    labeled = all(line.cells[0] and not is_number(line.cells[0]) for line in numeric)

    def filled_cells(line: Line) -> list[str]:
        cells = line.cells[1:] if labeled else line.cells
        return [cell for cell in cells if cell]

    rows = [line for line in numeric if all(map(is_number, filled_cells(line)))]
    values = {cell for row in rows for cell in filled_cells(row)}
    if not rows or not all(map(_is_one, values)):
        return None
    length = len(rows[0].cells)
    if length < 2 or any(len(row.cells) != length for row in rows):
        return None
    return _Sheet(rows, length, labeled)


def _is_one(cell: str) -> bool:
    if is_formula(cell):
        return False
    return any("/" not in text and float(text) == 1 for text in readings(cell).values())


def _without_layer_gaps(grid: list[Line], columns: range) -> list[Line]:
    """A blank row after every square block parts layers, and is not filled."""
    period = len(columns) + 1
    gaps = grid[period - 1 :: period]
    ends_with_a_block = (len(grid) + 1) % period == 0
    if not ends_with_a_block or any(line.cells[k] for line in gaps for k in columns):
        return grid
    return [line for number, line in enumerate(grid, 1) if number % period]
