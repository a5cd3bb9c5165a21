"""Matrices in brackets, as typed in Python, JavaScript, MATLAB or Mathematica. Nothing is run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from ... import limits
from ...errors import FractalError, quoted
from ...expressions import CONSTANTS, FUNCTIONS, VULGAR_FRACTIONS, entry_at, evaluate, is_expression
from ...model.numbers import NUMBER
from .layout import Layout, Line, Role, check_commented_row, numbered_lines, role_of
from .numerals import TRUTH_VALUES, computed, is_formula

_COMMENT = re.compile(r"(?:#|%|//).*|\.\.\..*\n")
_NAMED_VALUE = rf"(?:{'|'.join(FUNCTIONS)})\(|(?:{'|'.join(CONSTANTS)}) ?[-+*/^]"
_START = re.compile(
    rf"[\[{{(][\s\[{{(]{{0,200}}(?:[-+.\d\]√{VULGAR_FRACTIONS}]|true|false|{_NAMED_VALUE})",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"[\[\]{}();,\n]|[^\s\[\]{}();,/]+(?:[ \t]{0,3}/[ \t]{0,3}[\d.]+)?|/")
_GOES_ON = re.compile(r"[ \t]{0,20}[*/^]|[-+]|[ \t]{1,20}[-+][ \t]")  # after a number, in a formula
# A number in brackets, as in a row's label.
_LABEL = re.compile(r"\([^\s(\[,]{0,12}\)|\[\d{1,6},?\][ \t]+[-+.\w]")
_INTRODUCTIONS = ("=", "array", "matrix", "tensor", "return", "<-", '":')
_NUMBERS = re.compile(r"(?<![\w.])(?:\d[\d.]*(?:e[-+]?\d+)?|\.\d+|true|false)(?!\w)", re.IGNORECASE)
_FOLLOWING = re.compile(r"[\s,;]*(?=[\[{(])")
_CLOSING = re.compile(r"[\s,;]*[\]}]")
_QUOTES = "\"'"
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_LIKE_A_NUMBER = re.compile(r"[\d.]*\d|true|false", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d]")
_NUMBERS_IN_BRACKETS = re.compile(r"[\[{][^a-zA-Z]*\d[^a-zA-Z]*[\]}]")
# So many characters are searched, which keeps a very long line from taking quadratic time.
_LONGEST_INTRODUCTION = 200
_LONGEST_STRAY_ROW = 500


@dataclass
class Literal:
    entries: list[Any]  # nested lists of the numbers' texts
    notes: list[str]


class _Matrix(NamedTuple):
    entries: list[Any]
    start: int  # in the text
    end: int

    @property
    def first_row(self) -> list[Any]:
        row = self.entries
        while row and isinstance(row[0], list):
            row = row[0]
        return row


@dataclass
class _OpenList:
    closer: str
    rows: list[list[Any]] = field(default_factory=lambda: [[]])

    def add(self, item: str | list[Any]) -> None:
        self.rows[-1].append(item)

    def end_row(self) -> None:
        self.rows.append([])

    def value(self) -> list[Any]:
        """Rows count only in a list of numbers. Parentheses around one list add no level."""
        rows = [row for row in self.rows if row]
        items = [item for row in rows for item in row]
        if not any(isinstance(item, list) for item in items):
            return rows if len(rows) > 1 else items
        if self.closer == ")" and len(items) == 1:
            return list(items[0])
        return items


def find_literal(text: str) -> Literal | None:
    """Find and read the first matrix in brackets. A text without one gives None."""
    # Comments turn into spaces, so that everything else keeps its place.
    code = _COMMENT.sub(lambda found: " " * len(found[0]), text)
    for found in _START.finditer(code):
        start = found.start()
        before = code[max(0, start - _LONGEST_INTRODUCTION) : start].rpartition("\n")[2].strip()
        introduced = before.endswith(_INTRODUCTIONS)
        # A bracket in a title, as in "Fern (1988)", starts no matrix.
        if not introduced and (before or _LABEL.match(code, start)):
            continue
        if _starts_formula(code, start):  # as a table's first cell may
            continue
        matrix = _parse_matrix(code, start, text)
        closing = _CLOSING.match(code, matrix.end)
        if closing and not introduced:
            _refuse_the_outer_list(code, closing.end(), text)
        return Literal(matrix.entries, _set_the_rest_aside(text, code, matrix))
    return None


def _starts_formula(code: str, start: int) -> bool:
    return code[start] == "(" and is_formula(entry_at(code, start))


def _tokens(code: str, start: int) -> Iterator[tuple[str, int]]:
    """Brackets, separators and entries, each with its place. A formula is one entry."""
    position = start
    while found := _TOKEN.search(code, position):
        token = found[0]
        is_plain = NUMBER.fullmatch(token) and not _GOES_ON.match(code, found.end())
        if not is_plain and found.start() > start and token not in "[]{});,\n":
            entry = entry_at(code, found.start())
            if is_formula(entry.strip(_QUOTES)) or (token != "(" and _is_call(entry)):
                token = entry
        yield token, found.start()
        position = found.start() + len(token)


def _is_call(entry: str) -> bool:
    return "(" in entry and not entry.startswith(("dtype", *"+-.0123456789"))


def _entry(token: str) -> str:
    """The plain number that a token stands for."""
    number = TRUTH_VALUES.get(token.lower(), token.strip(_QUOTES))
    if NUMBER.fullmatch(number):
        return number
    if is_formula(number) or number.lower() in CONSTANTS:
        return computed(number)
    if _is_call(number):
        evaluate(number)  # which names what is wrong with it
    advice = (
        " If it is arithmetic, put spaces around its operators." if is_expression(number) else ""
    )
    raise FractalError(f"{quoted(number)} is not a number.{advice}")


def _parse_matrix(code: str, start: int, text: str) -> _Matrix:
    """Rows may each have their brackets, and none around them all."""
    first, end = _parse_list(code, start, text)
    lists = [first]
    while following := _FOLLOWING.match(code, end):
        row, end = _parse_list(code, following.end(), text)
        lists.append(row)
    return _Matrix(lists if len(lists) > 1 else first, start, end)


def _parse_list(code: str, start: int, text: str) -> tuple[list[Any], int]:
    """Return the list that opens at `start`, and where it ends."""
    stack: list[_OpenList] = []
    previous = ""
    for token, place in _tokens(code, start):
        if token in _CLOSERS:
            stack.append(_OpenList(_CLOSERS[token]))
            limits.NESTING.check(len(stack), "the matrix")
        elif token in "]})":
            closed = stack.pop()
            if token != closed.closer:
                problem = f"'{token}' stands where '{closed.closer}' is needed."
                raise _error_at(text, place, problem)
            if not stack:
                return closed.value(), place + 1
            stack[-1].add(closed.value())
        elif token in ";\n":
            # MATLAB ends a row with the line; elsewhere a line may end inside a row.
            if token == ";" or (len(stack) == 1 and previous != ","):
                stack[-1].end_row()
        elif token == ",":
            if previous == ",":
                raise _error_at(text, place, "an entry is missing between two commas.")
        elif token.startswith("dtype"):
            continue
        else:
            try:
                stack[-1].add(_entry(token))
            except FractalError as error:
                raise _error_at(text, place, str(error)) from None
        previous = token
    problem = f"the matrix is left open; close it with '{stack[-1].closer}'."
    raise _error_at(text, len(code.rstrip()), problem)


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _error_at(text: str, position: int, problem: str) -> FractalError:
    column = position - text.rfind("\n", 0, position)
    return FractalError(f"line {_line_at(text, position)}, column {column}: {problem}")


def _refuse_the_outer_list(code: str, end: int, text: str) -> NoReturn:
    """The rows that were found are only the end of a list, so its beginning is damaged."""
    opener = re.search(r"[\[{]", code)
    if opener:
        _parse_list(code, opener.start(), text)  # which may name the damage
    raise FractalError(
        f"line {_line_at(text, end)}: this closes a list whose beginning is missing."
    )


def _set_the_rest_aside(text: str, code: str, matrix: _Matrix) -> list[str]:
    """Refuse a matrix that is only a part of a program or a document, or that has lost a row."""
    layout = Layout(_lines_with_roles(text, matrix))
    numbers = _NUMBERS.findall(code[matrix.start : matrix.end])
    only_bits = not "".join(numbers).strip("01")
    layout.check_evidence(
        len(numbers),
        telling=len(numbers) > 1 and only_bits,
        one_row=matrix.first_row is matrix.entries,
    )
    _check_no_row_is_outside(text, code, matrix)
    _check_no_row_is_commented(text, matrix, layout)
    notes = layout.notes()
    if any(_COMMENT.search(row.text) for row in layout.rows):
        notes.append("set aside the comments at the ends of the matrix's lines")
    return notes


def _lines_with_roles(text: str, matrix: _Matrix) -> list[Line]:
    first = _line_at(text, matrix.start)
    last = _line_at(text, matrix.end)
    lines = numbered_lines(text)
    for line in lines:
        line.role = role_of(line.text)
        if first <= line.number <= last:
            if line.number == first or line.role not in (Role.COMMENT, Role.BLANK):
                line.role = Role.ROW
        elif line.role is Role.TEXT and not re.search(r"\w", line.text):
            line.role = Role.BLANK  # brackets around the matrix
    return lines


def _could_be_a_row(text: str, width: int) -> bool:
    """A row in brackets has all its numbers. A bare one may lack one, and have a stray letter."""
    count = len(_LIKE_A_NUMBER.findall(text))
    if count >= width and _NUMBERS_IN_BRACKETS.search(text[:_LONGEST_STRAY_ROW]):
        return True
    letters = _LETTER.findall(_NUMBERS.sub("", text))
    return len(letters) <= 1 and count >= max(1, width - 1)


def _check_no_row_is_outside(text: str, code: str, matrix: _Matrix) -> None:
    width = len(matrix.first_row)
    blanked = re.sub(r"[^\n]", " ", text[matrix.start : matrix.end])
    outside = code[: matrix.start] + blanked + code[matrix.end :]
    for number, rest in enumerate(outside.split("\n"), 1):
        if _could_be_a_row(rest, width):
            raise FractalError(
                f"line {number}: {quoted(rest.strip())} stands outside the matrix's brackets. "
                "Move it in, or delete it: a file holds one matrix."
            )


def _check_no_row_is_commented(text: str, matrix: _Matrix, layout: Layout) -> None:
    width = len(matrix.first_row)
    lines = layout.lines[len(layout.above) :]
    later_rows = layout.rows[1:]  # the first is moved by the bracket, and by what introduces it
    for line, inside in zip(lines, text[matrix.start : matrix.end].split("\n")):
        comment = _COMMENT.search(inside + "\n")
        if comment and _could_be_a_row(comment[0], width):
            whole = len(_NUMBERS.findall(comment[0])) == width
            check_commented_row(line, later_rows, whole=whole)
