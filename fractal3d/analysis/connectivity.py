"""Which nodes lead to which, in a directed graph that is given by its edges."""

from __future__ import annotations

import numpy as np

from ..model.numbers import Array


def strong_components(count: int, sources: Array, targets: Array) -> Array:
    """For each of `count` nodes, the number of its strongly connected component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    adjacency = coo_array((np.ones(len(sources)), (sources, targets)), (count, count))
    _, labels = connected_components(adjacency, connection="strong")
    return np.asarray(labels)


def reached(sources: Array, targets: Array, states: int, starts: Array) -> Array:
    """For each state, whether a path of these edges leads to it from one of `starts`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    before_all = np.full(len(starts), states)
    ends = (np.append(sources, before_all), np.append(targets, starts))
    adjacency = csr_array((np.ones(len(ends[0])), ends), (states + 1, states + 1))
    is_reached = np.zeros(states + 1, bool)
    is_reached[breadth_first_order(adjacency, states, return_predecessors=False)] = True
    return is_reached[:-1]
