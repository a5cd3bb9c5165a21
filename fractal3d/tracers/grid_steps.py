"""The steps of a hierarchical 3D DDA through the nested grids of `grid.py`.

Everything is measured in the ray's own time, its distance from the origin, so that no position is
ever computed. Cells are counted from the side at which the ray leaves a node, so that a step is the
same whichever way the ray points.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..kernels.jit import helper, unsigned
from ..kernels.vectors import Vector
from ..model.numbers import Array
from .grid import DEEPEST_LEVEL, DIVISION_SHIFT, Grids
from .ray_rows import LEAST_SLOPE, Ray

MOST_STEPS = 50_000

# What is kept of a node while the ray is in one of its cells: a Visit and three of _Axis.
_STACK_ENTRY = np.dtype(
    [
        ("node", np.uint64),
        ("level", np.int64),
        ("size", float),
        ("cell", np.uint64),
        ("exit_time", float, 3),
        ("cell_time", float, 3),
        ("cells_ahead", np.int64, 3),
    ],
    align=True,
)


class _Axis(NamedTuple):
    """The ray's progress through a node, along one axis."""

    exit_time: float
    cell_time: float  # how long it takes to cross a cell
    cell_rate: float  # one over that
    cells_ahead: int  # -1 once the ray has left the node


Axes = tuple[_Axis, _Axis, _Axis]


class Visit(NamedTuple):
    """The piece that the ray is in."""

    node: int
    level: int
    size: float


class Crossing(NamedTuple):
    """The last wall that the ray went through. At an edge it is across more than one axis."""

    time: float
    is_across_x: bool
    is_across_y: bool
    is_across_z: bool
    block_size: float


def new_stack() -> Array:
    return np.empty(DEEPEST_LEVEL + 2, _STACK_ENTRY)


@helper
def leaf_size_at(ray: Ray, detail: float, time: float) -> float:
    return ray.footprint * detail + ray.footprint_spread * detail * time


@helper
def enter_box(grids: Grids, ray: Ray) -> tuple[Axes, Crossing, float]:
    """The slab test, with the top node as a single cell. Also returns when the ray ends."""
    x = _slab(ray.origin[0], ray.direction[0], grids.low[0], grids.sides[0])
    y = _slab(ray.origin[1], ray.direction[1], grids.low[1], grids.sides[1])
    z = _slab(ray.origin[2], ray.direction[2], grids.low[2], grids.sides[2])
    entry_x = x.exit_time - x.cell_time
    entry_y = y.exit_time - y.cell_time
    entry_z = z.exit_time - z.cell_time
    entry = max(entry_x, entry_y, entry_z)
    crossing = Crossing(
        max(entry, ray.near), entry_x == entry, entry_y == entry, entry_z == entry, grids.root_size
    )
    return (x, y, z), crossing, min(ray.far, x.exit_time, y.exit_time, z.exit_time)


@helper
def _slab(origin: float, direction: float, low: float, side: float) -> _Axis:
    rate = max(abs(direction), LEAST_SLOPE) / side
    duration = 1 / rate
    position = (origin - low) / side
    share_ahead = position if direction < 0 else 1 - position
    return _Axis(share_ahead * duration, duration, rate, 0)


@helper
def enter_node(node: Any, axes: Axes, time: float) -> Axes:
    """The axes in a node that fills the ray's present cell."""
    return (
        _subdivided(axes[0], node.block_sides[0, 0], time),
        _subdivided(axes[1], node.block_sides[0, 1], time),
        _subdivided(axes[2], node.block_sides[0, 2], time),
    )


@helper
def _subdivided(axis: _Axis, cells: int, time: float) -> _Axis:
    exit_time = axis.exit_time - axis.cells_ahead * axis.cell_time
    cell_rate = axis.cell_rate * cells
    cells_ahead = min(max(int((exit_time - time) * cell_rate), 0), cells - 1)
    return _Axis(exit_time, axis.cell_time / cells, cell_rate, cells_ahead)


