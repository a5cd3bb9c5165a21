"""Questions that a camera asks of a solid view: how far can I see, and how much room is there?"""

from __future__ import annotations

import math

import numpy as np

from ..kernels.jit import helper, kernel
from ..model import bounds
from ..model.numbers import Array
from ..zoom.view import DEEPEST, View
from . import rays as R

_MOST_VISITS = 20_000


def cast(
    tracer: R.Tracer, origins: Array, ways: Array, reach: float, grain: float
) -> tuple[Array, Array]:
    """The distances and trails of rays (..., 3) that see pieces of the size `grain` as solid."""
    origins, ways = np.broadcast_arrays(origins, ways)
    rays = np.zeros((origins.size // 3, R.RAY_FIELDS))
    rays[:, :3], rays[:, 3:6] = origins.reshape(-1, 3), ways.reshape(-1, 3)
    rays[:, R.FAR], rays[:, R.WIDTH] = reach, grain
    hits, trails = (
        np.zeros((len(rays), R.HIT_FIELDS)),
        np.zeros((len(rays), R.PIECE_PATH_FIELDS), np.int32),
    )
    tracer.trace(rays, hits, trails, 1.0, R.EVERYTHING)
    return hits[:, R.DISTANCE].reshape(origins.shape[:-1]), trails.reshape(*origins.shape[:-1], -1)


def clearance(view: View, points: Array, least: float, most: float) -> Array:
    """For each point (n, 3), a distance within which there is certainly nothing of the view.

    It is `most` at most, and 0 where it would be under about `least`.
    """
    graph = view.graph
    own = bounds.state_boxes(graph)
    boxes = np.ascontiguousarray(np.hstack([own.mean(axis=1), np.ptp(own, axis=1) / 2]))
    maps = np.ascontiguousarray(np.concatenate([graph.maps, view.world_from_piece]))
    targets = np.concatenate([graph.targets, view.states]).astype(np.int64)
    first = np.append(graph.first, len(targets)).astype(np.int64)  # the roots are one more state
    result = np.empty(len(points))
    stacks = np.zeros((DEEPEST + 3, 3, 4)), np.zeros((DEEPEST + 3, 2), np.int64)
    order = DEEPEST if view.order is None else view.order
    _clearance(
        np.ascontiguousarray(points, float),
        result,
        least,
        most,
        order,
        first,
        targets,
        maps,
        boxes,
        *stacks,
    )
    return result


@helper
def _gap(frame: Array, box: Array) -> tuple[float, float]:
    """From the origin to the box around a mapped box, and that box's longest side."""
    gap, size = 0.0, 0.0
    for i in range(3):
        middle = frame[i, 0] * box[0] + frame[i, 1] * box[1] + frame[i, 2] * box[2] + frame[i, 3]
        half = abs(frame[i, 0]) * box[3] + abs(frame[i, 1]) * box[4] + abs(frame[i, 2]) * box[5]
        gap, size = gap + max(abs(middle) - half, 0.0) ** 2, max(size, 2 * half)
    return math.sqrt(gap), size


@kernel
def _clearance(
    points: Array,
    result: Array,
    least: float,
    most: float,
    order: int,
    first: Array,
    targets: Array,
    maps: Array,
    boxes: Array,
    frames: Array,
    cursors: Array,
) -> None:
    """Branch and bound. A piece is not split once its box is small beside its distance."""
    for p in range(len(points)):
        for i in range(3):
            frames[0, i, i], frames[0, i, 3] = 1.0, -points[p, i]
        cursors[0, 0], cursors[0, 1] = first[-2], first[-1]
        best, depth, visits = most, 0, 0
        while depth >= 0 and best > 0:
            edge = cursors[depth, 0]
            if edge == cursors[depth, 1]:
                depth -= 1
                continue
            cursors[depth, 0] += 1
            above, below, step = frames[depth], frames[depth + 1], maps[edge]
            for i in range(3):
                for k in range(4):
                    below[i, k] = (
                        above[i, 0] * step[0, k]
                        + above[i, 1] * step[1, k]
                        + above[i, 2] * step[2, k]
                    )
                below[i, 3] += above[i, 3]
            gap, size = _gap(below, boxes[targets[edge]])
            visits += 1
            if gap < best:
                if (
                    size < max(0.7 * gap, least)
                    or gap > 0.9 * best
                    or depth >= order
                    or visits > _MOST_VISITS
                ):
                    best = gap
                else:
                    depth += 1
                    cursors[depth, 0], cursors[depth, 1] = (
                        first[targets[edge]],
                        first[targets[edge] + 1],
                    )
        result[p] = best
