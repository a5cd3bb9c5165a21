"""The neighborhood graph, after Bandt, "Elementary fractal geometry 6" (2025).

A piece's neighborhood is the set of its neighbors. It decides those of the piece's own pieces, so
magnifying is a Markov chain on neighborhoods. The graph holds the interior ones: those to which
magnification always comes back. The others occur only at the boundary of the whole set.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..connectivity import strong_components
from .automaton import Automaton

Word = tuple[int, ...]

_MEMBERS_PER_NODE = 25  # the work allowed, for each neighborhood of the limit
_MOST_ITERATIONS = 20_000
_SETTLED = 1e-14  # the frequencies' summed change in one iteration
_LEAST_CHANCE = 1e-12


@dataclass(frozen=True, eq=False)
class NeighborhoodGraph:
    """The most frequent come first. All is None if the search did not end within its limit."""

    count: int | None = None
    """The interior neighborhoods."""
    members: tuple[tuple[int, ...], ...] | None = field(default=None, repr=False)
    """For each, the numbers of its neighbors among `Neighbors.maps`."""
    frequencies: Array | None = field(default=None, repr=False)
    """The share of a long random magnification that each takes up."""
    words: tuple[Word, ...] | None = field(default=None, repr=False)
    """For each, the word of a piece that has it."""
    edges: Array | None = field(default=None, repr=False)
    """Rows (neighborhood, next neighborhood, i): the latter is that of piece i."""
    _states: Array | None = field(default=None, repr=False)  # of the piece in the middle


class _Found(NamedTuple):
    """Each set of nodes holds the identity of its piece's state, which comes before the others."""

    sets: list[tuple[int, ...]]
    words: list[Word]
    sources: Array
    targets: Array
    edges: Array  # of the piece graph


def explore_neighborhoods(automaton: Automaton, most: float) -> NeighborhoodGraph:
    found = _subsets(automaton, most)
    if found is None:
        return NeighborhoodGraph()
    labels = strong_components(len(found.sets), found.sources, found.targets)
    is_leaving = labels[found.sources] != labels[found.targets]
    interior = np.flatnonzero(~np.isin(labels, labels[found.sources[is_leaving]]))
    frequencies = _frequencies(found, automaton.graph.chances, labels[interior], interior)
    by_frequency = np.argsort(-frequencies.round(12), kind="stable")
    kept = interior[by_frequency].tolist()
    numbers = np.full(len(found.sets), -1)
    numbers[kept] = np.arange(len(kept))
    pieces = automaton.piece_numbers(found.edges)
    rows = np.column_stack([numbers[found.sources], numbers[found.targets], pieces])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    first = automaton.proper.start
    return NeighborhoodGraph(
        count=len(kept),
        members=tuple(tuple(node - first for node in found.sets[one][1:]) for one in kept),
        frequencies=frequencies[by_frequency],
        words=tuple(found.words[one] for one in kept),
        edges=rows[rows[:, 0] >= 0],
        _states=np.array([found.sets[one][0] for one in kept]),
    )


def _subsets(automaton: Automaton, most: float) -> _Found | None:
    """The subset construction, from the whole set with no neighbors. A set of nodes is bits."""
    graph = automaton.graph
    nodes = len(automaton.maps)
    first_edges = graph.first.tolist()

    @cache
    def successors(node: int) -> int:
        """A run of bits for each piece of the near one."""
        first = first_edges[automaton.near_states[node]]
        return reduce(
            or_,
            (
                1 << ((edge - first) * nodes + one)
                for edge, target in automaton.moves([node])
                for one in automaton.settled([target])
            ),
            0,
        )

    all_nodes = (1 << nodes) - 1
    numbers = {1: 0}
    sets: list[tuple[int, ...]] = [(0,)]
    words: list[Word] = [()]
    rows = []
    work = 0
    for source, members in enumerate(sets):  # which grows meanwhile
        first, last = first_edges[members[0] : members[0] + 2]
        runs = reduce(or_, map(successors, members))
        for edge in range(first, last):
            bits = runs & all_nodes
            runs >>= nodes
            if not bits:  # the piece is empty
                continue
            if bits not in numbers:
                numbers[bits] = len(sets)
                sets.append(tuple(_positions(bits)))
                words.append((*words[source], edge - first + 1))
                work += len(sets[-1])
            rows.append((source, numbers[bits], edge))
        work += last - first
        if len(sets) > most or work > _MEMBERS_PER_NODE * most:
            return None
    return _Found(sets, words, *np.array(rows).T)


def _positions(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def _frequencies(found: _Found, chances: Array, classes: Array, interior: Array) -> Array:
    """Of the interior neighborhoods, by the power iteration.

    Half of the distribution stays in each step, so that a periodic chain settles too.
    """
    from scipy.sparse import csr_array

    count = len(found.sets)
    weights = np.maximum(chances[found.edges], _LEAST_CHANCE)
    weights /= np.bincount(found.sources, weights)[found.sources]
    step = csr_array((weights, (found.targets, found.sources)), (count, count))
    shares = np.zeros(count)
    if np.ptp(classes):  # the start decides how often each closed class is entered
        shares[0] = 1
    else:
        shares[interior] = 1 / len(interior)
    for _ in range(_MOST_ITERATIONS):
        change = (step @ shares - shares) / 2
        shares += change
        if np.abs(change).sum() < _SETTLED:
            break
    return np.asarray(shares[interior] / shares[interior].sum())
