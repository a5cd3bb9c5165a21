"""A graph in boxes: every state gets a box that fits it, and is the cube [-1, 1]^d from then on.

So grids over a state need no frame of their own, and single precision is enough wherever the set
lies and however large it is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model import affine, bounds
from ..model.graph import Graph
from ..model.numbers import Array

_WORTH_TURNING = 0.5  # principal axes are taken if their box has at most this share of the volume
_POINT_SIZE = 1e-150  # a smaller state is a point


class Boxed(NamedTuple):
    graph: Graph
    state_from_box: Array  # (states, d, d + 1)
    maps: Array  # (edges, d, d + 1): the graph's, from the child's box to the parent's
    sides: Array  # (states, d): of each box, as shares of its longest

    def world_from_box(self, states: Array, world_from_piece: Array) -> Array:
        return affine.chain(world_from_piece, self.state_from_box[states])


def boxed(graph: Graph, least_side: float, margin: float) -> Boxed:
    """No side of a box is shorter than `least_side` times its longest.

    The set keeps the distance `margin` from the faces of the cube.
    """
    frames = [_frame(graph, state, least_side, margin) for state in range(graph.states)]
    state_from_box = np.array(frames)
    box_from_parent = affine.invert(state_from_box)[graph.sources]
    maps = affine.chain(affine.chain(box_from_parent, graph.maps), state_from_box[graph.targets])
    sides = np.linalg.norm(state_from_box[:, :, :-1], axis=1)
    return Boxed(graph.twin(), state_from_box, maps, sides / sides.max(axis=1, keepdims=True))


def _frame(graph: Graph, state: int, least_side: float, margin: float) -> Array:
    """Upright, unless the set is long and lies askew."""
    space = graph.space
    axes = np.eye(space)
    box = bounds.state_boxes(graph)[state]
    leaf = bounds.leaves(graph)[state]
    offsets = np.vstack([leaf - leaf.mean(axis=0), np.zeros((space, space))])
    _, _, principal = np.linalg.svd(offsets)
    turned_sides = _sides(leaf @ principal.T, least_side)
    if _volume_ratio(turned_sides, _sides(box, least_side)) < _WORTH_TURNING:
        axes = principal
        turn = affine.assemble(axes, np.zeros(space))
        box = bounds.boxes(graph, np.array([state]), turn[None])[0]
    half_sides = _sides(box, least_side) / 2 / (1 - margin)
    return affine.assemble(axes.T * half_sides, box.mean(axis=0) @ axes)


def _sides(points: Array, least_side: float) -> Array:
    sides = np.ptp(points, axis=0)
    longest = sides.max()
    if longest <= _POINT_SIZE:
        return np.ones(len(sides))
    return np.asarray(np.maximum(sides, least_side * longest))


def _volume_ratio(sides: Array, other_sides: Array) -> float:
    return float(np.prod(sides / other_sides))
