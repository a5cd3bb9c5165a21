"""Whether a piece has a control point on the screen, by branch and bound.

It gives what listing the standard cloud gives, where there are too many states to keep theirs.
"""

from __future__ import annotations

import numpy as np

from ..model import affine
from ..model.graph import Graph
from ..model.numbers import Array


class CloudSearch:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        # By level: around the control points of each state, or NaN if it has none there.
        self._boxes = [np.zeros((graph.states, 2, graph.space))]

    def has_point_inside(self, states: Array, maps: Array, level: int, half_side: float) -> Array:
        """For each mapped state. Only pieces whose box crosses the screen's wall are split."""
        inside = np.zeros(len(states), bool)
        owners = np.arange(len(states))
        for remaining in range(level, -1, -1):
            boxes = affine.boxes_around(maps, self._boxes_at(remaining)[states])
            inside[owners[np.abs(boxes).max(axis=(1, 2)) < half_side]] = True
            meets = np.all((boxes[:, 0] < half_side) & (boxes[:, 1] > -half_side), axis=1)
            crosses = meets & ~inside[owners]
            parents, edges = self._graph.children(states[crosses])
            owners = owners[crosses][parents]
            states = self._graph.targets[edges]
            maps = affine.chain(maps[crosses][parents], self._graph.maps[edges])
        return inside

    def _boxes_at(self, level: int) -> Array:
        graph = self._graph
        while len(self._boxes) <= level:
            of_pieces = affine.boxes_around(graph.maps, self._boxes[-1][graph.targets])
            boxes = np.full(self._boxes[0].shape, np.nan)
            np.fmin.at(boxes[:, 0], graph.sources, of_pieces[:, 0])
            np.fmax.at(boxes[:, 1], graph.sources, of_pieces[:, 1])
            self._boxes.append(boxes)
        return self._boxes[level]
