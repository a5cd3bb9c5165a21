"""What a finished search for neighbors leaves, read as an automaton on the words of pieces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.graph import Graph, has_endless_path
from ...model.numbers import Array
from .candidates import UNSPLIT, Candidates, Links

Move = tuple[int, int]  # an edge of the piece graph, and the node of that child and a neighbor


@dataclass(frozen=True, eq=False)
class Automaton:
    """Its first nodes are the identities of the states, and the proper neighbor maps follow."""

    graph: Graph
    links: Links
    maps: Array  # (nodes, d, d + 1): near_from_far
    near_states: Array
    far_states: Array

    @classmethod
    def of(cls, graph: Graph, candidates: Candidates) -> Automaton:
        """Without the dead ends, whose pieces do not really touch."""
        links = candidates.links
        endless = has_endless_path(links.sources, links.targets, len(candidates.maps))
        links = links.where(endless[links.targets])
        kept = np.flatnonzero(endless | (np.arange(len(endless)) < graph.states))
        sources, targets = np.searchsorted(kept, [links.sources, links.targets])
        return cls(
            graph=graph,
            links=links._replace(sources=sources, targets=targets),
            maps=candidates.maps[kept],
            near_states=candidates.near_states[kept],
            far_states=candidates.far_states[kept],
        )

    @property
    def proper(self) -> range:
        """The nodes that are no identity."""
        return range(self.graph.states, len(self.maps))

    @cached_property
    def inner_links(self) -> Links:
        """Those between proper neighbors."""
        links = self.links
        return links.where(np.minimum(links.sources, links.targets) >= self.graph.states)

    @cached_property
    def contacts(self) -> Links:
        """The links between two different pieces of one state."""
        links = self.links
        is_first = links.sources < self.graph.states
        return links.where(is_first & (links.near_edges != links.far_edges))

    @cached_property
    def _outgoing(self) -> dict[int, list[Move]]:
        outgoing = defaultdict(list)
        sources, targets, near_edges, _ = (column.tolist() for column in self.links)
        for source, target, edge in zip(sources, targets, near_edges):
            outgoing[source].append((edge, target))
        return outgoing

    def settled(self, nodes: Iterable[int]) -> set[int]:
        """The nodes, with each far piece that is larger than the near one split until it is not."""
        found = set()
        waiting = list(nodes)
        while waiting:
            node = waiting.pop()
            successors = [target for edge, target in self._outgoing[node] if edge == UNSPLIT]
            waiting += successors
            if not successors:
                found.add(node)
        return found

    def moves(self, nodes: Iterable[int]) -> list[Move]:
        """Each child of the near piece, with each of the far pieces' parts that touch it."""
        return sorted({move for node in self.settled(nodes) for move in self._outgoing[node]})

    def reachable(self, nodes: Iterable[int]) -> list[int]:
        """The nodes, and all that they lead to."""
        found = set(nodes)
        waiting = list(found)
        while waiting:
            targets = {target for _, target in self._outgoing[waiting.pop()]} - found
            found |= targets
            waiting += targets
        return sorted(found)

    def piece_numbers(self, edges: Array) -> Array:
        """Pieces are numbered from 1 within their parent, and 0 is the parent itself."""
        graph = self.graph
        return np.where(edges == UNSPLIT, 0, edges - graph.first[graph.sources[edges]] + 1)
