"""Which convex leaves touch, where, and whether a ball passes from one into the other."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....model import affine
from ....model.grouping import distinct_rows
from ....model.numbers import Array
from ....zoom.view import View
from .polyhedron import Polyhedron, distances_outside, leaf_polyhedron

Sparse = Any  # a scipy.sparse.csr_array of truth values

TOUCHING = 1e-6  # of a leaf's size: a smaller gap is none

_LEAST_LENGTH = 1e-4  # of a leaf's size: a shorter contact is a point
_SEARCH_RADIUS = 2.00001  # between the centers of boxes that may touch, in half sides
_MAP_DECIMALS = 7  # pairs of leaves whose relative maps agree so far meet in the same way

# A ball's way is tried at a few stops, with points all over the ball.
_STOPS = np.linspace(0, 1, 4)
_BALL_POINTS = 200
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Gauge(NamedTuple):
    """How thick necks are, in the units of the leaves."""

    thickness: float  # infinite where only the share counts
    share: float  # of the smaller leaf's ball: no neck is thicker

    def between(self, leaves: list[Polyhedron]) -> float:
        return min(self.thickness, self.share * min(leaf.ball for leaf in leaves))


class Touches(NamedTuple):
    """Some pairs of leaves that touch."""

    pairs: Array  # (n, 2): the numbers of the leaves
    ends: Array  # (n, 2, 3): of the contact's longest extent, and equal for a point
    is_wide: Array  # (n,): a ball as thick as a neck passes through it

    def where(self, is_chosen: Array) -> Touches:
        return Touches(*(column[is_chosen] for column in self))


class Contacts:
    """Among those roots of a view that may touch a root of another group."""

    def __init__(self, leaves: View, groups: Array, gauge: Gauge) -> None:
        self._leaves = leaves
        self.groups = groups
        self.gauge = gauge
        self.leaf = cache(self._placed_leaf)
        self._meetings: dict[bytes, tuple[Array, bool] | None] = {}
        pairs = _pairs_of_touching_boxes(leaves.boxes)
        is_across = groups[pairs[:, 0]] != groups[pairs[:, 1]]
        is_at_border = np.zeros(len(groups), bool)
        is_at_border[pairs[is_across]] = True
        self._border_pairs = pairs[is_at_border[pairs].all(axis=1)]
        self.across = self._touches(pairs[is_across])
        """Those between different groups."""

    def leaves_at(self, points: Array, beside: Array) -> Sparse:
        """(n, leaves): those that hold all of points[i], of which the leaf beside[i] is one."""
        leaves = self._leaves
        rows, nearby = self._adjacency(self._border_pairs)[beside].nonzero()
        distinct, numbers = np.unique(nearby, return_inverse=True)
        leaf_from_world = affine.invert(leaves.world_from_piece[distinct])[numbers]
        in_leaves = affine.apply(leaf_from_world, points[rows])
        holds = np.zeros(len(rows), bool)
        for state in np.unique(leaves.states[distinct]).tolist():
            leaf = leaf_polyhedron(leaves.graph, state)
            of_state = leaves.states[nearby] == state
            distances = distances_outside(in_leaves[of_state].reshape(-1, 3), leaf.planes)
            farthest = distances.reshape(-1, points.shape[1]).max(axis=1)
            holds[of_state] = farthest < TOUCHING * np.ptp(leaf.vertices, axis=0).max()
        return self._matrix(rows[holds], nearby[holds], len(points))

    def are_bypassed(self, touches: Touches) -> Array:
        """Whether other leaves lie all along each contact, through which a ball gets round it."""
        firsts, seconds = touches.pairs.T
        around = self.leaves_at(touches.ends, firsts)
        border = self._touches(self._border_pairs)
        wide_links = self._adjacency(border.pairs[border.is_wide])
        rows = np.arange(len(firsts))
        reached = self._matrix(rows, firsts, len(rows))
        while (further := (reached @ wide_links).multiply(around)).nnz > reached.nnz:
            reached = further
        return np.asarray(reached[rows, seconds])

    def _matrix(self, rows: Array, leaves: Array, height: int) -> Sparse:
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(rows), bool), (rows, leaves)), (height, len(self.groups)))

    def _adjacency(self, pairs: Array) -> Sparse:
        """Each leaf is also adjacent to itself."""
        everyone = np.arange(len(self.groups))
        rows = np.concatenate([*pairs.T, everyone])
        columns = np.concatenate([*pairs.T[::-1], everyone])
        return self._matrix(rows, columns, len(everyone))

    def _placed_leaf(self, number: int) -> Polyhedron:
        leaves = self._leaves
        leaf = leaf_polyhedron(leaves.graph, int(leaves.states[number]))
        return leaf.mapped(leaves.world_from_piece[number])

    def _touches(self, pairs: Array) -> Touches:
        """Each way that two leaves lie to each other is examined once."""
        if not len(pairs):
            return Touches(pairs, np.zeros((0, 2, 3)), np.zeros(0, bool))
        keys = self._keys(pairs)
        examples, kinds = distinct_rows(keys)
        own_ends = np.zeros((len(examples), 2, 3))
        is_wide = np.zeros(len(examples), bool)
        do_touch = np.zeros(len(examples), bool)
        for kind, example in enumerate(examples):
            key = keys[example].tobytes()
            if key not in self._meetings:
                self._meetings[key] = self._meeting(*pairs[example].tolist())
            if (meeting := self._meetings[key]) is not None:
                own_ends[kind], is_wide[kind] = meeting
                do_touch[kind] = True
        ends = affine.apply(self._leaves.world_from_piece[pairs[:, 0]], own_ends[kinds])
        return Touches(pairs, ends, is_wide[kinds]).where(do_touch[kinds])

    def _keys(self, pairs: Array) -> Array:
        """The two states, the map between them, and the first's shape but for a rotation."""
        leaves = self._leaves
        firsts = leaves.world_from_piece[pairs[:, 0]]
        first_from_second = affine.chain(
            affine.invert(firsts), leaves.world_from_piece[pairs[:, 1]]
        )
        first_from_second[:, :, 3] /= np.ptp(leaf_polyhedron(leaves.graph, 0).vertices)
        metrics = firsts[:, :, :3].transpose(0, 2, 1) @ firsts[:, :, :3]
        scales = np.trace(metrics, axis1=1, axis2=2)[:, None]
        keys = np.column_stack(
            [
                leaves.states[pairs],
                first_from_second.reshape(-1, 12),
                metrics.reshape(-1, 9) / scales,
                np.log(scales),
            ]
        )
        return np.asarray(np.round(keys, _MAP_DECIMALS) + 0.0)  # without -0

    def _meeting(self, first: int, second: int) -> tuple[Array, bool] | None:
        """A contact's ends, in the first leaf's own coordinates, and whether it is wide."""
        one = self.leaf(first)
        other = self.leaf(second)
        size = min(np.ptp(leaf.vertices, axis=0).max() for leaf in (one, other))
        tolerance = TOUCHING * size
        shared = np.concatenate(
            [one.edges_within(other, tolerance), other.edges_within(one, tolerance)]
        )
        if not len(shared):
            return None
        middle = shared.mean(axis=0)
        _, _, axes = np.linalg.svd(shared - middle, full_matrices=False)
        along, across = axes[:2] @ shared.T if len(shared) > 1 else np.zeros((2, 1))
        ends = shared[[along.argmin(), along.argmax()]]
        if np.ptp(along) < _LEAST_LENGTH * size:
            ends = np.array([middle, middle])
        is_wide = np.ptp(across) > _LEAST_LENGTH * size and _ball_passes(
            one, other, _middle_of(shared, tolerance), self.gauge.between([one, other])
        )
        first_from_world = affine.invert(self._leaves.world_from_piece[[first]])[0]
        return affine.apply(first_from_world, ends), bool(is_wide)


