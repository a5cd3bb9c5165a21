"""A limit set of a few points, which would be specks of a pixel, is drawn as discs."""

from __future__ import annotations

import math

import numpy as np

from ..model import bounds
from ..model.graph import Graph, has_endless_path
from ..model.numbers import Array
from ..zoom.view import View

_MOST_POINTS = 500  # more show as they are
_COUNTED_LEVELS = 40
_SAME_POINT = 1e-5  # of the largest state's size: the box of a point has some slack
_RADIUS = 1 / 160  # of the picture's longer side
_LEAST_RADIUS = 1.5  # in pixels
_SPECK_INK = 0.8  # in pixels: the raster gives a point no less


def disc_radius(view: View, longer_side: float) -> float:
    """In pixels, for a picture of that size. It is 0 unless the view shows a few points."""
    graph = view.graph
    if view.order is not None or graph.grid is not None or graph.has_shapes:
        return 0.0
    if not graph.memo("is finite", lambda: _is_finite(graph)):
        return 0.0
    are_few = 0 < view.count(_COUNTED_LEVELS) <= _MOST_POINTS
    return max(_RADIUS * longer_side, _LEAST_RADIUS) if are_few else 0.0


def _is_finite(graph: Graph) -> bool:
    """Whether every endless path comes to a state that is one point."""
    sizes = np.ptp(bounds.state_boxes(graph), axis=1).max(axis=1)
    is_extended = sizes > _SAME_POINT * sizes.max()
    kept = is_extended[graph.sources] & is_extended[graph.targets]
    return not has_endless_path(graph.sources[kept], graph.targets[kept], graph.states).any()


def as_discs(sums: Array, radius: float) -> Array:
    """A tile's sums with a disc for each speck. They lose a border of `radius`, rounded up."""
    border = math.ceil(radius)
    steps = np.arange(-border, border + 1)
    disc = np.clip(radius + 0.5 - np.hypot(steps, steps[:, None]), 0, 1) / _SPECK_INK
    spread = np.pad(np.zeros_like(sums), ((border, border), (border, border), (0, 0)))
    for row, column in np.argwhere(sums.any(axis=2)):
        around = np.s_[row : row + len(disc), column : column + len(disc)]
        spread[around] += disc[..., None] * sums[row, column]
    return np.ascontiguousarray(spread[2 * border : -2 * border, 2 * border : -2 * border])
