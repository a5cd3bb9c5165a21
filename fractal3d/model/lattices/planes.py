"""Reading where a set is to be sliced.

A lattice's positions run from 0 to 1 along each axis of its box. Other sets keep their own.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...errors import FractalError, quoted, suggestion
from ...expressions import affine_form
from ..numbers import SNAPPED_DENOMINATOR, coefficient, fraction, numeric, snapped

_AXES = "xyzw"
# A sign, a factor such as 2, 0.5, 1/2 or sqrt(2), an axis, and perhaps a divisor
_TERM = re.compile(r"([-+]?)((?:[\d./*]|sqrt|pi|phi|\([^()]*\))*)([xyzw])(?:/(\d+))?")
_AXIS = re.compile(r"(?<!e)x|[yzw]")  # and not the x of exp
_BETWEEN_PLANES = re.compile(r"[,;](?=[^,;]*[=a-z])")  # any other comma is a decimal mark
_DECIMAL = re.compile(r"(?<![\d./])\d{0,9}\.\d{1,20}(?![\d.e/])")
_ROUNDING = 1e-12
_LONGEST_TEXT = 100_000  # characters: ample to fix a thousand axes
_FORMS = "Write it as w=1/2, z=0,w=1/3, diagonal, diagonal=1 or x+y+2z=3/2."
_FLOAT_DENOMINATOR = 10**9
_LEAST_NUMERATOR = 1000  # a float so small that it would have less is taken as it prints


class Side(StrEnum):
    """Which pieces a slice takes where it lies on the wall between them."""

    UPPER = "upper"
    LOWER = "lower"
    BOTH = "both"


class Plane(NamedTuple):
    """The points x with normal . x = offset."""

    normal: list[int]
    offset: Fraction


class Cut(NamedTuple):
    """A slice as it is carried out: some axes are fixed, and then one plane may cut the rest."""

    text: str  # for names and messages
    positions: dict[int, Fraction]  # by axis
    slanted: Plane | None  # in the axes that are not fixed


class Equation(NamedTuple):
    """A plane as it was stated."""

    normal: list[Fraction]
    offset: Fraction | None  # None for the plane through the box's center


def read_side(side: Any) -> Side | None:
    if side is None:
        return None
    if not isinstance(side, str) or side.lower() not in tuple(Side):
        raise FractalError(f"there is no side {quoted(side)}. {suggestion(side, Side)}")
    return Side(side.lower())


def read_equations(
    where: str | None, normal: Sequence[Any] | None, offset: Any, space: int
) -> tuple[str, list[Equation]]:
    """The arguments of `Fractal.slice`: how names and messages call them, and their planes."""
    if (where is None) == (normal is None):
        raise FractalError(f"a slice needs either a text or a normal. {_FORMS}")
    if where is not None:
        compact = re.sub(r"\s+", "", str(where).lower())
        if len(compact) > _LONGEST_TEXT:
            raise FractalError(f"cannot read the slice {quoted(where)}. {_FORMS}")
        return str(where), [_parse(part, space) for part in _BETWEEN_PLANES.split(compact)]
    vector = numeric(normal, "the normal")
    if vector.shape != (space,) or vector.dtype.kind == "b":
        raise FractalError(f"the normal must be {space} numbers.")
    entries = [_number(entry) for entry in vector.tolist()]
    return str(vector.tolist()), [_checked(entries, offset)]


def read_cut(
    where: str | None, normal: Sequence[Any] | None, offset: Any, *, space: int, name: str
) -> Cut:
    """The arguments of `Fractal.slice`, for a lattice of that `space` and `name`."""
    text, equations = read_equations(where, normal, offset, space)
    positions: dict[int, Fraction] = {}
    slanted = []
    for equation in equations:
        axes = [axis for axis, entry in enumerate(equation.normal) if entry]
        if len(axes) != 1:
            slanted.append(equation)
        elif axes[0] in positions:
            raise FractalError(f"the slice {quoted(text)} fixes one axis twice.")
        else:
            positions[axes[0]] = _position(equation, axes[0])
    if len(slanted) > 1 or len(positions) + len(slanted) >= space:
        raise FractalError(
            f"the slice {quoted(text)} cuts {name} too often: at least one dimension "
            "must remain, and only one plane may be slanted."
        )
    if not slanted:
        return Cut(text, positions, None)
    rest = _restricted(slanted[0], positions)
    axes = [axis for axis, entry in enumerate(rest.normal) if entry]
    if not axes:
        raise FractalError(f"the slice {quoted(text)} has a plane along axes that it has fixed.")
    if len(axes) == 1:  # it was slanted only along axes that are fixed
        return Cut(text, positions | {axes[0]: _position(rest, axes[0])}, None)
    free = [entry for axis, entry in enumerate(rest.normal) if axis not in positions]
    return Cut(text, positions, _in_whole_numbers(Equation(free, rest.offset)))


def _position(equation: Equation, axis: int) -> Fraction:
    return Fraction(1, 2) if equation.offset is None else equation.offset / equation.normal[axis]


def _restricted(equation: Equation, positions: dict[int, Fraction]) -> Equation:
    """Without the terms of fixed axes. A central plane goes through what is left."""
    normal = [entry * (axis not in positions) for axis, entry in enumerate(equation.normal)]
    if equation.offset is None:
        return Equation(normal, None)
    fixed = sum(equation.normal[axis] * position for axis, position in positions.items())
    return Equation(normal, equation.offset - fixed)


def _in_whole_numbers(equation: Equation) -> Plane:
    factor = math.lcm(*(entry.denominator for entry in equation.normal))
    normal = [int(entry * factor) for entry in equation.normal]
    if equation.offset is None:
        return Plane(normal, Fraction(sum(normal), 2))
    return Plane(normal, equation.offset * factor)


def _number(given: Any) -> Fraction:
    """A decimal such as 0.333 stands for the fraction that it abbreviates."""
    coefficient(given)  # refuses what no float can hold
    exact = fraction(given)
    near = snapped(np.array([float(exact)])) if abs(exact) <= 1e6 else None
    if near is not None and "/" not in str(given):
        return Fraction(near[0]).limit_denominator(SNAPPED_DENOMINATOR)
    is_rounded = isinstance(given, float) and abs(given) * _FLOAT_DENOMINATOR > _LEAST_NUMERATOR
    return exact.limit_denominator(_FLOAT_DENOMINATOR) if is_rounded else exact


def snapping_notes(where: str | None, offset: Any) -> list[str]:
    """For each decimal that is taken as a fraction, which may put the slice on a wall."""
    decimals = _DECIMAL.findall(str(offset if where is None else where))
    taken = {typed: _number(typed) for typed in decimals}
    return [
        f"the slice's {typed} is taken as {near}; write {Fraction(typed)} for just that place"
        for typed, near in taken.items()
        if abs(near - Fraction(typed)) > _ROUNDING
    ]


def _checked(normal: list[Fraction], offset: Any) -> Equation:
    if not any(normal):
        raise FractalError("a slice's normal is not all 0.")
    return Equation(normal, None if offset is None else _number(offset))


def _parse(text: str, space: int) -> Equation:
    left, equals, right = text.partition("=")
    offset: str | Fraction | None = right.replace(",", ".") if equals else None
    if left == "diagonal":
        return _checked([Fraction(1)] * space, offset)
    terms = _terms(left)
    if not equals or not (terms or _AXIS.search(text)):
        raise FractalError(f"cannot read the slice {quoted(text)}. {_FORMS}")
    if not terms or _AXIS.search(right):
        terms, offset = _collected(text)
    normal = [Fraction(0)] * space
    for axis, factor in terms:
        if axis >= space:
            names = ", ".join([*_AXES[:space], *map(str, range(len(_AXES), min(space, 9)))])
            raise FractalError(f"the slice {quoted(text)} names a missing axis; there are {names}.")
        normal[axis] += factor
    return _checked(normal, offset)


def _collected(text: str) -> tuple[list[tuple[int, Fraction]], Fraction]:
    """An equation such as y=2x+1, as the terms on the left and the constant on the right."""
    sides = text.replace(",", ".").split("=", 1)
    try:
        left, right = (affine_form(side, _AXES, _number) for side in sides)
    except FractalError as error:
        raise FractalError(f"cannot read the slice {quoted(text)}: {error}") from None
    *factors, constant = (fraction(one - other) for one, other in zip(left, right))
    return [(axis, factor) for axis, factor in enumerate(factors) if factor], -constant


def _terms(text: str) -> list[tuple[int, Fraction]]:
    """Pairs (axis, factor) from an axis's number or a sum such as x-2y; none if it is neither."""
    if text.isdecimal() and len(text) < 5:
        return [(int(text), Fraction(1))]
    terms: list[tuple[int, Fraction]] = []
    end = 0
    while found := _TERM.match(text, end):
        sign, typed, letter, divisor = found.groups()
        if terms and not sign:  # a product, such as xy
            return []
        factor = _number(typed.removesuffix("*") or 1) * _number(f"{sign}1/{divisor or 1}")
        terms.append((_AXES.index(letter), factor))
        end = found.end()
    return terms if end == len(text) else []
