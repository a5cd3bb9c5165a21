"""The lattice tracer's DDA with the roles changed: it crosses leaves, and ends in a hole."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...kernels.jit import helper, kernel, unsigned
from ...model.numbers import Array
from .. import rays as R
from ..grid import Grids
from ..grid_steps import (
    MOST_STEPS,
    Axes,
    Crossing,
    Visit,
    cell_at,
    cross_block,
    enter_box,
    enter_node,
    facing_normal,
    has_left_node,
    leaf_size_at,
    leave_node,
    push,
)
from ..ray_rows import Ray, read_ray, write_surface
from .rows import write_not_inside

_NO_LEAF = -1


@kernel
def trace_grid_exits(grids: Grids, stack: Array, rays: Array, hits: Array, detail: float) -> None:
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        ray = read_ray(rays, row)
        if not ray.near < ray.far:
            continue
        axes, crossing, far = enter_box(grids, ray)
        leaves = 0
        if crossing.time == ray.near and crossing.time < far:
            crossing, leaves = _walk(grids, stack, ray, detail, axes, crossing)
        if leaves == 0:
            write_not_inside(hits[row], ray, 0.0)
        elif crossing.time < ray.far:
            hits[row, R.DISTANCE] = max(crossing.time, ray.near)
            x, y, z = facing_normal(crossing, ray.direction)
            write_surface(hits[row], (-x, -y, -z), 0.0, 1.0)


@helper
def _walk(
    grids: Grids, stack: Array, ray: Ray, detail: float, axes: Axes, crossing: Crossing
) -> tuple[Crossing, int]:
    """From a point in the top node. Returns the last wall, and how many leaves were crossed."""
    visit = Visit(unsigned(grids.top_node), grids.top_level, grids.root_size)
    axes = enter_node(grids.nodes[visit.node], axes, crossing.time)
    depth = 0
    leaves = 0
    while crossing.time < ray.far and leaves < MOST_STEPS:
        node = grids.nodes[visit.node]
        cell = cell_at(node, axes, ray.direction)
        state = grids.cells[cell]  # or -k, for a cell that is removed k levels down
        kept_levels = node.levels if state >= 0 else -state - 1
        leaf_size = leaf_size_at(ray, detail, crossing.time)
        leaf_level = _leaf_level(node, visit, kept_levels, leaf_size, grids.order)
        if leaf_level == _NO_LEAF:
            if state < 0:
                break
            push(stack[unsigned(depth)], visit, axes, cell)
            depth += 1
            size = visit.size * node.block_sizes[unsigned(kept_levels)]
            visit = Visit(unsigned(state), visit.level + kept_levels, size)
            axes = enter_node(grids.nodes[visit.node], axes, crossing.time)
            continue
        leaves += 1
        axes, crossing = cross_block(node, unsigned(leaf_level), visit.size, axes)
        while has_left_node(axes):
            if depth == 0:
                return crossing, leaves
            depth -= 1
            visit, axes, crossing = leave_node(stack[unsigned(depth)], visit, axes, crossing.time)
    return crossing, leaves


@helper
def _leaf_level(node: Any, visit: Visit, kept_levels: int, leaf_size: float, order: int) -> int:
    """How many levels down in the node the largest leaf around the ray's cell is."""
    for below in range(kept_levels + 1):
        level = visit.level + below
        is_small = visit.size * node.block_sizes[unsigned(below)] <= leaf_size
        if level >= 0 and (is_small or level >= order):
            return below
    return _NO_LEAF
