"""Turning what users type into arrays of numbers."""

from __future__ import annotations

import math
import operator
import re
from collections import Counter
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import expressions, limits
from ..errors import FractalError, quoted

Array = NDArray[Any]
Real: TypeAlias = Fraction | float

_DECIMAL = r"(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][-+]?\d{1,3})?"
NUMBER = re.compile(rf"[-+]?{_DECIMAL}(?:\s*/\s*{_DECIMAL})?", re.ASCII)
_IMAGINARY_UNIT = re.compile(r"(?<![a-z])[ij](?![a-z])", re.IGNORECASE)

SNAPPED_DENOMINATOR = 100  # the largest of a fraction that a decimal is taken to abbreviate
_LARGEST = 1e100
_FEWEST_SNAPPED_DIGITS = 3  # 0.33 is taken at its word
_ROUNDING = 4e-14  # how far arithmetic in floats may have moved a fraction


def fraction(value: Any) -> Fraction:
    """The value of a number or of text such as "1/3". A float counts as it prints."""
    return Fraction(_real(value))


def coefficient(value: Any) -> Real:
    """A Fraction if the number is exact as it stands; a float if it is a decimal or irrational."""
    number = _real(value)
    if not -_LARGEST <= number <= _LARGEST:
        raise FractalError(f"{quoted(value)} is beyond 1e100.")
    is_decimal = isinstance(value, float | np.floating) or "." in str(value)
    return float(number) if is_decimal else number


def _real(value: Any) -> Real:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int | np.integer | np.bool_):
        return Fraction(int(value))
    text = str(value).strip().replace("−", "-")
    if not NUMBER.fullmatch(text):
        return _real_expression(value)
    numerator, _, denominator = text.partition("/")
    if denominator and not Fraction(denominator):
        raise FractalError(f"{quoted(value)} divides by zero.")
    return Fraction(numerator) / Fraction(denominator or 1)


def _real_expression(value: Any) -> Real:
    if not isinstance(value, str):
        raise FractalError(f"{quoted(value)} is not a finite number, such as 0.5 or 1/3.")
    number = expressions.evaluate(value)
    if isinstance(number, complex):
        raise FractalError(f"{quoted(value)} is not a real number.")
    return number


def is_complex(value: Any) -> bool:
    """Whether a number is written as a complex one, even if its imaginary part is 0."""
    if isinstance(value, str):
        return _IMAGINARY_UNIT.search(value) is not None
    return isinstance(value, complex | np.complexfloating)


def complex_number(value: Any) -> complex:
    """A number, or text such as "1+2i" or "1/2 + i*sqrt(3)/6"."""
    spelled = value.replace(" ", "").lower().replace("i", "j") if isinstance(value, str) else value
    try:
        return complex(spelled)
    except (TypeError, ValueError, OverflowError):
        if not isinstance(value, str) or not expressions.is_expression(value):
            raise FractalError(f"{quoted(value)} is not a complex number such as 1+2i.") from None
    return complex(expressions.evaluate(value))


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def whole(value: Any, name: str, least: int = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise FractalError(f"{name} must be a whole number, not {quoted(value)}.") from None
    if number < least:
        raise FractalError(f"{name} must be at least {least}, not {number}.")
    return number


def numeric(values: Any, name: str) -> Array:
    """A rectangular array of finite real numbers: integers if it was given so, else floats."""
    if not isinstance(values, np.ndarray):
        _checked_shape(values, name, ())
    array = np.asarray(values)
    if array.dtype.kind in "OUS":
        array = _parsed(array, name)
    if array.dtype.kind not in "biuf":
        raise FractalError(f"{name} must hold real numbers, not {array.dtype.name}.")
    if array.size == 0:
        raise FractalError(f"{name} is empty.")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        where = [int(i) for i in np.argwhere(~np.isfinite(array))[0]]
        raise FractalError(f"{name} holds {array[tuple(where)]} at {where}; use finite numbers.")
    return array


def _parsed(array: Array, name: str) -> Array:
    """Texts, Fractions and Python's large integers, as int64 if all fit and else as floats."""
    exact = [fraction(value) for value in array.flat]
    if any(abs(value) > _LARGEST for value in exact):
        raise FractalError(f"{name} holds a number beyond 1e100.")
    integral = all(value.denominator == 1 and abs(value) < 2**62 for value in exact)
    return np.array(exact, np.int64 if integral else float).reshape(array.shape)


def _checked_shape(values: Any, name: str, path: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of nested lists. If they are ragged, the error names the row that differs."""
    if isinstance(values, np.ndarray):
        return tuple(values.shape)
    if not isinstance(values, list | tuple | range):
        return ()
    limits.NESTING.check(len(path) + 1, name)
    if all(type(item) in (int, float) for item in values):
        return (len(values),)
    shapes = [_checked_shape(item, name, (*path, row)) for row, item in enumerate(values, 1)]
    usual = Counter(shapes).most_common(1)[0][0]
    for row, shape in enumerate(shapes, 1):
        if shape != usual:
            block = f" of block {'.'.join(map(str, path))}" if path else ""
            raise FractalError(
                f"{name} is ragged: row {row}{block} has {_entries(shape)}, "
                f"but row {shapes.index(usual) + 1} has {_entries(usual)}. Make them equal."
            )
    return (len(values), *usual)


def _entries(shape: tuple[int, ...]) -> str:
    if shape == (1,):
        return "1 entry"
    return f"{'x'.join(map(str, shape))} entries" if shape else "a bare number"


def simple_fraction(value: float, denominator: int = 1000) -> Fraction | None:
    """The fraction with a small denominator that a float equals up to rounding, if any."""
    near = Fraction(value).limit_denominator(denominator)
    return near if abs(near - value) <= _ROUNDING * max(1.0, abs(value)) else None


def snapped(values: Array) -> Array | None:
    """`values` with decimals such as .333333 replaced by the fractions that they abbreviate.

    None unless that changes something and leaves only simple fractions: one coefficient that looks
    like a fraction, among others that do not, is a coincidence.
    """
    distinct, kind = np.unique(values, return_inverse=True)
    meant = []
    changed = False
    for value in distinct.tolist():
        near = simple_fraction(value, SNAPPED_DENOMINATOR)
        if near is None:
            near = _abbreviated_fraction(value)
            changed = True
        if near is None:
            return None
        meant.append(float(near))
    return np.array(meant)[kind].reshape(values.shape) if changed else None


def _abbreviated_fraction(value: float) -> Fraction | None:
    """The simple fraction that agrees with a decimal in all of its printed digits, if any."""
    digits = len(f"{value:.15f}".rstrip("0").partition(".")[2])
    if digits < _FEWEST_SNAPPED_DIGITS:
        return None
    # Fractions with denominators up to q lie about 1 / q^2 apart, so a larger q fits by chance.
    largest_denominator = min(SNAPPED_DENOMINATOR, math.isqrt(10 ** (digits - 1)))
    near = Fraction(value).limit_denominator(largest_denominator)
    if abs(near - value) >= 10.0**-digits or near.denominator == 1:
        return None
    return near
