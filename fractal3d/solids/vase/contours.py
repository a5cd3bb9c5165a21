"""The contours of a solid's level sections."""

from __future__ import annotations

from .. import boolean
from ..sections import Section, section_of, signed_area
from ..solid import Solid
from ..triangles import TriangleMesh

_CIRCLE_SEGMENTS = 24
_SPECK_AREA = 1e-4  # in mm2: a smaller contour is an artifact of rounding


def whole_surface(solid: Solid) -> TriangleMesh:
    """As one mesh, unless that is too large to cut."""
    boolean.check_triangles(solid.surface.triangles)
    return solid.surface.whole()


def grown(section: Section, distance: float) -> Section:
    """All that lies within a distance of it. A negative distance gives an inset."""
    return section.offset(distance, quality=_CIRCLE_SEGMENTS)


def count_contours(section: Section) -> tuple[int, int]:
    """How many outer contours there are, and how many holes."""
    areas = [signed_area(contour) for contour in section.to_polygons()]
    return sum(area > _SPECK_AREA for area in areas), sum(area < -_SPECK_AREA for area in areas)


def without_holes(section: Section) -> Section:
    return section_of(contour for contour in section.to_polygons() if signed_area(contour) > 0)
