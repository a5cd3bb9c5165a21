"""The general tracer traverses an instanced bounding volume hierarchy from front to back.

The hierarchy is the piece graph, which has no end, so a piece is a leaf once it is as small as the
ray's footprint. Boxes are tested in ray space, which `ray_space.py` describes.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..kernels.jit import helper, kernel, single, unsigned
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..zoom.view import View
from . import rays as R
from .ancestry import (
    VIEW_SQUARED_SIZE,
    Walls,
    center_of,
    cloud_surface,
    copy_piece,
    entered_size,
    place_piece,
)
from .bvh import MOST_DEPTH, Scene, leaf_planes, view_tree
from .exits.bvh_exits import trace_bvh_exits
from .exits.rows import write_none_inside
from .ray_rows import append_edge, new_answers, read_ray, write_surface
from .ray_space import (
    LEAF_RAY_OFFSET,
    Ball,
    LeafHit,
    RaySpace,
    cofactors_of,
    enter_ray_space,
    footprint_at,
    is_flattened,
    meet_leaf,
    world_distance,
    world_normal,
)
from .simd import LANES, meet_boxes

MOST_VISITS = 20_000
_THIN_SET_MARGIN = 0.25  # in footprints: how near a ray must pass to a set that has no volume
_SINGULAR = 1e-12  # a determinant

# A piece or a group of pieces on the way down. A group repeats the map and size of its parent.
_STACK_ENTRY = np.dtype(
    [
        ("ray_from_piece", np.float32, (3, 4)),
        ("entry_times", np.float32, LANES),  # of its node's boxes
        ("squared_size", np.float32),
        ("link", np.int32),  # the one that was followed last
        ("node", np.uint64),
        ("pending", np.int64),  # a bit for each box that the ray meets and has yet to visit
        ("level", np.int64),  # -1 above the roots
    ],
    align=True,
)


class _Request(NamedTuple):
    """What is asked about one ray, and the rows for the answer."""

    query: int
    detail: float
    hit: Array
    piece_path: Array


class BvhTracer:
    exact_detail = 0.2

    def __init__(self, view: View) -> None:
        graph = view.graph
        self.is_cloud = view.order is None and not graph.extruded and not is_polyhedral(graph)
        self.has_inside = not self.is_cloud
        is_singular = np.any(np.abs(np.linalg.det(graph.maps[:, :, :3])) < _SINGULAR)
        ball = Ball.around_boxes(view.boxes)
        self._scene = Scene(
            tree=view_tree(view, ball.unit_from_world()),
            leaves=leaf_planes(graph),
            ball=ball,
            first_root=len(graph.maps),
            order=view.last_level,
            margin=single(_THIN_SET_MARGIN if self.is_cloud or is_singular else 0.0),
            is_cloud=self.is_cloud,
        )

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        capped, _ = _trace(self._scene, new_stack(), rays, hits, piece_paths, detail, query)
        return capped

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        if self.has_inside:
            trace_bvh_exits(self._scene, rays, hits, detail)
        else:
            write_none_inside(rays, hits)

    def count_visits(self, rays: Array) -> int:
        """How many pieces it takes to find the rays' first hits."""
        hits, piece_paths = new_answers(len(rays))
        _, visits = _trace(self._scene, new_stack(), rays, hits, piece_paths, 1.0, R.CLOSEST_HIT)
        return visits


def new_stack() -> Array:
    return np.zeros(MOST_DEPTH + 1, _STACK_ENTRY)


@kernel
def _trace(
    scene: Scene,
    stack: Array,
    rays: Array,
    hits: Array,
    piece_paths: Array,
    detail: float,
    query: int,
) -> tuple[int, int]:
    """Returns how many rays the cap on work stopped, and how many pieces were visited."""
    capped = 0
    total = 0
    stack[0].squared_size = VIEW_SQUARED_SIZE
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if ray.near < ray.far:
            space = enter_ray_space(ray, scene.ball, stack[0].ray_from_piece)
            request = _Request(query, single(detail), hits[row], piece_paths[row])
            visits = _descend(scene, stack, space, request)
            capped += visits >= MOST_VISITS
            total += visits
    return capped, total


