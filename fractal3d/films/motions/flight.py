"""A flight through the holes.

Each step is a fixed share of the free space around the camera, so it cannot reach the solid, and
equal times for the steps give a speed in proportion to that space. A beam search over gentle turns
picks the steps that stay enclosed, in tunnels of the wanted width.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ... import limits, progress
from ...errors import FractalError
from ...geometry.graphs import ViewScenery
from ...model import affine, polytope
from ...model.numbers import Array, distinct_rows
from ...pictures.closeup import close_up
from ...pictures.lens import Lens, unit
from ...pictures.trace.shot import SolidShot
from ...tracers.choice import tracer_for
from ...tracers.probing import cast, clearance
from ...tracers.rays import Tracer
from ...zoom.navigator import Location, Navigator
from ...zoom.view import View
from .curves import spline_weights
from .motion import Motion, WeightedShot

_STRIDE = 0.4  # of the clearance
_STEPS_PER_SECOND = 7.0
_TURN, _SWERVE = 0.2, 0.085  # radians: the most in one step, and the most by which that changes
_BEAM, _LOOKAHEAD, _COMMITTED = 70, 22, 6
_HORIZON = 36.0  # in wanted clearances
_AROUND = affine.sphere_directions(3, 12)


@dataclass(frozen=True, eq=False)
class Waypoint:
    """Lengths are in the spot's view, or with no spot in the whole set's."""

    spot: Location
    position: Array
    heading: Array
    turn: Array  # the change of heading in the last step
    up: Array
    wanted: float
    room: float
    stride: Array  # from the waypoint before


class FlightPlan(NamedTuple):
    levels: float | None  # how far it descends; None for as far as suits its length
    seed: int
    seconds: float
    fov: float


class Flight(Motion):
    def __init__(self, name: str, whole: View, base: SolidShot, options: FlightPlan) -> None:
        self.whole = whole
        seconds = options.seconds
        look = base.look
        # Little sun comes in, so the sky and the camera's own lamp do more.
        self.base = replace(base, look=replace(look, fill=look.fill + 0.2))
        self.fov = options.fov
        self.navigator = Navigator(whole.graph)
        steps = max(4, math.ceil(_STEPS_PER_SECOND * seconds))
        limits.DIVE._replace(unit="waypoints").check(steps, "the flight", "Give fewer --seconds.")
        level = math.log(np.clip(np.median(whole.graph.ratios), 0.05, 0.8))
        self.levels = 0.28 * seconds / -level if options.levels is None else options.levels
        self.narrowing = math.exp(self.levels * level / steps)
        if self.narrowing < 0.85:
            raise FractalError(
                f"{self.levels:g} levels need at least "
                f"{self.levels * level / math.log(0.85) / _STEPS_PER_SECOND:.0f} seconds."
            )
        self.random = np.random.default_rng(options.seed)
        self.waypoints = [self._entrance(name)]
        advance = progress.task("finding a way", steps + 4)
        while len(self.waypoints) < steps + 4:
            self.waypoints += self._search(self.waypoints[-1])
            advance(_COMMITTED)
        self.steps = steps
        self.clearance = min(self._checked(moment) for moment in np.linspace(0, 1, 3 * steps))
        """The least room around the camera, as a share of the width that it was looking for."""

    def _view(self, point: Waypoint, radius: float) -> View:
        return (
            self.whole
            if self.whole.order is not None
            else point.spot.around(point.position, radius)
        )

    def _entrance(self, name: str) -> Waypoint:
        """In front of the widest enclosed hollow, heading into it."""
        view, size = self.whole, self.whole.size
        walls = polytope.planes(view.outline)
        points = self.random.uniform(view.extent[0], view.extent[1], (3000, 3))
        depths = -(points @ walls[:, :3].T + walls[:, 3]).max(axis=1)
        rooms = np.minimum(clearance(view, points, size / 500, size), depths)
        if rooms.max() < size / 120:
            raise FractalError(
                f"{name} has no room to fly in: no hollow is a sixtieth of its size across. Try "
                "--motion zoom."
            )
        best = int((rooms * self.random.uniform(0.8, 1, len(rooms))).argmax())
        ways = affine.sphere_directions(3, 300)
        lanes = points[best] + ways[:, None] * np.linspace(0.1, 1, 10)[:, None] * 0.8 * size
        widths = (
            clearance(view, lanes.reshape(-1, 3), size / 500, rooms[best])
            .reshape(-1, 10)
            .min(axis=1)
        )
        way = ways[
            (
                widths
                * self.random.uniform(0.85, 1, len(ways))
                * (1.2 - np.abs(ways @ self.base.up))
            ).argmax()
        ]
        start = points[best] + way * min(depths[best] + 0.3 * size, 0.8 * size) * bool(
            widths.max() > 0.3 * rooms[best]
        )
        room = float(clearance(view, start[None], size / 500, size)[0])
        wanted = 0.5 * float(rooms[best])
        return Waypoint(
            self.navigator.at(()),
            start,
            -way,
            0 * way,
            self.base.up,
            wanted,
            min(room, 2 * wanted),
            0 * way,
        )

    def _goal(self, start: Waypoint, view: View, tracer: Tracer) -> Array:
        """The most enclosed place in sight that is about as wide as will be wanted there.

        Without one the search would skim along a wall, since turning into a hole pays off late.
        """
        ways = self.random.normal(size=(2500, 3)) + 1.1 * start.heading
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        free = cast(tracer, start.position, ways, 16 * start.wanted, start.wanted / 2)[0]
        lengths = np.minimum(free, 16 * start.wanted) * self.random.uniform(0.3, 0.97, len(ways))
        places, wanted = start.position + lengths[:, None] * ways, start.wanted * self.narrowing**12
        rooms = clearance(view, places, wanted / 10, 4 * wanted) / wanted
        walls = np.isfinite(cast(tracer, places[:, None], _AROUND, 9 * wanted, wanted)[0]).mean(1)
        merit = 4 * walls - 1.2 * np.log(rooms + 0.01) ** 2 + 0.5 * ways @ start.heading
        return np.asarray(places[(merit + np.minimum(lengths / start.wanted, 7) / 5).argmax()])

    def _search(self, start: Waypoint) -> list[Waypoint]:
        view = self._view(start, 30 * start.wanted)
        tracer = tracer_for(view)
        places, headings, turns = start.position[None], start.heading[None], start.turn[None]
        rooms, costs, wanted, history = np.array([start.room]), np.zeros(1), start.wanted, []
        goal = self._goal(start, view, tracer)
        for step in range(_LOOKAHEAD):
            wanted *= self.narrowing
            parents = np.repeat(np.arange(len(places)), 7)
            swerves = self.random.normal(size=(len(parents), 3)) * _SWERVE / 1.7
            swerves[::7] = 0
            turns = 0.85 * turns[parents] + swerves
            turns -= headings[parents] * np.sum(turns * headings[parents], axis=1, keepdims=True)
            turns *= np.minimum(1, _TURN / (np.linalg.norm(turns, axis=1, keepdims=True) + 1e-12))
            headings = headings[parents] + turns
            headings /= np.linalg.norm(headings, axis=1, keepdims=True)
            strides = _STRIDE * rooms[parents, None] * headings
            places = places[parents] + strides
            found = clearance(view, places, wanted / 30, 8 * wanted)
            found = np.maximum(found, (1 - _STRIDE) * rooms[parents])  # a step uses no more of it
            rooms = np.minimum(found, 1.5 * wanted)
            seen = cast(tracer, places[:, None], _AROUND, 9 * wanted, wanted)[0]
            ahead = cast(tracer, places, headings, _HORIZON * wanted, wanted / 2)[0] / wanted
            tight = np.log(found / wanted)
            costs = costs[parents] + np.where(tight < 0, 4, 2) * tight**2
            costs += 60 * np.minimum(tight + 0.6, 0) ** 2  # no goal is worth grazing a wall
            costs += 4 * (1 - np.minimum(np.isfinite(seen).mean(axis=1), 0.8))
            costs += 0.8 * np.isinf(ahead) + 1.2 / (1 + np.minimum(ahead, 8) ** 2)
            costs += (
                6 * np.sum(turns**2, axis=1)
                + 14 * np.sum(swerves**2, axis=1)
                + 0.55 * np.linalg.norm(places - goal, axis=1) / start.wanted * (step < 16)
            )
            ranked = np.argsort(costs)
            cells = np.round(np.hstack([(places - start.position) / wanted * 2.5, headings * 3]))
            kept = ranked[np.sort(distinct_rows(cells[ranked])[0])[:_BEAM]]
            places, headings, turns, rooms, costs = (
                a[kept] for a in (places, headings, turns, rooms, costs)
            )
            history.append((parents[kept], strides[kept], headings, turns, rooms, wanted))

        steps, index = [], 0
        for parents, strides, headings, turns, rooms, wanted in reversed(history):
            steps.append((strides[index], headings[index], turns[index], rooms[index], wanted))
            index = parents[index]
        point, scale, waypoints = start, 1.0, []
        for stride, heading, turn, room, wanted in steps[::-1][:_COMMITTED]:
            spot, position = point.spot, point.position + stride * scale
            if self.whole.order is None:
                spot, position, factor = self.navigator.settle(
                    spot.word, position, 1.5 * _HORIZON * wanted * scale
                )
                scale *= factor
            up = point.up + 0.12 * self.base.up  # the camera rights itself, slowly
            up = unit(up - heading * (up @ heading))
            point = Waypoint(
                spot, position, heading, turn, up, wanted * scale, room * scale, stride * scale
            )
            waypoints.append(point)
        return waypoints

    def at(self, moment: float) -> list[WeightedShot]:
        whole, fraction = divmod(min(max(moment, 0.0), 1.0) * self.steps, 1)
        points, weights = self.waypoints[int(whole) : int(whole) + 4], spline_weights(fraction)
        here = points[1]
        scales = np.array([math.exp(point.spot.log_unit - here.spot.log_unit) for point in points])
        offsets = np.cumsum([point.stride for point in points] * scales[:, None], axis=0)
        position = here.position + weights @ (offsets - offsets[1])
        wanted = math.exp(weights @ np.log([point.wanted for point in points] * scales))
        heading, up = (
            weights @ [point.heading for point in points],
            weights @ [point.up for point in points],
        )
        lens = replace(
            Lens.aimed(position, position + 5 * wanted * unit(heading), up), fov=self.fov
        )
        shot = close_up(self.base, here.spot, lens, _HORIZON * wanted, 2.2 * wanted)
        return [
            WeightedShot(
                1.0,
                shot
                if self.whole.order is None
                else replace(shot, scenery=ViewScenery(self.whole)),
            )
        ]

    def _checked(self, moment: float) -> float:
        """The smooth path cuts the corners of the planned one, so it is measured again."""
        ((_, shot),) = self.at(moment)
        assert isinstance(shot, SolidShot) and isinstance(shot.scenery, ViewScenery)
        wanted = shot.lens.distance / 5
        room = (
            float(clearance(shot.scenery.view, shot.lens.position[None], wanted / 200, wanted)[0])
            / wanted
        )
        if room < 0.05:
            raise FractalError(
                "this flight runs out of room. Try another --seed, or fewer --levels."
            )
        return room
