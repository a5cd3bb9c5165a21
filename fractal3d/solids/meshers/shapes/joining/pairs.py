"""The broad phase: pairs of copies that are near enough to touch, and which of them are alike."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .....model import affine, bounds
from .....model.graph import Graph
from .....model.numbers import Array
from .....model.shapes.body import Body
from ..copies import Copies, Pieces, is_sphere
from ..hashing import hashes, members, scale_and_form

TOUCHING = 5e-4
"""Copies touch if their gap is less than this share of the smaller one's size."""

_MOST_TRIED_IN_PAIRS = 300  # copies; more are put into trees
_BATCH = 20_000  # copies
_CLASSES_PER_OCTAVE = 2  # of size
_MOST_KIN_PAIRS = 5_000_000


class Neighbors:
    """Pairs are arrays (n, 2) of the copies' numbers."""

    def __init__(self, copies: Copies) -> None:
        self._copies = copies

    @cached_property
    def _centers(self) -> Array:
        copies = self._copies
        own_centers = np.array([body.box.mean(axis=0) for body in copies.bodies])
        return np.asarray(
            affine.apply(copies.world_from_body, own_centers[copies.numbers, None])[:, 0]
        )

    @cached_property
    def _radii(self) -> Array:
        return self._copies.measured(_bounding_radii)

    def tolerances(self, pairs: Array) -> Array:
        """(n,): the widest gap at which each pair touches."""
        return np.asarray(2 * TOUCHING * self._radii[pairs].min(axis=1))

    def all_pairs(self) -> Iterator[Array]:
        """In batches. Copies of about one size share a k-d tree, so that each search is tight."""
        count = len(self._copies)
        if count <= _MOST_TRIED_IN_PAIRS:
            yield self._near(np.column_stack(np.triu_indices(count, 1)))
            return
        from scipy.spatial import KDTree

        octaves = np.round(-_CLASSES_PER_OCTAVE * np.log2(self._radii / self._radii.max()))
        sizes, classes = np.unique(octaves, return_inverse=True)
        groups = members(classes, len(sizes))
        trees = [KDTree(self._centers[group]) for group in groups]
        for large, small in itertools.combinations_with_replacement(range(len(groups)), 2):
            reach = self._radii[groups[large]].max() + self._radii[groups[small]].max()
            for batch in np.array_split(groups[small], 1 + len(groups[small]) // _BATCH):
                found = trees[large].sparse_distance_matrix(
                    KDTree(self._centers[batch]), reach * (1 + TOUCHING), output_type="ndarray"
                )
                pairs = np.column_stack([groups[large][found["i"]], batch[found["j"]]])
                yield self._near(pairs[pairs[:, 0] < pairs[:, 1]] if large == small else pairs)

    def kin_pairs(self, pieces: Pieces) -> Array:
        """Those within a piece, or between it and its parent. They alone hold a tree together."""
        holders = self._copies.holders
        own = np.arange(len(holders))
        parents = pieces.parents[holders]
        starts = np.searchsorted(holders, np.concatenate([holders, parents]))
        stops = np.concatenate([own, np.searchsorted(holders, parents, "right")])
        counts = stops - starts
        if counts.sum() > _MOST_KIN_PAIRS:
            return np.zeros((0, 2), int)
        earlier = np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
        return self._near(np.column_stack([earlier, np.repeat(np.tile(own, 2), counts)]))

    def _near(self, pairs: Array) -> Array:
        """Those whose bounding balls and boxes both meet."""
        distances = np.linalg.norm(np.subtract(*self._centers[pairs.T]), axis=1)
        pairs = pairs[distances <= self._radii[pairs].sum(axis=1) + self.tolerances(pairs)]
        one, other = self._copies.boxes[pairs.T]
        gaps = np.maximum(one[:, 0] - other[:, 1], other[:, 0] - one[:, 1]).max(axis=1)
        return np.asarray(pairs[gaps <= self.tolerances(pairs)])

    def may_touch(self, pair: Array) -> bool:
        """False if a plane across the line between their centers parts them."""
        copies = self._copies
        direction = self._centers[pair[1]] - self._centers[pair[0]]
        overlap = float(self.tolerances(pair[None])[0] * np.linalg.norm(direction))
        for copy, toward in zip(pair, (direction, -direction)):
            pulled_back = toward @ copies.world_from_body[copy]
            overlap += float(copies.body(copy).support(pulled_back[None, :-1])[0] + pulled_back[-1])
        return overlap >= 0


def _bounding_radii(body: Body, linear: Array) -> Array:
    """Of balls about the middle of the body's box."""
    if is_sphere(body):
        return np.asarray(affine.stretches(linear)[:, 0])
    own_radius = np.linalg.norm(body.vertices - body.box.mean(axis=0), axis=1).max()
    corners = affine.corners(*body.box) - body.box.mean(axis=0)
    around_box = np.linalg.norm(linear @ corners.T, axis=1).max(axis=1)
    return np.asarray(np.minimum(around_box, own_radius * affine.stretches(linear)[:, 0]))


def similar_pairs(copies: Copies, pairs: Array) -> tuple[Array, list[Array]]:
    """Pairs that differ only by a similarity, with the commonest first: their hashes and rows."""
    first, second = copies.world_from_body[pairs.T]
    linear = first[:, :, :-1]
    second[:, :, -1] -= first[:, :, -1]
    _, form = scale_and_form(linear.mT @ linear)
    keys = hashes(copies.numbers[pairs], form, *scale_and_form(np.linalg.inv(linear) @ second))
    distinct, kinds, counts = np.unique(keys, return_inverse=True, return_counts=True)
    groups = members(kinds, len(distinct))
    commonest_first = np.argsort(-counts, kind="stable")
    return distinct[commonest_first], [pairs[groups[kind]] for kind in commonest_first]


def in_all_cells_around(graph: Graph, copies: Copies, pieces: Pieces) -> Copies | None:
    """A lattice's shape in 3 x 3 x 3 cells, which has every contact that the lattice can have.

    None for other sets, and if shapes differ or stick out of their cells.
    """
    if graph.grid is None or graph.trunks is not None or not bounds.stays_in_cells(graph):
        return None
    last_states = np.unique(graph.targets[pieces.edges[pieces.level(pieces.order)]])
    if len({bounds.last_shapes(graph)[state] for state in last_states}) > 1:
        return None
    own = np.flatnonzero(copies.holders == copies.holders[0])
    cell = pieces.world_from_piece[copies.holders[0], :, :3] @ graph.grid.box
    shifts = cell * np.array(list(itertools.product(range(3), repeat=3)))
    around = copies.where(np.tile(own, len(shifts)))
    around.world_from_body[:, :, 3] += shifts.repeat(len(own), axis=0)
    return around
