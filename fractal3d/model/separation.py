"""Whether a set's pieces are convex shapes that fit together without overlapping."""

from __future__ import annotations

import numpy as np

from . import affine, bounds, polytope
from .graph import Graph
from .numbers import Array

_MOST_PAIRS = 60_000
_MOST_VERTICES = 40


def is_polyhedral(graph: Graph) -> bool:
    """Whether the leaves are solids that show the set's own faces, at any order."""

    def decide() -> bool:
        if graph.leaves is not None and all(map(polytope.is_solid, graph.leaves)):
            return True
        return hulls_are_apart(graph, 2e-3)

    return graph.grid is not None or graph.memo("polyhedral", decide)


def hulls_are_apart(graph: Graph, tolerance: float = 1e-9) -> bool:
    """Whether the pieces' convex hulls share no interior, which proves the open set condition."""
    if np.sum(np.diff(graph.first) ** 2) > 2 * _MOST_PAIRS:
        return False
    if np.any(affine.stretches(graph.maps)[:, -1] < 1e-9):
        return False
    shapes = bounds.hulls(graph)
    if not all(len(s) <= _MOST_VERTICES and polytope.is_solid(s) for s in shapes):
        return False
    normals = [polytope.planes(shape)[:, :-1] for shape in shapes]
    for state in range(graph.states):
        maps, targets = graph.maps[graph.edges(state)], graph.targets[graph.edges(state)]
        pieces = [affine.apply(one, shapes[target]) for one, target in zip(maps, targets)]
        faces = [normals[t] @ np.linalg.inv(one[:, :-1]) for one, t in zip(maps, targets)]
        slack = tolerance * np.ptp(shapes[state], axis=0).max()
        low, high = (np.array([f(piece, axis=0) for piece in pieces]) for f in (np.min, np.max))
        near = np.all((low[:, None] < high - slack) & (low < high[:, None] - slack), axis=2)
        for a, b in np.argwhere(np.triu(near, 1)):
            if not _apart(pieces[a], pieces[b], np.concatenate([faces[a], faces[b]]), slack):
                return False
    return True


def _apart(one: Array, other: Array, axes: Array, slack: float) -> bool:
    """The separating axis test: the faces' normals and, in space, the directions across edges."""

    def separates(directions: Array) -> bool:
        lengths = np.linalg.norm(directions, axis=1)
        unit = (
            directions[lengths > 1e-9 * lengths.max()]
            / lengths[lengths > 1e-9 * lengths.max(), None]
        )
        a, b = one @ unit.T, other @ unit.T
        return bool(np.any((a.max(0) <= b.min(0) + slack) | (b.max(0) <= a.min(0) + slack)))

    if separates(axes):
        return True
    if one.shape[1] < 3 or len(one) * len(other) > 200:
        return False
    chords = [
        (points[:, None] - points)[np.triu_indices(len(points), 1)] for points in (one, other)
    ]
    return separates(np.cross(chords[0][:, None], chords[1]).reshape(-1, 3))
