"""Fitting samples: two maps for each domain, and domains halved where the error is largest."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..errors import FractalError, warn
from ..model.numbers import Array
from ..options import FitOptions
from .collage import in_x, local_powers
from .function import FractalFunction

_LARGEST_SCALE = 0.7
_MOST_SAMPLES = 4000  # for one domain's fit; its error is still measured on all


class _Domain(NamedTuple):
    low: float
    high: float
    weights: Array  # (2, degree + 1), of the position within the domain
    scales: Array
    error: float  # the sum of squares


def fit_samples(x: Array, y: Array, options: FitOptions) -> FractalFunction:
    """`x` rises strictly. Without a tolerance, refining stops where it would only fit noise."""
    unknowns = 2 * (options.degree + 1)
    if len(x) < unknowns:
        raise FractalError(
            f"a fit of degree {options.degree} needs {unknowns} samples, and there are {len(x)}."
        )
    t = (x - x[0]) / (x[-1] - x[0])

    def members(low: float, high: float) -> slice:
        return slice(
            np.searchsorted(t, low), np.searchsorted(t, high, "right" if high == 1 else "left")
        )

    def fitted(low: float, high: float) -> _Domain:
        own = members(low, high)
        return _Domain(
            low, high, *_fit_domain((t[own] - low) / (high - low), y[own], options.degree)
        )

    def divisible(domain: _Domain) -> bool:
        cuts = np.linspace(domain.low, domain.high, 5)
        return all(len(t[members(a, b)]) > options.degree + 1 for a, b in zip(cuts, cuts[1:]))

    def rms(domains: list[_Domain]) -> float:
        return math.sqrt(sum(domain.error for domain in domains) / len(t))

    def information(domains: list[_Domain]) -> float:
        """Schwarz's criterion."""
        return 2 * len(t) * math.log(rms(domains) + floor) + len(domains) * (
            unknowns + 2
        ) * math.log(len(t))

    floor = 1e-12 * np.abs(y).max() + 1e-300
    best = domains = [fitted(0, 1)]
    while len(domains) < options.domains and rms(domains) > max(options.tolerance or 0, floor):
        worst = next(filter(divisible, sorted(domains, key=lambda domain: -domain.error)), None)
        if worst is None:
            break
        middle = (worst.low + worst.high) / 2
        domains = [d for d in domains if d is not worst] + [
            fitted(worst.low, middle),
            fitted(middle, worst.high),
        ]
        if options.tolerance is not None or information(domains) < information(best):
            best = domains
    if options.tolerance is not None and rms(best) > max(options.tolerance, floor):
        warn(f"the error stays at {rms(best):.3g}: more --domains or more samples would be needed.")
    best = sorted(best, key=lambda domain: domain.low)
    knots = np.append([(d.low, (d.low + d.high) / 2) for d in best], 1)
    return FractalFunction(
        [in_x(row, np.array([d.low, d.high])) for d in best for row in d.weights],
        np.concatenate([d.scales for d in best]),
        images=np.column_stack([knots[:-1], knots[1:]]),
        domains="pairs",
        span=(x[0], x[-1]),
    ).compared_with(x, y)


def _fit_domain(t: Array, y: Array, degree: int) -> tuple[Array, Array, float]:
    """The collage of the data suggests scales. The function is linear in its lambdas, given
    those.
    """
    upper, unit = t >= 0.5, np.array([0.0, 1.0])
    collage = np.column_stack(
        [local_powers(2 * t - upper, unit, degree), np.interp(2 * t - upper, t, y)]
    )
    suggested = [
        np.linalg.lstsq(collage[half], y[half])[0][-1] if half.sum() > degree + 2 else 0
        for half in (~upper, upper)
    ]
    fits = []
    for scales in (
        np.zeros(2),
        np.full(2, 0.5 ** (degree + 1)),
        np.clip(suggested, -_LARGEST_SCALE, _LARGEST_SCALE),
    ):
        basis, points, weight = np.zeros((len(t), 2, degree + 1)), t, np.ones(len(t))
        while np.abs(weight).max() > 1e-14:
            half = (points >= 0.5).astype(int)
            points = 2 * points - half
            basis[np.arange(len(t)), half] += weight[:, None] * local_powers(points, unit, degree)
            weight = weight * scales[half]
        rows, some = basis.reshape(len(t), -1), slice(None, None, 1 + len(t) // _MOST_SAMPLES)
        weights = np.linalg.lstsq(rows[some], y[some])[0]
        fits.append((weights.reshape(2, -1), scales, float(np.sum((rows @ weights - y) ** 2))))
    return min(fits, key=lambda fit: fit[2])
