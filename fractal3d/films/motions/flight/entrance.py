"""Where a flight starts: in front of the widest enclosed hollow, heading into it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....errors import FractalError
from ....model import affine, polytope
from ....model.numbers import Array
from ....tracers.probing import clearance
from ....zoom.navigator import Location
from ....zoom.view import View
from .path import Waypoint

_TRIED_POINTS = 3000
_TRIED_LANES = 300
_LANE_STATIONS = np.linspace(0.1, 1, 10)  # where a lane's room is measured

_ROOM_PARTS = 500  # of the set's size: less than one of them is no room
_HOLLOW_PARTS = 120  # of the set's size: a hollow's radius is at least one of them

# In sizes of the set
_LANE_LENGTH = 0.8
_RUN_UP = 0.3  # from the start to the set's hull

# Each choice is scaled by chance between this and 1, so that seeds pick different near equals.
_HOLLOW_CHANCE = 0.8
_LANE_CHANCE = 0.85

_LEVEL_MERIT = 1.2  # of a level lane; the sine of a lane's slope is taken from it
_NARROWEST_LANE = 0.3  # of the hollow's radius; with none so wide, the flight starts inside
_WANTED_ROOM = 0.5  # of the hollow's radius
_MOST_ROOM = 2  # in wanted rooms, so that the first stride is not too long


class _Hollow(NamedTuple):
    center: Array
    radius: float
    depth: float  # below the set's hull


def entrance(
    name: str, whole: View, location: Location, up: Array, random: np.random.Generator
) -> Waypoint:
    size = whole.size
    hollow = _widest_hollow(name, whole, random)
    outward, is_open = _way_out(whole, hollow, up, random)
    position = hollow.center
    if is_open:
        position = position + outward * min(hollow.depth + _RUN_UP * size, _LANE_LENGTH * size)
    room = float(clearance(whole, position[None], size / _ROOM_PARTS, size)[0])
    wanted_room = _WANTED_ROOM * hollow.radius
    return Waypoint(
        location=location,
        position=position,
        heading=-outward,
        turn=np.zeros(3),
        up=up,
        wanted_room=wanted_room,
        room=min(room, _MOST_ROOM * wanted_room),
        stride=np.zeros(3),
    )


def _widest_hollow(name: str, whole: View, random: np.random.Generator) -> _Hollow:
    """Among random points, the center of about the largest empty ball inside the set's hull."""
    size = whole.size
    hull = polytope.planes(whole.outline)
    low, high = whole.extent
    points = random.uniform(low, high, (_TRIED_POINTS, 3))
    depths = -(points @ hull[:, :3].T + hull[:, 3]).max(axis=1)
    radii = np.minimum(clearance(whole, points, size / _ROOM_PARTS, size), depths)
    if radii.max() < size / _HOLLOW_PARTS:
        raise FractalError(
            f"{name} has no room to fly in: no hollow is a sixtieth of its size across. Try "
            "--motion zoom."
        )
    best = (radii * random.uniform(_HOLLOW_CHANCE, 1, len(radii))).argmax()
    return _Hollow(points[best], float(radii[best]), float(depths[best]))


def _way_out(
    whole: View, hollow: _Hollow, up: Array, random: np.random.Generator
) -> tuple[Array, bool]:
    """The direction of a wide and level straight lane, and whether any lane is wide enough."""
    size = whole.size
    directions = affine.sphere_directions(3, _TRIED_LANES)
    stations = hollow.center + directions[:, None] * _LANE_STATIONS[:, None] * _LANE_LENGTH * size
    rooms = clearance(whole, stations.reshape(-1, 3), size / _ROOM_PARTS, hollow.radius)
    widths = rooms.reshape(len(directions), -1).min(axis=1)
    chance = random.uniform(_LANE_CHANCE, 1, len(directions))
    merits = widths * chance * (_LEVEL_MERIT - np.abs(directions @ up))
    return directions[merits.argmax()], bool(widths.max() > _NARROWEST_LANE * hollow.radius)
