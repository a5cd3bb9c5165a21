"""From a flight's path to its shots."""

from __future__ import annotations

import math
from dataclasses import replace

from ....geometry.views import ViewScenery
from ....pictures.closeup import close_up
from ....pictures.lens import rotation_matrix
from ....pictures.trace.shot import SolidShot
from ...director.meter import Meter
from ...director.walls import with_patterned_walls
from ..motion import Motion, WeightedShot
from ..shapes import ShapeSizes
from .path import HORIZON, FlightPath, FlightPlan

_COLOR_SCALE = 2.2  # in wanted rooms: pieces of this size decide the color
_FINER_PATTERN = 0.15
_SHAPE_SCALE = 9  # in wanted rooms: shapes are as fine as in a still of a set of this size


class Flight(Motion):
    def __init__(self, base: SolidShot, path: FlightPath, plan: FlightPlan) -> None:
        self.closed = path.laps > 0
        self.base = replace(base, stays_inside=self.closed)
        self.path = path
        self.fov = plan.fov
        self.levels = path.levels
        lap_seconds = plan.seconds / max(path.laps, 1)
        self.meter = Meter(self._unmetered, lap_seconds, plan.aspect, closed=self.closed)
        self.first_depth = self._depth(0.0)
        shrinkage = _SHAPE_SCALE * math.exp(-self.first_depth) / path.whole.size
        loop_depth = self._depth(1.0) - self.first_depth if self.closed else None
        self.shape_sizes = ShapeSizes.of(path.whole, min(shrinkage, 1.0), loop_depth)

    def at(self, moment: float) -> list[WeightedShot]:
        if self.closed:
            moment = moment * self.path.laps % 1
        shot = self.meter.exposed(self._unmetered(moment), moment)
        if self.shape_sizes is None:
            return [WeightedShot(1.0, shot)]
        return self.shape_sizes.shots(shot, self._depth(moment) - self.first_depth, shot.log_unit)

    def _depth(self, moment: float) -> float:
        """It is 0 where the camera wants a room of 1, in the whole set's coordinates."""
        location, _, wanted_room, _ = self.path.pose(moment)
        return -math.log(wanted_room) - location.log_unit

    def _unmetered(self, moment: float) -> SolidShot:
        path = self.path
        location, lens, wanted_room, lamp = path.pose(moment)
        # The sun and the sky turn with a lap's views, so that its ends are lit alike.
        compass = self.base.compass @ rotation_matrix(moment * path.twist * path.up).T
        base = replace(self.base, compass=compass, lamp=lamp)
        lens = replace(lens, fov=self.fov)
        shot = close_up(base, location, lens, HORIZON * wanted_room, _COLOR_SCALE * wanted_room)
        if path.whole.order is not None:
            return replace(shot, scenery=ViewScenery(path.whole))
        return with_patterned_walls(shot, path.blank_share, _FINER_PATTERN)
