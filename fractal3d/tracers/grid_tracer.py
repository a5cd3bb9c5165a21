"""The lattice tracer is a hierarchical 3D DDA, which crosses each hole in one step."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.jit import helper, kernel, unsigned
from ..model.numbers import Array
from ..zoom.view import View
from . import rays as R
from .exits.grid_exits import trace_grid_exits
from .grid import Grids, lattice_view, root_grid, view_grids
from .grid_steps import (
    MOST_STEPS,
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
    new_stack,
    push,
)
from .ray_rows import Ray, append_edge, read_ray, write_surface


class GridTracer:
    """Traces a lattice, or an IFS that is one, whose roots are cells of one grid."""

    is_cloud = False
    exact_detail = 0.0
    has_inside = True

    def __init__(self, grids: Grids) -> None:
        self._grids = grids

    @classmethod
    def of(cls, view: View) -> GridTracer | None:
        """None for a view of any other kind."""
        lattice = lattice_view(view)
        roots = None if lattice is None else root_grid(lattice)
        if lattice is None or roots is None:
            return None
        return cls(view_grids(lattice, roots, view.graph))

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        return _trace(self._grids, new_stack(), rays, hits, piece_paths, detail, query)

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        trace_grid_exits(self._grids, new_stack(), rays, hits, detail)


class _Hit(NamedTuple):
    crossing: Crossing  # its time is infinite for a miss
    depth: int  # of the last entry on the stack
    level: int  # of the leaf
    is_capped: bool


@kernel
def _trace(
    grids: Grids,
    stack: Array,
    rays: Array,
    hits: Array,
    piece_paths: Array,
    detail: float,
    query: int,
) -> int:
    capped = 0
    for row in range(len(rays)):
        hits[row, R.DISTANCE] = np.inf
        if not rays[row, R.NEAR] < rays[row, R.FAR]:
            continue
        ray = read_ray(rays, row)
        hit = _walk(grids, stack, ray, detail)
        if hit.crossing.time == np.inf:
            continue
        capped += hit.is_capped
        hits[row, R.DISTANCE] = hit.crossing.time
        if query >= R.FACING:
            write_surface(hits[row], facing_normal(hit.crossing, ray.direction), 0.0, 1.0)
            hits[row, R.ENTERED_SIZE] = hit.crossing.block_size
        if query >= R.SURFACE_AND_PATH:
            leaf_size = leaf_size_at(ray, detail, hit.crossing.time)
            _write_piece_path(piece_paths[row], grids, stack, hit, leaf_size)
    return capped


@helper
def _walk(grids: Grids, stack: Array, ray: Ray, detail: float) -> _Hit:
    """Go down into kept cells and across holes, until the ray is in a leaf."""
    miss = _Hit(Crossing(np.inf, False, False, False, 0.0), 0, 0, False)
    axes, crossing, far = enter_box(grids, ray)
    if crossing.time >= far:
        return miss
    visit = Visit(unsigned(grids.top_node), grids.top_level, grids.root_size)
    axes = enter_node(grids.nodes[visit.node], axes, crossing.time)
    depth = 0
    steps = 0
    while True:
        node = grids.nodes[visit.node]
        cell = cell_at(node, axes, ray.direction)
        state = grids.cells[cell]  # or -k, for a cell that is removed k levels down
        # The smallest piece of the node that holds the cell may be a leaf, and then has no holes.
        kept_levels = node.levels if state >= 0 else -state - 1
        level = visit.level + kept_levels
        size = visit.size * node.block_sizes[unsigned(kept_levels)]
        is_leaf = (size <= leaf_size_at(ray, detail, crossing.time)) | (level >= grids.order)
        if (is_leaf & (level >= 0)) | (steps >= MOST_STEPS):
            push(stack[unsigned(depth)], visit, axes, cell)
            return _Hit(crossing, depth, min(level, grids.order), steps >= MOST_STEPS)
        if state >= 0:
            push(stack[unsigned(depth)], visit, axes, cell)
            depth += 1
            visit = Visit(unsigned(state), level, size)
            axes = enter_node(grids.nodes[visit.node], axes, crossing.time)
            continue
        steps += 1
        axes, crossing = cross_block(node, unsigned(-state), visit.size, axes)
        if crossing.time >= far:
            return miss
        while has_left_node(axes):
            if depth == 0:
                return miss
            depth -= 1
            visit, axes, crossing = leave_node(stack[unsigned(depth)], visit, axes, crossing.time)


@helper
def _write_piece_path(
    piece_path: Array, grids: Grids, stack: Array, hit: _Hit, leaf_size: float
) -> None:
    """A cell's edges go down to the node's last level, which may lie below the leaf."""
    piece_path[R.ROOT] = 0
    length = 0
    for depth in range(hit.depth + 1):
        entry = stack[depth]
        if entry.level < 0:
            piece_path[R.ROOT] = grids.cell_edges[entry.cell, 0]
            continue
        node = grids.nodes[entry.node]
        for level in range(min(node.levels, hit.level - entry.level)):
            if entry.size * node.block_sizes[level] > leaf_size:
                length = append_edge(piece_path, length, grids.cell_edges[entry.cell, level])
    piece_path[R.LENGTH] = length
