"""From a flight's path to its shots."""

from __future__ import annotations

from dataclasses import replace

from ....geometry.graphs import ViewScenery
from ....pictures.closeup import close_up
from ....pictures.lens import rotation_matrix
from ....pictures.trace.shot import SolidShot
from ...director.walls import with_patterned_walls
from ..motion import Motion, WeightedShot
from .path import HORIZON, FlightPath

_COLOR_SCALE = 2.2  # in wanted rooms: pieces of this size decide the color
_FINER_PATTERN = 0.15


class Flight(Motion):
    def __init__(self, base: SolidShot, path: FlightPath, fov: float) -> None:
        self.closed = path.laps > 0
        self.base = replace(base, stays_inside=self.closed)
        self.path = path
        self.fov = fov
        self.levels = path.levels

    def at(self, moment: float) -> list[WeightedShot]:
        path = self.path
        if self.closed:
            moment = moment * path.laps % 1
        location, lens, wanted_room, lamp = path.pose(moment)
        # The sun and the sky turn with a lap's views, so that its ends are lit alike.
        compass = self.base.compass @ rotation_matrix(moment * path.twist * path.up).T
        base = replace(self.base, compass=compass, lamp=lamp)
        lens = replace(lens, fov=self.fov)
        shot = close_up(base, location, lens, HORIZON * wanted_room, _COLOR_SCALE * wanted_room)
        if path.whole.order is None:
            shot = with_patterned_walls(shot, path.blank_share, _FINER_PATTERN)
        else:
            shot = replace(shot, scenery=ViewScenery(path.whole))
        return [WeightedShot(1.0, shot)]
