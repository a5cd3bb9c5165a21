"""What stands around and between a table's rows, and whether it may be set aside."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise

from ...errors import FractalError, quoted

_RULER = re.compile(r"[-=+|:_~*\s,;─━═│┌┐└┘├┤┬┴┼]+|(?:```|~~~)\w*")
WORD = re.compile(r"[^\W\d_]+")
_LAYER_WORD = re.compile(
    r"\W*(?:\w+ )?(?:layer|level|slice|plane|floor|page|top|middle|bottom|z\b|z\d)", re.IGNORECASE
)
_LINE_OF_A_GRID = re.compile(r"\s*[+|├]")
_DELIBERATE_COMMENT = re.compile(r"\s*(?:[#%][#%\s]|//)")
_FIRST_NUMBER = re.compile(r"[-+.]*\d")
_LAYER_NUMBER = re.compile(r"(?:(?<!\w)-)?\d{1,9}")

# More text than this is a document that happens to hold numbers, unless the numbers outweigh it.
_MOST_TEXT_LINES = 6
_MOST_WORDS = 40
_MOST_TEXT_LINES_AT_ONE_ROW = 2
_MOST_WORDS_AT_ONE_ROW = 20
_SENTENCE_WORDS = 5  # a shorter line that ends in a point may be a title

_LISTED_IN_A_NOTE = 4  # lines
_ROWS_AS_MODEL = 5  # so many rows show in which column the numbers start


class Role(Enum):
    ROW = auto()
    BLANK = auto()
    RULER = auto()
    COMMENT = auto()
    TEXT = auto()


@dataclass
class Line:
    number: int
    text: str
    role: Role = Role.TEXT
    cells: list[str] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        return WORD.findall(self.text)

    @property
    def filled_cells(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def shown(self) -> str:
        return quoted(self.text.strip(" \t,;"))


def numbered_lines(text: str) -> list[Line]:
    return [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]


def role_of(text: str) -> Role:
    """Tell the role of a line that is no row."""
    if not text.strip(' \t\f,;"'):
        return Role.BLANK
    if text.lstrip().startswith(("#", "%", "//")):
        return Role.COMMENT
    return Role.RULER if _RULER.fullmatch(text.strip()) else Role.TEXT


def check_commented_row(line: Line, rows: list[Line], *, whole: bool) -> None:
    """Refuse a row behind a comment sign, unless it was put there on purpose.

    Then the row is whole, and a sign and a space have moved it by two columns. One slip of a key
    takes the place of a number, or moves the numbers by one column at most.
    """

    def first_column(text: str) -> int:
        found = _FIRST_NUMBER.search(text)
        return found.start() if found else 0

    usual = max((first_column(row.text) for row in rows[:_ROWS_AS_MODEL]), default=0)
    moved = first_column(line.text) >= usual + 2
    if not (_DELIBERATE_COMMENT.match(line.text) and whole and moved):
        raise FractalError(
            f"line {line.number}: {line.shown} looks like a row that a comment hides. "
            "Mend the row, or delete it."
        )


class Layout:
    """A layout groups the lines of a text, once each has its role, around the rows."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines
        places = [place for place, line in enumerate(lines) if line.role is Role.ROW]
        self.rows = [lines[place] for place in places]
        self.above = lines[: places[0]]
        self._has_title = any(line.role is Role.TEXT for line in self.above)
        self.below = lines[places[-1] + 1 :]
        self.gaps = [lines[start + 1 : stop] for start, stop in pairwise(places)]
        """After each row but the last: the lines up to the next one."""

    def check_evidence(
        self,
        cells: int,
        *,
        telling: bool,
        one_row: bool,
        header: Line | None = None,
        label_words: int = 0,
    ) -> None:
        """Refuse text in which the rows are a chance find.

        One row proves little, so it may have text around it only if its values are `telling`.
        """
        text = [
            line
            for line in (*self.above, *self.below)
            if line.role is Role.TEXT and line is not header
        ]
        words = label_words + sum(len(line.words) for line in text)
        sentences = sum(
            len(line.words) >= _SENTENCE_WORDS and line.text.rstrip().endswith((".", "!", "?"))
            for line in text
        )
        if one_row:
            lengthy = len(text) > _MOST_TEXT_LINES_AT_ONE_ROW or words > _MOST_WORDS_AT_ONE_ROW
            prose = bool(text) and (lengthy or not telling)
        else:
            lengthy = len(text) > _MOST_TEXT_LINES or words > _MOST_WORDS or sentences > 1
            prose = words > cells and (lengthy or label_words > 2 * cells)
        if prose:
            first = (text or self.rows)[0]
            raise FractalError(
                f"this is text, not a table: see line {first.number}, {first.shown}. "
                "If it holds a table, delete the other lines or start them with #."
            )

    def check_unbroken(self) -> None:
        """Refuse text between the rows of a table that has no layers."""
        for gap in self.gaps:
            for line in gap:
                if line.role is Role.TEXT:
                    raise _between_rows(line)

    def has_blocks(self, height: int) -> bool:
        """Tell whether there is a gap after every `height` rows, and nowhere else."""
        if len(self.rows) <= height or len(self.rows) % height:
            return False
        return all(bool(gap) == (row % height == 0) for row, gap in enumerate(self.gaps, 1))

    def count_layers(self, width: int) -> int:
        """Layers are blocks of one height with gaps between. A gap after every row is spacing."""
        square = len(self.rows) == width
        sizes = [self._size_of_gap(gap, square) for gap in self.gaps]
        spacing = min(sizes, default=0)
        starts = [0, *(row for row, size in enumerate(sizes, 1) if size > spacing)]
        heights = [stop - start for start, stop in pairwise([*starts, len(self.rows)])]
        layered = len(heights) > 1 and len(set(heights)) == 1
        for gap, size in zip(self.gaps, sizes):
            self._check_gap(gap, parts_layers=layered and size > spacing)
        if layered:
            above_last_layer = self.gaps[starts[-1] - 1]
            _check_bottom_first(_layer_caption(self.above), _layer_caption(above_last_layer))
            return len(heights)
        if not square:
            self._check_heights(starts, heights, width)
        return 1

    def _size_of_gap(self, gap: list[Line], square: bool) -> int:
        """In a square table, a comment parts no layers unless it is the caption of one."""
        if not square:
            return len(gap)
        return sum(line.role is not Role.COMMENT or self._is_caption(line) for line in gap)

    def _check_gap(self, gap: list[Line], *, parts_layers: bool) -> None:
        # Where every layer has a heading of its own, the words need not be known.
        headed = self._has_title and any(line.role is Role.BLANK for line in gap)
        for line in gap:
            if line.role is Role.TEXT and not (parts_layers and (headed or self._is_caption(line))):
                raise _between_rows(line)
            if line.role is Role.RULER and not (parts_layers or _LINE_OF_A_GRID.match(line.text)):
                raise _between_rows(line)

    def _is_caption(self, line: Line) -> bool:
        """A caption names a layer, or repeats a heading from above with another number."""
        return bool(_LAYER_WORD.match(line.text)) or any(
            line.words and other.words == line.words for other in self.above[-_MOST_TEXT_LINES:]
        )

    def _check_heights(self, starts: list[int], heights: list[int], width: int) -> None:
        """Refuse blocks that are nearly layers. Other blank lines mean nothing."""
        usual = _meant_height(heights, width)
        if usual is None:
            return
        odd = next(block for block, height in enumerate(heights) if height != usual)
        noun = "rows" if heights[odd] > 1 else "row"
        raise FractalError(
            f"line {self.rows[starts[odd]].number}: layer {odd + 1} has {heights[odd]} {noun}, "
            f"and layer {heights.index(usual) + 1} has {usual}. Make them equal or, for a flat "
            "generator, delete the blank lines."
        )

    def notes(self) -> list[str]:
        aside = [line for line in self.lines if line.role not in (Role.ROW, Role.BLANK)]
        if not aside:
            return []
        listed = ", ".join(
            f"line {line.number} ({line.shown})" for line in aside[:_LISTED_IN_A_NOTE]
        )
        more = len(aside) - _LISTED_IN_A_NOTE
        return [f"set aside {listed}" + (f" and {more:,} more" if more > 0 else "")]


