"""The leaves, shapes and trunks of states, as parts that the page can trace."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .. import progress
from ..model import affine, bounds, polytope
from ..model.graph import Graph
from ..model.numbers import Array
from ..model.shapes.assembly import Assembly, Part
from ..model.shapes.body import Body, convex_body
from ..model.shapes.primitives import primitive_body
from .numbers import Json, in_space, map_rows

MOST_TRIANGLES = 40_000
"""Of one model in a page. A finer one is simplified."""

_SEGMENTS = 24  # of a primitive that is traced by its formula: its triangles are only sampled
_TORUS_SEGMENTS = 48
_THICKNESS = 0.01  # of its length, for a leaf that is a segment in space
_SKIN = 1e-5  # of its size: around a flat leaf in space, so that rays can be inside it
_DIGITS = 6  # of a vertex, in its body's box


class PartLists:
    """Each body is described once, in the cube [-1, 1]^3, and parts name it by its number."""

    def __init__(self, graph: Graph, box_from_state: Array) -> None:
        self._graph = graph
        self._box_from_state = box_from_state
        self._numbers: dict[Body, tuple[int, Array]] = {}
        self.bodies: list[Json] = []

    @cached_property
    def trunks(self) -> list[list[Json]]:
        return self._by_state(bounds.own_trunks(self._graph))

    @cached_property
    def leaves(self) -> list[list[Json]]:
        """What each state is at the last order."""
        if self._graph.has_shapes:
            return self._by_state(bounds.last_shapes(self._graph))
        leaves = zip(self._box_from_state, bounds.leaves(self._graph))
        return [self._convex_leaf(box_from_state, leaf) for box_from_state, leaf in leaves]

    def _by_state(self, assemblies: list[Assembly]) -> list[list[Json]]:
        return [
            [self._placed(box_from_state, part) for part in assembly.parts]
            for box_from_state, assembly in zip(self._box_from_state, assemblies)
        ]

    def _placed(self, box_from_state: Array, part: Part) -> Json:
        if part.body not in self._numbers:
            table, body_from_cube = _body_table(part.body)
            self._numbers[part.body] = len(self.bodies), body_from_cube
            self.bodies.append(table)
        number, body_from_cube = self._numbers[part.body]
        state_from_cube = affine.chain(part.state_from_body, body_from_cube)
        return {"body": number, "map": map_rows(affine.chain(box_from_state, state_from_cube))}

    def _convex_leaf(self, box_from_state: Array, leaf: Array) -> list[Json]:
        if not len(leaf):
            return []
        space = leaf.shape[1]
        self.bodies.append(_convex_table(affine.apply(box_from_state, leaf)))
        return [{"body": len(self.bodies) - 1, "map": map_rows(affine.identity(space))}]


def plane_rows(points: Array) -> list[list[float]]:
    """Rows [n, c] of the convex hull, which is where all n . x + c <= 0."""
    planes = polytope.planes(points)
    rows: list[list[float]] = np.column_stack([in_space(planes[:, :-1]), planes[:, -1]]).tolist()
    return rows


def _convex_table(points: Array) -> Json:
    space = points.shape[1]
    along, across = polytope.spanned(points)
    if space == 1:
        ends = np.array([points.min(axis=0), points.max(axis=0)])
        return _table("convex", ends, np.array([[0, 1, 1]])) | {"planes": plane_rows(points)}
    if space == 2 and len(across):
        heights = points @ along[0] if len(along) else np.zeros(len(points))
        ends = points[[heights.argmin(), heights.argmax()]]
        return _table("segment", ends, np.array([[0, 1, 1]]))
    if len(across):
        steps = across * (_SKIN if len(across) == 1 else _THICKNESS)
        points = np.concatenate([points + step for step in (*steps, *-steps)])
    body = convex_body(points, "the leaf")
    return _table("convex", *_triangles(body)) | {"planes": plane_rows(points)}


def _body_table(body: Body) -> tuple[Json, Array]:
    """Also returns the map from the cube to the body's own coordinates."""
    center = body.box.mean(axis=0)
    half_sides = np.ptp(body.box, axis=0) / 2
    half_sides = np.maximum(half_sides, _THICKNESS * half_sides.max())
    body_from_cube = affine.assemble(np.diag(half_sides), center)
    kind, ratio = body.primitive or ("", 0.0)
    has_formula = kind == "sphere" or (kind == "frustum" and body.space == 3)
    if body.primitive is not None and body.space == 3:
        body = primitive_body(body.primitive, 3, _SEGMENTS if has_formula else _TORUS_SEGMENTS)
    vertices, faces = _triangles(body)
    in_cube = (vertices - center) / half_sides
    if has_formula:
        table = _table(kind, in_cube, faces) | {"ratio": ratio}
    elif kind == "cube":
        table = _table("convex", in_cube, faces) | {"planes": plane_rows(in_cube)}
    elif body.space == 2 and len(body.faces) == 2:
        table = _table("segment", in_cube, np.array([[0, 1, 1]]))
    else:
        table = _table("mesh", in_cube, faces) | {"sides": in_space(half_sides).tolist()}
    return table, body_from_cube


def _table(kind: str, vertices: Array, faces: Array) -> Json:
    rounded = np.round(in_space(vertices), _DIGITS)
    return {"kind": kind, "vertices": rounded.ravel().tolist(), "faces": faces.ravel().tolist()}


def _triangles(body: Body) -> tuple[Array, Array]:
    if body.space == 2:
        from manifold3d import triangulate

        contours = [np.ascontiguousarray(contour) for contour in body.contours]
        faces = np.asarray(triangulate(contours)) if len(body.faces) > 2 else np.zeros((0, 3), int)
        return np.concatenate(contours), faces
    if len(body.faces) <= MOST_TRIANGLES:
        return body.vertices, body.faces
    import pyvista

    progress.remark(f"The page has {body.name} with {MOST_TRIANGLES:,} of its triangles.")
    surface = pyvista.PolyData.from_regular_faces(body.vertices, body.faces)
    simple = surface.decimate(1 - MOST_TRIANGLES / len(body.faces))
    return np.clip(simple.points, *body.box), np.asarray(simple.regular_faces)
