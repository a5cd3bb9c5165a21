"""Numbers that only count a table's rows or columns, as pandas, R and lists write them."""

from __future__ import annotations

import re

from .cells import SPACES
from .layout import Line, Role
from .numerals import is_number

_INDEX_NAME = re.compile(r"id|idx|index|row|no\.?|nr\.?|#", re.IGNORECASE)


def counts_up(cells: list[str]) -> bool:
    """Tell whether the cells are the whole numbers in turn, from 0 or from 1."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def set_indexes_aside(lines: list[Line], separator: str, *, samples: bool) -> None:
    """Turn the rows' numbers into labels, and a line of the columns' numbers into a ruler."""
    filled = [line for line in lines if line.role is Role.TEXT and any(line.cells)]
    if separator == "|" and all(line.text.lstrip().startswith("|") for line in filled):
        for line in filled:
            _drop_markdown_frame(line)
    if separator != SPACES:
        _around_a_blank_corner([line for line in filled if len(line.cells) > 2])
    if not samples:  # whose x may count up
        rows = [line for line in filled if len(line.cells) > 1 and line.cells[0][:1].isdigit()]
        if _is_a_numbered_list(rows):
            _as_labels(rows)
        elif len(rows) > 1:
            _under_a_header(filled, rows)


def _drop_markdown_frame(line: Line) -> None:
    is_closed = not line.cells[-1]
    line.cells = line.cells[1:-1] if is_closed else line.cells[1:]


def _around_a_blank_corner(filled: list[Line]) -> None:
    """A header whose first cell is blank stands over a column of row numbers or labels."""
    start = next((k for k, line in enumerate(filled) if not line.cells[0]), None)
    if start is None or any(is_number(line.cells[0]) for line in filled[:start]):
        return
    header, *rows = filled[start:]
    names = header.cells[1:]
    index = [row.cells[0] for row in rows]
    if not all(names) or not rows or not all(index) or len(header.cells) < len(rows[0].cells):
        return
    if counts_up(names) and (counts_up(index) or not any(map(is_number, index))):
        _as_ruler(header)
    if counts_up(index) and not any(map(is_number, header.cells)):
        _as_labels(rows)


def _is_a_numbered_list(rows: list[Line]) -> bool:
    # numpy writes a point after every whole number, and a list after the first alone.
    marked = all(row.cells[0][-1] in ".)" and not row.cells[1].endswith(".") for row in rows)
    return len(rows) > 1 and marked and counts_up([row.cells[0][:-1] for row in rows])


def _under_a_header(filled: list[Line], rows: list[Line]) -> None:
    """The first column is an index if the header has no name for it, or calls it one."""
    above = [line for line in filled if line.number < rows[0].number]
    if len(rows[0].cells) > 2 and counts_up(rows[0].cells) and len(rows) > 2:
        header, *rows = rows
    elif above and not any(map(is_number, above[-1].cells)):
        header = above[-1]
    else:
        return
    width = len(rows[0].cells)
    is_square = len(rows) == width  # then a short header is a title
    unnamed = width > 2 and len(header.cells) == width - 1 and not is_square
    called_so = len(header.cells) == width and _INDEX_NAME.fullmatch(header.cells[0])
    if (unnamed or called_so) and len(rows) > 2 and counts_up([row.cells[0] for row in rows]):
        _as_labels(rows)
        if counts_up(header.cells):
            _as_ruler(header)


def _as_labels(rows: list[Line]) -> None:
    for row in rows:
        row.cells[0] = f"#{row.cells[0]}"


def _as_ruler(header: Line) -> None:
    header.role = Role.RULER  # it names nothing
    header.cells = []
