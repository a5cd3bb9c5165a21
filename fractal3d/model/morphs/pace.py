"""An even pace. A small change of a map that hardly contracts moves the set a long way."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .. import affine
from ..graph import Graph
from ..numbers import Array
from .morph import Morph

_INTERVALS = 32
_TRACKED_POINTS = 400
_TRACKED_LEVELS = 30
_TRUNK_LEVELS = 5  # those whose trunks are tracked
_STEADY_SHARE = 0.15  # of the time, which is spread evenly whatever moves
_LEAST_LENGTH = 1e-9


def even_pace(morph: Morph) -> Callable[[float], Array]:
    """From a share of the way that the set's points travel to the morph's own share."""
    from scipy.interpolate import PchipInterpolator

    shares = np.linspace(0, 1, _INTERVALS + 1)
    draws = np.random.default_rng(0).random((_TRACKED_LEVELS, _TRACKED_POINTS))
    ways = np.array([_way(morph, begin, end, draws) for begin, end in zip(shares, shares[1:])])
    times = ways + _STEADY_SHARE * ways.mean() + _LEAST_LENGTH
    elapsed = np.append(0, np.cumsum(times))
    pace: Callable[[float], Array] = PchipInterpolator(elapsed / elapsed[-1], shares)
    return pace


def _way(morph: Morph, begin: float, end: float, draws: Array) -> float:
    """How far points move for the set's size, less the shift and growth that a camera follows."""
    paths = _random_paths(morph.graph((begin + end) / 2), draws)
    before, after = (_points(morph, share, paths) for share in (begin, end))
    return float(np.linalg.norm(after - before, axis=1).mean())


def _random_paths(graph: Graph, draws: Array) -> Array:
    """Edges (levels, paths) from the root down, for as many uniform numbers."""
    bounds = np.append(0, np.cumsum(graph.chances))
    states = np.zeros(draws.shape[1], int)
    paths = []
    for draw in draws:
        first = graph.first[states]
        end = graph.first[states + 1]
        chosen = bounds[first] + draw * (bounds[end] - bounds[first])
        paths.append(np.clip(np.searchsorted(bounds, chosen) - 1, first, end - 1))
        states = graph.targets[paths[-1]]
    return np.array(paths)


def _points(morph: Morph, share: float, paths: Array) -> Array:
    """Where the paths lead, with the mean 0 and a mean square of 1. Half end on any trunks."""
    graph = morph.graph(share)
    points = np.zeros((paths.shape[1], 1, graph.space))
    trunk_points = _trunk_points(morph, share, graph)
    for level, edges in reversed(list(enumerate(paths))):
        points = affine.apply(graph.maps[edges], points)
        if trunk_points is not None and level < _TRUNK_LEVELS:
            ending = slice(level, None, 2 * _TRUNK_LEVELS)
            points[ending, 0] = trunk_points[graph.sources[edges[ending]]]
    staged = affine.apply(morph.stage_from_root(share), points[:, 0])
    centered = staged - staged.mean(axis=0)
    return np.asarray(centered / (np.sqrt(np.sum(centered**2, axis=1).mean()) + _LEAST_LENGTH))


def _trunk_points(morph: Morph, share: float, graph: Graph) -> Array | None:
    """(states, d): a corner of each trunk's box, or the centroid of a state that has none."""
    if morph.end_trunks is None:
        return None
    points = np.zeros((graph.states, graph.space))
    for state, pair in enumerate(morph.end_trunks):
        first, last = (trunk.box[1] if trunk else np.zeros(graph.space) for trunk in pair)
        points[state] = first + share * (last - first)
    return points
