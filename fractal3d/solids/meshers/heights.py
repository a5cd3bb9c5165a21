"""Solids of what is known by its heights: a surface or a function, on a base."""

from __future__ import annotations

import numpy as np

from ... import limits
from ...errors import FractalError
from ...functions.sampled import Function
from ...functions.surface import FractalSurface
from ...model.numbers import Array
from ..plan import Budget, Sizing
from ..solid import Solid, scaled_solid
from ..triangles import QUAD_TRIANGLES, TriangleMesh

_TRIANGLES_PER_CELL = 2.1  # two on top, and its share of the walls and the floor
_CELLS_PER_WALL = 4  # a printer shows nothing finer than this part of its thinnest wall

# A function's profile, for a width of 1
_PROFILE_HEIGHT = 0.45
_PROFILE_DEPTH = 0.15

_PROFILE_CELL_COST = 5  # in cells of a surface, since each has walls on both sides
_HIGHEST_OPEN_PROFILE_ORDER = 10
_HIGHEST_COUNTED_ORDER = 99  # keeps the count of a refused profile's cells finite


def surface_solid(
    surface: FractalSurface, stated_order: int | None, base: float, sizing: Sizing, budget: Budget
) -> Solid:
    most_cells = budget.triangles / _TRIANGLES_PER_CELL
    if sizing.printer is not None:
        most_cells = min(most_cells, (_CELLS_PER_WALL * sizing.size / sizing.printer.wall) ** 2)
    heights, order = surface._grid(stated_order, int(most_cells))
    base = _share_of_size(base, sizing) * _longest_side(heights, base, sizing)
    return scaled_solid(_on_base(heights, base, depth=1.0), order, sizing, wall=base)


def profile_solid(
    function: Function, stated_order: int | None, base: float, sizing: Sizing, budget: Budget
) -> Solid:
    """The area under the function, extruded. Each order halves its cells."""
    order = _highest_profile_order(budget) if stated_order is None else stated_order
    limits.PIECES.check(
        2.0 ** min(order, _HIGHEST_COUNTED_ORDER),
        f"{function.name} at order {order}",
        "Choose a lower order.",
    )
    values = function(np.linspace(*function.span, 2**order + 1))
    profile = values * _PROFILE_HEIGHT / (np.ptp(values) or 1)
    heights = np.column_stack([profile, profile])
    longest_side = _longest_side(heights, base, sizing)
    base = _share_of_size(base, sizing) * longest_side
    depth = max(_PROFILE_DEPTH, _share_of_size(0, sizing) * longest_side)
    return scaled_solid(_on_base(heights, base, depth), order, sizing, wall=min(base, depth))


def _share_of_size(wanted: float, sizing: Sizing) -> float:
    """A thickness that is no less than the printer's wall."""
    return wanted if sizing.printer is None else max(wanted, sizing.printer.wall / sizing.size)


def _longest_side(heights: Array, base: float, sizing: Sizing) -> float:
    """Of the solid, for a width of 1. A tall one shrinks to its size, and its base with it."""
    share = _share_of_size(base, sizing)
    if share >= 1:
        raise FractalError(
            f"a base of {share * sizing.size:g} mm leaves no room in a size of {sizing.size:g} mm. "
            "Choose a larger --size, or a smaller --thickness or --wall."
        )
    return max(1.0, float(np.ptp(heights)) / (1 - share))


def _highest_profile_order(budget: Budget) -> int:
    most_cells = budget.triangles / _TRIANGLES_PER_CELL / _PROFILE_CELL_COST
    return min(_HIGHEST_OPEN_PROFILE_ORDER, max(1, int(np.log2(most_cells))))


def _on_base(heights: Array, base: float, depth: float) -> TriangleMesh:
    """The heights [x, y] over a rectangle 1 wide, with a floor `base` below the lowest."""
    columns, rows = heights.shape
    x, y = np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, depth, rows), indexing="ij")
    top = np.stack([x, y, heights - heights.min() + base], axis=-1).reshape(-1, 3)
    grid = np.arange(len(top)).reshape(heights.shape)
    top_quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1)

    # The rim runs counterclockwise. Each of its vertices has a foot on the floor.
    rim = np.concatenate([grid[:-1, 0], grid[-1, :-1], grid[:0:-1, -1], grid[0, :0:-1]])
    feet = len(top) + np.arange(len(rim))
    next_feet = np.roll(feet, -1)
    wall_quads = np.column_stack([feet, next_feet, np.roll(rim, -1), rim])
    floor_center = np.full(len(feet), feet[-1] + 1)
    floor = np.column_stack([next_feet, feet, floor_center])

    vertices = np.concatenate([top, top[rim] * [1, 1, 0], [[0.5, depth / 2, 0]]])
    quads = np.concatenate([top_quads.reshape(-1, 4), wall_quads])
    halves = [quads[:, corners] for corners in QUAD_TRIANGLES]
    return TriangleMesh(vertices, np.concatenate([*halves, floor]))
