"""Generators drawn in two characters, one of them ink."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...errors import FractalError, quoted
from ...model.numbers import Array
from .layout import Layout, Line, Role, numbered_lines, role_of
from .slips import ragged

# Of two characters the one in the later class is ink. All others are in a class after these.
_PAPER = " .·_-'`~:∙⋅・"
_HOLLOW = "0oO□○◯░⬜⚪☐"
_SOLID = "#Xx*█■●@▓▒⬛⚫◼"
_SEPARATOR = re.compile("[,;|\t]")
_SEPARATED = re.compile(r'(?:[^,;|\t"]?(?:[,;|\t]|$))+')
_DIGIT = re.compile(r"[0-9]")
_EMOJI_STYLE = "\N{VARIATION SELECTOR-16}"  # follows a symbol, and takes no room

Pictures = dict[int, str]
"""For each line's number, its text with one character for each cell."""


@dataclass
class Drawing:
    cells: Array  # (rows, columns), of all layers
    layers: int
    notes: list[str]


def parse_drawing(text: str) -> Drawing | None:
    """A text is a drawing if it holds rows of two characters, and no row of numbers."""
    lines = numbered_lines(text.replace(_EMOJI_STYLE, ""))
    if _has_rows_of_numbers(lines):
        return None
    pictures = {line.number: _picture(line.text) for line in lines}
    characters = _characters(list(pictures.values()))
    if not characters:
        return None
    rows = _mark_rows(lines, pictures, characters)
    if not _is_a_picture([pictures[row.number] for row in rows], characters):
        return None
    _check_for_strays(lines, pictures, characters)
    on_spaces = len(characters) == 1
    if on_spaces:
        _mark_rows_of_spaces(lines, pictures)

    layout = Layout(lines)
    drawn = _aligned([pictures[row.number] for row in layout.rows], on_spaces)
    layout.check_evidence(sum(map(len, drawn)), telling=not on_spaces, one_row=len(drawn) == 1)
    if len(set("".join(drawn))) == 1 and layout.notes():
        return None  # a banner in some other text
    ink = _ink(characters)
    width = _common_width(layout.rows, drawn)
    grid = np.array(drawn).view("U1").reshape(len(drawn), width)  # of single characters
    return Drawing((grid == ink).astype(np.int64), layout.count_layers(width), layout.notes())


def _mark_rows(lines: list[Line], pictures: Pictures, characters: str) -> list[Line]:
    """Give every line its role, and return the rows."""
    for line in lines:
        used = set(pictures[line.number]) - {" "}
        line.role = Role.ROW if used and used <= set(characters) else role_of(line.text)
    rows = [line for line in lines if line.role is Role.ROW]
    if _starts_with_an_underline(lines, rows, pictures):
        underline = rows.pop(0)
        underline.role = Role.RULER
    return rows


def _common_width(rows: list[Line], drawn: list[str]) -> int:
    usual, _ = Counter(map(len, drawn)).most_common(1)[0]
    for row, cells in zip(rows, drawn):
        if len(cells) != usual:
            raise ragged(row, len(cells), usual)
    return usual


def _starts_with_an_underline(lines: list[Line], rows: list[Line], pictures: Pictures) -> bool:
    """Dashes right under a title are no row of paper if the picture is square without them."""
    if len(rows) < 3 or rows[0].number == 1 or rows[0].text.strip(" -"):
        return False
    width = len(pictures[rows[1].number].replace(" ", ""))
    line_above = lines[rows[0].number - 2]
    return line_above.role is Role.TEXT and len(rows) == width + 1


def _has_rows_of_numbers(lines: list[Line]) -> bool:
    """Ones on paper, as in 1.1 between rows of 111, are a drawing. Any other digits are not."""
    numeric = [line.text.rstrip() for line in lines if _is_mostly_numbers(line)]
    if not numeric:
        return False
    used = set("".join(numeric))
    if used.intersection(_SOLID) and used.isdisjoint("123456789"):  # 0 is the paper
        return False
    are_ones_on_paper = len(used) == 2 and "1" in used and not used.isdisjoint(_PAPER)
    if len(numeric) < 2 or not are_ones_on_paper:
        return True
    lengths_differ = len(set(map(len, numeric))) > 1
    could_be_columns = " " in used and len({len(text.split()) for text in numeric}) == 1
    return lengths_differ or could_be_columns


def _is_mostly_numbers(line: Line) -> bool:
    if not _DIGIT.search(line.text):
        return False
    numbers = re.findall(r"\d+", line.text)
    return 2 * len(line.words) <= len(numbers) and role_of(line.text) is not Role.COMMENT


