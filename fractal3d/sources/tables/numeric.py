"""Tables of numbers, with their titles, headers and labels."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...errors import FractalError, quoted
from . import dates
from .blanks import fill_blanks
from .cells import SPACES, IsValue, choose_separator, split, split_comment
from .indexes import set_indexes_aside
from .layout import Layout, Line, Role, numbered_lines, role_of
from .numerals import is_formula, is_number
from .slips import SoundRows, is_missing, not_a_number, ragged, stray_character

_MATLAB_ROWS = re.compile(r"\d[ ,]+[-.\d]+ ?;\s*[-.\d]+[ ,]+[-.\d]")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|mean|average)\W*", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"\s*#(?:[A-Z/0]{2,12}[!?]|N/A)")
_LABEL = re.compile(r"[^\W\d].{0,30}[:=]")
_RUN_OF_BITS = re.compile("[01]{2,}")
_LIKE_DAYS = re.compile(r"[-\d/.+ ]+")
_MOST_HEADINGS = 50  # lines that are tried as a header
_LISTED_LABELS = 3  # in a note
_NARROWEST_IFS = 6  # numbers in a row
_NARROWEST_ROW_OF_ITS_OWN = 4  # so many numbers on a line are seldom prose


@dataclass
class Table:
    layout: Layout
    rows: list[list[str]]  # the values, as they are written
    labels: list[str]  # the words before each row's values
    separator: str
    places: list[int]  # of the values among the first row's cells
    notes: list[str]

    @cached_property
    def lines(self) -> list[int]:
        """The number of each row's line."""
        return [line.number for line in self.layout.rows]

    def headings(self) -> list[Line]:
        """List the lines of words above the rows, the nearest first."""
        worded = [line for line in self.layout.above if line.role in (Role.TEXT, Role.COMMENT)]
        return worded[::-1][:_MOST_HEADINGS]

    def cells_of(self, heading: Line) -> list[str]:
        """Split a heading into cells. One in a comment may have a separator of its own."""
        text = heading.text.lstrip("#%/ ") if heading.role is Role.COMMENT else heading.text
        if self.separator != SPACES and self.separator in text:
            return split(split_comment(text)[0], self.separator)
        apart = re.split(r"\s*[,;\t]\s*|\s{2,}", text.strip())
        return apart if len(apart) == len(self.places) else re.split(r"[\s,;]+", text.strip())

    def words_of(self, heading: Line) -> list[str]:
        return [cell for cell in self.cells_of(heading) if cell]

    def names_in(self, heading: Line) -> list[str] | None:
        """Give a name for each column of values, if the heading has the shape of a header."""
        cells = self.cells_of(heading)
        filled = [cell for cell in cells if cell]
        if len(filled) == len(self.places):
            return filled
        if self.separator == SPACES and self.labels[0] and len(cells) == len(self.places) + 1:
            return cells[1:]
        exact = len(cells) == len(self.layout.rows[0].cells)
        if len(cells) <= self.places[-1] or (self.separator == SPACES and not exact):
            return None
        names = [cells[place] for place in self.places]
        return names if all(names[1:]) and any(names) else None

    def header(self) -> Line | None:
        """Find the nearest heading that names the columns, and is no comment."""
        named = (line for line in self.headings() if self.names_in(line) is not None)
        return next((line for line in named if line.role is Role.TEXT), None)


class _Shape(NamedTuple):
    start: int  # the first value's cell; 0 where spaces separate, as labels then vary in length
    pattern: tuple[bool, ...]  # from the first value to the last: which cells are values


class _Row(NamedTuple):
    line: Line
    places: list[int]  # of the values among the line's cells
    shape: _Shape

    @property
    def values(self) -> list[str]:
        return [self.line.cells[place] for place in self.places]

    @property
    def label(self) -> str:
        return " ".join(filter(None, self.line.cells[: self.places[0]]))


