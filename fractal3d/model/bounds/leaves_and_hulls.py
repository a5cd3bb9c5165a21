"""What stands for each state: its leaf or shape at order 0, and the convex hull of its set."""

from __future__ import annotations

import math

import numpy as np

from .. import affine, polytope
from ..contraction import Ball, ball, middles, radius_bounds
from ..graph import Graph
from ..grouping import distinct_rows
from ..numbers import Array
from ..shapes.assembly import Assembly, Part
from ..shapes.body import convex_body

_IN_ITS_CELL = 1e-9  # of a lattice's box: a shape may stick out so far, by rounding
_STRETCHING_LEVELS = 8  # for how many levels in a row a product is taken to go on stretching

_MOST_HULL_ROUNDS = 3000
_QUIET_HULL_ROUNDS = 3
_HULL_SETTLED = 1e-15  # of the set's size and its distance from the origin
_TRUNK_HULL_SETTLED = 1e-8  # of the ball's radius: no faces are made from a hull with trunks
_SAME_VERTEX = 1e-7  # of the ball's radius
_FINEST_HULL = 1e-3  # of the set: smaller pieces change no hull at a stated order
_MANY_MAPS = 500
_DIRECTIONS_AT_ONCE = 8


def leaves(graph: Graph) -> list[Array]:
    """The vertices of each state at order 0. For a shape or a trunk, some of its outermost."""

    def compute() -> list[Array]:
        if not graph.has_shapes:
            return list(graph.leaves or hulls(graph))
        nothing = np.zeros((1, graph.space))
        return [shape.outline if shape else nothing for shape in last_shapes(graph)]

    return graph.memo("leaves", compute)


def envelopes(graph: Graph) -> list[Array]:
    """For each state, points around its set. A shape or a trunk does not hold the pieces below."""
    return leaves(graph.bare) if graph.trunks is None else hulls(graph)


def own_trunks(graph: Graph) -> list[Assembly]:
    """The trunk of every state, which may be empty."""
    return [Assembly()] * graph.states if graph.trunks is None else [*graph.trunks] * 2


def last_shapes(graph: Graph) -> list[Assembly]:
    """What each state is at order 0: its shape, or else its trunk.

    A state with neither is nothing in a set with trunks, and its convex leaf in any other.
    """

    def compute() -> list[Assembly]:
        shapes = own_trunks(graph)
        for state in range(graph.piece_states):
            if graph.shapes is not None and graph.shapes[state]:
                shapes[state] = graph.shapes[state]
            elif graph.trunks is None:
                shapes[state] = _convex_shape(leaves(graph.bare)[state])
        return shapes

    return graph.memo("last shapes", compute)


def _convex_shape(leaf: Array) -> Assembly:
    space = leaf.shape[1]
    if len(polytope.spanned(leaf)[0]) < space - 1:
        return Assembly()
    return Assembly((Part(convex_body(leaf, "the leaf"), affine.identity(space)),))


def stacked_leaves(graph: Graph) -> Array:
    """The leaves as one array (states, k, d), in which those with fewer vertices repeat some."""

    def stack() -> Array:
        most = max(map(len, leaves(graph)))
        return np.stack([np.resize(leaf, (most, leaf.shape[1])) for leaf in leaves(graph)])

    return graph.memo("stacked leaves", stack)


def stays_in_cells(graph: Graph) -> bool:
    """Whether it is a lattice of which nothing sticks out of its cell."""
    grid = graph.grid
    if grid is None or not graph.has_shapes:
        return grid is not None
    return bool(np.abs(_shape_corners(graph) / grid.box - 0.5).max() <= 0.5 + _IN_ITS_CELL)


def _shape_corners(graph: Graph) -> Array:
    """(k, d): those of the boxes of all shapes and trunks."""

    def compute() -> Array:
        assemblies = dict.fromkeys([*last_shapes(graph), *own_trunks(graph)])
        return np.concatenate([affine.corners(*one.box) for one in assemblies if one])

    return graph.memo("shape corners", compute)


def ball_with_leaves(graph: Graph) -> Ball:
    """A ball that also holds the leaves of every order."""
    return graph.memo("ball with leaves", lambda: _find_ball_with_leaves(graph))


