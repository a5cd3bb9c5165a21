"""Marking the cells that a limit set meets, with the points of its states' fields."""

from __future__ import annotations

import math

import numpy as np

from ....fields.baking import level_for
from ....fields.cuts import Cut
from ....fields.frames import Boxed
from ....fields.levels import cloud_boxes, solid_fields
from ....kernels.jit import kernel
from ....kernels.vectors import mapped
from ....model import affine
from ....model.numbers import Array
from ....zoom.view import View

_POINT_SPACING = 0.6  # in cells: the most that a field's voxel may measure
_MOST_PIECES = 200_000
_MOST_POINTS = 4e8  # that are mapped; with heavy overlap, the pieces stay larger instead


def mark_fields(view: View, kept: Array, low: Array, cell: float) -> None:
    """The work follows the cells, however many pieces there are."""
    boxed = cloud_boxes(view.graph)
    fields = solid_fields(view.graph)
    grid_from_world = affine.assemble(np.eye(3), -low) / cell
    maps = boxed.world_from_box(view.states, affine.chain(grid_from_world, view.world_from_piece))
    largest = _POINT_SPACING * 2.0 ** (fields.finest - 1)
    points_per_piece = len(fields.points) / view.graph.states
    pieces = _pieces(boxed, Cut.of_roots(view.states, maps), largest, kept.shape, points_per_piece)

    levels = level_for(pieces.sizes() / largest, fields.finest)
    for state, level in np.unique(np.column_stack([pieces.states, levels]), axis=0):
        is_needed = (fields.points["state"] == state) & (fields.points["level"] <= level)
        own_maps = pieces.maps[(pieces.states == state) & (levels == level)]
        _splat(fields.points["position"][is_needed], own_maps, kept)

    gap = math.ceil(pieces.sizes().max(initial=0) / 2.0 ** (fields.finest - 1))
    if gap > 1:
        _close_gaps(kept, gap)


def _pieces(boxed: Boxed, cut: Cut, size: float, shape: tuple[int, ...], points: float) -> Cut:
    """Those in the grid, split down to `size` if they are few enough. Each has so many points."""
    while True:
        reach = np.abs(cut.maps[:, :, :3]).sum(axis=2)
        centers = cut.maps[:, :, 3]
        cut = cut.where(np.all((centers + reach >= 0) & (centers - reach <= shape), axis=1))
        is_large = cut.sizes() > size
        count = np.where(is_large, np.diff(boxed.graph.first)[cut.states], 1).sum()
        if not is_large.any() or count > _MOST_PIECES:
            return cut
        finer = cut.split(boxed, is_large)
        if points * np.sum(np.minimum(finer.sizes() / size, 1) ** 2) > _MOST_POINTS:
            return cut
        cut = Cut.of_roots(finer.states, finer.maps)  # without the words, which nothing reads


def _close_gaps(kept: Array, gap: int) -> None:
    """This is morphological closing."""
    from scipy import ndimage

    width = 2 * (gap // 2) + 1
    closed = ndimage.minimum_filter(ndimage.maximum_filter(np.pad(kept, gap), width), width)
    kept |= closed[gap:-gap, gap:-gap, gap:-gap]


@kernel
def _splat(points: Array, maps: Array, kept: Array) -> None:
    """A point up to half a cell outside the grid marks the nearest cell."""
    side_x, side_y, side_z = kept.shape
    for grid_from_box in maps:
        for point in points:
            x, y, z = mapped(grid_from_box, (point[0], point[1], point[2]))
            if min(x, y, z, side_x - x, side_y - y, side_z - z) > -0.5:
                kept[min(int(x), side_x - 1), min(int(y), side_y - 1), min(int(z), side_z - 1)] = (
                    True
                )
