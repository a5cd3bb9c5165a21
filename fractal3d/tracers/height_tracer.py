"""The tracer of height fields."""

from __future__ import annotations

import numpy as np

from ..model import affine
from ..model.graph import Graph
from ..model.numbers import Array
from ..zoom.view import View
from .bvh_tracer import BvhTracer


class HeightTracer(BvhTracer):
    """Each triangle of the terrain is the top of a sheared copy of one prism."""

    def __init__(self, heights: Array, bottom: float) -> None:
        x, y = np.meshgrid(*(np.linspace(0, 1, side) for side in heights.shape), indexing="ij")
        points = np.stack([x, y, heights], axis=-1)
        corner = np.stack([points[:-1, :-1], points[1:, 1:]]).reshape(-1, 3)
        along = np.stack((points[1:, :-1], points[:-1, 1:])).reshape(-1, 3) - corner
        across = np.stack((points[:-1, 1:], points[1:, :-1])).reshape(-1, 3) - corner
        rise = np.maximum(np.maximum(along[:, 2], across[:, 2]), 0)
        tall = (corner[:, 2] + rise - bottom)[:, None] * [0, 0, 1]
        maps = np.stack([along, across, tall, corner - tall], axis=-1)
        # overlapping, so no ray slips between
        triangle = np.array([[0, 0], [1, 0], [0, 1]]) * 1.03 - 0.01
        leaf = np.vstack([np.insert(triangle, 2, z, axis=1) for z in (0, 1)])
        graph = Graph(
            np.array([0, 1]), affine.identity(3)[None] / 2, np.zeros(1, int), np.ones(1), [leaf]
        )
        super().__init__(View(graph, np.zeros(len(maps), int), maps, 0))
