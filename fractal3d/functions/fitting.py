"""Fitting samples: two maps for each domain, and domains halved where the error is largest."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import FractalError, warn
from ..model.numbers import Array
from .function import FractalFunction
from .terms import coefficients_in_x, local_powers

_LARGEST_SCALE = 0.7
_MOST_SAMPLES = 4000  # for one domain's fit; its error is still measured on all
_NEGLIGIBLE = 1e-14  # what an orbit's remaining terms may weigh, when it is cut off
_UNIT_INTERVAL = np.array([0.0, 1.0])
_TOO_FEW_SAMPLES = (
    "The samples are too few for a closer fit, and the curve may jump. For one that passes "
    "through them all, use `interpolate` in Python or in a scene file."
)


class _Maps(NamedTuple):
    """The two maps of a domain."""

    weights: Array  # (2, degree + 1): the lambdas, in powers of the position within the domain
    scales: Array
    squared_error: float


class _Domain(NamedTuple):
    low: float
    high: float
    maps: _Maps

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True, eq=False)
class _Fitter:
    t: Array  # the samples' places, from 0 to 1
    y: Array
    degree: int

    def within(self, low: float, high: float) -> slice:
        stop = np.searchsorted(self.t, high, "right" if high == 1 else "left")
        return slice(np.searchsorted(self.t, low), stop)

    def fit(self, low: float, high: float) -> _Domain:
        own = self.within(low, high)
        local = (self.t[own] - low) / (high - low)
        return _Domain(low, high, _fit_maps(local, self.y[own], self.degree))

    def can_halve(self, domain: _Domain) -> bool:
        """Whether each of the four new maps would have more samples than its lambda has terms."""
        quarters = itertools.pairwise(np.linspace(domain.low, domain.high, 5))
        return all(len(self.t[self.within(*quarter)]) > self.degree + 1 for quarter in quarters)

    def with_worst_halved(self, domains: list[_Domain]) -> list[_Domain] | None:
        for worst in sorted(domains, key=lambda domain: -domain.maps.squared_error):
            if self.can_halve(worst):
                halves = [self.fit(worst.low, worst.middle), self.fit(worst.middle, worst.high)]
                return [domain for domain in domains if domain is not worst] + halves
        return None

    def rms_error(self, domains: list[_Domain]) -> float:
        return math.sqrt(sum(domain.maps.squared_error for domain in domains) / len(self.t))

    @property
    def rounding(self) -> float:
        """An error this small is as good as none."""
        return float(1e-12 * np.abs(self.y).max() + 1e-300)

    def information(self, domains: list[_Domain]) -> float:
        """Schwarz's Bayesian information criterion, of which less is better."""
        count = len(self.t)
        parameters = len(domains) * 2 * (self.degree + 2)  # each map has a lambda and a scale
        misfit = 2 * count * math.log(self.rms_error(domains) + self.rounding)
        return misfit + parameters * math.log(count)


def fit_samples(
    x: Array, y: Array, *, degree: int, most_domains: int, tolerance: float | None
) -> FractalFunction:
    """`x` rises strictly. Without a tolerance, refining stops where it would only fit noise."""
    unknowns = 2 * (degree + 1)
    if len(x) < unknowns:
        raise FractalError(
            f"a fit of degree {degree} needs {unknowns} samples, and there are {len(x)}."
        )
    fitter = _Fitter((x - x[0]) / (x[-1] - x[0]), y, degree)
    good_enough = max(tolerance or 0, fitter.rounding)
    domains = [fitter.fit(0, 1)]
    best = domains
    while len(domains) < most_domains and fitter.rms_error(domains) > good_enough:
        finer = fitter.with_worst_halved(domains)
        if finer is None:
            break
        domains = finer
        if tolerance is not None or fitter.information(domains) < fitter.information(best):
            best = domains
    error = fitter.rms_error(best)
    can_refine = any(map(fitter.can_halve, domains))
    is_unrefined = len(domains) == 1 and not can_refine
    if error > good_enough and (tolerance is not None or is_unrefined):
        advice = "Give more --domains." if can_refine else _TOO_FEW_SAMPLES
        warn(f"the error stays at {error:.3g}. {advice}")
    return _as_function(best, span=(x[0], x[-1])).compared_with(x, y)


def _as_function(domains: list[_Domain], span: tuple[float, float]) -> FractalFunction:
    domains = sorted(domains, key=lambda domain: domain.low)
    knots = np.append([(domain.low, domain.middle) for domain in domains], 1)
    lambdas = [
        coefficients_in_x(row, np.array([domain.low, domain.high]))
        for domain in domains
        for row in domain.maps.weights
    ]
    scales = np.concatenate([domain.maps.scales for domain in domains])
    images = np.column_stack([knots[:-1], knots[1:]])
    return FractalFunction(lambdas, scales, images=images, domains="pairs", span=span)


def _fit_maps(t: Array, y: Array, degree: int) -> _Maps:
    """The best of three choices of scales, for samples at places `t` from 0 to 1."""
    choices = [
        np.zeros(2),  # a polynomial on each half
        np.full(2, 0.5 ** (degree + 1)),  # which can make a polynomial of one degree more
        np.clip(_collage_scales(t, y, degree), -_LARGEST_SCALE, _LARGEST_SCALE),
    ]
    fits = [_fit_lambdas(t, y, degree, scales) for scales in choices]
    return min(fits, key=lambda fit: fit.squared_error)


def _collage_scales(t: Array, y: Array, degree: int) -> list[float]:
    """The scales with which one application of the operator changes the samples least."""
    upper = t >= 0.5
    preimages = 2 * t - upper
    powers = local_powers(preimages, _UNIT_INTERVAL, degree)
    columns = np.column_stack([powers, np.interp(preimages, t, y)])
    scales = []
    for half in (~upper, upper):
        has_enough = half.sum() > columns.shape[1]
        scales.append(np.linalg.lstsq(columns[half], y[half])[0][-1] if has_enough else 0)
    return scales


def _fit_lambdas(t: Array, y: Array, degree: int, scales: Array) -> _Maps:
    """Linear least squares: with its scales fixed, the function is linear in its lambdas."""
    samples = np.arange(len(t))
    basis = np.zeros((len(t), 2, degree + 1))
    points = t
    product_of_scales = np.ones(len(t))
    while np.abs(product_of_scales).max() > _NEGLIGIBLE:
        half = (points >= 0.5).astype(int)
        points = 2 * points - half
        powers = local_powers(points, _UNIT_INTERVAL, degree)
        basis[samples, half] += product_of_scales[:, None] * powers
        product_of_scales = product_of_scales * scales[half]
    rows = basis.reshape(len(t), -1)
    stride = 1 + len(t) // _MOST_SAMPLES
    weights = np.linalg.lstsq(rows[::stride], y[::stride])[0]
    return _Maps(weights.reshape(2, -1), scales, float(np.sum((rows @ weights - y) ** 2)))
