"""Marking the voxels that shapes and trunks meet."""

from __future__ import annotations

import numpy as np

from .... import limits
from ....model import affine, bounds, sampling
from ....model.numbers import Array
from ....model.shapes.points import filling
from ....zoom.view import View
from .grid import mark_points

_SPACING = 0.6  # in cells, between the points that fill a shape
_LARGEST_SPECK = 1.0  # in cells: a piece that is no larger is one point


def mark_shapes(view: View, kept: Array, low: Array, cell: float) -> None:
    """Pieces are split down to the view's order, or until they are specks."""
    graph = view.graph
    grid_from_world = affine.assemble(np.eye(3) / cell, -low / cell)
    window = np.array([np.full(3, -0.5), np.add(kept.shape, 0.5)])
    shapes = bounds.last_shapes(graph)
    states = view.states
    maps = affine.chain(grid_from_world, view.world_from_piece)
    for level in range(limits.ORDER.most + 1):
        is_seen = sampling.meets(sampling.boxes(graph, states, maps), window)
        states = states[is_seen]
        maps = maps[is_seen]
        is_speck = sampling.sizes(graph, states, maps) <= _LARGEST_SPECK
        _mark(kept, sampling.boxes(graph, states[is_speck], maps[is_speck]).mean(axis=1), window)
        is_split = ~is_speck & (states < graph.piece_states) & (level != view.order)
        is_split &= limits.PIECES.allows(np.diff(graph.first)[states[is_split]].sum())
        is_last = ~is_speck & ~is_split
        for state in np.unique(states[is_last]).tolist():
            for points in filling(
                shapes[state], maps[is_last & (states == state)], _SPACING, window
            ):
                _mark(kept, points, window)
        if not is_split.any():
            return
        states, maps = sampling.split(graph, states[is_split], maps[is_split])


def _mark(kept: Array, points: Array, window: Array) -> None:
    mark_points(kept, points[np.all((points >= window[0]) & (points <= window[1]), axis=1)])
