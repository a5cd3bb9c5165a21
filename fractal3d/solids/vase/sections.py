"""The horizontal sections of a solid, as manifold3d gives them."""

from __future__ import annotations

from typing import Any

from .. import boolean
from ..solid import Solid
from ..triangles import TriangleMesh

Section = Any  # a manifold3d.CrossSection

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
    import manifold3d

    outer = [contour for contour in section.to_polygons() if signed_area(contour) > 0]
    return manifold3d.CrossSection(outer)


def signed_area(contour: Any) -> float:
    """By the shoelace formula: negative for a hole."""
    x, y = (contour - contour[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
