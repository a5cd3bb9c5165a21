"""Where one entry of a row ends, if entries may be expressions and spaces may separate them."""

from __future__ import annotations

import re

from .. import limits

_DELIMITERS = "[]{};,\n"
_BLANKS = re.compile(r"[^\S\n]+")
# As in MATLAB, "1 - 2" is one entry and "1 -2" is two.
_BINARY_OPERATOR = re.compile(r"[*/^]|[-+][^\S\n]")


def entry_at(text: str, start: int) -> str:
    """The entry that begins at `start`; empty if a parenthesis there opens a list of entries."""
    stop = min(len(text), start + limits.EXPRESSION.most + 1)
    depth = 0
    end = start
    while end < stop and text[end] not in _DELIMITERS:
        if blanks := _BLANKS.match(text, end):
            if not _joins(text[end - 1], text[blanks.end() : blanks.end() + 2], depth):
                break
            end = blanks.end()
            continue
        if text[end] == ")" and depth == 0:
            break
        depth += {"(": 1, ")": -1}.get(text[end], 0)
        end += 1
    opens_a_list = depth > 0 and text[start] == "("
    return "" if opens_a_list else text[start:end].rstrip()


def _joins(before: str, after: str, depth: int) -> bool:
    """Whether the blanks between these characters lie inside an expression."""
    if before in "+-*/^(" or _BINARY_OPERATOR.match(after):
        return True
    return depth > 0 and after.startswith(")")
