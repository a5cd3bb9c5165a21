"""The height field tracer walks a maximum mipmap (Tevs and others, 2008).

A ray steps across the largest block of cells that it passes over, and goes down a level where it
dips under a block's ceiling. In single cells it meets the prisms of `prisms.py`. Those overlap, so
the walked grid has a border of one cell, and the neighbors of a cell are tried too.

The roots are the triangles at the cells' low corners, in C order, and then those at the high ones.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel, single
from ...kernels.vectors import Vector
from ...model.numbers import Array
from .. import rays as R
from ..ray_rows import LEAST_SLOPE, Ray, read_ray, write_surface
from ..ray_space import (
    LEAF_RAY_OFFSET,
    Ball,
    LeafHit,
    RaySpace,
    enter_ray_space,
    world_distance,
    world_normal,
)
from .exits import Interior, trace_height_exits
from .levels import NO_LEVELS, Levels, entered_size
from .mipmap import Mipmap, block_maximum, highest_corners
from .prisms import OVERLAP, SCRATCH, Prisms, Triangle, bounding_box, box_front, meet_prism

_BORDER = 1  # in cells
_ROUNDING = 1e-6  # in radii: by how much single precision may move a prism


class _Field(NamedTuple):
    """The terrain in grid space, where x and y count cells from the border, and z is as it was."""

    prisms: Prisms
    cells_x: int  # without the border
    cells_y: int
    ball: Ball
    low: Vector  # of the box around all prisms, in the world
    high: Vector
    ceilings: Mipmap
    overlap: float  # in cells, with room for rounding
    slack: float  # in z, for rounding


class HeightTracer:
    """Traces heights [x, y] over the unit square. They are solid down to `bottom` at least."""

    is_cloud = False
    exact_detail = 0.0
    has_inside = True

    def __init__(self, heights: Array, bottom: float) -> None:
        self._heights = heights
        self._bottom = bottom
        prisms = Prisms.under(heights, bottom)
        low, high = bounding_box(prisms)
        ball = Ball.around(low, high)
        slack = _ROUNDING * ball.radius
        overlap = OVERLAP + slack * max(heights.shape)
        self._field = _Field(
            prisms=prisms,
            cells_x=heights.shape[0] - 1,
            cells_y=heights.shape[1] - 1,
            ball=ball,
            low=tuple((low - slack).tolist()),
            high=tuple((high + slack).tolist()),
            ceilings=Mipmap.over(_cell_ceilings(prisms.heights, overlap) + slack),
            overlap=overlap,
            slack=slack,
        )

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        levels = self._levels if query in (R.SURFACE, R.EVERYTHING) else NO_LEVELS
        _trace(self._field, levels, np.zeros(1, SCRATCH), rays, hits, piece_paths, query)
        return 0

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        trace_height_exits(self._interior, rays, hits)

    @cached_property
    def _levels(self) -> Levels:
        return Levels.of(self._heights, self._bottom)

    @cached_property
    def _interior(self) -> Interior:
        return Interior.of(self._field.prisms, self._field.ball.radius * LEAF_RAY_OFFSET)


def _cell_ceilings(heights: Array, overlap: float) -> Array:
    """For each cell, the border's too, a height that nothing over it exceeds."""
    padded = np.pad(heights, _BORDER, mode="edge")
    steepest = max(np.abs(np.diff(heights, axis=axis)).max() for axis in (0, 1))
    # A point of an overhang is at most 3 overlaps from its triangle, along x and y together. Over
    # that way the overhang may rise while the terrain under it falls.
    return np.asarray(highest_corners(padded) + 6 * overlap * steepest)


class _Axis(NamedTuple):
    """One coordinate of a ray: origin + speed * time, where time is the world's distance."""

    origin: float
    speed: float
    inverse_speed: float


class _Block(NamedTuple):
    """The square of 2^level cells a side around the cell [i, j] that the ray is in."""

    i: int
    j: int
    level: int


class _Hit(NamedTuple):
    leaf: LeafHit  # its time is the ray's `far` while nothing is met
    root: int  # -1 while nothing is met
    front: float  # where the prism's box begins along the ray


