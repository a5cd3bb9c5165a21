"""Where pieces crowd, the raster stops at large ones and looks their pixels up in a field."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...coloring.tables import Color
from ...fields.baking import first_voxel, first_voxel_of
from ...fields.levels import cloud_boxes, cloud_fields, level_across
from ...kernels.jit import helper, unsigned
from ...model import affine, sampling
from ...model.crowding import is_crowded
from ...model.graph import Graph
from ...model.numbers import Array
from .coverage import add_to_pixel, touched
from .layout import Layout

# How many times over the pieces' boxes cover the set's, when they are split no further.
_USUAL_OVERLAP = 20
_MOST_OVERLAP = 60  # while they are too large for a field
_MOST_GROWTH = 9  # that one split is expected to bring: very many children are small

_QUICK_VOXELS = 1024  # a field of so many voxels a side is baked in a moment

# Sizes in pixels.
_SHARP_SIZE = 1.5 * _QUICK_VOXELS  # the largest piece for which that field will do
_LEAST_SIZE = 4  # smaller pieces are as quickly split down to the pixel
_LEAST_HALF_WIDTH = 0.6  # a thinner piece is widened, so that it shows and its map has an inverse

_MOST_PIECES = 300_000
_SPLIT_TOGETHER = 0.9  # pieces of this share of the largest size are split with the largest
_ROUNDING = 1e-6


class FieldPieces(NamedTuple):
    size: float  # in pixels: pieces up to this size are looked up. 0 if none is
    finest: int
    is_filled: Array  # (states, voxels), as in `Fields`
    state_from_box: Array  # (states, 2, 3)


NO_FIELD_PIECES = FieldPieces(0.0, 0, np.zeros((1, 1), np.uint8), np.zeros((1, 2, 3)))

_Matrix = tuple[float, float, float, float]  # row by row


def field_pieces(layout: Layout, pixel_from_piece: Array) -> FieldPieces:
    """For a picture of a limit set, whose roots have these maps."""
    graph = layout.view.graph
    if not is_crowded(graph):
        return NO_FIELD_PIECES
    picture = np.array([[0, 0], [layout.width, layout.height]])
    size = _last_size(graph, layout.view.states, pixel_from_piece, picture)
    if size < _LEAST_SIZE:
        return NO_FIELD_PIECES
    voxels = size if size > _SHARP_SIZE else min(size, _QUICK_VOXELS)
    finest = int(level_across(np.array(voxels), graph.space))
    is_filled = graph.memo(("raster field", finest), lambda: _without_pinholes(graph, finest))
    state_from_box = np.ascontiguousarray(cloud_boxes(graph).state_from_box)
    return FieldPieces(size * (1 + _ROUNDING), finest, is_filled, state_from_box)


def _without_pinholes(graph: Graph, finest: int) -> Array:
    """Where only large pieces lie, the bake misses single voxels of the finest level."""
    is_filled = cloud_fields(graph, finest).is_filled.copy()
    side = 1 << finest
    for voxels in is_filled:
        grid = voxels[first_voxel(finest, graph.space) :].reshape(side, side)
        is_enclosed = (grid[:-2, 1:-1] & grid[2:, 1:-1]) | (grid[1:-1, :-2] & grid[1:-1, 2:])
        grid[1:-1, 1:-1] |= is_enclosed
    return is_filled


def _last_size(graph: Graph, states: Array, maps: Array, picture: Array) -> float:
    """Split the largest pieces in the picture until they overlap enough. Returns their size."""
    while True:
        boxes = sampling.boxes(graph, states, maps)
        is_seen = sampling.meets(boxes, picture)
        if not is_seen.any():
            return 0.0
        states = states[is_seen]
        maps = maps[is_seen]
        sizes = sampling.sizes(graph, states, maps)
        size = float(sizes.max())
        is_large = sizes >= _SPLIT_TOGETHER * size
        count = len(states) + np.diff(graph.first)[states[is_large]].sum()
        enough = _MOST_OVERLAP if size > _SHARP_SIZE else _USUAL_OVERLAP
        # Stop at the overlap that is nearer to enough, of this one and the next.
        growth = min(count / len(states), _MOST_GROWTH)
        is_dense = _overlap(boxes[is_seen].clip(*picture)) * math.sqrt(growth) >= enough
        if is_dense or size < _LEAST_SIZE or count > _MOST_PIECES:
            return size
        parents, edges = graph.children(states[is_large])
        children = affine.chain(maps[is_large][parents], graph.maps[edges])
        states = np.concatenate([states[~is_large], graph.targets[edges]])
        maps = np.concatenate([maps[~is_large], children])


def _overlap(boxes: Array) -> float:
    """How many times over boxes (n, 2, 2) cover the one around them all, in whole pixels."""
    areas = (boxes[:, 1] - boxes[:, 0] + 1).prod(axis=1)
    return float(areas.sum() / (np.ptp(boxes, axis=(0, 1)) + 1).prod())


@helper
def add_field_piece(
    sums: Array, fields: FieldPieces, state: int, tile_from_piece: Array, color: Color
) -> None:
    """By bilinear lookup, in the level whose voxels are just smaller than pixels."""
    frame = fields.state_from_box[state]
    a, b, center_x = _row_of_product(tile_from_piece, frame, 0)
    c, d, center_y = _row_of_product(tile_from_piece, frame, 1)
    a, b, c, d = _widened((a, b, c, d))
    size = 2 * max(math.hypot(a, c), math.hypot(b, d))
    level = min(max(math.ceil(math.log2(size)), 0), fields.finest)
    side = 1 << level
    voxels = fields.is_filled[state, first_voxel_of(level, 2) :]
    sharpness = max(size / side, 1.0)  # keeps an edge one pixel wide where voxels are larger
    scale = side / 2 / (a * d - b * c)
    for row in touched(center_y, abs(c) + abs(d), sums.shape[0]):
        dy = row + 0.5 - center_y
        for column in touched(center_x, abs(a) + abs(b), sums.shape[1]):
            dx = column + 0.5 - center_x
            x = (d * dx - b * dy) * scale + side / 2
            y = (a * dy - c * dx) * scale + side / 2
            if 0 <= x < side and 0 <= y < side:
                coverage = 0.5 + sharpness * (_interpolated(voxels, side, x, y) - 0.5)
                if coverage > 0:
                    add_to_pixel(sums, row, column, min(coverage, 1.0), color)


@helper
def _row_of_product(outer: Array, inner: Array, row: int) -> tuple[float, float, float]:
    x = outer[row, 0]
    y = outer[row, 1]
    return (
        x * inner[0, 0] + y * inner[1, 0],
        x * inner[0, 1] + y * inner[1, 1],
        x * inner[0, 2] + y * inner[1, 2] + outer[row, 2],
    )


@helper
def _widened(matrix: _Matrix) -> _Matrix:
    """With both singular values raised to the least half width.

    A 2 x 2 matrix is a scaled rotation plus a scaled reflection. Its singular values are the sum
    and the difference of their scales.
    """
    a, b, c, d = matrix
    rotation = math.hypot(a + d, c - b) / 2
    reflection = math.hypot(a - d, c + b) / 2
    if abs(rotation - reflection) >= _LEAST_HALF_WIDTH:
        return matrix
    longest = rotation + reflection
    if longest <= _LEAST_HALF_WIDTH:
        return _LEAST_HALF_WIDTH, 0.0, 0.0, _LEAST_HALF_WIDTH
    gap = math.copysign(_LEAST_HALF_WIDTH, rotation - reflection)
    turning = (longest + gap) / (4 * rotation)
    mirroring = (longest - gap) / (4 * reflection)
    return (
        turning * (a + d) + mirroring * (a - d),
        turning * (b - c) + mirroring * (c + b),
        turning * (c - b) + mirroring * (c + b),
        turning * (a + d) - mirroring * (a - d),
    )


@helper
def _interpolated(voxels: Array, side: int, x: float, y: float) -> float:
    """Between the centers of the four voxels around a point of the grid."""
    right = int(x + 0.5)
    above = int(y + 0.5)
    across = x + 0.5 - right
    upward = y + 0.5 - above
    left = max(right - 1, 0)
    right = min(right, side - 1)
    low_row = max(above - 1, 0) * side
    high_row = min(above, side - 1) * side
    low = (1 - across) * voxels[unsigned(low_row + left)]
    low += across * voxels[unsigned(low_row + right)]
    high = (1 - across) * voxels[unsigned(high_row + left)]
    high += across * voxels[unsigned(high_row + right)]
    return float((1 - upward) * low + upward * high)
