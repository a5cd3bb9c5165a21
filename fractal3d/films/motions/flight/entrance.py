"""Where a flight starts: at a good view that it can reach in a straight run from outside."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....errors import FractalError
from ....model.numbers import Array
from ....pictures.lens import unit
from ....tracers.probing import clearance
from ....zoom.view import View
from ...director.viewpoints import Viewpoints, try_viewpoints
from ..curves import smoothstep
from .path import Waypoint
from .search import BEAM_WIDTH, Airspace, Beam
from .steering import Fliers, bearings_of

_WHOLE_IN_SIGHT = 0.95  # of the distance at which the ball around the set fits the picture
_FASTEST_BRAKING = 1.22  # the ratio of one stride to the next
_BRAKING_CHOICES = 23
_WIDENING = 0.6  # the wanted room grows backward as this power of the stride
_CENTERING_START = 0.5  # in radii from the center: from here outward the gaze turns to the set

# A lane is probed at these distances behind a start, and must have this room, in wanted rooms.
_LANE_STATIONS = np.arange(0.5, 16, 0.5)
_LANE_ROOM = 0.45

_TRIED_LANES = 5 * BEAM_WIDTH
_WEIGHT_OF_FIRST_VIEW = 2  # beside that of a leg
_OUTSIDE_COST = 12  # of a lap that starts where a smaller piece may have a neighbor
_CLOSED_LANE_COST = 12  # of starting inside, with no sight of the whole


def starts(
    airspace: Airspace, wanted: float, random: np.random.Generator, *, from_outside: bool
) -> Beam:
    whole = airspace.whole
    tried = try_viewpoints(whole, whole.extent, wanted, airspace.frustum, airspace.up, random)
    if not len(tried.positions):
        raise FractalError("this flight finds no room to start in. Try --motion zoom.")
    costs = -_WEIGHT_OF_FIRST_VIEW * tried.verdict.merits
    if not from_outside:
        low, high = whole.extent
        costs += _OUTSIDE_COST * np.any((tried.positions < low) | (tried.positions > high), axis=1)
    best = np.argsort(costs)[:_TRIED_LANES]
    if from_outside:
        costs[best] += _CLOSED_LANE_COST * ~_have_lanes(whole, tried, best, wanted)
    best = best[np.argsort(costs[best])][: 2 * BEAM_WIDTH]
    courses = bearings_of(tried.headings[best], airspace.compass)
    fliers = Fliers.setting_out(tried.positions[best], courses, tried.rooms[best], wanted)
    return Beam.setting_out(fliers, tried.verdict.rows(best), costs[best])


def _have_lanes(whole: View, tried: Viewpoints, rows: Array, wanted: float) -> Array:
    backward = -wanted * _LANE_STATIONS[:, None] * tried.headings[rows, None]
    return np.asarray(_are_clear(whole, tried.positions[rows, None] + backward, wanted).all(axis=1))


def _are_clear(whole: View, points: Array, wanted: float) -> Array:
    needed = _LANE_ROOM * wanted
    rooms = clearance(whole, points.reshape(-1, 3), needed / 4, needed)
    return np.asarray(rooms >= needed).reshape(points.shape[:-1])


def with_run_up(airspace: Airspace, waypoints: list[Waypoint], steps: int) -> list[Waypoint]:
    """With so many more in front, which brake from a sight of the whole set, or from less far.

    If the way behind the first is closed, there are none.
    """
    whole = airspace.whole
    first = waypoints[0]
    center = whole.extent.mean(axis=0)
    radius = np.linalg.norm(whole.outline - center, axis=1).max()
    far_enough = _WHOLE_IN_SIGHT * radius / math.sin(math.radians(airspace.frustum.fov) / 2)
    second = waypoints[1]
    stride = np.linalg.norm(second.stride) * first.wanted_room / second.wanted_room
    heading = first.gaze
    for braking in np.linspace(1, _FASTEST_BRAKING, _BRAKING_CHOICES):
        growths = braking ** np.arange(steps + 1)
        distances = stride * np.cumsum(growths)
        start = first.position - distances[max(steps - 2, 0)] * heading
        if np.linalg.norm(start - center) >= far_enough:
            break
    lane = np.arange(0, distances[-1], _LANE_STATIONS[0] * first.wanted_room)
    if not _are_clear(whole, first.position - lane[:, None] * heading, first.wanted_room).all():
        return waypoints

    backward = [replace(first, stride=stride * heading)]
    for number in range(1, steps + 1):
        position = first.position - distances[number - 1] * heading
        outness = smoothstep(float(np.linalg.norm(position - center)) / radius - _CENTERING_START)
        centering = outness * smoothstep(number / steps)
        backward.append(
            replace(
                first,
                position=position,
                stride=stride * growths[number] * heading,
                gaze=unit(heading + centering * (unit(center - position) - heading)),
                wanted_room=first.wanted_room * growths[number] ** _WIDENING,
            )
        )
    return backward[::-1] + waypoints[1:]
