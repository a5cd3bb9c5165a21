"""Pieces of a given size, and points of a set at a given spacing."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from . import affine, bounds
from .contraction import inner_points
from .crowding import last_open_order
from .graph import Graph
from .numbers import Array
from .shapes import points as shape_points

_CLOUD_POINTS = 400  # the fewest in a state's standard cloud
_CLOUD_STEP = 0.7  # from one spacing that is tried for that cloud to the next
_FINEST_CLOUD = 1e-3  # of the state's size
_SIZE_STEP = 1.3  # pieces are refined by this much between looks at the budget of points
_BATCH_POINTS = 100_000
_LEAST_SHAPE = 1 / 28  # of the whole set's size
_LEAST_TWIG = 1 / 1000  # the same: about a pixel
_LEAST_TREE_ORDER = 4
_LEAST_RATIO = 1e-9
_LARGEST_RATIO = 0.98
_SETTLED = 1e-12  # a random point's piece is this much smaller than the set
_LONGEST_WALK = 5000  # levels
_LEAST_CHANCE = 1e-12  # so that a state whose lasting pieces have no weight can be left
_TRUNK_SHARE = 0.5  # of random points
_STOPPING = (0.01, 0.5)  # the chance that a walk to a trunk ends at a level lies between these


class Pieces(NamedTuple):
    states: Array
    maps: Array
    levels: int  # how many times the smallest were split


def sizes(graph: Graph, states: Array, maps: Array) -> Array:
    """A piece's size is the longest edge of its state's own box, once that is mapped."""
    sides = np.diff(bounds.state_boxes(graph), axis=1)[states, 0]
    lengths = np.linalg.norm(maps[:, :, :-1], axis=1)
    return np.asarray((sides * lengths)[:, graph.shrinking].max(axis=1))


def level_depth(graph: Graph) -> float:
    """The logarithm of how many times smaller a typical piece is than its parent."""
    ratios = np.clip(graph.ratios, _LEAST_RATIO, _LARGEST_RATIO)
    weights = graph.chances * ratios**graph.space  # large pieces are most of what shows
    return -float(np.average(np.log(ratios), weights=weights + 1e-300))


def order_for_shapes(graph: Graph) -> int:
    """The last order at which the shape of a typical piece can still be made out."""
    order = max(int(-math.log(_LEAST_SHAPE) / level_depth(graph)), 1)
    return min(order, _order_of_a_thicket(graph) or order)


def is_thicket(graph: Graph) -> bool:
    """Whether it has trunks, whose twigs merge in the limit into a lump that is slow to draw."""
    return graph.trunks is not None and _order_of_a_thicket(graph) is not None


def _order_of_a_thicket(graph: Graph) -> int | None:
    order = last_open_order(graph, int(-math.log(_LEAST_TWIG) / level_depth(graph)))
    return None if order is None else max(order, _LEAST_TREE_ORDER)


def boxes(graph: Graph, states: Array, maps: Array) -> Array:
    """A box (n, 2, d) around each mapped state: quicker than `bounds.boxes`, and looser."""
    return affine.boxes_around(maps, bounds.state_boxes(graph)[states])


def meets(boxes: Array, window: Array) -> Array:
    """Which `boxes` (n, 2, d) touch the `window`: (2, d) for all, or (2, n, d) for each its own."""
    return np.asarray(np.all((boxes[:, 1] >= window[0]) & (boxes[:, 0] <= window[1]), axis=1))


def refined(
    graph: Graph,
    states: Array,
    maps: Array,
    size: float,
    *,
    order: int | None = None,
    window: Array | None = None,
) -> Pieces:
    """Split pieces until none is larger than `size`, or they reach `order`. Trunks stay whole."""
    done_states = []
    done_maps = []
    for level in range(limits.ORDER.most + 1):
        if window is not None:
            seen = meets(boxes(graph, states, maps), window)
            states = states[seen]
            maps = maps[seen]
        may_split = level not in (order, limits.ORDER.most)
        large = (sizes(graph, states, maps) > size) & (states < graph.piece_states) & may_split
        done_states.append(states[~large])
        done_maps.append(maps[~large])
        if not large.any():
            break
        count = np.diff(graph.first)[states[large]].sum() + sum(map(len, done_states))
        limits.PIECES.check(count, "the set at this detail", "Ask for less detail.")
        states, maps = split(graph, states[large], maps[large])
    return Pieces(np.concatenate(done_states), np.concatenate(done_maps), level)


def split(graph: Graph, states: Array, maps: Array) -> tuple[Array, Array]:
    """The states and maps of all that pieces are made of, as `Graph.contents` lists that."""
    contents = graph.contents(states)
    parent_from_own = contents.of_edges(graph.maps, affine.identity(graph.space))
    return contents.states, affine.chain(maps[contents.parents], parent_from_own)


def spread(
    graph: Graph,
    states: Array,
    maps: Array,
    spacing: float,
    window: Array | None = None,
    most: float = 1e8,
) -> Iterator[Array]:
    """Batches of points of the limit set, with one within about `spacing` of every other point.

    Only coarse pieces are listed; each then gets a copy of its state's standard cloud. Pieces that
    overlap or are long and thin would need more than `most` points, and then the spacing is wider.
    """
    if graph.trunks is not None:
        yield from _spread_with_trunks(graph, states, maps, spacing, window, most)
        return
    cloud_spacing = graph.memo("cloud spacing", lambda: _cloud_spacing(graph))
    points_per_piece = len(_cloud(graph, 0, cloud_spacing))
    wanted_size = spacing / cloud_spacing
    size = float(sizes(graph, states, maps).max(initial=0))
    while size > wanted_size and len(states) * points_per_piece < most / 2:
        size = max(size / _SIZE_STEP, wanted_size)
        states, maps, _ = refined(graph, states, maps, size, window=window)

    present = [state for state in np.unique(states).tolist() if graph.endless[state]]
    clouds = {state: _cloud(graph, state, cloud_spacing) for state in present}
    advance = progress.task("sampling", len(states))
    for state, cloud in clouds.items():
        own_maps = maps[states == state]
        batches = 1 + len(own_maps) * len(cloud) // _BATCH_POINTS
        for batch in np.array_split(own_maps, batches):
            points = affine.apply(batch, cloud).reshape(-1, graph.space)
            if window is not None:
                points = points[np.all((points >= window[0]) & (points <= window[1]), axis=1)]
            yield points
            advance(len(batch))


def _spread_with_trunks(
    graph: Graph, states: Array, maps: Array, spacing: float, window: Array | None, most: float
) -> Iterator[Array]:
    """The trunks are filled, and a piece that is too small for that gets one point."""
    least_size = float(sizes(graph, states, maps).max(initial=0))
    most_pieces = min(most, limits.PIECES.most) / (2 * np.diff(graph.first).max() + 2)
    while least_size > spacing and len(states) < most_pieces:
        least_size = max(least_size / _SIZE_STEP, spacing)
        states, maps, _ = refined(graph, states, maps, least_size, window=window)
    is_small = graph.endless[states]
    tips = affine.apply(maps[is_small], inner_points(graph)[states[is_small], None])[:, 0]
    trunks = bounds.own_trunks(graph)
    filled = (
        points
        for state in np.unique(states[states >= graph.piece_states])
        for points in shape_points.filling(trunks[state], maps[states == state], spacing, window)
    )
    for points in itertools.chain([tips], filled):
        if window is not None:
            points = points[np.all((points >= window[0]) & (points <= window[1]), axis=1)]
        yield points


def random_points(graph: Graph, count: int, random: np.random.Generator) -> Array:
    """(count, d): each ends a walk down from the root, which takes pieces by their chances.

    A share of the walks stops on the surface of a trunk, the sooner the faster pieces shrink.
    """
    batches = np.diff([*range(0, count, _BATCH_POINTS), count])
    walked = [_walked(graph, int(size), random) for size in batches]
    return np.concatenate([np.zeros((0, graph.space)), *walked])


class RandomEdges:
    """Draws edges by their chances, among those that can be followed for ever."""

    def __init__(self, graph: Graph, random: np.random.Generator) -> None:
        self._first = graph.first
        self._random = random
        self._reach = np.cumsum((graph.chances + _LEAST_CHANCE) * graph.endless[graph.targets])
        self._before = np.append(0, self._reach)[graph.first]

    def of(self, states: Array) -> Array:
        """One edge of each."""
        draws = self._random.uniform(self._before[states], self._before[states + 1])
        edges = np.searchsorted(self._reach, draws, "right")
        return np.asarray(np.minimum(edges, self._first[states + 1] - 1))


def _walked(graph: Graph, count: int, random: np.random.Generator) -> Array:
    random_edges = RandomEdges(graph, random)
    stopping = float(np.clip(1 - graph.ratios.max(), *_STOPPING))
    seeks_trunk = random.random(count) < _TRUNK_SHARE
    states = np.zeros(count, int)
    maps = np.tile(affine.identity(graph.space), (count, 1, 1))
    walking = np.arange(count)
    for _ in range(_LONGEST_WALK):
        trunk_states = graph.trunk_states[states[walking]]
        stops = seeks_trunk[walking] & (trunk_states >= 0)
        stops &= random.random(len(walking)) < stopping
        states[walking[stops]] = trunk_states[stops]
        is_settled = np.abs(maps[walking, :, :-1] * graph.shrinking).max(axis=(1, 2)) < _SETTLED
        walking = walking[~stops & ~is_settled]
        if not len(walking):
            break
        edges = random_edges.of(states[walking])
        states[walking] = graph.targets[edges]
        maps[walking] = affine.chain(maps[walking], graph.maps[edges])
    points = inner_points(graph)[states]
    for state in np.unique(states[states >= graph.piece_states]):
        is_own = states == state
        trunk = bounds.own_trunks(graph)[state]
        points[is_own] = shape_points.on_surface(trunk, int(is_own.sum()), random)
    return np.asarray(affine.apply(maps, points[:, None])[:, 0])


def _cloud(graph: Graph, state: int, spacing: float) -> Array:
    """A point in each piece of a state, at a `spacing` relative to the state's size."""

    def compute() -> Array:
        whole = np.array([state])
        identity = affine.identity(graph.space)[None]
        size = spacing * sizes(graph, whole, identity)[0]
        states, maps, _ = refined(graph, whole, identity, size)
        endless = graph.endless[states]
        return affine.apply(maps[endless], inner_points(graph)[states[endless], None])[:, 0]

    return graph.memo(("cloud", state, spacing), compute)


def _cloud_spacing(graph: Graph) -> float:
    """The relative spacing of a standard cloud: the first to give it some hundreds of points."""
    spacing = _CLOUD_STEP
    while spacing > _FINEST_CLOUD and len(_cloud(graph, 0, spacing)) < _CLOUD_POINTS:
        spacing *= _CLOUD_STEP
    return spacing
