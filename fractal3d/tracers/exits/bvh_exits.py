"""The exit from a union of convex leaves: go to the far side of any leaf that holds the point.

That is repeated until none does. Each search for a leaf is a point query in the hierarchy, and
starts from the leaf before, since the next one is most often its sibling.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...kernels.jit import helper, kernel, single, unsigned
from ...kernels.vectors import dot
from ...model.numbers import Array
from .. import rays as R
from ..ancestry import center_of, copy_piece, place_piece
from ..bvh import MOST_DEPTH, Leaves, Scene
from ..ray_rows import read_ray, write_surface
from ..ray_space import (
    LEAF_RAY_OFFSET,
    LeafHit,
    RaySpace,
    cofactors_of,
    enter_ray_space,
    is_flattened,
    world_distance,
    world_normal,
)
from ..simd import LANES, meet_boxes
from .rows import write_not_inside

_MOST_VISITS = 200_000  # a ray that needs more leaves the solid where it has got to

# In radii. Leaves are grown by this, so that rounding opens no crack between two that touch.
_WELD = LEAF_RAY_OFFSET / 4

# A piece or a group of pieces on the way down.
_STACK_ENTRY = np.dtype(
    [
        ("ray_from_piece", np.float32, (3, 4)),
        ("entry_times", np.float32, LANES),  # only as room for the test of boxes
        ("squared_size", np.float32),
        ("node", np.uint64),
        ("level", np.int64),  # -1 above the roots
        ("time", float),  # of the point for which `pending` holds
        ("pending", np.int64),  # a bit for each box that may hold the point and is yet to visit
        ("visited_last", np.int64),  # such a bit, or 0
    ],
    align=True,
)


def trace_bvh_exits(scene: Scene, rays: Array, hits: Array, detail: float) -> None:
    _trace_exits(scene, np.zeros(MOST_DEPTH + 1, _STACK_ENTRY), rays, hits, detail)


@kernel
def _trace_exits(scene: Scene, stack: Array, rays: Array, hits: Array, detail: float) -> None:
    ray_offset = scene.ball.radius * LEAF_RAY_OFFSET
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        space = enter_ray_space(ray, scene.ball, stack[0].ray_from_piece)
        wall = _last_wall(scene, stack, space, single(detail))
        if wall.time == space.near:
            write_not_inside(hits[row], ray, ray_offset)
        elif wall.time < space.far:
            hits[row, R.DISTANCE] = world_distance(space, wall.time)
            write_surface(hits[row], world_normal(space, wall.normal), ray_offset, 1.0)


@helper
def _last_wall(scene: Scene, stack: Array, space: RaySpace, detail: float) -> LeafHit:
    """Its time is the ray's `near` if no leaf holds the ray's start."""
    nodes, edges, targets = scene.tree
    wall = LeafHit(np.float64(space.near), (0.0, 0.0, 1.0))
    _open(stack[0], len(nodes) - 1, -1)
    depth = 0
    visits = 0
    while depth >= 0 and wall.time < space.far and visits < _MOST_VISITS:
        parent = stack[unsigned(depth)]
        child = stack[unsigned(depth + 1)]
        lane = _take_lane(parent, nodes[parent.node], wall.time)
        if lane < 0:
            depth -= 1
            continue
        visits += 1
        link = nodes[parent.node].links[unsigned(lane)]
        if link < 0:
            copy_piece(parent, child)
            _open(child, ~link, parent.level)
            depth += 1
            continue
        footprint = place_piece(parent, edges[unsigned(link)], child, space)
        state = targets[unsigned(link)]
        is_small = child.squared_size <= (footprint * detail) ** 2
        if is_small or parent.level + 1 >= scene.order or depth + 1 >= MOST_DEPTH:
            wall = _through_leaf(scene.leaves, child, state, wall)
        else:
            _open(child, state, parent.level + 1)
            depth += 1
    return wall


@helper
def _open(entry: Any, node: int, level: int) -> None:
    entry.node = node
    entry.level = level
    entry.time = -np.inf
    entry.visited_last = 0


@helper
def _take_lane(entry: Any, node: Any, time: float) -> int:
    """Strike off the next box that may hold the ray's point at that time. -1 if there is none."""
    if entry.time != time:
        now = single(time)
        met = meet_boxes(
            entry.ray_from_piece,
            node.centers,
            node.half_sides,
            entry.entry_times,
            single(2 * _WELD),
            now,
            now,
        )
        # The point has moved in the box that was visited last, until nothing there held it.
        entry.pending = met & ~entry.visited_last
        entry.time = time
    if not entry.pending:
        return -1
    lane: int = trailing_zeros(entry.pending)
    entry.visited_last = 1 << lane
    entry.pending ^= entry.visited_last
    return lane


@helper
def _through_leaf(leaves: Leaves, piece: Any, state: int, start: LeafHit) -> LeafHit:
    """The leaf's far wall if it holds the point `start`, and otherwise that point again."""
    cofactors = cofactors_of(piece.ray_from_piece)
    if is_flattened(cofactors, piece.squared_size):
        return start
    scale = 1 / np.float64(cofactors.determinant)
    center = center_of(piece)
    wall = LeafHit(np.inf, start.normal)
    for k in range(leaves.first_plane[state], leaves.first_plane[state + 1]):
        plane = leaves.planes[k]
        own_normal = plane[0] * scale, plane[1] * scale, plane[2] * scale
        normal = (
            dot(own_normal, cofactors.x_row),
            dot(own_normal, cofactors.y_row),
            dot(own_normal, cofactors.z_row),
        )
        # The ray is inside the plane while time * rate <= room.
        room = dot(normal, center) - plane[3] + _WELD * math.sqrt(dot(normal, normal))
        rate = normal[2]
        if start.time * rate > room:
            return start
        if rate > 0 and room < wall.time * rate:
            wall = LeafHit(room / rate, normal)
    return wall if wall.time > start.time else start
