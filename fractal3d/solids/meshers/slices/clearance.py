"""How large a ball passes through the neck at one joint of a tiling.

Near a joint the cells are cones and its handle shrinks with the reach, so one figure serves every
reach. It belongs to the best of a few straight ways from the handle into the kept cells, so the
neck is at least that thick.
"""

from __future__ import annotations

import numpy as np

from ....model.numbers import Array
from ...triangles import QUAD_TRIANGLES
from .tiling import BITS, CELL, EDGE, POLYGON, VERTEX, Face, Tiling

_FAR = 20  # in reaches: where the sides of the cones are cut off
_HUBS = np.array([0, 0.3, 0.6])  # shares of the way to the middle of the filled cells
_STOPS = np.linspace(0, 1.5, 25)  # from a hub to a kept cell's center, at a reach of 1, and beyond


def thickness_per_reach(
    tiling: Tiling, joint: Face, groups: list[list[Face]], filled: int
) -> float:
    """The diameter of a ball that gets into some cell of each group of kept cells.

    The handle is solid in the pattern of cells that are `filled`.
    """
    origin = tiling.float_center(joint)
    kept = sum(BITS[cell] for group in groups for cell in group)
    boundary = _boundary(tiling, joint, kept, filled)
    filled_cells = [cell for cell in tiling.faces_around(joint, CELL) if filled & BITS[cell]]
    middle = np.mean([tiling.float_center(cell) for cell in filled_cells], axis=0) - origin
    hubs = _HUBS[:, None, None] * middle

    def radii_into(cell: Face) -> Array:
        """(hubs,): of the largest ball that gets there."""
        ways = hubs + _STOPS[:, None] * (tiling.float_center(cell) - origin - hubs)
        distances = _distances(ways.reshape(-1, 3), boundary)
        return np.asarray(distances.reshape(len(hubs), -1).min(axis=1))

    radii = [np.max([radii_into(cell) for cell in group], axis=0) for group in groups]
    return 2 * float(np.min(radii, axis=0).max())


def _boundary(tiling: Tiling, joint: Face, kept: int, filled: int) -> Array:
    """(n, 3, 3): the surface around a joint, relative to its center, at a reach of 1."""
    origin = tiling.float_center(joint)
    triangles = []
    for polygon in tiling.faces_around(joint, POLYGON):
        on_polygon = tiling.float_center(polygon) - origin
        for cell in tiling.faces_around(polygon, CELL):
            if kept & BITS[cell]:
                continue
            in_cell = tiling.float_center(cell) - origin
            beyond = BITS[tiling.across(polygon, cell)]
            # Each side is swept from a segment, along the edge or toward those of the vertex.
            segments = []
            if filled & BITS[cell]:
                segments.append((on_polygon, in_cell, 1, 1))
                if kept & beyond:
                    segments.append((on_polygon, _FAR * on_polygon, 1, _FAR))
            elif filled & beyond:
                far = _FAR if kept & beyond else 1
                segments.append((np.zeros(3), far * on_polygon, 0, far))
            for segment in segments:
                triangles += _swept(tiling, joint, polygon, *segment)
    corners = np.concatenate(triangles)
    areas = np.linalg.norm(_normals(corners), axis=1)
    return np.asarray(corners[areas > 1e-12 * areas.max()])


def _swept(
    tiling: Tiling, joint: Face, polygon: Face, start: Array, stop: Array, near: float, far: float
) -> list[Array]:
    """Pairs of triangles. At a vertex, the segment's ends join each edge at `near` and `far`."""
    if tiling.dimension(joint) == EDGE:
        one, other = map(tiling.float_center, tiling.faces_of(joint, VERTEX))
        along = _FAR * (other - one)
        quads = [[start - along, stop - along, stop + along, start + along]]
    else:
        origin = tiling.float_center(joint)
        on_edges = [tiling.float_center(edge) - origin for edge in tiling.edges_at(joint, polygon)]
        quads = [[start, stop, far * on_edge, near * on_edge] for on_edge in on_edges]
    return [np.array(quad)[QUAD_TRIANGLES] for quad in quads]


def _normals(triangles: Array) -> Array:
    return np.asarray(
        np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    )


def _distances(points: Array, triangles: Array) -> Array:
    """To the nearest triangle: to its plane if the point lies over it, or else to an edge."""
    normals = _normals(triangles)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    starts = triangles.reshape(-1, 3)
    edges = np.roll(triangles, -1, axis=1).reshape(-1, 3) - starts
    inward = np.cross(np.repeat(normals, 3, axis=0), edges)

    def heights(directions: Array, bases: Array) -> Array:
        return np.asarray(points @ directions.T - np.sum(directions * bases, axis=1))

    is_over = (heights(inward, starts) >= 0).reshape(len(points), -1, 3).all(axis=2)
    to_planes = np.where(is_over, np.abs(heights(normals, triangles[:, 0])), np.inf)
    squared_lengths = np.sum(edges**2, axis=1)
    along = heights(edges, starts)
    shares = np.clip(along / squared_lengths, 0, 1)
    to_starts = (
        np.sum(points**2, axis=1)[:, None] - 2 * points @ starts.T + np.sum(starts**2, axis=1)
    )
    to_edges = to_starts - 2 * shares * along + shares**2 * squared_lengths
    return np.asarray(np.minimum(to_planes.min(axis=1), np.sqrt(to_edges.min(axis=1).clip(0))))
