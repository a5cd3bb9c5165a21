"""Reading where a lattice is to be sliced. Positions run from 0 to 1 along each axis of its box."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...errors import FractalError, quoted
from ..numbers import SNAPPED_DENOMINATOR, fraction, numeric, snapped

_AXES = "xyzw"
_TERM = re.compile(r"([-+]?)(\d{0,3})\*?([xyzw])")
_BETWEEN_PLANES = re.compile(r"[,;](?=[^,;]*[=a-z])")  # any other comma is a decimal mark
_FORMS = "Write it as w=1/2, z=0,w=1/3, diagonal, diagonal=1 or x+y+2z=3/2."
_FLOAT_DENOMINATOR = 10**9


class Plane(NamedTuple):
    """The points x with normal . x = offset."""

    normal: list[int]
    offset: Fraction


class Cut(NamedTuple):
    """A slice as it is carried out: some axes are fixed, and then one plane may cut the rest."""

    text: str  # for names and messages
    positions: dict[int, Fraction]  # by axis
    slanted: Plane | None  # in the axes that are not fixed


class _Equation(NamedTuple):
    normal: list[int]
    offset: Any  # as it was given; None for the plane through the box's center


def read_cut(
    where: str | None, normal: Sequence[int] | None, offset: Any, *, space: int, name: str
) -> Cut:
    """The arguments of `Fractal.slice`, for a lattice of that `space` and `name`."""
    if (where is None) == (normal is None):
        raise FractalError(f"a slice needs either a text or a normal. {_FORMS}")
    if where is not None:
        compact = re.sub(r"\s+", "", str(where).lower())
        equations = [_parse(part, space) for part in _BETWEEN_PLANES.split(compact)]
        return _sorted_out(equations, where, space, name)
    vector = numeric(normal, "the normal")
    if vector.shape != (space,) or vector.dtype.kind not in "iu":
        raise FractalError(f"the normal must be {space} whole numbers.")
    return _sorted_out([_Equation(vector.tolist(), offset)], str(vector.tolist()), space, name)


def _sorted_out(equations: list[_Equation], text: str, space: int, name: str) -> Cut:
    positions: dict[int, Fraction] = {}
    slanted = []
    for equation in equations:
        offset = _offset(equation)
        axes = [axis for axis, entry in enumerate(equation.normal) if entry]
        if len(axes) != 1:
            slanted.append(equation)
        elif axes[0] in positions:
            raise FractalError(f"the slice {quoted(text)} fixes one axis twice.")
        else:
            positions[axes[0]] = offset / equation.normal[axes[0]]
    if len(slanted) > 1 or len(positions) + len(slanted) >= space:
        raise FractalError(
            f"the slice {quoted(text)} cuts {name} too often: at least one dimension "
            "must remain, and only one plane may be slanted."
        )
    return Cut(text, positions, _restricted(slanted[0], positions) if slanted else None)


def _restricted(equation: _Equation, positions: dict[int, Fraction]) -> Plane:
    """The plane in the axes that are not fixed. A central one goes through what is left."""
    normal = [entry for axis, entry in enumerate(equation.normal) if axis not in positions]
    if equation.offset is None:
        return Plane(normal, _central_offset(normal))
    fixed = sum(equation.normal[axis] * position for axis, position in positions.items())
    return Plane(normal, _offset(equation) - fixed)


def _central_offset(normal: list[int]) -> Fraction:
    return Fraction(sum(normal), 2)


def _offset(equation: _Equation) -> Fraction:
    """A decimal such as 0.333 stands for the fraction that it abbreviates."""
    given = equation.offset
    if given is None:
        return _central_offset(equation.normal)
    exact = fraction(given)
    near = snapped(np.array([float(exact)])) if abs(exact) <= 1e6 else None
    if near is not None and "/" not in str(given):
        return Fraction(near[0]).limit_denominator(SNAPPED_DENOMINATOR)
    return exact.limit_denominator(_FLOAT_DENOMINATOR) if isinstance(given, float) else exact


def _parse(text: str, space: int) -> _Equation:
    left, equals, right = text.partition("=")
    offset = right.replace(",", ".") if equals else None
    if left == "diagonal":
        return _Equation([1] * space, offset)
    terms = _terms(left)
    if not terms or not equals:
        raise FractalError(f"cannot read the slice {quoted(text)}. {_FORMS}")
    normal = [0] * space
    for axis, factor in terms:
        if axis >= space:
            names = ", ".join([*_AXES[:space], *map(str, range(len(_AXES), min(space, 9)))])
            raise FractalError(f"the slice {quoted(text)} names a missing axis; there are {names}.")
        normal[axis] += factor
    return _Equation(normal, offset)


def _terms(text: str) -> list[tuple[int, int]]:
    """Pairs (axis, factor) from an axis's number or a sum such as x-2y; none if it is neither."""
    if text.isdecimal() and len(text) < 5:
        return [(int(text), 1)]
    if _TERM.sub("", text):
        return []
    return [
        (_AXES.index(letter), int(sign + (digits or "1")))
        for sign, digits, letter in _TERM.findall(text)
    ]
