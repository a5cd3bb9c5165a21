"""The screen of the magnification flow, and the published way of counting neighbors on it.

After C. Bandt, "Elementary Fractal Geometry 7" (2025). The standard cloud is the control points of
the first level with 40,000 pieces, a is its greatest norm, and the screen is the cube of half side
3a. A piece is on the screen when a point of its cloud is strictly inside.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .. import limits
from ..model import affine, bounds
from ..model.graph import Graph
from ..model.numbers import Array

_CLOUD, _LARGEST_CLOUD, _CHUNK, _BATCH = 40_000, 2_000_000, 256, 1000


class Screen:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._clouds: dict[int, tuple[Array, Array, Array, Array]] = {}

    @classmethod
    def of(cls, graph: Graph) -> Screen:
        return graph.memo("screen", lambda: cls(graph))

    @cached_property
    def radius(self) -> float:
        """The paper's a. With several states, the farthest that any of them reaches."""
        points = (
            self.cloud(0) if self.graph.states == 1 else np.concatenate(bounds.leaves(self.graph))
        )
        return float(np.linalg.norm(points, axis=1).max()) or 1.0

    @property
    def half_side(self) -> float:
        return 3 * self.radius

    def cloud(self, state: int) -> Array:
        return self._chunks(state)[0].reshape(-1, self.graph.space)

    def _chunks(self, state: int) -> tuple[Array, Array, Array, Array]:
        """The cloud in runs of neighboring points, each run's center and radius, and its box."""
        if state not in self._clouds:
            graph = self.graph

            def count(level: int) -> int:
                return sum(graph.census(level, [state]).values())

            level = limits.highest_order(
                lambda k: count(k - 1) < _CLOUD and count(k) <= _LARGEST_CLOUD, 60
            )
            states, maps = np.array([state]), affine.identity(graph.space)[None]
            for _ in range(max(level, 1)):
                parents, edges = graph.children(states)
                if len(edges):
                    states, maps = (
                        graph.targets[edges],
                        affine.chain(maps[parents], graph.maps[edges]),
                    )
            points = np.pad(maps[:, :, -1], ((0, -len(maps) % _CHUNK), (0, 0)), "edge")
            runs = points.reshape(-1, _CHUNK, graph.space)
            centers = (runs.min(axis=1) + runs.max(axis=1)) / 2
            radii = np.linalg.norm(runs - centers[:, None], axis=2).max(axis=1)
            if len(self._clouds) > 16:
                self._clouds.clear()
            self._clouds[state] = runs, centers, radii, np.array([points.min(0), points.max(0)])
        return self._clouds[state]

    def shows(self, states: Array, maps: Array) -> Array:
        """Which of the mapped states have a point of their cloud on the screen."""
        shown = np.zeros(len(states), bool)
        for state in np.unique(states).tolist() if self.graph.states > 1 else [0]:
            own = np.flatnonzero(states == state)
            for start in range(0, len(own), _BATCH):
                batch = own[start : start + _BATCH]
                shown[batch] = self._shows(state, maps[batch])
        return shown

    def _shows(self, state: int, maps: Array) -> Array:
        """Decide by a few points, then by the box, then by runs, and only then point by point."""
        runs, centers, radii, box = self._chunks(state)
        side = self.half_side
        shown: Array = np.asarray(
            (_reach(maps, runs[:: max(1, len(runs) // 24), 0]) < side).any(axis=1)
        )
        middle = affine.apply(maps, box.mean(axis=0, keepdims=True))[:, 0]
        gap = np.abs(middle) - np.abs(maps[:, :, :-1]) @ (box[1] - box[0]) / 2
        doubtful = np.flatnonzero(~shown & (gap.max(axis=1) < side * (1 + 1e-9)))
        if len(doubtful):
            maps = maps[doubtful]
            margins = np.linalg.norm(maps[:, :, :-1], axis=2).max(axis=1)[:, None] * radii
            distances = _reach(maps, centers) - side
            sure = (distances + margins < 0).any(axis=1)
            pieces, near = np.nonzero((distances - margins < 1e-9 * side) & ~sure[:, None])
            inside = (
                np.abs(maps[pieces, :, :-1] @ runs[near].mT + maps[pieces, :, -1:]).max(axis=1)
                < side
            )
            sure[pieces[inside.any(axis=1)]] = True
            shown[doubtful] = sure
        return shown


def _reach(maps: Array, points: Array) -> Array:
    """(maps, points): the largest coordinate of each image, in size."""
    count, space, _ = maps.shape
    rows = maps.transpose(1, 0, 2).reshape(-1, space + 1)
    images = rows[:, :-1] @ points.T + rows[:, -1:]
    return np.asarray(np.abs(images).reshape(space, count, len(points)).max(axis=0))