def _picture(text: str) -> str:
    """Keep one character for each cell of a line. A spreadsheet's blank cell becomes a space."""
    bare = re.sub('[" ]', "", text)
    if _SEPARATOR.search(bare) and _SEPARATED.fullmatch(bare):
        return "".join(cell or " " for cell in _SEPARATOR.split(bare))
    return text.replace('"', " ").replace("\t", " ")


def _characters(pictures: list[str]) -> str:
    """Find the two characters, besides the space, that the simplest lines use most."""
    simple = [
        picture.replace(" ", "")
        for picture in pictures
        if len(set(picture) - {" "}) <= 2 and not picture.startswith("```")
    ]
    unruled = [picture for picture in simple if picture.strip("-=~_")]
    counts = Counter("".join(unruled))
    if len(counts) < 2:  # then a line of dashes is a row of paper
        counts = Counter("".join(simple))
    ranked = sorted(counts, key=lambda c: (-counts[c], c not in _PAPER, c not in _SOLID))
    return "".join(ranked[:2])


def _is_a_picture(rows: list[str], characters: str) -> bool:
    """Short words and rules of dashes have few characters too."""
    if len("".join(rows).strip()) < 2 or all(c in _PAPER + "=" for c in characters):
        return False
    if set(characters) & set(_SOLID):
        return len(rows) > 1 or set(characters) <= set(_SOLID + _PAPER)
    has_paper = len(characters) == 2 or any(" " in row.strip() for row in rows)
    return len(rows) > 1 and has_paper


def _check_for_strays(lines: list[Line], pictures: Pictures, characters: str) -> None:
    """Refuse a line that is no row, but is more like one than like a title."""
    allowed = characters + ' \t,;|"'
    width = max(len(pictures[line.number].strip()) for line in lines if line.role is Role.ROW)
    for line in lines:
        is_underline = line.role is Role.RULER and line.text.strip() == "-" * width
        if line.role in (Role.ROW, Role.BLANK) or is_underline:
            continue
        drawn_count = sum(map(line.text.count, characters))
        strays = [k for k, character in enumerate(line.text) if character not in allowed]
        tail = pictures[line.number].rstrip()[-width:]
        ends_in_a_row = len(tail) == width > 1 and set(tail) <= set(characters + " ")
        if len(strays) <= 1 or drawn_count > len(strays) or (ends_in_a_row and drawn_count > 1):
            column = strays[0] if strays else len(re.split('[,;|"]', line.text)[0])
            stray = quoted(line.text[column : column + 1])
            raise FractalError(
                f"line {line.number}, column {column + 1}: {stray} does not belong in a picture "
                f"of {' and '.join(map(quoted, characters))}."
            )


def _mark_rows_of_spaces(lines: list[Line], pictures: Pictures) -> None:
    """Where spaces are the paper, a blank line is a row if it is as wide as one, or squares all."""
    rows = [line for line in lines if line.role is Role.ROW]
    inside = lines[rows[0].number : rows[-1].number - 1]
    drawn = _without_indent([pictures[row.number].rstrip() for row in rows])
    width = max(map(len, drawn))
    has_spaces = any(" " in row for row in drawn)
    square = rows[-1].number - rows[0].number + 1 == width
    full_length = max(len(pictures[row.number].rstrip()) for row in rows)
    for line in inside:
        length = len(pictures[line.number])
        # Between solid rows a blank line may be mere spacing, unless it has a space for each cell.
        is_row = (square or length >= width) if has_spaces else length == full_length
        if line.role is Role.BLANK and is_row:
            line.role = Role.ROW


def _without_indent(rows: list[str]) -> list[str]:
    indent = min(len(row) - len(row.lstrip()) for row in rows if row.strip())
    return [row[indent:] for row in rows]


def _aligned(rows: list[str], on_spaces: bool) -> list[str]:
    """Drop the spaces that only stand between cells. `on_spaces` says that they are the paper."""
    if not on_spaces:
        return [row.replace(" ", "") for row in rows]
    rows = _without_indent([row.rstrip() for row in rows])
    width = max(map(len, rows))
    if not any(" " in row for row in rows) and len(set(map(len, rows))) == 1:
        return rows
    rows = [row.ljust(width) for row in rows]
    spaced = len(rows) != width and not any(row[1::2].strip() for row in rows)
    return [row[::2] for row in rows] if spaced else rows


def _ink(characters: str) -> str:
    def darkness(character: str) -> int:
        if character in _PAPER:
            return 0
        return 1 if character in _HOLLOW else 2

    if len(characters) == 2 and darkness(characters[0]) == darkness(characters[1]):
        raise FractalError(
            f"it is not clear whether {quoted(characters[0])} or {quoted(characters[1])} is the "
            "ink of this picture. Draw kept cells as # and empty ones as a point."
        )
    return max(characters, key=darkness)
