"""The solid under a terrain, as a prism under each triangle, and the test of a ray against one.

A cell has two triangles, with their right angles at its low corner and at its high one. Every prism
is a sheared copy of one leaf, which is a little too wide, so that no ray slips between two.
"""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel
from ...kernels.vectors import Vector, dot
from ...model import affine, bounds
from ...model.graph import Graph
from ...model.numbers import Array
from ..bvh import leaf_planes
from ..ray_space import Ball, LeafHit, cofactors_of, meet_leaf
from ..simd import compose

OVERLAP = 0.01  # by how much of a cell each side of a triangle is moved out

# The maps that testing a prism needs, in single precision.
SCRATCH = np.dtype(
    [
        ("ray_from_ball", np.float32, (3, 4)),
        ("ball_from_unit", np.float32, (3, 4)),
        ("ray_from_unit", np.float32, (3, 4)),
        ("squared_sides", np.float32, 4),
    ],
    align=True,
)


class Triangle(NamedTuple):
    """Its legs run along x and y from the sample [i, j], forward or back."""

    i: int
    j: int
    sense: int  # 1 at the low corner of a cell, and -1 at the high one


class _Row(NamedTuple):
    """One row of an affine map."""

    linear: Vector
    translation: float


class _Leaf(NamedTuple):
    """The prism over the triangle (0, 0), (1, 0), (0, 1), from z = 0 to 1, with its overlap."""

    ball: Ball  # around its box
    half_sides: Vector  # of that box
    planes: Array  # in the space where that ball is the unit ball


class Prisms(NamedTuple):
    heights: Array  # [x, y], at the corners of the cells
    xs: Array  # of those corners
    ys: Array
    bottom: float  # every prism reaches at least this far down
    leaf: _Leaf

    @classmethod
    def under(cls, heights: Array, bottom: float) -> Prisms:
        xs, ys = (np.linspace(0, 1, side) for side in heights.shape)
        return cls(np.ascontiguousarray(heights, float), xs, ys, float(bottom), _leaf())


@cache
def _leaf() -> _Leaf:
    """It is prepared as the general tracer prepares its leaves, and so is rounded alike."""
    triangle = np.array([[0, 0], [1, 0], [0, 1]]) * (1 + 3 * OVERLAP) - OVERLAP
    corners = np.vstack([np.insert(triangle, 2, z, axis=1) for z in (0, 1)])
    half = affine.identity(3)[None] / 2  # a graph needs some map
    graph = Graph(np.array([0, 1]), half, np.zeros(1, int), np.ones(1), [corners])
    low, high = bounds.state_boxes(graph)[0]
    half_sides = tuple(((high - low) / 2).tolist())
    return _Leaf(Ball.around(low, high), half_sides, leaf_planes(graph).planes)


def bounding_box(prisms: Prisms) -> tuple[Array, Array]:
    """The low and high corners."""
    box = np.array([[np.inf] * 3, [-np.inf] * 3])
    _grow_box(prisms, box[0], box[1])
    return box[0], box[1]


@kernel
def _grow_box(prisms: Prisms, low: Array, high: Array) -> None:
    for i in range(len(prisms.xs) - 1):
        for j in range(len(prisms.ys) - 1):
            for triangle in (Triangle(i, j, 1), Triangle(i + 1, j + 1, -1)):
                for axis, row in enumerate(_world_from_leaf(prisms, triangle)):
                    center, reach = _extent(prisms.leaf, row)
                    low[axis] = min(low[axis], center - reach)
                    high[axis] = max(high[axis], center + reach)


@helper
def _world_from_leaf(prisms: Prisms, triangle: Triangle) -> tuple[_Row, _Row, _Row]:
    i, j, sense = triangle
    height = prisms.heights[i, j]
    rise_x = prisms.heights[i + sense, j] - height
    rise_y = prisms.heights[i, j + sense] - height
    thickness = height + max(rise_x, rise_y, 0.0) - prisms.bottom
    return (
        _Row((prisms.xs[i + sense] - prisms.xs[i], 0.0, 0.0), prisms.xs[i]),
        _Row((0.0, prisms.ys[j + sense] - prisms.ys[j], 0.0), prisms.ys[j]),
        _Row((rise_x, rise_y, thickness), height - thickness),
    )


@helper
def meet_prism(
    prisms: Prisms, triangle: Triangle, ball: Ball, scratch: Any, near: float, far: float
) -> LeafHit:
    """The general tracer's leaf test, in the ray space that `scratch.ray_from_ball` leads to."""
    leaf = prisms.leaf
    for axis, row in enumerate(_world_from_leaf(prisms, triangle)):
        for k in range(3):
            scratch.ball_from_unit[axis, k] = row.linear[k] * leaf.ball.radius / ball.radius
        center, _ = _extent(leaf, row)
        scratch.ball_from_unit[axis, 3] = (center - ball.center[axis]) / ball.radius
    ray_from_unit = scratch.ray_from_unit
    compose(scratch.ray_from_ball, scratch.ball_from_unit, scratch.squared_sides, ray_from_unit)
    return meet_leaf(ray_from_unit, cofactors_of(ray_from_unit), leaf.planes, near, far)


@helper
def _extent(leaf: _Leaf, row: _Row) -> tuple[float, float]:
    """The center and half side of a prism's box, along the axis of a row of its map."""
    x, y, z = row.linear
    center = dot(row.linear, leaf.ball.center) + row.translation
    return center, dot((abs(x), abs(y), abs(z)), leaf.half_sides)


@helper
def box_front(prisms: Prisms, triangle: Triangle, direction: Vector) -> float:
    """How far along a direction a prism's box begins."""
    front = 0.0
    for axis, row in enumerate(_world_from_leaf(prisms, triangle)):
        center, reach = _extent(prisms.leaf, row)
        front += center * direction[axis] - reach * abs(direction[axis])
    return front