def _meant_height(heights: list[int], width: int) -> int | None:
    """Guess the height of the layers that unequal blocks were meant as, if they look like any."""
    counts = Counter(heights)
    if len(counts) < 2:
        return None
    # Square layers are likeliest, then the commonest height, then the greatest.
    by_likelihood = sorted(counts, key=lambda height: (height != width, -counts[height], -height))
    for usual in by_likelihood:
        if usual < 2:
            continue
        # A row may have been lost or added, or the gap between two layers lost.
        others_are_near = all(abs(height - usual) <= 1 or height % usual == 0 for height in counts)
        if counts[usual] > 1 or (others_are_near and (usual == width or usual > 2)):
            return usual
    return None


def _layer_caption(lines_above: list[Line]) -> Line | None:
    return next((line for line in reversed(lines_above) if _LAYER_WORD.match(line.text)), None)


def _check_bottom_first(first: Line | None, last: Line | None) -> None:
    """Refuse layers if the captions of the first and the last show that they run downward."""
    if first is None or last is None:
        return
    first_number = _LAYER_NUMBER.search(first.text)
    last_number = _LAYER_NUMBER.search(last.text)
    counts_down = first_number and last_number and int(first_number[0]) > int(last_number[0])
    if counts_down or ("top" in first.text.lower() and "bottom" in last.text.lower()):
        raise FractalError(
            f"line {first.number}: the layers run from {first.shown} to {last.shown}, and are "
            "read from the bottom up. Put the bottom one first."
        )


def _between_rows(line: Line) -> FractalError:
    return FractalError(
        f"line {line.number}: {line.shown} stands between rows of the table, and is no row. "
        "Mend it, delete it, or start it with #."
    )
