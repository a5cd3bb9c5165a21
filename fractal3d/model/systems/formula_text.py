"""A map as a textbook writes it: "x/3 + 2/3", "f(x, y) = (x/2, y/2)" or "x' = x/2, y' = y/2"."""

from __future__ import annotations

import re
from fractions import Fraction

from ... import limits
from ...errors import FractalError, quoted
from ...expressions import CONSTANTS, FUNCTIONS, VULGAR_FRACTIONS, Number, affine_form
from ..numbers import Real
from .step_text import holds_steps, written_maps
from .steps import AXES, Need, Step, affine_step

_COMPLEX_VARIABLE = "z"
_ARGUMENTS = r"[t-z](?: ?, ?[t-z]){0,2}"
_HEAD = re.compile(
    rf"(?:[^\W\d]\w{{0,9}} ?:? ?)??\( ?({_ARGUMENTS}) ?\) ?(?::?=|\|?->|[→↦])"
    r"|(?:\w{1,10} ?: ?)?([t-z]) ?(?:\|?->|[→↦])"
)
_NEW_COORDINATE = re.compile(r"([xyz]) ?['′’] ?=")
_WORD = re.compile(r"[a-z]+")
_VARIABLE = re.compile(r"(?<![a-z])[xyz]{1,3}(?![a-z])")
_SIGNS = re.compile(rf"[-+*/^().,\[\] 0-9a-z−×·√°²³πφ{VULGAR_FRACTIONS}]+")
_SCALED_VARIABLE = re.compile(rf"[xyz] ?[/*^²³]|[1-9)*·{VULGAR_FRACTIONS}] ?[xyz(]|\) ?[/*]")
_NUMBER = re.compile(rf"[1-9²³πφ{VULGAR_FRACTIONS}]|ph?i")
_ROW_OF_NUMBERS = re.compile(r"\d \d")


def holds_maps(text: str) -> bool:
    """Whether a text is maps in words or as formulas, and no table or drawing."""
    if holds_steps(text):
        return True
    maps = written_maps(text)
    if not maps or not (is_formula(maps[0]) or holds_steps(maps[0])):
        return False
    others = [one for one in maps if not is_formula(one)]
    if others:
        return holds_steps("\n".join(others))
    return any(_is_telling(_spaced_once(one)) for one in maps)


def is_formula(one_map: str) -> bool:
    if len(one_map) > len(AXES) * limits.EXPRESSION.most:
        return False
    text = _spaced_once(one_map)
    if _has_a_head(text):
        return True
    if not _SIGNS.fullmatch(text) or _ROW_OF_NUMBERS.search(text):
        return False
    words = _WORD.findall(_VARIABLE.sub(" ", text))
    if not all(len(word) == 1 or word in FUNCTIONS or word in CONSTANTS for word in words):
        return False
    # Without brackets, a row of a table could have the label x.
    return all(map(_VARIABLE.search, _split(text)))


def _spaced_once(text: str) -> str:
    return " ".join(text.lower().split())


def _has_a_head(text: str) -> bool:
    return bool(_HEAD.match(text) or _NEW_COORDINATE.match(text))


def _is_telling(text: str) -> bool:
    """A drawing may be made of x, signs and zeros too, and x/3.txt is a path."""
    is_arithmetic = _SCALED_VARIABLE.search(text) and _NUMBER.search(text)
    return _has_a_head(text) or bool(is_arithmetic and not re.search(r"\.[a-z]", text))


def from_formula(one_map: str) -> Step:
    """A single formula in z is a map of the complex plane."""
    text = _spaced_once(one_map)
    head = _HEAD.match(text)
    formulas = _coordinates(text[head.end() :].strip() if head else text)
    space = len(formulas)
    if space > len(AXES):
        raise FractalError(f"it has {space} coordinates, of at most 3. Part maps by semicolons.")
    if head:
        variables = "".join(_WORD.findall(head[1] or head[2]))
    elif space == 1 and set(_VARIABLE.findall(text)) == {_COMPLEX_VARIABLE}:
        variables = _COMPLEX_VARIABLE
    else:
        variables = AXES[:space]
    if len(set(variables)) != space or len(variables) != space:
        raise FractalError(
            f"it needs a formula for each of {', '.join(variables)}, and has {space}. "
            "Write a map as f(x, y) = (x/2, y/2), and part maps by semicolons."
        )
    rows = [affine_form(formula, variables) for formula in formulas]
    if variables == _COMPLEX_VARIABLE:
        ((a, b),) = rows
        rows = [[a.real, -a.imag, b.real], [a.imag, a.real, b.imag]]
    reals = [[_coefficient(entry, one_map) for entry in row] for row in rows]
    linear = [row[:-1] for row in reals]
    return affine_step(linear, [row[-1] for row in reals], Need.exactly(len(rows)))


def _coordinates(text: str) -> list[str]:
    """The formula of each, from a vector in brackets or from equations for x', y' and z'."""
    parts = _split(text)
    if len(parts) == 1 and text[:1] + text[-1:] in ("()", "[]"):
        inner = _split(text[1:-1])
        parts = inner if len(inner) > 1 else parts
    if not _NEW_COORDINATE.match(text):
        if "=" in text:
            raise FractalError("it holds more than one equation. Part maps by semicolons.")
        return parts
    heads = [head for head in map(_NEW_COORDINATE.match, parts) if head]
    if len(heads) < len(parts) or not AXES.startswith("".join(head[1] for head in heads)):
        raise FractalError("write it as x' = x/2, y' = y/2, and part maps by semicolons.")
    return [part[head.end() :].strip() for part, head in zip(parts, heads)]


def _split(text: str) -> list[str]:
    """At the commas outside brackets."""
    parts = [""]
    depth = 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _coefficient(value: Number, one_map: str) -> Real:
    """As in any other notation, decimals are floats, and may abbreviate a fraction."""
    if isinstance(value, complex):
        raise FractalError(f"{quoted(one_map)} is not real. Write a complex map in z, as (1+i)z/2.")
    return float(value) if "." in one_map or isinstance(value, float) else Fraction(value)
