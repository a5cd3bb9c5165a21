"""The hierarchy of a set with shapes: that of `bvh.py`, whose boxes may also hold parts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import affine, bounds
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.shapes.assembly import Assembly, bodies_of
from ...zoom.view import View
from ..bvh import EDGE, Tree, nodes_over, state_from_unit, view_edges
from ..ray_space import Ball
from ..simd import LANES
from . import hulls
from .bodies import BodyTables, body_tables
from .lanes import WHOLE, Coverings, Lanes, is_small

FIRST_PART = 1 << 30
"""A link from here on leads to a part."""

# Near its last order a tree's pieces are far smaller than its limit set, so they get boxes of their
# own for so many levels.
_TIGHT_LEVELS = 6


_ROUTE = np.dtype(
    [
        ("onward", np.int32, LANES),  # as in Lanes
        ("twins", np.uint8, LANES),  # a bit for each lane that has the same link as this one
        ("edge_lanes", np.uint8),  # a bit for each lane whose link is an edge
    ],
    align=True,
)


class Scene(NamedTuple):
    tree: Tree
    state_nodes: Array
    """(states, k): the node of a piece with so many levels below it; the last serves for any more.

    With none it holds the piece's last shape, and else its children and its trunk.
    """
    routes: Array  # of _ROUTE, one for each node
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
    routes: Array
    state_nodes: Array
    parts: Array
    part_bodies: Array
    bodies: BodyTables


def scene_of(view: View) -> Scene:
    graph = view.graph
    has_twigs = graph.trunks is not None and view.order is not None
    tight_levels = _TIGHT_LEVELS if has_twigs and is_small(graph) else 0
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
        routes=np.concatenate([below.routes, _routes(top)], dtype=_ROUTE),
        parts=below.parts,
        part_bodies=below.part_bodies,
        bodies=below.bodies,
        ball=ball,
        first_root=len(graph.maps),
        piece_states=graph.piece_states,
        order=view.last_level,
        squared_shape_size=((view.shape_size or 0.0) / ball.radius) ** 2,
        has_crowns=graph.trunks is not None and not graph.extruded,
    )


def _routes(nodes: Array) -> Array:
    """For lanes that are all whole."""
    links = nodes["links"]
    routes = np.zeros(len(nodes), _ROUTE)
    routes["onward"] = WHOLE
    routes["twins"] = _bits(links[:, :, None] == links[:, None])
    routes["edge_lanes"] = _bits((links >= 0) & (links < FIRST_PART))
    return routes


def _bits(lanes: Array) -> Array:
    return np.packbits(lanes, axis=-1, bitorder="little")[..., 0]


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
        self._placed: dict[tuple[Assembly, bytes], Lanes] = {}
        self._nodes: list[Array] = []
        self._routes: list[Array] = []
        self._node_count = 0

    def tables(self, tight_levels: int) -> _StateTables:
        child_orders = [*range(tight_levels), None]
        state_nodes = [self._last_nodes(), *map(self._inner_nodes, child_orders)]
        parts = np.zeros(len(self._part_maps), EDGE)
        parts["parent_from_child"] = self._part_maps
        return _StateTables(
            nodes=np.concatenate(self._nodes, dtype=hulls.HULL_NODE),
            routes=np.concatenate(self._routes, dtype=_ROUTE),
            state_nodes=np.column_stack(state_nodes).astype(np.int64),
            parts=parts,
            part_bodies=np.array(self._part_bodies, np.int64),
            bodies=self._bodies,
        )

    def _inner_nodes(self, child_order: int | None) -> list[int]:
        graph = self._graph
        maps = affine.chain(self._unit_from_state[graph.sources], graph.maps)
        coverings = Coverings(graph, maps, child_order)
        numbers = []
        for state, trunk in enumerate(bounds.own_trunks(graph)):
            parts = self._place(trunk, state)
            children = coverings.lanes(state, LANES - len(parts.links))
            numbers.append(self._node_over(Lanes.joined(children, parts)))
        return numbers

    def _last_nodes(self) -> list[int]:
        known: dict[int, int] = {}
        numbers = []
        for state, shape in enumerate(bounds.last_shapes(self._graph)):
            placed = self._place(shape, state)
            if id(placed) not in known:
                known[id(placed)] = self._node_over(placed)
            numbers.append(known[id(placed)])
        return numbers

    def _node_over(self, lanes: Lanes) -> int:
        nodes = nodes_over(lanes.boxes, lanes.links, self._node_count)
        routes = _routes(nodes)
        if len(nodes) == 1:  # it keeps their order, and only then is any child split
            routes["onward"][0, : len(lanes.onward)] = lanes.onward
        self._nodes.append(nodes)
        self._routes.append(routes)
        self._node_count += len(nodes)
        return self._node_count - 1

    def _place(self, assembly: Assembly, state: int) -> Lanes:
        """Its parts, in the unit ball of the state."""
        unit_from_state = self._unit_from_state[state]
        key = (assembly, unit_from_state.tobytes())
        if key not in self._placed:
            parts = assembly.mapped(unit_from_state).parts
            links = FIRST_PART + len(self._part_maps) + np.arange(len(parts))
            for body, ball_from_body in parts:
                number = self._body_numbers[body]
                self._part_maps.append(affine.chain(ball_from_body, self._body_from_unit[number]))
                self._part_bodies.append(number)
            heights = [hulls.around(part) for part in parts]
            boxes = np.array(heights).reshape(-1, 2, len(hulls.NORMALS))
            self._placed[key] = Lanes.whole(boxes, links)
        return self._placed[key]
