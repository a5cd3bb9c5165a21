"""From the trail that a search leaves to the normal of a hit, and its piece path."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...kernels.jit import helper, single, unsigned
from ...kernels.vectors import Vector, dot, mapped, normalized
from ...model.numbers import Array
from .. import rays as R
from ..ancestry import cloud_facing
from ..ray_rows import append_edge
from ..ray_space import cofactors_of
from ..simd import LANES, compose
from .preparation import Scene
from .search import place


@helper
def write_piece_path(scene: Scene, trail: Any, piece_path: Array) -> None:
    tables = scene.tables
    length = 0
    for k in range(trail.length):
        piece = tables.pieces[trail.pieces[k]]
        for at in range(piece.first_edge, piece.end_edge):
            edge = tables.edges[unsigned(at)]
            if edge >= scene.first_root:
                piece_path[R.ROOT] = edge - scene.first_root
            else:
                length = append_edge(piece_path, length, edge)
    if scene.is_cloud:
        word = _hit_voxel(scene, trail).word
        bits = unsigned(scene.voxels.edge_bits)
        while word > 1:
            length = append_edge(piece_path, length, word ^ (word >> bits << bits))
            word >>= bits
    piece_path[R.LENGTH] = length


@helper
def _hit_voxel(scene: Scene, trail: Any) -> Any:
    last_piece = scene.tables.pieces[trail.pieces[unsigned(trail.length - 1)]]
    return scene.voxels.described[last_piece.state, trail.voxel]


@helper
def _point_and_direction(line: Array, time: float) -> tuple[Vector, Vector]:
    x, y, z = line[1, 0], line[1, 1], line[1, 2]
    return (line[0, 0] + time * x, line[0, 1] + time * y, line[0, 2] + time * z), (x, y, z)


@helper
def leaf_normal(scene: Scene, stack: Array, trail: Any, time: float) -> Vector:
    """Of the plane that the hit lies on, among those of the leaf that face the ray."""
    tables = scene.tables
    depth = unsigned(trail.length - 1)
    for k in range(depth):
        stack[k + 1].piece = trail.pieces[k]
        place(tables, stack[k], stack[k + 1])
    point, direction = _point_and_direction(stack[depth].line, time)
    planes = tables.outlines[trail.pieces[depth]]
    highest = single(-np.inf)
    best = 0
    for group in range(len(planes)):
        for lane in range(LANES):
            normal = planes[group, 0, lane], planes[group, 1, lane], planes[group, 2, lane]
            height = dot(normal, point) + planes[group, 3, lane]
            is_better = (dot(normal, direction) < 0) & (height > highest)
            best = group * LANES + lane if is_better else best
            highest = height if is_better else highest
    rows = planes[unsigned(best // LANES)]
    normal = rows[0, best % LANES], rows[1, best % LANES], rows[2, best % LANES]
    x_row, y_row, z_row, determinant = cofactors_of(stack[depth].ball_from_box)
    sign = math.copysign(1.0, determinant)
    return normalized(
        (sign * dot(normal, x_row), sign * dot(normal, y_row), sign * dot(normal, z_row))
    )


@helper
def cloud_normal(scene: Scene, stack: Array, trail: Any, time: float) -> tuple[Vector, float]:
    """From the baked means of the pieces around the hit. Also returns its sky visibility."""
    point, direction = _point_and_direction(stack[0].line, time)
    x = y = z = total = single(0)
    squared_size = single(1)
    for k in range(trail.length + 1):
        ball_from_box = stack[k].ball_from_box
        piece = scene.tables.pieces[trail.pieces[min(k, trail.length - 1)]]
        mean = piece.mean if k < trail.length else _hit_voxel(scene, trail).mean
        center = mapped(ball_from_box, (mean.center[0], mean.center[1], mean.center[2]))
        weight = mean.weight / squared_size
        x += weight * (point[0] - center[0])
        y += weight * (point[1] - center[1])
        z += weight * (point[2] - center[2])
        total += mean.weighted_size / math.sqrt(squared_size)
        squared_size = compose(
            ball_from_box, piece.parent_from_child, piece.squared_sides, stack[k + 1].ball_from_box
        )
    normal, sky_visibility = cloud_facing((x / total, y / total, z / total), direction)
    return normalized(normal), sky_visibility
