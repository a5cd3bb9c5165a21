"""How candidates for a flight move: level, and with turns that begin and end gradually.

A bearing is a yaw about `up` and a pitch, in radians. So the horizon never rolls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ....tracers.probing import clearance
from ....zoom.view import View

STRIDE = 0.42  # of the wanted room, at the pace 1

_LONGEST_STRIDE = 0.85  # of the room that there is

# The pace follows the square of the room, so that a flier slows down in a pit until it fits.
_PACES = (0.2, 1.2)
_PACE_RESPONSE = 0.2  # in one step
_HALVING_TURN = 0.1  # a flier brakes for a turn, and at this one to half its pace

_STEEPEST_COURSE = 1.0
_STEEPEST_GAZE = 1.05

# The gaze leaves the course toward what fills the frame, as a critically damped spring would.
_GLANCE_RESPONSE = 0.18

# In wanted rooms
_AMPLE_ROOM = 0.75  # for the pace 1
_LEAST_ROOM = 1 / 12  # less is none
_LARGEST_MEASURED_ROOM = 6


class Fliers(NamedTuple):
    """One to a row."""

    positions: Array  # (n, 3)
    strides: Array  # (n, 3): of the last step
    courses: Array  # (n, 2): bearings
    turns: Array  # (n, 2): their change in the last step
    glances: Array  # (n, 2): from the course to the gaze
    leading_glances: Array  # (n, 2): which those follow
    paces: Array
    rooms: Array

    @classmethod
    def setting_out(cls, positions: Array, courses: Array, rooms: Array, wanted: float) -> Fliers:
        still = np.zeros_like(courses)
        paces = _fitting_paces(rooms / wanted)
        return cls(positions, np.zeros_like(positions), courses, still, still, still, paces, rooms)

    def rows(self, index: Array) -> Fliers:
        return Fliers._make(column[index] for column in self)

    @property
    def gazes(self) -> Array:
        """(n, 2): bearings."""
        yaws, pitches = (self.courses + self.glances).T
        return np.column_stack([yaws, _STEEPEST_GAZE * np.tanh(pitches / _STEEPEST_GAZE)])

    def stepped(
        self, view: View, compass: Array, turns: Array, wanted_glances: Array, wanted: float
    ) -> Fliers:
        """After one step with these turns. `wanted` is the room."""
        courses = self.courses + turns
        courses[:, 1] = np.clip(courses[:, 1], -_STEEPEST_COURSE, _STEEPEST_COURSE)
        braking = 1 + np.sum(turns**2, axis=1) / _HALVING_TURN**2
        fitting_paces = _fitting_paces(self.rooms / wanted) / braking
        paces = self.paces + _PACE_RESPONSE * (fitting_paces - self.paces)
        lengths = np.minimum(STRIDE * wanted * paces, _LONGEST_STRIDE * self.rooms)
        strides = lengths[:, None] * directions(courses, compass)
        positions = self.positions + strides
        rooms = clearance(view, positions, _LEAST_ROOM * wanted, _LARGEST_MEASURED_ROOM * wanted)
        leading = self.leading_glances + _GLANCE_RESPONSE * (wanted_glances - self.leading_glances)
        return Fliers(
            positions=positions,
            strides=strides,
            courses=courses,
            turns=courses - self.courses,
            glances=self.glances + _GLANCE_RESPONSE * (leading - self.glances),
            leading_glances=leading,
            paces=paces,
            rooms=np.maximum(rooms, self.rooms - lengths),  # a step uses no more of it
        )


def _fitting_paces(rooms: Array) -> Array:
    return np.asarray(np.clip((rooms / _AMPLE_ROOM) ** 2, *_PACES))


def directions(bearings: Array, compass: Array) -> Array:
    """(n, 3) from (n, 2)."""
    yaws, pitches = bearings.T
    level = np.cos(pitches)
    local = np.column_stack([level * np.cos(yaws), level * np.sin(yaws), np.sin(pitches)])
    return np.asarray(local @ compass)


def bearings_of(directions: Array, compass: Array) -> Array:
    """(n, 2) from unit vectors (n, 3)."""
    x, y, z = compass @ directions.T
    return np.column_stack([np.arctan2(y, x), np.arcsin(np.clip(z, -1, 1))])
