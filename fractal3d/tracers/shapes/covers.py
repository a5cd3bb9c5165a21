"""Boxes that cover the trunks, as further states of a graph. A camera keeps clear of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.graph import Graph, offsets
from ...model.numbers import Array
from ...model.shapes.assembly import bodies_of
from ...model.shapes.body import Body
from ..bvh import median_split_order

_BRANCHING = 8
_MOST_BOXES = 512  # of the finest, for one body
_FILLING_KINDS = ("sphere", "frustum", "cube")  # one box is cover enough


class Cover(NamedTuple):
    """A graph in which every state has a box. The states from `first_solid` on cover bodies."""

    first: Array
    targets: Array
    maps: Array
    boxes: Array  # (states, 2, 3)
    is_ball: Array  # (states,) bool: it is the ball in its box
    first_solid: int


def cover_of(graph: Graph) -> Cover:
    return graph.memo("cover", lambda: _cover(graph))


def _cover(graph: Graph) -> Cover:
    boxes = list(bounds.state_boxes(graph))
    if graph.trunks is None:
        no_balls = np.zeros(graph.states, bool)
        return Cover(graph.first, graph.targets, graph.maps, np.array(boxes), no_balls, len(boxes))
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
    balls = [top for body, top in tops.items() if body.primitive and body.primitive[0] == "sphere"]
    targets, maps = zip(*(edge for own in edges for edge in own))
    return Cover(
        first=offsets([len(own) for own in edges]),
        targets=np.array(targets),
        maps=np.array(maps),
        boxes=np.array(boxes),
        is_ball=np.isin(np.arange(len(boxes)), balls),
        first_solid=graph.states,
    )


def _finest_boxes(body: Body) -> Array:
    """(k, 2, 3): around runs of neighboring triangles."""
    if body.primitive is not None and body.primitive.kind in _FILLING_KINDS:
        return body.box[None]
    corners = body.vertices[body.faces]
    corners = corners[median_split_order(corners.mean(axis=1))]
    starts = np.arange(0, len(corners), -(-len(corners) // _MOST_BOXES))
    low = np.minimum.reduceat(corners.min(axis=1), starts)
    high = np.maximum.reduceat(corners.max(axis=1), starts)
    return np.stack([low, high], axis=1)
