"""A map as text that is applied from left to right: "scale 0.6, rotate 35 y, move 0 0 1"."""

from __future__ import annotations

import re

from ... import limits
from ...errors import FractalError, located, quoted, suggestion
from ...expressions import VULGAR_FRACTIONS, entry_at
from . import steps
from .steps import Step

_EXAMPLES = {
    "scale": "scale 1/2, or scale 1/2 1/2 1",
    "rotate": "rotate 30, rotate 30 x, or rotate 120 about 1 1 1",
    "mirror": "mirror x, or mirror 1 -1 0",
    "move": "move 1 0 0, or move 1 z",
    "repeat": "repeat 5, or repeat 5 around z",
}
_FILLERS = ("by", "about", "around", "along", "times", "then")
_BEFORE_CENTER = "at"
_WORD_START = re.compile(r"[^\s,\[\])]")
_COMMENT = re.compile(r"#.*")
# Commas and spaces in one vector, or a factor of 0.
_DECIMAL_COMMA = re.compile(r"\d,\d+ +[-.\d]|\d +-?\d+,\d|scale +0,\d+(?![\d./])", re.IGNORECASE)
_NAME = f"(?:{'|'.join(_EXAMPLES)})"
# A step's name before its first value. A header has a word there, or a separator.
_FIRST_STEP = re.compile(
    rf"\s*{_NAME} +(?:by +)?(?:[-+.\d(\[√{VULGAR_FRACTIONS}]|[a-z]+\(|p?h?i[*/^])"
    r"|\s*mirror +[xyz]\b",
    re.IGNORECASE,
)
_STARTS_WITH_NAME = re.compile(rf"\s*{_NAME}\b", re.IGNORECASE)


def written_maps(text: str) -> list[str]:
    """Split a text at its line ends and semicolons, without comments."""
    parts = re.split("[;\n]", _COMMENT.sub("", text))
    return [part.strip() for part in parts if part.strip()]


def holds_steps(text: str) -> bool:
    """Whether a text is maps in words.

    A table may have a title or a label such as "scale 2", but its other lines begin otherwise.
    """
    maps = written_maps(text)
    if not any(map(_FIRST_STEP.match, maps)):
        return False
    named = [one for one in maps if _STARTS_WITH_NAME.match(one)]
    others = [one for one in maps if not _STARTS_WITH_NAME.match(one)]
    are_misspelled = all(one[0].isalpha() and re.search(_NAME, one) for one in others)
    has_several_steps = any(len(re.findall(_NAME, one)) > 1 for one in named)
    are_titles = has_several_steps and not re.search(r"\d", "".join(others))
    return are_misspelled or are_titles or len(named) > 2 * len(others)


def has_a_later_step(text: str) -> bool:
    """Whether a step follows a comma, as in a map whose first word is misspelled."""
    return any(map(_FIRST_STEP.match, text.split(",")[1:]))


def from_text(text: str) -> Step:
    if _DECIMAL_COMMA.search(text):
        raise FractalError(f"{quoted(text)} seems to have decimal commas. Write 0.5 for 0,5.")
    phrases: list[list[str]] = []
    for word in _words(text.lower()):
        if word in _EXAMPLES:
            phrases.append([word])
            limits.MAP_STEPS.check(len(phrases), "the map")
        elif not phrases or _is_unknown(word):
            raise FractalError(f"{quoted(word)} is no step. {suggestion(word, _EXAMPLES)}")
        elif word not in _FILLERS:
            phrases[-1].append(word)
    if not phrases:
        raise FractalError('it is empty. Write steps such as "scale 1/2, move 1 0".')
    return steps.in_turn(map(_step, phrases))


def _words(text: str) -> list[str]:
    """Commas, and brackets around a vector, only separate."""
    words = []
    position = 0
    while found := _WORD_START.search(text, position):
        word = entry_at(text, found.start())
        if not word and found[0] != "(":
            raise FractalError(f"{quoted(found[0])} is out of place in a map.")
        if word:
            words.append(word)
        position = found.start() + max(1, len(word))
    return words


def _is_unknown(word: str) -> bool:
    known = (*_FILLERS, _BEFORE_CENTER, *steps.AXES, "pi", "phi", "π", "φ")
    return word.isalpha() and word not in known


def _step(phrase: list[str]) -> Step:
    name, *values = phrase
    with located(quoted(" ".join(phrase))):
        if _BEFORE_CENTER not in values or name == "move":
            return _about_origin(name, values)
        place = values.index(_BEFORE_CENTER)
        return steps.centered(_about_origin(name, values[:place]), values[place + 1 :])


def _about_origin(name: str, values: list[str]) -> Step:
    match name, values:
        case "scale", [_, *_]:
            return steps.scale(values)
        case "move", [distance, axis] if steps.is_axis_name(axis):
            return steps.move_along(distance, axis)
        case "move", [_, *_]:
            return steps.move(values)
        case "mirror", [_, *_]:
            return steps.mirror(_direction(values))
        case "rotate", [angle, *rest] if not steps.is_axis_name(angle):
            return steps.rotate(angle, _direction(rest))
        case "repeat", [count, *rest] if not steps.is_axis_name(count):
            return steps.repeat(count, _direction(rest))
    raise FractalError(f"write it as {_EXAMPLES[name]}.")


def _direction(values: list[str]) -> str | list[str] | None:
    if len(values) == 1:
        return values[0]
    return values or None
