"""A set that changes in front of the camera, within one frame that holds all of it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....coloring.scheme import Mode
from ....geometry.graphs import GraphGeometry
from ....geometry.views import ViewScenery
from ....model import affine
from ....model.fractal import Fractal
from ....model.numbers import Array
from ....pictures.flat.shot import FlatShot
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ....zoom.view import View
from ..motion import WeightedShot
from .animated import Change

_FRAME_DIRECTIONS = 400  # the outermost points along these stand for all


class FramedGeometry(GraphGeometry):
    """One state of a changing set, which a camera frames as if it were all of them."""

    def __init__(self, fractal: Fractal, frame: Array, usual_mode: Mode | None = None) -> None:
        super().__init__(fractal)
        self.frame = frame
        self.usual_mode = usual_mode

    def scenery(self, order: int | None) -> ViewScenery:
        return ViewScenery(super().scenery(order).view.framed_by(self.frame), self.usual_mode)


def frame_of(views: Iterable[View]) -> Array:
    """(k, d): points whose convex hull is close to that of all the views."""
    outlines = [view.outline for view in views if len(view.states)]
    space = outlines[0].shape[1]
    directions = np.vstack([np.eye(space), -np.eye(space)])
    if space > 1:
        directions = np.vstack([directions, affine.sphere_directions(space, _FRAME_DIRECTIONS)])

    def outermost(points: Array) -> Array:
        return np.asarray(points[np.unique((points @ directions.T).argmax(axis=0))])

    return outermost(np.concatenate([outermost(outline) for outline in outlines]))


class SubjectChange(Change):
    """It puts other views into shots that were planned for `geometry`."""

    geometry: FramedGeometry

    def __init__(self, slab: float) -> None:
        self.slab = slab

    @abstractmethod
    def views(self, moment: float) -> list[tuple[float, View]]:
        """With their weights."""

    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        return [
            WeightedShot(weight, self._showing(shot, view))
            for weight, view in self.views(moment)
            if weight > 0
        ]

    def _showing(self, shot: Shot, view: View) -> Shot:
        scenery = ViewScenery(view.framed_by(self.geometry.frame))
        if isinstance(shot, FlatShot):
            return replace(shot, view=scenery.flat_view().view)
        assert isinstance(shot, SolidShot)
        return replace(shot, scenery=scenery.in_space(self.slab))
