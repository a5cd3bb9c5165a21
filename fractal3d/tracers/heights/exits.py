"""Where a ray leaves the solid under a terrain: through its surface, a side wall or its floor.

Well under the surface the ray crosses whole blocks of a minimum mipmap. Near it, the ray goes to
the far side of a prism that holds its point, until none does. These are the overlapping prisms that
the tracer meets, but they all end on the level floor, where a picture cuts them off.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel
from ...kernels.vectors import Vector, dot, normalized
from ...model.numbers import Array
from .. import rays as R
from ..exits.rows import write_not_inside
from ..ray_rows import Ray, point_at, read_ray, write_surface
from .mipmap import Mipmap, block_maximum, highest_corners
from .prisms import OVERLAP, Prisms, Triangle

_REACH = 2 * OVERLAP  # in cells: of a triangle's tip
_LEAST_STEP = 1e-9  # in sides of the terrain: well above rounding, so that every step gains


class Interior(NamedTuple):
    heights: Array  # [x, y]
    floor: float
    depths: Mipmap  # of the negated heights, so that it tells the lowest point over a block
    ray_offset: float

    @classmethod
    def of(cls, prisms: Prisms, ray_offset: float) -> Interior:
        depths = Mipmap.over(highest_corners(-prisms.heights))
        return cls(prisms.heights, prisms.bottom, depths, ray_offset)


class _Wall(NamedTuple):
    distance: float
    normal: Vector  # outward, of any length


@kernel
def trace_height_exits(interior: Interior, rays: Array, hits: Array) -> None:
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        wall = _last_wall(interior, ray)
        if wall.distance == ray.near:
            write_not_inside(hits[row], ray, interior.ray_offset)
        elif wall.distance < ray.far:
            hits[row, R.DISTANCE] = wall.distance
            write_surface(hits[row], normalized(wall.normal), interior.ray_offset, 1.0)


@helper
def _last_wall(interior: Interior, ray: Ray) -> _Wall:
    """Its distance is the ray's `near` if the ray does not start inside."""
    wall = _Wall(ray.near, (0.0, 0.0, 1.0))
    if point_at(ray, ray.near)[2] < interior.floor:
        return wall
    to_floor = _distance_to(interior.floor, ray, 2) if ray.direction[2] < 0 else np.inf
    while wall.distance < min(to_floor, ray.far):
        # A step must stay above rounding also where the ray comes from far away.
        ahead = wall.distance + _LEAST_STEP * max(1.0, abs(wall.distance))
        farther = _through_block(interior, ray, ahead)
        if not farther.distance > ahead:
            farther = _through_prisms(interior.heights, ray, ahead)
        if not farther.distance > ahead:
            return wall
        wall = farther
    return wall if wall.distance < to_floor else _Wall(to_floor, (0.0, 0.0, -1.0))


@helper
def _distance_to(position: float, ray: Ray, axis: int) -> float:
    return (position - ray.origin[axis]) / ray.direction[axis]


@helper
def _through_block(interior: Interior, ray: Ray, distance: float) -> _Wall:
    """The far wall of the largest box around the ray's point that lies all under the surface.

    A wall no farther than `distance` means that there is no such box.
    """
    x, y, z = point_at(ray, distance)
    if 0 <= x < 1 and 0 <= y < 1:
        cells_x = interior.heights.shape[0] - 1
        cells_y = interior.heights.shape[1] - 1
        i = int(x * cells_x)
        j = int(y * cells_y)
        for level in range(len(interior.depths.row_lengths) - 1, -1, -1):
            top = -block_maximum(interior.depths, i, j, level)
            if z < top:
                to_top = _distance_to(top, ray, 2) if ray.direction[2] > 0 else np.inf
                to_x = _block_exit(ray, 0, i, level, cells_x)
                to_y = _block_exit(ray, 1, j, level, cells_y)
                # Prisms reach beyond a box's sides, so only its top can be the solid's own wall.
                return _Wall(min(to_top, to_x, to_y), (0.0, 0.0, 1.0))
    return _Wall(distance, (0.0, 0.0, 1.0))


@helper
def _block_exit(ray: Ray, axis: int, cell: int, level: int, cells: int) -> float:
    if ray.direction[axis] == 0:
        return np.inf
    first = cell >> level << level
    side = min(first + (1 << level), cells) if ray.direction[axis] > 0 else first
    return _distance_to(side / cells, ray, axis)


@helper
def _through_prisms(heights: Array, ray: Ray, distance: float) -> _Wall:
    """The farthest wall of the prisms that hold the ray's point. If none does, it is no farther."""
    x, y, _ = point_at(ray, distance)
    farthest = _Wall(distance, (0.0, 0.0, 1.0))
    for i in _cells_near(x, heights.shape[0] - 1):
        for j in _cells_near(y, heights.shape[1] - 1):
            for corner in range(2):
                triangle = Triangle(i + corner, j + corner, 1 - 2 * corner)
                wall = _through_prism(heights, triangle, ray, distance)
                if wall.distance > farthest.distance:
                    farthest = wall
    return farthest


@helper
def _cells_near(position: float, cells: int) -> range:
    place = min(max(position, 0.0), 1.0) * cells
    return range(min(int(place - _REACH), cells - 1), min(int(place + _REACH), cells - 1) + 1)


@helper
def _through_prism(heights: Array, triangle: Triangle, ray: Ray, distance: float) -> _Wall:
    """This is Cyrus-Beck clipping by the prism's three sides and its top."""
    i, j, sense = triangle
    cells_x = heights.shape[0] - 1
    cells_y = heights.shape[1] - 1
    height = heights[i, j]
    x, y, z = point_at(ray, distance)
    from_corner = x - i / cells_x, y - j / cells_y, z - height
    # How fast the coordinates along the triangle's legs grow with x and y.
    u = float(sense * cells_x)
    v = float(sense * cells_y)
    top_normal = u * (height - heights[i + sense, j]), v * (height - heights[i, j + sense]), 1.0
    planes = (
        ((-u, 0.0, 0.0), OVERLAP),
        ((0.0, -v, 0.0), OVERLAP),
        ((u, v, 0.0), 1 + OVERLAP),
        (top_normal, 0.0),
    )
    wall = _Wall(np.inf, top_normal)
    for normal, limit in planes:
        room = limit - dot(normal, from_corner)
        if room < 0:
            return _Wall(distance, normal)
        rate = dot(normal, ray.direction)
        if rate > 0 and distance + room / rate < wall.distance:
            wall = _Wall(distance + room / rate, normal)
    return wall
