"""What a flat and a solid film of the flow differ in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ....model import bounds
from ....model.graph import Graph
from ....model.numbers import Array
from ..motion import WeightedShot
from .cast import Cast
from .palette import Palette
from .path import FlowPath, Placement
from .timeline import Phase

_LEAST_HULL = 0.1  # of the leaf's size: a smaller limit set is little more than a point


class StandardPiece(NamedTuple):
    """A ball that holds any reference piece, in that piece's own coordinates."""

    center: Array
    radius: float

    @classmethod
    def of(cls, graph: Graph) -> StandardPiece:
        """Around the limit set. A lattice's box serves, but in space makes a cross look small."""
        points = np.concatenate(bounds.leaves(graph))
        if graph.grid is None or (graph.space == 3 and graph.states == 1):
            hulls = bounds.hulls(graph)
            hull = np.concatenate([hulls[state] for state in np.flatnonzero(graph.endless)])
            if np.ptp(hull, axis=0).max() > _LEAST_HULL * np.ptp(points, axis=0).max():
                points = hull
        centers = np.array([(points.min(axis=0) + points.max(axis=0)) / 2, points.mean(axis=0)])
        radii = np.linalg.norm(points - centers[:, None], axis=2).max(axis=1)
        return cls(centers[radii.argmin()], float(radii.min()) or 1.0)


class Stage(ABC):
    palette: Palette
    anchor: Array
    """The point of the reference piece, in its own coordinates, that is in the middle."""
    opening: Placement
    """Of the whole set, when it fills the picture."""
    toward: Array | None = None
    """From the middle to the camera, if there is one."""

    @abstractmethod
    def reach(self, most_neighbors: int) -> float:
        """How far from the middle pieces are drawn, if at most so many are on the screen."""

    @abstractmethod
    def shots(
        self, cast: Cast, placement: Placement, phase: Phase, moment: float
    ) -> list[WeightedShot]:
        """Of one step's pieces. Their weights add up to 1."""

    def mark_screen(self, image: Array, path: FlowPath, placement: Placement, phase: Phase) -> None:
        """Draw the screen on a frame. In space it has no outline."""
        return
