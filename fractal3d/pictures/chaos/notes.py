"""Greedy placement of point labels: each takes the spot by its point where it hides least.

Lengths are in sizes of the text.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model import affine
from ...model.numbers import Array

_LETTER = np.array([0.32, 0.45])  # half the width and half the height of one
_DOT_RADIUS = 0.55
_TARGET_RADIUS = 1.1
_DIRECTIONS = 24
_GAPS = (0.8, 1.3, 1.9)  # between a point and its note
_ARROW_SAMPLES = 200

# What a spot costs, beside 1 for each length by which it reaches into a dot or a note.
_ARROW_COST = 0.3  # for each length by which the nearest arrow comes too close
_ARROW_CLEARANCE = 0.4
_GAP_COST = 0.1
_MISLEADING_COST = 0.25  # for each length by which another dot is nearer than its own


def note_offsets(texts: Sequence[str], path: Array, targets: Array) -> Array:
    """From each of the path's first points to the middle of its text: (texts, 2)."""
    arrows = np.linspace(path[:-1], path[1:], _ARROW_SAMPLES).reshape(-1, 2)
    directions = np.tile(affine.sphere_directions(2, _DIRECTIONS), (len(_GAPS), 1))
    gaps = np.repeat(_GAPS, _DIRECTIONS)
    middles = np.zeros((len(texts), 2))
    halves = np.array([_LETTER * [len(text), 1] for text in texts])
    for note, half in enumerate(halves):
        spots = path[note] + directions * (gaps[:, None] + half)
        to_dots = _distances(spots, half, path)
        to_notes = _distances(spots, half + halves[:note], middles[:note])
        to_arrows = _distances(spots, half, arrows).min(axis=1, keepdims=True)
        costs = (
            _intrusion(to_dots, _DOT_RADIUS)
            + _intrusion(to_notes, _DOT_RADIUS)
            + _intrusion(_distances(spots, half, targets), _TARGET_RADIUS)
            + _ARROW_COST * _intrusion(to_arrows, _ARROW_CLEARANCE)
            + _MISLEADING_COST * (to_dots[:, note] - to_dots.min(axis=1))
            + _GAP_COST * gaps
        )
        middles[note] = spots[costs.argmin()]
    return np.asarray(middles - path[: len(texts)])


def _distances(middles: Array, halves: Array, points: Array) -> Array:
    """(boxes, points): from boxes with those half sides. It is negative inside."""
    beyond = np.abs(points - middles[:, None]) - halves
    outside = np.linalg.norm(np.maximum(beyond, 0), axis=2)
    return np.asarray(outside + np.minimum(beyond.max(axis=2), 0))


def _intrusion(distances: Array, clearance: float) -> Array:
    return np.asarray(np.maximum(clearance - distances, 0).sum(axis=1))
