"""The neighbor graph: all the ways in which two pieces of about one size can touch.

A neighbor map takes the set to where a touching piece lies, as seen from the other piece. The
search follows every map whose bounds meet. Those from which it can go on for ever are proper.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ... import limits
from ...model import affine
from ...model.graph import Graph
from ...model.grouping import components
from ...model.numbers import Array
from .automaton import Automaton
from .boundary_dimension import UNKNOWN, BoundaryDimension, boundary_dimension
from .candidates import UNSPLIT, Links, find_candidates
from .clusters import has_bounded_clusters

_LIFTED_LIMIT = 50  # times the usual one: a search may never end, so some limit stays
_SINGULAR = 1e-14  # a determinant


@dataclass(frozen=True, eq=False)
class NeighborGraph:
    """What the search could not settle within its limit is None."""

    count: int | None = None
    """Proper neighbor maps, the identity left out."""
    open_set_condition: bool | None = None
    connected: bool | None = None
    exact: bool = False
    """Whether the search ran in integers."""
    maps: Array | None = field(default=None, repr=False)
    """The neighbor maps, of the shape (count, d, d + 1)."""
    edges: Array | None = field(default=None, repr=False)
    """Rows (map, next map, i, j): piece i touches the neighbor's piece j; 0 is the whole."""
    _automaton: Automaton | None = field(default=None, repr=False)

    @cached_property
    def _boundary_dimension(self) -> BoundaryDimension:
        if self._automaton is None or not self.open_set_condition:
            return UNKNOWN
        return boundary_dimension(self._automaton, self._automaton.proper)

    @property
    def boundary_dimension(self) -> float | None:
        """The Hausdorff dimension of what a piece shares with its neighbors."""
        return self._boundary_dimension.hausdorff

    @property
    def boundary_box_dimension(self) -> float | None:
        """Its box dimension, which is also known for many self-affine tiles."""
        return self._boundary_dimension.box

    @property
    def adjacency(self) -> Any:
        """A scipy sparse array: how many edges lead from each map to each."""
        if self.edges is None:
            return None
        from scipy.sparse import coo_array

        sources, targets, _, _ = self.edges.T
        ones = np.ones(len(sources), int)
        return coo_array((ones, (sources, targets)), (self.count, self.count)).tocsr()

    @cached_property
    def cantor_set(self) -> bool | None:
        """True if the set is shown to be totally disconnected, False if it is connected."""
        if self.connected:
            return False
        if self._automaton is None:
            return None
        graph = self._automaton.graph
        links = self._automaton.links
        if UNSPLIT in links.near_edges or UNSPLIT in links.far_edges:
            return None
        of_two_pieces = links.where(links.join_two_pieces(graph))
        return has_bounded_clusters(graph, of_two_pieces) or None

    def to_dict(self) -> dict[str, Any]:
        return {
            "count": self.count,
            "boundary_dimension": self.boundary_dimension,
            "boundary_box_dimension": self.boundary_box_dimension,
            "open_set_condition": self.open_set_condition,
            "connected": self.connected,
            "cantor_set": self.cantor_set,
            "exact": self.exact,
        }


def search_limit() -> int:
    """The most nodes that a search may find."""
    return limits.NEIGHBOR_CANDIDATES.most * (_LIFTED_LIMIT if limits.are_lifted() else 1)


def has_singular_map(graph: Graph) -> bool:
    return bool(affine.volumes(graph.maps).min() < _SINGULAR)


def explore_neighbors(graph: Graph, most: float | None = None) -> NeighborGraph:
    """Search among at most `most` candidate maps: by default, as many as the limit allows."""
    if has_singular_map(graph):
        return NeighborGraph()
    candidates = find_candidates(graph, search_limit() if most is None else most)
    to_identity = candidates.links.targets < graph.states
    overlaps = bool(np.any(to_identity & candidates.links.join_two_pieces(graph)))
    if not candidates.finished:
        is_disproved = overlaps and candidates.exact
        return NeighborGraph(
            open_set_condition=False if is_disproved else None, exact=candidates.exact
        )
    automaton = Automaton.of(graph, candidates)
    sources, targets, near_edges, far_edges = automaton.inner_links
    pieces = automaton.piece_numbers(near_edges), automaton.piece_numbers(far_edges)
    return NeighborGraph(
        count=len(automaton.proper),
        open_set_condition=not overlaps,
        connected=_is_connected(graph, automaton.contacts),
        exact=candidates.exact,
        maps=automaton.maps[graph.states :],
        edges=np.column_stack([sources - graph.states, targets - graph.states, *pieces]),
        _automaton=automaton,
    )


def _is_connected(graph: Graph, first_level: Links) -> bool | None:
    """Hata's criterion: the set is connected if every state's pieces hang together.

    If the root's do not, it is not. If only another state's do not, that decides nothing.
    """
    touching = np.column_stack([first_level.near_edges, first_level.far_edges])
    labels = components(len(graph.maps), touching)
    endless = graph.endless[graph.targets]
    _, one_of_each = np.unique(labels[endless], return_index=True)
    components_by_state = np.bincount(graph.sources[endless][one_of_each])
    if components_by_state.max() == 1:
        return True
    return False if components_by_state[0] > 1 else None
