"""Nodes whose lanes are polytopes between pairs of parallel planes (Kay and Kajiya, 1986).

A tree's crowns are round and overlap, so a ray opens far fewer of these than of boxes. Thirteen
pairs spare another tenth, and take longer than these seven.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...kernels.jit import helper, single, unsigned
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly, Part
from ..bvh import node_type
from ..bvh_tracer import open_node
from ..simd import SLAB_NORMALS, meet_hulls

NORMALS = np.array(SLAB_NORMALS, float)
HULL_NODE = node_type(len(NORMALS))

_SQUEEZED = 1e-6  # a squared volume, for a size of 1, at which inverting a map loses many digits


def around(solid: Part | Assembly) -> Array:
    """(2, slabs): its least and greatest heights along the normals."""
    return np.array([-solid.support(-NORMALS), solid.support(NORMALS)])


def around_boxes(boxes: Array) -> Array:
    """(n, 2, slabs): the same of boxes (n, 2, 3)."""
    middles = boxes.mean(axis=1) @ NORMALS.T
    reaches = (boxes[:, 1] - boxes[:, 0]) / 2 @ np.abs(NORMALS.T)
    return np.stack([middles - reaches, middles + reaches], axis=1)


@helper
def open_hulls(entry: Any, nodes: Array, number: int, level: int, near: float, far: float) -> None:
    """As `open_node`. A piece that is nearly flat has its boxes tested instead."""
    entry.node = number
    entry.level = level
    node = nodes[unsigned(number)]
    least = single(_SQUEEZED) * entry.squared_size * entry.squared_size * entry.squared_size
    entry.pending = meet_hulls(
        entry.ray_from_piece, node.centers, node.half_sides, entry.entry_times, least, near, far
    )
    if entry.pending < 0:
        open_node(entry, nodes, number, level, single(0.0), near, far)
