"""Alignment holes, at the same places in every sheet of a stack. Two pins through them hold it."""

from __future__ import annotations

import operator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..bridges import in_one_piece
from ..sections import Section, box_around, circle, corners_of, inset, rectangle, section_of

# In mm
_PINS = (3.0, 2.0, 1.5)  # the diameters of common dowels and wires, the best first
_RIM = 0.8  # of material around a hole, at the least
_FRAME_GAP = 2.0  # between the box of the set and its frame
_FRAME_WIDTH = 7.0

_LEAST_SPREAD = 0.25  # of the sheets' longest side: nearer pins let them turn


class Alignment(NamedTuple):
    centers: Array  # (2, 2): of the holes
    pin: float  # their diameter
    has_frame: bool  # they are in a frame, since the set has no room for them


def aligned(sections: list[Section], tab: float) -> tuple[list[Section], Alignment]:
    """The sheets with their holes. In a frame, every piece hangs by tabs of that width."""
    alignment = _in_the_material(sections)
    if alignment is None:
        frame, alignment = _frame(sections)
        sections = [in_one_piece(section + frame, tab) for section in sections]
    holes = section_of(center + circle(alignment.pin / 2) for center in alignment.centers)
    return [section - holes for section in sections], alignment


def _in_the_material(sections: list[Section]) -> Alignment | None:
    """The thickest pins that stand far enough apart where every sheet has material."""
    shared = reduce(operator.xor, sections)  # manifold3d's intersection
    least_spread = _LEAST_SPREAD * np.ptp(box_around(sections), axis=0).max()
    for pin in _PINS:
        for rim in (pin, _RIM):
            room = inset(shared, pin / 2 + rim)
            if room.is_empty():
                continue
            centers = _farthest_pair(corners_of(room.hull()))
            if np.linalg.norm(centers[1] - centers[0]) >= max(least_spread, pin + _RIM):
                return Alignment(centers, pin, has_frame=False)
    return None


def _farthest_pair(points: Array) -> Array:
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return np.asarray(points[list(np.unravel_index(distances.argmax(), distances.shape))])


def _frame(sections: list[Section]) -> tuple[Section, Alignment]:
    """Both holes are in its lower corners, so a sheet that is turned by half does not fit."""
    outer = rectangle(box_around(sections, _FRAME_GAP + _FRAME_WIDTH))
    inner = rectangle(box_around(sections, _FRAME_GAP))
    (left, bottom), (right, _) = box_around(sections, _FRAME_GAP + _FRAME_WIDTH / 2)
    centers = np.array([[left, bottom], [right, bottom]])
    return outer - inner, Alignment(centers, _PINS[0], has_frame=True)
