"""Moran's equation for a directed graph, after Mauldin and Williams.

The dimension is the exponent s at which the matrix of the edges' ratios^s has spectral radius 1.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..model.numbers import Array
from .connectivity import component_labels

SIMILARITY_TOLERANCE = 1e-5  # how unequal a map's stretches may be, for the equation to apply

_MOST_DENSE_STATES = 300  # more go to the power iteration, in place of all eigenvalues
_MOST_ITERATIONS = 20_000
_TINY = 1e-300  # keeps logarithms and quotients finite


def similarity_dimension(sources: Array, targets: Array, ratios: Array, states: int) -> float:
    """The largest solution among the strongly connected components.

    For a composition this solves: the product over the period of sum(r^s) is 1.
    """
    if not len(sources):
        return 0.0
    labels = component_labels(states, sources, targets, "strong")
    on_a_cycle = labels[sources] == labels[targets]
    largest = 0.0
    for label in np.unique(labels[sources[on_a_cycle]]):
        own = on_a_cycle & (labels[sources] == label)
        members, renumbered = np.unique([sources[own], targets[own]], return_inverse=True)
        own_sources, own_targets = renumbered.reshape(2, -1)
        largest = max(largest, _solve(own_sources, own_targets, ratios[own], len(members)))
    return largest


def _solve(sources: Array, targets: Array, ratios: Array, states: int) -> float:
    """The solution for a strongly connected graph."""
    is_one_cycle = len(np.unique(sources * states + targets)) == states

    def log_radius(exponent: float) -> float:
        weights = ratios**exponent
        if is_one_cycle:
            return float(np.log(np.bincount(sources, weights) + _TINY).mean())
        return float(np.log(_spectral_radius(sources, targets, weights, states) + _TINY))

    if np.ptp(ratios) < 1e-13:  # with one ratio, the logarithm is linear in the exponent
        return log_radius(0) / -float(np.log(ratios[0]))
    return _root(log_radius)


def _spectral_radius(sources: Array, targets: Array, weights: Array, states: int) -> float:
    if states <= _MOST_DENSE_STATES:
        matrix = np.bincount(sources * states + targets, weights, states**2).reshape(states, states)
        return float(np.abs(np.linalg.eigvals(matrix)).max())
    # The power iteration. Adding the identity keeps a periodic graph from oscillating.
    vector = np.ones(states)
    for _ in range(_MOST_ITERATIONS):
        image = vector + np.bincount(sources, weights * vector[targets], states)
        quotients = image / vector
        if np.ptp(quotients) < 1e-12 * quotients.max():
            break
        vector = np.maximum(image / image.max(), _TINY)
    return float(quotients.max()) - 1


def _root(falling: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    high = 4.0
    while falling(high) > 0 and high < 1e6:
        high *= 4
    return float(brentq(falling, 0, high, xtol=1e-14)) if falling(0) > 0 else 0.0
