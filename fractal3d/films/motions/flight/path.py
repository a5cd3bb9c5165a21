"""What a flight is asked for, and the path that answers it: where the camera is at any moment."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ....pictures.lens import Lens, unit
from ....tracers.probing import clearance
from ....zoom.navigator import Location
from ....zoom.view import View
from ..curves import spline_weights

SPLINE_NODES = 4  # the waypoints that shape the path at any moment

# In wanted rooms
HORIZON = 36.0  # how far the camera sees
TARGET_DISTANCE = 5

_ROOM_PARTS = 200  # of the wanted room: less than one of them is no room
_CHECKS_PER_STEP = 3


class FlightPlan(NamedTuple):
    levels: float | None  # how far it descends; None for as far as suits its length
    seed: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Waypoint:
    """Lengths are in the view of its location."""

    location: Location
    position: Array
    heading: Array
    turn: Array  # the change of heading in the last step
    up: Array
    wanted_room: float
    room: float
    stride: Array  # from the waypoint before


class FlightPose(NamedTuple):
    location: Location
    lens: Lens  # in the view of the location
    wanted_room: float


def surroundings(whole: View, location: Location, point: Array, radius: float) -> View:
    """The pieces near a point. A stated order has an end, and stays in the whole set's view."""
    return location.around(point, radius) if whole.order is None else whole


@dataclass(frozen=True, eq=False)
class FlightPath:
    """A cubic B-spline over the waypoints."""

    whole: View
    waypoints: list[Waypoint]  # at least SPLINE_NODES more than steps
    steps: int
    levels: float

    def pose(self, moment: float) -> FlightPose:
        step, share = divmod(min(max(moment, 0.0), 1.0) * self.steps, 1)
        nodes = self.waypoints[int(step) : int(step) + SPLINE_NODES]
        weights = spline_weights(share)
        # The nodes may lie in different views. Their strides need only be scaled into one.
        here = nodes[1]
        log_unit = here.location.log_unit
        scales = np.array([math.exp(node.location.log_unit - log_unit) for node in nodes])
        offsets = np.cumsum(np.array([node.stride for node in nodes]) * scales[:, None], axis=0)
        position = here.position + weights @ (offsets - offsets[1])
        wanted_rooms = np.array([node.wanted_room for node in nodes]) * scales
        wanted_room = math.exp(weights @ np.log(wanted_rooms))
        heading = unit(weights @ [node.heading for node in nodes])
        up = weights @ [node.up for node in nodes]
        lens = Lens.aimed(position, position + TARGET_DISTANCE * wanted_room * heading, up)
        return FlightPose(here.location, lens, wanted_room)

    @cached_property
    def least_room(self) -> float:
        """In wanted rooms. The spline cuts the waypoints' corners, so it is measured anew."""
        moments = np.linspace(0, 1, _CHECKS_PER_STEP * self.steps)
        return min(self._room(moment) for moment in moments)

    def _room(self, moment: float) -> float:
        location, lens, wanted = self.pose(moment)
        view = surroundings(self.whole, location, lens.position, HORIZON * wanted + lens.distance)
        room = clearance(view, lens.position[None], wanted / _ROOM_PARTS, wanted)[0]
        return float(room) / wanted
