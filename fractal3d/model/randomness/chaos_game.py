"""The chaos game: a point jumps by one random map after another, and so visits all of the set.

Where there are several kinds of piece, a jump is a whole path from the root back to it. For a
composition that is one period. A path that never returns ends when its piece is a point.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ... import limits, progress
from .. import affine
from ..contraction import inner_points
from ..graph import Graph
from ..numbers import Array
from ..sampling import RandomEdges, random_points

# Jumps are drawn in whole batches, so that a longer game starts as a shorter one does.
_LANES = 128
_BATCH = _LANES**2
_SETTLED = 1e-9  # a piece that is this much smaller than the set is a point
_LONGEST_PATH = 5000
_BYTES_PER_JUMP = 120  # with the copies that drawing makes


class Game(NamedTuple):
    points: Array  # (jumps + 1, d): the start, and where each jump lands
    pieces: Array  # (jumps,): the piece of order 1 that each lands in, from 0


def play(graph: Graph, jumps: int, seed: int) -> Game:
    """It starts at a random point of the set, so that no point lies beside it."""
    limits.JUMPS.check(jumps, "the chaos game", "A million fill most pictures.")
    limits.check_memory(_BYTES_PER_JUMP * jumps, "the chaos game")
    graph = graph.bare
    random = np.random.default_rng(seed)
    points = [random_points(graph, 1, random)]
    pieces = []
    batches = math.ceil(jumps / _BATCH)
    advance = progress.task("jumping", batches)
    for _ in range(batches):
        maps, first_edges = _random_jumps(graph, random)
        points.append(_orbit(maps, points[-1][-1]))
        pieces.append(first_edges)
        advance(1)
    return Game(np.concatenate(points)[: jumps + 1], np.concatenate(pieces)[:jumps])


def fixed_points(graph: Graph) -> Array | None:
    """(maps, d): what each map pulls toward. None unless every piece is a copy of the whole."""
    edges = graph.edges(0)
    maps = graph.maps[edges]
    shifts = np.eye(graph.space) - maps[:, :, :-1]
    if graph.targets[edges].any() or affine.any_singular(shifts):
        return None
    return np.asarray(np.linalg.solve(shifts, maps[:, :, -1:])[..., 0])


def _random_jumps(graph: Graph, random: np.random.Generator) -> tuple[Array, Array]:
    """The maps of a batch, and the edge with which the path of each begins."""
    random_edges = RandomEdges(graph, random)
    first_edges = random_edges.of(np.zeros(_BATCH, int))
    maps = graph.maps[first_edges]
    states = graph.targets[first_edges]
    away = np.flatnonzero(states)
    for _ in range(_LONGEST_PATH):
        if not len(away):
            break
        edges = random_edges.of(states[away])
        maps[away] = affine.chain(maps[away], graph.maps[edges])
        states[away] = graph.targets[edges]
        is_settled = np.abs(maps[away, :, :-1]).max(axis=(1, 2)) < _SETTLED
        away = away[(states[away] > 0) & ~is_settled]
    lost = np.flatnonzero(states)
    maps[lost, :, -1] = affine.apply(maps[lost], inner_points(graph)[states[lost], None])[:, 0]
    maps[lost, :, :-1] = 0
    return maps, first_edges


def _orbit(maps: Array, start: Array) -> Array:
    """Where a batch of maps takes a point in turn. Lanes of them are composed side by side."""
    lanes = maps.reshape(_LANES, -1, *maps.shape[1:]).copy()
    for step in range(1, lanes.shape[1]):
        lanes[:, step] = affine.chain(lanes[:, step], lanes[:, step - 1])
    starts = [start]
    for whole_lane in lanes[:-1, -1]:
        starts.append(whole_lane[:, :-1] @ starts[-1] + whole_lane[:, -1])
    return affine.apply(lanes, np.array(starts)[:, None, None]).reshape(len(maps), -1)
