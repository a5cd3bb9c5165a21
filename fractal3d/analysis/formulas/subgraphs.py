"""Graphs that keep some of another's edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model import affine
from ...model.graph import Graph, offsets
from ...model.grouping import distinct_rows
from ...model.numbers import Array

_SINGULAR = 1e-12  # of a map's greatest stretch: a smaller one is 0


def with_edges(graph: Graph, edges: Array) -> Graph:
    """Only these edges, in rising order, and the states that have any. They must lead to such."""
    if len(edges) == len(graph.maps) and np.diff(graph.first).all():
        return graph
    states, counts = np.unique(graph.sources[edges], return_counts=True)
    targets = np.searchsorted(states, graph.targets[edges])
    form = graph.exact and replace(graph.exact, maps=graph.exact.maps[edges])
    return Graph(offsets(counts), graph.maps[edges], targets, graph.chances[edges], exact=form)


def essential(graph: Graph) -> Graph:
    """Without what adds nothing to the limit set, but would to a formula.

    That is a map that is listed twice, a state that the root never reaches, and a dead end.
    """
    keys = np.column_stack([graph.sources, graph.targets, graph.maps.reshape(len(graph.maps), -1)])
    distinct = np.sort(distinct_rows(keys)[0])
    is_used = graph.reachable(0)[graph.sources] & graph.endless[graph.targets]
    return with_edges(graph, distinct[is_used[distinct]])


def ranks(maps: Array) -> Array:
    stretches = affine.stretches(maps)
    return np.asarray(np.sum(stretches > _SINGULAR * stretches[:, :1], axis=1))