def parse_table(text: str, *, samples: bool = False) -> Table:
    """With `samples`, dates are values too, a blank is no 0, and digits in a run are one number."""
    is_value: IsValue = _is_sample if samples else is_number
    lines = numbered_lines(_with_rows_on_lines(text))
    separator, comments = _split_lines(lines, is_value)
    set_indexes_aside(lines, separator, samples=samples)
    notes_on_blanks = [] if samples or separator == SPACES else fill_blanks(lines)
    rows = _find_rows(lines, separator, is_value, samples)

    layout = Layout(lines)
    values = [row.values for row in rows]
    labels = [row.label for row in rows]
    unseparated = not samples and _has_runs_of_digits(layout.rows, values)
    table = Table(layout, values, labels, separator, rows[0].places, notes=[])
    sound = SoundRows(layout.rows, values, separator, is_value, all(labels), unseparated)
    beside = _words_beside(rows, is_value)

    _check_is_a_table(table, sound, beside)
    _check_other_lines(table, sound)
    if not samples and any(map(is_missing, beside)):
        _check_nothing_is_missing(layout.rows)
    _check_labels(table, beside)
    for line in layout.rows:
        if line.number in comments:
            sound.check_end(line, comments[line.number])

    if unseparated:
        table.rows = [list(run) for (run,) in values]
    table.notes = layout.notes() + notes_on_blanks + _notes_on_rows(beside, comments)
    return table


def _words_beside(rows: list[_Row], is_value: IsValue) -> list[str]:
    """List the cells of rows that are neither values nor blank: labels and remarks."""
    words = []
    for row in rows:
        if len(row.line.cells) > len(row.places):
            words += [cell for cell in row.line.cells if cell and not is_value(cell)]
    return words


def _notes_on_rows(beside: list[str], comments: dict[int, str]) -> list[str]:
    notes = []
    if beside:
        distinct = list(dict.fromkeys(beside))
        listed = ", ".join(map(quoted, distinct[:_LISTED_LABELS]))
        notes.append(f"set aside the labels beside the numbers, such as {listed}")
    if comments:
        notes.append(f"set aside comments at the ends of lines, the first on line {min(comments)}")
    return notes


def _is_sample(cell: str) -> bool:
    """Among samples, digits with signs between them are labels, such as the week 1/1-1/7."""
    if is_number(cell):
        return not (_LIKE_DAYS.fullmatch(cell) and is_formula(cell)) or dates.is_date(cell)
    return dates.is_date(cell)


def _with_rows_on_lines(text: str) -> str:
    """MATLAB's rows may be typed on one line, without brackets."""
    line = text.strip()
    if "\n" not in line and " " in line and _MATLAB_ROWS.search(line):
        return line.replace(";", "\n")
    return text


def _split_lines(lines: list[Line], is_value: IsValue) -> tuple[str, dict[int, str]]:
    """Give lines their cells. Returns the separator, and the comments at their ends by line."""
    comments = {}
    bare = {}
    for line in lines:
        line.role = Role.TEXT if _SPREADSHEET_ERROR.match(line.text) else role_of(line.text)
        if line.number == 1 and line.text.lower().lstrip('"').startswith("sep="):
            line.role = Role.COMMENT
        if line.role in (Role.TEXT, Role.BLANK):
            bare[line.number], comment = split_comment(line.text)
            if comment:
                comments[line.number] = comment
    separator = choose_separator(list(bare.values()), is_value)
    for number, text in bare.items():
        lines[number - 1].cells = split(text, separator)
    return separator, comments


def _find_rows(lines: list[Line], separator: str, is_value: IsValue, samples: bool) -> list[_Row]:
    """Mark as rows the lines of the shape that holds the most values."""
    candidates = _candidates(lines, separator, is_value, samples)
    values_by_shape = Counter[_Shape]()
    for candidate in candidates:
        values_by_shape[candidate.shape] += len(candidate.places)
    if not values_by_shape:
        raise _no_table(lines, is_value)
    usual = max(values_by_shape, key=lambda shape: (values_by_shape[shape], len(shape.pattern)))
    rows = [candidate for candidate in candidates if candidate.shape == usual]
    for row in rows:
        row.line.role = Role.ROW
    return rows


def _candidates(lines: list[Line], separator: str, is_value: IsValue, samples: bool) -> list[_Row]:
    """Find the lines whose values stand side by side, but for a last one that sums them up."""
    may_hold_words = samples and separator != SPACES  # in a column between those of values
    found = []
    for line in lines:
        are_values = list(map(is_value, line.cells))
        places = [place for place, is_one in enumerate(are_values) if is_one]
        if not places:
            continue
        first = places[0]
        last = places[-1]
        between = [line.cells[k] for k in range(first, last) if not are_values[k]]
        if not between or (may_hold_words and all(map(_is_word, between))):
            start = 0 if separator == SPACES else first
            found.append(_Row(line, places, _Shape(start, tuple(are_values[first : last + 1]))))
    if found and _SUMMARY.fullmatch(found[-1].line.filled_cells[0]):
        found.pop()

    # Any sentence may hold one number, so a single column takes no labels but for runs of digits.
    likely = [row for row in found if len(row.places) > 1 or len(row.line.filled_cells) == 1]
    return likely or [row for row in found if _RUN_OF_BITS.fullmatch(row.values[0])]


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_missing(cell)


