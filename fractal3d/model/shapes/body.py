"""A body: a solid by its triangles, or a flat region by its edges."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import affine, polytope
from ..grouping import distinct_rows
from ..numbers import Array

_MOST_HULL_VERTICES = 1000  # a larger hull gives way to a polytope around it
_BOUNDING_PLANES = 400
_PRODUCTS_AT_ONCE = 4_000_000


class Primitive(NamedTuple):
    """What a body is exactly. `primitives.py` says how each kind lies."""

    kind: str  # sphere, frustum, torus, cube or frame
    ratio: float = 0.0  # a frustum's top radius, or the thickness of a tube or a bar


@dataclass(frozen=True, eq=False)
class Body:
    vertices: Array  # (n, d)
    faces: Array  # (m, d): triangles that face outward, or edges with the inside on their left
    name: str
    primitive: Primitive | None = None
    base: Body | None = None  # the flat body of which this is the prism
    is_line: bool = False  # it stands for a segment, and is thickened only so that it shows

    @property
    def space(self) -> int:
        return int(self.vertices.shape[1])

    @cached_property
    def open_edges(self) -> int:
        """How many edges lack a face on their other side. A flat body has none."""
        if self.space == 2:
            return 0
        starts = self.faces.ravel()
        ends = np.roll(self.faces, -1, axis=1).ravel()
        keys = np.minimum(starts, ends) * len(self.vertices) + np.maximum(starts, ends)
        _, edges = np.unique(keys, return_inverse=True)
        return int(np.count_nonzero(np.bincount(edges, np.sign(ends - starts))))

    @cached_property
    def content(self) -> float:
        """Its area or volume; 0 if it is open."""
        if self.is_line or self.open_edges:
            return 0.0
        if self.primitive is not None and (exact := self._round_content(self.primitive)):
            return exact
        corners = (self.vertices - self.vertices[0])[self.faces]
        return max(float(np.linalg.det(corners).sum()) / math.factorial(self.space), 0.0)

    def _round_content(self, primitive: Primitive) -> float | None:
        kind, ratio = primitive
        if self.space == 2:
            return {"sphere": math.pi, "torus": math.pi * (1 - (1 - 2 * ratio) ** 2)}.get(kind)
        return {
            "sphere": 4 / 3 * math.pi,
            "frustum": math.pi * (1 + ratio + ratio**2) / 3,
            "torus": 2 * math.pi**2 * (1 - ratio) * ratio**2,
        }.get(kind)

    @property
    def dimension(self) -> int:
        """That of its space, or less for a line or an open surface."""
        if self.is_line:
            return 1
        return self.space if self.content > 0 else self.space - 1

    @cached_property
    def box(self) -> Array:
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @cached_property
    def contours(self) -> list[Array]:
        """A flat body's closed polygons (k, 2). Its edges are listed polygon by polygon."""
        starts, ends = self.faces.T
        return np.split(self.vertices[starts], np.flatnonzero(ends <= starts)[:-1] + 1)

    def support(self, directions: Array) -> Array:
        """The greatest u . x over the body, for each direction u (n, d)."""
        kind, ratio = self.primitive or ("", 0.0)
        if kind == "sphere":
            return np.asarray(np.linalg.norm(directions, axis=1))
        if kind == "torus":
            across = np.linalg.norm(directions[:, :2], axis=1)
            return np.asarray((1 - ratio) * across + ratio * np.linalg.norm(directions, axis=1))
        if kind == "frustum" and self.space == 3:
            across = np.linalg.norm(directions[:, :2], axis=1)
            return np.asarray(np.maximum(across, ratio * across + directions[:, 2]))
        return _greatest_products(directions, self._hull)

    @cached_property
    def _hull(self) -> Array:
        """Points whose convex hull holds the body, and little more."""
        if len(self.vertices) <= _MOST_HULL_VERTICES:
            return self.vertices
        from scipy.spatial import ConvexHull

        along, _ = polytope.spanned(self.vertices)
        if len(along) < 2:
            return affine.corners(*self.box)
        extremes = self.vertices[ConvexHull(self.vertices @ along.T, qhull_options="QJ").vertices]
        if len(extremes) <= _MOST_HULL_VERTICES or len(along) < self.space:
            return np.asarray(extremes)
        return _circumscribed(extremes)


def _greatest_products(directions: Array, points: Array) -> Array:
    batches = 1 + len(directions) * len(points) // _PRODUCTS_AT_ONCE
    heights = [(some @ points.T).max(axis=1) for some in np.array_split(directions, batches)]
    return np.concatenate(heights)


def _circumscribed(points: Array) -> Array:
    """The vertices of a polytope around the points, which has the same box."""
    from scipy.spatial import HalfspaceIntersection

    axes = np.eye(points.shape[1])
    normals = np.vstack([axes, -axes, affine.sphere_directions(len(axes), _BOUNDING_PLANES)])
    planes = np.column_stack([normals, -_greatest_products(normals, points)])
    return np.asarray(HalfspaceIntersection(planes, points.mean(axis=0)).intersections)


def flat_body(contours: list[Array], name: str, primitive: Primitive | None = None) -> Body:
    """From closed polygons that run counterclockwise, and clockwise around holes."""
    edges = []
    first = 0
    for contour in contours:
        corners = first + np.arange(len(contour))
        edges.append(np.column_stack([corners, np.roll(corners, -1)]))
        first += len(contour)
    return Body(np.concatenate(contours).astype(float), np.concatenate(edges), name, primitive)


def convex_body(points: Array, name: str) -> Body:
    """The convex hull of points (k, d), which may be flat but spans at least d - 1 dimensions."""
    from scipy.spatial import ConvexHull

    along, across = polytope.spanned(points)
    if points.shape[1] == 2:
        if len(across):
            heights = points @ along[0]
            return flat_body([points[[heights.argmin(), heights.argmax()]]], name)
        return flat_body([points[ConvexHull(points).vertices]], name)
    if len(across):
        ring = points[ConvexHull(points @ along.T).vertices]
        fan = np.arange(1, len(ring) - 1)
        return Body(ring, np.column_stack([0 * fan, fan, fan + 1]), name)
    hull = ConvexHull(points)
    a, b, c = points[hull.simplices.T]
    is_inward = np.einsum("nd,nd->n", np.cross(b - a, c - a), hull.equations[:, :3]) < 0
    faces = np.where(is_inward[:, None], hull.simplices[:, ::-1], hull.simplices)
    return welded(points, faces, name)


def welded(vertices: Array, faces: Array, name: str, primitive: Primitive | None = None) -> Body:
    """With one vertex for all that are equal, and without the faces that then collapse."""
    first, kinds = distinct_rows(vertices)
    faces = kinds[faces]
    faces = faces[np.all(faces != np.roll(faces, 1, axis=1), axis=1)]
    used, numbers = np.unique(faces, return_inverse=True)
    return Body(vertices[first][used], numbers.reshape(-1, 3), name, primitive)
