"""Affine maps that stay exact for as long as their numbers are fractions."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..... import limits
from .....errors import FractalError
from .....model import affine, exact
from .....model.numbers import Array
from .work import NoValueError

Number = Fraction | float

_LARGEST_FLOAT = 1e100  # so that a product of two is finite
_KEY_DIGITS = 9  # maps in floats that agree in so many decimals are one map


def checked(number: Number) -> Number:
    if isinstance(number, Fraction):
        check_bits(bits_of(number))
    else:
        _check_float(number)
    return number


def bits_of(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def check_bits(bits: int) -> None:
    limits.AIFS_BITS.check(bits, "a number", "Use smaller numbers or powers.")


def _check_float(number: float) -> None:
    if not abs(number) <= _LARGEST_FLOAT:
        raise FractalError("a number is beyond 1e100. Use smaller numbers or powers.")


@dataclass(frozen=True, eq=False)
class Map:
    """q [linear translation; 0 1]: in integers as in `Exact`, or in floats with q = 1."""

    matrix: Array

    def __post_init__(self) -> None:
        if self.matrix.dtype == object:
            check_bits(self.bits)
        elif not self.is_exact:
            _check_float(np.abs(self.matrix).max())

    @classmethod
    def of(cls, linear: Array, translation: Sequence[Number] | Array | None = None) -> Map:
        """From a square object array of Fractions, integers and floats."""
        size = len(linear)
        rows = np.zeros((size, size + 1), object)
        rows[:, :-1] = linear
        if translation is not None:
            rows[:, -1] = translation
        if any(isinstance(entry, float) for entry in rows.flat):
            return cls(np.vstack([rows.astype(float), np.eye(1, size + 1, size)]))
        scale = math.lcm(*(entry.denominator for entry in rows.flat))
        integers = [entry.numerator * (scale // entry.denominator) for entry in rows.flat]
        matrix = np.array([*integers, *[0] * size, scale], object).reshape(size + 1, size + 1)
        return cls(exact.reduced(matrix))

    @classmethod
    def scaling(cls, factor: Number, size: int) -> Map:
        return cls.of(diagonal([factor] * size))

    @property
    def size(self) -> int:
        return len(self.matrix) - 1

    @property
    def is_exact(self) -> bool:
        return self.matrix.dtype != float

    @property
    def bits(self) -> int:
        return int(np.abs(self.matrix).max()).bit_length() if self.is_exact else 0

    @cached_property
    def floats(self) -> Array:
        """In homogeneous coordinates."""
        return np.asarray(self.matrix / self.matrix[-1, -1], float)

    @cached_property
    def entries(self) -> Array:
        """[linear | translation] as an object array of Fractions, or of floats."""
        rows = self.matrix[:-1].astype(object)
        return rows * Fraction(1, int(self.matrix[-1, -1])) if self.is_exact else rows

    @cached_property
    def key(self) -> Hashable:
        """Equal for equal maps."""
        if self.is_exact:
            return tuple(self.matrix.ravel().tolist())
        return (np.round(self.matrix, _KEY_DIGITS) + 0.0).tobytes()  # -0.0 differs as bytes

    @cached_property
    def inverse(self) -> Map:
        try:
            if self.is_exact:
                return Map(exact.Exact(self.matrix[None], np.eye(self.size)).inverses[0])
            if not affine.any_singular(self.matrix[:-1]):
                return Map(np.vstack([affine.invert(self.matrix[:-1]), self.matrix[-1]]))
        except (ZeroDivisionError, np.linalg.LinAlgError):
            pass
        raise NoValueError("this inverts a singular map. Check its entries.")

    def __matmul__(self, inner: Map) -> Map:
        if self.is_exact and inner.is_exact:
            return Map(exact.reduced(exact.product(self.matrix, inner.matrix)))
        return Map(self._bounded_floats() @ inner._bounded_floats())

    def __add__(self, other: Map) -> Map:
        """The sum of the values, so linear parts add up as translations do."""
        if not (self.is_exact and other.is_exact):
            return Map(np.vstack([self.floats[:-1] + other.floats[:-1], self.floats[-1]]))
        own = self.matrix.astype(object) * int(other.matrix[-1, -1])
        own[:-1] += other.matrix[:-1].astype(object) * int(self.matrix[-1, -1])
        return Map(exact.reduced(own))

    def _bounded_floats(self) -> Array:
        return Map(self.floats).matrix if self.is_exact else self.matrix


def diagonal(entries: Sequence[Number]) -> Array:
    return np.diag(np.array(entries, object))


def companion(polynomials: Sequence[Sequence[Number]]) -> Array:
    """A diagonal block for each monic polynomial, given from a0 on and without its leading 1."""
    size = sum(map(len, polynomials))
    matrix = np.zeros((size, size), object)
    start = 0
    for coefficients in polynomials:
        stop = start + len(coefficients)
        matrix[range(start + 1, stop), range(start, stop - 1)] = 1
        matrix[start:stop, stop - 1] = [-coefficient for coefficient in coefficients]
        start = stop
    return matrix
