"""Where balls are set on a surface, to measure its walls and holes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..triangles import TriangleMesh, vertex_normals

_MOST_FACES = 8_000
_MOST_EDGES = 12_000
_MOST_VERTICES = 3_000
_LEAST_BEND = math.radians(10)  # the faces' own seeds serve a flatter edge
_FAN = np.array([0.2, 0.5, 0.8])  # an edge's directions, from one face's normal to the other's
_ALONG = np.array([0.03, 0.5, 0.97])  # and its points
_RIGHT_ANGLE_WEIGHT = 1e-3


class Seeds(NamedTuple):
    points: Array  # (n, 3)
    directions: Array  # (n, 3): unit vectors, toward the ball's center
    faces: Array  # (n,): one that holds the point

    def where(self, chosen: Array | slice) -> Seeds:
        return Seeds(self.points[chosen], self.directions[chosen], self.faces[chosen])


class SurfaceSample:
    """The centers of faces, and sharp edges with their ends. Of a large mesh, a seeded sample."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self._mesh = mesh
        self._random = np.random.default_rng(0)
        tails = mesh.faces.ravel().astype(np.int64)
        heads = mesh.faces[:, [1, 2, 0]].ravel().astype(np.int64)
        keys = np.minimum(tails, heads) * len(mesh.vertices) + np.maximum(tails, heads)
        twins = np.argsort(keys).reshape(-1, 2)  # on a closed surface each edge has two sides
        normals = mesh.normals[twins // 3]
        is_sharp = np.einsum("ij,ij->i", normals[:, 0], normals[:, 1]) < math.cos(_LEAST_BEND)
        twins = twins[is_sharp]
        self._edge_faces = twins[:, 0] // 3
        self._edge_normals = normals[is_sharp]
        self._ends = np.column_stack([tails[twins[:, 0]], heads[twins[:, 0]]])
        self._tails = mesh.vertices[self._ends[:, 0]].astype(float)
        self._spans = mesh.vertices[self._ends[:, 1]] - self._tails
        turn_axes = np.cross(self._edge_normals[:, 0], self._edge_normals[:, 1])
        self._is_convex = np.einsum("ij,ij->i", turn_axes, self._spans) > 0

    def seeds(self, *, inward: bool) -> Seeds:
        """A ball inside can touch only a concave edge, and one outside only a convex one."""
        mesh = self._mesh
        faces = self._some(np.flatnonzero(mesh.normals.any(axis=1)), _MOST_FACES)
        centers = _centers(mesh.vertices[mesh.faces[faces]].astype(float))
        edges = self._some(np.flatnonzero(self._is_convex != inward), _MOST_EDGES)
        on_faces = Seeds(centers, mesh.normals[faces], faces)
        kinds = (on_faces, self._edge_seeds(edges), self._vertex_seeds(edges))
        points, outward, faces = map(np.concatenate, zip(*kinds))
        return Seeds(points, -outward if inward else outward, faces)

    def _vertex_seeds(self, edges: Array) -> Seeds:
        vertices, places = np.unique(self._ends[edges], return_index=True)
        some = self._some(np.arange(len(vertices)), _MOST_VERTICES)
        normals = vertex_normals(self._mesh, vertices[some])
        points = self._mesh.vertices[vertices[some]].astype(float)
        seeds = Seeds(points, normals, self._edge_faces[edges[places[some] // 2]])
        return seeds.where(np.flatnonzero(normals.any(axis=1)))

    def _edge_seeds(self, edges: Array) -> Seeds:
        """Each edge takes every direction at every point, or some of these if edges are many."""
        choices = len(_FAN) * len(_ALONG)
        numbers = self._some(np.arange(choices * len(edges)), _MOST_EDGES)
        edges = edges[numbers // choices]
        along = _ALONG[numbers // len(_FAN) % len(_ALONG), None]
        share = _FAN[numbers % len(_FAN), None]
        first, second = self._edge_normals[edges].transpose(1, 0, 2)
        bend = np.arccos(np.einsum("ij,ij->i", first, second).clip(-1, 1))[:, None]
        directions = np.sin((1 - share) * bend) * first + np.sin(share * bend) * second
        lengths = np.linalg.norm(directions, axis=1, keepdims=True)
        points = self._tails[edges] + along * self._spans[edges]
        seeds = Seeds(points, directions / np.maximum(lengths, 1e-300), self._edge_faces[edges])
        return seeds.where(lengths[:, 0] > 0)

    def _some(self, numbers: Array, most: int) -> Array:
        if len(numbers) <= most:
            return numbers
        return np.sort(self._random.choice(numbers, most, replace=False))


def _centers(triangles: Array) -> Array:
    """The centroids or, for right triangles, about the centers of the rectangles they halve."""
    squares = np.sum((triangles[:, [1, 2, 0]] - triangles[:, [2, 0, 1]]) ** 2, axis=2)
    is_right_angle = np.isclose(2 * squares, squares.sum(axis=1, keepdims=True), rtol=1e-4)
    weights = np.where(is_right_angle, _RIGHT_ANGLE_WEIGHT, 1)
    return np.asarray(np.einsum("nc,nck->nk", weights / weights.sum(axis=1)[:, None], triangles))
