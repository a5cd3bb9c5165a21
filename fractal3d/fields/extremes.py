"""The pieces at the corners of a state, which a bake needs where maps shrink slowly.

Near its fixed point a slow map moves a point by less than a voxel, so the points would never get
there. A power of it does. With turning maps, other words take the place of powers.
"""

from __future__ import annotations

import numpy as np

from ..model import affine, bounds
from ..model.grouping import distinct_rows
from ..model.numbers import Array
from .cuts import LONGEST_WORD, Cut
from .frames import Boxed

_DIRECTIONS = 48


def extreme_pieces(boxed: Boxed, state: int, size: float) -> Cut:
    """The piece of that size that reaches farthest, in each of some directions. It is no cut."""
    box_from_state = affine.invert(boxed.state_from_box)
    hulls = [
        affine.apply(box_from_own, hull)
        for box_from_own, hull in zip(box_from_state, bounds.hulls(boxed.graph))
    ]
    most_vertices = max(map(len, hulls))
    vertices = np.stack([np.resize(hull, (most_vertices, boxed.graph.space)) for hull in hulls])
    directions = affine.sphere_directions(boxed.graph.space, _DIRECTIONS)
    pieces = Cut.joined([_farthest(boxed, state, size, vertices, one) for one in directions])
    distinct, _ = distinct_rows(pieces.words)
    return pieces.where(distinct)


def _farthest(boxed: Boxed, state: int, size: float, hulls: Array, direction: Array) -> Cut:
    """`hulls` (states, k, d) are in the states' boxes."""
    piece = Cut.whole(state, boxed.graph.space)
    while piece.sizes()[0] > size and piece.words.shape[1] < LONGEST_WORD:
        children = piece.split(boxed, np.ones(1, bool))
        heights = (affine.apply(children.maps, hulls[children.states]) @ direction).max(axis=1)
        heights[~boxed.graph.endless[children.states]] = -np.inf
        piece = children.where(heights.argmax(keepdims=True))
    return piece
