"""Good places for a camera among the pieces of a set, found by trying many at random."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.numbers import Array
from ...tracers.probing import clearance
from ...zoom.view import View
from .judgement import Verdict, judge
from .probes import Frustum, level_axes, probing_tracer

ROOMS_TO_TARGET = 5
"""A camera's distance from its target, in the rooms that it wants to have around it."""

_TRIED_POINTS = 3000
_TRIED_VIEWS = 1200
_HULL_PLANES = 200  # besides those of the box
_STEEPEST = 0.5  # the sine of a view's slope

# Of the set's size
_LEAST_ROOM = 1 / 500  # less is none
_LEAST_HOLLOW = 1 / 120  # a radius
_WANTED_ROOMS = (1 / 20, 1 / 8)

_ROOM_OF_HOLLOW = 0.5  # of its radius

# In wanted rooms
_STILL_ROOMS = np.array([0.8, 0.6, 0.45, 0.3])  # a still may stand where no flight would fit
_FITTING_ROOMS = (0.6, 2.5)
_MARGIN = 2  # around the set's box
_ROOM_PARTS = 20


class Scale(NamedTuple):
    wanted_room: float  # between a camera and the solid
    is_hollow: bool  # whether there is room inside the set's hull


class Viewpoints(NamedTuple):
    positions: Array  # (n, 3)
    headings: Array  # (n, 3)
    rooms: Array
    verdict: Verdict


def scale_of(piece: View, random: np.random.Generator) -> Scale:
    """From about the largest empty ball inside its hull."""
    size = piece.size
    normals = np.vstack([np.eye(3), -np.eye(3), affine.sphere_directions(3, _HULL_PLANES)])
    heights = (piece.outline @ normals.T).max(axis=0)
    low, high = piece.extent
    points = random.uniform(low, high, (_TRIED_POINTS, 3))
    depths = (heights - points @ normals.T).min(axis=1)
    radius = np.minimum(clearance(piece, points, _LEAST_ROOM * size, size), depths).max() / size
    wanted = float(np.clip(_ROOM_OF_HOLLOW * radius, *_WANTED_ROOMS))
    return Scale(wanted * size, bool(radius >= _LEAST_HOLLOW))


def try_viewpoints(
    view: View, box: Array, wanted: float, frustum: Frustum, up: Array, random: np.random.Generator
) -> Viewpoints:
    """In and around a box (2, 3), with about the wanted room. There may be none."""
    low, high = box
    points = random.uniform(low - _MARGIN * wanted, high + _MARGIN * wanted, (_TRIED_POINTS, 3))
    least, most = np.multiply(_FITTING_ROOMS, wanted)
    rooms = clearance(view, points, wanted / _ROOM_PARTS, most)
    fitting = np.flatnonzero((rooms > least) & (rooms < most))
    chosen = np.resize(fitting, _TRIED_VIEWS if len(fitting) else 0)
    positions = points[chosen]
    headings = _not_too_steep(random.uniform(low, high, positions.shape) - positions, up)
    axes = level_axes(headings, up)
    probes = frustum.probe(probing_tracer(view), positions, axes, ROOMS_TO_TARGET * wanted)
    return Viewpoints(positions, headings, rooms[chosen], judge(probes.depths))


def best_viewpoint(
    view: View, piece: View, frustum: Frustum, up: Array, random: np.random.Generator
) -> tuple[Array, Array, float] | None:
    """The position, the heading and the distance of a camera in or beside one piece of a view."""
    first_wanted = scale_of(piece, random).wanted_room
    found = []
    for wanted in first_wanted * _STILL_ROOMS:
        tried = try_viewpoints(view, piece.extent, wanted, frustum, up, random)
        merits = tried.verdict.merits
        if len(merits):
            best = merits.argmax()
            camera = (tried.positions[best], tried.headings[best], ROOMS_TO_TARGET * wanted)
            found.append((merits[best], camera))
    return max(found, key=lambda one: one[0])[1] if found else None


def _not_too_steep(offsets: Array, up: Array) -> Array:
    """Unit vectors."""
    heights = offsets @ up
    level = offsets - heights[:, None] * up
    level /= np.linalg.norm(level, axis=1, keepdims=True)
    sines = _STEEPEST * heights / np.linalg.norm(offsets, axis=1)
    return np.asarray(np.sqrt(1 - sines**2)[:, None] * level + sines[:, None] * up)