@helper
def _descend(scene: Scene, stack: Array, space: RaySpace, request: _Request) -> int:
    """Search depth first, nearest box first. Returns how many pieces were visited."""
    nodes, edges, targets = scene.tree
    far = space.far
    margin = scene.margin * abs(space.footprint + space.footprint_spread)
    open_node(stack[0], nodes, len(nodes) - 1, -1, margin, space.near, far)
    depth = 0
    visits = 0
    while depth >= 0:
        parent = stack[unsigned(depth)]
        child = stack[unsigned(depth + 1)]
        lane = take_lane(parent, far, request.query)
        if lane < 0:
            depth -= 1
            continue
        visits += 1
        link = parent.link = nodes[parent.node].links[unsigned(lane)]
        if link < 0:
            copy_piece(parent, child)
            margin = scene.margin * footprint_at(space, parent.entry_times[unsigned(lane)])
            open_node(child, nodes, ~link, parent.level, margin, space.near, far)
            depth += 1
            continue
        footprint = place_piece(parent, edges[unsigned(link)], child, space)
        state = targets[unsigned(link)]
        is_small = child.squared_size <= (footprint * request.detail) ** 2
        is_leaf = is_small or parent.level + 1 >= scene.order or depth + 1 >= MOST_DEPTH
        if not is_leaf and visits < MOST_VISITS:
            open_node(
                child, nodes, state, parent.level + 1, scene.margin * footprint, space.near, far
            )
            depth += 1
            continue
        hit, is_point = _meet_piece(scene, child, state, is_leaf, space.near, far)
        if hit.time < far:
            far = single(hit.time)
            request.hit[R.DISTANCE] = world_distance(space, hit.time)
            if request.query == R.ANY_HIT:
                break
            if request.query >= R.FACING:
                _describe_hit(scene, stack[: depth + 2], space, request, hit, is_point, footprint)
        if visits >= MOST_VISITS:
            break
    return visits


@helper
def open_node(
    entry: Any, nodes: Array, number: int, level: int, margin: float, near: float, far: float
) -> None:
    """Find which of a node's boxes the ray meets, under the map that the entry holds."""
    entry.node = number
    entry.level = level
    node = nodes[unsigned(number)]
    entry.pending = meet_boxes(
        entry.ray_from_piece, node.centers, node.half_sides, entry.entry_times, margin, near, far
    )


@helper
def take_lane(entry: Any, far: float, query: int) -> int:
    """Strike the next box to visit off the pending ones. Returns -1 if none is worth a visit."""
    pending = entry.pending
    if not pending:
        return -1
    lane: int = trailing_zeros(pending)
    if query != R.ANY_HIT:
        earliest = entry.entry_times[lane]
        others = pending & (pending - 1)
        while others:
            other = trailing_zeros(others)
            others &= others - 1
            time = entry.entry_times[other]
            lane = other if time < earliest else lane
            earliest = min(earliest, time)
        if earliest >= far:
            return -1
    entry.pending = pending ^ (1 << lane)
    return lane


@helper
def _meet_piece(
    scene: Scene, piece: Any, state: int, is_leaf: bool, near: float, far: float
) -> tuple[LeafHit, bool]:
    """Also returns whether the piece had no faces to meet, and was taken for a point."""
    if is_leaf and not scene.is_cloud:
        cofactors = cofactors_of(piece.ray_from_piece)
        if not is_flattened(cofactors, piece.squared_size):
            first_plane, planes = scene.leaves
            own_planes = planes[first_plane[state] : first_plane[state + 1]]
            return meet_leaf(piece.ray_from_piece, cofactors, own_planes, near, far), False
    return LeafHit(np.float64(max(center_of(piece)[2], near)), (0.0, 0.0, -1.0)), True


@helper
def _describe_hit(
    scene: Scene,
    ancestry: Array,
    space: RaySpace,
    request: _Request,
    hit: LeafHit,
    is_point: bool,
    footprint: float,
) -> None:
    """Write all but the distance. `ancestry` is the stack from the view down to the hit piece."""
    normal = hit.normal
    sky_visibility = 1.0
    if scene.is_cloud:
        normal, sky_visibility = cloud_surface(ancestry, hit.time, footprint)
    size = ancestry[-1].squared_size ** 0.5
    ray_offset = 2 * max(footprint, size) if is_point else LEAF_RAY_OFFSET
    write_surface(
        request.hit, world_normal(space, normal), space.radius * ray_offset, sky_visibility
    )
    if request.query in (R.SURFACE, R.EVERYTHING):
        walls = Walls(scene.tree.targets, scene.leaves, scene.is_cloud)
        request.hit[R.ENTERED_SIZE] = space.radius * entered_size(ancestry, walls, hit.time)
    if request.query >= R.SURFACE_AND_PATH:
        write_piece_path(request.piece_path, ancestry, scene.first_root)


@helper
def write_piece_path(piece_path: Array, ancestry: Array, first_root: int) -> None:
    length = 0
    for depth in range(len(ancestry) - 1):
        link = ancestry[depth].link
        if link >= first_root:
            piece_path[R.ROOT] = link - first_root
        elif link >= 0:
            length = append_edge(piece_path, length, link)
    piece_path[R.LENGTH] = length