def _middle_of(points: Array, tolerance: float) -> Array:
    """The mean of points, of which some are repeated."""
    _, distinct = np.unique(np.round((points - points[0]) / tolerance), axis=0, return_index=True)
    return np.asarray(points[distinct].mean(axis=0))


def _ball_passes(one: Polyhedron, other: Polyhedron, gate: Array, diameter: float) -> bool:
    """On its way from a shared point toward each leaf's center, until it is inside that leaf."""
    if max(distances_outside(gate[None], leaf.planes)[0] for leaf in (one, other)) < -diameter / 2:
        return True
    ways = [(leaf.center - gate) * diameter / leaf.ball for leaf in (one, other)]
    centers = gate + np.concatenate([_STOPS[:, None] * way for way in ways])
    points = (centers[:, None] + diameter / 2 * _unit_sphere()).reshape(-1, 3)
    outside = np.minimum(*(distances_outside(points, leaf.planes) for leaf in (one, other)))
    return bool(outside.max() < TOUCHING * diameter)


@cache
def _unit_sphere() -> Array:
    """Evenly spread points, on a Fibonacci spiral."""
    heights = np.linspace(-1, 1, _BALL_POINTS)
    angles = _GOLDEN_ANGLE * np.arange(_BALL_POINTS)
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def _pairs_of_touching_boxes(boxes: Array) -> Array:
    from scipy.spatial import KDTree

    centers = boxes.mean(axis=1)
    half_sides = np.ptp(boxes, axis=1) / 2
    radius = _SEARCH_RADIUS * half_sides.max()
    pairs = KDTree(centers).query_pairs(radius, np.inf, output_type="ndarray")
    gaps = np.abs(centers[pairs[:, 1]] - centers[pairs[:, 0]]) - half_sides[pairs].sum(axis=1)
    return np.asarray(pairs[gaps.max(axis=1) < TOUCHING * half_sides.max()])
