"""What the single precision of mesh files can hold."""

from __future__ import annotations

import numpy as np

from ..model.numbers import Array
from .triangles import TriangleMesh

LEAST_FEATURE = 2e-6  # of the size: single precision has some twenty steps across it

_LEAST_GAP = 1e-6  # between two vertices, of the size
_MOST_ATTEMPTS = 29
_STEP = 3  # in least gaps, and as much more with each attempt
_JITTER = 0.3  # of a step, for vertices whose faces pull them the same way


def in_single_precision(mesh: TriangleMesh) -> TriangleMesh:
    """The mesh at the origin in single precision, with no two vertices in one place.

    Slicers merge equal vertices, which would pinch a surface where it touches itself. So each such
    vertex moves a little toward the middle of its own faces.
    """
    from scipy.spatial import KDTree

    points = mesh.vertices.astype(float) - mesh.vertices.min(axis=0)
    least_gap = _LEAST_GAP * float(points.max())
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        pairs = KDTree(points, balanced_tree=False).query_pairs(least_gap, output_type="ndarray")
        if not len(pairs):
            break
        doubled = np.zeros(len(points), bool)
        doubled[pairs] = True
        pull = _toward_own_faces(points, mesh.faces, doubled)
        jitter = np.random.default_rng(attempt).uniform(-_JITTER, _JITTER, pull.shape)
        points[doubled] = np.abs(points[doubled] + _STEP * attempt * least_gap * (pull + jitter))
    return mesh.with_vertices(points.astype(np.float32))


def _toward_own_faces(points: Array, faces: Array, chosen: Array) -> Array:
    """A direction for each chosen point, whose largest coordinate is 1 or -1."""
    faces = faces[chosen[faces].any(axis=1)]
    pull = np.zeros_like(points)
    np.add.at(pull, faces, points[faces].mean(axis=1, keepdims=True) - points[faces])
    pull = pull[chosen]
    return np.asarray(pull / (np.abs(pull).max(axis=1, keepdims=True) + 1e-300))
