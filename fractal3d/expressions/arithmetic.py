"""The operators, functions and constants of expressions. A result stays a Fraction while it can.

They raise ZeroDivisionError, OverflowError, or ValueError outside their domain.
"""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = Fraction | float | complex

LARGEST = 1e100  # of any value along the way
_MOST_EXACT_BITS = 1024  # a longer fraction goes on as a float, so that no power takes long
_RATIONAL_COSINES = {0: Fraction(1), 60: Fraction(1, 2), 90: Fraction(0)}  # all, by Niven's theorem
_WHOLE_DEGREES = 1e-12  # how far rounding may have moved an angle


def bounded(value: Number) -> Number:
    """The value in a form that is safe to go on with."""
    if not abs(complex(value)) <= LARGEST:
        raise OverflowError
    if isinstance(value, Fraction) and _bits(value) > _MOST_EXACT_BITS:
        return float(value)
    if isinstance(value, complex) and value.imag == 0:
        return value.real
    return value


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _real(value: Number) -> Fraction | float:
    if isinstance(value, complex):
        raise ValueError
    return value


def power(base: Number, exponent: Number) -> Number:
    if isinstance(base, complex) or isinstance(exponent, complex):
        return complex(base) ** complex(exponent)
    if base == 0 and exponent < 0:
        raise ZeroDivisionError
    rounded = math.pow(base, exponent)
    if not isinstance(base, Fraction) or not isinstance(exponent, Fraction):
        return rounded
    if _bits(base) * _size(exponent) > _MOST_EXACT_BITS:
        return rounded
    root = _rational_root(base, exponent.denominator)
    return rounded if root is None else root**exponent.numerator


def _size(exponent: Fraction) -> int:
    return max(abs(exponent.numerator), exponent.denominator)


def _rational_root(value: Fraction, degree: int) -> Fraction | None:
    if degree == 1:
        return value
    numerator = round(math.pow(value.numerator, 1 / degree))
    denominator = round(math.pow(value.denominator, 1 / degree))
    root = Fraction(numerator, denominator)
    return root if root**degree == value else None


def _square_root(value: Number) -> Number:
    if isinstance(value, complex):
        return cmath.sqrt(value)
    rounded = math.sqrt(value)
    root = _rational_root(value, 2) if isinstance(value, Fraction) else None
    return rounded if root is None else root


def _cube_root(value: Number) -> Number:
    real = _real(value)
    return power(real, Fraction(1, 3)) if real >= 0 else -power(-real, Fraction(1, 3))


def cosine(degrees: Number) -> Fraction | float:
    """The angle is folded into the first quadrant, so that symmetric angles agree to the bit."""
    turned = _real(degrees) % 360
    angle = min(turned, 360 - turned)
    sign = 1 if angle <= 90 else -1
    acute = min(angle, 180 - angle)
    if acute in _RATIONAL_COSINES:
        return sign * _RATIONAL_COSINES[int(acute)]
    if acute > 45:
        return sign * math.sin(math.radians(90 - acute))
    return sign * math.cos(math.radians(acute))


def sine(degrees: Number) -> Fraction | float:
    return cosine(90 - degrees)


def _tangent(degrees: Number) -> Number:
    rise = sine(degrees)
    run = cosine(degrees)
    return Fraction(round(rise / run)) if _real(degrees) % 90 == 45 else rise / run


def _in_degrees(radians: Number) -> Number:
    angle = math.degrees(_real(radians))
    return Fraction(round(angle)) if abs(angle - round(angle)) < _WHOLE_DEGREES else angle


def _absolute(value: Number) -> Number:
    return abs(value) if isinstance(value, complex) else max(value, -value)


def _exponential(value: Number) -> Number:
    return cmath.exp(value) if isinstance(value, complex) else math.exp(value)


OPERATORS: dict[str, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
CONSTANTS: dict[str, Number] = {"pi": math.pi, "phi": (1 + math.sqrt(5)) / 2}
FUNCTIONS_OF_ANGLES: dict[str, Callable[[Number], Number]] = {
    "cos": cosine,
    "sin": sine,
    "tan": _tangent,
}
FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "sqrt": _square_root,
    "cbrt": _cube_root,
    **FUNCTIONS_OF_ANGLES,
    "acos": lambda value: _in_degrees(math.acos(_real(value))),
    "asin": lambda value: _in_degrees(math.asin(_real(value))),
    "atan": lambda value: _in_degrees(math.atan(_real(value))),
    "degrees": _in_degrees,
    "exp": _exponential,
    "log": lambda value: math.log(_real(value)),
    "abs": _absolute,
}
