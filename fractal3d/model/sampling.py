"""Pieces of a given size, and points of a set at a given spacing."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import limits, progress
from . import affine, bounds
from .graph import Graph
from .numbers import Array

_CLOUD = 400


def sizes(graph: Graph, states: Array, maps: Array) -> Array:
    """The longest edge of each mapped state's own box. This is what a piece's size means."""
    sides = np.diff(bounds.state_boxes(graph), axis=1)[states, 0]
    lengths = np.linalg.norm(maps[:, :, :-1], axis=1)
    return np.asarray((sides * lengths)[:, graph.shrinking].max(axis=1))


def boxes(graph: Graph, states: Array, maps: Array) -> Array:
    """(n, 2, d): a box around each mapped state, though not the least one."""
    own = bounds.state_boxes(graph)[states]
    center = affine.apply(maps, (own[:, :1] + own[:, 1:]) / 2)
    reach = (own[:, 1:] - own[:, :1]) / 2 @ np.abs(maps[:, :, :-1]).mT
    return np.concatenate([center - reach, center + reach], axis=1)


def meets(boxes: Array, window: Array) -> Array:
    return np.asarray(np.all((boxes[:, 1] >= window[0]) & (boxes[:, 0] <= window[1]), axis=1))


def refined(
    graph: Graph,
    states: Array,
    maps: Array,
    size: float,
    *,
    order: int | None = None,
    window: Array | None = None,
) -> tuple[Array, Array, int]:
    """Split pieces until none is larger than `size`, or they reach `order`.

    Returns their states, their maps, and how many levels that took.
    """
    done: list[tuple[Array, Array]] = []
    for level in range(limits.ORDER.most + 1):
        if window is not None:
            seen = meets(boxes(graph, states, maps), window)
            states, maps = states[seen], maps[seen]
        large = (sizes(graph, states, maps) > size) & (level not in (order, limits.ORDER.most))
        done.append((states[~large], maps[~large]))
        if not large.any():
            break
        count = np.diff(graph.first)[states[large]].sum() + sum(len(part) for part, _ in done)
        limits.PIECES.check(count, "the set at this detail", "Ask for less detail.")
        parents, edges = graph.children(states[large])
        states, maps = graph.targets[edges], affine.chain(maps[large][parents], graph.maps[edges])
    all_states, all_maps = (np.concatenate(parts) for parts in zip(*done))
    return all_states, all_maps, level


def inner_points(graph: Graph) -> Array:
    """(states, d): a point of each state's limit set, found by always taking the first piece."""

    def compute() -> Array:
        choices = np.flatnonzero(graph.endless[graph.targets])
        edges = choices[np.searchsorted(choices, graph.first[:-1]).clip(max=len(choices) - 1)]
        maps, targets = graph.maps[edges], graph.targets[edges]
        for _ in range(12):
            maps, targets = affine.chain(maps, maps[targets]), targets[targets]
        return np.asarray(maps[:, :, -1])

    return graph.memo("inner points", compute)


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
    grain = graph.memo("cloud grain", lambda: _grain(graph))
    size = float(sizes(graph, states, maps).max(initial=0))
    while size > spacing / grain and len(states) * len(_cloud(graph, 0, grain)) < most / 2:
        size = max(size / 1.3, spacing / grain)
        states, maps, _ = refined(graph, states, maps, size, window=window)
    present = [state for state in np.unique(states).tolist() if graph.endless[state]]
    clouds = {state: _cloud(graph, state, grain) for state in present}
    advance = progress.task("sampling", len(states))
    for state, cloud in clouds.items():
        own = maps[states == state]
        for batch in np.array_split(own, 1 + len(own) * len(cloud) // 100_000):
            points = affine.apply(batch, cloud).reshape(-1, graph.space)
            if window is not None:
                points = points[np.all((points >= window[0]) & (points <= window[1]), axis=1)]
            yield points
            advance(len(batch))


def _cloud(graph: Graph, state: int, grain: float) -> Array:
    def compute() -> Array:
        start, same = np.array([state]), affine.identity(graph.space)[None]
        states, maps, _ = refined(graph, start, same, grain * sizes(graph, start, same)[0])
        alive = graph.endless[states]
        return affine.apply(maps[alive], inner_points(graph)[states[alive], None])[:, 0]

    return graph.memo(("cloud", state, grain), compute)


def _grain(graph: Graph) -> float:
    """The relative spacing of a standard cloud: the first to give it some hundreds of points."""
    grain = 0.7
    while grain > 1e-3 and len(_cloud(graph, 0, grain)) < _CLOUD:
        grain *= 0.7
    return grain
