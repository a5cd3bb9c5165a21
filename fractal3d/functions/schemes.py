"""The paper's constructions: interpolation, Hermite interpolation, polynomials and subdivision."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, located
from ..model.numbers import Array, numeric
from ..values import flag
from .curves import Curve
from .function import FractalFunction
from .sampled import Function

_BINARY_DIGITS = 56  # of a point in [0, 1], a few more than a float holds
_HIGHEST_DEGREE = 12
_USUAL_SCALE = 0.5
_LEAST_STEP = 1e-9  # between knots, of their span: closer ones are lost in rounding


def _heights(values: Any, name: str) -> Array:
    heights = numeric(values, name).astype(float)
    if heights.ndim != 1 or len(heights) < 2:
        raise FractalError(f"{name} is a list of two or more numbers.")
    return heights


def interpolate(
    values: Any, *, x: Any = None, scales: Any = None, slopes: Any = None, whole: bool = False
) -> FractalFunction:
    """A fractal function through `values` at the knots `x`, with two maps for each step.

    The knots rise, and are its span. By default they take equal steps from 0 to 1.
    `scales` is S for the left map of each step, and the right one then gets 1 - S, which makes the
    function continuous; the default 1/2 gives straight lines. Two for each step set both maps.
    With `slopes` the result is the Hermite interpolant instead, of third order.

    With `whole` it is Barnsley's interpolant, whose one map for each step copies the whole graph.
    That is continuous for any scales between -1 and 1, and rough if their sizes add up to over 1.
    """
    heights = _heights(values, "values")
    steps = len(heights) - 1
    knots, span = _read_knots(x, len(heights))
    with located("whole"):
        whole = flag(whole)
    if whole:
        if slopes is not None:
            raise FractalError("an interpolant that copies the whole graph takes no slopes.")
        return _barnsley_interpolant(heights, knots, span, scales)
    halves = np.append(np.column_stack([knots[:-1], (knots[:-1] + knots[1:]) / 2]), 1)
    images = None if x is None else np.column_stack([halves[:-1], halves[1:]])
    on_the_steps = partial(FractalFunction, domains="pairs", images=images, span=span)
    fixed_ends = np.repeat(np.arange(steps + 1), 2)[1:-1]  # the end of its domain that a map fixes
    if slopes is not None:
        slopes = _heights(slopes, "slopes")
        if slopes.shape != heights.shape or scales is not None:
            raise FractalError("Hermite interpolation takes a slope for each value, and no scales.")
        rises = slopes * (span[1] - span[0])
        lambdas = _hermite_lambdas(knots[fixed_ends], heights[fixed_ends], rises[fixed_ends])
        return on_the_steps(lambdas, 0.25).named("Hermite interpolant")
    scales = _read_scales(scales)
    if scales.shape == (steps, 2):
        scales = scales.ravel()
    if scales.shape not in ((), (steps,), (2 * steps,)):
        raise FractalError(f"give one scale, or {steps}, or {steps} pairs.")
    if scales.shape != (2 * steps,):
        scales = np.resize(np.column_stack([scales, 1 - scales]), 2 * steps)
    lambdas = (1 - scales) * heights[fixed_ends]
    return on_the_steps(lambdas, scales).named("interpolant")


def _barnsley_interpolant(
    heights: Array, knots: Array, span: tuple[float, float], given_scales: Any
) -> FractalFunction:
    """Each map takes the graph's two ends to those of its step."""
    steps = len(heights) - 1
    if steps < 2:
        raise FractalError("an interpolant that copies the whole graph needs three values or more.")
    scales = _read_scales(given_scales)
    if scales.shape not in ((), (steps,)):
        raise FractalError(f"each step has one map, so give one scale, or {steps}.")
    at_start = heights[:-1] - scales * heights[0]
    at_end = heights[1:] - scales * heights[-1]
    lambdas = np.column_stack([at_start, at_end - at_start])
    images = np.column_stack([knots[:-1], knots[1:]])
    return FractalFunction(lambdas, scales, images=images, span=span).named("interpolant")


