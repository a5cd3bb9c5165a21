"""From which side a camera follows a zoom into a solid: from where the goal is least hidden."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .... import progress
from ....errors import FractalError
from ....model import affine
from ....model.numbers import Array
from ....pictures.lens import Z_UP, camera_axes, rotation_matrix, unit
from ....tracers.choice import tracer_for
from ....tracers.probing import cast
from .loops import Loop
from .nested_views import NestedViews
from .path import SOLID_REACH

_DIRECTIONS = 260
_STEEPEST = 0.93  # the sine of a side's elevation

# A side is probed by nine rays toward the goal: its own, four beside it and four farther out.
_RAY_OFFSETS = 0.08 * np.array(
    [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [2, 2], [-2, 2], [2, -2], [-2, -2]]
)
_RAY_WEIGHTS = np.array([2, 0.55, 0.55, 0.55, 0.55, 0.2, 0.2, 0.2, 0.2])  # 5 in all

# In distances of the camera from the goal
_RAY_START = 1.25
_RAY_LENGTH = 1.1  # short of the goal, which lies on the set
_RAY_FOOTPRINT = 0.012
_PROBED_RADIUS = 2

# Costs are in units of blockage, and tuned by eye. Angles are in radians.
_LARGEST_TURN = 0.4  # from one side to the next
_SQUARED_TURN_COST = 6  # besides the turn itself
_STRAYING_COST = 0.05  # at each depth, of the angle from the opening side
_HOPELESS = 4.5  # a mean cost at which the camera is inside the solid

_LOOP_SAMPLES = 4  # depths in one period
_LOOP_STRAYING_COST = 0.25  # of 1 minus the cosine of the angle from the opening side
_BLOCKED = 1  # a side with more blockage counts as blocked
_ENCLOSURE_MERIT = 2  # of the share of blocked sides
_ENOUGH_ENCLOSURE = 0.62  # a greater share earns no more


class RatedLoop(NamedTuple):
    merit: float
    loop: Loop
    sides: Array  # as in a ZoomPath


def choose_sides(views: NestedViews, depths: Array, opening: Array, up: Array) -> Array:
    """Viterbi's algorithm finds a side for each depth: the least blocked that turn slowly."""
    sides = _candidates(opening, up)
    angles = np.arccos(np.clip(sides @ sides.T, -1, 1))
    from_opening = angles[0]
    turning_costs = np.where(
        angles < _LARGEST_TURN, _SQUARED_TURN_COST * angles**2 + angles, np.inf
    )
    costs = from_opening**2  # of the cheapest sequence that ends on each side
    predecessors = []
    advance = progress.task("looking ahead", len(depths))
    for depth in depths:
        arrivals = costs + turning_costs
        predecessors.append(arrivals.argmin(axis=1))
        blockage = _blockage(views, depth, sides)
        costs = arrivals.min(axis=1) + blockage + _STRAYING_COST * from_opening
        advance(1)
    if costs.min() > _HOPELESS * len(depths):
        raise FractalError(
            "the word leads into the solid, where no camera can follow. Try another."
        )
    backward = [int(costs.argmin())]
    for before in reversed(predecessors[1:]):
        backward.append(int(before[backward[-1]]))
    return _smoothed(sides[backward[::-1]])


def rate_loop(loop: Loop, opening: Array, up: Array) -> RatedLoop:
    """With the one side that stays clearest through a period, while it turns with the loop."""
    sides = _candidates(opening, up)
    blockages = []
    for share in np.arange(_LOOP_SAMPLES) / _LOOP_SAMPLES:
        turned = sides @ rotation_matrix(share * loop.twist).T
        blockages.append(_blockage(loop.views, loop.start + share * loop.period, turned))
    worst = np.max(blockages, axis=0)
    costs = worst + _LOOP_STRAYING_COST * (1 - sides @ opening)
    # The more sides are blocked, the more there is around the goal to look at.
    enclosure = min(float((worst > _BLOCKED).mean()), _ENOUGH_ENCLOSURE)
    merit = -costs.min() - loop.spin + _ENCLOSURE_MERIT * enclosure
    return RatedLoop(merit, loop, sides[costs.argmin()][None])


def _candidates(opening: Array, up: Array) -> Array:
    """Directions from the goal to a camera: the opening one first, and none near the poles."""
    sides = affine.sphere_directions(3, _DIRECTIONS)
    return np.vstack([opening, sides[np.abs(sides @ up) < _STEEPEST]])


def _blockage(views: NestedViews, depth: float, sides: Array) -> Array:
    """For each side, from 0 to 5: how badly the way from the camera to the goal is blocked."""
    ball = views.ball(depth + math.log(SOLID_REACH))
    distance = ball.radius / SOLID_REACH
    right_and_up = np.array([camera_axes(-side, Z_UP) for side in sides])[:, :2]
    outward = sides[:, None] + _RAY_OFFSETS @ right_and_up
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    tracer = tracer_for(ball.pieces(_PROBED_RADIUS * distance))
    origins = ball.goal + _RAY_START * distance * outward
    free, _ = cast(tracer, origins, -outward, _RAY_LENGTH * distance, _RAY_FOOTPRINT * distance)
    blocked_shares = np.clip(1 - free / distance / _RAY_LENGTH, 0, 1)
    return np.asarray(blocked_shares**0.5 @ _RAY_WEIGHTS)


def _smoothed(sides: Array) -> Array:
    padded = np.pad(sides, ((1, 1), (0, 0)), "edge")
    return np.array([unit(side) for side in padded[:-2] + 2 * padded[1:-1] + padded[2:]])
