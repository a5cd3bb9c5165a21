"""Tables of numbers as people type them and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ..errors import FractalError, quoted
from ..model.numbers import NUMBER

_COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/0]{2,12}[!?]|N/A)|%|//).*")
_DRAWN = re.compile(r"[#.█·Xx*]+")
_COMMA_NUMBER = re.compile(r"[-+]?\d{0,40},\d{1,40}(?:[eE][-+]?\d{1,3})?")
_RULER = re.compile(r"[-=+|:\s]+")
_WORDS = {"true": "1", "false": "0"}
_MISSING = re.compile(r"[-+]?(nan|inf|infinity|n/?a|null|none|#n/a|#[a-z/0]+[!?])", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d+)?"),
}


@dataclass
class Row:
    line: int
    cells: list[str]  # each the text of a number
    label: str = ""


@dataclass
class Table:
    rows: list[Row]
    header: list[str]  # the last line of words above the numbers
    gaps: list[int]  # before each row: how many lines were blank or words

    def layers(self) -> list[list[Row]]:
        """Blocks of one shape with gaps between them. A gap after every row is only spacing."""
        spacing = min(self.gaps[1:], default=0)
        starts = [i for i, gap in enumerate(self.gaps) if i == 0 or gap > spacing]
        blocks = [self.rows[a:b] for a, b in pairwise([*starts, len(self.rows)])]
        return blocks if len({len(block) for block in blocks}) == 1 else [self.rows]


def parse_table(text: str, *, digits_are_cells: bool = True) -> Table:
    lines = text.split("\n")
    if lines[0].lower().startswith("sep="):
        lines[0] = ""
    filled = [line for line in lines if line.strip()]
    if len(filled) == 1 and re.search(r"\d[ ,]+[-.\d]+ ?;\s*[-.\d]+[ ,]+[-.\d]", filled[0]):
        lines = filled[0].split(";") if " " in filled[0] else lines  # MATLAB's rows, unbracketed
    split = _split([_COMMENT.sub("", line) for line in lines])
    if digits_are_cells and not any(cells and all(map(_is_number, cells)) for cells in split):
        split = _drawn(lines) or split
    table = _rows(split)
    if digits_are_cells and all(len(r.cells) == 1 and r.cells[0].isdigit() for r in table.rows):
        for row in table.rows:
            row.cells = list(row.cells[0])
    width = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    for number, row in enumerate(table.rows, 1):
        if len(row.cells) != width:
            after = f" after {quoted(row.label)}" if row.label else ""
            raise FractalError(
                f"line {row.line}: the table is ragged; row {number} has {len(row.cells)} "
                f"entries{after}, and the other rows have {width}. Make them equal."
            )
    return table


def _is_number(cell: str) -> bool:
    return (
        cell.isdigit()
        if cell.isascii() and cell.isalnum() and "e" not in cell.lower()
        else bool(NUMBER.fullmatch(cell))
    )


def _drawn(lines: list[str]) -> list[list[str]] | None:
    pictures = [re.sub(r'[\s,;"]', "", line) for line in lines]
    rows = [
        ["0" if c in ".·" else "1" for c in line] if _DRAWN.fullmatch(line) else []
        for line in pictures
    ]
    return rows if any(rows) else None


def _split(lines: list[str]) -> list[list[str]]:
    """Cut lines into cells at the separator that the rows of numbers use."""
    lines = ["" if _RULER.fullmatch(line) else line.rstrip(" ") for line in lines]
    numeric = [
        line for line in lines if len(re.findall(r"\d", line)) > len(re.findall("[a-zA-Z]", line))
    ]
    numeric = numeric or [line for line in lines if re.search(r"\d", line)] or lines

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in numeric) > len(numeric)

    words = [word for line in numeric for word in line.split() if "," in word]
    decimal = usual(r"\S\s+\S") and all(_COMMA_NUMBER.fullmatch(word) for word in words)
    if usual(r";\s*[^\s;]"):
        separator = ";"
    elif usual(r"\|"):
        separator = "|"
    elif usual(r"\t") and (decimal or not usual(",")) and not usual(r"\d +[-+.\d]"):
        separator = "\t"
    else:
        separator = "," if usual(r",\s*[^\s,]") and not decimal else " "
    try:
        rows = [
            re.split(r"\s+", line.strip().rstrip(",;"))
            if separator == " "
            else next(
                csv.reader([line.rstrip(";")], delimiter=separator, skipinitialspace=True), []
            )
            for line in lines
        ]
    except csv.Error as error:
        raise FractalError(f"cannot split the table into cells: {error}.") from None
    point = _decimal_mark([cell.strip() for row in rows for cell in row if not cell.isdigit()])
    rows = [[_cell(cell, point) for cell in row] for row in rows]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    margin = min(
        (next(i for i, c in enumerate(r) if c) for r in rows if any(map(_is_number, r))), default=0
    )
    return [row[margin:] if not any(row[:margin]) else row for row in rows]


def _decimal_mark(cells: list[str]) -> str | None:
    """The mark that the table's own numbers show to be decimal, so that the other groups digits."""
    marks = {
        found[1]
        for cell in cells
        if (found := re.fullmatch(r"[-+\d., ']*?([.,])(?:\d{1,2}|\d{4,})", cell[:100]))
    }
    return marks.pop() if len(marks) == 1 else None


