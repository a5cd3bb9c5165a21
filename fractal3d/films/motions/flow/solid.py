"""The flow of a set in space: a cutaway around the reference piece, which fades with distance."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....geometry.views import ViewScenery
from ....model.numbers import Array
from ....pictures.trace.shot import SolidShot
from ....zoom.screen import USUAL_WINDOW, Screen
from ....zoom.view import View
from ..curves import smoothstep
from ..motion import WeightedShot
from .cast import Cast
from .palette import Palette
from .path import Placement
from .stage import Stage, StandardPiece
from .timeline import Phase

_PIECE_SHARE = 0.5  # of the picture's shorter side, for the ball around the reference piece
_OPENING_SHARE = 0.88
_HORIZON = 2.1  # in distances of the camera: the fading begins about at the reference piece

# In radii of that ball
_NEAREST_CAMERA = 2.5
_LEAST_REACH = 2.0
_MOST_REACH = 7.0

_MOST_PIECES = 5000  # in reach, about: more take long to prepare, and hide each other

_SWAY = math.radians(11)  # to either side, so that the picture reads as a solid
_SWAY_SECONDS = 16.0


class SolidStage(Stage):
    def __init__(
        self, base: SolidShot, whole: View, aspect: float, zoom: float, seconds: float
    ) -> None:
        piece = StandardPiece.of(whole.graph)
        screen = Screen.of(whole.graph)
        zoom *= USUAL_WINDOW / screen.window
        slope = base.lens.slope * min(aspect, 1)
        distance = piece.radius * max(1 / (_PIECE_SHARE * zoom * slope), _NEAREST_CAMERA)
        self.toward = -base.lens.axes[2]
        lens = replace(base.lens, position=piece.center + distance * self.toward, distance=distance)
        # The light for close-ups reaches into the cutaway, but a lamp's halo would veil the piece.
        glares = any(light.glow and light.where == "inside" for light in base.staging.lights)
        self._base = replace(
            base,
            lens=lens,
            center=piece.center,
            floor=None,
            horizon=_HORIZON * distance,
            stays_inside=not glares,
        )
        self._sways = max(1, round(seconds / _SWAY_SECONDS))  # whole ones, so that a loop closes
        self._sway = _SWAY * min(seconds / _SWAY_SECONDS, 1)
        self.palette = Palette.on(_behind(base), is_shaded=True)
        self.anchor = piece.center
        self._radius = piece.radius
        self._screen = screen.half_side
        filling_radius = distance * math.sin(math.atan(_OPENING_SHARE * slope))
        self.opening = Placement.around(piece.center, filling_radius / piece.radius)

    def reach(self, most_neighbors: int) -> float:
        to_horizon = (_HORIZON - 1) * self._base.lens.distance
        affordable = self._screen * math.cbrt(_MOST_PIECES / max(most_neighbors, 1))
        radii = min(to_horizon, affordable) / self._radius
        return self._radius * min(max(radii, _LEAST_REACH), _MOST_REACH)

    def shots(
        self, cast: Cast, placement: Placement, phase: Phase, moment: float
    ) -> list[WeightedShot]:
        """What hides the chosen piece dissolves while that lights up."""
        view = cast.painted(phase.lit, smoothstep(phase.grown))
        view = replace(view, world_from_piece=placement.placed(view.world_from_piece, self.anchor))
        base = self._base.turned(self._sway * math.sin(2 * np.pi * self._sways * moment))
        cleared = phase.lit if cast.hides_chosen.any() else 0.0
        blend = ((1 - cleared, view), (cleared, view.where(~cast.hides_chosen)))
        return [
            WeightedShot(weight, replace(base, scenery=ViewScenery(shown)))
            for weight, shown in blend
            if weight > 0
        ]


def _behind(shot: SolidShot) -> Array:
    """sRGB: about the color of the background."""
    backdrop = shot.staging.backdrop
    if backdrop is None or shot.staging.shows_sky:
        return shot.background
    return np.asarray(backdrop.ramp.mean(axis=0))
