"""Falconer's affinity dimension, an upper bound for the dimension of every self-affine set.

For k <= s <= k + 1, the singular value function of a matrix is the product of its k greatest
stretches and the power s - k of the next. The affinity dimension is the s at which its sums over
ever longer words neither grow nor shrink. The function is submultiplicative, so its sum over any
cut of the tree of words, in any coordinates, gives a bound from above.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.graph import Graph
from ...model.numbers import Array
from .. import moran
from . import frames
from .findings import Finding, upper_bound

_MOST_WORDS = 20_000
_TRIAL_WORDS = 150  # of the cut on which coordinates are tried
_MOST_TRIALS = 120
_SPLIT_SHARE = 0.2  # of the words, the heaviest, in each round
_MOST_ROUNDS = 100
_MOST_SPLIT_STATES = 64  # with more, a cut's spectral radius takes too long
_ROOT_TOLERANCE = 1e-12


class _Cut(NamedTuple):
    """Words of which every endless path begins with exactly one."""

    starts: Array
    ends: Array
    powers: list[Array]  # the exterior powers 1 to d of each word's matrix
    volumes: Array  # (n, d + 1): the products of its 0 to d greatest stretches

    def weights(self, exponent: float) -> Array:
        return _interpolated(self.volumes, max(1, math.ceil(exponent)), exponent)


def dimension(graph: Graph) -> Finding | None:
    """None if the pieces' volumes add up to the whole or more, so that the bound says nothing."""
    linear = graph.maps[:, :, :-1]
    parts = moran.components(graph.sources, graph.targets, graph.states)
    if moran.log_radius(parts, affine.volumes(graph.maps)) > -_ROOT_TOLERANCE:
        return None
    diagonals, rest = frames.peeled(linear)
    if not rest.size:
        value = _of_triangular(parts, np.abs(diagonals))
        return upper_bound(value, "the affinity dimension, by Falconer and Miao's formula")

    cut = _of_edges(graph, linear)
    value = _root_of_cut(graph, cut)
    if graph.states <= _MOST_SPLIT_STATES:
        trial = _refined(graph, cut, value, _TRIAL_WORDS)
        exponent = _root_of_cut(graph, trial)
        frame = _best_frame(trial, exponent) if len(trial.starts) <= _TRIAL_WORDS else None
        if frame is not None:
            cut = _of_edges(graph, frame @ linear @ np.linalg.inv(frame))
        cut = _refined(graph, cut, exponent, _MOST_WORDS)
        value = min(value, exponent, _root_of_cut(graph, cut))
    return upper_bound(value, "the affinity dimension, from above by a finite sum over pieces")


def _of_triangular(parts: list[moran.Component], diagonals: Array) -> float:
    """Only the diagonals count, in whichever order gives the most."""
    orders = itertools.permutations(range(diagonals.shape[1]))
    ones = np.ones((len(diagonals), 1))
    products = (np.hstack([ones, diagonals[:, order]]).cumprod(axis=1) for order in orders)
    return max(_root(parts, volumes) for volumes in products)


def _root_of_cut(graph: Graph, cut: _Cut) -> float:
    return _root(moran.components(cut.starts, cut.ends, graph.states), cut.volumes)


def _root(parts: list[moran.Component], volumes: Array) -> float:
    """The least s whose weights have a spectral radius of at most 1, rounded up.

    Singular maps make the radius drop at whole numbers, so each interval is taken by itself.
    """
    from scipy.optimize import brentq

    def pressure_below(whole: int) -> Callable[[float], float]:
        return lambda exponent: moran.log_radius(parts, _interpolated(volumes, whole, exponent))

    space: int = volumes.shape[1] - 1
    for whole in range(1, space + 1):
        pressure = pressure_below(whole)
        if pressure(whole) <= 0:
            if pressure(whole - 1) <= 0:
                return whole - 1
            root = brentq(pressure, whole - 1, whole, xtol=_ROOT_TOLERANCE)
            return min(float(root) + _ROOT_TOLERANCE, whole)
    return space


def _interpolated(volumes: Array, whole: int, exponent: float) -> Array:
    """The singular value function from whole - 1 to `whole`. A map of lower rank has 0 there."""
    part = exponent - (whole - 1)
    weights = volumes[:, whole - 1] ** (1 - part) * volumes[:, whole] ** part
    return np.where(volumes[:, whole] > 0, weights, 0)


def _exterior_powers(linear: Array) -> list[Array]:
    """The matrices of minors, whose products keep the small stretches that rounding would lose."""
    space = linear.shape[-1]
    powers = []
    for size in range(1, space + 1):
        axes = np.array(list(itertools.combinations(range(space), size)))
        powers.append(np.linalg.det(linear[..., axes[:, None, :, None], axes[None, :, None, :]]))
    return powers


def _volumes(powers: list[Array]) -> Array:
    squares = [np.linalg.eigvalsh(power.mT @ power)[:, -1] for power in powers[:-1]]
    determinants = np.abs(powers[-1][:, 0, 0])
    return np.column_stack([np.ones(len(determinants)), *np.sqrt(squares), determinants])


def _of_edges(graph: Graph, linear: Array) -> _Cut:
    powers = _exterior_powers(linear)
    return _Cut(graph.sources, graph.targets, powers, _volumes(powers))


def _refined(graph: Graph, of_edges: _Cut, exponent: float, most_words: int) -> _Cut:
    """Split the heaviest words, again and again."""
    cut = of_edges
    for _ in range(_MOST_ROUNDS):
        count = len(cut.starts)
        heaviest = np.argsort(-cut.weights(exponent))[: math.ceil(_SPLIT_SHARE * count)]
        added = np.cumsum(np.diff(graph.first)[cut.ends[heaviest]] - 1)
        heaviest = heaviest[count + added <= most_words]
        if not len(heaviest):
            break
        kept = np.ones(count, bool)
        kept[heaviest] = False
        parents, edges = graph.children(cut.ends[heaviest])
        words = heaviest[parents]
        powers = [own[words] @ step[edges] for own, step in zip(cut.powers, of_edges.powers)]
        cut = _Cut(
            starts=np.append(cut.starts[kept], cut.starts[words]),
            ends=np.append(cut.ends[kept], graph.targets[edges]),
            powers=[np.concatenate([old[kept], new]) for old, new in zip(cut.powers, powers)],
            volumes=np.concatenate([cut.volumes[kept], _volumes(powers)]),
        )
    return cut


def _best_frame(cut: _Cut, exponent: float) -> Array | None:
    """Coordinates in which the cut's sum is least, by the simplex method. None for the usual."""
    from scipy.optimize import minimize

    space = len(cut.powers)
    above = np.triu_indices(space, 1)

    def frame_of(parameters: Array) -> Array:
        bounded = np.clip(parameters, -5, 5)  # so that the frame stays far from singular
        frame = np.diag(np.exp([0, *bounded[: space - 1]]))
        frame[above] = bounded[space - 1 :]
        return frame

    def total(parameters: Array) -> float:
        changes = _exterior_powers(frame_of(parameters))
        powers = [one @ power @ np.linalg.inv(one) for one, power in zip(changes, cut.powers)]
        return float(cut._replace(volumes=_volumes(powers)).weights(exponent).sum())

    count = space - 1 + len(above[0])
    simplex = 0.3 * np.eye(count + 1, count, -1)
    options = {"maxfev": _MOST_TRIALS, "initial_simplex": simplex, "xatol": 0.01}
    best = minimize(total, simplex[0], method="Nelder-Mead", options=options).x
    return frame_of(best) if best.any() else None
