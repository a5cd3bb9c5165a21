"""The neighbor graph: all the ways in which two pieces of about one size can touch.

A neighbor map takes the set to where a touching piece lies, as seen from the other piece. The
search follows every map whose bounds meet. Those from which it can go on for ever are proper.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import files, limits
from ..model import affine
from ..model.graph import Graph, has_endless_path
from ..model.numbers import Array
from . import moran
from .clusters import has_bounded_clusters
from .connectivity import component_labels
from .neighbor_search import UNSPLIT, Candidates, Links, find_candidates

_LIFTED_LIMIT = 50  # times the usual one: a search may never end, so some limit stays
_SINGULAR = 1e-14  # a determinant


class _Contacts(NamedTuple):
    """What the proof that a set is totally disconnected starts from."""

    graph: Graph
    links: Links


@dataclass(frozen=True, eq=False)
class Neighbors:
    """What the search could not settle within its limit is None."""

    count: int | None = None
    """Proper neighbor maps, the identity left out."""
    boundary_dimension: float | None = None
    open_set_condition: bool | None = None
    connected: bool | None = None
    exact: bool = False
    """Whether the search ran in integers."""
    maps: Array | None = field(default=None, repr=False)
    """The neighbor maps, of the shape (count, d, d + 1)."""
    edges: Array | None = field(default=None, repr=False)
    """Rows (map, next map, i, j): piece i touches the neighbor's piece j; 0 is the whole."""
    _contacts: _Contacts | None = field(default=None, repr=False)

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
        if self._contacts is not None and has_bounded_clusters(*self._contacts):
            return True
        return None

    def to_dict(self) -> dict[str, Any]:
        return {
            "count": self.count,
            "boundary_dimension": self.boundary_dimension,
            "open_set_condition": self.open_set_condition,
            "connected": self.connected,
            "cantor_set": self.cantor_set,
            "exact": self.exact,
        }

    def save(self, path: files.PathLike) -> list[str]:
        """Write the graph as .json or as .dot for Graphviz."""
        target = files.output_path(path, (".json", ".dot"), "a neighbor graph")
        maps = [] if self.maps is None else (np.round(self.maps, 12) + 0.0).tolist()  # no -0.0
        edges = [] if self.edges is None else self.edges.tolist()
        if target.suffix.lower() == ".json":
            text = json.dumps({**self.to_dict(), "maps": maps, "edges": edges})
        else:
            text = _graphviz(maps, edges)
        files.write_text(target, text + "\n")
        return [str(target)]


def _graphviz(maps: list[list[list[float]]], edges: list[list[int]]) -> str:
    lines = ["digraph neighbors {", "  node [shape=box];"]
    for number, matrix in enumerate(maps):
        rows = [" ".join(f"{entry:.4g}" for entry in row) for row in matrix]
        label = "\\n".join(rows)
        lines.append(f'  n{number} [label="{label}"];')
    for source, target, near_piece, far_piece in edges:
        lines.append(f'  n{source} -> n{target} [label="{near_piece},{far_piece}"];')
    return "\n".join([*lines, "}"])


def explore_neighbors(graph: Graph, most: float | None = None) -> Neighbors:
    """Search among at most `most` candidate maps: by default, as many as the limit allows."""
    if most is None:
        most = limits.NEIGHBOR_CANDIDATES.most
        if limits.are_lifted():
            most *= _LIFTED_LIMIT
    if np.abs(np.linalg.det(graph.maps[:, :, :-1])).min() < _SINGULAR:
        return Neighbors()
    candidates = find_candidates(graph, most)
    to_identity = candidates.links.targets < graph.states
    overlaps = bool(np.any(to_identity & ~_pairs_a_piece_with_itself(graph, candidates.links)))
    if candidates.finished:
        return _proper_neighbors(graph, candidates, overlaps)
    is_disproved = overlaps and candidates.exact
    return Neighbors(open_set_condition=False if is_disproved else None, exact=candidates.exact)


def _pairs_a_piece_with_itself(graph: Graph, links: Links) -> Array:
    return np.asarray((links.sources < graph.states) & (links.near_edges == links.far_edges))


def _proper_neighbors(graph: Graph, candidates: Candidates, overlaps: bool) -> Neighbors:
    """The neighbor graph that is left of a finished search without its dead ends."""
    links = candidates.links
    endless = has_endless_path(links.sources, links.targets, len(candidates.maps))
    links = links.where(endless[links.targets])
    proper = np.flatnonzero(endless[graph.states :]) + graph.states

    inner = links.where((links.sources >= graph.states) & (links.targets >= graph.states))
    sources = np.searchsorted(proper, inner.sources)
    targets = np.searchsorted(proper, inner.targets)
    near_pieces = _piece_numbers(graph, inner.near_edges)
    far_pieces = _piece_numbers(graph, inner.far_edges)
    boundary_dimension = None
    if not overlaps and affine.are_similarities(graph.maps, moran.SIMILARITY_TOLERANCE):
        ratios = np.where(inner.near_edges == UNSPLIT, 1.0, graph.ratios[inner.near_edges])
        boundary_dimension = moran.similarity_dimension(sources, targets, ratios, len(proper))

    contacts = None
    if UNSPLIT not in links.near_edges and UNSPLIT not in links.far_edges:
        contacts = _Contacts(graph, links.where(~_pairs_a_piece_with_itself(graph, links)))
    return Neighbors(
        count=len(proper),
        boundary_dimension=boundary_dimension,
        open_set_condition=not overlaps,
        connected=_is_connected(graph, links.where(links.sources < graph.states)),
        exact=candidates.exact,
        maps=candidates.maps[proper],
        edges=np.column_stack([sources, targets, near_pieces, far_pieces]),
        _contacts=contacts,
    )


def _piece_numbers(graph: Graph, edges: Array) -> Array:
    """Pieces are numbered from 1 within their parent, and 0 is the parent itself."""
    return np.where(edges == UNSPLIT, 0, edges - graph.first[graph.sources[edges]] + 1)


def _is_connected(graph: Graph, first_level: Links) -> bool | None:
    """Hata's criterion: the set is connected if every state's pieces hang together.

    If the root's do not, it is not. If only another state's do not, that decides nothing.
    """
    pieces = len(graph.maps)
    labels = component_labels(pieces, first_level.near_edges, first_level.far_edges, "weak")
    endless = graph.endless[graph.targets]
    _, one_of_each = np.unique(labels[endless], return_index=True)
    components_by_state = np.bincount(graph.sources[endless][one_of_each])
    if components_by_state.max() == 1:
        return True
    return False if components_by_state[0] > 1 else None
