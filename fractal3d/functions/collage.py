"""Collage fitting: the fractal function that best suits a quadratic form.

With the scales fixed, the operator is F(u) = M u + B a, where a holds the lambdas' coefficients.
G(u) is the F(u) with the least energy, and the collage fit is the fixed point of G.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import values
from ..errors import FractalError, located, warn
from ..model.numbers import Array, numeric
from .function import Convergence, FractalFunction
from .sampled import iterations_until
from .terms import coefficients_in_x, evaluated, local_powers

_FEWEST_INTERVALS = 1024  # of the grid
_END_PENALTY = 1e3  # times the stiffest interval: holds the ends of an elliptic problem at 0
_LEAST_GAMMA = 1e-3  # for counting iterations, so that there are always a few


class _Problem(NamedTuple):
    """The values u on the grid that minimize u . energy u / 2 - load . u."""

    energy: Array
    load: Array


def collage_fit(
    target: Callable[[Array], Any],
    *,
    kernel: Callable[[Array, Array], Any] | None = None,
    regularization: float = 1e-6,
    diffusion: Callable[[Array], Any] | float | None = None,
    reaction: Callable[[Array], Any] | float = 0.0,
    domains: int = 8,
    degree: int = 1,
    scale: float = 0.25,
) -> FractalFunction:
    """A fractal function u on [0, 1] that solves one of three problems.

    Alone, `target` is approximated in L2. With a `kernel` it is the data of the first-kind
    Fredholm equation, the integral of kernel(x, t) u(t) dt = target(x), regularized after Tikhonov.
    With `diffusion` it is the source of -(diffusion u')' + reaction u = target, u(0) = u(1) = 0.
    """
    with located("domains and degree"):
        domains = values.integer(1, 128)(domains)
        degree = values.integer(0, 3)(degree)
    map_count = 2 * domains
    intervals = map_count * math.ceil(_FEWEST_INTERVALS / map_count)
    x = np.arange(intervals + 1) / intervals
    data = _sampled(target, "the target", x)
    if kernel is not None and diffusion is not None:
        raise FractalError("a kernel and a diffusion are two different problems. Give one.")
    if kernel is not None:
        problem = _fredholm(x, data, kernel, regularization)
    elif diffusion is not None:
        problem = _elliptic(x, data, diffusion, reaction)
    else:
        problem = _Problem(np.eye(len(x)), data)

    template = FractalFunction([0] * map_count, scale, domains="pairs")
    _, matrix = template.operator(intervals)
    basis = _basis(template, intervals, degree)
    convergence = _convergence(problem, matrix)
    if convergence.contracts:
        weights = _iterate(problem, matrix, basis, convergence.gamma)
    else:
        warn(
            f"the collage iteration is not sure to contract here (gamma = {convergence.gamma:.3g}),"
            " so its fixed point was solved for directly, and the paper's error bound does not "
            "apply."
        )
        weights = _solve_directly(problem, matrix, basis)
    rows = weights.reshape(map_count, degree + 1)
    lambdas = [coefficients_in_x(row, domain) for row, domain in zip(rows, template.domains)]
    result = FractalFunction(lambdas, scale, domains="pairs")
    return result._with(name="collage fit", convergence=convergence)


def _fredholm(x: Array, data: Array, kernel: Any, regularization: float) -> _Problem:
    """Tikhonov's normal equations, with the integral by the trapezoidal rule."""
    if not regularization > 0:
        raise FractalError("a first-kind equation needs a regularization above 0.")
    intervals = len(x) - 1
    trapezoid = np.r_[0.5, np.ones(intervals - 1), 0.5]
    integral = _sampled(kernel, "the kernel", x[:, None], x) * trapezoid / intervals
    return _Problem(integral.T @ integral + regularization * np.eye(len(x)), integral.T @ data)


def _elliptic(x: Array, source: Array, diffusion: Any, reaction: Any) -> _Problem:
    """Finite differences, with the boundary conditions as a penalty."""
    intervals = len(x) - 1
    at_middles = _sampled(diffusion, "the diffusion", x[1:] - 0.5 / intervals)
    reactions = _sampled(reaction, "the reaction", x)
    if at_middles.min() <= 0 or reactions.min() < 0:
        raise FractalError(
            "the problem is not elliptic: the diffusion must be above 0, and the reaction "
            "not below."
        )
    derivative = np.diff(np.eye(len(x)), axis=0) * intervals
    energy = derivative.T @ (at_middles[:, None] * derivative) + np.diag(reactions)
    ends = [0, -1]
    energy[ends, ends] += _END_PENALTY * at_middles.max() * intervals**2
    return _Problem(energy, source)


def _sampled(function: Any, name: str, *points: Array) -> Array:
    """The values of a callable or a constant, at points that broadcast together."""
    result = numeric(evaluated(function, name, *points) if callable(function) else function, name)
    shape = np.broadcast_shapes(*(axis.shape for axis in points))
    return np.broadcast_to(result, shape).astype(float)


def _basis(template: FractalFunction, intervals: int, degree: int) -> Array:
    """The matrix B, with a column for each power in each map's lambda."""
    which, preimages, _ = template._intervals.grid_preimages(intervals)
    points = len(which)
    basis = np.zeros((points, len(template.domains), degree + 1))
    basis[np.arange(points), which] = local_powers(preimages, template.domains[which], degree)
    return basis.reshape(points, -1)


def _convergence(problem: _Problem, matrix: Any) -> Convergence:
    spectrum = np.linalg.eigvalsh(problem.energy)
    # M has one entry in each row, so its columns are orthogonal and the longest gives its norm.
    contraction = math.sqrt((matrix * matrix).sum(axis=0).max())
    spread = math.sqrt(spectrum[-1] / spectrum[0])
    gamma = contraction * spread
    bound = (1 + contraction) * spread / (1 - gamma) if gamma < 1 else math.inf
    return Convergence(gamma, contracts=gamma < 1, bound=bound)


def _iterate(problem: _Problem, matrix: Any, basis: Array, gamma: float) -> Array:
    """The coefficients a, by the paper's iteration of G."""
    tested = basis.T @ problem.energy
    inverse = np.linalg.inv(tested @ basis)
    fit = np.zeros(len(basis))
    for _ in range(iterations_until(1e-16, max(gamma, _LEAST_GAMMA))):
        weights = inverse @ (basis.T @ problem.load - tested @ (matrix @ fit))
        fit = matrix @ fit + basis @ weights
    return np.asarray(weights)


def _solve_directly(problem: _Problem, matrix: Any, basis: Array) -> Array:
    """The coefficients a, by the Petrov-Galerkin method: fractal functions, tested with B."""
    tested = basis.T @ problem.energy
    fractal_basis = np.linalg.solve(np.eye(len(basis)) - matrix.toarray(), basis)
    return np.asarray(np.linalg.solve(tested @ fractal_basis, basis.T @ problem.load))