def _find_ball_with_leaves(graph: Graph) -> Ball:
    center, radius = ball(graph)
    if stays_in_cells(graph):
        return Ball(center, radius)
    # A leaf is within `gap` of a point of its set, and products stretch that gap only so far.
    corners = _shape_corners(graph) if graph.has_shapes else stacked_leaves(graph)
    farthest = float(np.linalg.norm(corners - center, axis=-1).max())
    gap = radius + farthest
    stretch = max(1.0, float(graph.ratios.max())) ** _STRETCHING_LEVELS
    if not graph.has_shapes:
        return Ball(center, radius + gap * stretch)
    # A ball that holds the shapes, and that every map takes into itself, is often smaller.
    invariant = max(farthest, float(radius_bounds(graph.maps, center).max()))
    return Ball(center, min(radius + gap * stretch, invariant))


def hulls(graph: Graph) -> list[Array]:
    """The extreme points of each state's limit set: all of them, unless there are hundreds."""
    if graph.trunks is None:
        graph = graph.bare
    return graph.memo("hulls", lambda: _hulls(graph))


def _hulls(graph: Graph) -> list[Array]:
    """The Hutchinson iteration, keeping only the farthest point in each of some directions.

    It may cycle among points that are nearly as far, so it ends when no record is broken.
    """
    center, radius = ball(graph) if graph.trunks is None else ball_with_leaves(graph)
    directions = affine.sphere_directions(graph.space, _direction_count(graph))
    points = list(middles(graph)[:, None])
    trunks = _trunk_outlines(graph)
    points = [trunk if len(trunk) else middle for trunk, middle in zip(trunks, points)]
    records = np.full((graph.states, len(directions)), -np.inf)
    settled = _HULL_SETTLED * (radius + np.abs(center).max())
    if graph.trunks is not None:
        settled += _TRUNK_HULL_SETTLED * radius
    quiet_rounds = 0
    for _ in range(_MOST_HULL_ROUNDS):
        quiet_rounds += 1
        for state in np.flatnonzero(graph.endless)[::-1]:
            images = np.vstack([_images(graph, state, points), trunks[state]])
            farthest = _farthest(images, directions)
            points[state] = images[np.unique(farthest)]
            reach = np.einsum("kd,kd->k", directions, images[farthest])
            if np.any(reach > records[state] + settled):
                quiet_rounds = 0
            records[state] = np.maximum(records[state], reach)
        if quiet_rounds == _QUIET_HULL_ROUNDS:
            break
    tolerance = _SAME_VERTEX * radius or 1.0
    return [_without_repeats(vertices, tolerance) for vertices in points]


def hulls_at(graph: Graph, order: int) -> list[Array]:
    """The extreme points of each state at an order: of its leaves there, and the trunks above."""

    def compute() -> list[Array]:
        axes = np.eye(graph.space)
        others = affine.sphere_directions(graph.space, _direction_count(graph))
        directions = np.vstack([axes, -axes, others])
        points = leaves(graph)
        trunks = _trunk_outlines(graph)
        for _ in range(min(order, last_visible)):
            below = points
            points = below.copy()
            for state in np.flatnonzero(graph.endless).tolist():
                images = np.vstack([_images(graph, state, below), trunks[state]])
                points[state] = images[np.unique(_farthest(images, directions))]
        return points

    last_visible = math.ceil(
        math.log(_FINEST_HULL) / math.log(np.clip(graph.ratios.max(), 0.1, 0.99))
    )
    return graph.memo(("hulls at", order), compute)


def _trunk_outlines(graph: Graph) -> list[Array]:
    nothing = np.zeros((0, graph.space))
    return [trunk.outline if trunk else nothing for trunk in own_trunks(graph)]


def _farthest(points: Array, directions: Array) -> Array:
    """The number of the farthest point in each direction."""
    # BLAS would share one large product among threads, and stall for them on a busy machine.
    groups = directions.reshape(-1, math.gcd(len(directions), _DIRECTIONS_AT_ONCE), points.shape[1])
    return np.asarray((groups @ np.ascontiguousarray(points.T)).argmax(axis=2).ravel())


def _direction_count(graph: Graph) -> int:
    if len(graph.maps) > _MANY_MAPS:
        return 64
    return 96 if graph.space == 2 else 256


def _images(graph: Graph, state: int, points: list[Array]) -> Array:
    """The `points` of a state's children, in that state's frame."""
    maps = graph.maps[graph.edges(state)]
    targets = graph.targets[graph.edges(state)]
    images = [
        affine.apply(maps[targets == target], points[target]).reshape(-1, graph.space)
        for target in np.unique(targets[graph.endless[targets]])
    ]
    return np.concatenate(images)


def _without_repeats(points: Array, tolerance: float) -> Array:
    first, _ = distinct_rows(np.round((points - points[0]) / tolerance))
    return np.asarray(points[np.sort(first)])
