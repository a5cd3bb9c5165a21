"""Ray space, in which the ray is the z axis, and the test of a convex leaf there.

Pieces are mapped forward into this space. No map is inverted on the way down, so singular maps need
no special case, and a footprint stays round. Lengths are in radii of a ball around the whole view,
and the time of a point on the ray is its z, which is 0 abreast of the ball's center. So single
precision is enough, wherever the set lies and however large it is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..kernels.jit import helper, single
from ..kernels.vectors import Vector, cross, difference, dot, perpendiculars
from ..model import affine
from ..model.numbers import Array
from .ray_rows import Ray

LEAF_RAY_OFFSET = 2e-6  # in radii: well above the rounding error of single precision
LEAST_FOOTPRINT = 1e-7  # in radii: the resolution of single precision

LATEST = 4.0  # in radii: far outside the ball, and yet finite
_FLATTENED = 1e-13  # a squared volume, for a size of 1, that is lost in rounding


class Ball(NamedTuple):
    center: Vector
    radius: float

    @classmethod
    def around(cls, low: Array, high: Array) -> Ball:
        radius = float(np.linalg.norm(high - low)) / 2
        return cls(tuple(((low + high) / 2).tolist()), radius or 1.0)

    @classmethod
    def around_boxes(cls, boxes: Array) -> Ball:
        if not len(boxes):
            return cls((0.0, 0.0, 0.0), 1.0)
        return cls.around(boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0))

    def unit_from_world(self) -> Array:
        """The map (3, 4) to the space in which this is the unit ball."""
        return affine.assemble(np.eye(3), -np.array(self.center)) / self.radius


class RaySpace(NamedTuple):
    """A ray's axes in the world, and its own numbers in ray space and in single precision."""

    x_axis: Vector
    y_axis: Vector
    z_axis: Vector
    radius: float  # of the ball: the world's length of a unit
    middle: float  # the world's distance at the time 0
    near_distance: float  # the world's distance at the time `near`, without rounding
    near: float
    far: float
    footprint: float  # at the time 0
    footprint_spread: float


class LeafHit(NamedTuple):
    time: float  # infinite for a miss
    normal: Vector  # in ray space, of any length


@helper
def enter_ray_space(ray: Ray, ball: Ball, ray_from_ball: Array) -> RaySpace:
    """Also writes the map (3, 4) from the space in which the ball is the unit ball."""
    z_axis = ray.direction
    x_axis, y_axis = perpendiculars(z_axis)
    to_center = difference(ball.center, ray.origin)
    for k in range(3):
        ray_from_ball[0, k] = x_axis[k]
        ray_from_ball[1, k] = y_axis[k]
        ray_from_ball[2, k] = z_axis[k]
    ray_from_ball[0, 3] = dot(to_center, x_axis) / ball.radius
    ray_from_ball[1, 3] = dot(to_center, y_axis) / ball.radius
    ray_from_ball[2, 3] = 0.0
    middle = dot(to_center, z_axis)
    return RaySpace(
        x_axis=x_axis,
        y_axis=y_axis,
        z_axis=z_axis,
        radius=ball.radius,
        middle=middle,
        near_distance=ray.near,
        near=single(max((ray.near - middle) / ball.radius, -LATEST)),
        far=single(min((ray.far - middle) / ball.radius, LATEST)),
        footprint=single((ray.footprint + ray.footprint_spread * middle) / ball.radius),
        footprint_spread=single(ray.footprint_spread),
    )


@helper
def footprint_at(space: RaySpace, time: float) -> float:
    return space.footprint + space.footprint_spread * max(time, space.near)


@helper
def world_distance(space: RaySpace, time: float) -> float:
    """It is exactly the ray's `near` where the ray starts inside a piece."""
    return space.near_distance if time <= space.near else space.middle + time * space.radius


@helper
def world_normal(space: RaySpace, normal: Vector) -> Vector:
    x, y, z = normal
    scale = 1 / math.sqrt(dot(normal, normal))
    return (
        (x * space.x_axis[0] + y * space.y_axis[0] + z * space.z_axis[0]) * scale,
        (x * space.x_axis[1] + y * space.y_axis[1] + z * space.z_axis[1]) * scale,
        (x * space.x_axis[2] + y * space.y_axis[2] + z * space.z_axis[2]) * scale,
    )


class Cofactors(NamedTuple):
    """The inverse transpose of a map's linear part, times its determinant. It maps normals."""

    x_row: Vector
    y_row: Vector
    z_row: Vector
    determinant: float


@helper
def cofactors_of(matrix: Array) -> Cofactors:
    x_row = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    y_row = matrix[1, 0], matrix[1, 1], matrix[1, 2]
    z_row = matrix[2, 0], matrix[2, 1], matrix[2, 2]
    first = cross(y_row, z_row)
    return Cofactors(first, cross(z_row, x_row), cross(x_row, y_row), dot(x_row, first))


@helper
def is_flattened(cofactors: Cofactors, squared_size: float) -> bool:
    """Whether a map is so nearly singular that its leaf has no planes to speak of."""
    return cofactors.determinant * cofactors.determinant <= _FLATTENED * squared_size**3


@helper
def meet_leaf(
    ray_from_leaf: Array, cofactors: Cofactors, planes: Array, near: float, far: float
) -> LeafHit:
    """This is Cyrus-Beck clipping by planes (k, 4), whose insides are where n . x + c <= 0."""
    scale = 1 / cofactors.determinant
    center = ray_from_leaf[0, 3], ray_from_leaf[1, 3], ray_from_leaf[2, 3]
    entry_normal = (0.0, 0.0, -1.0)
    for k in range(len(planes)):
        own_normal = planes[k, 0] * scale, planes[k, 1] * scale, planes[k, 2] * scale
        normal = (
            dot(own_normal, cofactors.x_row),
            dot(own_normal, cofactors.y_row),
            dot(own_normal, cofactors.z_row),
        )
        # The ray is inside the plane while time * rate <= room.
        room = dot(normal, center) - planes[k, 3]
        rate = normal[2]
        if rate < 0:
            if room < near * rate:
                near = room / rate
                entry_normal = normal
        elif room < far * rate:
            far = room / rate if rate > 0 else -np.inf
    return LeafHit(near if near <= far else np.inf, entry_normal)
