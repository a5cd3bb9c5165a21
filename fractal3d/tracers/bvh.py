"""The tables that the general tracer descends: boxes of children, eight to a node.

Every state is moved and scaled to fit the unit ball, and so is the view, so that single precision
is enough wherever the set lies and however large it is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model import affine, bounds, polytope
from ..model.graph import Graph, offsets
from ..model.numbers import Array
from ..zoom.view import View

LANES = 8
_FLAT_LEAF = 0.012  # the half thickness that a flat leaf is given, so that it shows


@dataclass(frozen=True, eq=False)
class Tree:
    """Node s is state s. Further nodes only group children; the last is the top of the view."""

    boxes: Array  # (nodes, 6, LANES): the center and half sides of each child
    links: Array  # (nodes, LANES): an edge, or the complement of a grouping node's number
    maps: Array  # (edges, 16): parent_from_child, then the child's squared sides
    targets: Array  # (edges,)


def state_frames(graph: Graph) -> Array:
    """(states, 3, 4): state_from_unit."""
    boxes = bounds.state_boxes(graph)
    radii = np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1) / 2
    radii = np.where(radii > 1e-150, radii, 1.0)
    return affine.assemble(np.eye(3) * radii[:, None, None], boxes.mean(axis=1))


def leaf_planes(graph: Graph) -> tuple[Array, Array]:
    """Where each state's planes start, and the planes of its leaf in the unit frame."""
    rows = []
    for leaf, unit_from_state in zip(bounds.leaves(graph), affine.invert(state_frames(graph))):
        points = affine.apply(unit_from_state, leaf)
        rows.append(
            polytope.planes(points) - [0, 0, 0, _FLAT_LEAF * (not polytope.is_solid(points))]
        )
    return offsets([len(row) for row in rows]), np.concatenate(rows).astype(np.float32)


def view_tree(view: View, unit_from_world: Array) -> Tree:
    graph = view.graph
    below = graph.memo("tree", lambda: _graph_tree(graph))
    boxes = affine.apply(unit_from_world, view.boxes)
    nodes = _grouped(boxes, len(graph.maps) + np.arange(len(boxes)), len(below.links))
    roots = _edge_rows(graph, affine.chain(unit_from_world, view.world_from_piece), view.states)
    return Tree(
        np.concatenate([below.boxes, nodes[0]]),
        np.concatenate([below.links, nodes[1]]),
        np.concatenate([below.maps, roots]),
        np.concatenate([below.targets, view.states]).astype(np.int32),
    )


def _graph_tree(graph: Graph) -> Tree:
    unit_from_parent = affine.invert(state_frames(graph))[graph.sources]
    boxes = affine.apply(unit_from_parent, bounds.boxes(graph, graph.targets, graph.maps))
    if graph.leaves is not None and not all(map(polytope.is_solid, graph.leaves)):
        boxes += _FLAT_LEAF * np.array([[-1], [1]])
    tops, groups, count = [], [], graph.states
    for state in range(graph.states):
        edges = graph.edges(state)
        nodes = _grouped(boxes[edges], np.arange(edges.start, edges.stop), count)
        tops.append([part[-1:] for part in nodes])
        groups.append([part[:-1] for part in nodes])
        count += len(nodes[0]) - 1
    all_boxes, links = (np.concatenate(parts) for parts in zip(*tops, *groups))
    maps = _edge_rows(graph, affine.chain(unit_from_parent, graph.maps), graph.targets)
    return Tree(all_boxes, links, maps, graph.targets)


def _edge_rows(graph: Graph, maps: Array, targets: Array) -> Array:
    frames = state_frames(graph)
    sides = np.diff(bounds.state_boxes(graph), axis=1)[:, 0] / frames[:, :1, 0] * graph.shrinking
    rows = np.zeros((len(maps), 16), np.float32)
    rows[:, :12] = affine.chain(maps, frames[targets]).reshape(-1, 12)
    rows[:, 12:15] = sides[targets] ** 2
    return rows


def _grouped(boxes: Array, links: Array, first_node: int) -> tuple[Array, Array]:
    """Nodes over the boxes (n, 2, 3), numbered from `first_node`, the top one last."""
    order = _coherent_order(boxes.mean(axis=1))
    boxes, links = boxes[order], links[order]
    layers = []
    while True:
        count = max(1, -(-len(links) // LANES))
        lanes = np.full((count * LANES, 6), np.nan, np.float32)  # NaN fails every test
        lanes[: len(links)] = np.hstack(
            [boxes.mean(axis=1), (boxes[:, 1] - boxes[:, 0]) / 2 + 1e-6]
        )
        padded = np.pad(links, (0, count * LANES - len(links))).astype(np.int32)
        layers.append((lanes.reshape(count, LANES, 6).mT, padded.reshape(count, LANES)))
        if count == 1:
            all_lanes, all_links = (np.concatenate(parts) for parts in zip(*layers))
            return np.ascontiguousarray(all_lanes), all_links
        starts = np.arange(0, len(links), LANES)
        low, high = (
            np.minimum.reduceat(boxes[:, 0], starts),
            np.maximum.reduceat(boxes[:, 1], starts),
        )
        boxes, links = np.stack([low, high], axis=1), ~(first_node + np.arange(count))
        first_node += count


def _coherent_order(centers: Array) -> Array:
    """An order in which every aligned run of 8, 16, 32, ... points is close together."""
    order = np.arange(len(centers))
    run = 1 << max(len(centers) - 1, 1).bit_length()
    while run > LANES:
        points, starts, owner = (
            centers[order],
            np.arange(0, len(order), run),
            np.arange(len(order)) // run,
        )
        spans = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
        order = order[
            np.lexsort((points[np.arange(len(order)), spans.argmax(axis=1)[owner]], owner))
        ]
        run //= 2
    return order
