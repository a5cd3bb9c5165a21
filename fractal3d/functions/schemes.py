"""The paper's constructions: interpolation, Hermite interpolation, polynomials and subdivision."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array, numeric
from .function import FractalFunction
from .sampled import Function

_BINARY_DIGITS = 56  # of a point in [0, 1], a few more than a float holds
_HIGHEST_DEGREE = 12


def _heights(values: Any, name: str) -> Array:
    heights = numeric(values, name).astype(float)
    if heights.ndim != 1 or len(heights) < 2:
        raise FractalError(f"{name} is a list of two or more numbers, at equal steps from 0 to 1.")
    return heights


def interpolate(values: Any, *, scales: Any = None, slopes: Any = None) -> FractalFunction:
    """A fractal function through `values` at equal steps from 0 to 1, with two maps for each step.

    `scales` is S for the left map of each step, and the right one then gets 1 - S, which makes the
    function continuous; the default 1/2 gives straight lines. Two for each step set both maps.
    With `slopes` the result is the Hermite interpolant instead, of third order.
    """
    heights = _heights(values, "values")
    steps = len(heights) - 1
    fixed_ends = np.repeat(np.arange(steps + 1), 2)[1:-1]  # the end of its domain that a map fixes
    if slopes is not None:
        slopes = _heights(slopes, "slopes")
        if slopes.shape != heights.shape or scales is not None:
            raise FractalError("Hermite interpolation takes a slope for each value, and no scales.")
        return _hermite(fixed_ends / steps, heights[fixed_ends], slopes[fixed_ends])
    scales = numeric(0.5 if scales is None else scales, "scales").astype(float)
    if scales.shape not in ((), (steps,), (2 * steps,)):
        raise FractalError(f"give one scale, or {steps}, or {2 * steps}.")
    if scales.shape != (2 * steps,):
        scales = np.resize(np.column_stack([scales, 1 - scales]), 2 * steps)
    lambdas = (1 - scales) * heights[fixed_ends]
    return FractalFunction(lambdas, scales, domains="pairs").named("interpolant")


def _hermite(x: Array, heights: Array, slopes: Array) -> FractalFunction:
    """Each map has the scale 1/4, and fixes the height and the slope at its own x."""
    lambdas = np.column_stack([0.75 * heights - slopes * x / 4, slopes / 4])
    return FractalFunction(lambdas, 0.25, domains="pairs").named("Hermite interpolant")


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
        """Apply the maps that each point's binary digits name, from the last digit to the first."""
        domains = len(self.readout)
        domain = np.minimum((points * domains).astype(int), domains - 1)
        local = points * domains - domain
        at_right_end = local == 1  # whose digits are all 1

        linear = self.maps[:, :, :-1]
        translations = self.maps[:, :, -1]
        identity = np.eye(self.maps.shape[1])
        fixed_points = np.linalg.solve(identity - linear, translations[..., None])[..., 0]
        vectors = fixed_points[at_right_end.astype(int)]
        for place in range(_BINARY_DIGITS, 0, -1):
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


def subdivision(mask: Any, points: Any) -> VectorFunction:
    """The limit of a binary subdivision scheme: Chaikin's mask is [1/4, 3/4, 3/4, 1/4].

    It is the part of the curve that the control `points` decide, stretched over [0, 1].
    """
    weights = _heights(mask, "the mask")
    controls = _heights(points, "points")
    size = len(weights) - 1
    limits.NESTING.check(size, "the mask")
    if not np.allclose([weights[::2].sum(), weights[1::2].sum()], 1) or len(controls) < size:
        raise FractalError(
            f"a mask's even and odd entries must each add up to 1, and this one needs {size} "
            "points."
        )
    # The vector is the basis function at x, x + 1, ... Its entries always add up to 1, so taking
    # their mean off and adding 1 / size changes nothing, and removes the eigenvalue 1.
    index = 2 * np.arange(size)[:, None] - np.arange(size) + size
    halves = np.array([np.pad(weights, size)[index + half] for half in (0, 1)])
    maps = np.concatenate([halves - 1 / size, np.full((2, size, 1), 1 / size)], axis=2)
    windows = np.lib.stride_tricks.sliding_window_view(controls, size)[:, ::-1]
    return VectorFunction(maps, windows).named("subdivision")
