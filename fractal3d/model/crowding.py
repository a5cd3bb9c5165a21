"""Whether pieces overlap so heavily that work must follow the pixels, and not the pieces."""

from __future__ import annotations

import math

import numpy as np

from . import affine
from .graph import Graph
from .numbers import Array

# How many times over the pieces of half the size cover their parent's space.
_CROWDED_IN_SPACE = 2.5
_CROWDED_WHEN_FLAT = 1.5

_THICKET = 64  # how many times over the pieces of one order cover the whole's space

_SLOWEST_SHRINKAGE = math.log(0.97)
_MOST_FIELD_STATES = 12  # each takes up to 20 MB


def suits_fields(graph: Graph) -> bool:
    """Whether its states are few enough to have a field each."""
    return graph.states <= _MOST_FIELD_STATES


def is_crowded(graph: Graph) -> bool:
    """Whether pieces overlap so heavily that few of their levels can be told apart."""
    graph = graph.bare
    if graph.grid is not None or graph.extruded:
        return False
    return _crowds_space(graph) if graph.space == 3 else _crowds_when_flat(graph)


def volume_shares(graph: Graph) -> Array:
    """For each edge, how much of a length, an area or a volume its map keeps."""
    return affine.volumes(graph.maps)


def last_open_order(graph: Graph, deepest: int) -> int | None:
    """The last at which a tree's crowns overlap little enough to see into; None if all are."""
    graph = graph.bare
    shares = volume_shares(graph)
    overlaps = np.eye(1, graph.states)[0]  # the pieces' summed volume, by state
    for order in range(deepest):
        overlaps = np.bincount(graph.targets, shares * overlaps[graph.sources], graph.states)
        if overlaps.sum() > _THICKET:
            return order
    return None


def _crowds_space(graph: Graph) -> bool:
    volume = volume_shares(graph).sum()
    if graph.states > 1 or volume <= 1:
        return False
    shrinkage = float(np.log(affine.stretches(graph.maps)[:, 0]).mean())
    halving_levels = math.log(0.5) / min(shrinkage, _SLOWEST_SHRINKAGE)
    return halving_levels * math.log(volume) > math.log(_CROWDED_IN_SPACE)


def _crowds_when_flat(graph: Graph) -> bool:
    """Whether the root of Moran's equation lies above the dimension of that much overlap."""
    if not suits_fields(graph):
        return False
    dimension = graph.space + math.log2(_CROWDED_WHEN_FLAT)
    terms = volume_shares(graph) ** (dimension / graph.space)
    sums = np.zeros((graph.states, graph.states))
    np.add.at(sums, (graph.sources, graph.targets), terms)
    return bool(np.abs(np.linalg.eigvals(sums)).max() > 1)