@helper
def cell_at(node: Any, axes: Axes, direction: Vector) -> Any:
    """The number of the ray's cell in `Grids.cells`."""
    x, y, z = axes
    sides = node.block_sides
    i = x.cells_ahead if direction[0] < 0 else sides[0, 0] - 1 - x.cells_ahead
    j = y.cells_ahead if direction[1] < 0 else sides[0, 1] - 1 - y.cells_ahead
    k = z.cells_ahead if direction[2] < 0 else sides[0, 2] - 1 - z.cells_ahead
    return unsigned(node.first_cell + (i * sides[0, 1] + j) * sides[0, 2] + k)


@helper
def cross_block(node: Any, level: int, node_size: float, axes: Axes) -> tuple[Axes, Crossing]:
    """Step to the first cell beyond the block, `level` levels down, that the ray is in."""
    x, y, z = axes
    sides = node.block_sides
    dividers = node.block_dividers
    beyond_x = (x.cells_ahead * dividers[level, 0] >> DIVISION_SHIFT) * sides[level, 0]
    beyond_y = (y.cells_ahead * dividers[level, 1] >> DIVISION_SHIFT) * sides[level, 1]
    beyond_z = (z.cells_ahead * dividers[level, 2] >> DIVISION_SHIFT) * sides[level, 2]
    exit_x = x.exit_time - beyond_x * x.cell_time
    exit_y = y.exit_time - beyond_y * y.cell_time
    exit_z = z.exit_time - beyond_z * z.cell_time
    time = min(exit_x, exit_y, exit_z)
    size = node_size * node.block_sizes[level]
    crossing = Crossing(time, exit_x == time, exit_y == time, exit_z == time, size)
    x = _advanced(x, time, beyond_x, crossing.is_across_x)
    y = _advanced(y, time, beyond_y, crossing.is_across_y)
    z = _advanced(z, time, beyond_z, crossing.is_across_z)
    return (x, y, z), crossing


@helper
def _advanced(axis: _Axis, time: float, cells_beyond: int, leaves_block: bool) -> _Axis:
    """Rounding can neither take the ray back, nor out of the block along another axis."""
    estimate = int((axis.exit_time - time) * axis.cell_rate)
    most = cells_beyond - 1 if leaves_block else axis.cells_ahead
    cells_ahead = min(max(estimate, cells_beyond), most)
    return _Axis(axis.exit_time, axis.cell_time, axis.cell_rate, cells_ahead)


@helper
def push(entry: Any, visit: Visit, axes: Axes, cell: int) -> None:
    entry.node = visit.node
    entry.level = visit.level
    entry.size = visit.size
    entry.cell = cell
    for k in range(3):
        entry.exit_time[k] = axes[k].exit_time
        entry.cell_time[k] = axes[k].cell_time
        entry.cells_ahead[k] = axes[k].cells_ahead


@helper
def has_left_node(axes: Axes) -> bool:
    return (axes[0].cells_ahead | axes[1].cells_ahead | axes[2].cells_ahead) < 0


@helper
def leave_node(parent: Any, visit: Visit, axes: Axes, time: float) -> tuple[Visit, Axes, Crossing]:
    """Go up to the parent's stack entry, and there into the cell beyond the node."""
    x, y, z = axes
    crossing = Crossing(time, x.cells_ahead < 0, y.cells_ahead < 0, z.cells_ahead < 0, visit.size)
    axes = (
        _resumed(parent, 0, crossing.is_across_x),
        _resumed(parent, 1, crossing.is_across_y),
        _resumed(parent, 2, crossing.is_across_z),
    )
    return Visit(parent.node, parent.level, parent.size), axes, crossing


@helper
def _resumed(entry: Any, k: int, leaves_cell: bool) -> _Axis:
    cell_time = entry.cell_time[k]
    cells_ahead = entry.cells_ahead[k] - 1 if leaves_cell else entry.cells_ahead[k]
    return _Axis(entry.exit_time[k], cell_time, 1 / cell_time, cells_ahead)


@helper
def facing_normal(crossing: Crossing, direction: Vector) -> Vector:
    if crossing.is_across_x:
        return 1.0 if direction[0] < 0 else -1.0, 0.0, 0.0
    if crossing.is_across_y:
        return 0.0, 1.0 if direction[1] < 0 else -1.0, 0.0
    return 0.0, 0.0, 1.0 if direction[2] < 0 else -1.0
