"""From which side a camera follows a zoom into a solid: with the goal in sight, and a good view.

The choice depends on the word alone, so a word that is given back makes the same film.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .... import progress
from ....errors import FractalError
from ....model import affine
from ....model.numbers import Array
from ....pictures.lens import rotation_matrix, unit
from ....tracers.probing import cast, clearance
from ....tracers.rays import Tracer
from ...director.judgement import Verdict, judge, novelty, remember
from ...director.probes import SIGHT, Frustum, level_axes, probing_tracer
from .loops import Loop
from .nested_views import Ball
from .path import SIDE_SPACING, SOLID_REACH, Framing, Sides, ZoomPath

STEEPEST = 0.85  # the sine of a side's elevation

_DIRECTIONS = 500
_PROBED_SIDES = 110  # at each depth: the cheapest to get to

# A side is probed by nine rays toward the goal: its own, four beside it and four farther out.
_RAY_OFFSETS = 0.07 * np.array(
    [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [2, 2], [-2, 2], [2, -2], [-2, -2]]
)
_RAY_WEIGHTS = np.array([2.2, 0.6, 0.6, 0.6, 0.6, 0.1, 0.1, 0.1, 0.1])  # 5 in all

# In distances of the camera from the goal
_RAY_START = 1.25
_RAY_LENGTH = 1.1  # short of the goal, which lies on the set
_RAY_FOOTPRINT = 0.012
_AMPLE_ROOM = 0.06
_ROOM_STATIONS = np.array([0.87, 1, 1.15])  # the way from one depth's side to the next

# Costs are in units of the director's merit, and tuned by eye. Angles are in radians.
_LARGEST_TURN = 0.33  # from one side to the next
_SQUARED_TURN_COST = 12
_OPENING_COST = 12  # of the squared angle between the first side and that of a still
_GRAZING_COST = 8  # of no room at all
_WARINESS = 10
_HOPELESS = 4.5  # a mean blockage at which the camera is inside the solid

_LOOP_SAMPLES = 4  # depths in one period
_PROBED_LOOP_SIDES = 24  # the least blocked
_LOOP_BLOCKAGE_COST = 2


class RatedLoop(NamedTuple):
    merit: float
    loop: Loop
    sides: Sides


class Viewer(NamedTuple):
    """What a zoom's camera is like."""

    opening: Array  # the side from which a still shows the set
    up: Array
    frustum: Frustum
    haste: float = 1.0  # how much faster than usual it zooms, which makes each turn more sudden

    def candidates(self, count: int) -> Array:
        """Directions from the goal to a camera: the opening one first, and none near the poles."""
        sides = affine.sphere_directions(3, count)
        return np.vstack([self.opening, sides[np.abs(sides @ self.up) < STEEPEST]])

    def verdict(self, tracer: Tracer, framing: Framing, sides: Array, turn: Array) -> Verdict:
        """On the pictures from these sides, with a camera that is turned as a whole."""
        axes = level_axes(-sides, self.up) @ turn.T
        positions = framing.target - framing.span * axes[:, 2]
        return judge(self.frustum.probe(tracer, positions, axes, framing.span).depths)


def choose_sides(path: ZoomPath, viewer: Viewer, *, warily: bool = False) -> Sides:
    """Viterbi's algorithm finds a side for each depth: the best ones that turn slowly.

    Warily, it tries every side, and minds little but a clear way.
    """
    count = math.ceil((path.start - path.end) / SIDE_SPACING) + 2  # the spline looks ahead
    sides = viewer.candidates(_DIRECTIONS)
    angles = np.arccos(np.clip(sides @ sides.T, -1, 1))
    turns = angles if warily else viewer.haste * angles
    turning_costs = np.where(angles < _LARGEST_TURN, _SQUARED_TURN_COST * turns**2, np.inf)
    alive = np.arange(len(sides))
    costs = _OPENING_COST * angles[0] ** 2  # of the cheapest sequence that ends on each of them
    remembered = None
    history = []
    advance = progress.task("looking ahead", count)
    for depth in path.start - SIDE_SPACING * np.arange(count):
        arrivals = costs + turning_costs[:, alive]
        alive = np.argsort(arrivals.min(axis=1))[: None if warily else _PROBED_SIDES]
        framing = path.framing_at(depth)
        tracer = _tracer_around(framing.ball)
        blockages = blockage(tracer, framing.ball.goal, sides[alive], framing.span)
        verdict = viewer.verdict(tracer, framing, sides[alive], np.eye(3))
        costs = arrivals[alive].min(axis=1) - verdict.merits
        costs += (_WARINESS if warily else 1) * (blockages + _cost_of_room(framing, sides[alive]))
        predecessors = arrivals[alive].argmin(axis=1)
        remembered = verdict.shapes if remembered is None else remembered[predecessors]
        costs -= novelty(verdict.shapes, remembered)
        remembered = remember(verdict.shapes, remembered)
        seen = np.column_stack([sides[alive], blockages, verdict.fills, verdict.blanks])
        history.append((predecessors, seen))
        advance(1)

    backward = []
    row = costs.argmin()
    for predecessors, seen in reversed(history):
        backward.append(seen[row])
        row = predecessors[row]
    chosen = np.array(backward[::-1])
    blockages, fills, blanks = chosen[:, 3:].T
    if blockages.mean() > _HOPELESS:
        raise FractalError(
            "the word leads into the solid, where no camera can follow. Try another."
        )
    return Sides(_smoothed(chosen[:, :3]), fills, float(blanks.mean()))


