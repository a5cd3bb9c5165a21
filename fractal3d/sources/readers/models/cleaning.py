"""From triangles as a file lists them to one welded surface."""

from __future__ import annotations

import numpy as np

from ....errors import FractalError
from ....model.grouping import components, distinct_rows
from ....model.numbers import Array
from .model_file import ModelFile, check_triangles, without_unused_vertices
from .winding import count_open_edges, open_edges, wound_outward

_LARGEST_COORDINATE = 1e50  # so that volumes and their squares stay finite
_SEAM_WIDTH = 1e-6  # of the model's size: some roundings in single precision
_SEAM_NEIGHBORS = 8  # that are looked for around a vertex on a seam


def cleaned(model: ModelFile) -> ModelFile:
    """Weld vertices, drop what is unused or collapsed, and turn the faces outward.

    A sliver between three different vertices stays, since the surface would be open without it.
    """
    if not len(model.faces):
        raise FractalError("the model has no faces. Export it as a mesh of triangles.")
    check_triangles(len(model.faces))
    model = without_unused_vertices(model)
    if not np.all(np.abs(model.vertices) < _LARGEST_COORDINATE):
        raise FractalError("the model has a vertex that is NaN, infinite or beyond 1e50.")
    model = _merged(model, *distinct_rows(model.vertices))
    model = model._replace(vertices=model.vertices.astype(float))
    a, b, c = model.vertices[model.faces.T]
    if not np.cross(b - a, c - a).any():
        raise FractalError("the model has no surface: all of its faces are lines or points.")
    for repair in (_with_seams_closed, _without_repeated_faces):
        if open_count := count_open_edges(model.faces):
            repaired = repair(model)
            if len(repaired.faces) and count_open_edges(repaired.faces) < open_count:
                model = repaired
    model = without_unused_vertices(model)
    return model._replace(faces=wound_outward(model.vertices, model.faces.astype(np.int64)))


def _merged(model: ModelFile, first: Array, kinds: Array) -> ModelFile:
    """One vertex for each kind, in the order in which they first appear."""
    order = np.argsort(first)
    faces = np.argsort(order)[kinds][model.faces]
    is_whole = np.all(faces != np.roll(faces, 1, axis=1), axis=1)
    return _with_faces(model._replace(vertices=model.vertices[first[order]], faces=faces), is_whole)


def _with_faces(model: ModelFile, chosen: Array) -> ModelFile:
    colors = None if model.colors is None else model.colors[chosen]
    return model._replace(faces=model.faces[chosen], colors=colors)


def _with_seams_closed(model: ModelFile) -> ModelFile:
    """Weld the vertices of open edges that differ only by rounding."""
    from scipy.spatial import KDTree

    loose = np.unique(open_edges(model.faces))
    points = model.vertices[loose]
    width = _SEAM_WIDTH * np.ptp(model.vertices, axis=0).max()
    _, nearest = KDTree(points).query(points, _SEAM_NEIGHBORS, distance_upper_bound=width)
    rows, columns = np.nonzero(nearest < len(points))
    pairs = np.stack([loose[rows], loose[nearest[rows, columns]]], axis=1)
    kinds = components(len(model.vertices), pairs)
    return _merged(model, np.unique(kinds, return_index=True)[1], kinds)


def _without_repeated_faces(model: ModelFile) -> ModelFile:
    first, _ = distinct_rows(np.sort(model.faces, axis=1))
    return _with_faces(model, np.sort(first))
