"""Questions that a camera asks of a solid view: how far can I see, and how much room is there?"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels.jit import helper, kernel
from ..model.numbers import Array
from ..zoom.view import DEEPEST, View
from . import rays as R
from .ray_rows import new_rays, traced
from .shapes.covers import cover_of, distance_to_solid

_MOST_VISITS = 20_000

# These two weigh how tight a clearance is against the work. A piece is not split if...
_SMALL_SIZE = 0.7  # it is smaller than this share of its distance,
_SLIGHT_GAIN = 0.9  # or its distance is more than this share of the least one so far.

_COVER_DEPTH = 8  # room on the stack for the boxes around a trunk

_BOX = np.dtype(
    [("center", float, 3), ("half_sides", float, 3), ("kind", np.int64), ("top_radius", float)],
    align=True,
)
_STACK_ENTRY = np.dtype(
    [
        ("point_from_piece", float, (3, 4)),  # to the space whose origin is the point
        ("next_edge", np.int64),
        ("end_edge", np.int64),
    ],
    align=True,
)


class _Pieces(NamedTuple):
    """A view's graph with one more state, the last, whose edges lead to the roots."""

    first: Array
    targets: Array
    maps: Array
    boxes: Array  # (states,) of _BOX
    first_solid: int  # the states from here on are boxes around the parts of trunks
    order: int


def cast(
    tracer: R.Tracer,
    origins: Array,
    directions: Array,
    reach: float,
    footprint: float,
    *,
    spread: float = 0.0,
    with_paths: bool = True,
) -> tuple[Array, Array]:
    """The distances and piece paths of rays (..., 3), to which a piece of `footprint` is solid.

    The footprint grows by `spread` with each unit of distance.
    """
    shape = np.broadcast_shapes(np.shape(origins), np.shape(directions))[:-1]
    rays = new_rays(origins, directions, reach, footprint, spread)
    hits, piece_paths = traced(tracer, rays, R.SURFACE_AND_PATH if with_paths else R.CLOSEST_HIT)
    return hits[:, R.DISTANCE].reshape(shape), piece_paths.reshape(*shape, R.PIECE_PATH_FIELDS)


def clearance(view: View, points: Array, least: float, most: float) -> Array:
    """For each point (n, 3), a distance within which there is certainly nothing of the view.

    It is `most` at most, and 0 where it would be under about `least`.
    """
    cover = cover_of(view.graph)
    boxes = np.empty(len(cover.boxes), _BOX)
    boxes["center"] = cover.boxes.mean(axis=1)
    boxes["half_sides"] = np.ptp(cover.boxes, axis=1) / 2
    boxes["kind"] = cover.kinds
    boxes["top_radius"] = cover.top_radii
    targets = np.concatenate([cover.targets, view.states]).astype(np.int64)
    pieces = _Pieces(
        first=np.append(cover.first, len(targets)).astype(np.int64),
        targets=targets,
        maps=np.ascontiguousarray(np.concatenate([cover.maps, view.world_from_piece])),
        first_solid=cover.first_solid,
        boxes=boxes,
        order=view.last_level,
    )
    stack = np.zeros(DEEPEST + _COVER_DEPTH, _STACK_ENTRY)
    result = np.empty(len(points))
    _clearances(pieces, stack, np.ascontiguousarray(points, float), least, most, result)
    return result


@kernel
def _clearances(
    pieces: _Pieces, stack: Array, points: Array, least: float, most: float, result: Array
) -> None:
    top = stack[0]
    for row in range(len(points)):
        for i in range(3):
            top.point_from_piece[i, i] = 1.0
            top.point_from_piece[i, 3] = -points[row, i]
        top.next_edge = pieces.first[-2]
        top.end_edge = pieces.first[-1]
        result[row] = _least_distance(pieces, stack, least, most)


@helper
def _least_distance(pieces: _Pieces, stack: Array, least: float, most: float) -> float:
    """This is branch and bound over the pieces' boxes, from the stack's first entry."""
    best = most
    depth = 0
    visits = 0
    while depth >= 0 and best > 0:
        parent = stack[depth]
        edge = parent.next_edge
        if edge == parent.end_edge:
            depth -= 1
            continue
        parent.next_edge += 1
        visits += 1
        child = stack[depth + 1]
        state = pieces.targets[edge]
        _chain(parent.point_from_piece, pieces.maps[edge], child.point_from_piece)
        distance, size = _distance_and_size(child.point_from_piece, pieces.boxes[state])
        is_solid = state >= pieces.first_solid
        if is_solid:
            distance = max(distance, distance_to_solid(child.point_from_piece, pieces.boxes[state]))
        if not distance < best:
            continue
        is_last = depth >= pieces.order
        if is_solid:
            is_last = pieces.first[state] == pieces.first[state + 1]
        is_tight = size < max(_SMALL_SIZE * distance, least) or distance > _SLIGHT_GAIN * best
        if is_tight or is_last or visits > _MOST_VISITS:
            best = distance
        else:
            child.next_edge = pieces.first[state]
            child.end_edge = pieces.first[state + 1]
            depth += 1
    return best


@helper
def _chain(outer: Array, inner: Array, product: Array) -> None:
    for i in range(3):
        for k in range(4):
            product[i, k] = (
                outer[i, 0] * inner[0, k] + outer[i, 1] * inner[1, k] + outer[i, 2] * inner[2, k]
            )
        product[i, 3] += outer[i, 3]


@helper
def _distance_and_size(matrix: Array, box: Any) -> tuple[float, float]:
    """From the origin to the upright box around a mapped box, and that box's longest side."""
    x, y, z = box.center
    half_x, half_y, half_z = box.half_sides
    squared_distance = 0.0
    size = 0.0
    for i in range(3):
        center = matrix[i, 0] * x + matrix[i, 1] * y + matrix[i, 2] * z + matrix[i, 3]
        half = abs(matrix[i, 0]) * half_x + abs(matrix[i, 1]) * half_y + abs(matrix[i, 2]) * half_z
        squared_distance += max(abs(center) - half, 0.0) ** 2
        size = max(size, 2 * half)
    return math.sqrt(squared_distance), size
