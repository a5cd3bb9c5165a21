"""Moran's equation for a directed graph, after Mauldin and Williams.

The dimension is the exponent s at which the matrix of the edges' ratios^s has spectral radius 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.numbers import Array
from .connectivity import strong_components

SIMILARITY_TOLERANCE = 1e-5  # how unequal a map's stretches may be, for the equation to apply

_MOST_DENSE_STATES = 64  # more go to the power iteration, in place of all eigenvalues
_MOST_ITERATIONS = 20_000
_TINY = 1e-300  # keeps logarithms and quotients finite


class Component(NamedTuple):
    """A strongly connected part of a graph, with its states numbered anew."""

    edges: Array  # as the whole graph numbers them
    sources: Array
    targets: Array
    states: int

    def log_radius(self, weights: Array) -> float:
        """The logarithm of the spectral radius, from a weight for each of its own edges."""
        if self.states == 1:
            return float(np.log(weights.sum() + _TINY))
        if len(np.unique(self.sources * self.states + self.targets)) == self.states:  # one cycle
            return float(np.log(np.bincount(self.sources, weights) + _TINY).mean())
        radius = _spectral_radius(self.sources, self.targets, weights, self.states)
        return float(np.log(radius + _TINY))

    def exponent(self, ratios: Array, factors: Array | float = 1.0) -> float:
        """The s at which the weights factors * ratios^s have the spectral radius 1, or else 0."""

        def falling(exponent: float) -> float:
            return self.log_radius(factors * ratios**exponent)

        if np.ptp(ratios) < 1e-13:  # with one ratio, the logarithm is linear in the exponent
            return max(0.0, falling(0) / -float(np.log(ratios[0] + _TINY)))
        return _root(falling)


def components(sources: Array, targets: Array, states: int) -> list[Component]:
    """The strongly connected components that have a cycle."""
    if not len(sources):
        return []
    labels = strong_components(states, sources, targets)
    on_a_cycle = np.flatnonzero(labels[sources] == labels[targets])
    by_label = on_a_cycle[np.argsort(labels[sources[on_a_cycle]], kind="stable")]
    found = []
    for own in np.split(by_label, np.flatnonzero(np.diff(labels[sources[by_label]])) + 1):
        if len(own):
            members, renumbered = np.unique([sources[own], targets[own]], return_inverse=True)
            own_sources, own_targets = renumbered.reshape(2, -1)
            found.append(Component(own, own_sources, own_targets, len(members)))
    return found


def similarity_dimension(sources: Array, targets: Array, ratios: Array, states: int) -> float:
    """The largest solution among the strongly connected components.

    For a composition this solves: the product over the period of sum(r^s) is 1.
    """
    parts = components(sources, targets, states)
    return max((part.exponent(ratios[part.edges]) for part in parts), default=0.0)


def log_radius(parts: list[Component], weights: Array) -> float:
    """That of a whole graph, from its components and a weight for each of its edges."""
    return max((part.log_radius(weights[part.edges]) for part in parts), default=-np.inf)


def _spectral_radius(sources: Array, targets: Array, weights: Array, states: int) -> float:
    if states <= _MOST_DENSE_STATES:
        matrix = np.bincount(sources * states + targets, weights, states**2).reshape(states, states)
        return float(np.abs(np.linalg.eigvals(matrix)).max())
    depths = _depths(sources, targets, states)
    period = int(np.gcd.reduce(depths[sources] + 1 - depths[targets]))
    if period > 1:
        return _periodic_radius(sources, targets, weights, depths % period == 0, period)
    # The power iteration. A shift by about the radius keeps a nearly periodic graph from swinging.
    vector = np.ones(states)
    for _ in range(_MOST_ITERATIONS):
        image = np.bincount(sources, weights * vector[targets], states)
        quotients = image / vector
        if np.ptp(quotients) <= 1e-12 * quotients.max():
            break
        image += vector * (image.sum() / vector.sum())
        vector = np.maximum(image / image.max(), _TINY)
    return float(quotients.max())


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

    if falling(0) <= 0:
        return 0.0
    high = 1.0
    while falling(high) > 0 and high < 1e6:
        high *= 2
    return float(brentq(falling, 0, high, xtol=1e-14))
