"""Rules of a set's own kind, whose dimension can be tuned, for it to be composed with."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import affine, bounds
from ..fractal import Fractal
from ..graph import Graph
from ..grouping import components
from ..numbers import Array
from .curves import curve
from .ifs import complex_maps, ifs

_ROUNDING = 1e-9  # of the distance between a curve's ends
_MOST_COMPARED = 300  # pieces of one state, which are compared in pairs
_LEAST_RATIO = 1e-9  # a smaller piece is lost to rounding beside its parent

# Convex polygons, counterclockwise, around a curve from 0 to 1
_LEFT_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, 0.5]])
_RIGHT_TRIANGLE = np.array([[0, 0], [0.5, -0.5], [1, 0]])
_DIAMOND = np.array([[0, 0], [0.5, -0.5], [1, 0], [0.5, 0.5]])


class Family(NamedTuple):
    """Similarities whose dimension grows with a parameter from 0 to 1."""

    maps: Callable[[float], Array]
    is_separated: bool  # it shares an open set with the source, so no composition overlaps


def families_for(fractal: Fractal) -> list[Family]:
    """Curves for a curve, and its own maps at other sizes for another IFS. The best comes first."""
    graph = fractal._graph.bare
    if (world_from_unit := _curve_frame(graph)) is not None:
        return _curves(graph, world_from_unit) + _resized(graph)
    return _resized(graph)


def member(family: Family, parameter: float, source: Fractal) -> Fractal:
    """It has the source's leaf, so that their composition keeps that."""
    leaves = source._graph.bare.leaves
    return ifs(family.maps(parameter), leaf=leaves[0] if leaves else None).named("partner")


def _curve_frame(graph: Graph) -> Array | None:
    """The similarity that takes 0 and 1 to the ends of a curve. None if the set is no curve."""
    if graph.space != 2 or np.diff(graph.first).max() > _MOST_COMPARED:
        return None
    outermost = graph.maps[[0, graph.first[1] - 1]]
    fixed_points = np.linalg.pinv(np.eye(2) - outermost[:, :, :2]) @ outermost[:, :, 2:]
    for ends in (np.array([[0.0, 0.0], [1.0, 0.0]]), fixed_points[:, :, 0]):
        if all(_is_chain(graph.maps[graph.edges(state)], ends) for state in range(graph.states)):
            start, end = ends @ [1, 1j]
            return np.asarray(complex_maps([(end - start, start)])[0])
    return None


def _is_chain(maps: Array, ends: Array) -> bool:
    """Whether the copies of the segment between two points join those points, and each other."""
    points = np.concatenate([ends, affine.apply(maps, ends).reshape(-1, 2)])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    coincident = np.argwhere(distances < _ROUNDING * distances[0, 1])
    segments = np.arange(2, len(points)).reshape(-1, 2)
    return not np.ptp(components(len(points), np.concatenate([coincident, segments])))


def _curves(graph: Graph, world_from_unit: Array) -> list[Family]:
    """Each keeps its pieces apart inside a polygon. Those whose polygon suits the source lead."""
    unit_from_world = affine.invert(world_from_unit)
    unit_maps = affine.chain(unit_from_world, affine.chain(graph.maps, world_from_unit))

    def placed(unit_curve: Callable[[float], Fractal], parameter: float) -> Array:
        maps = unit_curve(parameter).maps
        return affine.chain(world_from_unit, affine.chain(maps, unit_from_world))

    def suits(polygon: Array) -> bool:
        by_state = np.split(unit_maps, graph.first[1:-1])
        return all(_is_open_set(polygon, maps) for maps in by_state)

    families = [
        Family(partial(placed, partial(_cesaro, 1)), suits(_LEFT_TRIANGLE)),
        Family(partial(placed, partial(_cesaro, -1)), suits(_RIGHT_TRIANGLE)),
        Family(partial(placed, _zigzag), suits(_DIAMOND)),
        Family(partial(placed, _open_peano), suits(_DIAMOND)),
    ]
    return sorted(families, key=lambda family: not family.is_separated)


def _cesaro(turn: int, parameter: float) -> Fractal:
    """Koch's rule with a bump to the left or right, from flat to a spike."""
    angle = turn * 90 * parameter
    return curve([0, angle, -angle, 0])


def _zigzag(parameter: float) -> Fractal:
    """The quadratic Koch rule, from flat to upright."""
    angle = 90 * parameter
    return curve([0, angle, 0, -angle, -angle, 0, angle, 0])


def _open_peano(parameter: float) -> Fractal:
    """Peano's nine segments, with two loops that stay open until the parameter is 1."""
    least_side = 0.175  # at 1/6 the middle segment would vanish
    side = least_side + parameter * (1 / 3 - least_side)
    lengths = [1 / 3, side, side, side, 2 * side - 1 / 3, side, side, side, 1 / 3]
    return curve([0, 90, 0, -90, 180, -90, 0, 90, 0], lengths=lengths)


def _is_open_set(polygon: Array, maps: Array) -> bool:
    """Whether the maps' copies of a convex polygon lie inside it, and share no interior."""
    copies = affine.apply(maps, polygon)
    if (_heights_over_edges(polygon[None], copies) > _ROUNDING).any():
        return False
    is_mirrored = np.linalg.det(maps[:, :, :2]) < 0
    copies[is_mirrored] = copies[is_mirrored, ::-1]
    has_parting_edge = (_heights_over_edges(copies, copies).min(axis=3) > -_ROUNDING).any(axis=1)
    return bool((has_parting_edge | has_parting_edge.T | np.eye(len(maps), dtype=bool)).all())


def _heights_over_edges(polygons: Array, others: Array) -> Array:
    """(polygons, edges, others, vertices): how far each vertex lies outside each edge."""
    edges = np.roll(polygons, -1, axis=1) - polygons
    normals = edges[..., ::-1] * [1, -1] / np.linalg.norm(edges, axis=2, keepdims=True)
    levels = np.einsum("ped,ped->pe", normals, polygons)
    return np.asarray(np.einsum("ped,ovd->peov", normals, others) - levels[:, :, None, None])


def _resized(graph: Graph) -> list[Family]:
    """Smaller pieces lower the dimension. In a gasket, a piece in the hole raises it."""
    if graph.states > 1 or len(graph.maps) < 2:
        return []
    linear = graph.maps[:, :, :-1]
    anchors = np.linalg.solve(np.eye(graph.space) - linear, graph.maps[:, :, -1:])

    def shrunk(parameter: float) -> Array:
        smaller = linear * max(parameter, _LEAST_RATIO)
        return np.concatenate([smaller, anchors - smaller @ anchors], axis=2)

    families = [Family(shrunk, is_separated=False)]
    corners = bounds.hulls(graph)[0]
    if corners.shape == (3, 2) and len(graph.maps) == 3 and np.allclose(graph.ratios, 0.5):

        def filled(parameter: float) -> Array:
            ratio = max(parameter, _LEAST_RATIO) / 2
            upturned = affine.assemble(-ratio * np.eye(2), (1 + ratio) * corners.mean(axis=0))
            return np.concatenate([graph.maps, upturned[None]])

        families.append(Family(filled, is_separated=False))
    return families
