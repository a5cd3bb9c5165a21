"""The lanes that stand for a state's children in its node.

A tree has few children and many levels. So where a node has lanes to spare, a child gets one for
each of its own children and one for its stem, and a ray descends two levels with one test.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly
from ..simd import LANES
from . import hulls

# What a lane covers of its child, besides the number of the edge to a grandchild
WHOLE = -1
STEM = -2

_MOST_EDGES = 64


class Lanes(NamedTuple):
    boxes: Array  # (n, 2, slabs)
    links: Array
    onward: Array  # WHOLE, STEM or an edge

    @classmethod
    def whole(cls, boxes: Array, links: Array) -> Lanes:
        return cls(boxes, links, np.full(len(links), WHOLE))

    @classmethod
    def joined(cls, *several: Lanes) -> Lanes:
        return cls._make(map(np.concatenate, zip(*several)))

    def where(self, kept: Array | slice) -> Lanes:
        return Lanes._make(column[kept] for column in self)


def is_small(graph: Graph) -> bool:
    """Whether tight hulls are quick to find for all its edges."""
    return len(graph.maps) <= _MOST_EDGES


class Coverings:
    """Of children of one order, which `maps` place."""

    def __init__(self, graph: Graph, maps: Array, order: int | None) -> None:
        self._graph = graph
        self._split: Lanes | None = None
        if graph.extruded or graph.grid is not None or not is_small(graph):
            boxes = hulls.around_boxes(bounds.boxes(graph, graph.targets, maps, order))
        else:
            boxes = bounds.boxes(graph, graph.targets, hulls.NORMALS @ maps, order)
            child_counts = np.diff(graph.first)[graph.targets]
            if graph.trunks is not None and order != 0 and 0 < child_counts.max() < LANES // 2:
                self._split = Lanes.joined(_boughs(graph, maps, order), _stems(graph, maps, order))
        self._whole = Lanes.whole(boxes, np.arange(len(maps)))

    def lanes(self, state: int, room: int) -> Lanes:
        """The largest children are split first, while the lanes are no more than `room`."""
        lanes = self._whole.where(self._graph.edges(state))
        if self._split is None:
            return lanes
        for edge in sorted(lanes.links, key=lambda edge: -self._graph.ratios[edge]):
            own = self._split.where(self._split.links == edge)
            finer = Lanes.joined(lanes.where(lanes.links != edge), own)
            if len(finer.links) <= room:
                lanes = finer
        return lanes


def _boughs(graph: Graph, maps: Array, order: int | None) -> Lanes:
    parents, edges = graph.children(graph.targets)
    heights = hulls.NORMALS @ affine.chain(maps[parents], graph.maps[edges])
    next_order = None if order is None else order - 1
    return Lanes(bounds.boxes(graph, graph.targets[edges], heights, next_order), parents, edges)


def _stems(graph: Graph, maps: Array, order: int | None) -> Lanes:
    """What each child holds besides its children. With no order, it may also be a last piece."""
    trunks = bounds.own_trunks(graph)
    shapes = bounds.last_shapes(graph) if order is None else trunks
    stems = [Assembly(trunks[state].parts + shapes[state].parts) for state in graph.targets]
    edges = np.flatnonzero([bool(stem) for stem in stems])
    boxes = np.array([hulls.around(stems[edge].mapped(maps[edge])) for edge in edges])
    return Lanes(boxes.reshape(-1, 2, len(hulls.NORMALS)), edges, np.full(len(edges), STEM))
