"""A beam search for a flight's way, leg by leg. All weights here are tuned by eye."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....model.grouping import distinct_rows
from ....model.numbers import Array
from ....tracers.rays import Tracer
from ....zoom.navigator import Location, Navigator
from ....zoom.view import View
from ...director.judgement import Verdict, judge, novelty, remember
from ...director.probes import DetailTracer, Frustum, level_axes, probing_tracer
from .path import HORIZON, TARGET_DISTANCE, Waypoint, surroundings
from .steering import STRIDE, Fliers, directions
from .tunnels import closeness_of_walls, dead_ends, find_gates, pull_of_gates

LEG_STEPS = 3  # from one probe frame to the next
BEAM_WIDTH = 120

_BRANCHES = 8  # of each candidate: one that holds its turn, and others that swerve at random
_MOST_PROBED = 560  # of them all

# In radians for each step
_LARGEST_TURN = 0.135
_SWERVE = 0.045  # the usual change of the turn over one leg, in yaw and in pitch
_KEPT_TURN = 0.75  # the share of a turn that goes on through the next leg

_GLANCE_PER_CENTROID = np.array([-2.6, 2.6])  # a yaw goes to the left
_KEPT_GLANCE = 0.7
_LARGEST_GLANCE = 0.75

# In wanted rooms
_SPREAD = 18  # deep in the set, no candidate may be farther from the best
_LARGEST_DETAIL = 6  # the trunk of a larger piece is no sight, and no tunnel's wall
_HELD_RADIUS = HORIZON + TARGET_DISTANCE + _SPREAD

# The costs of one step, in units of merit. Those of room weigh the squared logarithm of its ratio
# to the wanted room, beyond these.
_FITTING_LOGS = (-0.3, 0.4)
_GRAZING_LOG = -0.8
_NARROW_COST = 1.5
_WIDE_COST = 1.0
_GRAZING_COST = 20

# The costs of one leg, for the squares of angles
_TURN_COST = 18
_SWERVE_COST = 40
_PITCH_COST = 0.5

_TUNNEL_MERIT = 4

# These stand for all the legs that are to come, and so are not added up.
_GATE_MERIT = 70
_DEAD_END_COST = 35

# Of candidates in one cell of position and course, only the cheapest stays in the beam.
_CELLS_PER_ROOM = 1.6
_CELLS_PER_RADIAN = 5

# Turning into a hole pays off late, so no one way of some legs ago may take over the beam.
_FAMILY_LEGS = 4
_LARGEST_FAMILY = BEAM_WIDTH // 6

_TIDY_LEGS = 16  # so often, the ways that have died out are forgotten


class Beam(NamedTuple):
    """The candidates at the end of a leg, one to a row, the most promising first."""

    parents: Array  # the row that each came from, in the beam before
    ancestors: Array  # (n, _FAMILY_LEGS): the same for earlier beams, the earliest first
    starts: Array  # the row in the first beam
    costs: Array  # of all legs so far
    verdict: Verdict  # on the last picture
    remembered: Array  # the pictures before it
    steps: tuple[Fliers, ...]  # after each step of the leg

    @classmethod
    def setting_out(cls, fliers: Fliers, verdict: Verdict, costs: Array) -> Beam:
        rows = np.arange(len(costs))
        ancestors = np.repeat(rows[:, None], _FAMILY_LEGS, axis=1)
        return cls(rows, ancestors, rows, costs, verdict, verdict.shapes, (fliers,))

    @property
    def fliers(self) -> Fliers:
        return self.steps[-1]

    def rows(self, index: Array) -> Beam:
        return Beam(
            parents=self.parents[index],
            ancestors=self.ancestors[index],
            starts=self.starts[index],
            costs=self.costs[index],
            verdict=self.verdict.rows(index),
            remembered=self.remembered[index],
            steps=tuple(fliers.rows(index) for fliers in self.steps),
        )


Guide = Callable[[Beam, int], Array]
"""Further costs by which a beam is ranked, after so many legs. They do not add up."""


class _Leg(NamedTuple):
    beam: Beam
    location: Location  # whose view has its lengths
    wanted_rooms: Array  # after each step


class Way(NamedTuple):
    waypoints: list[Waypoint]  # the start, and one after each step
    fills: Array  # of the picture after each leg, as are the next
    blanks: Array
    cost: float  # the mean of its legs


@dataclass(frozen=True, eq=False)
class Airspace:
    """Where a flight takes place, and with what camera."""

    whole: View
    navigator: Navigator
    compass: Array
    frustum: Frustum

    @property
    def up(self) -> Array:
        return np.asarray(self.compass[2])


class Search:
    """From starts in the whole set's view. The wanted room shrinks by `narrowing` in each step.

    With a guide it stays in that view, and so cannot go deep.
    """

    def __init__(
        self,
        airspace: Airspace,
        starts: Beam,
        wanted_room: float,
        narrowing: float,
        random: np.random.Generator,
        guide: Guide | None = None,
    ) -> None:
        self.guide = guide
        self.airspace = airspace
        self.narrowing = narrowing
        self.random = random
        self.legs = [_Leg(starts, airspace.navigator.at(()), np.array([wanted_room]))]

    @property
    def beam(self) -> Beam:
        return self.legs[-1].beam

    def add_leg(self) -> None:
        beam, location, wanted = self._settled()
        center = beam.fliers.positions[0]
        radius = np.abs(beam.fliers.positions - center).max() + HORIZON * wanted
        view = surroundings(self.airspace.whole, location, center, radius)
        wanted_rooms = wanted * self.narrowing ** np.arange(1, LEG_STEPS + 1)

        tracer = probing_tracer(view)
        of_detail = tracer
        if view.graph.trunks is not None and view.order is None:
            of_detail = DetailTracer(tracer, _LARGEST_DETAIL * wanted)
        gates = find_gates(
            tracer,
            of_detail,
            beam.fliers.positions,
            self._headings(beam),
            wanted,
            (1 - self.narrowing) / STRIDE,
            self.random,
        )
        branches = self._branched(beam, view, wanted_rooms)
        positions = branches.fliers.positions
        pulls = pull_of_gates(tracer, gates, positions, self._headings(branches), wanted_rooms[-1])
        prospects = _DEAD_END_COST * dead_ends(tracer, positions, self._headings(branches), wanted)
        prospects -= _GATE_MERIT * pulls
        if self.guide is not None:
            prospects += self.guide(branches, len(self.legs))
        probed = _distinct(branches, np.argsort(branches.costs + prospects), wanted)[:_MOST_PROBED]
        judged = self._judged(branches.rows(probed), of_detail, wanted_rooms[-1])
        survivors = _survivors(judged, np.argsort(judged.costs + prospects[probed]))
        self.legs.append(_Leg(judged.rows(survivors), location, wanted_rooms))
        if len(self.legs) % _TIDY_LEGS == 0:
            self._forget_dead_ways()

    def _forget_dead_ways(self) -> None:
        """Drop the rows of recent beams that no candidate comes from, so memory stays small."""
        for later in range(len(self.legs) - 1, max(len(self.legs) - 3 * _TIDY_LEGS, 1), -1):
            leg = self.legs[later]
            earlier = self.legs[later - 1]
            kept, parents = np.unique(leg.beam.parents, return_inverse=True)
            self.legs[later] = leg._replace(beam=leg.beam._replace(parents=parents))
            self.legs[later - 1] = earlier._replace(beam=earlier.beam.rows(kept))

    def _headings(self, beam: Beam) -> Array:
        """Where each will head after one more leg, if it holds its turn."""
        fliers = beam.fliers
        return directions(fliers.courses + LEG_STEPS / 2 * fliers.turns, self.airspace.compass)

    def way(self, row: int) -> Way:
        """Of a candidate in the last beam."""
        cost = float(self.beam.costs[row]) / (len(self.legs) - 1)
        backward = []
        for leg in reversed(self.legs):
            backward.append(leg._replace(beam=leg.beam.rows(np.array([row]))))
            row = leg.beam.parents[row]
        legs = backward[::-1]
        waypoints = [
            Waypoint(
                location=location,
                position=flier.positions[0],
                stride=flier.strides[0],
                gaze=directions(flier.gazes, self.airspace.compass)[0],
                wanted_room=wanted,
                room=flier.rooms[0] / wanted,
                typical_depth=TARGET_DISTANCE * beam.verdict.typical_depths[0],
            )
            for beam, location, wanted_rooms in legs
            for flier, wanted in zip(beam.steps, wanted_rooms)
        ]
        fills = np.concatenate([leg.beam.verdict.fills for leg in legs])
        blanks = np.concatenate([leg.beam.verdict.blanks for leg in legs])
        return Way(waypoints, fills, blanks, cost)

    def _settled(self) -> tuple[Beam, Location, float]:
        """The last beam and its wanted room, in the deepest view that holds all that they see."""
        beam, location, wanted_rooms = self.legs[-1]
        beam = beam._replace(parents=np.arange(len(beam.costs)))
        wanted = float(wanted_rooms[-1])
        if self.airspace.whole.order is not None or self.guide is not None:
            return beam, location, wanted
        fliers = beam.fliers
        location, best, magnification = self.airspace.navigator.settle(
            location.word, fliers.positions[0], _HELD_RADIUS * wanted
        )
        offsets = fliers.positions - fliers.positions[0]
        moved = fliers._replace(
            positions=best + magnification * offsets, rooms=magnification * fliers.rooms
        )
        is_held = (np.abs(offsets).max(axis=1) <= _SPREAD * wanted) | (not location.word)
        return beam._replace(steps=(moved,)).rows(is_held), location, magnification * wanted

    def _branched(self, beam: Beam, view: View, wanted_rooms: Array) -> Beam:
        """Every candidate, one leg further in several ways."""
        beam = beam.rows(np.repeat(np.arange(len(beam.costs)), _BRANCHES))
        fliers = beam.fliers
        first_turns = fliers.turns
        swerves = _SWERVE * self.random.normal(size=first_turns.shape)
        swerves[::_BRANCHES] = 0
        last_turns = _bounded(_KEPT_TURN * first_turns + swerves, _LARGEST_TURN)
        pulls = _GLANCE_PER_CENTROID * beam.verdict.centroids
        glances = _bounded(_KEPT_GLANCE * fliers.glances + pulls, _LARGEST_GLANCE)

        costs = beam.costs + _TURN_COST * np.sum(last_turns**2, axis=1)
        costs += _SWERVE_COST * np.sum((last_turns - first_turns) ** 2, axis=1)
        steps = []
        for number, wanted in enumerate(wanted_rooms, 1):
            turns = first_turns + (last_turns - first_turns) * number / LEG_STEPS
            fliers = fliers.stepped(view, self.airspace.compass, turns, glances, wanted)
            costs += _cost_of_room(fliers.rooms / wanted)
            steps.append(fliers)
        costs += _PITCH_COST * fliers.courses[:, 1] ** 2
        ancestors = np.column_stack([beam.ancestors[:, 1:], beam.parents])
        return beam._replace(ancestors=ancestors, costs=costs, steps=tuple(steps))

    def _judged(self, beam: Beam, tracer: Tracer, wanted: float) -> Beam:
        airspace = self.airspace
        axes = level_axes(directions(beam.fliers.gazes, airspace.compass), airspace.up)
        positions = beam.fliers.positions
        verdict = judge(
            airspace.frustum.probe(tracer, positions, axes, TARGET_DISTANCE * wanted).depths
        )
        merits = verdict.merits + novelty(verdict.shapes, beam.remembered)
        merits += _TUNNEL_MERIT * closeness_of_walls(tracer, positions, axes, wanted)
        return beam._replace(
            costs=beam.costs - merits,
            verdict=verdict,
            remembered=remember(verdict.shapes, beam.remembered),
        )


def _bounded(vectors: Array, longest: float) -> Array:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors * longest / np.maximum(lengths, longest))


def _cost_of_room(rooms: Array) -> Array:
    """They are in wanted rooms."""
    logs = np.log(rooms + 1e-9)  # finite for no room too
    costs = _NARROW_COST * np.minimum(logs - _FITTING_LOGS[0], 0) ** 2
    costs += _WIDE_COST * np.maximum(logs - _FITTING_LOGS[1], 0) ** 2
    return np.asarray(costs + _GRAZING_COST * np.minimum(logs - _GRAZING_LOG, 0) ** 2)


def _distinct(beam: Beam, ranked: Array, wanted: float) -> Array:
    """The ranked rows, without those that are much like a better one."""
    fliers = beam.fliers
    offsets = (fliers.positions - fliers.positions[0]) / wanted
    foreseen = fliers.courses + LEG_STEPS * fliers.turns
    cells = np.round(np.hstack([offsets * _CELLS_PER_ROOM, foreseen * _CELLS_PER_RADIAN]))
    first_in_cell, _ = distinct_rows(cells[ranked])
    return np.asarray(ranked[np.sort(first_in_cell)])


def _survivors(beam: Beam, ranked: Array) -> Array:
    """The best of the ranked rows, with few of any one family while there are others."""
    families = beam.ancestors[ranked, 0]
    better_kin = np.tril(families[:, None] == families, -1).sum(axis=1)
    return np.asarray(ranked[np.argsort(better_kin // _LARGEST_FAMILY, kind="stable")][:BEAM_WIDTH])
