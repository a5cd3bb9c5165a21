"""The descent of `bvh_tracer.py`, in which a piece's boxes also hold the parts of its trunk.

A piece of the last order holds those of its shape instead. Each part leads on to its body, which
all copies share.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel, signed, single, unsigned
from ...model.numbers import Array
from ...zoom.view import View
from .. import rays as R
from ..ancestry import VIEW_SQUARED_SIZE, center_of, cloud_surface, copy_piece, place_piece
from ..bvh import MOST_DEPTH
from ..bvh_tracer import MOST_VISITS, new_stack, open_node, take_lane, write_piece_path
from ..exits.rows import write_not_inside
from ..ray_rows import read_ray, write_surface
from ..ray_space import (
    LEAF_RAY_OFFSET,
    RaySpace,
    enter_ray_space,
    footprint_at,
    world_distance,
    world_normal,
)
from .hulls import open_hulls
from .lanes import STEM, WHOLE
from .primitives import Crossing, no_crossing
from .surfaces import cross_part
from .tables import FIRST_PART, Scene, scene_of

_GROUP_DEPTH = 12  # room on a stack for the groups of a shape's parts
_MOST_WALLS = 1000  # a ray inside glass passes from part to part at most so often
_WELD = LEAF_RAY_OFFSET / 4  # in radii: parts that are so close together leave no crack
_TIE = 1e-6  # in radii, for each factor of e in a squared size
_LARGEST_LOG = 16  # of such a size

# What a search may end on, besides the number of a part
_NOTHING = -1
_CROWN = -2  # a piece of a set with trunks that is as small as the ray's footprint


class _Stacks(NamedTuple):
    pieces: Array
    body: Array  # from a part down through its triangles' groups


class _Search(NamedTuple):
    """Where the search for a ray's next part has got to."""

    depth: int  # of the piece that holds the part, on the stack
    found: int
    entry_time: float  # the part's box is not met earlier
    visits: int


class ShapeTracer:
    exact_detail = 0.2
    is_cloud = False
    has_inside = True

    def __init__(self, view: View) -> None:
        self._scene = scene_of(view)

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        return _trace(self._scene, _new_stacks(), rays, hits, piece_paths, detail, query)

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        _trace_exits(self._scene, _new_stacks(), rays, hits, detail)


def _new_stacks() -> _Stacks:
    return _Stacks(new_stack(), new_stack()[:_GROUP_DEPTH])


