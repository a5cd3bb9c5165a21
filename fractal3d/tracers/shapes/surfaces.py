"""Where a ray next crosses the surface of a part, in ray space."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper, single, unsigned
from ...kernels.vectors import Vector, cross, difference, dot, loaded, mapped, moved, scaled
from ...model.numbers import Array
from .. import rays as R
from ..ancestry import copy_piece
from ..bvh_tracer import open_node, take_lane
from .bodies import FRAME, MESH, SPHERE, BodyTables
from .primitives import Crossing, cross_frame, cross_frustum, cross_sphere, no_crossing

_LEAST_FACING = 0.02  # the cosine by which a smoothed normal faces the ray at the least
_NO_TRIANGLE = -1


class _Inverse(NamedTuple):
    """The columns of the inverse of a part's linear map, which are also the rows for normals."""

    x: Vector
    y: Vector
    z: Vector
    determinant: float


@helper
def cross_part(
    bodies: BodyTables, body: Any, stack: Array, near: float, far: float, may_hold: bool
) -> Crossing:
    """The first after `near`. `stack[0]` has the part's map, and the rest is room for a search.

    One beyond `far` may be missed, unless the part's box `may_hold` the ray's start.
    """
    matrix = stack[0].ray_from_piece
    inverse = _inverse_of(matrix)
    if body.kind == MESH:
        may_hold &= body.is_closed
        far = single(np.inf) if may_hold else far
        return _cross_mesh(bodies, body, stack, inverse, near, far, may_hold)
    if inverse.determinant == 0:
        return no_crossing()
    # From the point of the ray that is abreast of the part, so that few digits cancel
    x, y, abreast = np.float64(matrix[0, 3]), np.float64(matrix[1, 3]), np.float64(matrix[2, 3])
    origin = moved(scaled(inverse.x, -x), inverse.y, -y)
    if body.kind == SPHERE:
        own = cross_sphere(origin, inverse.z, near - abreast)
    elif body.kind == FRAME:
        own = cross_frame(origin, inverse.z, near - abreast, body.ratio)
    else:
        own = cross_frustum(origin, inverse.z, near - abreast, body.ratio)
    return Crossing(own.time + abreast, _mapped_normal(inverse, own.normal), own.is_exit, 0.0)


@helper
def _inverse_of(matrix: Array) -> _Inverse:
    """In double precision. For a singular map it is the adjugate, which still maps normals."""
    x, y, z = loaded(matrix[0]), loaded(matrix[1]), loaded(matrix[2])
    first = cross(y, z)
    determinant = dot(x, first)
    scale = 1 / determinant if determinant != 0 else 1.0
    return _Inverse(
        scaled(first, scale), scaled(cross(z, x), scale), scaled(cross(x, y), scale), determinant
    )


@helper
def _mapped_normal(inverse: _Inverse, normal: Vector) -> Vector:
    return dot(inverse.x, normal), dot(inverse.y, normal), dot(inverse.z, normal)


@helper
def _cross_mesh(
    bodies: BodyTables,
    body: Any,
    stack: Array,
    inverse: _Inverse,
    near: float,
    far: float,
    may_hold: bool,
) -> Crossing:
    """Search its hierarchy, nearest box first."""
    _, nodes, triangles = bodies
    matrix = stack[0].ray_from_piece
    no_margin = single(0.0)
    open_node(stack[0], nodes, body.first_node + body.top_node, 0, no_margin, near, far)
    nearest = _NO_TRIANGLE
    depth = 0
    while depth >= 0:
        parent = stack[unsigned(depth)]
        lane = take_lane(parent, far, R.CLOSEST_HIT)
        if lane < 0:
            depth -= 1
            continue
        link = nodes[parent.node].links[unsigned(lane)]
        if link < 0:
            depth += 1
            group = stack[unsigned(depth)]
            copy_piece(parent, group)
            open_node(group, nodes, body.first_node + ~link, 0, no_margin, near, far)
            continue
        time, _, _ = _meet_triangle(matrix, triangles[unsigned(body.first_triangle + link)].corners)
        if near < time < far:
            far = single(time)
            nearest = body.first_triangle + link
    if nearest == _NO_TRIANGLE:
        return no_crossing()
    return _triangle_crossing(matrix, inverse, triangles[unsigned(nearest)], may_hold)


@helper
def _meet_triangle(matrix: Array, corners: Array) -> tuple[float, Vector, float]:
    """The time, the corners' weights and twice the signed area as the ray sees it.

    Neighbors map a shared corner alike, and products of those singles are exact in doubles. So no
    ray slips between them, as in the watertight test of Woop, Benthin and Wald (2013).
    """
    a = _mapped_corner(matrix, corners, 0)
    b = _mapped_corner(matrix, corners, 1)
    c = _mapped_corner(matrix, corners, 2)
    u = b[0] * c[1] - b[1] * c[0]
    v = c[0] * a[1] - c[1] * a[0]
    w = a[0] * b[1] - a[1] * b[0]
    area = u + v + w
    if area == 0 or (min(u, v, w) < 0 < max(u, v, w)):
        return np.inf, (0.0, 0.0, 0.0), 0.0
    weights = scaled((u, v, w), 1 / area)
    return dot(weights, (a[2], b[2], c[2])), weights, area


@helper
def _mapped_corner(matrix: Array, corners: Array, k: int) -> Vector:
    x, y, z = mapped(matrix, loaded(corners[k]))
    return np.float64(single(x)), np.float64(single(y)), z


@helper
def _triangle_crossing(matrix: Array, inverse: _Inverse, triangle: Any, may_hold: bool) -> Crossing:
    """The bulge keeps shadows off a smoothed surface's own facets (Hanika, 2021)."""
    time, weights, area = _meet_triangle(matrix, triangle.corners)
    point = (0.0, 0.0, 0.0)
    own_normal = (0.0, 0.0, 0.0)
    for k in range(3):
        point = moved(point, loaded(triangle.corners[k]), weights[k])
        own_normal = moved(own_normal, loaded(triangle.normals[k]), weights[k])
    bulge = 0.0
    for k in range(3):
        to_corner = difference(loaded(triangle.corners[k]), point)
        bulge += weights[k] * max(dot(to_corner, loaded(triangle.normals[k])), 0.0)

    x, y, z = _mapped_normal(inverse, own_normal)
    length = math.sqrt(x * x + y * y + z * z) + 1e-300
    is_from_behind = area * inverse.determinant > 0 if inverse.determinant != 0 else z > 0
    is_exit = is_from_behind and may_hold
    if is_exit:
        return Crossing(time, (x, y, max(z, _LEAST_FACING * length)), True, 0.0)
    side = -1.0 if is_from_behind else 1.0
    normal = (side * x, side * y, min(side * z, -_LEAST_FACING * length))
    return Crossing(time, normal, False, bulge / length if inverse.determinant != 0 else 0.0)