def _cell(cell: str, point: str | None) -> str:
    cell = cell.strip().strip("\"'")
    if point is not None and _GROUPED[point].fullmatch(cell):
        return re.sub(rf"[^-\d{point}]", "", cell).replace(",", ".")
    if _COMMA_NUMBER.fullmatch(cell):
        return cell.replace(",", ".")
    if cell.endswith("%") and NUMBER.fullmatch(percent := cell[:-1].strip().replace(",", ".")):
        return percent if "/" in percent else f"{percent}/100"
    return _WORDS.get(cell.lower(), cell)


def _rows(split: list[list[str]]) -> Table:
    """Set titles, headers and labels aside."""
    kinds = [[_is_number(cell) for cell in cells] for cells in split]
    bare = Counter(len(kind) for kind in kinds if kind and all(kind))
    widths = bare or Counter(sum(kind) for kind in kinds if any(kind))
    if not widths:
        raise FractalError("there is no table of numbers here; the generator is empty.")
    width = max(widths, key=lambda n: (widths[n], n))
    table, gap = Table([], [], []), 0
    for line, (cells, kind) in enumerate(zip(split, kinds), 1):
        count = sum(kind)
        start, end = (kind.index(True), len(kind) - kind[::-1].index(True)) if count else (0, 0)
        odd = [cell for cell, is_number in zip(cells, kind) if not is_number]
        missing = [cell for cell in odd if _MISSING.fullmatch(cell)]
        words = any(re.search(r"[^\W\d_]", cell) for cell in odd)
        numbering = (
            not table.rows
            and count > 1
            and not cells[0]
            and cells[1:] in ([str(k) for k in range(first, first + count)] for first in (0, 1))
        )
        fits = count == width == end - start and not (bare and words and width == 1)
        begun = bool(table.rows) or len(table.header) == width
        damaged = len(cells) == width > 1 and count > 0 and (begun or 2 * count > width)
        titled = (
            words
            and not missing
            and not fits
            and not damaged
            and (2 * count <= len(cells) or 2 * count < width or count == 1)
        )
        if numbering:
            table.header = ["index", *cells[1:]]
        elif titled or not (count or missing):
            table.header = cells if cells and not table.rows else table.header
        elif missing or count < end - start or not all(cells[:start]) or (damaged and odd):
            bad = (missing or [c for c, k in zip(cells[start:end], kind[start:]) if not k] or odd)[
                0
            ]
            problem = f"{quoted(bad)} is not a number" if bad else "a value is missing"
            raise FractalError(f"line {line}: {problem}.")
        else:
            table.rows.append(Row(line, cells[start:end], " ".join(cells[:start])))
            table.gaps.append(gap)
            gap = -1
        gap += 1
    if not table.rows:
        raise FractalError("there is no table of numbers here; the generator is empty.")
    first, *rest = table.rows
    counts_the_maps = first.cells[0] == str(len(rest))
    if rest and counts_the_maps and len(first.cells) < 6 <= len(rest[0].cells):
        del table.rows[0], table.gaps[0]
    if table.header[:1] == ["index"]:
        for row in table.rows:
            del row.cells[: not row.label]
        table.header = []
    return table
