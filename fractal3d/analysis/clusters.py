"""A proof that a set is totally disconnected.

A cluster is a connected union of pieces of one level. Its pieces' pieces fall into clusters again.
If only finitely many kinds of cluster ever arise, their diameters shrink to nothing, and so every
component of the set is a point.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..model.graph import Graph
from ..model.numbers import Array

_LARGEST_CLUSTER = 3_000
_MOST_WORK = 600_000

Cluster = tuple[tuple[int, tuple[tuple[int, int], ...]], ...]
"""For each piece its state and its contacts: the neighbor map's number and the other piece."""


def has_bounded_clusters(graph: Graph, edges: Array) -> bool:
    """`edges` are the neighbor graph's rows (map, next map, near edge, far edge)."""
    following: dict[int, list[list[int]]] = defaultdict(list)
    for node, *rest in edges.tolist():
        following[node].append(rest)
    start: Cluster = ((0, ()),)
    seen, waiting, work = {start}, [start], 0
    while waiting:
        for cluster in _split(graph, following, waiting.pop()):
            work += len(cluster)
            if len(cluster) > _LARGEST_CLUSTER or work > _MOST_WORK:
                return False
            if cluster not in seen:
                seen.add(cluster)
                waiting.append(cluster)
    return True


def _split(
    graph: Graph, following: dict[int, list[list[int]]], cluster: Cluster
) -> Iterator[Cluster]:
    Piece = tuple[int, int]  # the parent's place in the cluster, and the edge
    contacts: dict[Piece, list[tuple[int, Piece]]] = {}
    for place, (state, touching) in enumerate(cluster):
        for edge in range(graph.first[state], graph.first[state + 1]):
            contacts[place, edge] = []
        for node, other in ((state, place), *touching):  # node `state` is the state's identity
            for successor, near, far in following[node]:
                contacts[place, near].append((successor, (other, far)))
    done: set[Piece] = set()
    for first in contacts:
        if first not in done:
            members, numbers, rows = [first], {first: 0}, []
            for piece in members:
                row = []
                for node, beside in sorted(contacts[piece]):
                    if beside not in numbers:
                        numbers[beside] = len(members)
                        members.append(beside)
                    row.append((node, numbers[beside]))
                rows.append((int(graph.targets[piece[1]]), tuple(row)))
            done.update(members)
            yield tuple(rows)
