"""The field tracer's kernel: it has each ray searched, and its hit described."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel, single, unsigned
from ...kernels.vectors import difference, dot
from ...model.numbers import Array
from ...zoom.view import View
from .. import rays as R
from ..ancestry import VIEW_SQUARED_SIZE, Walls, entered_size
from ..bvh import Leaves, leaf_planes
from ..exits.rows import write_none_inside
from ..ray_rows import Ray, read_ray, write_surface
from ..ray_space import LATEST, LEAF_RAY_OFFSET, LEAST_FOOTPRINT, Ball, enter_ray_space
from ..simd import compose
from .hits import cloud_normal, leaf_normal, write_piece_path
from .preparation import Scene, scene_of
from .search import MOST_DEPTH, STACK_ENTRY, TRAIL, Beam, search

_CLOUD_RAY_OFFSET = 2.4  # in sizes of a leaf: the cloud then shades itself as in the descent
_BALL_WITH_ROOM = 1.1  # a squared radius that holds the outlines of clouds too

_ANCESTOR = np.dtype(
    [("ray_from_piece", np.float32, (3, 4)), ("squared_size", np.float32), ("link", np.int32)],
    align=True,
)
_NO_WALLS = Walls(
    np.zeros(0, np.int32), Leaves(np.zeros(0, np.int64), np.zeros((0, 4), np.float32)), False
)


class _Scratch(NamedTuple):
    stack: Array  # of STACK_ENTRY
    trail: Array  # (1,) of TRAIL
    ancestry: Array  # of _ANCESTOR


class FieldTracer:
    """Traces a limit set."""

    exact_detail = 0.2
    has_inside = False

    def __init__(self, scene: Scene, view: View) -> None:
        self._view = view
        self._scene = scene
        self.is_cloud = scene.is_cloud

    @classmethod
    def of(cls, view: View) -> FieldTracer | None:
        """None if the pieces do not fit into grids."""
        scene = scene_of(view)
        return None if scene is None else cls(scene, view)

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        scratch = _Scratch(
            stack=np.zeros(MOST_DEPTH + 2, STACK_ENTRY),
            trail=np.zeros(1, TRAIL),
            ancestry=np.zeros(R.PIECE_PATH_FIELDS, _ANCESTOR),
        )
        scratch.stack["ball_from_box"][0] = np.eye(3, 4)
        scratch.stack["overlap"][0] = 1
        scratch.ancestry["squared_size"][0] = VIEW_SQUARED_SIZE
        walls = self._walls if query in (R.SURFACE, R.EVERYTHING) else _NO_WALLS
        return _trace(self._scene, walls, scratch, rays, hits, piece_paths, detail, query)

    @cached_property
    def _walls(self) -> Walls:
        graph = self._view.graph
        targets = np.concatenate([graph.targets, self._view.states]).astype(np.int32)
        return Walls(targets, leaf_planes(graph), bool(self.is_cloud))

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        write_none_inside(rays, hits)


@kernel
def _trace(
    scene: Scene,
    walls: Walls,
    scratch: _Scratch,
    rays: Array,
    hits: Array,
    piece_paths: Array,
    detail: float,
    query: int,
) -> int:
    radius = scene.ball.radius
    stack = scratch.stack
    trail = scratch.trail[0]
    capped = 0
    for row in range(len(rays)):
        hit = hits[row]
        hit[R.DISTANCE] = np.inf
        if not rays[row, R.NEAR] < rays[row, R.FAR]:
            continue
        ray = read_ray(rays, row)
        middle, meets_ball = _write_line(stack[0].line, ray, scene.ball)
        if not meets_ball:
            continue
        beam = _beam(ray, middle, radius, detail)
        time, is_coarse = search(scene, stack, trail, beam, query)
        capped += is_coarse
        if not time < beam.far:
            continue
        hit[R.DISTANCE] = ray.near if time <= beam.near else middle + time * radius
        if query < R.FACING:
            continue
        if scene.is_cloud:
            normal, sky_visibility = cloud_normal(scene, stack, trail, time)
            footprint = ray.footprint + ray.footprint_spread * hit[R.DISTANCE]
            size = max(footprint * max(detail, 1.0), LEAST_FOOTPRINT * radius)
            write_surface(hit, normal, _CLOUD_RAY_OFFSET * size, sky_visibility)
        else:
            write_surface(
                hit, leaf_normal(scene, stack, trail, time), LEAF_RAY_OFFSET * radius, 1.0
            )
        if query >= R.SURFACE:
            write_piece_path(scene, trail, piece_paths[row])
        if query in (R.SURFACE, R.EVERYTHING):
            hit[R.ENTERED_SIZE] = _wall_size(
                scene, walls, scratch.ancestry, ray, piece_paths[row], time
            )
    return capped


@helper
def _write_line(line: Array, ray: Ray, ball: Ball) -> tuple[float, bool]:
    """Returns the world's distance at the time 0, and whether the line meets the ball."""
    offset = difference(ray.origin, ball.center)
    middle = -dot(offset, ray.direction)
    origin = (
        (offset[0] + middle * ray.direction[0]) / ball.radius,
        (offset[1] + middle * ray.direction[1]) / ball.radius,
        (offset[2] + middle * ray.direction[2]) / ball.radius,
    )
    line[0, 0], line[0, 1], line[0, 2] = origin
    line[1, 0], line[1, 1], line[1, 2] = ray.direction
    return middle, dot(origin, origin) < _BALL_WITH_ROOM


@helper
def _beam(ray: Ray, middle: float, radius: float, detail: float) -> Beam:
    return Beam(
        near=single(max((ray.near - middle) / radius, -LATEST)),
        far=single(min((ray.far - middle) / radius, LATEST)),
        leaf_size=single(detail * (ray.footprint + ray.footprint_spread * middle) / radius),
        leaf_spread=single(detail * ray.footprint_spread),
    )


@helper
def _wall_size(
    scene: Scene, walls: Walls, ancestry: Array, ray: Ray, piece_path: Array, time: float
) -> float:
    """This needs every piece along the path, which the search has skipped."""
    enter_ray_space(ray, scene.ball, ancestry[0].ray_from_piece)
    count = piece_path[R.LENGTH] + 1
    for k in range(count):
        number = piece_path[R.EDGES + k - 1] if k else scene.first_root + piece_path[R.ROOT]
        edge = scene.edges[unsigned(number)]
        ancestry[k].link = number
        child = ancestry[k + 1]
        child.squared_size = compose(
            ancestry[k].ray_from_piece,
            edge.parent_from_child,
            edge.squared_sides,
            child.ray_from_piece,
        )
    return scene.ball.radius * entered_size(ancestry[: count + 1], walls, time)
