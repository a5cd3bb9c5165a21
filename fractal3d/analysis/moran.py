"""The generalized Moran equation: the exponent s at which a graph's ratios^s neither grow
nor die.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..model.numbers import Array


def similarity_dimension(sources: Array, targets: Array, ratios: Array, states: int) -> float:
    """For a composition this solves: the product over the period of sum(r^s) is 1."""
    if not len(sources):
        return 0.0
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(sources)), (sources, targets)), (states, states))
    _, part = connected_components(links, connection="strong")
    inner = part[sources] == part[targets]
    best = 0.0
    for label in np.unique(part[sources[inner]]):
        kept = inner & (part[sources] == label)
        members, renumbered = np.unique([sources[kept], targets[kept]], return_inverse=True)
        tails, heads = renumbered.reshape(2, -1)
        best = max(best, _solve(tails, heads, ratios[kept], len(members)))
    return best


def _solve(sources: Array, targets: Array, ratios: Array, states: int) -> float:
    is_cycle = len(np.unique(sources * states + targets)) == states

    def growth(exponent: float) -> float:
        weights = ratios**exponent
        if is_cycle:
            return float(np.log(np.bincount(sources, weights) + 1e-300).mean())
        return float(np.log(_spectral_radius(sources, targets, weights, states) + 1e-300))

    if np.ptp(ratios) < 1e-13:
        return growth(0) / -float(np.log(ratios[0]))
    return _root(growth)


def _spectral_radius(sources: Array, targets: Array, weights: Array, states: int) -> float:
    if states <= 300:
        matrix = np.bincount(sources * states + targets, weights, states**2).reshape(states, states)
        return float(np.abs(np.linalg.eigvals(matrix)).max())
    vector = np.ones(states)
    for _ in range(20_000):  # adding the identity keeps a periodic graph from oscillating
        image = vector + np.bincount(sources, weights * vector[targets], states)
        quotients = image / vector
        if np.ptp(quotients) < 1e-12 * quotients.max():
            break
        vector = np.maximum(image / image.max(), 1e-300)
    return float(quotients.max()) - 1


def _root(falling: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    high = 4.0
    while falling(high) > 0 and high < 1e6:
        high *= 4
    return float(brentq(falling, 0, high, xtol=1e-14)) if falling(0) > 0 else 0.0
