"""A beam search for a flight's next steps. All weights here are tuned by eye."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.numbers import Array, distinct_rows
from ....tracers.choice import tracer_for
from ....tracers.probing import cast, clearance
from ....zoom.view import View
from .path import HORIZON, Waypoint

_BEAM_WIDTH = 70
_BRANCHES = 7  # of each candidate: one that holds its course, and others that swerve at random
_LOOKAHEAD = 22  # steps

_STRIDE = 0.4  # of the room
_LARGEST_TURN = 0.2  # radians in one step
_SWERVE = 0.085  # radians: the usual change of the turn in one step
_SWERVE_PER_DEVIATION = 1.7  # about the length of a vector of three standard normal numbers
_KEPT_TURN = 0.85  # the share of a turn that goes on in the next step

_ROOM_PARTS = 30  # of the wanted room: less than one of them is no room

# In wanted rooms
_LARGEST_MEASURED_ROOM = 8
_LARGEST_USED_ROOM = 1.5  # which bounds the speed
_WALL_DISTANCE = 9  # a wall that is farther away does not enclose
_AROUND = affine.sphere_directions(3, 12)

# The costs of one step. Those of room weigh the squared logarithm of its ratio to the wanted room.
_NARROW_COST = 4
_WIDE_COST = 2
_GRAZING_COST = 60  # no goal is worth grazing a wall
_GRAZING_LOG = -0.6  # the logarithm below which that begins
_OPENNESS_COST = 4  # of the share of directions with no wall
_ENOUGH_ENCLOSURE = 0.8
_EMPTY_VIEW_COST = 0.8  # for nothing ahead
_WALL_AHEAD_COST = 1.2  # for a wall right ahead; it falls with the square of the distance
_FAR_AHEAD = 8  # from here on it falls no further
_TURN_COST = 6  # of its square
_SWERVE_COST = 14  # of its square
_GOAL_COST = 0.55  # of the distance to the goal
_STEPS_TOWARD_GOAL = 16

# Of candidates in one cell of position and heading, only the cheapest stays in the beam.
_CELLS_PER_ROOM = 2.5
_CELLS_PER_HEADING = 3

# Goals are tried at random. Lengths are in wanted rooms.
_TRIED_GOALS = 2500
_GOAL_BIAS = 1.1  # of their directions toward the heading, in standard deviations
_FARTHEST_GOAL = 16
_GOAL_SHARES = (0.3, 0.97)  # of the free way in a direction
_STEPS_TO_GOAL = 12  # a guess, for the room that will be wanted there
_GOAL_ROOM_PARTS = 10
_LARGEST_GOAL_ROOM = 4

# The merits of a goal
_ENCLOSURE_MERIT = 4
_MISFIT_COST = 1.2  # of the squared logarithm of its room's ratio to the wanted one
_AHEAD_MERIT = 0.5  # of the cosine of its angle with the heading
_DISTANCE_PER_MERIT = 5
_ENOUGH_DISTANCE = 7


class Step(NamedTuple):
    """Lengths are in the view that the search started in."""

    stride: Array
    heading: Array
    turn: Array
    room: float
    wanted_room: float


class _Beam(NamedTuple):
    """The candidates after some number of steps, one to a row."""

    parents: Array  # the row that each came from, in the beam before
    positions: Array
    strides: Array
    headings: Array
    turns: Array
    rooms: Array
    costs: Array  # of all steps so far

    def rows(self, index: Array) -> _Beam:
        return _Beam._make(column[index] for column in self)


class Search:
    """From one waypoint. The wanted room shrinks by the factor `narrowing` in each step."""

    def __init__(
        self, view: View, start: Waypoint, narrowing: float, random: np.random.Generator
    ) -> None:
        self.view = view
        self.tracer = tracer_for(view)
        self.start = start
        self.narrowing = narrowing
        self.random = random

    def best_steps(self) -> list[Step]:
        start = self.start
        goal = self._goal()
        beam = _Beam(
            parents=np.zeros(1, int),
            positions=start.position[None],
            strides=start.stride[None],
            headings=start.heading[None],
            turns=start.turn[None],
            rooms=np.array([start.room]),
            costs=np.zeros(1),
        )
        wanted = start.wanted_room
        history = []
        for step in range(_LOOKAHEAD):
            wanted *= self.narrowing
            branches = self._branched(beam, wanted, goal if step < _STEPS_TOWARD_GOAL else None)
            beam = self._pruned(branches, wanted)
            history.append((beam, wanted))

        backward = []
        row = 0  # the cheapest
        for beam, wanted in reversed(history):
            backward.append(
                Step(
                    beam.strides[row], beam.headings[row], beam.turns[row], beam.rooms[row], wanted
                )
            )
            row = beam.parents[row]
        return backward[::-1]

    def _goal(self) -> Array:
        """The most enclosed point in sight that has about as much room as will be wanted there.

        Without one the search would skim along a wall, since turning into a hole pays off late.
        """
        start = self.start
        directions = self.random.normal(size=(_TRIED_GOALS, 3)) + _GOAL_BIAS * start.heading
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        farthest = _FARTHEST_GOAL * start.wanted_room
        free, _ = cast(self.tracer, start.position, directions, farthest, start.wanted_room / 2)
        distances = np.minimum(free, farthest) * self.random.uniform(*_GOAL_SHARES, _TRIED_GOALS)
        points = start.position + distances[:, None] * directions

        wanted = start.wanted_room * self.narrowing**_STEPS_TO_GOAL
        rooms = clearance(self.view, points, wanted / _GOAL_ROOM_PARTS, _LARGEST_GOAL_ROOM * wanted)
        misfits = np.log(rooms / wanted + 0.01) ** 2  # finite for no room too
        merits = _ENCLOSURE_MERIT * self._enclosure(points, wanted) - _MISFIT_COST * misfits
        merits += _AHEAD_MERIT * directions @ start.heading
        merits += np.minimum(distances / start.wanted_room, _ENOUGH_DISTANCE) / _DISTANCE_PER_MERIT
        return np.asarray(points[merits.argmax()])

    def _enclosure(self, points: Array, wanted: float) -> Array:
        """For each point, the share of directions that have a wall near by."""
        free, _ = cast(self.tracer, points[:, None], _AROUND, _WALL_DISTANCE * wanted, wanted)
        return np.asarray(np.isfinite(free).mean(axis=1))

    def _branched(self, beam: _Beam, wanted: float, goal: Array | None) -> _Beam:
        """Every candidate, one step further in several ways."""
        parents = np.repeat(np.arange(len(beam.costs)), _BRANCHES)
        before = beam.rows(parents)
        swerves = self.random.normal(size=(len(parents), 3)) * _SWERVE / _SWERVE_PER_DEVIATION
        swerves[::_BRANCHES] = 0
        turns, headings = _steered(before, swerves)
        strides = _STRIDE * before.rooms[:, None] * headings
        positions = before.positions + strides
        rooms = clearance(
            self.view, positions, wanted / _ROOM_PARTS, _LARGEST_MEASURED_ROOM * wanted
        )
        rooms = np.maximum(rooms, (1 - _STRIDE) * before.rooms)  # a step uses no more of it

        log_rooms = np.log(rooms / wanted)
        costs = before.costs + np.where(log_rooms < 0, _NARROW_COST, _WIDE_COST) * log_rooms**2
        costs += _GRAZING_COST * np.minimum(log_rooms - _GRAZING_LOG, 0) ** 2
        enclosure = np.minimum(self._enclosure(positions, wanted), _ENOUGH_ENCLOSURE)
        costs += _OPENNESS_COST * (1 - enclosure)
        costs += self._cost_of_what_is_ahead(positions, headings, wanted)
        steering = _TURN_COST * np.sum(turns**2, axis=1) + _SWERVE_COST * np.sum(swerves**2, axis=1)
        if goal is not None:
            distances = np.linalg.norm(positions - goal, axis=1)
            steering += _GOAL_COST * distances / self.start.wanted_room
        costs += steering

        used_rooms = np.minimum(rooms, _LARGEST_USED_ROOM * wanted)
        return _Beam(parents, positions, strides, headings, turns, used_rooms, costs)

    def _cost_of_what_is_ahead(self, positions: Array, headings: Array, wanted: float) -> Array:
        free, _ = cast(self.tracer, positions, headings, HORIZON * wanted, wanted / 2)
        distances = np.minimum(free / wanted, _FAR_AHEAD)
        return np.asarray(_EMPTY_VIEW_COST * np.isinf(free) + _WALL_AHEAD_COST / (1 + distances**2))

    def _pruned(self, beam: _Beam, wanted: float) -> _Beam:
        """The cheapest candidates that differ from one another, in the order of their costs."""
        ranked = np.argsort(beam.costs)
        offsets = (beam.positions - self.start.position) / wanted
        cells = np.round(np.hstack([offsets * _CELLS_PER_ROOM, beam.headings * _CELLS_PER_HEADING]))
        first_in_cell, _ = distinct_rows(cells[ranked])
        return beam.rows(ranked[np.sort(first_in_cell)[:_BEAM_WIDTH]])


def _steered(beam: _Beam, swerves: Array) -> tuple[Array, Array]:
    """The next turns, which are bounded and square to the headings, and the headings after them."""
    turns = _KEPT_TURN * beam.turns + swerves
    turns -= beam.headings * np.sum(turns * beam.headings, axis=1, keepdims=True)
    angles = np.linalg.norm(turns, axis=1, keepdims=True) + 1e-12  # never 0
    turns *= np.minimum(1, _LARGEST_TURN / angles)
    headings = beam.headings + turns
    return turns, headings / np.linalg.norm(headings, axis=1, keepdims=True)
