"""Boxes that cover the trunks, as further states of a graph. A camera keeps clear of them."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper
from ...kernels.vectors import Vector, cross, dot, loaded, moved, scaled
from ...model import affine, bounds
from ...model.graph import Graph, offsets
from ...model.numbers import Array
from ...model.shapes.assembly import bodies_of
from ...model.shapes.body import Body
from ..bvh import median_split_order

BOX = 0
BALL = 1
FRUSTUM = 2

_ROUND_KINDS = {"sphere": BALL, "frustum": FRUSTUM}
_BRANCHING = 8
_MOST_BOXES = 512  # of the finest, for one body


class Cover(NamedTuple):
    """A graph in which every state has a box. The states from `first_solid` on cover bodies."""

    first: Array
    targets: Array
    maps: Array
    boxes: Array  # (states, 2, 3)
    kinds: Array  # (states,): BOX, or the kind of primitive in it
    top_radii: Array  # (states,): of a frustum
    first_solid: int


def cover_of(graph: Graph) -> Cover:
    return graph.memo("cover", lambda: _cover(graph))


def _cover(graph: Graph) -> Cover:
    boxes = list(bounds.state_boxes(graph))
    if graph.trunks is None:
        kinds = np.full(graph.states, BOX)
        no_radii = np.zeros(graph.states)
        edges_of_graph = graph.first, graph.targets, graph.maps
        return Cover(*edges_of_graph, np.array(boxes), kinds, no_radii, graph.states)
    edges = [
        list(zip(graph.targets[graph.edges(state)], graph.maps[graph.edges(state)]))
        for state in range(graph.states)
    ]

    def add_boxes(own: Array) -> int:
        """Returns the state of the box around them all."""
        state = len(boxes)
        boxes.append(np.array([own[:, 0].min(axis=0), own[:, 1].max(axis=0)]))
        edges.append([])
        if len(own) > 1:
            runs = np.array_split(own, min(_BRANCHING, len(own)))
            edges[state] = [(add_boxes(run), affine.identity(3)) for run in runs]
        return state

    tops = {body: add_boxes(_finest_boxes(body)) for body in bodies_of(graph.trunks)}
    for state, trunk in enumerate(bounds.own_trunks(graph)):
        edges[state] += [(tops[body], state_from_body) for body, state_from_body in trunk.parts]
    kinds = np.full(len(boxes), BOX)
    top_radii = np.zeros(len(boxes))
    for body, top in tops.items():
        kind, top_radii[top] = body.primitive or ("", 0.0)
        kinds[top] = _ROUND_KINDS.get(kind, BOX)
    targets, maps = zip(*(edge for own in edges for edge in own))
    return Cover(
        first=offsets([len(own) for own in edges]),
        targets=np.array(targets),
        maps=np.array(maps),
        boxes=np.array(boxes),
        kinds=kinds,
        top_radii=top_radii,
        first_solid=graph.states,
    )


def _finest_boxes(body: Body) -> Array:
    """(k, 2, 3): around runs of neighboring triangles."""
    if body.primitive is not None and body.primitive.kind in (*_ROUND_KINDS, "cube"):
        return body.box[None]
    corners = body.vertices[body.faces]
    corners = corners[median_split_order(corners.mean(axis=1))]
    starts = np.arange(0, len(corners), -(-len(corners) // _MOST_BOXES))
    low = np.minimum.reduceat(corners.min(axis=1), starts)
    high = np.maximum.reduceat(corners.max(axis=1), starts)
    return np.stack([low, high], axis=1)


@helper
def distance_to_solid(point_from_body: Array, box: Any) -> float:
    """A lower bound: the distance from the origin to the farthest of some planes that touch it.

    A trunk may be far larger than the view, so the upright box around it would be too loose.
    """
    x = loaded(point_from_body[:, 0])
    y = loaded(point_from_body[:, 1])
    z = loaded(point_from_body[:, 2])
    determinant = dot(x, cross(y, z))
    if determinant == 0:
        return 0.0
    # The rows of the inverse, which are also the gradients of the body's own coordinates
    scale = 1 / determinant
    rows = scaled(cross(y, z), scale), scaled(cross(z, x), scale), scaled(cross(x, y), scale)
    shift = loaded(point_from_body[:, 3])
    point = -dot(rows[0], shift), -dot(rows[1], shift), -dot(rows[2], shift)
    distance = 0.0
    for k in range(3):
        gap = abs(point[k] - box.center[k]) - box.half_sides[k]
        distance = max(distance, gap / math.sqrt(dot(rows[k], rows[k])))
    if box.kind == BOX:
        return distance
    if box.kind == BALL:
        normal = scaled(point, 1 / math.sqrt(dot(point, point) + 1e-300))
    else:
        across = math.hypot(point[0], point[1]) + 1e-300
        normal = (point[0] / across, point[1] / across, 1 - box.top_radius)
    return max(distance, (dot(normal, point) - 1) / _steepness(rows, normal))


@helper
def _steepness(rows: tuple[Vector, Vector, Vector], normal: Vector) -> float:
    gradient = moved(moved(scaled(rows[0], normal[0]), rows[1], normal[1]), rows[2], normal[2])
    return math.sqrt(dot(gradient, gradient)) + 1e-300
