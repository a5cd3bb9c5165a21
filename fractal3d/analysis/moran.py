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
    depths = _depths(sources, targets, states)
    period = int(np.gcd.reduce(depths[sources] + 1 - depths[targets]))
    if period > 1:
        return _periodic_radius(sources, targets, weights, depths % period == 0, period)
    # The power iteration. Adding the identity keeps a nearly periodic graph from oscillating.
    vector = np.ones(states)
    for _ in range(_MOST_ITERATIONS):
        image = vector + np.bincount(sources, weights * vector[targets], states)
        quotients = image / vector
        if np.ptp(quotients) < 1e-12 * quotients.max():
            break
        vector = np.maximum(image / image.max(), _TINY)
    return float(quotients.max()) - 1


def _depths(sources: Array, targets: Array, states: int) -> Array:
    """The length of the shortest path from state 0 to each state."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    ends = (sources.astype(np.int32), targets.astype(np.int32))
    adjacency = csr_array((np.ones(len(sources)), ends), (states, states))
    return np.asarray(shortest_path(adjacency, "D", unweighted=True, indices=0), int)


def _periodic_radius(
    sources: Array, targets: Array, weights: Array, in_phase: Array, period: int
) -> float:
    """The power iteration by whole periods, on the states that are `in_phase` with state 0."""
    vector = in_phase.astype(float)
    for _ in range(max(2, _MOST_ITERATIONS // period)):
        image = vector
        log_growth = 0.0
        for _ in range(period):
            image = np.bincount(sources, weights * image[targets], len(vector))
            largest = max(image.max(), _TINY)
            log_growth += np.log(largest)
            image = image / largest
        if np.abs(image - vector).max() < 1e-13:
            break
        vector = image
    return float(np.exp(log_growth / period))


def _root(falling: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    high = 4.0
    while falling(high) > 0 and high < 1e6:
        high *= 4
    return float(brentq(falling, 0, high, xtol=1e-14)) if falling(0) > 0 else 0.0
