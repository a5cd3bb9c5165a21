"""Necks between copies that hold together by too little.

A neck is a ball, swept between points that lie just inside the two copies. Copies that broad joints
link already, if only through others, get none.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..... import progress
from .....model import affine
from .....model.grouping import components
from .....model.numbers import Array
from .... import boolean
from ..copies import Copies, Pieces
from ..hashing import kinds_of, members
from ..tessellation import is_round
from .contacts import breadth, patches, placed, principal_axes
from .pairs import Neighbors, similar_pairs

# Shares of the thinner copy's width
_USUAL_NECK = 0.14
_USUAL_ROUND_NECK = 0.25  # between round bodies, where a neck adds little
_BROAD_ENOUGH = 0.8  # a joint that is nearly as thick as the copy needs no neck

# In thicknesses
_ROOT_RADIUS = 1.6  # the centroid of a half, a quarter or an eighth of such a ball is 0.6 deep
_LONGEST_POINT = 2.0  # a longer contact is a line

_STRAIGHT = 0.25  # of its length: a contact that is wider than this is no line
_ROOT_SEGMENTS = 12


class Necks(NamedTuple):
    pairs: Array  # (n, 2): the copies that each joins
    places: Array  # (n, 4, 3): of the ball
    thicknesses: Array  # (n,)

    def manifold(self, neck: int) -> boolean.Manifold:
        return boolean.swept(boolean.ball_points(self.thicknesses[neck]), self.places[neck])


NO_NECKS = Necks(np.zeros((0, 2), int), np.zeros((0, 4, 3)), np.zeros(0))


class NeckGauge(NamedTuple):
    """How thick necks are to be, in the set's units. None is thicker than what it joins."""

    least: float
    is_stated: bool  # or else a large copy gets a thicker one

    def thicknesses(self, copies: Copies, widths: Array) -> Array:
        """(copies,): the thickest that each asks for."""
        shares = [_USUAL_ROUND_NECK if is_round(body) else _USUAL_NECK for body in copies.bodies]
        usual = 0 if self.is_stated else np.array(shares)[copies.numbers] * widths
        return np.asarray(np.minimum(np.maximum(usual, self.least), widths))


def necks_between(
    copies: Copies, facets: Copies, pieces: Pieces, widths: Array, gauge: NeckGauge
) -> Necks:
    """`facets` are the same copies as they will be united."""
    joiner = _Joiner(copies, facets, widths, gauge.thicknesses(copies, widths))
    joiner.join(joiner.neighbors.kin_pairs(pieces))
    if joiner.groups.any():
        joiner.join(
            np.concatenate([joiner.unjoined(some) for some in joiner.neighbors.all_pairs()])
        )
    return Necks(*map(np.concatenate, zip(*joiner.necks)))


