"""What draws a flight into tunnels. Without it, one would skim along the walls.

A tunnel has walls on opposite sides. Turning into one pays off late, so a flight also heads for
gates: places in sight that will be tunnels at the scale that it has when it gets there.
Lengths are in wanted rooms, and all weights are tuned by eye.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ....tracers.probing import cast
from ....tracers.rays import Tracer

_WIDTHS = (3.5, 8.0)  # from a tunnel to none
_NARROWEST = 0.4  # from a place to a wall
_FOOTPRINT = 0.25

# Rays in opposite pairs: the second half points against the first.
_RING_ANGLES = np.arange(8) * np.pi / 4
_RING = np.column_stack([np.cos(_RING_ANGLES), np.sin(_RING_ANGLES), np.zeros(8)])
_HALF_STAR = affine.sphere_directions(3, 14)[:7]
_STAR = np.vstack([_HALF_STAR, -_HALF_STAR])

_FAN = 0.45 * affine.sphere_directions(3, 6)  # around a course: where a flier can still turn to
_BODY = 0.8  # it does not pass narrower gaps
_DEAD_END_DISTANCES = (1.5, 6.0)

_TRIED_GATES = 1500
_GATES = 40
_GATE_BIAS = 1.69  # of their directions toward the course, in standard deviations
_GATE_DISTANCES = (2.0, 9.0)
_NEARNESS_FALLOFF = 14  # the distance at which a gate draws no more
_GATE_SHARES = (0.4, 0.97)  # of the free way in a direction
_LEAST_LATER_ROOM = 0.2
_TURNING_RADIUS = 1.8
_HARDEST_TURN = 1.3  # as a multiple of what that radius allows: beyond it a gate draws no more


class Gates(NamedTuple):
    points: Array  # (k, 3)
    closeness: Array  # from 0 to 1


def closeness_of_walls(tracer: Tracer, positions: Array, axes: Array, wanted: float) -> Array:
    """From 0 to 1: how much each camera is in a tunnel that runs the way it looks."""
    return _closeness(tracer, positions, _RING @ axes, np.full(len(positions), wanted))


def _closeness(tracer: Tracer, points: Array, feelers: Array, wanted: Array) -> Array:
    narrow, wide = _WIDTHS
    reach = wide * wanted.max()
    footprint = _FOOTPRINT * wanted.min()
    ways, _ = cast(tracer, points[:, None], feelers, reach, footprint, with_paths=False)
    ways = ways.reshape(len(points), 2, -1) / wanted[:, None, None]
    closeness = np.clip((wide - ways.sum(axis=1)) / (wide - narrow), 0, 1).mean(axis=1)
    return np.asarray(closeness * (ways.min(axis=(1, 2)) > _NARROWEST))


def dead_ends(tracer: Tracer, positions: Array, courses: Array, wanted: float) -> Array:
    """From 0 to 1, for each flier: how soon even the longest way ahead of it ends."""
    near, far = _DEAD_END_DISTANCES
    ways_ahead = courses[:, None] + _FAN
    ways_ahead /= np.linalg.norm(ways_ahead, axis=2, keepdims=True)
    ways, _ = cast(
        tracer, positions[:, None], ways_ahead, far * wanted, _BODY * wanted, with_paths=False
    )
    return np.asarray(np.clip((far - ways.max(axis=1) / wanted) / (far - near), 0, 1))


def find_gates(
    tracer: Tracer,
    of_walls: Tracer,
    positions: Array,
    courses: Array,
    wanted: float,
    narrowing: float,
    random: np.random.Generator,
) -> Gates:
    """In sight of some fliers, and between what `of_walls` hits.

    `narrowing` is the share of the wanted room lost in each room.
    """
    rows = random.integers(len(positions), size=_TRIED_GATES)
    directions = random.normal(size=(_TRIED_GATES, 3)) / _GATE_BIAS + courses[rows]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    nearest, farthest = _GATE_DISTANCES
    ways, _ = cast(
        tracer,
        positions[rows],
        directions,
        farthest * wanted,
        _FOOTPRINT * wanted,
        with_paths=False,
    )
    distances = np.minimum(ways / wanted, farthest) * random.uniform(*_GATE_SHARES, _TRIED_GATES)
    points = positions[rows] + wanted * distances[:, None] * directions
    later_rooms = wanted * np.maximum(1 - narrowing * distances, _LEAST_LATER_ROOM)
    closeness = _closeness(of_walls, points, _STAR, later_rooms) * (distances > nearest)
    best = np.argsort(-closeness)[:_GATES]
    onward = 1 - dead_ends(tracer, points[best], directions[best], float(later_rooms[best].mean()))
    return Gates(points[best], closeness[best] * onward)


def pull_of_gates(
    tracer: Tracer, gates: Gates, positions: Array, courses: Array, wanted: float
) -> Array:
    """From 0 to 1, for each flier: of the best gate that it sees and can turn to."""
    offsets = (gates.points - positions[:, None]) / wanted
    distances = np.maximum(np.linalg.norm(offsets, axis=2), _NARROWEST)
    directions = offsets / distances[..., None]
    cosines = np.einsum("ngk,nk->ng", directions, courses)
    needed_turns = np.arccos(np.clip(cosines, -1, 1)) * 2 * _TURNING_RADIUS / (distances + 1)
    pulls = (
        gates.closeness
        * np.clip(_HARDEST_TURN - needed_turns, 0, 1)
        * (1 - distances / _NEARNESS_FALLOFF)
    )
    fliers, numbers = np.nonzero(pulls > 0)
    reach = _NEARNESS_FALLOFF * wanted
    ways, _ = cast(
        tracer,
        positions[fliers],
        directions[fliers, numbers],
        reach,
        _FOOTPRINT * wanted,
        with_paths=False,
    )
    pulls[fliers, numbers] *= ways > wanted * distances[fliers, numbers]
    return np.asarray(pulls.max(axis=1, initial=0))
