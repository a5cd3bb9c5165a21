"""What the pieces around a hit tell about it: how a cloud faces there, and whose wall it is.

An ancestry is an array of records, from the view down to the piece that was hit. Each has the
piece's map `ray_from_piece` from its unit ball into ray space, and its `squared_size` there.
"""

from __future__ import annotations

import math
from typing import Any

from ..kernels.jit import helper, single, unsigned
from ..kernels.vectors import Vector, dot
from ..model.numbers import Array
from .ray_space import LEAST_FOOTPRINT, RaySpace, footprint_at
from .simd import compose

VIEW_SQUARED_SIZE = 1e30  # the view is no piece, and larger than any

# The look of a cloud, which is a set without faces. These were tuned by eye.
_FAVORED_FOOTPRINTS = 24  # pieces of about this size count most for the normal
_TILT_TO_VIEWER = 0.03
_CENTER_SKY_VISIBILITY = 0.62  # for a hit abreast of the centers of the pieces around it
_SKY_VISIBILITY_SLOPE = 2  # for each of their sizes that the hit lies in front of those
_LEAST_SKY_VISIBILITY = 0.25
_OUTER_PART = 0.3  # of a piece's size: a hit farther from its center is on its own wall


@helper
def center_of(piece: Any) -> Vector:
    return piece.ray_from_piece[0, 3], piece.ray_from_piece[1, 3], piece.ray_from_piece[2, 3]


@helper
def copy_piece(parent: Any, group: Any) -> None:
    group.squared_size = parent.squared_size
    for i in range(3):
        for k in range(4):
            group.ray_from_piece[i, k] = parent.ray_from_piece[i, k]


@helper
def place_piece(parent: Any, edge: Any, child: Any, space: RaySpace) -> float:
    """Write the child's map and size. Returns the ray's footprint abreast of its center."""
    child.squared_size = compose(
        parent.ray_from_piece, edge.parent_from_child, edge.squared_sides, child.ray_from_piece
    )
    footprint: float = max(footprint_at(space, center_of(child)[2]), single(LEAST_FOOTPRINT))
    return footprint


@helper
def cloud_surface(ancestry: Array, time: float, footprint: float) -> tuple[Vector, float]:
    """A cloud faces away from the centers of the pieces around the hit.

    Returns that normal, and a sky visibility that is the higher the farther out the hit lies.
    """
    favored_squared_size = single(_FAVORED_FOOTPRINTS * footprint) ** 2
    x = 0.0
    y = 0.0
    z = 0.0
    total = 1e-20
    for depth in range(1, len(ancestry)):
        piece = ancestry[unsigned(depth)]
        is_group = piece.squared_size == ancestry[unsigned(depth - 1)].squared_size
        weight = single(0 if is_group else 1) / (favored_squared_size + piece.squared_size)
        center = center_of(piece)
        x -= weight * center[0]
        y -= weight * center[1]
        z += weight * (time - center[2])
        total += weight * math.sqrt(piece.squared_size)
    return cloud_facing((x / total, y / total, z / total), (0.0, 0.0, 1.0))


@helper
def cloud_facing(offset: Vector, direction: Vector) -> tuple[Vector, float]:
    """The same from a hit's mean offset from those centers, in their sizes, and the ray's way."""
    along = dot(offset, direction)
    back = max(along, 0.0) + _TILT_TO_VIEWER
    normal = (
        offset[0] - back * direction[0],
        offset[1] - back * direction[1],
        offset[2] - back * direction[2],
    )
    sky_visibility = _CENTER_SKY_VISIBILITY - _SKY_VISIBILITY_SLOPE * along
    return normal, min(max(sky_visibility, _LEAST_SKY_VISIBILITY), 1.0)


@helper
def entered_size(ancestry: Array, time: float, tolerance: float) -> float:
    """The size of the largest piece in whose outer, near part the hit lies."""
    for depth in range(1, len(ancestry) - 1):
        piece = ancestry[unsigned(depth)]
        size = math.sqrt(piece.squared_size)
        x, y, z = center_of(piece)
        is_outer = x**2 + y**2 + (time - z) ** 2 > (_OUTER_PART * size) ** 2
        if time < z + tolerance and is_outer and piece.squared_size < single(VIEW_SQUARED_SIZE):
            return size
    return math.sqrt(ancestry[-1].squared_size)
