"""The bounding volume hierarchy that the general tracer descends, with eight boxes to a node.

Unlike the usual one it has cycles: a box holds a piece, which leads back to the node of its state.
Every state is moved and scaled to fit the unit ball, and so is the view, so that single precision
is enough wherever the set lies and however large it is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model import affine, bounds, polytope
from ..model.graph import Graph, offsets
from ..model.numbers import Array
from ..zoom.view import DEEPEST, View
from .ray_space import Ball
from .simd import LANES

MOST_DEPTH = 2 * DEEPEST  # of a stack, in which groups take up entries too

_FLAT_LEAF = 0.012  # the half thickness that a flat leaf is given, so that it shows
_BOX_MARGIN = 1e-6  # for rounding in single precision
_LEAST_RADIUS = 1e-150  # a smaller state is a point


def node_type(slabs: int) -> np.dtype:
    """A box is bounded along three directions, and a tighter polytope along more."""
    fields = [
        ("centers", np.float32, (slabs, LANES)),  # NaN in unused lanes, which fails every test
        ("half_sides", np.float32, (slabs, LANES)),
        ("links", np.int32, LANES),  # an edge, or the complement ~n of a group's node n
    ]
    return np.dtype(fields, align=True)


NODE = node_type(3)
EDGE = np.dtype(
    [
        ("parent_from_child", np.float32, (3, 4)),
        ("squared_sides", np.float32, 4),  # of the child's box, and a 0 to fill the vector
    ],
    align=True,
)


class Tree(NamedTuple):
    """Node s is state s. Further nodes only group boxes; the last is the top of the view.

    The view's roots are edges too, which follow those of the graph.
    """

    nodes: Array  # of NODE
    edges: Array  # of EDGE
    targets: Array  # (edges,): the child's state


class Leaves(NamedTuple):
    first_plane: Array  # (states + 1,)
    planes: Array  # (planes, 4): as `polytope.planes` gives them, in the state's unit ball


class Scene(NamedTuple):
    tree: Tree
    leaves: Leaves
    ball: Ball
    first_root: int  # the number of the first edge that is a root
    order: int
    margin: float  # in footprints
    is_cloud: bool


def view_tree(view: View, unit_from_world: Array) -> Tree:
    graph = view.graph
    below = graph.memo("tree", lambda: _graph_tree(graph))
    boxes = affine.apply(unit_from_world, view.boxes)
    root_links = len(graph.maps) + np.arange(len(boxes))
    nodes = nodes_over(boxes, root_links, len(below.nodes))
    return Tree(
        np.concatenate([below.nodes, nodes], dtype=NODE),
        view_edges(view, unit_from_world),
        np.concatenate([below.targets, view.states]).astype(np.int32),
    )


def view_edges(view: View, unit_from_world: Array) -> Array:
    """Of EDGE: those of the graph, and then the roots."""
    graph = view.graph
    roots = _edges(graph, affine.chain(unit_from_world, view.world_from_piece), view.states)
    return np.concatenate([_graph_edges(graph), roots], dtype=EDGE)


def leaf_planes(graph: Graph) -> Leaves:
    return graph.memo("leaf planes", lambda: _leaf_planes(graph))


def _leaf_planes(graph: Graph) -> Leaves:
    unit_from_states = affine.invert(state_from_unit(graph))
    planes_by_state = []
    for leaf, unit_from_state in zip(bounds.leaves(graph), unit_from_states):
        points = affine.apply(unit_from_state, leaf)
        planes = polytope.planes(points)
        if not polytope.is_solid(points):
            planes[:, 3] -= _FLAT_LEAF
        planes_by_state.append(planes)
    return Leaves(
        offsets([len(planes) for planes in planes_by_state]),
        np.concatenate(planes_by_state).astype(np.float32),
    )


def state_from_unit(graph: Graph) -> Array:
    """(states, 3, 4): from the unit ball to the ball around each state's box."""
    boxes = bounds.state_boxes(graph)
    radii = np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1) / 2
    radii = np.where(radii > _LEAST_RADIUS, radii, 1.0)
    return affine.assemble(np.eye(3) * radii[:, None, None], boxes.mean(axis=1))


