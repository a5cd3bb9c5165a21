"""Pillars under islands, down to the bed or to whatever lies below."""

from __future__ import annotations

import numpy as np

from .... import limits
from ....model.numbers import Array
from ... import boolean
from ...measures.islands import island_starts
from ..part import Part

_MOST_ROUNDS = 4  # a pillar's foot may stick out under the ledge that it stands on
_TAPER = 0.07  # how much wider its foot is, for its length, so that a tall one does not sway
_LIFT = 1e-3  # in mm: a ray starts this far under its island


def with_pillars(part: Part, thickness: float) -> Part:
    ball = boolean.ball_points(thickness)
    for _ in range(_MOST_ROUNDS):
        starts = island_starts(part.mesh)
        if not len(starts):
            break
        limits.PILLARS.check(len(starts), "the solid", "Use the slicer's supports.")
        solid = boolean.to_manifold(part.mesh)
        pillars = boolean.union([_pillar(solid, start, ball) for start in starts])
        part = part.fitted([pillars.trim_by_plane([0, 0, 1], 0)])
    return part


def _pillar(solid: boolean.Manifold, start: Array, ball: Array) -> boolean.Manifold:
    x, y, z = start.tolist()
    hits = solid.ray_cast([x, y, z - _LIFT], [x, y, -1])
    ground = hits[0].position[2] if hits else 0
    thickness = 2 * ball.max()
    widening = 1 + _TAPER * (z - ground) / thickness
    foot = ball * [widening, widening, 1] + [x, y, ground]
    return boolean.hull(np.concatenate([foot, ball + np.array([x, y, z + thickness / 2])]))
