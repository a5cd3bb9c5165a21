"""Which formula gives the dimension of a piece graph."""

from __future__ import annotations

import numpy as np

from ...model import affine
from ...model.graph import Graph
from .. import moran
from ..connectivity import reached
from . import affinity, carpets, frames, interpolation, subgraphs
from .findings import SAME_DIMENSION, Finding, exact, largest, upper_bound
from .finite_type import distinct_pieces
from .overlaps import find_overlaps

_MOST_PARTS = 12  # that are taken one by one
_SAME_VOLUME = 1e-9  # in logarithms
_TOUCHING = 1e-12  # of an interval

_MORAN = "Moran equation, with the open set condition"
_TILE = "a tile: the pieces' volumes add up, with the open set condition"

ONE_POINT = exact(0, "the set is one point")


def of_graph(graph: Graph, is_separated: bool) -> Finding | None:
    """None if there is no formula, and no bound below the dimension of the space.

    `is_separated` says that the open set condition is known beforehand.
    """
    are_similar = affine.are_similarities(graph.maps, moran.SIMILARITY_TOLERANCE)
    if are_similar and is_separated:
        return _of_similarities(graph, is_separated)
    flat = frames.flattened(graph)
    if flat is not None:
        return _of_flat(flat, graph if are_similar else None)
    if are_similar:
        whole = carpets.of_rounded_lattice(graph) or _of_similarities(graph, is_separated)
        return _tightest(whole, None if whole.is_exact else _of_parts(graph, is_separated))
    found = _of_affine_maps(graph, is_separated)
    says_something = found is not None and (found.is_exact or found.value < graph.space)
    return found if says_something else None


def _tightest(*findings: Finding | None) -> Finding | None:
    known = [one for one in findings if one is not None]
    return min(known, key=lambda one: (not one.is_exact, one.value), default=None)


def _of_affine_maps(graph: Graph, is_separated: bool) -> Finding | None:
    whole: Finding | None
    if (similar := frames.as_similarities(graph)) is not None:
        whole = _of_similarities(similar, is_separated)
    else:
        whole = carpets.dimension(graph) or interpolation.of_maps(graph)
        whole = whole or _of_tile(graph, is_separated)
    if whole is not None and whole.is_exact:
        return whole
    found = _tightest(whole, _of_parts(graph, is_separated))
    if found is None:
        return affinity.dimension(graph)
    # Each part has its own affinity dimension already, but a singular map counts only by its rank.
    may_be_a_rank = found.value <= graph.space - 1 and affine.any_singular(graph.maps)
    if may_be_a_rank and not found.is_exact:
        return _tightest(found, affinity.dimension(graph))
    return found


def _of_flat(flat: Graph, similar: Graph | None) -> Finding | None:
    """Within the set's own line or plane. Similarities may be easier to part in the whole space."""
    if flat.space == 0:
        return ONE_POINT
    found = of_graph(subgraphs.essential(flat), False)
    if similar is None or (found is not None and found.is_exact):
        return found
    in_space = _of_similarities(similar, False)
    return in_space if in_space.is_exact else found


def _of_similarities(graph: Graph, is_separated: bool) -> Finding:
    space = graph.space
    root = moran.similarity_dimension(graph.sources, graph.targets, graph.ratios, graph.states)
    bound = upper_bound(min(root, space), "Moran equation; pieces may overlap")
    is_possible = root <= space + SAME_DIMENSION
    if is_separated:
        return exact(bound.value, _MORAN) if is_possible else bound
    if space == 1 and root > 1 + SAME_DIMENSION and _covers_intervals(graph):
        return exact(1, "the pieces cover an interval")
    overlaps = find_overlaps(graph)
    if not overlaps.coincide:
        return exact(bound.value, _MORAN) if is_possible and overlaps.is_complete else bound

    types = distinct_pieces(graph, overlaps.links)
    ratios = graph.ratios[types.edges]
    root = moran.similarity_dimension(types.sources, types.targets, ratios, types.states)
    value = space if root > space - SAME_DIMENSION else root
    if overlaps.is_complete and types.is_complete:
        return exact(value, "overlaps of finite type, after Ngai and Wang")
    return upper_bound(value, "Moran equation without pieces that coincide; others may overlap")


def _covers_intervals(graph: Graph) -> bool:
    """Whether, on a line, every state's pieces leave no gap between its ends."""
    factors, shifts = graph.maps[:, 0].T
    wholes = frames.intervals(graph, factors, shifts)
    ends = np.sort(factors[:, None] * wholes[graph.targets] + shifts[:, None], axis=1)
    for state, (low, high) in enumerate(wholes):
        own = ends[graph.edges(state)]
        lefts, rights = own[np.argsort(own[:, 0])].T
        gaps = lefts[1:] - np.maximum.accumulate(rights)[:-1]
        if high == low or np.any(gaps > _TOUCHING * (high - low)):
            return False
    return True


def _of_tile(graph: Graph, is_separated: bool) -> Finding | None:
    """The set has volume if that of its distinct pieces adds up, and few lie over any one point."""
    volumes = affine.volumes(graph.maps)
    parts = moran.components(graph.sources, graph.targets, graph.states)
    growth = moran.log_radius(parts, volumes)
    if growth < -_SAME_VOLUME or affine.any_singular(graph.maps):
        return None
    if growth <= _SAME_VOLUME and is_separated:
        return exact(graph.space, _TILE)
    overlaps = find_overlaps(graph if graph.exact_form() else frames.rounded_out(graph))
    if growth <= _SAME_VOLUME and overlaps.has_open_set:
        return exact(graph.space, _TILE)
    if not (overlaps.is_complete and overlaps.coincide):
        return None
    types = distinct_pieces(graph, overlaps.links)
    parts = moran.components(types.sources, types.targets, types.states)
    if not types.is_complete or moran.log_radius(parts, volumes[types.edges]) < -_SAME_VOLUME:
        return None
    return exact(graph.space, "overlaps of finite type, whose distinct pieces' volumes add up")


def _of_parts(graph: Graph, is_separated: bool) -> Finding | None:
    """The largest among the strongly connected parts. None if the graph is one, or has too many.

    The set is a countable union of copies of those, and of what singular maps make of anything.
    """
    ranks = subgraphs.ranks(graph.maps)
    invertible = np.flatnonzero(ranks == graph.space)
    sources = graph.sources[invertible]
    targets = graph.targets[invertible]
    is_seen = reached(sources, targets, graph.states, np.zeros(1, int))
    found = moran.components(sources, targets, graph.states)
    parts = [invertible[one.edges] for one in found if is_seen[sources[one.edges[0]]]]
    if len(parts) > _MOST_PARTS or any(len(edges) == len(graph.maps) for edges in parts):
        return None

    unbounded = upper_bound(graph.space, "the dimension of the space")
    findings = [
        of_graph(subgraphs.with_edges(graph, edges), is_separated) or unbounded for edges in parts
    ]
    if len(invertible) < len(ranks):
        rank = int(ranks[ranks < graph.space].max())
        findings.append(upper_bound(rank, "the greatest rank of a singular map"))
    best = largest(findings)
    # Where one part holds copies of another, the box dimension may exceed that of each.
    starts = [graph.sources[edges[0]] for edges in parts]
    is_finite_union = all(graph.reachable(start)[starts].sum() == 1 for start in starts)
    if not (
        is_finite_union and len(invertible) == len(ranks) and all(f.is_exact for f in findings)
    ):
        return best._replace(box=None)
    return exact(best.value, best.method, max(one.box or one.value for one in findings))
