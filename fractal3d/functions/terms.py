"""The lambdas and the scales of a fractal function: a polynomial or a callable for each map."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array, numeric


class Terms:
    """A function of x for each map.

    Each is given as a constant, as a polynomial's coefficients from the constant up, or as a
    callable. One constant or callable may stand for all.
    """

    def __init__(self, given: Any, count: int, name: str) -> None:
        is_list = isinstance(given, list | tuple) or np.ndim(given) > 0
        entries = list(given) if is_list else [given] * count
        if len(entries) != count:
            raise FractalError(f"there are {count} maps, so give {count} {name}, or one for all.")
        self._name = name
        self.callables = {index: entry for index, entry in enumerate(entries) if callable(entry)}
        rows = [
            numeric(0 if callable(entry) else entry, f"{name}, entry {number},").ravel()
            for number, entry in enumerate(entries, 1)
        ]
        longest = max(map(len, rows))
        limits.NESTING.check(longest - 1, f"the degree of the {name}")
        self.coefficients = np.zeros((count, longest))
        for padded, row in zip(self.coefficients, rows):
            padded[: len(row)] = row

    def degree(self) -> float:
        """The highest among the polynomials, or infinity if there is a callable."""
        if self.callables:
            return math.inf
        return int(np.flatnonzero(self.coefficients.any(axis=0)).max(initial=0))

    def __call__(self, which: Array | int, x: Array) -> Array:
        """Horner's rule, with the function of map `which` at each x."""
        result = self.coefficients[which, -1] + np.zeros_like(x)
        for power in reversed(range(self.coefficients.shape[1] - 1)):
            result = result * x + self.coefficients[which, power]
        for index, function in self.callables.items():
            own = np.broadcast_to(which == index, x.shape)
            if own.any():
                result[own] = evaluated(function, f"{self._name}, entry {index + 1},", x[own])
        return np.asarray(result)


def evaluated(function: Callable[..., Any], name: str, *coordinates: Array) -> Array:
    """The values of a user's callable, at points whose coordinates broadcast together.

    One that takes no arrays, as math.sin does not, is called point by point.
    """
    shape = np.broadcast_shapes(*(axis.shape for axis in coordinates))
    with suppress(TypeError, ValueError):
        values = function(
            *(axis.copy() for axis in coordinates)
        )  # it may change them, as by x -= 1
        if values is not None:
            return np.broadcast_to(values, shape)
    return np.asarray(np.vectorize(partial(_at_point, function, name), [float])(*coordinates))


def _at_point(function: Callable[..., Any], name: str, *point: float) -> float:
    try:
        return float(function(*point))
    except (TypeError, ValueError, ArithmeticError) as error:
        place = ", ".join(f"{coordinate:g}" for coordinate in point)
        raise FractalError(f"{name} gives no real number at ({place}): {error}.") from error


def local_powers(x: Array, domains: Array, degree: int) -> Array:
    """Powers of the position within the domain, which are better conditioned than those of x."""
    local = (x - domains[..., 0]) / (domains[..., 1] - domains[..., 0])
    return np.asarray(local[..., None] ** np.arange(degree + 1))


def coefficients_in_x(weights: Array, domain: Array) -> Array:
    """The coefficients of the polynomial that has these `weights` on the `local_powers`."""
    return np.asarray(np.polynomial.Polynomial(weights, domain, [0, 1]).convert().coef)
