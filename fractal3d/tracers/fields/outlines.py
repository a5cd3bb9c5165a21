"""An outline is a convex shape around a state, which holds the outlines of all its pieces."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ...fields.cuts import Cut
from ...fields.frames import Boxed
from ...model import affine, bounds, polytope
from ...model.numbers import Array
from ..simd import LANES

MARGIN = 2e-3  # between an outline and the faces of its box, for rounding

_NESTING_TOLERANCE = 1e-5
_CUBE_FACES = np.vstack([np.eye(3), -np.eye(3)])
_CUBE_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))


class Outlines(NamedTuple):
    """Each lies in its state's box."""

    planes: Array  # (states, k, 4): inside is where n . x + c <= 0; zeros fill k up to whole LANES
    corners: Array  # (states, k, 3): of the outline or of a shape around it; some repeat
    side: float  # how long a box counts, when a piece is measured

    def placed(self, cut: Cut) -> Array:
        """(pieces, k, 4): the planes of a cut's pieces. The sizes of each normal add up to 1."""
        planes = affine.chain(self.planes[cut.states], affine.invert(cut.maps))
        lengths = np.abs(planes[..., :3]).sum(axis=2, keepdims=True)
        return np.asarray(planes / np.where(lengths > 0, lengths, 1))

    def with_cube(self) -> Outlines:
        """With one more state, which fills its box."""
        faces = np.column_stack([_CUBE_FACES, np.full(6, MARGIN / 2 - 1)])
        return self._replace(planes=_stacked_planes([*self.planes, faces]))


def leaf_outlines(boxed: Boxed) -> Outlines | None:
    """The leaves themselves, or None if some piece's leaf reaches out of its parent's."""
    graph = boxed.graph
    box_from_state = affine.invert(boxed.state_from_box)
    leaves = [affine.apply(*own) for own in zip(box_from_state, bounds.leaves(graph))]
    most_corners = max(map(len, leaves))
    outlines = Outlines(
        planes=_stacked_planes([polytope.planes(leaf) for leaf in leaves]),
        corners=np.array([np.resize(leaf, (most_corners, 3)) for leaf in leaves]),
        side=2 * (1 - MARGIN),
    )
    children = affine.apply(boxed.maps, outlines.corners[graph.targets])
    is_nested = affine.apply(outlines.planes[graph.sources], children).max() <= _NESTING_TOLERANCE
    return outlines if is_nested else None


def cloud_outlines(boxed: Boxed, room: float) -> Outlines:
    """Planes across the faces and the corners of each box, with this room around the set."""
    graph = boxed.graph
    normals = np.vstack([_CUBE_FACES, _CUBE_CORNERS / np.sqrt(3)])
    planes = np.tile(np.column_stack([normals, np.zeros(len(normals))]), (graph.states, 1, 1))
    in_states = affine.chain(planes, affine.invert(boxed.state_from_box))
    states = np.repeat(np.arange(graph.states), len(normals))
    reach = bounds.support(graph, states, in_states[..., :3].reshape(-1, 3))
    planes[..., 3] = -(reach.reshape(graph.states, -1) + in_states[..., 3] + room)
    faces = planes[:, : len(_CUBE_FACES)]
    faces[..., 3] = np.maximum(faces[..., 3], MARGIN - 1)
    corners = np.tile(_CUBE_CORNERS, (graph.states, 1, 1))
    return Outlines(_stacked_planes(list(planes)), corners, side=2.0)


def _stacked_planes(planes: list[Array]) -> Array:
    count = -(-max(map(len, planes)) // LANES) * LANES
    return np.array([np.pad(own, ((0, count - len(own)), (0, 0))) for own in planes])
