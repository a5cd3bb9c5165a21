"""The hierarchy of a set with shapes: that of `bvh.py`, whose boxes may also hold parts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly, bodies_of
from ...zoom.view import DEEPEST, View
from ..bvh import EDGE, Tree, nodes_over, state_from_unit, view_edges
from ..ray_space import Ball
from . import hulls
from .bodies import BodyTables, body_tables

FIRST_PART = 1 << 30
"""A link from here on leads to a part."""

# Near its last order a tree's pieces are far smaller than its limit set, so they get boxes of their
# own for so many levels.
_TIGHT_LEVELS = 6
_MOST_TIGHT_EDGES = 64


class Scene(NamedTuple):
    tree: Tree
    state_nodes: Array
    """(states, k): the node of a piece with so many levels below it; the last serves for any more.

    With none it holds the piece's last shape, and else its children and its trunk.
    """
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
    state_nodes: Array
    parts: Array
    part_bodies: Array
    bodies: BodyTables


def scene_of(view: View) -> Scene:
    graph = view.graph
    has_twigs = graph.trunks is not None and view.order is not None
    tight_levels = _TIGHT_LEVELS if has_twigs and len(graph.maps) <= _MOST_TIGHT_EDGES else 0
    below = graph.memo(("shape tables", tight_levels), lambda: _Builder(graph).tables(tight_levels))
    boxes = view.reached_boxes()
    ball = Ball.around_boxes(boxes)
    unit_from_world = ball.unit_from_world()
    root_links = len(graph.maps) + np.arange(len(boxes))
    root_hulls = hulls.around_boxes(affine.apply(unit_from_world, boxes))
    top = nodes_over(root_hulls, root_links, len(below.nodes))
    tree = Tree(
        np.concatenate([below.nodes, top], dtype=hulls.HULL_NODE),
        view_edges(view, unit_from_world),
        np.concatenate([graph.targets, view.states]).astype(np.int32),
    )
    return Scene(
        tree=tree,
        state_nodes=below.state_nodes,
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

    boxes: Array  # (parts, 2, slabs)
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
        self._nodes: list[Array] = []
        self._node_count = 0

    def tables(self, tight_levels: int) -> _StateTables:
        child_orders = [*range(tight_levels), None]
        state_nodes = [self._last_nodes(), *map(self._inner_nodes, child_orders)]
        parts = np.zeros(len(self._part_maps), EDGE)
        parts["parent_from_child"] = self._part_maps
        return _StateTables(
            nodes=np.concatenate(self._nodes, dtype=hulls.HULL_NODE),
            state_nodes=np.column_stack(state_nodes).astype(np.int64),
            parts=parts,
            part_bodies=np.array(self._part_bodies, np.int64),
            bodies=self._bodies,
        )

    def _inner_nodes(self, child_order: int | None) -> list[int]:
        graph = self._graph
        child_boxes = self._child_hulls(child_order)
        numbers = []
        for state, trunk in enumerate(bounds.own_trunks(graph)):
            edges = graph.edges(state)
            placed = self._place(trunk, state)
            boxes = np.concatenate([child_boxes[edges], placed.boxes])
            links = np.concatenate([np.arange(edges.start, edges.stop), placed.links])
            numbers.append(self._node_over(boxes, links))
        return numbers

    def _child_hulls(self, order: int | None) -> Array:
        """(edges, 2, slabs), in their parents' unit balls."""
        graph = self._graph
        maps = affine.chain(self._unit_from_state[graph.sources], graph.maps)
        if graph.extruded or graph.grid is not None or len(maps) > _MOST_TIGHT_EDGES:
            return hulls.around_boxes(bounds.boxes(graph, graph.targets, maps, order))
        return bounds.boxes(graph, graph.targets, hulls.NORMALS @ maps, order)

    def _last_nodes(self) -> list[int]:
        known: dict[int, int] = {}
        numbers = []
        for state, shape in enumerate(bounds.last_shapes(self._graph)):
            placed = self._place(shape, state)
            if id(placed) not in known:
                known[id(placed)] = self._node_over(*placed)
            numbers.append(known[id(placed)])
        return numbers

    def _node_over(self, boxes: Array, links: Array) -> int:
        self._nodes.append(nodes_over(boxes, links, self._node_count))
        self._node_count += len(self._nodes[-1])
        return self._node_count - 1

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
            heights = [(-one.support(-hulls.NORMALS), one.support(hulls.NORMALS)) for one in parts]
            boxes = np.array(heights).reshape(-1, 2, len(hulls.NORMALS))
            self._placed[key] = _Placed(boxes, links)
        return self._placed[key]
