"""The spectrum of a rule's own measure, which gives each piece its weight.

The sum of mass^q over boxes of side r grows as r^tau(q), and D(q) = tau(q) / (q - 1).
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ...model import affine
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal
from ...model.graph import Graph
from ...model.grouping import distinct_rows
from ...model.lattices.generators import Generator
from ...model.numbers import Array
from .. import moran
from ..connectivity import strong_components
from ..dimension import is_separated
from ..formulas.mcmullen import log_sides_of
from ..result import Spectrum

Exponent = Callable[[float], float]

_STEP = 1e-4  # in q, for the derivative
_MOST_STATES = 300  # for the eigenvalues of a dense matrix


def by_formula(fractal: Fractal, qs: Sequence[float]) -> Spectrum | None:
    """For lattices, and for similarities with the open set condition."""
    fractal = fractal._bare()
    if type(fractal) is Lattice:
        method = "the sums of the weights' powers"
        tau: Exponent | None = _of_lattice(Counter(fractal._sequence.period))
    else:
        method = "Moran equation with weights, after Cawley, Edgar and Mauldin"
        tau = _of_similarities(fractal)
    if tau is None:
        return None
    taus = np.array([tau(q) for q in qs])
    alphas = np.array([(tau(q + _STEP) - tau(q - _STEP)) / (2 * _STEP) for q in qs])
    exponents = np.array(qs)
    is_one = np.abs(exponents - 1) < _STEP / 10
    dimensions = np.where(is_one, alphas, taus / np.where(is_one, 1, exponents - 1))
    return Spectrum(
        q=tuple(qs),
        dimensions=tuple((dimensions + 0.0).tolist()),
        alpha=tuple(alphas.tolist()),
        f=tuple((exponents * alphas - taus).tolist()),
        kind="exact",
        method=method,
    )


def _log_sum(log_terms: Array) -> float:
    largest = log_terms.max()
    return float(largest + np.log(np.exp(log_terms - largest).sum()))


def _of_lattice(period: Counter[Generator]) -> Exponent:
    """Near-cubes are cut along the coarser axes for more levels, where only the weights' marginals
    count. For carpets that is the formula of King (1995) and of Feng and Wang (2005)."""
    log_sides = log_sides_of(period)
    scales = sorted(set(log_sides[log_sides > 0].tolist()), reverse=True)
    terms = []
    for finer, scale in zip([math.inf, *scales], scales):
        whole_axes = tuple(np.flatnonzero((log_sides >= finer) | (log_sides == 0)).tolist())
        for generator, times in period.items():
            terms.append((times * (1 / scale - 1 / finer), *_marginal(generator, whole_axes)))

    def tau(q: float) -> float:
        return -sum(levels * _log_sum(q * weights + counts) for levels, weights, counts in terms)

    return tau


def _marginal(generator: Generator, summed_axes: tuple[int, ...]) -> tuple[Array, Array]:
    """The logarithms of the different weights that are left, and of how often each comes."""
    masses = np.abs(generator.tensor.to_array()).astype(float)
    if masses.ndim == 2:
        masses = masses.T  # a matrix's columns are x
    left = masses.sum(axis=summed_axes)
    weights, counts = np.unique(left[left > 0] / left.sum(), return_counts=True)
    return np.log(weights), np.log(counts)


def _of_similarities(fractal: Fractal) -> Exponent | None:
    graph = fractal._graph
    is_similar = affine.are_similarities(graph.maps, moran.SIMILARITY_TOLERANCE)
    if not is_similar or graph.states > _MOST_STATES or not is_separated(fractal):
        return None
    edges, chances = _weighted_edges(graph)
    labels = strong_components(graph.states, graph.sources[edges], graph.targets[edges])
    on_a_cycle = labels[graph.sources[edges]] == labels[graph.targets[edges]]
    edges = edges[on_a_cycle]
    log_chances = np.log(chances[on_a_cycle])
    log_ratios = np.log(graph.ratios[edges])
    entries = graph.sources[edges] * graph.states + graph.targets[edges]

    def log_radius(exponent: float, q: float) -> float:
        terms = q * log_chances - exponent * log_ratios
        matrix = np.bincount(entries, np.exp(terms - terms.max()), graph.states**2)
        radius = np.abs(np.linalg.eigvals(matrix.reshape(graph.states, -1))).max()
        return float(terms.max() + np.log(max(radius, np.finfo(float).tiny)))

    def tau(q: float) -> float:
        from scipy.optimize import brentq

        neutral = q * log_chances / log_ratios  # for each edge, where its own term is 1
        low = neutral.min() - math.log(len(edges)) / -log_ratios.max() - 1
        return float(brentq(log_radius, low, neutral.max() + 1, (q,), xtol=1e-14))

    return tau


def _weighted_edges(graph: Graph) -> tuple[Array, Array]:
    """The edges that carry mass, each once, and their chances among those."""
    edges = np.flatnonzero(graph.endless[graph.targets] & (graph.chances > 0))
    maps = graph.maps[edges].reshape(len(edges), -1)
    first, kinds = distinct_rows(
        np.column_stack([graph.sources[edges], graph.targets[edges], maps])
    )
    chances = np.bincount(kinds, graph.chances[edges])
    edges = edges[first]
    return edges, chances / np.bincount(graph.sources[edges], chances)[graph.sources[edges]]