class _Joiner:
    def __init__(self, copies: Copies, facets: Copies, widths: Array, thicknesses: Array) -> None:
        self._copies = copies
        self._facets = facets
        self._widths = widths
        self._thicknesses = thicknesses
        self._tried = np.zeros(0, int)  # the codes of pairs
        self.neighbors = Neighbors(copies)
        self.groups = np.arange(len(copies))
        """Copies that broad joints link have one number."""
        self.necks = [NO_NECKS]

    def unjoined(self, pairs: Array) -> Array:
        pairs = self._unlinked(pairs)
        return np.asarray(pairs[~np.isin(self._codes(pairs), self._tried)])

    def _codes(self, pairs: Array) -> Array:
        return np.asarray(pairs.min(axis=1) * len(self._copies) + pairs.max(axis=1))

    def _unlinked(self, pairs: Array) -> Array:
        return np.asarray(pairs[self.groups[pairs[:, 0]] != self.groups[pairs[:, 1]]])

    def join(self, pairs: Array) -> None:
        self._tried = self._codes(pairs)
        _, kinds = similar_pairs(self._facets, pairs)
        advance = progress.task("finding contacts", len(kinds))
        narrow = []
        for alike in kinds:
            alike = self._unlinked(alike)
            if len(alike) and self.neighbors.may_touch(alike[0]):
                is_broad = self._are_broad(alike)
                narrow.append(alike[~is_broad])
                if is_broad.any():
                    links = self.groups[alike[is_broad]]
                    self.groups = components(self.groups.max() + 1, links)[self.groups]
            advance(1)
        for alike in narrow:
            if len(alike := self._unlinked(alike)):
                self._add_necks(alike)

    def _are_broad(self, alike: Array) -> Array:
        widths = self._widths[alike].min(axis=1)
        breadths = breadth(self._facets, alike[0]) * widths / widths[0]
        needed = np.minimum(self._thicknesses[alike].min(axis=1), _BROAD_ENOUGH * widths)
        return np.asarray(breadths >= needed)

    def _add_necks(self, alike: Array) -> None:
        """They are found for one pair, and carried over to the others."""
        maps = self._copies.world_from_body
        tolerance = float(self.neighbors.tolerances(alike[:1])[0])
        contacts = patches(self._copies, alike[0], tolerance)
        if not contacts:
            return
        body_from_world = affine.invert(maps[alike[0, 0]])
        widths = self._widths[alike].min(axis=1)
        thicknesses = self._thicknesses[alike].min(axis=1)
        firsts, kinds = kinds_of(thicknesses / widths)
        for first, own in zip(firsts, members(kinds, len(firsts))):
            thickness = thicknesses[first] / widths[first] * widths[0]
            for ends in _ends_of(contacts, thickness):
                places = self._places(alike[0], ends, thickness)
                carried = affine.apply(maps[alike[own, 0]], affine.apply(body_from_world, places))
                self.necks.append(Necks(alike[own], carried, thicknesses[own]))

    def _places(self, pair: Array, ends: Array, thickness: float) -> Array:
        solids = [placed(self._facets, copy) for copy in pair]
        roots = [_root(solid, end, thickness) for end in ends for solid in solids]
        return np.resize(roots, (4, 3))


def _ends_of(contacts: list[Array], thickness: float) -> list[Array]:
    """For each neck, the one point or the two ends of a line that it covers."""
    necks: list[Array] = []
    for points in contacts:
        axes = principal_axes(points)
        heights = points @ axes.T
        length, across, _ = np.ptp(heights, axis=0)
        middle = (heights.min(axis=0) + heights.max(axis=0)) / 2 @ axes
        if length <= _LONGEST_POINT * thickness:
            is_covered = any(np.linalg.norm(ends[0] - middle) < thickness for ends in necks)
            necks += [] if is_covered else [middle[None]]
        elif across <= max(_STRAIGHT * length, thickness):
            necks.append(middle + np.outer([-length / 2, length / 2], axes[0]))
        else:  # such as a ring, which is held in four places
            extremes = np.concatenate(
                [heights[:, :2].argmin(axis=0), heights[:, :2].argmax(axis=0)]
            )
            necks += list(points[np.unique(extremes), None])
    return necks


def _root(solid: boolean.Manifold, contact: Array, thickness: float) -> Array:
    """A point in the solid near a contact: the centroid of what it has there, if that is inside."""
    ball = _unit_ball().scale([_ROOT_RADIUS * thickness] * 3).translate(contact.tolist())
    nearby = solid ^ ball
    if nearby.is_empty():
        return contact
    mesh = boolean.surface_of(nearby)
    corners = mesh.vertices[mesh.faces] - contact
    volumes = np.linalg.det(corners)
    centroid = contact + volumes @ corners.sum(axis=1) / (4 * volumes.sum() + 1e-300)
    return np.asarray(centroid if solid.winding_number(centroid[None])[0] else contact)


@cache
def _unit_ball() -> boolean.Manifold:
    from manifold3d import Manifold

    return Manifold.sphere(1.0, _ROOT_SEGMENTS)
