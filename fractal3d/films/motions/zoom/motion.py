"""From a zoom's path to its shots."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np

from ....pictures.closeup import close_up
from ....pictures.flat.shot import FlatShot
from ....pictures.lens import Lens
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ....zoom.view import View
from ...director.meter import Meter
from ...director.walls import with_patterned_walls
from ..curves import smoothstep
from ..motion import Motion, WeightedShot
from ..shapes import ShapeSizes
from .lamp import ZoomLamp
from .path import HORIZON, ZoomPath

_DISSOLVE = 0.2  # of the film
_FINER_PATTERN = 0.3
_BAR_HEIGHT = 0.3  # of the picture's, for a set on the line


class Zoom(Motion):
    def __init__(self, path: ZoomPath) -> None:
        loop_depth = path.start - path.end if path.closed and not path.dissolves else None
        shrinkage = math.exp(path.start) / path.whole_span
        self.shape_sizes = ShapeSizes.of(View.whole(path.views.graph), shrinkage, loop_depth)
        self.path = path
        self.closed = path.closed
        self.word = path.word
        self.levels = path.levels

    def at(self, moment: float) -> list[WeightedShot]:
        faded = smoothstep((moment - 1) / _DISSOLVE + 1) if self.path.dissolves else 0.0
        blend = ((1 - faded, moment), (faded, moment - 1))
        return [
            WeightedShot(weight * share, shot)
            for weight, when in blend
            if weight > 0
            for share, shot in self._shots(when)
        ]

    def _shots(self, moment: float) -> list[WeightedShot]:
        shot = self._shot(moment)
        if self.shape_sizes is None:
            return [WeightedShot(1.0, shot)]
        ball, _, span = self.path.framing(moment)
        log_unit = ball.location.log_unit
        return self.shape_sizes.shots(shot, self.path.start - math.log(span) - log_unit, log_unit)

    @abstractmethod
    def _shot(self, moment: float) -> Shot:
        """Moments before 0 go on outward, for the end to dissolve into."""


class FlatZoom(Zoom):
    def __init__(self, base: FlatShot, path: ZoomPath) -> None:
        super().__init__(path)
        self.base = base

    def _shot(self, moment: float) -> FlatShot:
        ball, center, height = self.path.framing(moment)
        view = ball.pieces(ball.radius)
        if view.space == 1:
            view = view.slab(_BAR_HEIGHT * height, bottom=-_BAR_HEIGHT / 2 * height)
            center = np.append(center, 0)
        return replace(
            self.base,
            view=view,
            center=center,
            height=height,
            scale=self.base.scale * height / self.path.whole_span,
            turn=moment * self.path.twist[2],
        )


class SolidZoom(Zoom):
    def __init__(self, base: SolidShot, path: ZoomPath, seconds: float, aspect: float) -> None:
        super().__init__(path)
        self.base = replace(base, stays_inside=path.closed and not path.dissolves)
        self.lamp = ZoomLamp(path, base.up)
        self.meter = Meter(self._unmetered, seconds, aspect, closed=self.base.stays_inside)

    def _shot(self, moment: float) -> SolidShot:
        return self.meter.exposed(self._unmetered(moment), moment)

    def _unmetered(self, moment: float) -> SolidShot:
        # The sun and the sky turn with a loop's views, so that its ends are lit alike.
        base = replace(self.base, compass=self.base.compass @ self.path.turn(moment).T)
        ball, target, distance = self.path.framing(moment)
        aimed = Lens.aimed(target + distance * self.path.side(moment), target, base.up)
        lens = replace(base.lens, position=aimed.position, axes=aimed.axes, distance=distance)
        scale = base.scale * distance / self.path.whole_span
        base = replace(base, lamp=self.lamp.place(lens, moment))
        shot = close_up(base, ball.location, lens, HORIZON * distance, scale)
        finer = _FINER_PATTERN**shot.insideness
        return with_patterned_walls(shot, self.path.sides.blank_share, finer)