def _cost_of_room(framing: Framing, sides: Array) -> Array:
    ample = _AMPLE_ROOM * framing.span
    points = framing.target + framing.span * _ROOM_STATIONS[:, None, None] * sides
    view = framing.ball.pieces(2 * framing.span)
    rooms = clearance(view, points.reshape(-1, 3), ample / 8, ample).reshape(-1, len(sides))
    return np.asarray(_GRAZING_COST * (1 - rooms.min(axis=0) / ample) ** 2)


def rate_loop(loop: Loop, viewer: Viewer) -> RatedLoop:
    """With the one side that is best through a period, while it turns with the loop."""
    sides = viewer.candidates(_DIRECTIONS // 2)
    shares = np.arange(_LOOP_SAMPLES) / _LOOP_SAMPLES
    turns = [rotation_matrix(share * loop.twist) for share in shares]
    depths = loop.start + shares * loop.period
    balls = [loop.views.ball(depth + math.log(SOLID_REACH)) for depth in depths]
    framings = [Framing(ball, ball.goal, ball.radius / SOLID_REACH) for ball in balls]
    samples = list(zip(map(_tracer_around, balls), framings, turns))
    blockages = [
        blockage(tracer, framing.target, sides @ turn.T, framing.span)
        for tracer, framing, turn in samples
    ]
    worst = np.max(blockages, axis=0)
    clearest = np.argsort(worst, kind="stable")[:_PROBED_LOOP_SIDES]
    verdicts = [
        viewer.verdict(tracer, framing, sides[clearest], turn) for tracer, framing, turn in samples
    ]
    merits = (
        np.mean([verdict.merits for verdict in verdicts], axis=0)
        - _LOOP_BLOCKAGE_COST * worst[clearest]
    )
    best = merits.argmax()
    fills = np.array([verdict.fills[best] for verdict in verdicts])
    blank = float(np.mean([verdict.blanks[best] for verdict in verdicts]))
    return RatedLoop(
        merits[best] - loop.spin, loop, Sides(sides[clearest[best]][None], fills, blank)
    )


def _tracer_around(ball: Ball) -> Tracer:
    return probing_tracer(ball.pieces(ball.radius * ((SIGHT + 1) / SOLID_REACH)))


def blockage(tracer: Tracer, goals: Array, sides: Array, distance: float) -> Array:
    """For each side, from 0 to 5: how badly the way from the camera to its goal is blocked."""
    least_along = np.eye(3)[np.abs(sides).argmin(axis=1)]
    outward = sides[:, None] + _RAY_OFFSETS @ level_axes(sides, least_along)[:, :2]
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    origins = goals[..., None, :] + _RAY_START * distance * outward
    length = _RAY_LENGTH * distance
    free, _ = cast(tracer, origins, -outward, length, _RAY_FOOTPRINT * distance, with_paths=False)
    return np.asarray(np.clip(1 - free / length, 0, 1) ** 0.5 @ _RAY_WEIGHTS)


def _smoothed(sides: Array) -> Array:
    padded = np.pad(sides, ((1, 1), (0, 0)), "edge")
    return np.array([unit(side) for side in padded[:-2] + 2 * padded[1:-1] + padded[2:]])
