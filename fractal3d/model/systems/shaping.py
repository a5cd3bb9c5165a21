"""Giving a set shapes and trunks. A set with trunks is an IFS with condensation (Barnsley)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import limits
from ...appearance.shape import Shape
from ...errors import FractalError, located, quoted, suggestion
from .. import affine, bounds, polytope
from ..graph import Graph
from ..numbers import Array
from ..shapes import placing
from ..shapes.assembly import Assembly, Part
from ..shapes.body import Body, convex_body, flat_body, welded
from ..shapes.flat import outline_of, polygon_body
from ..shapes.symmetry import symmetric
from .coefficients import read_maps

_AT_ORIGIN = 1e-9  # of the set's size


class Stated(NamedTuple):
    shape: Shape
    model: Body | None  # what its file or its mesh holds


class Shaping(NamedTuple):
    """Shapes and trunks that are not yet placed. None leaves what a graph has."""

    shapes: Sequence[Stated] | None = None
    trunks: Sequence[Stated] | None = None
    up: str = "z"
    state_names: Sequence[str] = ()
    symmetries: Array | None = None  # a group of isometries, each of which copies the trunks

    def after(self, earlier: Shaping | None) -> Shaping:
        if earlier is None:
            return self
        return self._replace(
            shapes=earlier.shapes if self.shapes is None else self.shapes,
            trunks=earlier.trunks if self.trunks is None else self.trunks,
        )

    def applied(self, graph: Graph) -> Graph:
        """Trunks come first, since they are part of the box to which a shape is fitted."""
        if graph.space == 1:
            graph = lifted(graph, 2)
        shapes = graph.shapes
        trunks = graph.trunks
        if self.trunks is not None:
            with located("trunk"):
                trunks = self._assemblies(self.trunks, graph.bare)
                if trunks is not None and self.symmetries is not None:
                    trunks = [symmetric(trunk, self.symmetries) for trunk in trunks]
        if self.shapes is not None:
            with located("shape"):
                shapes = self._assemblies(self.shapes, graph.with_shapes(None, trunks))
        return graph.with_shapes(shapes, trunks)

    def following_maps(self, graph: Graph) -> Shaping:
        """What must be placed anew when the maps of `graph` move: branches, from the same start."""
        return self._replace(
            shapes=_rooted(self.shapes, graph.bare), trunks=_rooted(self.trunks, graph.bare)
        )

    def _assemblies(self, stated: Sequence[Stated], graph: Graph) -> list[Assembly] | None:
        if not stated:
            return None
        states = range(graph.piece_states)
        parts: list[list[Part]] = [[] for _ in states]
        numbers = {name: number for number, name in enumerate(self.state_names or map(str, states))}
        for one in stated:
            own_states = states if one.shape.state is None else [_state(one.shape.state, numbers)]
            by_state = _mapped(self._parts(one, graph, own_states), one.shape, graph.space)
            if one.shape.map is not None and one.shape.fit:
                fit = partial(placing.fitted, by_state[0], factor=one.shape.size)
                by_state = self._at_sites(graph, own_states, fit)
            for state, own in zip(own_states, by_state):
                parts[state] += own
            if one.shape.map is not None:
                limits.MAPS.check(max(map(len, parts)), "all shapes together")
        shared: dict[tuple[int, ...], Assembly] = {}
        return [shared.setdefault(tuple(map(id, own)), Assembly(tuple(own))) for own in parts]

    def _parts(self, stated: Stated, graph: Graph, states: Sequence[int]) -> list[list[Part]]:
        """For each of the states."""
        shape, model = stated
        if _is_branches(shape):
            every = _branches(shape, graph.bare)
            return [every[state] for state in states]
        if shape.vertices is not None:
            points = _typed_points(shape, graph.space)
            if graph.space == 3 and len(polytope.spanned(points)[0]) == 1:
                return [[placing.line(points)]] * len(states)
            model = _typed_body(points, shape.faces)
        if model is not None and model.space > graph.space:
            model = outline_of(model)
        return self._at_sites(graph, states, lambda site: [placing.placed(shape, model, site)])

    def _at_sites(
        self, graph: Graph, states: Sequence[int], place: Callable[[placing.Site], list[Part]]
    ) -> list[list[Part]]:
        """For each of the states. Those with the same box share their parts."""
        up = 1 if self.up == "y" else graph.space - 1
        boxes = bounds.state_boxes(graph)[list(states)]
        by_box = {
            key: place(placing.Site(box, graph.grid is not None, up))
            for key, box in {box.tobytes(): box for box in boxes}.items()
        }
        return [by_box[box.tobytes()] for box in boxes]


def _state(name: str, numbers: dict[str, int]) -> int:
    if name not in numbers:
        raise FractalError(f"there is no state {quoted(name)}. {suggestion(name, numbers)}")
    return numbers[name]


def _mapped(by_state: list[list[Part]], shape: Shape, space: int) -> list[list[Part]]:
    """With a copy of each part for each map that the shape states. What was shared stays shared."""
    if shape.map is None:
        return by_state
    with located("map"):
        if isinstance(shape.map, str):
            maps = read_maps([f"{shape.map}, move{' 0' * space}"]).maps  # which fixes the space
        elif [len(row) for row in shape.map] == [space + 1] * space:
            maps = np.array([shape.map])
        else:
            raise FractalError(f"give steps, or {space} rows of {space + 1} numbers.")
    limits.MAPS.check(len(maps) * max(map(len, by_state)), "the shape")
    copies = {
        id(part): [Part(part.body, one) for one in affine.chain(maps, part.state_from_body)]
        for parts in by_state
        for part in parts
    }
    return [[copy for part in parts for copy in copies[id(part)]] for parts in by_state]


def with_borrowed_shapes(graph: Graph, lenders: Sequence[tuple[Graph, int]]) -> Graph:
    """Each state with the shape and the trunk of a state of another graph."""
    nothing = Assembly()
    shapes = [other.shapes[state] if other.shapes else nothing for other, state in lenders]
    trunks = [other.trunks[state] if other.trunks else nothing for other, state in lenders]
    return graph.with_shapes(shapes if any(shapes) else None, trunks if any(trunks) else None)


def lifted(graph: Graph, space: int) -> Graph:
    """A 1D rule as similarities along x."""
    if graph.space == space:
        return graph
    maps = affine.widened(graph.maps, space, np.abs(graph.maps[:, 0, 0]))
    new_axes = ((0, 0), (0, space - 1))
    leaves = [np.pad(np.sort(leaf, axis=0), new_axes) for leaf in bounds.leaves(graph)]
    return replace(graph, maps=maps, leaves=leaves, grid=None, exact=None)


def _typed_points(shape: Shape, space: int) -> Array:
    rows = shape.vertices or ()
    lengths = {len(row) for row in rows}
    if lengths == {1} and space == 2:  # on the line, which is now the x axis
        rows = tuple((*row, 0.0) for row in rows)
    elif lengths != {space} and not (lengths == {3} and shape.faces):
        raise FractalError(f"each vertex needs {space} coordinates, as the set has.")
    points = np.array(rows)
    if not np.ptp(points, axis=0).any():
        raise FractalError("the vertices are all one point.")
    return points


def _typed_body(points: Array, faces: Sequence[Sequence[int]] | None) -> Body:
    name = "the typed shape"
    is_flat = points.shape[1] == 2
    if not faces:
        return polygon_body(points, name) if is_flat else convex_body(points, name)
    if max(max(face, default=0) for face in faces) >= len(points):
        raise FractalError(f"faces number the vertices from 0 to {len(points) - 1}.")
    if is_flat and min(map(len, faces)) >= 2:
        body = flat_body([points[list(face)] for face in faces], name)
        return body if body.content else flat_body([one[::-1] for one in body.contours], name)
    if any(len(set(face)) != 3 or len(face) != 3 for face in faces):
        raise FractalError("each face needs three different vertices.")
    body = welded(points, np.array(faces), name)
    return body if body.content else replace(body, faces=body.faces[:, ::-1])


def _is_branches(shape: Shape) -> bool:
    return shape.is_primitive and shape.source == "branches"


def _rooted(stated: Sequence[Stated] | None, graph: Graph) -> list[Stated] | None:
    """With a start for all branches, if the states agree on one. None if there are no branches."""
    if stated is None or not any(_is_branches(one.shape) for one in stated):
        return None
    rooted = []
    for shape, model in stated:
        if _is_branches(shape) and not np.ptp(roots := _roots(shape, graph), axis=0).any():
            shape = replace(shape, start=tuple(roots[0].tolist()))
        rooted.append(Stated(shape, model))
    return rooted


def _branches(shape: Shape, graph: Graph) -> list[list[Part]]:
    """For each state, limbs from its root to the roots of its children."""
    roots = _roots(shape, graph)
    ends = affine.apply(graph.maps, roots[graph.targets, None])[:, 0]
    lengths = np.linalg.norm(ends - roots[graph.sources], axis=1)
    if not lengths.any():
        raise FractalError("no map moves the start, so there is no branch. Give another start.")
    radius = (shape.radius or placing.usual_radius(lengths)) * (shape.size or 1.0)
    end_radii = radius * affine.stretches(graph.maps)[:, 1]
    return [
        placing.branches(roots[state], radius, ends[edges], end_radii[edges])
        if len(ends[edges := graph.edges(state)])
        else []
        for state in range(graph.states)
    ]


def _roots(shape: Shape, graph: Graph) -> Array:
    """(states, d): the origin if every map moves it, as in a tree, and else the boxes' centers."""
    moves = np.linalg.norm(graph.maps[:, :, -1], axis=1)
    if shape.start is None and (graph.grid is not None or moves.min() <= _AT_ORIGIN * moves.max()):
        return np.asarray(bounds.state_boxes(graph).mean(axis=1))
    return np.tile(placing.point_of(shape.start, np.zeros(graph.space), "start"), (graph.states, 1))
