"""The thinnest wall and the smallest hole, by rays and by shrinking balls (Ma, Bae and Choi).

A ray from one face to a nearly parallel one measures a wall or a gap. Rays miss necks and round
tubes, so a ball that touches the surface also shrinks until no other part of that reaches in. If
its contacts then hold it from opposite sides, its diameter counts. One that could slide away, as
from an edge or a tip, measures nothing.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from ..triangles import TriangleMesh
from .queries import NO_FACE, first_hits, nearest_on, nearest_within, triangle_tree
from .seeds import Seeds, SurfaceSample

# A ball's slope is how quickly it could grow as it slides: the sine of half its wedge's angle.
_HELD_SLOPE = math.sin(math.radians(10))
_STEEPEST_IN_A_TUBE = math.sin(math.radians(55))  # a third contact may hold such a ball

_PARALLEL_COSINE = math.cos(math.radians(20))

_CHANCE_SHARE = 0.01
"""So many of the narrowest places are set aside. Where pieces overlap, some just graze each other;
a feature of the rule comes again in every piece."""

_TRIAL_SEEDS = 1500
_TRIAL_SHARE = 0.05
_HEADROOM = 1.5  # a seed seldom lies just at the narrowest place

_MOST_STEPS = 16
_SLIDES = 3  # of a contact toward the one that it faces
_LEAST_TURN_COSINE = 0.5  # a seed that slides keeps about its direction, and so its side

# In radii
_SLACK = 2e-3  # the surface may reach so far into a ball
_LOOSE_CONTACT = 0.03
_LONGEST_SLIDE = 1.5  # any farther, and a ball might pass through the surface

_LEAST_RADIUS = 1e-5  # of the size: anything smaller is rounding


class _Balls(NamedTuple):
    """Each touches the surface at its seed and at a second point."""

    seeds: Seeds
    radii: Array
    contacts: Array
    faces: Array  # of those contacts

    @property
    def centers(self) -> Array:
        return np.asarray(self.seeds.points + self.radii[:, None] * self.seeds.directions)

    @property
    def gradients(self) -> Array:
        """The way in which each would slide, as long as its slope."""
        return np.asarray((self.seeds.directions + _unit(self.centers - self.contacts)) / 2)

    def where(self, chosen: Array) -> _Balls:
        rows = (self.radii[chosen], self.contacts[chosen], self.faces[chosen])
        return _Balls(self.seeds.where(chosen), *rows)


def narrowest_places(mesh: TriangleMesh) -> tuple[float | None, float | None]:
    """The thinnest wall and the smallest hole or gap. A surface may have neither."""
    gauge = _Gauge(mesh)
    sample = SurfaceSample(mesh)
    wall = gauge.narrowest(sample.seeds(inward=True), facing=-1)
    hole = gauge.narrowest(sample.seeds(inward=False), facing=1)
    return wall, hole


class _Gauge:
    def __init__(self, mesh: TriangleMesh) -> None:
        self._triangles = mesh.vertices.astype(np.float32)[mesh.faces]
        self._tree = triangle_tree(self._triangles)
        self._normals = mesh.normals
        self._size = float(np.ptp(mesh.vertices, axis=0).max())

    def narrowest(self, seeds: Seeds, facing: float) -> float | None:
        """`facing` is 1 if the seeds point as their faces' normals do, and -1 if against them."""
        stride = 1 + len(seeds.points) // _TRIAL_SEEDS
        widths = self._widths(seeds.where(np.s_[::stride]), facing, self._size)
        set_aside = int(_CHANCE_SHARE * stride * len(widths))
        if stride > 1:  # small balls are much quicker, and the trial tells how small will do
            widest = _HEADROOM * np.quantile(widths, _TRIAL_SHARE) if len(widths) else self._size
            widths = self._widths(seeds, facing, min(widest, self._size))
        return float(np.sort(widths)[: set_aside + 1][-1]) if len(widths) else None

    def _widths(self, seeds: Seeds, facing: float, widest_ball: float) -> Array:
        balls = self._shrunk(seeds, widest_ball / 2)
        slid = self._shrunk(self._slid(balls), widest_ball / 2)
        return np.concatenate([self._spans(seeds, facing), self._held(balls), self._held(slid)])

    def _spans(self, seeds: Seeds, facing: float) -> Array:
        """The lengths of the rays that leave one face and meet another, both about squarely."""
        squareness = facing * _dots(seeds.directions, self._normals[seeds.faces])
        seeds = seeds.where(np.isclose(squareness, 1))
        lift = 2 * _LEAST_RADIUS * self._size
        origins = seeds.points + lift * seeds.directions
        lengths, faces = first_hits(self._tree, origins, seeds.directions)
        cosines = -facing * _dots(seeds.directions, self._normals[faces])
        return np.asarray(lift + lengths[(faces != NO_FACE) & (cosines > _PARALLEL_COSINE)])

    def _shrunk(self, seeds: Seeds, radius: float) -> _Balls:
        """The largest empty ball at each seed, where that is smaller than `radius`."""
        count = len(seeds.points)
        balls = _Balls(seeds, np.full(count, radius), np.zeros((count, 3)), np.full(count, NO_FACE))
        active = np.arange(count)
        for _ in range(_MOST_STEPS):
            radii = balls.radii[active]
            centers = seeds.points[active] + radii[:, None] * seeds.directions[active]
            nearest, faces = nearest_within(self._tree, centers, (1 - _SLACK) * radii)
            is_met = faces != NO_FACE
            active = active[is_met]
            chords = nearest[is_met] - seeds.points[active]
            radii = _dots(chords, chords) / (2 * _dots(chords, seeds.directions[active]))
            is_real = radii > _LEAST_RADIUS * self._size
            balls.radii[active] = radii
            balls.contacts[active] = nearest[is_met]
            balls.faces[active] = np.where(is_real, faces[is_met], NO_FACE)
            active = active[is_real]
        balls.faces[active] = NO_FACE
        return balls.where(balls.faces != NO_FACE)

    def _slid(self, balls: _Balls) -> Seeds:
        """New seeds where the two faces of a ball come nearest, if that is clearly nearer."""
        own = self._triangles[balls.seeds.faces]
        other = self._triangles[balls.faces]
        are_apart = ~(own[:, :, None] == other[:, None]).all(axis=3).any(axis=(1, 2))
        balls = balls.where(are_apart)
        contacts = balls.contacts
        for _ in range(_SLIDES):
            points = nearest_on(own[are_apart], contacts)
            contacts = nearest_on(other[are_apart], points)
        seeds = Seeds(points, _unit(contacts - points), balls.seeds.faces)
        keeps_side = _dots(seeds.directions, balls.seeds.directions) > _LEAST_TURN_COSINE
        is_nearer = _lengths(contacts - points) < 2 * (1 - _LOOSE_CONTACT) * balls.radii
        return seeds.where(keeps_side & is_nearer)

    def _held(self, balls: _Balls) -> Array:
        """The diameters of those that are held."""
        slopes = _lengths(balls.gradients)
        is_held = slopes < _HELD_SLOPE
        in_wedges = balls.where(~is_held & (slopes < _STEEPEST_IN_A_TUBE))
        radii = np.concatenate([balls.radii[is_held], self._held_by_three(in_wedges)])
        return np.asarray(2 * radii)

    def _held_by_three(self, balls: _Balls) -> Array:
        """The radii of those balls that slide and grow until a third contact holds them."""
        gradients = balls.gradients
        paces = gradients / _dots(gradients, gradients)[:, None]  # for each unit of growth
        starts = balls.centers
        growths = _LONGEST_SLIDE * balls.radii * _lengths(gradients)
        thirds = np.full((len(growths), 3), np.nan)
        active = np.arange(len(growths))
        for _ in range(_MOST_STEPS):
            centers = starts[active] + growths[active, None] * paces[active]
            reaches = (1 - _SLACK) * (balls.radii[active] + growths[active])
            nearest, faces = nearest_within(self._tree, centers, reaches)
            active = active[faces != NO_FACE]
            thirds[active] = nearest[faces != NO_FACE]
            offsets = starts[active] - thirds[active]
            growths[active] = _growth_to_touch(offsets, paces[active], balls.radii[active])
        thirds[active] = np.nan

        centers = starts + growths[:, None] * paces
        radii = balls.radii + growths
        pair = [nearest_on(self._triangles[f], centers) for f in (balls.seeds.faces, balls.faces)]
        spokes = centers[:, None] - np.stack([*pair, thirds], axis=1)
        do_touch = (_lengths(spokes) < (1 + _LOOSE_CONTACT) * radii[:, None]).all(axis=1)
        slopes = _lengths(nearest_on(_unit(spokes[do_touch]), np.zeros((do_touch.sum(), 3))))
        return np.asarray(radii[do_touch][slopes < _HELD_SLOPE])


def _growth_to_touch(offsets: Array, paces: Array, radii: Array) -> Array:
    """The least t at which |offset + t pace| = radius + t."""
    a = _dots(paces, paces) - 1
    half_b = _dots(offsets, paces) - radii
    c = np.maximum(_dots(offsets, offsets) - radii**2, 0)
    return np.asarray(c / np.maximum(np.sqrt(np.maximum(half_b**2 - a * c, 0)) - half_b, 1e-300))


def _dots(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(_dots(vectors, vectors)))


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(_lengths(vectors), 1e-300)[..., None])
