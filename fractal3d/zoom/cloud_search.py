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
            centers, reaches = _mapped(self._boxes_at(remaining)[states], maps)
            inside[owners[(np.abs(centers) + reaches).max(axis=1) < half_side]] = True
            crosses = ((np.abs(centers) - reaches).max(axis=1) < half_side) & ~inside[owners]
            parents, edges = self._graph.children(states[crosses])
            owners = owners[crosses][parents]
            states = self._graph.targets[edges]
            maps = affine.chain(maps[crosses][parents], self._graph.maps[edges])
        return inside

    def _boxes_at(self, level: int) -> Array:
        graph = self._graph
        while len(self._boxes) <= level:
            centers, reaches = _mapped(self._boxes[-1][graph.targets], graph.maps)
            boxes = np.full(self._boxes[0].shape, np.nan)
            np.fmin.at(boxes[:, 0], graph.sources, centers - reaches)
            np.fmax.at(boxes[:, 1], graph.sources, centers + reaches)
            self._boxes.append(boxes)
        return self._boxes[level]


def _mapped(boxes: Array, maps: Array) -> tuple[Array, Array]:
    """The center and the half sides of a box around each mapped box."""
    centers = affine.apply(maps, boxes.mean(axis=1, keepdims=True))
    reaches = np.diff(boxes, axis=1) / 2 @ np.abs(maps[:, :, :-1]).mT
    return centers[:, 0], reaches[:, 0]
