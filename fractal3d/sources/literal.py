"""Matrices in brackets, as typed in Python, JavaScript, MATLAB or Mathematica. Nothing is run."""

from __future__ import annotations

import re
from typing import Any

from .. import limits
from ..errors import FractalError, quoted
from ..model.numbers import NUMBER

_COMMENT = re.compile(r"(?:#|%|//).*|\.\.\..*\n")
_START = re.compile(r"[\[{(][\s\[{(]{0,200}(?:[-+.\d\]]|true|false)", re.IGNORECASE)
_TOKEN = re.compile(r"[\[\]{}();,\n]|[^\s\[\]{}();,/]+(?:[ \t]{0,3}/[ \t]{0,3}[\d.]+)?|/")
_LONE = re.compile(r"\([^\s(\[]{0,12}\)")  # a number in brackets, as in a row's label
_FOLLOWING = re.compile(r"[\s,;]*(?=[\[{(])")
_WORDS = {"true": "1", "false": "0"}
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


def find_literal(text: str) -> list[Any] | None:
    """The first bracketed matrix as nested lists of number texts, or None if there is none."""
    code = _COMMENT.sub(lambda found: "\v" if found[0].endswith("\n") else "", text)
    for start in _START.finditer(code):
        before = code[max(0, start.start() - 200) : start.start()].rpartition("\n")[2].strip()
        # A bracket in a title, as in "Fern (1988)", starts no matrix.
        if before.endswith(("=", "array", "matrix", "tensor", "return", "<-")) or not (
            before or _LONE.match(code, start.start())
        ):
            rows, end = [], start.start()
            while True:  # rows may each have their brackets, and none around them all
                value, end = _parse(code, end)
                rows.append(value)
                if (following := _FOLLOWING.match(code, end)) is None:
                    return rows if len(rows) > 1 else value
                end = following.end()
    return None


def _parse(code: str, start: int) -> tuple[list[Any], int]:
    """The list that opens at `start`, and where it ends."""
    open_lists: list[tuple[str, list[list[Any]]]] = []  # each with its closer, and its rows so far
    previous = ""

    def problem(at: int, text: str) -> FractalError:
        return FractalError(f"line {code.count(chr(10), 0, at) + 1}: {text}")

    for found in _TOKEN.finditer(code, start):
        token = found[0]
        if token in _CLOSERS:
            open_lists.append((_CLOSERS[token], [[]]))
            limits.NESTING.check(len(open_lists), "the matrix")
        elif token in "]})":
            closer, rows = open_lists.pop()
            if token != closer:
                raise problem(found.start(), f"'{token}' stands where '{closer}' is needed.")
            rows = [row for row in rows if row]
            nested = any(isinstance(item, list) for row in rows for item in row)
            value = rows if len(rows) > 1 and not nested else [i for row in rows for i in row]
            if closer == ")" and len(value) == 1 and nested:
                value = value[0]
            if not open_lists:
                return value, found.end()
            open_lists[-1][1][-1].append(value)
        elif token in ";\n":
            # MATLAB ends a row with the line; elsewhere a line may end inside a row.
            if token == ";" or (len(open_lists) == 1 and previous != ","):
                open_lists[-1][1].append([])
        elif token == ",":
            if previous == ",":
                raise problem(found.start(), "an entry is missing between two commas.")
        elif token.startswith("dtype"):
            continue
        elif NUMBER.fullmatch(token := _WORDS.get(token.lower(), token.strip("\"'"))):
            open_lists[-1][1][-1].append(token)
        else:
            raise problem(found.start(), f"{quoted(token)} is not a number.")
        previous = token
    raise problem(
        len(code.rstrip()), f"the matrix is left open; close it with '{open_lists[-1][0]}'."
    )
