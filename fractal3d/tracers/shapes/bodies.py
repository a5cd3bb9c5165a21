"""Bodies as the kernels read them: a formula, or a hierarchy of triangles with smooth normals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...model import affine
from ...model.grouping import components
from ...model.numbers import Array
from ...model.shapes.body import Body
from ..bvh import NODE, nodes_over

SPHERE = 0
FRUSTUM = 1
FRAME = 2
MESH = 3

_FORMULAS = {"sphere": SPHERE, "frustum": FRUSTUM, "frame": FRAME, "cube": FRAME}
_FILLED_FRAME = 0.5  # the thickness with which a frame is a cube
_CREASE = math.cos(math.radians(28))  # faces that meet at a sharper angle keep their edge

_BODY = np.dtype(
    [
        ("kind", np.int64),
        ("ratio", float),  # as in a Primitive
        ("is_closed", np.bool_),
        # A mesh's links count from these.
        ("first_node", np.int64),
        ("first_triangle", np.int64),
        ("top_node", np.int64),
    ],
    align=True,
)
_TRIANGLE = np.dtype([("corners", np.float32, (3, 3)), ("normals", np.float32, (3, 3))], align=True)


class BodyTables(NamedTuple):
    records: Array  # of _BODY
    nodes: Array  # of NODE, whose links are triangles or the complements of nodes
    triangles: Array  # of _TRIANGLE


class _Mesh(NamedTuple):
    nodes: Array
    triangles: Array
    body_from_unit: Array


# A film of a sweep or a morph has a new graph in every frame, and the same bodies.
_meshes: WeakKeyDictionary[Body, _Mesh] = WeakKeyDictionary()


def body_tables(bodies: Sequence[Body]) -> tuple[BodyTables, list[Array]]:
    """Also returns each body's map from the coordinates in which it is stored."""
    records = np.zeros(len(bodies), _BODY)
    nodes = [np.zeros(0, NODE)]
    triangles = [np.zeros(0, _TRIANGLE)]
    bodies_from_unit = []
    for record, body in zip(records, bodies):
        kind, ratio = body.primitive or ("", 0.0)
        if kind in _FORMULAS:
            record["kind"] = _FORMULAS[kind]
            record["ratio"] = _FILLED_FRAME if kind == "cube" else ratio
            bodies_from_unit.append(affine.identity(3))
            continue
        if body not in _meshes:
            _meshes[body] = _mesh_of(body)
        mesh = _meshes[body]
        record["kind"] = MESH
        record["is_closed"] = body.content > 0
        record["first_node"] = sum(map(len, nodes))
        record["first_triangle"] = sum(map(len, triangles))
        record["top_node"] = len(mesh.nodes) - 1
        nodes.append(mesh.nodes)
        triangles.append(mesh.triangles)
        bodies_from_unit.append(mesh.body_from_unit)
    tables = BodyTables(
        records, np.concatenate(nodes, dtype=NODE), np.concatenate(triangles, dtype=_TRIANGLE)
    )
    return tables, bodies_from_unit


def _mesh_of(body: Body) -> _Mesh:
    center = body.box.mean(axis=0)
    radius = float(np.ptp(body.box, axis=0).max()) / 2
    corners = ((body.vertices - center) / radius).astype(np.float32)[body.faces]
    triangles = np.zeros(len(corners), _TRIANGLE)
    triangles["corners"] = corners
    triangles["normals"] = _corner_normals(body.faces, corners.astype(float))
    boxes = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
    nodes = nodes_over(boxes.astype(float), np.arange(len(boxes)), 0)
    return _Mesh(nodes, triangles, affine.assemble(radius * np.eye(3), center))


def _corner_normals(faces: Array, corners: Array) -> Array:
    """(m, 3, 3): the mean normal, by area, of the faces around a corner up to the next crease."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    one, other = _twin_edges(faces)
    units = _normalized(normals)
    is_smooth = np.einsum("nd,nd->n", units[one // 3], units[other // 3]) > _CREASE
    one = one[is_smooth]
    other = other[is_smooth]
    shared = np.concatenate([[one, _next_corner(other)], [_next_corner(one), other]], axis=1)
    fans = components(faces.size, shared.T)
    sums = np.column_stack([np.bincount(fans, axis.repeat(3)) for axis in normals.T])
    return np.asarray(_normalized(sums)[fans].reshape(-1, 3, 3))


def _twin_edges(faces: Array) -> tuple[Array, Array]:
    """Pairs of edges that run opposite ways between two vertices, by their first corners."""
    starts = faces.ravel()
    ends = np.roll(faces, -1, axis=1).ravel()
    count = int(faces.max()) + 1
    keys = starts * count + ends
    order = np.argsort(keys)
    twins = order[np.searchsorted(keys[order], ends * count + starts).clip(max=len(keys) - 1)]
    own = np.flatnonzero((keys[twins] == ends * count + starts) & (starts < ends))
    return own, twins[own]


def _next_corner(corners: Array) -> Array:
    return np.asarray(corners - corners % 3 + (corners + 1) % 3)


def _normalized(vectors: Array) -> Array:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300))
