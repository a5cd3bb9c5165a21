"""The dimension of the parts that pieces share, under the open set condition.

For similarities it is Mauldin and Williams's, for the neighbor graph. That stays true where pieces
are distorted less than exponentially. Other self-affine tiles have a box dimension by formula.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.numbers import Array
from .. import moran
from .automaton import Automaton
from .candidates import UNSPLIT
from .distortion import side_exponents
from .parts import shared_parts

_ROUNDING = 1e-9  # of a dimension
_MOST_AFFINE_NEIGHBORS = 3000  # the hull of each one's part is needed


class BoundaryDimension(NamedTuple):
    hausdorff: float | None
    box: float | None
    method: str


UNKNOWN = BoundaryDimension(None, None, "")


def boundary_dimension(automaton: Automaton, nodes: Sequence[int]) -> BoundaryDimension:
    """Of the parts shared with these neighbors."""
    graph = automaton.graph
    nodes = automaton.reachable(nodes)
    links = automaton.inner_links
    links = links.where(np.isin(links.sources, nodes))

    def solution(ratios: Array) -> float:
        by_link = np.where(links.near_edges == UNSPLIT, 1.0, ratios[links.near_edges])
        return moran.similarity_dimension(*links[:2], by_link, len(automaton.maps))

    if affine.are_similarities(graph.maps, moran.SIMILARITY_TOLERANCE):
        return _both(solution(graph.ratios), "Moran equation of the neighbor graph")
    volumes = affine.volumes(graph.maps)
    if volumes.max() >= 1 or not graph.shrinking.all():
        return UNKNOWN
    growth = solution(volumes)
    if growth < _ROUNDING:
        return _both(0.0, "the neighbor graph has only countably many endless paths")
    exponents = side_exponents(graph.maps[:, :, :-1])
    if exponents is None:
        return UNKNOWN
    if exponents[0] == exponents[-1]:
        method = "Moran equation of the neighbor graph; the maps shrink all directions alike"
        return _both(graph.space * growth, method)
    if len(automaton.proper) > _MOST_AFFINE_NEIGHBORS or not _is_tile(graph):
        return UNKNOWN
    return _of_affine_tile(automaton, nodes, exponents)


def _both(value: float, method: str) -> BoundaryDimension:
    return BoundaryDimension(value, value, method)


def _is_tile(graph: Graph) -> bool:
    """Whether the pieces' volumes add up. With the open set condition it then has an interior."""
    volumes = affine.volumes(graph.maps)
    growth = moran.similarity_dimension(graph.sources, graph.targets, volumes, graph.states)
    return abs(growth - 1) < _ROUNDING


def _of_affine_tile(
    automaton: Automaton, nodes: Sequence[int], exponents: Array
) -> BoundaryDimension:
    """The formula of Scheicher and Thuswaldner, d + log(rho / |det g|) / log |largest eigenvalue|.

    Let a strong component of the graph have v^-s pieces of the volume v. Cubes as wide as those
    are thin cover them with the exponent d + (s - 1) / a, for the largest side exponent a. No fewer
    cubes do if its parts cast a shadow of positive measure along the thinnest direction.

    The tile's whole boundary casts one. So some component does, and its s is then at least the sum
    of the other exponents. The formula holds if those with the largest s lead to all that qualify.
    Parts within a hyperplane, as a box has them, have at most the dimension d - 1.
    """
    space = len(exponents)
    parts, all_nodes = shared_parts(automaton, automaton.moves(automaton.proper))
    growths = _growths(parts)
    is_wanted = np.append(False, np.isin(all_nodes, nodes))
    is_curved = np.array([polytope.is_solid(hull) for hull in bounds.hulls(parts)])
    growth = growths[is_wanted & is_curved].max(initial=0)
    upper_bound = space + (growth - 1) / exponents[-1]

    can_cast_shadow = growths > exponents[exponents < exponents[-1]].sum() - _ROUNDING
    if upper_bound < space - 1 + _ROUNDING:
        if is_wanted[can_cast_shadow].all():
            return _both(space - 1.0, "a tile's boundary, which needs no more boxes than a plane")
        return UNKNOWN
    is_led_to = np.zeros(parts.states, bool)
    for state in np.flatnonzero(is_wanted & is_curved & (growths > growth - _ROUNDING)).tolist():
        if not is_led_to[state]:
            is_led_to |= parts.reachable(state)
    if not is_led_to[can_cast_shadow].all():
        return UNKNOWN
    method = "the box dimension of a self-affine tile's boundary, after Scheicher and Thuswaldner"
    return BoundaryDimension(None, float(upper_bound), method)


def _growths(parts: Graph) -> Array:
    """For each state, the s of its strong component; 0 if it lies on no cycle."""
    volumes = affine.volumes(parts.maps)
    growths = np.zeros(parts.states)
    for component in moran.components(parts.sources, parts.targets, parts.states):
        growths[parts.sources[component.edges]] = component.exponent(volumes[component.edges])
    return growths
