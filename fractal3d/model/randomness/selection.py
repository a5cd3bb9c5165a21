"""A draw is a selection: states that each borrow some pieces of a given state."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..exact import Exact
from ..graph import Graph, explore, offsets
from ..lattices.branching import GeneratorGraph
from ..lattices.generators import Generator, GeneratorSequence
from ..numbers import Array
from ..systems.coefficients import LEAST_CHANCE


class Borrowed(NamedTuple):
    """A state of a random set."""

    origin: int  # the given state whose pieces it takes
    kept: Array  # which of those, in rising order
    targets: Array  # for each, its own state of the random set


def reachable(states: Sequence[Borrowed]) -> list[Borrowed]:
    """The states that the first one leads to, numbered anew."""
    numbers, targets = explore(0, lambda state: states[state].targets.tolist(), "the random set")
    return [states[old]._replace(targets=np.array(row)) for old, row in zip(numbers, targets)]


def of_generators(
    states: Sequence[Borrowed], given: Sequence[Generator], envelope: GeneratorSequence
) -> GeneratorGraph:
    generators = [given[state.origin].thinned(state.kept) for state in states]
    return GeneratorGraph(generators, [state.targets for state in states], envelope)


def of_graph(states: Sequence[Borrowed], given: Graph) -> Graph:
    """Each state has the leaf of its origin, and shares its measure among the pieces it keeps."""
    edges = np.concatenate([given.first[state.origin] + state.kept for state in states])
    counts = [len(state.kept) for state in states]
    sources = np.repeat(np.arange(len(states)), counts)
    weights = given.chances[edges] + LEAST_CHANCE
    exact = given.exact_form()
    return replace(
        given,
        first=offsets(counts),
        maps=given.maps[edges],
        targets=np.array(list(itertools.chain(*(state.targets for state in states)))),
        chances=weights / np.bincount(sources, weights)[sources],
        leaves=given.leaves and [given.leaves[state.origin] for state in states],
        colors=None if given.colors is None else given.colors[edges],
        shades=None if given.shades is None else given.shades[edges],
        exact=None if exact is None else Exact(exact.maps[edges], exact.projection),
        grid=None,
    )