def _read_scales(scales: Any) -> Array:
    return numeric(_USUAL_SCALE if scales is None else scales, "scales").astype(float)


def _read_knots(x: Any, count: int) -> tuple[Array, tuple[float, float]]:
    """The knots from 0 to 1, and the span which that stands for."""
    if x is None:
        return np.arange(count) / (count - 1), (0.0, 1.0)
    given = numeric(x, "x").astype(float)
    if given.shape != (count,):
        raise FractalError(f"there are {count} values, so x is a list of {count} knots.")
    is_rising = np.diff(given) > _LEAST_STEP * np.ptp(given)
    if not is_rising.all():
        late = int(is_rising.argmin()) + 1
        raise FractalError(
            f"the knots must rise, but knot {late + 1} is {given[late]:g}, after "
            f"{given[late - 1]:g}. Sort the points by x, and drop repeated ones."
        )
    return (given - given[0]) / np.ptp(given), (given[0], given[-1])


def _hermite_lambdas(x: Array, heights: Array, slopes: Array) -> Array:
    """Each map has the scale 1/4, and fixes the height and the slope at its own x."""
    return np.column_stack([0.75 * heights - slopes * x / 4, slopes / 4])


class VectorFunction(Function):
    """A function read off the attractor of two affine maps of vectors, one for each half of [0, 1].

    The vector at x / 2 + i / 2 is maps[i] applied to the vector at x. With several rows in
    `readout`, [0, 1] is cut into that many domains, and each takes its own row.
    """

    def __init__(self, maps: Array, readout: Array) -> None:
        self.maps = maps
        self.readout = readout
        if np.abs(np.linalg.eigvals(maps[:, :, :-1])).max() >= 1 - 1e-9:
            raise FractalError("the maps do not contract, so the scheme has no limit function.")

    def _at(self, points: Array) -> Array:
        return self._applied(_BINARY_DIGITS, self._chord, points)

    def _iterated(self, order: int, start: Any) -> Callable[[Array], Array]:
        if start is not None:
            raise FractalError(f"the operator of {self.name} acts on vectors, so drop the start.")
        return partial(self._applied, min(order, _BINARY_DIGITS), self._start)

    def _start(self, local: Array) -> Array:
        """The vectors of order 0, at points from 0 to 1."""
        return self._chord(local)

    def _chord(self, local: Array) -> Array:
        """The line from the vector at 0 to that at 1, which are the maps' fixed points."""
        identity = np.eye(self.maps.shape[1])
        ends = np.linalg.solve(identity - self.maps[:, :, :-1], self.maps[:, :, -1:])[..., 0]
        return np.asarray(np.column_stack([1 - local, local]) @ ends)

    def _applied(self, digits: int, start: Callable[[Array], Array], points: Array) -> Array:
        """Apply the maps that each point's binary digits name, from the last digit to the first."""
        domains = len(self.readout)
        domain = np.minimum((points * domains).astype(int), domains - 1)
        local = points * domains - domain
        at_right_end = local == 1  # whose digits are all 1

        linear = self.maps[:, :, :-1]
        translations = self.maps[:, :, -1]
        vectors = start(np.where(at_right_end, 1, local * 2.0**digits % 1))
        for place in range(digits, 0, -1):
            digit_is_one = (np.floor(local * 2.0**place) % 2 == 1) | at_right_end
            lower = vectors @ linear[0].T + translations[0]
            upper = vectors @ linear[1].T + translations[1]
            vectors = np.where(digit_is_one[:, None], upper, lower)
        return np.asarray(np.sum(vectors * self.readout[domain], axis=1))


