"""Where pieces coincide, and the proof that they come near to coinciding nowhere else.

The open set condition holds if the identity is no neighbor map and no limit of any (Bandt and
Graf). If it is one and still no limit, the weak separation property holds (Zerner). The search for
neighbors shows either once it closes: when each pair of pieces that it meets has all its children
among the known pairs, or has convex hulls that are apart, as all its children then have.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.exact import quadratic_form
from ...model.graph import Graph, has_endless_path
from ...model.numbers import Array
from ...model.separation import copies_are_apart, enclosing_hulls, hulls_are_apart, hulls_enclose
from ..neighbors.candidates import UNSPLIT, Candidates, Links, find_candidates
from ..neighbors.graph import has_singular_map

_MOST_CANDIDATES = 20_000  # pairs of pieces
_MOST_HULL_TESTS = 1500
_MOST_HULL_STATES = 32

# A search in floats counts only as far as rounding cannot have misled it.
_SAME_MAP = 1e-9  # of the set's size: maps that were taken as one must agree so well
_MOST_MAGNIFICATION = 1e7  # leaves rounding well within the margin of the search's boxes


class Overlaps(NamedTuple):
    links: Links  # of the neighbor search. One that ends in an identity shows pieces to coincide
    is_complete: bool  # whether other pieces are shown not to come near to coinciding
    coincide: bool

    @property
    def has_open_set(self) -> bool:
        return self.is_complete and not self.coincide


def find_overlaps(graph: Graph) -> Overlaps:
    return graph.memo("overlaps", lambda: _find_overlaps(graph))


def _find_overlaps(graph: Graph) -> Overlaps:
    if graph.grid is not None or (hulls_are_apart(graph) and hulls_enclose(graph)):
        return Overlaps(Links.none(), is_complete=True, coincide=False)
    if has_singular_map(graph):
        return Overlaps(Links.none(), is_complete=False, coincide=False)

    candidates = find_candidates(_in_integers(graph), _MOST_CANDIDATES)
    links = candidates.links
    is_sound = np.ones(len(links.sources), bool)
    if not candidates.exact:
        is_sound = _survive_rounding(graph, candidates)
    is_complete = candidates.finished and bool(is_sound.all())
    is_complete = is_complete or _closes_with_hulls(graph, candidates, is_sound)
    links = links.where(is_sound & links.join_two_pieces(graph))
    return Overlaps(links, is_complete, bool(np.any(links.targets < graph.states)))


def _in_integers(graph: Graph) -> Graph:
    form = quadratic_form(graph.maps) if graph.exact_form() is None else None
    return graph if form is None else replace(graph, exact=form)


def _is_dust(graph: Graph, candidates: Candidates) -> bool:
    """Whether no two pieces touch, so that nothing rests on maps being equal."""
    links = candidates.links.where(candidates.links.join_two_pieces(graph))
    if not candidates.finished or np.any(links.targets < graph.states):
        return False
    return not has_endless_path(links.sources, links.targets, len(candidates.maps)).any()


def _survive_rounding(graph: Graph, candidates: Candidates) -> Array:
    """For each link, whether it leads to its target's map up to rounding, from a sure source."""
    links = candidates.links
    steps = np.concatenate([graph.maps, affine.identity(graph.space)[None]])  # UNSPLIT is last
    inverses = affine.invert(steps)
    near_from_child = affine.chain(candidates.maps[links.sources], steps[links.far_edges])
    misses = (
        affine.chain(inverses[links.near_edges], near_from_child) - candidates.maps[links.targets]
    )
    boxes = bounds.state_boxes(graph)
    size = np.ptp(boxes, axis=1).max() or 1.0
    misses[:, :, -1] /= size

    remoteness = max(1.0, float(np.abs(boxes).max() / size))
    magnifications = remoteness * _magnifications(graph, links, inverses)
    is_sure = magnifications[links.sources] <= _MOST_MAGNIFICATION
    agrees = np.abs(misses).max(axis=(1, 2), initial=0) <= _SAME_MAP
    return np.asarray(is_sure & (agrees | _is_dust(graph, candidates)))


def _magnifications(graph: Graph, links: Links, inverses: Array) -> Array:
    """For each node, the most that the way to it has stretched an error, by pointer jumping."""
    nodes, first = np.unique(links.targets, return_index=True)
    found_by = links.where(first[nodes >= graph.states])
    ancestors = np.append(np.arange(graph.states), found_by.sources)
    edges = np.append(np.full(graph.states, UNSPLIT), found_by.near_edges)
    products = inverses[edges, :, :-1]
    with np.errstate(over="ignore", invalid="ignore"):
        while ancestors.max() >= graph.states:
            products = products @ products[ancestors]
            ancestors = ancestors[ancestors]
        return np.asarray(np.linalg.norm(products, axis=(1, 2)))


def _closes_with_hulls(graph: Graph, candidates: Candidates, is_sound: Array) -> bool:
    """Follow the links, but not beyond a pair whose hulls are apart.

    That ends where the search itself does not, as at a joint between pieces of unrelated sizes.
    """
    links = candidates.links
    is_worth_trying = len(links.sources) and graph.states <= _MOST_HULL_STATES
    hulls = enclosing_hulls(graph) if is_worth_trying else None
    if hulls is None:
        return False
    states = np.column_stack([candidates.near_states, candidates.far_states])
    is_met = np.zeros(len(candidates.maps), bool)
    newest = np.arange(graph.states)
    while len(newest):
        is_met[newest] = True
        leaving = np.isin(links.sources, newest)
        is_expanded = candidates.finished or newest.max() <= links.sources.max()
        if not is_expanded or not is_sound[leaving].all():
            return False
        targets = np.unique(links.targets[leaving])
        targets = targets[~is_met[targets]]
        is_met[targets] = True
        if is_met.sum() > _MOST_HULL_TESTS:
            return False
        is_apart = np.zeros(len(targets), bool)
        for near, far in np.unique(states[targets], axis=0):
            own = np.all(states[targets] == (near, far), axis=1)
            is_apart[own] = copies_are_apart(hulls[near], hulls[far], candidates.maps[targets[own]])
        newest = targets[~is_apart]
    return True
