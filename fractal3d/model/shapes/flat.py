"""Between the plane and space: a model's outline, a polygon's region and a region's prism."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import FractalError
from .. import affine, polytope
from ..numbers import Array
from .assembly import Assembly, Part, bodies_of, each_changed
from .body import Body, convex_body, flat_body

_CLIPPED_SIZE = 1e3  # the clipper rounds to fixed decimals, so it works at this size
_LEAST_DETAIL = 1e-5  # of that size
_SAME_AREA = 1e-6
_LINE_WIDTH = 0.012  # of its length: half the width of a segment that is made a prism


def outline_of(model: Body) -> Body:
    """As it is seen from above."""
    triangles = model.vertices[model.faces, :2]
    areas = np.linalg.det(triangles[:, 1:] - triangles[:, :1])
    triangles = np.where(areas[:, None, None] > 0, triangles, triangles[:, ::-1])
    is_needed = areas > 0 if model.content > 0 else areas != 0
    contours = _united(triangles[is_needed]) if is_needed.any() else []
    if not contours:
        raise FractalError(f"{model.name} covers no area from above, and this set is flat.")
    return flat_body(contours, model.name)


def is_concave_polygon(corners: Array) -> bool:
    """Whether points (k, 2), in their order, run around a region that is less than their hull."""
    if corners.shape[1] != 2 or not polytope.is_solid(corners):
        return False
    area = abs(_signed_area(corners))
    region = sum(map(_signed_area, _united(corners[None])))
    crosses_itself = abs(region - area) > _SAME_AREA * area
    return not crosses_itself and area < (1 - _SAME_AREA) * polytope.content(corners)


def polygon_body(corners: Array, name: str) -> Body:
    """The polygon, or the convex hull of points that are in no such order."""
    if not is_concave_polygon(corners):
        return convex_body(corners, name)
    return flat_body([corners if _signed_area(corners) > 0 else corners[::-1]], name)


def _signed_area(corners: Array) -> float:
    x, y = (corners - corners[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _united(polygons: Array) -> list[Array]:
    """The contours of all that the polygons (n, k, 2) wind around."""
    from manifold3d import CrossSection

    low = polygons.min(axis=(0, 1))
    unit = float((polygons.max(axis=(0, 1)) - low).max()) / _CLIPPED_SIZE
    region = CrossSection.non_zero(list((polygons - low) / unit))
    return [low + unit * contour for contour in region.simplify(_LEAST_DETAIL).to_polygons()]


def prisms(flat: Sequence[Assembly] | None) -> list[Assembly] | None:
    """Each times the unit interval."""
    solids = {body: prism(body) for body in bodies_of(flat)}

    def raised(part: Part) -> Part:
        return Part(solids[part.body], affine.widened(part.state_from_body, 3))

    return each_changed(flat, raised)


def without_height(solid: Sequence[Assembly] | None) -> list[Assembly] | None:
    """The flat ones of which these are the `prisms`."""

    def base(part: Part) -> Part:
        return Part(part.body.base or part.body, part.state_from_body[:2, [0, 1, 3]])

    return each_changed(solid, base)


def prism(body: Body) -> Body:
    from manifold3d import triangulate

    region = body if body.content > 0 else _bar(*body.vertices[[0, -1]])
    count = len(region.vertices)
    vertices = np.vstack([np.insert(region.vertices, 2, height, axis=1) for height in (0, 1)])
    cap = np.asarray(triangulate(region.contours), np.int64)
    starts, ends = region.faces.T
    faces = [
        cap[:, ::-1],
        cap + count,
        np.column_stack([starts, ends, ends + count]),
        np.column_stack([starts, ends + count, starts + count]),
    ]
    return Body(vertices, np.concatenate(faces), body.name, base=body)


def _bar(start: Array, end: Array) -> Body:
    x, y = _LINE_WIDTH * (end - start)
    left = np.array([-y, x])
    return flat_body([np.array([start - left, end - left, end + left, start + left])], "bar")
