"""One convex leaf: its faces, its edges and a large ball inside it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model import affine, bounds, polytope
from ....model.graph import Graph
from ....model.numbers import Array
from ....zoom.view import View


class Polyhedron(NamedTuple):
    vertices: Array
    planes: Array  # as `polytope.planes` gives them
    edges: Array  # (n, 2): the numbers of their ends. Diagonals of faces may be among them
    center: Array  # of the largest ball inside, or the image of that under an affine map

    @classmethod
    def of(cls, vertices: Array) -> Polyhedron:
        from scipy.spatial import ConvexHull

        triangles = np.sort(ConvexHull(vertices).simplices, axis=1)
        edges = np.unique(triangles[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=0)
        planes = polytope.planes(vertices)
        return cls(vertices, planes, edges, _chebyshev_center(vertices, planes))

    @property
    def ball(self) -> float:
        """The diameter of the largest ball around its center."""
        return -2 * float(distances_outside(self.center[None], self.planes)[0])

    def mapped(self, new_from_old: Array) -> Polyhedron:
        """Mapping the planes is much quicker than finding the convex hull again."""
        vertices = affine.apply(new_from_old, self.vertices)
        normals = self.planes[:, :3] @ np.linalg.inv(new_from_old[:, :3])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        offsets = -(normals @ vertices.T).max(axis=1)
        center = new_from_old[:, :3] @ self.center + new_from_old[:, 3]
        return Polyhedron(vertices, np.column_stack([normals, offsets]), self.edges, center)

    def edges_within(self, other: Polyhedron, tolerance: float) -> Array:
        """The ends of those parts of its edges that lie in the other, by Cyrus-Beck clipping."""
        heights = self.vertices @ other.planes[:, :3].T + other.planes[:, 3]
        heights[np.abs(heights) < tolerance] = 0
        at_start, at_stop = heights[self.edges.T]  # (edges, planes) each
        drops = at_start - at_stop
        crossings = at_start / np.where(drops == 0, 1, drops)
        entries = np.where(at_start > 0, crossings, 0).max(axis=1)
        exits = np.where(at_stop > 0, crossings, 1).min(axis=1)
        starts, stops = self.vertices[self.edges.T]
        points = np.concatenate(
            [starts + share.clip(0, 1)[:, None] * (stops - starts) for share in (entries, exits)]
        )
        return np.asarray(points[distances_outside(points, other.planes) < tolerance])


def leaf_polyhedron(graph: Graph, state: int) -> Polyhedron:
    return graph.memo(("polyhedron", state), lambda: Polyhedron.of(bounds.leaves(graph)[state]))


def smallest_ball(view: View) -> float:
    """The diameter of a ball that fits into each of the view's roots."""
    balls = []
    for state in np.unique(view.states).tolist():
        leaf = leaf_polyhedron(view.graph, state)
        depths = -(leaf.planes[:, :3] @ leaf.center + leaf.planes[:, 3])
        linear_maps = np.unique(view.world_from_piece[view.states == state, :, :3], axis=0)
        normals = leaf.planes[:, :3] @ np.linalg.inv(linear_maps)
        balls.append(2 * (depths / np.linalg.norm(normals, axis=2)).min())
    return float(min(balls))


def distances_outside(points: Array, planes: Array) -> Array:
    """How far each point lies beyond the farthest of a convex shape's planes; negative inside."""
    return np.asarray((points @ planes[:, :3].T + planes[:, 3]).max(axis=1))


def _chebyshev_center(vertices: Array, planes: Array) -> Array:
    """By linear programming, in units of the shape's size.

    Where the ball has room to move, as in a long box, the mean of the vertices is preferred.
    """
    from scipy.optimize import linprog

    mean = vertices.mean(axis=0)
    size = np.ptp(vertices, axis=0).max()
    depths = -(planes[:, :3] @ mean + planes[:, 3]) / size
    constraints = np.column_stack([planes[:, :3], np.ones(len(planes))])
    *shift, radius = linprog([0, 0, 0, -1], constraints, depths, bounds=(None, None)).x
    return np.asarray(mean if np.isclose(radius, depths.min()) else mean + size * np.array(shift))