@kernel
def _trace(
    field: _Field,
    levels: Levels,
    scratch: Array,
    rays: Array,
    hits: Array,
    piece_paths: Array,
    query: int,
) -> None:
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        start, end = _times_in_box(ray, field.low, field.high)
        if start > end:
            continue
        space = enter_ray_space(ray, field.ball, scratch[0].ray_from_ball)
        hit = _walk(field, scratch[0], ray, space, start, end)
        if hit.root < 0:
            continue
        distance = world_distance(space, hit.leaf.time)
        hits[row, R.DISTANCE] = distance
        if query >= R.FACING:
            normal = world_normal(space, hit.leaf.normal)
            write_surface(hits[row], normal, space.radius * LEAF_RAY_OFFSET, 1.0)
            hits[row, R.ENTERED_SIZE] = entered_size(levels, ray, distance, normal)
        if query >= R.SURFACE_AND_PATH:
            piece_paths[row, R.ROOT] = hit.root
            piece_paths[row, R.LENGTH] = 0


@helper
def _axis(origin: float, speed: float) -> _Axis:
    if abs(speed) < LEAST_SLOPE:
        speed = LEAST_SLOPE
    return _Axis(origin, speed, 1 / speed)


@helper
def _at(axis: _Axis, time: float) -> float:
    return axis.origin + axis.speed * time


@helper
def _when(axis: _Axis, position: float) -> float:
    return (position - axis.origin) * axis.inverse_speed


@helper
def _times_in_box(ray: Ray, low: Vector, high: Vector) -> tuple[float, float]:
    """This is the slab test."""
    start = ray.near
    end = ray.far
    for k in range(3):
        axis = _axis(ray.origin[k], ray.direction[k])
        at_low = _when(axis, low[k])
        at_high = _when(axis, high[k])
        start = max(start, min(at_low, at_high))
        end = min(end, max(at_low, at_high))
    return start, end


@helper
def _walk(field: _Field, scratch: Any, ray: Ray, space: RaySpace, time: float, end: float) -> _Hit:
    """The closest hit between the two times."""
    x = _axis(ray.origin[0] * field.cells_x + _BORDER, ray.direction[0] * field.cells_x)
    y = _axis(ray.origin[1] * field.cells_y + _BORDER, ray.direction[1] * field.cells_y)
    z = _axis(ray.origin[2], ray.direction[2])
    top_level = len(field.ceilings.row_lengths) - 1
    last_i = field.cells_x + 2 * _BORDER - 1
    last_j = field.cells_y + 2 * _BORDER - 1
    block = _Block(
        i=min(max(int(_at(x, time)), 0), last_i),
        j=min(max(int(_at(y, time)), 0), last_j),
        level=0 if time == ray.near else top_level,  # a ray from within mostly leaves the ground
    )
    hit = _Hit(LeafHit(np.float64(space.far), (0.0, 0.0, 0.0)), -1, -np.inf)
    while 0 <= block.i <= last_i and 0 <= block.j <= last_j:
        exit_x = _block_exit(x, block.i, block.level)
        exit_y = _block_exit(y, block.j, block.level)
        exit_time = max(min(exit_x, exit_y, end), time)
        ceiling = block_maximum(field.ceilings, block.i, block.j, block.level)
        since, until = _times_under(z, ceiling, time, exit_time)
        if since <= until:
            if block.level > 0:
                time = since
                block = _block_below(x, y, block, time)
                continue
            first = _at(x, since), _at(y, since), _at(z, since)
            last = _at(x, until), _at(y, until), _at(z, until)
            hit = _meet_segment(field, scratch, space, first, last, hit)
            if hit.root >= 0:
                end = min(end, world_distance(space, hit.leaf.time))
        if exit_time >= end:
            break
        time = exit_time
        block = _next_block(x, y, block, time, exit_x <= exit_y, top_level)
    return hit


@helper
def _block_below(x: _Axis, y: _Axis, block: _Block, time: float) -> _Block:
    i, j, level = block
    return _Block(_cell_in_block(x, i, level, time), _cell_in_block(y, j, level, time), level - 1)


@helper
def _next_block(
    x: _Axis, y: _Axis, block: _Block, time: float, leaves_along_x: bool, top_level: int
) -> _Block:
    """The one that the ray enters at `time`: a level higher, if it lies in another parent."""
    level = block.level
    if leaves_along_x:
        i = _cell_beyond(x, block.i, level)
        j = _cell_in_block(y, block.j, level, time)
    else:
        i = _cell_in_block(x, block.i, level, time)
        j = _cell_beyond(y, block.j, level)
    changed_bits = (i ^ block.i) | (j ^ block.j)
    if changed_bits >> (level + 1):
        level = min(level + 1, top_level)
    return _Block(i, j, level)


