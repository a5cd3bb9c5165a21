"""From a flight's path to its shots."""

from __future__ import annotations

from dataclasses import replace

from ....geometry.graphs import ViewScenery
from ....pictures.closeup import close_up
from ....pictures.lens import rotation_matrix
from ....pictures.trace.shot import SolidShot
from ...director.meter import Meter
from ...director.walls import with_patterned_walls
from ..motion import Motion, WeightedShot
from .path import HORIZON, FlightPath, FlightPlan

_COLOR_SCALE = 2.2  # in wanted rooms: pieces of this size decide the color
_FINER_PATTERN = 0.15


class Flight(Motion):
    def __init__(self, base: SolidShot, path: FlightPath, plan: FlightPlan) -> None:
        self.closed = path.laps > 0
        self.base = replace(base, stays_inside=self.closed)
        self.path = path
        self.fov = plan.fov
        self.levels = path.levels
        lap_seconds = plan.seconds / max(path.laps, 1)
        self.meter = Meter(self._unmetered, lap_seconds, plan.aspect, closed=self.closed)

    def at(self, moment: float) -> list[WeightedShot]:
        if self.closed:
            moment = moment * self.path.laps % 1
        return [WeightedShot(1.0, self.meter.exposed(self._unmetered(moment), moment))]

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
