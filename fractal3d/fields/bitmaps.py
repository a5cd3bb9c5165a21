"""The cells of a grid that some pieces meet, found from the points of their fields."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.jit import kernel, unsigned
from ..kernels.vectors import mapped
from ..model import affine
from ..model.graph import Graph
from ..model.numbers import Array
from .baking import in_three_axes
from .levels import cloud_boxes, cloud_fields, level_across

_VOXELS_PER_CELL = 2  # along an axis. With fewer, a cell inside the set could stay without a point
_ROUNDING = 1e-6  # of a cell


class Bitmap(NamedTuple):
    is_filled: Array  # bool, indexed by x first
    low: Array  # (d,): the corner of its first cell
    cell_side: float


def bitmap_of(graph: Graph, states: Array, maps: Array, box: Array, across: int) -> Bitmap:
    """Of the limit set within a box (2, d), with so many cells along its longest side.

    There are fewer cells if the largest piece would need a finer field than there can be.
    """
    space = graph.space
    world_from_box = cloud_boxes(graph).world_from_box(states, maps)
    sizes = 2 * np.linalg.norm(world_from_box[:, :, :-1], axis=1).max(axis=1)
    sides = np.ptp(box, axis=0)
    cell_side = float(sides.max()) / across or 1.0
    levels = level_across(_VOXELS_PER_CELL * sizes / cell_side, space)
    finest = int(levels.max())
    cell_side = max(cell_side, _VOXELS_PER_CELL * float(sizes.max()) / 2**finest)
    shape = np.maximum(np.ceil(sides / cell_side - _ROUNDING), 1).astype(int)
    is_filled = np.zeros((*shape, *[1] * (3 - space)), bool)

    cell_from_world = affine.assemble(np.eye(space), -box[0]) / cell_side
    cell_from_box = in_three_axes(affine.chain(cell_from_world, world_from_box), 0)
    points = cloud_fields(graph, finest).points
    for state, level in np.unique(np.column_stack([states, levels]), axis=0):
        positions = points["position"][(points["state"] == state) & (points["level"] <= level)]
        _mark(cell_from_box[(states == state) & (levels == level)], positions, is_filled)
    return Bitmap(is_filled.reshape(shape), box[0], cell_side)


@kernel
def _mark(cell_from_box: Array, positions: Array, is_filled: Array) -> None:
    width, depth, height = is_filled.shape
    for piece in range(len(cell_from_box)):
        for point in range(len(positions)):
            position = positions[point, 0], positions[point, 1], positions[point, 2]
            x, y, z = mapped(cell_from_box[piece], position)
            if 0 <= x < width and 0 <= y < depth and 0 <= z < height:
                is_filled[unsigned(x), unsigned(y), unsigned(z)] = True
