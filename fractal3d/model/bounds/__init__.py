"""How far a set reaches: bounds that provably contain it, and its convex hull."""

from .leaves_and_hulls import (
    envelopes,
    hulls,
    hulls_at,
    last_shapes,
    leaves,
    own_trunks,
    stays_in_cells,
)
from .support_search import boxes, limit_box, state_boxes, support, take_leaves_as_hulls

__all__ = [
    "boxes",
    "envelopes",
    "hulls",
    "hulls_at",
    "last_shapes",
    "leaves",
    "limit_box",
    "own_trunks",
    "state_boxes",
    "stays_in_cells",
    "support",
    "take_leaves_as_hulls",
]
