"""Finding a flight's path: its speed, a way that the director likes, and the way in."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .... import limits, progress
from ....errors import FractalError, warn
from ....model.numbers import Array
from ....pictures.lens import unit
from ....zoom.navigator import Navigator
from ....zoom.view import View
from ...director.probes import Frustum
from ...director.viewpoints import scale_of
from .entrance import starts, with_run_up
from .laps import NO_DESCENT, Homing, Repeats, closed_lap, repeats_near
from .path import SPARE_WAYPOINTS, FlightPath, FlightPlan, Waypoint
from .search import LEG_STEPS, Airspace, Search, Way

# A flight that descends quickly takes more steps in a second, to keep its way into the tunnels.
_STEPS_PER_SECOND = (7.0, 11.0)
_FEWEST_STEPS = 4

# A depth is the logarithm by which the wanted room falls.
_USUAL_RATE = 0.28  # of depth in a second
_FASTEST_RATE = -_STEPS_PER_SECOND[0] * math.log(0.85)
_USUAL_STEP_DEPTH = _USUAL_RATE / _STEPS_PER_SECOND[0]
_LEAST_SCALE = 0.35  # of the wanted room
_EASY_STEP_DEPTH = 0.045
_DEEPEST_STEP_INTO_TUNNELS = 0.065
_LEVEL_RATIOS = (0.05, 0.8)  # a level is the maps' median ratio, within these

_RUN_UP = 0.18  # of the steps
_LONGEST_RUN_UP = 14

_DEEPEST_LAP = 3.4
_FEWEST_LAP_STEPS = 24
_TRIED_LAPS = 12
_LARGEST_MISS = 8  # as Homing measures it
_LEAST_ROOM_OF_A_LAP = 0.22  # in wanted rooms

_MOST_ATTEMPTS = 3
_ENOUGH_FILL = 0.55  # of the emptiest probe frame, for there to be no further attempt
_LEAST_ROOM = 0.05  # in wanted rooms
_LARGEST_LAMP_ROOM = 1.5  # in wanted rooms


class _Speed(NamedTuple):
    steps: int
    levels: float
    depth: float


def plan_flight(name: str, whole: View, compass: Array, plan: FlightPlan) -> FlightPath:
    """For a loop it has laps, unless none was found."""
    speed = _speed(whole, plan)
    frustum = Frustum(plan.fov, plan.aspect)
    airspace = Airspace(whole, Navigator(whole.graph), compass, frustum)
    random = np.random.default_rng(plan.seed)
    wanted, is_hollow = scale_of(whole, random)
    if not is_hollow and not plan.has_patterned_walls:
        raise FractalError(
            f"{name} has no room to fly in: no hollow is a sixtieth of its size across. Try "
            "--motion zoom."
        )
    # A flight that hardly descends goes far, and must be small enough to turn inside the set.
    wanted *= np.clip(speed.depth / speed.steps / _USUAL_STEP_DEPTH, _LEAST_SCALE, 1)
    path = _repeating_path(airspace, speed, wanted, random) if plan.loop else None
    return path or _one_way_path(airspace, speed, wanted, random)


def _speed(whole: View, plan: FlightPlan) -> _Speed:
    level_depth = -math.log(np.clip(np.median(whole.graph.ratios), *_LEVEL_RATIOS))
    levels = _USUAL_RATE * plan.seconds / level_depth if plan.levels is None else plan.levels
    depth = levels * level_depth
    fewest, most = (max(_FEWEST_STEPS, rate * plan.seconds) for rate in _STEPS_PER_SECOND)
    limits.DIVE._replace(unit="waypoints").check(fewest, "the flight", "Give fewer --seconds.")
    if depth > _FASTEST_RATE * math.ceil(fewest) / _STEPS_PER_SECOND[0]:
        raise FractalError(f"{levels:g} levels need at least {depth / _FASTEST_RATE:.0f} seconds.")
    steps = math.ceil(np.clip(depth / _EASY_STEP_DEPTH, fewest, most))
    if depth > _DEEPEST_STEP_INTO_TUNNELS * steps:
        seconds = math.ceil(depth / _DEEPEST_STEP_INTO_TUNNELS / _STEPS_PER_SECOND[1])
        warn(
            f"{levels:g} levels in {plan.seconds:g} seconds leave no time to turn into tunnels, "
            f"so the flight keeps to the walls. --seconds {seconds} would."
        )
    return _Speed(steps, levels, depth)


def _one_way_path(
    airspace: Airspace, speed: _Speed, wanted: float, random: np.random.Generator
) -> FlightPath:
    run_up = min(round(_RUN_UP * speed.steps), _LONGEST_RUN_UP)
    narrowing = math.exp(-speed.depth / speed.steps)
    legs = math.ceil((speed.steps + SPARE_WAYPOINTS) / LEG_STEPS)
    found: list[tuple[Way, FlightPath]] = []
    for _ in range(_MOST_ATTEMPTS):
        beam = starts(airspace, wanted, random, from_outside=True)
        search = Search(airspace, beam, wanted, narrowing, random)
        _fly(search, legs)
        way = search.way(int(search.beam.costs.argmin()))
        waypoints = _smoothed(with_run_up(airspace, way.waypoints, run_up))
        path = FlightPath(
            airspace.whole,
            airspace.up,
            waypoints,
            speed.steps,
            speed.levels,
            float(way.blanks.mean()),
        )
        if path.least_room >= _LEAST_ROOM:
            found.append((way, path))
            if way.fills.min() >= _ENOUGH_FILL:
                break
    if not found:
        raise FractalError("this flight runs out of room. Try another --seed, or fewer --levels.")
    way, path = min(found, key=lambda one: one[0].cost)
    return path


def _repeating_path(
    airspace: Airspace, speed: _Speed, wanted: float, random: np.random.Generator
) -> FlightPath | None:
    repeats: Repeats | None = NO_DESCENT
    if speed.depth > 0:
        lap_depth = speed.depth / math.ceil(speed.depth / _DEEPEST_LAP)
        repeats = repeats_near(airspace.whole.graph, airspace.compass, lap_depth, random)
    if repeats is None:
        return None
    laps = max(round(speed.depth / repeats.depth), 1) if repeats.depth else 1
    legs = math.ceil(
        max(speed.steps / laps, repeats.depth / _EASY_STEP_DEPTH, _FEWEST_LAP_STEPS) / LEG_STEPS
    )
    steps = legs * LEG_STEPS
    levels = speed.levels * laps * repeats.depth / speed.depth if speed.depth else 0.0
    for _ in range(_MOST_ATTEMPTS):
        beam = starts(airspace, wanted, random, from_outside=False)
        homing = Homing(airspace.compass, beam, repeats, wanted, legs)
        search = Search(airspace, beam, wanted, math.exp(-repeats.depth / steps), random, homing)
        _fly(search, legs)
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
                levels=round(levels, 9),
                blank_share=float(way.blanks.mean()),
                laps=laps,
                twist=float(repeats.twists[number]),
            )
            if path.least_room >= _LEAST_ROOM_OF_A_LAP:
                return path
    return None


def _fly(search: Search, legs: int) -> None:
    advance = progress.task("finding a way", legs)
    for _ in range(legs):
        search.add_leg()
        advance(1)


def _smoothed(waypoints: list[Waypoint]) -> list[Waypoint]:
    """The gaze and what places the lamp, which may change a little without meeting a wall."""
    from scipy.ndimage import gaussian_filter1d

    def blurred(values: list[float] | list[Array], steps: float) -> Array:
        return np.asarray(gaussian_filter1d(np.array(values), steps, axis=0, mode="nearest"))

    gazes = blurred([each.gaze for each in waypoints], 1.5)
    rooms = blurred([min(each.room, _LARGEST_LAMP_ROOM) for each in waypoints], 2)
    depths = blurred([each.typical_depth for each in waypoints], 3)
    return [
        replace(waypoint, gaze=unit(gaze), room=room, typical_depth=depth)
        for waypoint, gaze, room, depth in zip(waypoints, gazes, rooms, depths)
    ]
