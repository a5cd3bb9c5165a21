"""Pieces of a given size, and points of a set at a given spacing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from . import affine, bounds
from .contraction import inner_points
from .graph import Graph
from .numbers import Array

_CLOUD_POINTS = 400  # the fewest in a state's standard cloud
_CLOUD_STEP = 0.7  # from one spacing that is tried for that cloud to the next
_FINEST_CLOUD = 1e-3  # of the state's size
_SIZE_STEP = 1.3  # pieces are refined by this much between looks at the budget of points
_BATCH_POINTS = 100_000


class Pieces(NamedTuple):
    states: Array
    maps: Array
    levels: int  # how many times the smallest were split


def sizes(graph: Graph, states: Array, maps: Array) -> Array:
    """A piece's size is the longest edge of its state's own box, once that is mapped."""
    sides = np.diff(bounds.state_boxes(graph), axis=1)[states, 0]
    lengths = np.linalg.norm(maps[:, :, :-1], axis=1)
    return np.asarray((sides * lengths)[:, graph.shrinking].max(axis=1))


def boxes(graph: Graph, states: Array, maps: Array) -> Array:
    """A box (n, 2, d) around each mapped state: quicker than `bounds.boxes`, and looser."""
    own = bounds.state_boxes(graph)[states]
    low = own[:, :1]
    high = own[:, 1:]
    center = affine.apply(maps, (low + high) / 2)
    reach = (high - low) / 2 @ np.abs(maps[:, :, :-1]).mT
    return np.concatenate([center - reach, center + reach], axis=1)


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
    """Split pieces until none is larger than `size`, or they reach `order`."""
    done_states = []
    done_maps = []
    for level in range(limits.ORDER.most + 1):
        if window is not None:
            seen = meets(boxes(graph, states, maps), window)
            states = states[seen]
            maps = maps[seen]
        may_split = level not in (order, limits.ORDER.most)
        large = (sizes(graph, states, maps) > size) & may_split
        done_states.append(states[~large])
        done_maps.append(maps[~large])
        if not large.any():
            break
        count = np.diff(graph.first)[states[large]].sum() + sum(map(len, done_states))
        limits.PIECES.check(count, "the set at this detail", "Ask for less detail.")
        parents, edges = graph.children(states[large])
        states = graph.targets[edges]
        maps = affine.chain(maps[large][parents], graph.maps[edges])
    return Pieces(np.concatenate(done_states), np.concatenate(done_maps), level)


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
