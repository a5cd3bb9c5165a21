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


class StandardPiece(NamedTuple):
    """A ball that holds any reference piece, in that piece's own coordinates."""

    center: Array
    radius: float

    @classmethod
    def of(cls, graph: Graph) -> StandardPiece:
        points = np.concatenate(bounds.leaves(graph))
        center = (points.min(axis=0) + points.max(axis=0)) / 2
        return cls(center, float(np.linalg.norm(points - center, axis=1).max()) or 1.0)


class Stage(ABC):
    palette: Palette
    anchor: Array
    """The point of the reference piece, in its own coordinates, that is in the middle."""
    reach: float
    """All that shows is this near to the middle, along each axis."""
    opening: Placement
    """Of the whole set, when it fills the picture."""
    toward: Array | None = None
    """From the middle to the camera, if there is one."""

    @abstractmethod
    def shots(
        self, cast: Cast, placement: Placement, phase: Phase, moment: float
    ) -> list[WeightedShot]:
        """Of one step's pieces. Their weights add up to 1."""

    def mark_screen(self, image: Array, path: FlowPath, placement: Placement, phase: Phase) -> None:
        """Draw the screen on a frame. In space it has no outline."""
        return