def _no_table(lines: list[Line], is_value: IsValue) -> FractalError:
    filled = [line for line in lines if line.role is not Role.BLANK]
    if not filled:
        return FractalError("there is no table here; the text is empty.")
    first = next((line for line in filled if any(map(is_value, line.cells))), filled[0])
    words = [cell for cell in first.cells if not is_value(cell)]
    if len(words) == 1 and len(first.cells) > 1 and not words[0].isalpha():
        problem = f"{quoted(words[0])} is not a number" if words[0] else "a value is missing"
        return FractalError(f"line {first.number}: {problem}.")
    return FractalError(
        f"this is text, not a table: no line is a row of numbers. See line {first.number}, "
        f"{first.shown}."
    )


def _has_runs_of_digits(rows: list[Line], values: list[list[str]]) -> bool:
    """Tell whether each digit is a cell. Then a row such as 1.1 or 1e1 is a slip."""
    if len(values[0]) > 1:
        return False
    lengths = Counter(len(cell) for (cell,) in values if cell.isdigit())
    runs = sum(count for length, count in lengths.items() if length > 1)
    if len(rows) > 1 and 2 * runs < len(rows):
        return False
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    for row, (cell,) in zip(rows, values):
        if not cell.isdigit():
            raise stray_character(row) or ragged(row, len(cell), usual)
        if len(cell) != usual:
            raise ragged(row, len(cell), usual)
    return True


def _check_is_a_table(table: Table, sound: SoundRows, beside: list[str]) -> None:
    first_row = table.rows[0]
    one_row = len(table.rows) == 1
    if one_row and len(first_row) >= _NARROWEST_ROW_OF_ITS_OWN:
        _check_other_lines(table, sound)  # which names a slip in the only other row
    has_decimals = any("." in cell for cell in first_row[1:-1])
    table.layout.check_evidence(
        len(table.rows) * sound.width,
        telling=sound.width > 1 and (sound.binary or has_decimals),
        one_row=one_row,
        header=table.header() if len(first_row) > 1 else None,
        label_words=sum(len(cell.split()) for cell in beside),
    )


def _check_other_lines(table: Table, sound: SoundRows) -> None:
    """Refuse the lines around and between the rows that could be meant as rows."""
    header = table.header()
    start = table.lines[0] if header is None else header.number
    for line in table.layout.lines:
        if line.role in (Role.ROW, Role.BLANK):
            continue
        if not _counts_the_maps(line, table, sound) and not _sums_up(line, table):
            sound.check(line, after_header=line.number > start)


def _counts_the_maps(line: Line, table: Table, sound: SoundRows) -> bool:
    """Some programs write the number of maps above them."""
    if line.number >= table.lines[0] or sound.binary or sound.labeled:
        return False
    are_maps = len(table.rows) > 1 and len(table.places) >= _NARROWEST_IFS
    filled = line.filled_cells
    return are_maps and len(filled) < _NARROWEST_IFS and filled[:1] == [str(len(table.rows))]


def _sums_up(line: Line, table: Table) -> bool:
    filled = line.filled_cells
    return line.number > table.lines[-1] and bool(filled and _SUMMARY.fullmatch(filled[0]))


def _check_nothing_is_missing(rows: list[Line]) -> None:
    """A column of #N/A or NaN is no column of labels."""
    for row in rows:
        if missing := next(filter(is_missing, row.cells), None):
            raise FractalError(not_a_number(row, missing, row.text.find(missing)))


def _check_labels(table: Table, beside: list[str]) -> None:
    """A word beside one row alone could be a damaged number, unless it ends as labels do."""
    for row, word in _suspect_words(table):
        if not _LABEL.fullmatch(word):
            problem = not_a_number(row, word, row.text.find(word.split()[0]))
            if len(table.rows) == 1 and len(beside) > 1:
                raise FractalError(f"this is text, not a table: {problem}")
            raise FractalError(problem)


def _suspect_words(table: Table) -> list[tuple[Line, str]]:
    if len(table.rows) == 1:
        row = table.layout.rows[0]
        remarks = row.cells[table.places[-1] + 1 :]
        return [(row, word) for word in [table.labels[0], *remarks] if word]
    labeled = [(row, label) for row, label in zip(table.layout.rows, table.labels) if label]
    labels_have_a_column = table.separator != SPACES or all(table.labels)
    if labels_have_a_column:
        return [(row, label) for row, label in labeled if is_missing(label)]
    return labeled
