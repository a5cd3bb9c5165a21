"""Readers for the values of options. Each takes what Python, TOML or a shell can give."""

from __future__ import annotations

import math
import operator
import os
import re
import string
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias

from . import expressions
from .errors import FractalError, did_you_mean, quoted, suggestion

if TYPE_CHECKING:
    import numpy as np

Reader = Callable[[Any], Any]
Vector = tuple[float, float, float]

# What the readers accept, for type checkers.
Flag: TypeAlias = "bool | np.bool_"
Integer: TypeAlias = SupportsIndex | str
Integers: TypeAlias = Iterable[Integer] | str
Word: TypeAlias = Integers | SupportsIndex
Number: TypeAlias = SupportsFloat | str
Numbers: TypeAlias = Iterable[Number] | str
Colors: TypeAlias = Sequence[str] | str

_MILLIMETERS = {"": 1.0, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inch": 25.4, '"': 25.4}
_SWITCHES = {"true": True, "yes": True, "false": False, "no": False}
_UNIT_CHARACTERS = string.ascii_letters + '"'
_THOUSANDS_OR_DECIMALS = r"\s*[1-9]\d{0,2},\d{3}\s*"  # 1,200
_BETWEEN_SIDES = r"xX×,\s"
_PLANE_TERM = r"([-+]?)(\d*\.?\d+)?\*?([xyz])"
_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_TURN = r"([xyz])\s*=\s*([-+]?[\d./]+)°?[\s,]*"
_NAMED_POSES = ("keep", "auto", "corner")
_LONGEST_PLANE = 200  # characters; matching a long run of digits takes more than linear time


def flag(value: Any) -> bool:
    is_array = getattr(value, "ndim", 0) > 0
    if is_array or value not in (True, False):
        raise FractalError(f"{quoted(value)} is neither true nor false.")
    return bool(value)


def switch_or_text(typed: str) -> bool | str:
    """The value of a field that is typed as name=value."""
    return _SWITCHES.get(typed.lower(), typed)


def text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise FractalError(f"{quoted(value)} is not text.")
    return str(value)


def colors(value: Any) -> str:
    """Text, or a list of colors for a ramp."""
    if isinstance(value, list | tuple) and value:
        return ",".join(text(color) for color in value)
    return text(value)


def integer(least: int, most: float = math.inf) -> Reader:
    def read(value: Any) -> int:
        result = _as_integer(value)
        if result is None:
            raise FractalError(f"{quoted(value)} is not a whole number.")
        _check_range(result, least, most)
        return result

    return read


def _as_integer(value: Any) -> int | None:
    if isinstance(value, bool):
        return None
    try:
        return int(value) if isinstance(value, str) else operator.index(value)
    except (TypeError, ValueError):
        return None


_LIKE_A_RANGE = re.compile(r"[\d.]+ *- *[\d.]+")


def real(value: Any) -> float:
    """A number, or text with a decimal point or comma, or arithmetic such as 1/3 or sqrt(2)."""
    try:
        result = _parse_real(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        result = math.nan
    if not math.isfinite(result) or isinstance(value, bool):
        raise FractalError(f"{quoted(value)} is not a finite number.")
    return result


def _parse_real(typed: str) -> float:
    text = typed.replace(",", ".")
    numerator, slash, denominator = text.partition("/")
    try:
        return float(numerator) / float(denominator) if slash else float(numerator)
    except ValueError:
        if _LIKE_A_RANGE.fullmatch(text) or not expressions.is_expression(text):
            raise
    value = expressions.evaluate(text)
    return math.nan if isinstance(value, complex) else float(value)


def number(least: float, most: float = math.inf) -> Reader:
    def read(value: Any) -> float:
        result = real(value)
        _check_range(result, least, most)
        return result

    return read


def _check_range(value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        allowed = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise FractalError(f"{quoted(value)} is out of range; it must be {allowed}.")


def choice(*names: str) -> Reader:
    def read(value: Any) -> str:
        name = str(value).lower()
        if name not in names:
            raise FractalError(f"{quoted(value)} is not a choice. {suggestion(value, names)}")
        return name

    return read


def length(value: Any) -> float:
    """Millimeters, from a number or from text with a unit: 3in, 8cm."""
    amount, unit = _amount_and_unit(value) if isinstance(value, str) else (value, "")
    size = real(amount)
    if unit not in _MILLIMETERS:
        raise FractalError(f"{quoted(unit)} is not a unit. Use mm, cm, m or in.")
    size *= _MILLIMETERS[unit]
    if not 1e-9 <= size <= 1e9:
        raise FractalError(f"a length must be above zero and below 1e9 mm, not {size:g}.")
    return size


def length_or_zero(value: Any) -> float:
    amount = _amount_and_unit(value)[0] if isinstance(value, str) else value
    return length(value) if real(amount) else 0.0


def _amount_and_unit(typed: str) -> tuple[str, str]:
    amount = typed.strip().rstrip(_UNIT_CHARACTERS)
    unit = typed.strip().removeprefix(amount).lower()
    if re.fullmatch(_THOUSANDS_OR_DECIMALS, amount):
        raise FractalError(f"{quoted(amount)} is ambiguous. Write it with a point or with no mark.")
    return amount or typed, unit  # so that a message quotes what was typed, if that is all letters


def several(read: Reader, count: int | None, example: str, separators: str = r",\s") -> Reader:
    """A reader of `count` values, or of any number. `separators` is a regex character class."""

    def read_all(value: Any) -> tuple[Any, ...]:
        items = _items(value, separators)
        if count is not None and len(items) != count:
            raise FractalError(f"give {count} numbers, as in {example}.")
        results = []
        for position, item in enumerate(items, 1):
            try:
                results.append(read(item))
            except FractalError as error:
                raise FractalError(f"position {position}: {error} Example: {example}.") from None
        return tuple(results)

    return read_all


def _items(value: Any, separators: str) -> list[Any]:
    if isinstance(value, str):
        listed = value.strip("()[] ")
        listed += ")" * (listed.count("(") - listed.count(")"))  # of a last item such as sqrt(2)
        return [part for part in re.split(f"[{separators}]", listed) if part]
    try:
        return list(value)
    except TypeError:
        return [value]


vector = several(real, 3, "2,1.7,1.5")
resolution = several(integer(1), 2, "1920x1080", _BETWEEN_SIDES)
word = several(integer(1), None, "1,3,3 (pieces are numbered from 1)")
_sides = several(length, 3, "220x220x250", _BETWEEN_SIDES)
field_of_view = number(0.01, 170)


def bed(value: Any) -> tuple[float, ...]:
    """A unit after the last side alone, as in 22x22x25cm, is that of all three."""
    sides = _items(value, _BETWEEN_SIDES) if isinstance(value, str) else []
    units = [_amount_and_unit(side)[1] for side in sides]
    if units and units[-1] in _MILLIMETERS and not any(units[:-1]):
        value = [side + units[-1] for side in sides[:-1]] + sides[-1:]
    return tuple(_sides(value))


class Plane(NamedTuple):
    normal: Vector  # of any length
    offset: float | None  # None for the plane through the center
    text: str  # as the user gave it


def plane(value: Any) -> str:
    """The text of a plane, once it is known to be one."""
    plane_equation(value)
    return str(value)


def plane_equation(value: Any) -> Plane:
    """The normal and offset of "z=1/2" or "x+y-2z=1". Without an offset it meets the center."""
    equation = re.sub(r"\s", "", text(value).lower())
    left, equals, right = equation.partition("=")
    terms = "x+y+z" if left == "diagonal" else left[:_LONGEST_PLANE]
    normal = {"x": 0.0, "y": 0.0, "z": 0.0}
    for sign, size, axis in re.findall(_PLANE_TERM, terms):
        normal[axis] += float(Fraction(sign + (size or "1")))
    unread = re.sub(_PLANE_TERM, "", terms)
    if unread or not any(normal.values()):
        raise FractalError(f"{quoted(value)} is not a plane such as diagonal, z, z=0.5 or x+2y=1.")
    offset = real(right) if equals else None
    return Plane((normal["x"], normal["y"], normal["z"]), offset, str(value))


class Pose(NamedTuple):
    """How a solid is turned: by a name, a direction or angles."""

    name: str | None = None
    down: Vector | None = None  # of any length
    turns: tuple[tuple[Vector, float], ...] = ()  # axes and degrees, one after another


def pose(value: Any) -> str:
    """The text of a pose, once it is known to be one."""
    typed = value if isinstance(value, str) else ",".join(map(str, vector(value)))
    return parsed_pose(typed).name or typed


def parsed_pose(typed: str) -> Pose:
    """A name, a direction such as "1,1,0" or "-x", or angles such as "x=30 y=45"."""
    words = typed.strip().lower()
    if words in _NAMED_POSES:
        return Pose(name=words)
    if re.fullmatch(r"[-+]?[xyz]", words):
        sign = -1 if words.startswith("-") else 1
        return Pose(down=vector([sign * entry for entry in _AXES[words[-1]]]))
    if re.fullmatch(f"(?:{_TURN}){{1,9}}", words):
        turns = re.findall(_TURN, words)
        return Pose(turns=tuple((_AXES[axis], real(degrees)) for axis, degrees in turns))
    if re.search(r"[a-df-z=]|^\D*$", words) or len(_items(words, r",\s")) != len(_AXES):
        forms = "Give keep, auto, corner, a direction such as 1,1,0, or angles such as 'x=30 y=45'."
        advice = did_you_mean(words, _NAMED_POSES) or forms
        raise FractalError(f"{quoted(typed)} is not a pose. {advice}")
    down = vector(words)
    if not any(down):
        raise FractalError(f"{quoted(typed)} is no direction.")
    return Pose(down=down)
