"""What the pieces around a hit tell about it: how a cloud faces there, and whose wall it is.

An ancestry is an array of records, from the view down to the piece that was hit. Each has the
piece's map `ray_from_piece` from its unit ball into ray space, its `squared_size` there, and the
`link` to the next: an edge, or negative for a group.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..kernels.jit import helper, single, unsigned
from ..kernels.vectors import Vector, dot, loaded, moved, scaled
from ..model.numbers import Array
from .bvh import Leaves
from .ray_space import LEAST_FOOTPRINT, RaySpace, cofactors_of, footprint_at, is_flattened
from .simd import compose

VIEW_SQUARED_SIZE = 1e30  # the view is no piece, and larger than any

# The look of a cloud, which is a set without faces. These were tuned by eye.
_FAVORED_FOOTPRINTS = 24  # pieces of about this size count most for the normal
_TILT_TO_VIEWER = 0.03
_CENTER_SKY_VISIBILITY = 0.62  # for a hit abreast of the centers of the pieces around it
_SKY_VISIBILITY_SLOPE = 2  # for each of their sizes that the hit lies in front of those
_LEAST_SKY_VISIBILITY = 0.25

# How far under a piece's leaf a hit is still on its wall, in the piece's radii
_WALL = 1e-3
_CLOUD_WALL = 0.1
_ROUNDING = 4e-6  # in the view's radii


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


class Walls(NamedTuple):
    """The leaves of the states, on whose faces the walls of their pieces lie."""

    targets: Array  # (edges,): the child's state
    leaves: Leaves
    is_cloud: bool


@helper
def entered_size(ancestry: Array, walls: Walls, time: float) -> float:
    """The size of the largest piece on whose leaf's surface the hit lies."""
    first_plane, planes = walls.leaves
    for depth in range(1, len(ancestry) - 1):
        piece = ancestry[unsigned(depth)]
        link = ancestry[unsigned(depth - 1)].link
        cofactors = cofactors_of(piece.ray_from_piece)
        if link < 0 or is_flattened(cofactors, piece.squared_size):
            continue
        x, y, z = center_of(piece)
        point = moved(scaled(cofactors.x_row, -x), cofactors.y_row, -y)
        point = scaled(moved(point, cofactors.z_row, time - z), 1 / cofactors.determinant)
        size = math.sqrt(piece.squared_size)
        thickness = (_CLOUD_WALL if walls.is_cloud else _WALL) + _ROUNDING / size
        state = walls.targets[unsigned(link)]
        for k in range(first_plane[state], first_plane[state + 1]):
            plane = planes[unsigned(k)]
            if dot(loaded(plane), point) + plane[3] > -thickness:
                return size
    return math.sqrt(ancestry[-1].squared_size)
