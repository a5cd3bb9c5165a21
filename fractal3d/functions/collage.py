"""Collage fitting: the fractal function that best suits a quadratic form, one application at a
time.

With the scales fixed, the operator is F(u) = M u + B a, where a holds the lambdas' coefficients.
G(u) is the F(u) with the least energy, and the collage fit is the fixed point of G.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import values
from ..errors import FractalError, located, warn
from ..model.numbers import Array, numeric
from .function import FractalFunction

_POINTS = 1024


@dataclass(frozen=True)
class Convergence:
    gamma: float
    """c c2 / c1: the operator's contraction times the spread of the energy norm."""
    contracts: bool
    """Whether gamma < 1, so that the paper's iteration is sure to converge."""
    bound: float
    """The fit's error is at most this many times the best fractal function's."""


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
        domains, degree = values.integer(1, 128)(domains), values.integer(0, 3)(degree)
    count = 2 * domains * math.ceil(_POINTS / (2 * domains))
    x = np.arange(count + 1) / count
    energy, load = np.eye(count + 1), _sampled(target, x)
    if kernel is not None and diffusion is not None:
        raise FractalError("a kernel and a diffusion are two different problems. Give one.")
    if kernel is not None:
        if not regularization > 0:
            raise FractalError("a first-kind equation needs a regularization above 0.")
        integral = _sampled(kernel, x[:, None], x) * np.r_[0.5, np.ones(count - 1), 0.5] / count
        energy, load = integral.T @ integral + regularization * energy, integral.T @ load
    elif diffusion is not None:
        flux, steps = _sampled(diffusion, x[1:] - 0.5 / count), np.diff(energy, axis=0) * count
        if flux.min() <= 0 or _sampled(reaction, x).min() < 0:
            raise FractalError(
                "the problem is not elliptic: the diffusion must be above 0, and the reaction "
                "not below."
            )
        energy = steps.T @ (flux[:, None] * steps) + np.diag(_sampled(reaction, x))
        energy[[0, -1], [0, -1]] += 1e3 * flux.max() * count**2  # holds the ends at 0

    template = FractalFunction([0] * 2 * domains, scale, domains="pairs")
    which, before, _ = template._links(count)
    matrix, basis = template.operator(count)[1], np.zeros((count + 1, 2 * domains, degree + 1))
    basis[np.arange(count + 1), which] = local_powers(before, template.domains[which], degree)
    basis = basis.reshape(count + 1, -1)
    spectrum = np.linalg.eigvalsh(energy)
    contraction = math.sqrt((matrix * matrix).sum(axis=0).max())
    gamma = contraction * math.sqrt(spectrum[-1] / spectrum[0])
    tested = basis.T @ energy
    if gamma < 1:
        solve, fit = np.linalg.inv(tested @ basis), np.zeros(count + 1)
        for _ in range(min(5000, math.ceil(math.log(1e-16, max(gamma, 1e-3))))):
            weights = solve @ (basis.T @ load - tested @ (matrix @ fit))
            fit = matrix @ fit + basis @ weights
    else:
        warn(
            f"the collage iteration is not sure to contract here (gamma = {gamma:.3g}), so its "
            "fixed point was solved for directly, and the paper's error bound does not apply."
        )
        fractal_basis = np.linalg.solve(np.eye(count + 1) - matrix.toarray(), basis)
        weights = np.linalg.solve(tested @ fractal_basis, basis.T @ load)
    spread = math.sqrt(spectrum[-1] / spectrum[0])
    bound = (1 + contraction) * spread / (1 - gamma) if gamma < 1 else math.inf
    lambdas = [
        in_x(row, ends) for row, ends in zip(weights.reshape(-1, degree + 1), template.domains)
    ]
    result = FractalFunction(lambdas, scale, domains="pairs")
    return result._with(name="collage fit", convergence=Convergence(gamma, gamma < 1, bound))


def _sampled(function: Any, *points: Array) -> Array:
    result = numeric(function(*points) if callable(function) else function, "the function's values")
    return np.broadcast_to(result, np.broadcast_shapes(*(p.shape for p in points))).astype(float)


def local_powers(x: Array, domains: Array, degree: int) -> Array:
    """Powers of the position within the domain, which are better conditioned than those of x."""
    local = (x - domains[..., 0]) / (domains[..., 1] - domains[..., 0])
    return np.asarray(local[..., None] ** np.arange(degree + 1))


def in_x(weights: Array, domain: Array) -> Array:
    """The coefficients in x of a polynomial given by `local_powers`."""
    return np.asarray(np.polynomial.Polynomial(weights, domain, [0, 1]).convert().coef)