def polynomial(coefficients: Any, *, theta: float = 0.5) -> VectorFunction:
    """A polynomial, from the constant up, as the attractor of the maps W_s of its derivatives.

    W_s has the eigenvalue 1, on the highest derivative. `theta`, above 0 and at most 1, moves it to
    1 - theta, so that the maps contract.
    """
    terms = np.trim_zeros(numeric(coefficients, "the coefficients").astype(float).ravel(), "b")
    theta = float(numeric(theta, "theta").ravel()[0])
    if not 0 < theta <= 1 or not 0 < len(terms) <= _HIGHEST_DEGREE + 1:
        raise FractalError(
            f"a polynomial is not 0 and has a degree of at most {_HIGHEST_DEGREE}; theta is above "
            "0 and at most 1."
        )
    if abs(terms[-1]) < 1e-12 * np.abs(terms).max():
        raise FractalError("the highest coefficient is negligible beside the others. Drop it.")
    maps = np.array([_map_of_derivatives(terms, end, theta) for end in (0, 1)])
    value_alone = np.eye(len(terms))[:1]
    return VectorFunction(maps, value_alone).named("polynomial")


def _map_of_derivatives(terms: Array, end: int, theta: float) -> Array:
    """The map W_s that takes the derivatives at x to those halfway between x and `end`.

    By Taylor's formula around the end it is H D H^-1, for the Hankel matrix H of the derivatives
    there and the powers D of 1/2.
    """
    from scipy.linalg import solve_triangular

    size = len(terms)
    derivatives = [np.polynomial.Polynomial(terms).deriv(k)(end) for k in range(2 * size)]
    hankel = np.array([derivatives[k : k + size] for k in range(size)])
    halved = hankel * 0.5 ** np.arange(size)
    linear = solve_triangular(hankel[::-1], halved.T[::-1], lower=True).T
    linear[-1, -1] -= theta
    translation = theta * derivatives[size - 1] * np.eye(size)[-1]
    return np.column_stack([linear, translation])


class SubdivisionLimit(VectorFunction):
    """Its vector is the scheme's basis function at x, x + 1, ..."""

    name = "subdivision"

    def _start(self, local: Array) -> Array:
        """The hat function, from which the cascade algorithm gives the refined polygons."""
        size = self.maps.shape[1]
        if size == 1:  # the scheme only repeats its points
            return np.ones((len(local), 1))
        return np.asarray(np.maximum(1 - np.abs(local[:, None] + np.arange(size) - size / 2), 0))


def subdivision(mask: Any, points: Any, *, closed: bool = False) -> VectorFunction | Curve:
    """The limit of a binary subdivision scheme: Chaikin's mask is [1/4, 3/4, 3/4, 1/4].

    It is the part of the curve that the control `points` decide, stretched over [0, 1]. Numbers
    give a function, and points in the plane or in space a curve. If they are `closed`, the first
    follows the last.
    """
    weights = _heights(mask, "the mask")
    polygon = numeric(points, "points").astype(float)
    if polygon.shape[1:] not in ((), (2,), (3,)) or polygon.ndim == 0 or len(polygon) < 2:
        raise FractalError("points is a list of two or more numbers, pairs [x, y] or triples.")
    size = len(weights) - 1
    limits.NESTING.check(size, "the mask")
    with located("closed"):
        closed = flag(closed)
    controls = polygon
    if closed:
        if not np.array_equal(polygon[0], polygon[-1]):
            polygon = np.concatenate([polygon, polygon[:1]])
        sides = len(polygon) - 1
        controls = polygon[np.arange(sides + size - 1) % sides]
    if not np.allclose([weights[::2].sum(), weights[1::2].sum()], 1):
        raise FractalError("a mask's even and odd entries must each add up to 1.")
    if len(controls) < size:
        raise FractalError(f"this mask needs {size} points or more, and there are {len(controls)}.")
    # The vector is the basis function at x, x + 1, ... Its entries always add up to 1, so taking
    # their mean off and adding 1 / size changes nothing, and removes the eigenvalue 1.
    index = 2 * np.arange(size)[:, None] - np.arange(size) + size
    halves = np.array([np.pad(weights, size)[index + half] for half in (0, 1)])
    maps = np.concatenate([halves - 1 / size, np.full((2, size, 1), 1 / size)], axis=2)
    windows = np.lib.stride_tricks.sliding_window_view(controls, size, axis=0)[..., ::-1]
    if controls.ndim == 1:
        return SubdivisionLimit(maps, windows)
    coordinates = [SubdivisionLimit(maps, readout) for readout in windows.swapaxes(0, 1)]
    return Curve(coordinates, polygon).named("subdivision")
