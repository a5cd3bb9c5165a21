"""What is engraved: a sheet's number, and guides that show where the next sheet's pieces go.

Both are strokes, which are open polylines (points, 2). A cutter needs no font for them.
"""

from __future__ import annotations

import numpy as np

from ...model.numbers import Array
from ..sections import Section, contains, corners_of, inset, mitered

# Each digit is one stroke, in a box 2 wide and 4 high.
_DIGITS = {
    "0": [(0, 0), (2, 0), (2, 4), (0, 4), (0, 0)],
    "1": [(0.2, 3), (1.2, 4), (1.2, 0)],
    "2": [(0, 4), (2, 4), (2, 2.5), (0, 1), (0, 0), (2, 0)],
    "3": [(0, 4), (2, 4), (0.8, 2.3), (2, 2), (2, 0), (0, 0)],
    "4": [(1.5, 0), (1.5, 4), (0, 1.2), (2, 1.2)],
    "5": [(2, 4), (0, 4), (0, 2.3), (2, 2.3), (2, 0.7), (1.3, 0), (0, 0)],
    "6": [(1.6, 4), (0, 2.2), (0, 0), (2, 0), (2, 2.2), (0, 2.2)],
    "7": [(0, 4), (2, 4), (0.6, 0)],
    "8": [(0, 0), (2, 0), (2, 1.4), (0, 2.8), (0, 4), (2, 4), (2, 2.8), (0, 1.4), (0, 0)],
    "9": [(2, 1.8), (0, 1.8), (0, 4), (2, 4), (2, 1.8), (0.4, 0)],
}
_DIGIT_HEIGHT = 4
_DIGIT_PITCH = 2.8
_UNDERLINE = -0.7  # its height; it tells a 6 from a 9, and which way up the sheet goes

# In mm
_NUMBER_HEIGHTS = (5.0, 3.5, 2.5, 1.7)  # the best first
_CLEARANCE = 0.2  # from a number to a cut
_ON_THE_CUT = 0.1  # a guide this near to a cut is left out
_GUIDE_TOLERANCE = 0.02
_HEIGHT_BESIDE = 2.5  # of a number that stands beside its sheet


def number_on(number: int, places: list[Section]) -> list[Array] | None:
    """The number as large as it fits on one of the places, the earliest if it has the choice."""
    for height in _NUMBER_HEIGHTS:
        strokes = _number(number, height)
        radius = float(np.linalg.norm(np.concatenate(strokes), axis=1).max())
        for place in places:
            centers = corners_of(inset(place, radius + _CLEARANCE))
            if len(centers):
                center = centers[centers.sum(axis=1).argmin()]
                return [stroke + center for stroke in strokes]
    return None


def number_under(number: int, corner: Array) -> list[Array]:
    """The number on the waste, under the lower left corner of a sheet."""
    strokes = _number(number, _HEIGHT_BESIDE)
    points = np.concatenate(strokes)
    top_left = np.array([points[:, 0].min(), points[:, 1].max() + _CLEARANCE])
    return [stroke - top_left + corner for stroke in strokes]


def guides(lower: Section, upper: Section) -> list[Array]:
    """The edges of the upper sheet, as far as they lie on the lower one and not on its cuts."""
    outlines = (mitered(lower, -_ON_THE_CUT) ^ upper).simplify(_GUIDE_TOLERANCE).to_polygons()
    if not outlines:
        return []
    middles = np.concatenate([(path + np.roll(path, -1, axis=0)) / 2 for path in outlines])
    is_inside = contains(mitered(lower, -2 * _ON_THE_CUT), middles)
    masks = np.split(is_inside, np.cumsum([len(path) for path in outlines])[:-1])
    return [run for path, mask in zip(outlines, masks) for run in _runs(path, mask)]


def _runs(outline: Array, is_kept: Array) -> list[Array]:
    """The strokes along the kept edges. Edge i leaves corner i."""
    start = int(is_kept.argmin())  # at a gap, if there is one, so that no run wraps around
    corners = np.roll(outline, -start, axis=0)
    corners = np.concatenate([corners, corners[:1]])
    changes = np.diff(np.roll(is_kept, -start).astype(int), prepend=0, append=0)
    firsts = np.flatnonzero(changes > 0)
    lasts = np.flatnonzero(changes < 0)
    return [corners[first : last + 1] for first, last in zip(firsts, lasts)]


def _number(number: int, height: float) -> list[Array]:
    """Underlined, and centered on the origin."""
    strokes = [
        np.array(_DIGITS[digit], float) + np.array([_DIGIT_PITCH * place, 0])
        for place, digit in enumerate(str(number))
    ]
    width = np.concatenate(strokes)[:, 0].max()
    strokes.append(np.array([[0, _UNDERLINE], [width, _UNDERLINE]]))
    center = np.array([width, _DIGIT_HEIGHT + _UNDERLINE]) / 2
    return [(stroke - center) * height / _DIGIT_HEIGHT for stroke in strokes]