@helper
def _last_in_block(axis: _Axis, cell: int, level: int) -> int:
    """The last cell that the ray can reach along the axis, in the block around `cell`."""
    mask = (1 << level) - 1
    return cell | mask if axis.speed > 0 else cell & ~mask


@helper
def _block_exit(axis: _Axis, cell: int, level: int) -> float:
    last = _last_in_block(axis, cell, level)
    return _when(axis, last + 1 if axis.speed > 0 else last)


@helper
def _cell_beyond(axis: _Axis, cell: int, level: int) -> int:
    return _last_in_block(axis, cell, level) + (1 if axis.speed > 0 else -1)


@helper
def _cell_in_block(axis: _Axis, cell: int, level: int, time: float) -> int:
    """Rounding can neither take the ray back from `cell`, nor out of the block."""
    last = _last_in_block(axis, cell, level)
    return min(max(int(_at(axis, time)), min(cell, last)), max(cell, last))


@helper
def _times_under(z: _Axis, ceiling: float, start: float, end: float) -> tuple[float, float]:
    """The part of the span in which the ray is under the ceiling. It is reversed if empty."""
    crossing = _when(z, ceiling)
    return (start, min(end, crossing)) if z.speed > 0 else (max(start, crossing), end)


@helper
def _meet_segment(
    field: _Field, scratch: Any, space: RaySpace, first: Vector, last: Vector, hit: _Hit
) -> _Hit:
    """The closest of `hit` and the hits with all prisms that a segment in grid space may touch."""
    prisms = field.prisms
    reach = 2 * field.overlap  # of a triangle's tip
    for i in _cells_near(first[0], last[0], reach, field.cells_x):
        for j in _cells_near(first[1], last[1], reach, field.cells_y):
            for corner in range(2):
                triangle = Triangle(i + corner, j + corner, 1 - 2 * corner)
                if _is_apart(field, triangle, first, last):
                    continue
                leaf = meet_prism(prisms, triangle, field.ball, scratch, space.near, space.far)
                if leaf.time < space.far:
                    root = (corner * field.cells_x + i) * field.cells_y + j
                    front = box_front(prisms, triangle, space.z_axis)
                    hit = _closer(hit, _Hit(leaf, root, front))
    return hit


@helper
def _closer(one: _Hit, other: _Hit) -> _Hit:
    """Ties in single precision fall as in the general tracer, which takes boxes front to back.

    They are common, as prisms overlap, and must not depend on the order of the walk.
    """
    first, second = (one, other) if one.front <= other.front else (other, one)
    return second if second.leaf.time < single(first.leaf.time) else first


@helper
def _cells_near(first: float, last: float, reach: float, count: int) -> range:
    """The terrain's own cells within reach of an interval of grid space."""
    low = max(int(min(first, last) - reach) - _BORDER, 0)
    high = min(int(max(first, last) + reach) - _BORDER, count - 1)
    return range(low, high + 1)


@helper
def _is_apart(field: _Field, triangle: Triangle, first: Vector, last: Vector) -> bool:
    """This is the trivial rejection of Cohen and Sutherland: both ends are beyond one plane."""
    return _outcode(field, triangle, first) & _outcode(field, triangle, last) != 0


@helper
def _outcode(field: _Field, triangle: Triangle, point: Vector) -> int:
    """A bit for each of the prism's three sides and its top that the point lies beyond."""
    i, j, sense = triangle
    heights = field.prisms.heights
    u = (point[0] - (i + _BORDER)) * sense
    v = (point[1] - (j + _BORDER)) * sense
    rise_x = heights[i + sense, j] - heights[i, j]
    rise_y = heights[i, j + sense] - heights[i, j]
    rounding = field.slack + (field.overlap - OVERLAP) * (abs(rise_x) + abs(rise_y))
    top = heights[i, j] + u * rise_x + v * rise_y + rounding
    sides = (u < -field.overlap) | (v < -field.overlap) << 1 | (u + v > 1 + field.overlap) << 2
    code: int = sides | (point[2] > top) << 3
    return code
