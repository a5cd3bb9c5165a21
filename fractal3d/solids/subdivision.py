"""Cuts faces into smaller ones that still meet edge to edge. The surface stays where it is."""

from __future__ import annotations

import numpy as np

from ..model.numbers import Array
from .precision import LEAST_FEATURE
from .triangles import TriangleMesh


def bisected(mesh: TriangleMesh, is_chosen: Array) -> tuple[TriangleMesh, Array]:
    """The chosen faces' longest edges are halved. Also gives the face that each new one lies in."""
    edges, face_edges = _edges(mesh)
    starts, ends = mesh.vertices[edges.T].astype(float)
    chosen_edges = face_edges[is_chosen]
    longest = np.linalg.norm(ends - starts, axis=1)[chosen_edges].argmax(axis=1)
    halved = np.unique(np.take_along_axis(chosen_edges, longest[:, None], axis=1))
    return _split(mesh, face_edges, halved, (starts[halved] + ends[halved]) / 2)


def cut_at_height(mesh: TriangleMesh, height: float) -> TriangleMesh:
    """No face then reaches both above and below the height."""
    edges, face_edges = _edges(mesh)
    starts, ends = mesh.vertices[edges.T].astype(float)
    rises = np.array([starts[:, 2], ends[:, 2]]) - height
    margin = 10 * LEAST_FEATURE * np.ptp(mesh.vertices, axis=0).max()
    crossing = np.flatnonzero((rises.min(axis=0) < -margin) & (rises.max(axis=0) > margin))
    shares = rises[0, crossing] / (rises[0, crossing] - rises[1, crossing])
    points = starts[crossing] + shares[:, None] * (ends - starts)[crossing]
    return _split(mesh, face_edges, crossing, points)[0]


def _edges(mesh: TriangleMesh) -> tuple[Array, Array]:
    """The vertices (edges, 2), and for each face (faces, 3) the edge that leaves each corner."""
    tails = mesh.faces.astype(np.int64)
    heads = np.roll(tails, -1, axis=1)
    count = len(mesh.vertices)
    keys = np.minimum(tails, heads) * count + np.maximum(tails, heads)
    distinct, face_edges = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(distinct, count)), face_edges.reshape(-1, 3)


def _split(
    mesh: TriangleMesh, face_edges: Array, chosen: Array, points: Array
) -> tuple[TriangleMesh, Array]:
    """Put a point on each chosen edge. The points of one face are joined by edges."""
    new_vertices = np.full(face_edges.max() + 1, -1)
    new_vertices[chosen] = len(mesh.vertices) + np.arange(len(chosen))
    on_edges = new_vertices[face_edges]
    is_split = on_edges >= 0
    counts = is_split.sum(axis=1)
    # Each face is turned so that its split edges come first.
    turns = np.where(counts == 2, is_split.argmin(axis=1) + 1, is_split.argmax(axis=1))
    columns = (turns[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(mesh.faces, columns, axis=1).T
    ab, bc, ca = np.take_along_axis(on_edges, columns, axis=1).T
    children_by_count = [
        [(a, b, c)],
        [(a, ab, c), (ab, b, c)],
        [(ab, b, bc), (a, ab, bc), (a, bc, c)],
        [(a, ab, ca), (ab, b, bc), (bc, c, ca), (ab, bc, ca)],
    ]
    faces = []
    parents = []
    for count, children in enumerate(children_by_count):
        own = np.flatnonzero(counts == count)
        faces += [np.column_stack([corner[own] for corner in child]) for child in children]
        parents += [own] * len(children)
    vertices = np.concatenate([mesh.vertices, points])
    return TriangleMesh(vertices, np.concatenate(faces)), np.concatenate(parents)
