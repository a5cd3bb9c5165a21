"""What expressions evaluate to, and the arithmetic on that.

Unions are not multiplied out here. They stay trees, in which a variable may stand for itself.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from .....errors import FractalError
from .maps import Map, Number, bits_of, check_bits, checked, diagonal
from .work import NoValueError, Work

# A step of work takes a few microseconds. These turn the cost of matrices into steps.
_STEPS_PER_PRODUCT = 6
_LONG_PRODUCTS_PER_STEP = 8  # of Python's integers
_BITS_OF_A_SLOW_FRACTION = 512
_BITS_PER_STEP = 100  # of arithmetic on two fractions


@dataclass(frozen=True, eq=False)
class Union:
    parts: tuple[Value, ...]


@dataclass(frozen=True, eq=False)
class Composition:
    factors: tuple[Value, ...]  # the last applies first


@dataclass(eq=False)
class Variable:
    """A value that is computed once, when it is first needed. A deferred union has no name."""

    name: str
    line: int
    compute: Callable[[], Value]
    _is_computing: bool = False

    @cached_property
    def value(self) -> Value:
        self._is_computing = True
        try:
            return self.compute()
        finally:
            self._is_computing = False

    def mentioned(self) -> Value:
        """What its name stands for: the variable itself if it is a set or a union of maps."""
        if self._is_computing or isinstance(self.value, Operator):
            return self
        return self.value


Operator = Union | Composition | Variable
Value: TypeAlias = "Number | Map | Operator | tuple[Value, ...] | list[Value]"
"""An array is a tuple, or a list while it is being built."""

EMPTY = Union(())
IDENTITY = Fraction(1)


def described(value: Value) -> str:
    if isinstance(value, tuple | list):
        return f"an array of length {len(value)}"
    if isinstance(value, Map):
        return "a map"
    if isinstance(value, Variable) and value.name:
        return f"{value.name}, which is a union or depends on itself"
    return "a union" if isinstance(value, Operator) else f"the number {float(value):g}"


def as_number(value: Value) -> Number:
    if not isinstance(value, Number):
        raise FractalError(f"this is {described(value)}. Put a number there.")
    return value


def as_whole(value: Value) -> int:
    if not isinstance(value, Number) or value != int(value):
        raise FractalError(f"this is {described(value)}. Put a whole number there.")
    return int(value)


def as_array(value: Value) -> tuple[Value, ...] | list[Value]:
    if not isinstance(value, tuple | list):
        raise FractalError(f"this is {described(value)}. Put an array there, or * after it.")
    return value


class Arithmetic:
    """The operators, in a block whose $dim is `dimension`."""

    def __init__(self, dimension: int | None, work: Work) -> None:
        self.dimension = dimension
        self.work = work

    @property
    def size(self) -> int:
        if self.dimension is None:
            raise FractalError("the block has maps but no dimension. Add a line such as $dim=2.")
        return self.dimension

    def as_map(self, value: Value) -> Map:
        """A number scales, n numbers translate, and n^2 numbers are a matrix, row by row."""
        size = self.size
        if isinstance(value, Map):
            if value.size != size:
                raise FractalError(f"this map has {value.size} dimensions. Give it $dim={size}.")
            return value
        self.work.spend(_STEPS_PER_PRODUCT + size**2)
        if isinstance(value, Number):
            return Map.scaling(value, size)
        if isinstance(value, Operator) or len(value) not in (size, size**2):
            raise FractalError(
                f"this is {described(value)}, and no map. With $dim={size}, "
                f"give {size} numbers for a translation or {size**2} for a matrix."
            )
        numbers = [as_number(entry) for entry in value]
        _check_common_denominator(numbers)
        if len(numbers) == size:
            return Map.of(diagonal([IDENTITY] * size), numbers)
        return Map.of(np.array(numbers, object).reshape(size, size))

    def apply(self, operator: str, left: Value, right: Value) -> Value:
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            self.work.spend(1 + (bits_of(left) + bits_of(right)) // _BITS_PER_STEP)
        if operator == "^":
            return self.power(left, right)
        if operator == "%":
            return checked(as_number(left) % _divisor(as_number(right)))
        if operator == "/":
            return self.multiply(left, self.power(right, Fraction(-1)))
        if operator == "*":
            return self.multiply(left, right)
        return self.add(left, right if operator == "+" else self.multiply(Fraction(-1), right))

    def add(self, left: Value, right: Value) -> Value:
        if isinstance(left, Number) and isinstance(right, Number):
            return checked(left + right)
        self.work.spend(_STEPS_PER_PRODUCT + self.size**2)
        return self.as_map(left) + self.as_map(right)

    def multiply(self, left: Value, right: Value) -> Value:
        if isinstance(left, Number) and isinstance(right, Number):
            return checked(left * right)
        if isinstance(left, Operator) or isinstance(right, Operator):
            factors = (*self._factors(left), *self._factors(right))
            self.work.spend(len(factors))
            return Composition(factors)
        return self.compose(self.as_map(left), self.as_map(right))

    def _factors(self, value: Value) -> tuple[Value, ...]:
        return value.factors if isinstance(value, Composition) else (self.as_operand(value),)

    def as_operand(self, value: Value) -> Value:
        """A part of a union or a composition. It is checked here, while its line is known."""
        return value if isinstance(value, Operator) else self.as_map(value)

    def compose(self, outer: Map, inner: Map) -> Map:
        self.work.spend(_STEPS_PER_PRODUCT + outer.size)
        if object in (outer.matrix.dtype, inner.matrix.dtype):
            self.work.spend(outer.matrix.size * outer.size // _LONG_PRODUCTS_PER_STEP)
        return outer @ inner

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(base, Number):
            return _power_of_number(base, as_number(exponent))
        times = as_whole(exponent)
        if isinstance(base, Operator):
            if times < 0:
                raise FractalError(f"this inverts {described(base)}. Invert single maps only.")
            self.work.spend(times)
            return Composition((base,) * times)
        factor = self.as_map(base)
        return self._repeated(self._inverse(factor) if times < 0 else factor, abs(times))

    def _inverse(self, one_map: Map) -> Map:
        if "inverse" not in vars(one_map):  # elimination makes numbers up to `size` times as long
            length = one_map.size * one_map.bits // _BITS_OF_A_SLOW_FRACTION
            self.work.spend(len(one_map.matrix) ** 3 * (1 + length**2))
        return one_map.inverse

    def _repeated(self, factor: Map, times: int) -> Map:
        """Exponentiation by squaring."""
        if times == 0:
            return self.as_map(IDENTITY)
        result = factor
        for digit in f"{times:b}"[1:]:
            result = self.compose(result, result)
            if digit == "1":
                result = self.compose(result, factor)
        return result


def _check_common_denominator(numbers: list[Number]) -> None:
    common = 1
    for number in numbers:
        if isinstance(number, Fraction):
            common = math.lcm(common, number.denominator)
            check_bits(common.bit_length())


def _divisor(number: Number) -> Number:
    if number == 0:
        raise NoValueError("this divides by zero. Check the divisor.")
    return number


def _power_of_number(base: Number, exponent: Number) -> Number:
    if exponent < 0:
        _divisor(base)
    if isinstance(base, Fraction) and exponent == int(exponent):
        check_bits((bits_of(base) - 1) * abs(int(exponent)))
        return checked(base ** int(exponent))
    try:
        return checked(math.pow(base, exponent))
    except OverflowError:
        return checked(math.inf)
    except ValueError:
        raise NoValueError("this is a root of a negative number. Check its sign.") from None
