"""From a flight's path to its shots."""

from __future__ import annotations

from dataclasses import replace

from ....geometry.graphs import ViewScenery
from ....pictures.closeup import close_up
from ....pictures.trace.shot import SolidShot
from ...director.walls import with_patterned_walls
from ..motion import Motion, WeightedShot
from .path import HORIZON, FlightPath

_COLOR_SCALE = 2.2  # in wanted rooms: pieces of this size decide the color
_FINER_PATTERN = 0.12


class Flight(Motion):
    def __init__(self, base: SolidShot, path: FlightPath, fov: float) -> None:
        self.base = base
        self.path = path
        self.fov = fov
        self.levels = path.levels

    def at(self, moment: float) -> list[WeightedShot]:
        location, lens, wanted_room, lamp = self.path.pose(moment)
        lens = replace(lens, fov=self.fov)
        horizon = HORIZON * wanted_room
        shot = close_up(self.base, location, lens, horizon, _COLOR_SCALE * wanted_room)
        shot = with_patterned_walls(replace(shot, lamp=lamp), self.path.blank_share, _FINER_PATTERN)
        if self.path.whole.order is not None:
            shot = replace(shot, scenery=ViewScenery(self.path.whole))
        return [WeightedShot(1.0, shot)]
