"""The paper's constructions: interpolation, Hermite interpolation, polynomials and subdivision."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array, numeric
from .function import FractalFunction
from .sampled import Function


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
    ends = np.repeat(np.arange(len(heights)), 2)[1:-1]  # the end of its domain that each map fixes
    if slopes is not None:
        rises = _heights(slopes, "slopes")
        if rises.shape != heights.shape or scales is not None:
            raise FractalError("Hermite interpolation takes a slope for each value, and no scales.")
        at = ends / (len(heights) - 1)
        lambdas = np.column_stack([0.75 * heights[ends] - rises[ends] * at / 4, rises[ends] / 4])
        return FractalFunction(lambdas, 0.25, domains="pairs").named("Hermite interpolant")
    given = numeric(0.5 if scales is None else scales, "scales").astype(float)
    if given.shape not in ((), (len(ends) // 2,), ends.shape):
        raise FractalError(f"give one scale, or {len(ends) // 2}, or {len(ends)}.")
    if given.shape != ends.shape:
        given = np.resize(np.column_stack([given, 1 - given]), ends.shape)
    return FractalFunction((1 - given) * heights[ends], given, domains="pairs").named("interpolant")


class VectorFunction(Function):
    """A function read off the attractor of two affine maps of vectors, one for each half of [0, 1].

    The vector at x / 2 + i / 2 is maps[i] applied to the vector at x. With several rows in
    `readout`, [0, 1] is cut into that many domains, and each takes its own row.
    """

    def __init__(self, maps: Array, readout: Array) -> None:
        self.maps, self.readout = maps, readout
        if np.abs(np.linalg.eigvals(maps[:, :, :-1])).max() >= 1 - 1e-9:
            raise FractalError("the maps do not contract, so the scheme has no limit function.")

    def _at(self, points: Array) -> Array:
        domain = np.minimum((points * len(self.readout)).astype(int), len(self.readout) - 1)
        local, size = points * len(self.readout) - domain, self.maps.shape[1]
        fixed = np.linalg.solve(np.eye(size) - self.maps[:, :, :-1], self.maps[:, :, -1:])[..., 0]
        vectors = fixed[(local == 1).astype(int)]
        for place in range(56, 0, -1):
            upper = (np.floor(local * 2.0**place) % 2 == 1) | (local == 1)
            low, high = (vectors @ one[:, :-1].T + one[:, -1] for one in self.maps)
            vectors = np.where(upper[:, None], high, low)
        return np.asarray(np.sum(vectors * self.readout[domain], axis=1))


def polynomial(coefficients: Any, *, theta: float = 0.5) -> VectorFunction:
    """A polynomial, from the constant up, as the attractor of the maps W_s of its derivatives.

    W_s has the eigenvalue 1, on the highest derivative. `theta`, above 0 and at most 1, moves it to
    1 - theta, so that the maps contract.
    """
    from scipy.linalg import solve_triangular

    terms = np.trim_zeros(numeric(coefficients, "the coefficients").astype(float).ravel(), "b")
    theta = float(numeric(theta, "theta").ravel()[0])
    if not 0 < theta <= 1 or not 0 < len(terms) <= 13:
        raise FractalError(
            "a polynomial is not 0 and has a degree of at most 12; theta is above 0 and at most 1."
        )
    if abs(terms[-1]) < 1e-12 * np.abs(terms).max():
        raise FractalError("the highest coefficient is negligible beside the others. Drop it.")
    size, maps = len(terms), []
    for x in (0, 1):
        derivatives = [np.polynomial.Polynomial(terms).deriv(k)(x) for k in range(2 * size)]
        hankel = np.array([derivatives[k : k + size] for k in range(size)])
        linear = solve_triangular(
            hankel[::-1], (hankel * 0.5 ** np.arange(size)).T[::-1], lower=True
        ).T
        linear[-1, -1] -= theta
        maps.append(np.column_stack([linear, theta * derivatives[size - 1] * np.eye(size)[-1]]))
    return VectorFunction(np.array(maps), np.eye(size)[:1]).named("polynomial")


def subdivision(mask: Any, points: Any) -> VectorFunction:
    """The limit of a binary subdivision scheme: Chaikin's mask is [1/4, 3/4, 3/4, 1/4].

    It is the part of the curve that the control `points` decide, stretched over [0, 1].
    """
    weights, controls = _heights(mask, "the mask"), _heights(points, "points")
    size = len(weights) - 1
    limits.NESTING.check(size, "the mask")
    if not np.allclose([weights[::2].sum(), weights[1::2].sum()], 1) or len(controls) < size:
        raise FractalError(
            f"a mask's even and odd entries must each add up to 1, and this one needs {size} "
            "points."
        )
    # The vector is the basis function at x, x + 1, ...; its entries always add up to 1.
    index = 2 * np.arange(size)[:, None] - np.arange(size) + size
    halves = np.array([np.pad(weights, size)[index + half] for half in (0, 1)])
    maps = np.concatenate([halves - 1 / size, np.full((2, size, 1), 1 / size)], axis=2)
    windows = np.lib.stride_tricks.sliding_window_view(controls, size)[:, ::-1]
    return VectorFunction(maps, windows).named("subdivision")
