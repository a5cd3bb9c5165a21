"""Which convex leaves touch, where, and whether a ball passes from one into the other."""

from __future__ import annotations

from collections import defaultdict
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ....zoom.view import View
from .polyhedron import Polyhedron, distances_outside, leaf_polyhedron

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


class Contact(NamedTuple):
    first: int
    second: int
    ends: Array  # (2, 3): of its longest extent, and equal for a point
    is_wide: bool  # a ball as thick as a neck passes through it


class Contacts:
    """Among those roots of a view that may touch a root of another group."""

    def __init__(self, leaves: View, groups: Array, gauge: Gauge) -> None:
        self._leaves = leaves
        self.groups = groups
        self.gauge = gauge
        self.leaf = cache(self._placed_leaf)
        pairs = _pairs_of_touching_boxes(leaves.boxes)
        is_across = groups[pairs[:, 0]] != groups[pairs[:, 1]]
        is_at_border = np.zeros(len(groups), bool)
        is_at_border[pairs[is_across]] = True
        self._border_pairs = pairs[is_at_border[pairs].all(axis=1)]
        self._found: dict[bytes, tuple[Array, bool] | None] = {}
        self.across = self._contacts(pairs[is_across])
        """Those between different groups."""

    def leaves_at(self, points: Array, beside: int) -> list[int]:
        """The leaves that hold all the points, of which `beside` is one."""
        nearby = np.array([beside, *self._neighbors[beside]])
        low, high = self._leaves.boxes[nearby].transpose(1, 0, 2)
        tolerance = TOUCHING * (high - low).max()
        is_in_box = (low - tolerance <= points.min(axis=0)) & (
            points.max(axis=0) <= high + tolerance
        )
        return [
            number
            for number in nearby[is_in_box.all(axis=1)].tolist()
            if distances_outside(points, self.leaf(number).planes).max() < tolerance
        ]

    def is_bypassed(self, contact: Contact) -> bool:
        """Whether other leaves lie all along it, through which a ball gets round it."""
        around = self.leaves_at(contact.ends, contact.first)
        reached = [contact.first]
        for leaf in reached:  # which grows meanwhile
            reached += [
                other
                for other in self._wide_links[leaf]
                if other in around and other not in reached
            ]
        return contact.second in reached

    @cached_property
    def _neighbors(self) -> dict[int, list[int]]:
        return _adjacency(self._border_pairs.tolist())

    @cached_property
    def _wide_links(self) -> dict[int, list[int]]:
        contacts = self._contacts(self._border_pairs)
        return _adjacency([[one.first, one.second] for one in contacts if one.is_wide])

    def _placed_leaf(self, number: int) -> Polyhedron:
        leaves = self._leaves
        leaf = leaf_polyhedron(leaves.graph, int(leaves.states[number]))
        return leaf.mapped(leaves.world_from_piece[number])

    def _contacts(self, pairs: Array) -> list[Contact]:
        """Each way that two leaves lie to each other is examined once."""
        contacts = []
        for (first, second), key in zip(pairs.tolist(), self._keys(pairs)):
            world_from_first = self._leaves.world_from_piece[first]
            if key not in self._found:
                self._found[key] = self._meeting(first, second)
            if (meeting := self._found[key]) is not None:
                own_ends, is_wide = meeting
                ends = own_ends @ world_from_first[:, :3].T + world_from_first[:, 3]
                contacts.append(Contact(first, second, ends, is_wide))
        return contacts

    def _keys(self, pairs: Array) -> list[bytes]:
        """The two states, the map between them, and the first's shape but for a rotation."""
        if not len(pairs):
            return []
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
        return [key.tobytes() for key in np.round(keys, _MAP_DECIMALS) + 0.0]  # without -0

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


def _adjacency(pairs: list[list[int]]) -> dict[int, list[int]]:
    neighbors = defaultdict(list)
    for one, other in pairs:
        neighbors[one].append(other)
        neighbors[other].append(one)
    return neighbors
