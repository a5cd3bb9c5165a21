"""The hierarchy of a set with shapes: that of `bvh.py`, whose boxes may also hold parts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly, bodies_of
from ...zoom.view import DEEPEST, View
from ..bvh import EDGE, NODE, Tree, nodes_over, state_from_unit, view_edges
from ..ray_space import Ball
from .bodies import BodyTables, body_tables

FIRST_PART = 1 << 30
"""A link from here on leads to a part."""


class Scene(NamedTuple):
    tree: Tree  # node s holds the children and the trunk of state s
    last_nodes: Array  # (states,): the node that holds what a state is at the last order
    parts: Array  # of EDGE: from its body, as that is stored, to the unit ball of its state
    part_bodies: Array
    bodies: BodyTables
    ball: Ball
    first_root: int  # the number of the first edge that is a root
    piece_states: int  # the further states are trunks alone
    order: int
    squared_shape_size: float  # in radii: a piece that is no larger is of the last order too
    has_crowns: bool  # a piece as small as a pixel is a point of a cloud, and not its last shape


class _StateTables(NamedTuple):
    nodes: Array
    last_nodes: Array
    parts: Array
    part_bodies: Array
    bodies: BodyTables


def scene_of(view: View) -> Scene:
    graph = view.graph
    below = graph.memo("shape tables", lambda: _Builder(graph).tables())
    boxes = view.reached_boxes()
    ball = Ball.around_boxes(boxes)
    unit_from_world = ball.unit_from_world()
    root_links = len(graph.maps) + np.arange(len(boxes))
    top = nodes_over(affine.apply(unit_from_world, boxes), root_links, len(below.nodes))
    tree = Tree(
        np.concatenate([below.nodes, top], dtype=NODE),
        view_edges(view, unit_from_world),
        np.concatenate([graph.targets, view.states]).astype(np.int32),
    )
    return Scene(
        tree=tree,
        last_nodes=below.last_nodes,
        parts=below.parts,
        part_bodies=below.part_bodies,
        bodies=below.bodies,
        ball=ball,
        first_root=len(graph.maps),
        piece_states=graph.piece_states,
        order=DEEPEST if view.order is None else int(view.order),
        squared_shape_size=((view.shape_size or 0.0) / ball.radius) ** 2,
        has_crowns=graph.trunks is not None and not graph.extruded,
    )


class _Placed(NamedTuple):
    """An assembly's parts in the unit ball of a state."""

    boxes: Array  # (parts, 2, 3)
    links: Array


class _Builder:
    """States that look alike share their parts, and their nodes for the last order."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._unit_from_state = affine.invert(state_from_unit(graph))
        bodies = bodies_of(bounds.last_shapes(graph), graph.trunks)
        self._body_numbers = {body: number for number, body in enumerate(bodies)}
        self._bodies, self._body_from_unit = body_tables(bodies)
        self._part_maps: list[Array] = []
        self._part_bodies: list[int] = []
        self._placed: dict[tuple[Assembly, bytes], _Placed] = {}
        self._further_nodes: list[Array] = []
        self._node_count = graph.states

    def tables(self) -> _StateTables:
        graph = self._graph
        child_boxes = bounds.boxes(graph, graph.targets, graph.maps)
        child_boxes = affine.apply(self._unit_from_state[graph.sources], child_boxes)
        state_nodes = []
        for state, trunk in enumerate(bounds.own_trunks(graph)):
            edges = graph.edges(state)
            placed = self._place(trunk, state)
            boxes = np.concatenate([child_boxes[edges], placed.boxes])
            links = np.concatenate([np.arange(edges.start, edges.stop), placed.links])
            nodes = nodes_over(boxes, links, self._node_count)
            state_nodes.append(nodes[-1:])
            self._add_nodes(nodes[:-1])
        last_nodes = self._last_nodes()
        parts = np.zeros(len(self._part_maps), EDGE)
        parts["parent_from_child"] = self._part_maps
        return _StateTables(
            nodes=np.concatenate(state_nodes + self._further_nodes, dtype=NODE),
            last_nodes=last_nodes,
            parts=parts,
            part_bodies=np.array(self._part_bodies, np.int64),
            bodies=self._bodies,
        )

    def _last_nodes(self) -> Array:
        known: dict[int, int] = {}
        numbers = []
        for state, shape in enumerate(bounds.last_shapes(self._graph)):
            placed = self._place(shape, state)
            if id(placed) not in known:
                self._add_nodes(nodes_over(*placed, self._node_count))
                known[id(placed)] = self._node_count - 1
            numbers.append(known[id(placed)])
        return np.array(numbers, np.int64)

    def _add_nodes(self, nodes: Array) -> None:
        self._further_nodes.append(nodes)
        self._node_count += len(nodes)

    def _place(self, assembly: Assembly, state: int) -> _Placed:
        unit_from_state = self._unit_from_state[state]
        key = (assembly, unit_from_state.tobytes())
        if key not in self._placed:
            parts = assembly.mapped(unit_from_state).parts
            links = FIRST_PART + len(self._part_maps) + np.arange(len(parts))
            for body, ball_from_body in parts:
                number = self._body_numbers[body]
                self._part_maps.append(affine.chain(ball_from_body, self._body_from_unit[number]))
                self._part_bodies.append(number)
            boxes = np.reshape([part.box() for part in parts], (-1, 2, 3))
            self._placed[key] = _Placed(boxes, links)
        return self._placed[key]
