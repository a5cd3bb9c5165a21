"""What a flight is asked for, and the path that answers it: where the camera is at any moment."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ....pictures.lens import Lens, unit
from ....pictures.trace.world import LampPlace
from ....tracers.probing import clearance
from ....zoom.navigator import Location
from ....zoom.view import View
from ...director.viewpoints import ROOMS_TO_TARGET
from ..curves import spline_weights

SPLINE_NODES = 4  # the waypoints that shape the path at any moment
LAMP_LEAD = 3  # the steps by which the lamp is ahead
SPARE_WAYPOINTS = SPLINE_NODES + LAMP_LEAD  # past the last step

# In wanted rooms
HORIZON = 36.0  # how far the camera sees
TARGET_DISTANCE = ROOMS_TO_TARGET

_LAMP_ASIDE = np.array([-0.4, 0.4, 0])  # from the path, to the right and up, in its own rooms
_LAMP_LENGTH = 1.3  # in typical depths of the picture

_ROOM_PARTS = 200  # of the wanted room: less than one of them is no room
_CHECKS_PER_STEP = 3


class FlightPlan(NamedTuple):
    levels: float | None  # how far it descends; None for as far as suits its length
    loop: bool
    seed: int
    seconds: float
    fov: float
    aspect: float
    has_patterned_walls: bool  # so that there is something to see on a plain block


@dataclass(frozen=True, eq=False)
class Waypoint:
    """Lengths are in the view of its location."""

    location: Location
    position: Array
    stride: Array  # from the waypoint before
    gaze: Array  # the unit vector along which the camera looks
    wanted_room: float
    room: float  # in wanted rooms, as is the next
    typical_depth: float  # of the picture


class FlightPose(NamedTuple):
    location: Location
    lens: Lens  # in the view of the location, as is the lamp
    wanted_room: float
    lamp: LampPlace


def surroundings(whole: View, location: Location, point: Array, radius: float) -> View:
    """The pieces near a point. A stated order has an end, and stays in the whole set's view."""
    return location.around(point, radius) if whole.order is None else whole


@dataclass(frozen=True, eq=False)
class FlightPath:
    """A cubic B-spline over the waypoints."""

    whole: View
    up: Array
    waypoints: list[Waypoint]  # at least SPARE_WAYPOINTS more than steps
    steps: int
    levels: float | None  # None for laps, which round it: given back, it would make other laps
    blank_share: float  # of its frames, that walls with no detail take
    laps: int = 0  # how often a path that repeats is flown
    twist: float = 0.0  # the radians by which one lap turns about `up`

    def pose(self, moment: float) -> FlightPose:
        """A moment of one lap, if there are laps."""
        step, share = divmod(min(max(moment, 0.0), 1.0) * self.steps, 1)
        nodes = self.waypoints[int(step) : int(step) + SPARE_WAYPOINTS]
        weights = np.pad(spline_weights(share), (0, LAMP_LEAD))
        lamp_weights = np.roll(weights, LAMP_LEAD)
        # The nodes may lie in different views. Their strides need only be scaled into one.
        here = nodes[1]
        log_unit = here.location.log_unit
        scales = np.array([math.exp(node.location.log_unit - log_unit) for node in nodes])
        offsets = np.cumsum(np.array([node.stride for node in nodes]) * scales[:, None], axis=0)
        positions = here.position + offsets - offsets[1]
        wanted_rooms = np.array([node.wanted_room for node in nodes]) * scales
        wanted_room = math.exp(weights @ np.log(wanted_rooms))
        position = weights @ positions
        gaze = unit(weights @ [node.gaze for node in nodes])
        lens = Lens.aimed(position, position + TARGET_DISTANCE * wanted_room * gaze, self.up)

        lamp_room = lamp_weights @ (wanted_rooms * [node.room for node in nodes])
        lamp = LampPlace(
            position=lamp_weights @ positions + lamp_room * _LAMP_ASIDE @ lens.axes,
            length=_LAMP_LENGTH * wanted_room * (weights @ [node.typical_depth for node in nodes]),
        )
        return FlightPose(here.location, lens, wanted_room, lamp)

    @cached_property
    def least_room(self) -> float:
        """In wanted rooms. The spline cuts the waypoints' corners, so it is measured anew."""
        moments = np.linspace(0, 1, _CHECKS_PER_STEP * self.steps)
        return min(self._room(moment) for moment in moments)

    def _room(self, moment: float) -> float:
        location, lens, wanted, _ = self.pose(moment)
        view = surroundings(self.whole, location, lens.position, wanted)
        room = clearance(view, lens.position[None], wanted / _ROOM_PARTS, wanted)[0]
        return float(room) / wanted
