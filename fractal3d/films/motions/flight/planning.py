"""Finding a flight's path: a way that the director likes, with its run-up or as a lap."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .... import progress
from ....errors import FractalError
from ....model.numbers import Array
from ....pictures.lens import unit
from ....zoom.navigator import Navigator
from ....zoom.view import View
from ...director.probes import Frustum
from ...director.viewpoints import scale_of
from .entrance import starts, with_run_up
from .laps import Homing, closed_lap, repeats_near
from .path import SPARE_WAYPOINTS, FlightPath, FlightPlan, Waypoint
from .search import LEG_STEPS, Airspace, Search, Way
from .speed import EASY_STEP_DEPTH, Speed, speed_of

_RUN_UP = 0.18  # of the steps
_LONGEST_RUN_UP = 14

_DEEPEST_LAP = 3.4
_FEWEST_LAP_STEPS = 24
_TRIED_LAPS = 12
_LARGEST_MISS = 8  # as Homing measures it
_LEAST_ROOM_OF_A_LAP = 0.22  # in wanted rooms

_MOST_ATTEMPTS = 3
_ENOUGH_FILL = 0.55  # of the emptiest probe frame, for there to be no further attempt
_MOST_RETRIED_LEGS = 60  # a longer way has some emptier frame in any attempt
_LEAST_ROOM = 0.05  # in wanted rooms
_LARGEST_LAMP_ROOM = 1.5  # in wanted rooms

# Standard deviations, in steps
_GAZE_BLUR = 1.5
_ROOM_BLUR = 2
_DEPTH_BLUR = 3


def plan_flight(name: str, whole: View, compass: Array, plan: FlightPlan) -> FlightPath:
    """For a loop it has laps, unless none was found."""
    speed = speed_of(whole, plan)
    frustum = Frustum(plan.fov, plan.aspect).suited_to(whole)
    airspace = Airspace(whole, Navigator(whole.graph), compass, frustum)
    random = np.random.default_rng(plan.seed)
    wanted, is_hollow = scale_of(whole, random)
    if not is_hollow and not plan.has_patterned_walls:
        raise FractalError(
            f"{name} has no room to fly in: no hollow is a sixtieth of its size across. Try "
            "--motion zoom."
        )
    wanted *= speed.scale
    path = _repeating_path(airspace, speed, wanted, random) if plan.loop else None
    return path or _one_way_path(airspace, speed, wanted, random)


def _one_way_path(
    airspace: Airspace, speed: Speed, wanted: float, random: np.random.Generator
) -> FlightPath:
    run_up = min(round(_RUN_UP * speed.steps), _LONGEST_RUN_UP)
    narrowing = math.exp(-speed.depth / speed.steps)
    legs = math.ceil((speed.steps + SPARE_WAYPOINTS) / LEG_STEPS)
    found: list[tuple[Way, FlightPath]] = []
    for attempt in range(_MOST_ATTEMPTS):
        beam = starts(airspace, wanted, random, from_outside=True)
        search = Search(airspace, beam, wanted, narrowing, random)
        _fly(search, legs, attempt)
        way = search.way(int(search.beam.costs.argmin()))
        waypoints = _smoothed(with_run_up(airspace, way.waypoints, run_up))
        path = FlightPath(
            whole=airspace.whole,
            up=airspace.up,
            waypoints=waypoints,
            steps=speed.steps,
            levels=speed.levels,
            blank_share=float(way.blanks.mean()),
        )
        if path.least_room >= _LEAST_ROOM:
            found.append((way, path))
            is_worth_another = np.median(way.fills) >= _ENOUGH_FILL and legs <= _MOST_RETRIED_LEGS
            if way.fills.min() >= _ENOUGH_FILL or not is_worth_another:
                break
    if not found:
        raise FractalError("this flight runs out of room. Try another --seed, or fewer --levels.")
    _, path = min(found, key=lambda one: one[0].cost)
    return path


def _repeating_path(
    airspace: Airspace, speed: Speed, wanted: float, random: np.random.Generator
) -> FlightPath | None:
    if speed.depth == 0:
        return None
    lap_depth = speed.depth / math.ceil(speed.depth / _DEEPEST_LAP)
    repeats = repeats_near(airspace.whole.graph, airspace.compass, lap_depth, random)
    if repeats is None:
        return None
    laps = max(round(speed.depth / repeats.depth), 1)
    legs = math.ceil(
        max(speed.steps / laps, repeats.depth / EASY_STEP_DEPTH, _FEWEST_LAP_STEPS) / LEG_STEPS
    )
    steps = legs * LEG_STEPS
    for attempt in range(_MOST_ATTEMPTS):
        beam = starts(airspace, wanted, random, from_outside=False)
        homing = Homing(airspace.compass, beam, repeats, wanted, legs)
        search = Search(airspace, beam, wanted, math.exp(-repeats.depth / steps), random, homing)
        _fly(search, legs, attempt)
        misses = homing.misses(search.beam, legs)
        for row in np.flatnonzero(misses.min(axis=1) < _LARGEST_MISS)[:_TRIED_LAPS]:
            way = search.way(row)
            number = misses[row].argmin()
            waypoints = _smoothed(closed_lap(airspace, way.waypoints, repeats, number))[steps:]
            path = FlightPath(
                whole=airspace.whole,
                up=airspace.up,
                waypoints=waypoints,
                steps=steps,
                levels=None,
                blank_share=float(way.blanks.mean()),
                laps=laps,
                twist=float(repeats.twists[number]),
            )
            if path.least_room >= _LEAST_ROOM_OF_A_LAP:
                return path
    return None


def _fly(search: Search, legs: int, attempt: int) -> None:
    advance = progress.task(
        f"finding a way, try {attempt + 1}" if attempt else "finding a way", legs
    )
    for _ in range(legs):
        search.add_leg()
        advance(1)


def _smoothed(waypoints: list[Waypoint]) -> list[Waypoint]:
    """The gaze and what places the lamp, which may change a little without meeting a wall."""
    from scipy.ndimage import gaussian_filter1d

    def blurred(values: list[float] | list[Array], steps: float) -> Array:
        return np.asarray(gaussian_filter1d(np.array(values), steps, axis=0, mode="nearest"))

    gazes = blurred([each.gaze for each in waypoints], _GAZE_BLUR)
    rooms = blurred([min(each.room, _LARGEST_LAMP_ROOM) for each in waypoints], _ROOM_BLUR)
    depths = blurred([each.typical_depth for each in waypoints], _DEPTH_BLUR)
    return [
        replace(waypoint, gaze=unit(gaze), room=room, typical_depth=depth)
        for waypoint, gaze, room, depth in zip(waypoints, gazes, rooms, depths)
    ]
