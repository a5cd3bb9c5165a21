"""The lattice tracer: steps across the largest empty block, and descends into kept cells.

Several levels are baked into one table, whose empty cells say at which level they were removed.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..kernels.jit import helper, kernel
from ..model.graph import Graph
from ..model.numbers import Array
from ..zoom.view import View
from . import rays as R

_DEPTH = 64
_MOST_STEPS = 50_000
_MOST_ROOT_CELLS = 1 << 18
_BAKED_CELLS, _ALL_BAKED_CELLS, _BAKED_LEVELS = 20_000, 2_000_000, 5
_SHIFT = 38  # (a * (2^38 // b + 1)) >> 38 is a // b for every side that a table can have

# A node has a row for each number of levels, from 0, that one may go down inside it.
_SIDES, _DIVIDERS = 0, 3  # a block's sides in the table's cells, and what divides by them
_START, _LEVELS = 6, 7  # in row 0: the node's first cell, and how many levels it holds
_U: Any = np.uint64  # an unsigned index is not tested for counting from the end


class GridTracer:
    """Traces a view whose roots are cells of one grid. That grid becomes one more node."""

    smooth = False
    exact_detail = 0.0

    def __init__(self, view: View, low: Array, side: Array, places: Array) -> None:
        nodes, sizes, cells, edges = view.graph.memo("walker", lambda: _tables(view.graph))
        shape = places.max(axis=0) + 1
        top, roots = np.full(shape, -1, np.int32), np.zeros((*shape, edges.shape[1]), np.int32)
        top[*places.T], roots[*places.T, 0] = view.states, np.arange(len(places))
        box, depth, first = np.array([*low, *(side * shape), view.sizes[0]]), -1, len(nodes)
        if len(places) == 1:
            depth, first = 0, int(view.states[0])
        self._tables: tuple[Any, ...] = (
            np.concatenate([nodes, _node([shape], len(cells))[None]]),
            np.concatenate([sizes, np.ones_like(sizes[:1])]),
            np.concatenate([cells, top.ravel()]),
            np.concatenate([edges, roots.reshape(top.size, -1)]),
            box,
            first,
            depth,
            _DEPTH - 2 if view.order is None else min(view.order, _DEPTH - 2),
        )

    @classmethod
    def of(cls, view: View) -> GridTracer | None:
        """None unless the view is a lattice with its roots aligned."""
        if view.graph.grid is None or not len(view.states):
            return None
        linear, corners = view.world_from_piece[:, :, :3], view.world_from_piece[:, :, 3]
        side = np.diag(linear[0]) * view.graph.grid.box
        if (
            side.min() <= 0
            or np.abs(linear - np.diag(np.diag(linear[0]))).max() > 1e-9 * side.min()
        ):
            return None
        places = (corners - corners.min(axis=0)) / side
        if (
            np.abs(places - places.round()).max() > 1e-6
            or np.prod(places.max(0) + 1) > _MOST_ROOT_CELLS
        ):
            return None
        return cls(view, corners.min(axis=0), side, places.round().astype(int))

    def trace(self, rays: Array, hits: Array, trails: Array, detail: float, wanted: int) -> int:
        stacks = np.empty((_DEPTH, 8), np.int64), np.empty((_DEPTH, 8))
        return _walk(rays, hits, trails, detail, wanted, *stacks, *self._tables)


def _node(shapes: list[Array], start: int) -> Array:
    rows = np.ones((_BAKED_LEVELS + 1, 8), np.int64)
    rows[: len(shapes), :3] = np.cumprod(shapes[::-1], axis=0)[::-1]
    rows[:, 3:6] = (1 << _SHIFT) // rows[:, :3] + 1
    rows[0, _START:] = start, len(shapes)
    return rows


def _tables(graph: Graph) -> tuple[Array, Array, Array, Array]:
    """The nodes, their blocks' relative sizes, and for each cell its state and its edges.

    A cell that is removed k levels down holds -k in place of a state.
    """
    assert graph.grid is not None
    room = min(_BAKED_CELLS, _ALL_BAKED_CELLS // graph.states)
    nodes, sizes, all_cells, all_edges, start = [], [], [], [], 0
    for state in range(graph.states):
        cells, edges = (
            np.full((1, 1, 1), state, np.int32),
            np.zeros((1, 1, 1, _BAKED_LEVELS), np.int32),
        )
        shapes: list[Array] = []
        shrink = np.ones(_BAKED_LEVELS + 1)
        while len(shapes) < _BAKED_LEVELS:
            kept = np.argwhere(cells >= 0)
            states = cells[*kept.T]
            shape = graph.grid.shapes[states[0]]
            if shapes and cells.size * shape.prod() > room:
                break
            parents, taken = graph.children(states)
            at = kept[parents] * shape + graph.grid.cells[taken]
            cells = np.where(cells >= 0, -1 - len(shapes), cells)
            for axis in range(3):
                cells, edges = cells.repeat(shape[axis], axis), edges.repeat(shape[axis], axis)
            cells[*at.T], edges[*at.T, len(shapes)] = graph.targets[taken], taken
            shapes.append(shape)
            shrink[len(shapes) :] *= graph.ratios[taken[0]]
        nodes.append(_node(shapes, start))
        sizes.append(shrink)
        all_cells.append(cells.ravel())
        all_edges.append(edges.reshape(cells.size, -1))
        start += cells.size
    most = max(int(node[0, _LEVELS]) for node in nodes)
    used = np.concatenate([edges[:, :most] for edges in all_edges])
    return np.array(nodes), np.array(sizes), np.concatenate(all_cells), used


@helper
def _slab(origin: float, direction: float, low: float, side: float) -> tuple[float, float, float]:
    """When the ray leaves a slab, how long it takes to cross it, and one over that."""
    rate = max(abs(direction), 1e-12) / side
    span, share = 1 / rate, (origin - low) / side
    return (share if direction < 0 else 1 - share) * span, span, rate


@helper
def _ahead(t: float, leave: float, rate: float, least: int, most: int) -> int:
    """How many cells lie ahead along an axis at time `t`."""
    return min(max(int((leave - t) * rate), least), most)


@kernel
def _walk(
    rays: Array,
    hits: Array,
    trails: Array,
    detail: float,
    wanted: int,
    places: Array,
    times: Array,
    nodes: Array,
    sizes: Array,
    cells: Array,
    edges: Array,
    box: Array,
    first_node: int,
    first_level: int,
    order: int,
) -> int:
    """All is measured in the ray's own time, so that no position is ever computed."""
    capped = 0
    x0, y0, z0, wide, deep, tall, root_size = box[0], box[1], box[2], box[3], box[4], box[5], box[6]
    for ray in range(len(rays)):
        hits[ray, R.DISTANCE] = np.inf
        near, far = rays[ray, R.NEAR], rays[ray, R.FAR]
        if not near < far:
            continue
        dx, dy, dz = rays[ray, R.DIRECTION], rays[ray, R.DIRECTION + 1], rays[ray, R.DIRECTION + 2]
        tx, sx, rx = _slab(rays[ray, R.ORIGIN], dx, x0, wide)
        ty, sy, ry = _slab(rays[ray, R.ORIGIN + 1], dy, y0, deep)
        tz, sz, rz = _slab(rays[ray, R.ORIGIN + 2], dz, z0, tall)
        ex, ey, ez = tx - sx, ty - sy, tz - sz
        crossed = max(ex, ey, ez)
        t, far = max(crossed, near), min(far, tx, ty, tz)
        if t >= far:
            continue
        width, spread = rays[ray, R.WIDTH] * detail, rays[ray, R.SPREAD] * detail
        node, depth, level, size, entered = _U(first_node), _U(0), first_level, root_size, root_size
        steps, found, removed, cell = 0, False, 0, _U(0)
        while True:
            # Enter the node: t* is when the ray leaves it, s* the time per cell, r* its inverse.
            nx, ny, nz = (
                nodes[node, 0, _SIDES],
                nodes[node, 0, _SIDES + 1],
                nodes[node, 0, _SIDES + 2],
            )
            rx, ry, rz, sx, sy, sz = rx * nx, ry * ny, rz * nz, sx / nx, sy / ny, sz / nz
            ax, ay = _ahead(t, tx, rx, 0, nx - 1), _ahead(t, ty, ry, 0, ny - 1)
            az = _ahead(t, tz, rz, 0, nz - 1)
            while True:
                column = (ax if dx < 0 else nx - 1 - ax) * ny + (ay if dy < 0 else ny - 1 - ay)
                cell = _U(nodes[node, 0, _START] + column * nz + (az if dz < 0 else nz - 1 - az))
                state = cells[cell]
                removed = -state if state < 0 else nodes[node, 0, _LEVELS] + 1
                kept_size = size * sizes[node, _U(removed - 1)]
                is_leaf = (kept_size <= width + spread * t) | (level + removed > order)
                found = (is_leaf & (level + removed > 0)) | (steps >= _MOST_STEPS)
                if found or state >= 0:
                    break

                # Skip the empty block, and climb out of every node that this leaves.
                steps, block = steps + 1, _U(removed)
                bx = (ax * nodes[node, block, _DIVIDERS] >> _SHIFT) * nodes[node, block, _SIDES]
                by = (ay * nodes[node, block, _DIVIDERS + 1] >> _SHIFT) * nodes[
                    node, block, _SIDES + 1
                ]
                bz = (az * nodes[node, block, _DIVIDERS + 2] >> _SHIFT) * nodes[
                    node, block, _SIDES + 2
                ]
                entered = size * sizes[node, block]
                ex, ey, ez = tx - bx * sx, ty - by * sy, tz - bz * sz
                t = crossed = min(ex, ey, ez)
                if t >= far:
                    break
                while True:
                    ax = bx - 1 if ex == t else _ahead(t, tx, rx, bx, ax)
                    ay = by - 1 if ey == t else _ahead(t, ty, ry, by, ay)
                    az = bz - 1 if ez == t else _ahead(t, tz, rz, bz, az)
                    if (ax | ay | az) >= 0 or depth == 0:
                        break
                    ex, ey, ez = (
                        t if ax < 0 else np.inf,
                        t if ay < 0 else np.inf,
                        t if az < 0 else np.inf,
                    )
                    depth, entered = depth - _U(1), size
                    node, level = _U(places[depth, 0]), places[depth, 1]
                    bx, by, bz = ax, ay, az = places[depth, 2], places[depth, 3], places[depth, 4]
                    nx, ny, nz = nodes[node, 0, 0], nodes[node, 0, 1], nodes[node, 0, 2]
                    tx, ty, tz, size = (
                        times[depth, 0],
                        times[depth, 1],
                        times[depth, 2],
                        times[depth, 3],
                    )
                    sx, sy, sz = times[depth, 4], times[depth, 5], times[depth, 6]
                    rx, ry, rz = 1 / sx, 1 / sy, 1 / sz
                if (ax | ay | az) < 0:
                    break
            places[depth, 0], places[depth, 1], places[depth, 5] = node, level, cell
            times[depth, 3] = size
            if found or state < 0:
                break
            places[depth, 2], places[depth, 3], places[depth, 4] = ax, ay, az
            times[depth, 0], times[depth, 1], times[depth, 2] = tx, ty, tz
            times[depth, 4], times[depth, 5], times[depth, 6] = sx, sy, sz
            tx, ty, tz = tx - ax * sx, ty - ay * sy, tz - az * sz
            node, depth, level, size = _U(state), depth + _U(1), level + removed - 1, kept_size

        if found:
            hits[ray, R.DISTANCE] = t
            capped += steps >= _MOST_STEPS
            if wanted >= R.SURFACE:
                on_x, on_y = ex == crossed, (ey == crossed) & (ex != crossed)
                hits[ray, R.NORMAL] = (1.0 if dx < 0 else -1.0) if on_x else 0.0
                hits[ray, R.NORMAL + 1] = (1.0 if dy < 0 else -1.0) if on_y else 0.0
                hits[ray, R.NORMAL + 2] = 0.0 if on_x | on_y else 1.0 if dz < 0 else -1.0
                hits[ray, R.ENTERED], hits[ray, R.LIFT], hits[ray, R.OPEN] = entered, 0.0, 1.0
            if wanted == R.EVERYTHING:
                stop = min(order, level + removed - 1)
                _record_trail(
                    trails, ray, places, times, depth, nodes, sizes, edges, stop, width + spread * t
                )
    return capped


@helper
def _record_trail(
    trails: Array,
    ray: int,
    places: Array,
    times: Array,
    depth: int,
    nodes: Array,
    sizes: Array,
    edges: Array,
    stop: int,
    leaf_size: float,
) -> None:
    trails[ray, R.ROOT], length = 0, 0
    for k in range(np.int64(depth) + 1):
        node, level, cell = _U(places[k, 0]), places[k, 1], _U(places[k, 5])
        if level < 0:
            trails[ray, R.ROOT] = edges[cell, 0]
            continue
        for j in range(min(nodes[node, 0, _LEVELS], stop - level)):
            if times[k, 3] * sizes[node, j] > leaf_size:
                trails[ray, R.LAST] = edges[cell, j]
                if R.EDGES + length < R.PIECE_PATH_FIELDS:
                    trails[ray, _U(R.EDGES + length)] = edges[cell, j]
                    length += 1
    trails[ray, R.LENGTH] = length
