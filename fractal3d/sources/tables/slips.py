"""Telling a title or a comment from a row with a slip in it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from ...errors import FractalError, quoted
from .cells import SPACES, IsValue
from .layout import WORD, Line, Role, check_commented_row

_MISSING = re.compile(r"[-+]?(nan|inf|infinity|n/?a|null|none|#n/a|#[a-z/0]+[!?])", re.IGNORECASE)
_TRUTH = re.compile("true|false", re.IGNORECASE)
_NUMBER = re.compile(r"\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|\.\d+(?:[eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NOT_OF_A_ROW = re.compile(r"[^-+.,;|/:\"\s0]")  # once the numbers are replaced by 0
_LETTER = re.compile(r"[^\W\d_]")
_EXPONENT_MARK = re.compile(r"(?<=\d)[eE](?=[-+\d])[-+]?")
_NO_DIGIT = re.compile(r"[^0-9]")
_MISTYPED_BITS = re.compile(r"[01OolI\s,;|]+")
_SEPARATING = ' \t,;|"'
_ADVICE_ON_PROSE = "Start a line of text with #."
_WIDE = 6  # so many numbers in a row are no chance


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


@dataclass
class SoundRows:
    """The rows that were read are the model against which the other lines are judged."""

    lines: list[Line]
    values: list[list[str]]
    separator: str
    is_value: IsValue
    labeled: bool
    unseparated: bool  # each row is one run of digits

    @property
    def width(self) -> int:
        return len(self.values[0][0]) if self.unseparated else len(self.values[0])

    @cached_property
    def binary(self) -> bool:
        """Every cell is 0, 1, true or false."""
        cells = {cell for row in self.values for cell in row}
        if any(_TRUTH.sub("", cell).strip("01") for cell in cells):
            return False
        return self.unseparated or all(len(cell) == 1 or cell.isalpha() for cell in cells)

    @cached_property
    def _has_truth_values(self) -> bool:
        return bool(_TRUTH.fullmatch(self.values[0][0]))

    @cached_property
    def _has_lone_characters(self) -> bool:
        return any(len(line.text.strip(_SEPARATING)) == 1 for line in self.lines)

    def check(self, line: Line, *, after_header: bool) -> None:
        """Refuse a line that is no row, but could be meant as one."""
        if self._has_lone_characters and len(line.text.strip(_SEPARATING)) == 1:
            raise self._fault(line)
        if line.role is Role.COMMENT:
            if self._hides_a_row(line.text):
                check_commented_row(line, self.lines, whole=self._is_a_whole_row(line.text))
        elif line.role is Role.TEXT and self._is_damaged(line, after_header):
            raise self._fault(line)

    def check_end(self, line: Line, comment: str) -> None:
        """Refuse a comment at the end of a row that could be more of the table."""
        alone = len(self.lines) == 1 and not _LETTER.search(comment)
        if alone or self._ends_in_a_row(comment):
            raise FractalError(
                f"line {line.number}: the comment {quoted(comment)} looks like a part of the "
                "table. Mend the row, or delete the comment."
            )

    def _numbers(self, text: str) -> list[str]:
        if self.unseparated:
            return re.findall(r"\d", text)
        text = text if self.separator == "," else _DECIMAL_COMMA.sub(".", text)
        return _NUMBER.findall(_TRUTH.sub("1", text) if self._has_truth_values else text)

    def _could_be_cells(self, numbers: list[str]) -> bool:
        return bool(numbers) and not (self.binary and "".join(numbers).strip("01."))

    def _is_a_whole_row(self, comment: str) -> bool:
        """A whole row has all its numbers, and no word besides its label."""
        words = WORD.findall(_without_values(comment))
        most_words = 1 if self.labeled else 0
        return len(self._numbers(comment)) == self.width and len(words) <= most_words

    def _hides_a_row(self, comment: str) -> bool:
        numbers = self._numbers(comment)
        letters = _LETTER.findall(_without_values(comment))
        if self._has_truth_values:
            return len(numbers) >= max(1, self.width - 1) and len(letters) < len("false")
        if letters:
            return self._ends_in_a_row(comment)
        return self._could_be_cells(numbers) and self.width - 1 <= len(numbers)

    def _ends_in_a_row(self, text: str) -> bool:
        """A row follows a title on its line when the line break between them is lost."""
        several_bits = self.binary and self.width > 1
        if self.unseparated:
            long_runs = [run for run in re.findall(r"\d+", text) if len(run) >= self.width]
            return several_bits and any(not run[-self.width :].strip("01") for run in long_runs)
        text = _TRUTH.sub("1", text) if self._has_truth_values else text
        after_last_letter = _LETTER.split(_EXPONENT_MARK.sub("", text))[-1]
        numbers = self._numbers(after_last_letter)[-self.width :]
        if self.binary and numbers:
            numbers[0] = numbers[0][-1]  # a digit may stand where the end of the line was
        telling = self.width >= _WIDE or several_bits
        return telling and len(numbers) == self.width and self._could_be_cells(numbers)

    def _is_damaged(self, line: Line, after_header: bool) -> bool:
        return (
            self._has_the_cells_of_a_row(line, after_header)
            or self._has_mistyped_bits(line)
            or (self._has_truth_values and bool(_TRUTH.search(line.text)))
            or self._is_one_key_from_numbers(line)
            or self._ends_in_a_row(line.text)
        )

    def _has_the_cells_of_a_row(self, line: Line, after_header: bool) -> bool:
        """Most cells are values, or they are as many as a row's and one is a value or missing."""
        filled = line.filled_cells
        values = sum(map(self.is_value, filled))
        if 2 * values > len(filled) and 2 * values >= len(self.values[0]):
            return True
        if len(filled) != len(self.lines[0].filled_cells):
            return False
        if any(map(is_missing, filled)):
            return True
        return values > 0 and (after_header or self.is_value(filled[0]))

    def _has_mistyped_bits(self, line: Line) -> bool:
        if not (self.binary and _MISTYPED_BITS.fullmatch(line.text)):
            return False
        return sum(map(str.isalnum, line.text)) == self.width

    def _is_one_key_from_numbers(self, line: Line) -> bool:
        """After its label, if rows have one, the line is numbers but for one character at most."""
        text = line.text.strip()
        filled = line.filled_cells
        if self.labeled and filled and not self.is_value(filled[0]):
            text = text.partition(filled[0])[2]
            if len(self._numbers(text)) < self.width - 1:
                return False
        strays = _NOT_OF_A_ROW.findall(_NUMBER.sub("0", text))
        return len(strays) <= 1 and self._could_be_cells(self._numbers(text))

    def _fault(self, line: Line) -> FractalError:
        """Name what keeps a line from being a row."""
        stray = stray_character(line) if self.unseparated else None
        if stray is not None:
            return stray
        cells = line.cells or [line.text.strip()]
        model = self.lines[0].cells
        value_places = [k for k, cell in enumerate(model) if self.is_value(cell)]
        word_places = [k for k, cell in enumerate(cells) if cell and not self.is_value(cell)]
        wrong = next((k for k in word_places if k in value_places or not self.labeled), None)
        if wrong is not None:
            cell_before = line.text.find(cells[wrong - 1]) if wrong > 0 else 0
            problem = not_a_number(line, cells[wrong], line.text.find(cells[wrong], cell_before))
            is_prose = len(line.words) > 1 and len(word_places) > 1
            return FractalError(f"{problem} {_ADVICE_ON_PROSE}" if is_prose else problem)
        if self.separator != SPACES and len(cells) == len(model):
            blank = next((k for k in value_places if not cells[k]), None)
            if blank is not None:
                return FractalError(f"line {line.number}: a value is missing in cell {blank + 1}.")
        return ragged(line, sum(map(self.is_value, cells)), len(value_places))


def _without_values(text: str) -> str:
    """Take the letters out of truth values and exponents, so that only those of words are left."""
    return _TRUTH.sub("", _NUMBER.sub("0", text))


def not_a_number(line: Line, cell: str, start: int) -> str:
    return f"line {line.number}, column {start + 1}: {quoted(cell)} is not a number."


def stray_character(line: Line) -> FractalError | None:
    """Make the error for the first character that does not belong in a run of digits."""
    start = len(line.text) - len(line.text.lstrip(' \t"'))
    found = _NO_DIGIT.search(line.text.rstrip(_SEPARATING), start)
    if found is None:
        return None
    return FractalError(
        f"line {line.number}, column {found.start() + 1}: {quoted(found[0])} is not a digit."
    )


def ragged(line: Line, count: int, usual: int) -> FractalError:
    return FractalError(
        f"line {line.number}: the table is ragged; this row has {count} "
        f"{'entry' if count == 1 else 'entries'}, and the others have {usual}. Make them equal."
    )
