"""Cutting lines into cells, at the separator that makes the most sense of them."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable

from ...errors import FractalError
from . import dates

SPACES = " "
_SEPARATORS = (";", "|", "\t", SPACES, ",")  # of two that do equally well, the earlier is taken
# A spreadsheet's #REF! or #N/A starts no comment, and nor does the % of a percentage.
_COMMENT = re.compile(r"(?<=\s)(?:#(?![A-Z/0]{2,12}[!?]|N/A)|%(?! ?(?:[;,\t]|$))|//)")
_LIKE_A_VALUE = re.compile(r"\d|true|false", re.IGNORECASE)
_LINES_TRIED = 60  # from each end

IsValue = Callable[[str], bool]


def split_comment(text: str) -> tuple[str, str]:
    """Return a line without the comment at its end, and that comment."""
    found = _COMMENT.search(text)
    start = len(text) if found is None else found.start()
    return text[:start], text[start:]


def split(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _words(text.strip().rstrip(",;"))
    text = text.rstrip(" " if separator == ";" else " ;")
    if '"' not in text:
        cells = text.split(separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
        except csv.Error as error:
            raise FractalError(f"cannot split the table into cells: {error}.") from None
    return [cell.strip().strip("\"'") for cell in cells]


def _words(text: str) -> list[str]:
    """A time stays with the date before it."""
    words = [word.strip("\"'") for word in text.split()]
    if ":" not in text:
        return words
    cells: list[str] = []
    for word in words:
        timed = dates.TIME.fullmatch(word) or word.lower() in ("am", "pm")
        if cells and timed and dates.is_date(f"{cells[-1]} {word}"):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def choose_separator(lines: list[str], is_value: IsValue) -> str:
    """The best gives the most rows of values, and then leaves the fewest digits in other cells."""
    numeric = [line for line in lines if _LIKE_A_VALUE.search(line)]
    head = numeric[:_LINES_TRIED]
    tail = numeric[_LINES_TRIED:][-_LINES_TRIED:]
    tried = head + tail

    def merit(separator: str) -> tuple[int, int]:
        rows = 0
        spoiled_digits = 0
        for line in tried:
            cells = split(line, separator)
            filled = [cell for cell in cells if cell]
            others = [cell for cell in filled if not is_value(cell)]
            values = len(filled) - len(others)
            one_among_blanks = values == 1 and len(cells) > 1 and not others
            if values > 1 or one_among_blanks:
                rows += 1
            spoiled_digits += sum(map(str.isdigit, "".join(others)))
        return rows, -spoiled_digits

    def occurs(separator: str) -> bool:
        return separator == SPACES or any(separator in line.rstrip(" ;,") for line in tried)

    return max(filter(occurs, _SEPARATORS), key=merit)
