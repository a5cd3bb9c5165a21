"""Overlaps of finite type, after Ngai and Wang: a graph in which pieces that coincide count once.

Of the words that name one piece, only the first in the alphabet is kept. A **rival** of a piece is
an earlier one with which it may yet share a smaller piece, and is known by its neighbor map. The
state of a piece and its set of rivals are its **type**, which decides the types of its children.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model.graph import Graph
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ..connectivity import reached
from ..neighbors.candidates import UNSPLIT, Links

_MOST_WORK = 400_000  # rivals and children that are looked at
_MOST_MERGE_ROUNDS = 60

_Type = tuple[int, frozenset[int]]


class Types(NamedTuple):
    """A graph whose paths from type 0 name every piece, and if it `is_complete` none twice."""

    sources: Array
    targets: Array
    edges: Array  # of the piece graph
    states: int
    is_complete: bool


def distinct_pieces(graph: Graph, links: Links) -> Types:
    """The subset construction. Once the work is used up, new types forget their rivals."""
    moves = _moves(graph, links)
    children = graph.targets.tolist()
    types: list[_Type] = [(0, frozenset())]
    numbers = {types[0]: 0}
    rows = []
    work = 0
    is_complete = True
    for number, (state, rivals) in enumerate(types):  # which grows meanwhile
        for edge in range(graph.first[state], graph.first[state + 1]):
            own = _rivals_of_child(moves, [state, *rivals], edge)
            work += 1 + len(rivals) + len(own)
            if min(own, default=graph.states) < graph.states:
                continue  # an identity: this child is an earlier piece
            child = (children[edge], own)
            if child not in numbers and work > _MOST_WORK:
                child = (children[edge], frozenset())
                is_complete = False
            if child not in numbers:
                numbers[child] = len(types)
                types.append(child)
            rows.append((number, numbers[child], edge))
    sources, targets, edges = np.array(rows).T
    return _merged(Types(sources, targets, edges, len(types), is_complete))


def _merged(types: Types) -> Types:
    """Moore's algorithm: types whose children are alike at every depth become one."""
    places = np.arange(len(types.sources)) - np.searchsorted(types.sources, types.sources)
    kinds = np.zeros(types.states, int)
    for _ in range(_MOST_MERGE_ROUNDS):
        children = np.full((types.states, places.max() + 1, 2), -1)
        children[types.sources, places] = np.column_stack([types.edges, kinds[types.targets]])
        first, finer = distinct_rows(children)
        if len(first) == kinds.max() + 1:
            numbers = np.argsort(np.argsort(first))[finer]  # so that type 0 stays first
            kept = np.isin(types.sources, first)
            sources = numbers[types.sources[kept]]
            targets = numbers[types.targets[kept]]
            return Types(sources, targets, types.edges[kept], len(first), types.is_complete)
        kinds = finer
    return types


def _moves(graph: Graph, links: Links) -> dict[tuple[int, int], list[int]]:
    """By node and near edge, the next nodes from which an identity can be reached."""
    nodes = int(max(links.sources.max(), links.targets.max(), graph.states)) + 1
    matters = reached(links.targets, links.sources, nodes, np.arange(graph.states))
    is_later = (links.sources < graph.states) & (links.far_edges > links.near_edges)
    moves = defaultdict(list)
    kept = links.where(matters[links.targets] & ~is_later)
    for source, target, near_edge, _ in np.column_stack(kept).tolist():
        moves[source, near_edge].append(target)
    return dict(moves)


def _rivals_of_child(
    moves: dict[tuple[int, int], list[int]], nodes: list[int], edge: int
) -> frozenset[int]:
    """A rival that is larger than the child is split until it no longer is."""
    found = {target for node in nodes for target in moves.get((node, edge), ())}
    waiting = list(found)
    for node in waiting:  # which grows meanwhile
        for target in moves.get((node, UNSPLIT), ()):
            if target not in found:
                found.add(target)
                waiting.append(target)
    return frozenset(node for node in found if (node, UNSPLIT) not in moves)
