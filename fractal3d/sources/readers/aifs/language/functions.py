"""The built-in functions and constants, and the names of those that are refused."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from .....errors import FractalError
from .maps import Map, Number, checked, companion, diagonal
from .values import EMPTY, IDENTITY, Arithmetic, Composition, Union, Value, as_array, as_number
from .work import NoValueError, Work

CONSTANTS: dict[str, Value] = {
    "$e": EMPTY,
    "$i": IDENTITY,
    "$pi": math.pi,
    "$style": IDENTITY,
    "$thickness": IDENTITY,
}
TEMPLATES = ("$number", "$vector", "$permutation", "$real", "$integer", "$semigroup", "$binary")
NOT_AFFINE = ("$inversion", "$csg")

_ANY_NUMBER = 1000  # of arguments
_MOST_DENOMINATOR_BITS = 62  # of an approximation


class Function(NamedTuple):
    compute: Callable[..., Value]  # takes the block's arithmetic, and then the arguments
    fewest: int = 1
    most: int = 1

    def check_count(self, name: str, count: int) -> None:
        if not self.fewest <= count <= self.most:
            bound = f"at least {self.fewest}" if count < self.fewest else f"at most {self.most}"
            raise FractalError(f"{name} is given {count} arguments. Give it {bound}.")


def flattened(value: Value, work: Work) -> list[Value]:
    if not isinstance(value, tuple | list):
        return [value]
    work.enter()
    items = [item for part in value for item in flattened(part, work)]
    work.spend(len(items))
    work.leave()
    return items


def _numbers(value: Value, work: Work) -> list[Number]:
    return [as_number(item) for item in flattened(value, work)]


def holds(condition: Value, work: Work) -> bool:
    return all(number > 0 for number in _numbers(condition, work))


def compare(left: Value, right: Value, work: Work) -> Fraction:
    """-1, 0 or 1. Arrays are compared as words are."""
    first = _numbers(left, work)
    second = _numbers(right, work)
    return Fraction((first > second) - (first < second))


def _real(function: Callable[..., float], _: Arithmetic, *arguments: Value) -> Number:
    numbers = [as_number(argument) for argument in arguments]
    try:
        return checked(function(*numbers))
    except (ValueError, OverflowError):
        raise NoValueError(
            f"{function.__name__}({float(numbers[0]):g}) has no real value. Check the argument."
        ) from None


def _companion(arithmetic: Arithmetic, *arrays: Value) -> Map:
    polynomials = [_numbers(as_array(array), arithmetic.work) for array in arrays]
    if not all(polynomials):
        raise FractalError("$companion has an empty array. Give it coefficients.")
    _check_length("$companion", sum(map(len, polynomials)), arithmetic.size)
    return _linear(companion(polynomials).ravel().tolist(), arithmetic)


def _diagonal(arithmetic: Arithmetic, array: Value) -> Map:
    entries = _numbers(as_array(array), arithmetic.work)
    _check_length("$diagonal", len(entries), arithmetic.size)
    return _linear(diagonal(entries).ravel().tolist(), arithmetic)


def _exchange(arithmetic: Arithmetic) -> Map:
    return _linear(np.eye(arithmetic.size, dtype=int)[::-1].ravel().tolist(), arithmetic)


def _linear(entries: Sequence[Number], arithmetic: Arithmetic) -> Map:
    """On a line, an array of one entry would be a translation."""
    numbers = tuple(Fraction(entry) if isinstance(entry, int) else entry for entry in entries)
    return arithmetic.as_map(numbers if len(numbers) > 1 else numbers[0])


def _check_length(name: str, length: int, size: int) -> None:
    if length != size:
        raise FractalError(f"{name} has {length} numbers. With $dim={size}, give it {size}.")


def _characteristic_polynomial(arithmetic: Arithmetic, value: Value) -> Value:
    """By Faddeev and LeVerrier; in the form that $companion takes."""
    linear = Map.of(arithmetic.as_map(value).entries[:, :-1])
    coefficients: list[Value] = []
    product = linear
    for step in range(1, linear.size + 1):
        coefficient = checked(-np.trace(product.entries) / step)
        coefficients.insert(0, coefficient)
        if step < linear.size:
            product = arithmetic.compose(linear, product + arithmetic.as_map(coefficient))
    return tuple(coefficients)


def _numerator_and_denominator(
    arithmetic: Arithmetic, value: Value, tolerance: Value | None = None
) -> Value:
    number = as_number(value)
    if tolerance is not None:
        number = _approximation(Fraction(number), as_number(tolerance), arithmetic.work)
    elif isinstance(number, float):
        raise FractalError(f"{number} is no exact fraction. Give $numden a tolerance too.")
    if isinstance(number, float):
        return (Fraction(0), Fraction(0))
    return (Fraction(number.numerator), Fraction(number.denominator))


def _approximation(number: Fraction, tolerance: Number, work: Work) -> Number:
    """The first convergent of the continued fraction that is near enough, or else NaN."""
    numerators = (0, 1)
    denominators = (1, 0)
    rest = number
    while denominators[1].bit_length() <= _MOST_DENOMINATOR_BITS:
        work.spend(len(numerators + denominators))
        term = math.floor(rest)
        numerators = (numerators[1], term * numerators[1] + numerators[0])
        denominators = (denominators[1], term * denominators[1] + denominators[0])
        convergent = Fraction(numerators[1], denominators[1])
        if abs(convergent - number) <= tolerance:
            return convergent
        if rest == term:
            break
        rest = 1 / (rest - term)
    return math.nan


def _union(arithmetic: Arithmetic, value: Value, is_union: bool = True) -> Value:
    """The levels of a nested array are unions and compositions in turn. Numbers make a map."""
    if not isinstance(value, tuple | list):
        return arithmetic.as_operand(value)
    if not value:
        return EMPTY
    arithmetic.work.spend(len(value))
    if all(isinstance(item, Number) for item in value):
        return arithmetic.as_map(value)
    arithmetic.work.enter()
    parts = tuple(_union(arithmetic, item, not is_union) for item in value)
    arithmetic.work.leave()
    return Union(parts) if is_union else Composition(parts)


_REAL = (math.sin, math.cos, math.tan, math.asin, math.acos, math.atan, math.exp, math.log)

FUNCTIONS = {
    **{function.__name__: Function(partial(_real, function)) for function in _REAL},
    "floor": Function(lambda _, x: Fraction(math.floor(as_number(x)))),
    "ceil": Function(lambda _, x: Fraction(math.ceil(as_number(x)))),
    "abs": Function(lambda _, x: max(as_number(x), -as_number(x))),
    "arg": Function(lambda _, x, y: math.atan2(as_number(y), as_number(x)), 2, 2),
    "$companion": Function(_companion, 1, _ANY_NUMBER),
    "$diagonal": Function(_diagonal),
    "$exchange": Function(_exchange, 0, 0),
    "$charpoly": Function(_characteristic_polynomial),
    "$numden": Function(_numerator_and_denominator, 1, 2),
    "$union": Function(_union),
    # These only tell IFStile how to paint.
    "$style": Function(lambda *_: IDENTITY, 1, 2),
    "$thickness": Function(lambda *_: IDENTITY),
}