@kernel
def _trace(
    scene: Scene,
    stacks: _Stacks,
    rays: Array,
    hits: Array,
    piece_paths: Array,
    detail: float,
    query: int,
) -> int:
    """Returns how many rays the cap on work stopped."""
    capped = 0
    stack = stacks.pieces
    for row in range(len(rays)):
        hit = hits[row]
        hit[R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        space = enter_ray_space(ray, scene.ball, stack[0].ray_from_piece)
        far = space.far
        best_rank = np.inf
        search = _started(scene, stack, space.near, far)
        while search.visits < MOST_VISITS:
            search = _next_part(scene, stack, space, search, space.near, far, single(detail), query)
            if search.found == _NOTHING:
                break
            crossing = _first_crossing(scene, stacks, space, search, far)
            if crossing.time >= far:
                continue
            rank = crossing.time + _handicap(stack[unsigned(search.depth)].squared_size, search)
            if rank < best_rank:
                best_rank = rank
                far = single(min(rank, space.far))
                hit[R.DISTANCE] = world_distance(space, crossing.time)
                if query == R.ANY_HIT:
                    break
                if query >= R.FACING:
                    _describe(stacks, space, search, crossing, hit)
                if query >= R.SURFACE_AND_PATH:
                    write_piece_path(piece_paths[row], stack[: search.depth + 1], scene.first_root)
        capped += search.visits >= MOST_VISITS
    return capped


@helper
def _handicap(squared_size: float, search: _Search) -> float:
    """A slight delay for small pieces, so that where faces coincide the larger one shows.

    A crown's place is known only to within its size, so it gives way to any wall that near.
    """
    if search.found == _CROWN:
        return math.sqrt(squared_size)
    return _TIE * max(_LARGEST_LOG - math.log(squared_size + single(1e-30)), 0.0)


@helper
def _started(scene: Scene, stack: Array, near: float, far: float) -> _Search:
    nodes = scene.tree.nodes
    stack[0].squared_size = VIEW_SQUARED_SIZE
    open_node(stack[0], nodes, len(nodes) - 1, -1, single(0.0), near, far)
    return _Search(0, _NOTHING, single(0.0), 0)


@helper
def _next_part(
    scene: Scene,
    stack: Array,
    space: RaySpace,
    search: _Search,
    near: float,
    far: float,
    detail: float,
    query: int,
) -> _Search:
    """Go on depth first, nearest box first, to a part or a crown whose box the ray meets."""
    nodes, edges, targets = scene.tree
    depth = search.depth
    visits = search.visits
    onward = WHOLE  # an edge, if the lane that was taken last leads through a child to it
    twins = 0
    while depth >= 0:
        parent = stack[unsigned(depth)]
        link = onward
        onward = WHOLE
        if link < 0:
            lane = take_lane(parent, far, query)
            if lane < 0:
                depth -= 1
                continue
            visits += 1
            link = nodes[parent.node].links[unsigned(lane)]
            if link >= FIRST_PART:
                parent.link = link
                return _Search(depth, link - FIRST_PART, parent.entry_times[unsigned(lane)], visits)
            onward = scene.routes[parent.node].onward[unsigned(lane)]
            twins = signed(scene.routes[parent.node].twins[unsigned(lane)])
        parent.link = link
        depth += 1
        child = stack[unsigned(depth)]
        if link < 0:
            copy_piece(parent, child)
            open_hulls(child, nodes, ~link, parent.level, near, far)
            continue
        footprint = place_piece(parent, edges[unsigned(link)], child, space)
        state = targets[unsigned(link)]
        child.level = parent.level + 1
        child.pending = 0
        is_small = child.squared_size <= (footprint * detail) ** 2
        is_small |= depth + _GROUP_DEPTH >= MOST_DEPTH or visits >= MOST_VISITS
        is_last = child.level >= scene.order or child.squared_size <= scene.squared_shape_size
        own_nodes = scene.state_nodes[unsigned(state)]
        if is_small or is_last:
            onward = WHOLE
            parent.pending &= ~twins  # all its lanes come to the same
            if scene.has_crowns and not is_last and state < scene.piece_states:
                return _Search(depth, _CROWN, near, visits)
            open_hulls(child, nodes, own_nodes[0], child.level, near, far)
        elif onward < 0:
            node = own_nodes[unsigned(min(scene.order - child.level, len(own_nodes) - 1))]
            open_hulls(child, nodes, node, child.level, near, far)
            if onward == STEM:
                child.pending &= ~signed(scene.routes[unsigned(node)].edge_lanes)
    return _Search(depth, _NOTHING, near, visits)


@helper
def _crossing(
    scene: Scene, stacks: _Stacks, space: RaySpace, search: _Search, near: float, far: float
) -> Crossing:
    part = scene.parts[unsigned(search.found)]
    place_piece(stacks.pieces[unsigned(search.depth)], part, stacks.body[0], space)
    body = scene.bodies.records[unsigned(scene.part_bodies[unsigned(search.found)])]
    return cross_part(scene.bodies, body, stacks.body, near, far, search.entry_time <= near)


@helper
def _first_crossing(
    scene: Scene, stacks: _Stacks, space: RaySpace, search: _Search, far: float
) -> Crossing:
    """A ray that starts inside a part hits it at once."""
    if search.found == _CROWN:
        time = center_of(stacks.pieces[unsigned(search.depth)])[2]
        return Crossing(np.float64(max(time, space.near)), (0.0, 0.0, -1.0), False, 0.0)
    crossing = _crossing(scene, stacks, space, search, space.near, far)
    if crossing.is_exit:
        return Crossing(np.float64(space.near), (0.0, 0.0, -1.0), False, 0.0)
    return crossing


@helper
def _describe(
    stacks: _Stacks, space: RaySpace, search: _Search, crossing: Crossing, hit: Array
) -> None:
    """Write all but the distance. A part's wall is of the level of the piece that holds it."""
    size = math.sqrt(stacks.pieces[unsigned(search.depth)].squared_size)
    normal = crossing.normal
    sky_visibility = 1.0
    if search.found == _CROWN:
        footprint = footprint_at(space, crossing.time)
        ancestry = stacks.pieces[: search.depth + 1]
        normal, sky_visibility = cloud_surface(ancestry, crossing.time, footprint)
        ray_offset = 2 * max(footprint, size)
    else:
        ray_offset = LEAF_RAY_OFFSET * max(size, 1.0) + 2 * crossing.bulge
    write_surface(hit, world_normal(space, normal), space.radius * ray_offset, sky_visibility)
    hit[R.ENTERED_SIZE] = space.radius * size


@kernel
def _trace_exits(scene: Scene, stacks: _Stacks, rays: Array, hits: Array, detail: float) -> None:
    """Go to the far wall of any part that holds the ray's point, until none does."""
    ray_offset = scene.ball.radius * LEAF_RAY_OFFSET
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        space = enter_ray_space(ray, scene.ball, stacks.pieces[0].ray_from_piece)
        wall = no_crossing()
        time = space.near
        for _ in range(_MOST_WALLS):
            further = _far_wall(scene, stacks, space, time, single(detail))
            if not further.is_exit:
                break
            wall = further
            time = single(wall.time + _WELD)
        if not wall.is_exit:
            write_not_inside(hits[row], ray, ray_offset)
        elif wall.time < space.far:
            hits[row, R.DISTANCE] = world_distance(space, wall.time)
            write_surface(hits[row], world_normal(space, wall.normal), ray_offset, 1.0)


@helper
def _far_wall(
    scene: Scene, stacks: _Stacks, space: RaySpace, time: float, detail: float
) -> Crossing:
    """Of the first part that is found to hold the ray's point at that time."""
    search = _started(scene, stacks.pieces, time, time)
    while search.visits < MOST_VISITS:
        search = _next_part(scene, stacks.pieces, space, search, time, time, detail, R.ANY_HIT)
        if search.found == _NOTHING:
            break
        if search.found != _CROWN:
            crossing = _crossing(scene, stacks, space, search, time, time)
            if crossing.is_exit:
                return crossing
    return no_crossing()
