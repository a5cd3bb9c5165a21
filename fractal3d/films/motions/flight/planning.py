"""Finding a flight's path, with a receding horizon: search far ahead, and keep the first steps."""

from __future__ import annotations

import math

import numpy as np

from .... import limits, progress
from ....errors import FractalError
from ....model.numbers import Array
from ....pictures.lens import unit
from ....zoom.navigator import Navigator
from ....zoom.view import View
from .entrance import entrance
from .path import HORIZON, SPLINE_NODES, FlightPath, FlightPlan, Waypoint, surroundings
from .search import Search, Step

_STEPS_PER_SECOND = 7.0
_FEWEST_STEPS = 4
_KEPT_STEPS = 6  # of each search
_RIGHTING = 0.12  # how strongly each step pulls the camera upright

_USUAL_RATE = 0.28  # how much the logarithm of the wanted room falls in a second
_FASTEST_NARROWING = 0.85  # of the wanted room, in one step
_LEVEL_RATIOS = (0.05, 0.8)  # a level is the maps' median ratio, within these

# In wanted rooms
_SEARCHED_RADIUS = 30
_HELD_RADIUS = 1.5 * HORIZON  # a waypoint's view holds this much around it
_LEAST_ROOM = 0.05


def plan_flight(name: str, whole: View, up: Array, plan: FlightPlan) -> FlightPath:
    navigator = Navigator(whole.graph)
    steps = max(_FEWEST_STEPS, math.ceil(_STEPS_PER_SECOND * plan.seconds))
    limits.DIVE._replace(unit="waypoints").check(steps, "the flight", "Give fewer --seconds.")
    log_ratio = math.log(np.clip(np.median(whole.graph.ratios), *_LEVEL_RATIOS))
    levels = _USUAL_RATE * plan.seconds / -log_ratio if plan.levels is None else plan.levels
    narrowing = math.exp(levels * log_ratio / steps)
    if narrowing < _FASTEST_NARROWING:
        seconds = levels * log_ratio / math.log(_FASTEST_NARROWING) / _STEPS_PER_SECOND
        raise FractalError(f"{levels:g} levels need at least {seconds:.0f} seconds.")

    random = np.random.default_rng(plan.seed)
    waypoints = [entrance(name, whole, navigator.at(()), up, random)]
    advance = progress.task("finding a way", steps + SPLINE_NODES)
    while len(waypoints) < steps + SPLINE_NODES:
        last = waypoints[-1]
        radius = _SEARCHED_RADIUS * last.wanted_room
        view = surroundings(whole, last.location, last.position, radius)
        kept = Search(view, last, narrowing, random).best_steps()[:_KEPT_STEPS]
        waypoints += _follow(last, kept, up, navigator if whole.order is None else None)
        advance(_KEPT_STEPS)

    path = FlightPath(whole, waypoints, steps, levels)
    if path.least_room < _LEAST_ROOM:
        raise FractalError("this flight runs out of room. Try another --seed, or fewer --levels.")
    return path


def _follow(
    start: Waypoint, steps: list[Step], upright: Array, navigator: Navigator | None
) -> list[Waypoint]:
    """The waypoint after each step. A navigator moves each into the deepest view that holds it."""
    waypoints = []
    last = start
    scale = 1.0  # from the view of `start` to that of `last`
    for step in steps:
        location = last.location
        position = last.position + step.stride * scale
        if navigator is not None:
            radius = _HELD_RADIUS * step.wanted_room * scale
            location, position, magnification = navigator.settle(location.word, position, radius)
            scale *= magnification
        up = last.up + _RIGHTING * upright
        last = Waypoint(
            location=location,
            position=position,
            heading=step.heading,
            turn=step.turn,
            up=unit(up - step.heading * (up @ step.heading)),
            wanted_room=step.wanted_room * scale,
            room=step.room * scale,
            stride=step.stride * scale,
        )
        waypoints.append(last)
    return waypoints
