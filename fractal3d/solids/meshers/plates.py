"""A flat lattice as a solid: a plate, a relief on a base, or a stack of its orders."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...errors import LimitError
from ...model.constructors.lattice import Lattice, kronecker
from ...model.numbers import Array
from ...model.systems import slabs
from ...zoom.view import View
from ..plan import Budget, Form, PlatePlan, Sizing
from ..solid import Solid
from .lattice.mesher import LatticeMesher, box_to_fill

# A relief shows weights as heights, in layers.
_WEIGHT_LAYERS = 12
_BASE_LAYERS = 4

_MOST_OPEN_CELLS = 400_000  # of a relief or a stack, when the order is left open

_ROUNDING = 1e-6


def lattice_plate(
    lattice: Lattice, stated_order: int | None, plate: PlatePlan, sizing: Sizing, budget: Budget
) -> Solid:
    box = box_to_fill(lattice._graph, stated_order)
    mesher = LatticeMesher(slabs.slab(lattice._graph), lattice.name, sizing, plate.thickness, box)
    order = mesher.choose_order(stated_order, budget)
    if plate.form is Form.PLATE:
        return mesher.solid(order)
    checked = sizing._replace(printer=None)  # the order has been held against it; its neck stays
    if stated_order is not None:
        return _layered_solid(lattice, order, box, plate, checked, budget)
    # A stack's lower orders may need necks where its highest does not, and cells to hold them.
    least_wall = min(sizing.least_wall, sizing.neck)
    highest = _highest_layered_order(lattice, order)
    for order in range(highest, 1, -1):
        with suppress(LimitError):  # layers have more triangles than the plate that was counted
            solid = _layered_solid(lattice, order, box, plate, checked, budget)
            if (solid.wall or 0) >= least_wall * (1 - _ROUNDING):
                return solid
    return _layered_solid(lattice, min(highest, 1), box, plate, checked, budget)


def _highest_layered_order(lattice: Lattice, most: int) -> int:
    """Unlike a plate, a relief or a stack is made from the whole array of cells."""
    most_cells = _MOST_OPEN_CELLS
    if lattice._graph.has_weights:
        most_cells //= _WEIGHT_LAYERS
    return limits.highest_order(
        lambda order: np.prod(lattice._shape(order), dtype=float) <= most_cells, most
    )


def _layered_solid(
    lattice: Lattice,
    order: int,
    box: Array | None,
    plate: PlatePlan,
    sizing: Sizing,
    budget: Budget,
) -> Solid:
    """Columns of cells, which are meshed as the one generator of a 3D lattice."""
    rows, columns = lattice._shape(order)
    limits.GENERATOR_CELLS.check(
        rows * columns * max(order + 1, _WEIGHT_LAYERS), f"a {plate.form} at order {order}"
    )
    heights, layer = _column_heights(lattice, order, plate)
    cells = heights[..., None] > np.arange(heights.max())
    colors = None
    if order > 0 and any(generator.colors is not None for generator in lattice._generators):
        colors = np.broadcast_to(_cell_colors(lattice, order)[:, :, None], (*cells.shape, 3))
    columns_as_generator = kronecker(cells, colors=colors)._graph
    mesher = LatticeMesher(columns_as_generator, lattice.name, sizing, layer, box)
    return replace(mesher.generator_solid(budget), order=order, triangles_at=None)


def _column_heights(lattice: Lattice, order: int, plate: PlatePlan) -> tuple[Array, float]:
    """The number of layers at each cell [x, y], and the thickness of a layer."""
    shape = lattice._shape(order)
    if plate.form is Form.STACK:
        stages = [_cell_weights(lattice, stage, shape) > 0 for stage in range(order + 1)]
        return np.sum(stages, axis=0), plate.thickness
    weights = _cell_weights(lattice, order, shape)
    if lattice._graph.has_weights:
        heights = np.ceil(_WEIGHT_LAYERS * weights / weights.max()) + _BASE_LAYERS
        return heights, plate.thickness / _BASE_LAYERS
    return np.where(weights > 0, 2, 1), plate.thickness


def _cell_weights(lattice: Lattice, order: int, shape: tuple[int, ...]) -> Array:
    """[x, y]: the matrix of an order, enlarged to the rows and columns of `shape`."""
    weights = np.abs(lattice.to_array(order=order).astype(float))
    if weights.ndim == 3:
        weights = weights.mean(axis=2)
    for axis, side in enumerate(shape):
        weights = weights.repeat(side // weights.shape[axis], axis)
    return np.asarray(np.rot90(weights, -1))


def _cell_colors(lattice: Lattice, order: int) -> Array:
    """[x, y, 3]: white where no cell is kept."""
    whole = View.whole(lattice._graph, order)
    rows, columns = lattice._shape(order)
    centers = whole.expanded(order).boxes.mean(axis=1)
    cells = (centers * max(rows, columns)).astype(int)
    colors = np.ones((columns, rows, 3), np.float32)
    colors[*cells.T] = own_colors(whole, order)
    return colors
