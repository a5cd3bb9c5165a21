"""What flat solids, cut files and vases ask of manifold3d's regions of the plane."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..model.numbers import Array

Section = Any  # a manifold3d.CrossSection

_MITER_LIMIT = 4
_ROUND_CORNERS = 32  # of a whole circle
_UNITED_AT_ONCE = 200  # regions
_COLLINEAR = 1e-9  # a vertex this near to a straight edge is dropped


def section_of(outlines: Iterable[Array]) -> Section:
    """The union of what lies inside counterclockwise outlines, less the clockwise ones."""
    from manifold3d import CrossSection

    polygons = [np.ascontiguousarray(outline, float) for outline in outlines]
    return CrossSection(polygons) if polygons else CrossSection()


def union_of(regions: list[list[Array]]) -> Section:
    """Of regions that are given by their outlines, as for `section_of`.

    Overlapping outlines cross in every pair, so many are first united in small batches.
    """
    if len(regions) <= _UNITED_AT_ONCE:
        return section_of(outline for region in regions for outline in region)
    starts = range(0, len(regions), _UNITED_AT_ONCE)
    batches = (union_of(regions[start : start + _UNITED_AT_ONCE]) for start in starts)
    united = (batch.simplify(_COLLINEAR).to_polygons() for batch in batches)
    return section_of(outline for outlines in united for outline in outlines)


def rectangle(box: Array) -> Section:
    (left, bottom), (right, top) = box
    return section_of([np.array([[left, bottom], [right, bottom], [right, top], [left, top]])])


def box_of(section: Section) -> Array:
    """(2, 2): the lowest corner and the highest."""
    return np.reshape(section.bounds(), (2, 2))


def box_around(sections: Iterable[Section], margin: float = 0) -> Array:
    corners = np.concatenate([box_of(section) for section in sections if not section.is_empty()])
    return np.array([corners.min(axis=0) - margin, corners.max(axis=0) + margin])


def circle(radius: float, corners: int = _ROUND_CORNERS) -> Array:
    """(corners, 2): a polygon about the origin whose sides touch the circle."""
    angles = 2 * np.pi * (np.arange(corners) + 0.5) / corners
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(radius / np.cos(np.pi / corners) * directions)


def mitered(section: Section, distance: float) -> Section:
    """Offset outward, or inward if the distance is negative, with its corners kept sharp."""
    from manifold3d import JoinType

    return section.offset(distance, JoinType.Miter, _MITER_LIMIT)


def inset(section: Section, distance: float) -> Section:
    """The centers of the disks of that radius that fit in the section."""
    from manifold3d import JoinType

    return section.offset(-distance, JoinType.Round, quality=_ROUND_CORNERS)


def signed_area(outline: Array) -> float:
    """Negative for a hole."""
    x, y = (outline - outline[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def edge_lengths(outline: Array) -> Array:
    """From each corner to the next."""
    return np.asarray(np.linalg.norm(np.roll(outline, -1, axis=0) - outline, axis=1))


def count_pieces(section: Section) -> int:
    return sum(signed_area(outline) > 0 for outline in section.to_polygons())


def count_holes(section: Section) -> int:
    return int(section.num_contour()) - count_pieces(section)


def corners_of(section: Section) -> Array:
    """(corners, 2): those of all its outlines."""
    return np.concatenate([np.zeros((0, 2)), *section.to_polygons()])


def contains(section: Section, points: Array) -> Array:
    return np.array(section.winding_number(np.ascontiguousarray(points, float)), bool)
