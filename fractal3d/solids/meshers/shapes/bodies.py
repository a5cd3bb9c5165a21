"""Bodies as solids: whether they are closed, their manifolds, and their surfaces moved outward."""

from __future__ import annotations

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ....errors import FractalError
from ....model import bounds
from ....model.graph import Graph
from ....model.grouping import distinct_rows
from ....model.numbers import Array
from ....model.shapes.assembly import Part, bodies_of, each_changed
from ....model.shapes.body import Body
from ... import boolean
from ...triangles import TriangleMesh, placed_copies

_FLAT_VOLUME = 1e-12  # of a body's size cubed
_DAMPING = 1e-4  # keeps a vertex between faces of one plane from sliding along that

_manifolds: WeakKeyDictionary[Body, boolean.Manifold] = WeakKeyDictionary()


def check_closed(graph: Graph) -> None:
    for body in bodies_of(bounds.last_shapes(graph), graph.trunks):
        if count := body.open_edges:
            edges = "1 open edge" if count == 1 else f"{count:,} open edges"
            raise FractalError(
                f"{body.name} is not closed: it has {edges}, so it has no inside to print. "
                "Close its holes in a slicer or a mesh editor. It renders as it is."
            )


def with_sound_bodies(graph: Graph) -> Graph:
    """Each model faces outward, and its shells are united where they overlap."""
    sound = {body: _sound(body) for body in bodies_of(graph.shapes, graph.trunks)}
    if all(old is new for old, new in sound.items()):
        return graph

    def mended(part: Part) -> Part:
        return part._replace(body=sound[part.body])

    return graph.with_shapes(each_changed(graph.shapes, mended), each_changed(graph.trunks, mended))


def _sound(body: Body) -> Body:
    if body.primitive is not None:
        return body
    volumes = surface_of(body).shell_volumes
    if np.abs(volumes).max() <= _FLAT_VOLUME * size_of(body) ** 3:
        raise FractalError(f"{body.name} encloses no volume. Give it a thickness.")
    if volumes[np.abs(volumes).argmax()] < 0:
        body = replace(body, faces=body.faces[:, ::-1])
    if len(volumes) == 1 and not _has_shared_edges(body):
        return body
    shells = [_outward(shell) for shell in manifold_of(body).decompose()]
    united = boolean.surface_of(boolean.union(shells))
    return replace(body, vertices=united.vertices, faces=united.faces)


def _outward(shell: boolean.Manifold) -> boolean.Manifold:
    if shell.volume() >= 0:
        return shell
    mesh = boolean.surface_of(shell)
    return boolean.to_manifold(TriangleMesh(mesh.vertices, mesh.faces[:, ::-1]))


def _has_shared_edges(body: Body) -> bool:
    """Whether more than two faces meet in some edge."""
    keys = np.sort(body.faces * len(body.vertices) + np.roll(body.faces, 1, axis=1), axis=None)
    return bool(np.any(keys[1:] == keys[:-1]))


def is_pinched(body: Body) -> bool:
    """Whether its surface touches itself in a vertex, which a slicer would weld."""
    return len(distinct_rows(body.vertices)[0]) < len(body.vertices)


def surface_of(body: Body) -> TriangleMesh:
    return TriangleMesh(body.vertices, body.faces)


def size_of(body: Body) -> float:
    return float(np.ptp(body.box, axis=0).max())


def manifold_of(body: Body) -> boolean.Manifold:
    if body not in _manifolds:
        boolean.check_triangles(len(body.faces))
        try:
            _manifolds[body] = boolean.to_manifold(surface_of(body))
        except FractalError:
            raise FractalError(
                f"the faces of {body.name} do not bound a solid. "
                "Repair it in a slicer or a mesh editor."
            ) from None
    return _manifolds[body]


def placed_surface(body: Body, world_from_copies: Array) -> TriangleMesh:
    return placed_copies(surface_of(body), world_from_copies)


def grown(body: Body, distance: float) -> Body:
    """Each vertex moves so that its faces come as near as may be to moving that small distance."""
    normals = surface_of(body).normals[:, None]
    products = np.zeros((len(body.vertices), 3, 3))
    sums = np.zeros((len(body.vertices), 3))
    np.add.at(products, body.faces, normals[..., None] * normals[..., None, :])
    np.add.at(sums, body.faces, normals)
    steps = np.linalg.solve(products + _DAMPING * np.eye(3), sums[..., None])[..., 0]
    return Body(body.vertices + distance * steps, body.faces, body.name)
