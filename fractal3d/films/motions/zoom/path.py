"""What a zoom is asked for, and the path that answers it: where the camera is at any moment."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ....pictures.lens import rotation_matrix, unit
from ....tracers.probing import clearance
from ....zoom.neighborhood import Word
from ..curves import smoothstep, spline_weights
from .nested_views import Ball, NestedViews

# In distances of the camera from its target
HORIZON = 9.5  # how far it sees
SOLID_REACH = 12.0  # everything that shows or casts a shadow is this near to the goal

SIDE_SPACING = math.log(2) / 2  # the depth between two choices of the camera's side
_CENTERING_DEPTH = 2.2  # over which the goal glides to the middle of the picture

_ROOM_CHECKS = 3  # between two sides
_ROOM_CHECKS_AMONG_TWIGS = 15  # which a camera passes through sooner than a wall
_LEAST_ROOM = 1e-3  # of the camera's distance

SPARE_DEPTH = math.log(60)  # the word goes this much deeper than the film, to fix the goal
DepthTest = Callable[[float], bool]
"""Whether the word so far goes deeper than the film by this much."""


class ZoomPlan(NamedTuple):
    word: Word  # the first pieces; in a loop, the period
    levels: float | None  # None for as many as the word has, or else as fill the time
    loop: bool
    seed: int
    seconds: float


class Framing(NamedTuple):
    """What the camera looks at, in the coordinates of the ball's view."""

    ball: Ball  # holds all that shows
    target: Array
    span: float  # the camera's distance from the target, or a flat picture's height


class Sides(NamedTuple):
    """From where the camera looks, and what the director saw from there."""

    directions: Array  # (k, 3): unit vectors from target to camera, SIDE_SPACING apart
    fills: Array  # (k,)
    blank_share: float


NO_SIDES = Sides(np.zeros((0, 3)), np.zeros(0), 0.0)  # of a flat zoom


@dataclass(frozen=True, eq=False)
class ZoomPath:
    views: NestedViews
    word: list[int]  # given back with `levels`, it makes the same zoom
    levels: float
    start: float  # the depths of the first span and the last
    end: float
    whole_span: float  # that frames the whole set
    reach: float  # in spans: all that shows is this near to the goal
    off_center: Array  # (d,): from the goal to the target of the whole set's picture
    twist: Array  # (3,): the camera's turn over the whole film, as its axis times its angle
    sides: Sides
    closed: bool
    dissolves: bool  # it is closed only because its end fades into its start

    def depth(self, moment: float) -> float:
        return self.start + moment * (self.end - self.start)

    def framing(self, moment: float) -> Framing:
        return self.framing_at(self.depth(moment))

    def framing_at(self, depth: float) -> Framing:
        ball = self.views.ball(depth + math.log(self.reach))
        span = ball.radius / self.reach
        centered = smoothstep((self.start - depth) / _CENTERING_DEPTH)
        target = ball.goal + self.off_center * span / self.whole_span * (1 - centered)
        return Framing(ball, target, span)

    def turn(self, moment: float) -> Array:
        """(3, 3): the part of the twist that is done."""
        return rotation_matrix(moment * self.twist)

    def side(self, moment: float) -> Array:
        """The unit vector from the target to the camera, on a cubic B-spline over `sides`."""
        position = (self.start - self.depth(moment)) / SIDE_SPACING
        sides = self.sides.directions
        nearest_four = np.clip(math.floor(position) + np.arange(-1, 3), 0, len(sides) - 1)
        untwisted = unit(spline_weights(position % 1) @ sides[nearest_four])
        return np.asarray(self.turn(moment) @ untwisted)

    @cached_property
    def keeps_its_room(self) -> bool:
        """Whether the camera stays out of the solid."""
        has_twigs = self.views.graph.trunks is not None
        between_sides = _ROOM_CHECKS_AMONG_TWIGS if has_twigs else _ROOM_CHECKS
        # A loop is often a whole number of spacings long, where rounding must not decide.
        checks = 3 + math.floor(between_sides * (self.start - self.end) / SIDE_SPACING + 1e-9)
        return all(map(self._has_room, np.linspace(0, 1, checks)))

    def _has_room(self, moment: float) -> bool:
        ball, target, distance = self.framing(moment)
        position = target + distance * self.side(moment)
        view = ball.location.around(position, distance)
        return bool(clearance(view, position[None], _LEAST_ROOM * distance, distance)[0] != 0)