def _graph_tree(graph: Graph) -> Tree:
    unit_from_parent = affine.invert(state_from_unit(graph))[graph.sources]
    boxes = affine.apply(unit_from_parent, bounds.boxes(graph, graph.targets, graph.maps))
    if graph.leaves is not None and not all(map(polytope.is_solid, graph.leaves)):
        boxes += _FLAT_LEAF * np.array([[-1], [1]])
    state_nodes = []
    group_nodes = []
    next_group = graph.states
    for state in range(graph.states):
        edges = graph.edges(state)
        nodes = nodes_over(boxes[edges], np.arange(edges.start, edges.stop), next_group)
        state_nodes.append(nodes[-1:])
        group_nodes.append(nodes[:-1])
        next_group += len(nodes) - 1
    return Tree(
        np.concatenate(state_nodes + group_nodes, dtype=NODE),
        _graph_edges(graph),
        graph.targets,
    )


def _graph_edges(graph: Graph) -> Array:
    def compute() -> Array:
        unit_from_parent = affine.invert(state_from_unit(graph))[graph.sources]
        return _edges(graph, affine.chain(unit_from_parent, graph.maps), graph.targets)

    return graph.memo("unit edges", compute)


def _edges(graph: Graph, unit_from_child: Array, targets: Array) -> Array:
    from_unit = state_from_unit(graph)
    radii = from_unit[:, :1, 0]
    # A trunk alone counts as large as its piece, so it keeps its color when a zoom drops the piece.
    piece_boxes = bounds.state_boxes(graph)[np.arange(graph.states) % graph.piece_states]
    sides = np.diff(piece_boxes, axis=1)[:, 0] / radii * graph.shrinking
    edges = np.zeros(len(targets), EDGE)
    edges["parent_from_child"] = affine.chain(unit_from_child, from_unit[targets])
    edges["squared_sides"][:, :3] = sides[targets] ** 2
    return edges


def nodes_over(boxes: Array, links: Array, first_node: int) -> Array:
    """A tree over the boxes (n, 2, slabs), built bottom up and numbered from `first_node`."""
    order = median_split_order(boxes[:, :, :3].mean(axis=1))
    boxes = boxes[order]
    layers = [_packed(boxes, links[order])]
    while len(layers[-1]) > 1:
        starts = np.arange(0, len(boxes), LANES)
        low = np.minimum.reduceat(boxes[:, 0], starts)
        high = np.maximum.reduceat(boxes[:, 1], starts)
        boxes = np.stack([low, high], axis=1)
        layers.append(_packed(boxes, ~(first_node + np.arange(len(boxes)))))
        first_node += len(boxes)
    return np.concatenate(layers, dtype=layers[0].dtype)


def _packed(boxes: Array, links: Array) -> Array:
    """As many nodes as it takes to hold the boxes, and at least one."""
    nodes = np.zeros(max(1, -(-len(boxes) // LANES)), node_type(boxes.shape[2]))
    nodes["centers"] = np.nan
    nodes["half_sides"] = np.nan
    node, lane = np.divmod(np.arange(len(boxes)), LANES)
    nodes["centers"][node, :, lane] = boxes.mean(axis=1)
    nodes["half_sides"][node, :, lane] = (boxes[:, 1] - boxes[:, 0]) / 2 + _BOX_MARGIN
    nodes["links"][node, lane] = links
    return nodes


def median_split_order(centers: Array) -> Array:
    """The order of a k-d tree's leaves: every aligned run of 8, 16, 32, ... points is compact."""
    positions = np.arange(len(centers))
    order = positions
    run_length = 1 << max(len(centers) - 1, 1).bit_length()
    while run_length > LANES:
        points = centers[order]
        starts = positions[::run_length]
        runs = positions // run_length
        spans = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
        along_longest_axis = points[positions, spans.argmax(axis=1)[runs]]
        order = order[np.lexsort((along_longest_axis, runs))]
        run_length //= 2
    return order
