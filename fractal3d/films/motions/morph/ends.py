"""The two ends of a morph, and the stage that they share.

On the stage a set is centered, has the size 1 and, in space, stands upright along z.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.morphs.blending import rotation_matrices, rotation_vectors
from ....model.morphs.rules import Rule, rule_of
from ....model.numbers import Array
from ....pictures.lens import Y_UP, compass_around, rotation_matrix
from ....pictures.plan import ShotPlan
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ....zoom.view import View

_FLAT_AZIMUTH = -math.pi / 2  # from which a flat set that stands along y is seen head-on


@dataclass(frozen=True, eq=False)
class End:
    name: str
    view: View
    shot: Shot  # the set's own picture
    plan: ShotPlan  # for the steps that look like this end


class Placement(NamedTuple):
    """A similarity from the stage to a set's own coordinates, always with three axes.

    Steps are drawn in coordinates between those of the ends, so a stated lamp stays where it is.
    """

    rotation: Array
    size: float
    center: Array

    def world_from_stage(self, space: int) -> Array:
        return affine.assemble(self.size * self.rotation[:space, :space], self.center[:space])

    def in_world(self, points: Array) -> Array:
        return np.asarray(self.center + self.size * points @ self.rotation.T)

    def on_stage(self, points: Array) -> Array:
        return np.asarray((points - self.center) @ self.rotation / self.size)

    def toward(self, other: Placement, share: float) -> Placement:
        """The center moves in step with the size, so that it never runs away for that size."""
        size = self.size + share * (other.size - self.size)
        center = self.center + share * (other.center - self.center)
        return Placement(turned_toward(self.rotation, other.rotation, share), size, center)


def turned_toward(first: Array, last: Array, share: float) -> Array:
    """Spherical interpolation of two rotations (3, 3)."""
    return np.asarray(
        first @ rotation_matrices(share * rotation_vectors((first.T @ last)[None]), 3)[0]
    )


def in_space(point: Array) -> Array:
    """(..., 3), with zeros on the axes that it lacks."""
    added = [(0, 0)] * (point.ndim - 1) + [(0, 3 - point.shape[-1])]
    return np.pad(point, added)


def placement_of(end: End, other: End) -> Placement:
    space = max(end.view.space, other.view.space)
    center = in_space(end.view.extent.mean(axis=0))
    if end.view.space < space:  # in the middle of its bar or slab
        added = slice(end.view.space, space)
        center[added] = in_space(end.shot.center)[added]
    rotation = _compass(end, other).T if space == 3 else np.eye(3)
    return Placement(rotation, end.view.size, center)


def _compass(end: End, other: End) -> Array:
    """A flat picture stands up, along the axis of the solid that best faces the solid's camera."""
    if isinstance(end.shot, SolidShot):
        return end.shot.compass
    assert isinstance(other.shot, SolidShot)
    x, y, _ = other.shot.compass @ -other.shot.lens.axes[2]
    quarters = round((math.atan2(y, x) - _FLAT_AZIMUTH) / (math.pi / 2))
    return np.asarray(compass_around(Y_UP) @ rotation_matrix(-Y_UP * quarters * math.pi / 2).T)


def staged_rule(end: End, placement: Placement, space: int) -> Rule:
    own_space = end.view.space
    world_from_set = affine.widened(end.view.world_from_piece[0], space)
    world_from_set[own_space:, -1] = placement.center[own_space:space]
    stage_from_world = affine.invert(placement.world_from_stage(space))
    return rule_of(end.view.graph, affine.chain(stage_from_world, world_from_set), end.name)
