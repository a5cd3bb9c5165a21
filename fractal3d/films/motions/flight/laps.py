"""Flights that repeat: a lap leads from a pose to its own image in a smaller piece.

Deep along that piece's word the views come back, so the lap's end looks like its start. The piece's
map must be a similarity that keeps `up`, or the horizon would roll.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.graph import Graph
from ....model.numbers import Array
from ....zoom.neighborhood import Word
from .path import HORIZON, SPARE_WAYPOINTS, Waypoint
from .search import LEG_STEPS, Airspace, Beam
from .steering import STRIDE, bearings_of, directions

_MOST_PIECES = 20_000  # of each order that is looked through
_MOST_WORDS = 400
_LONGEST_WORD = 12
_TOLERANCE = 1e-6
_NEAR_ENOUGH = 0.2  # the logarithm of a depth over the wanted one

_SETTLING_DEPTH = math.log(300)  # from here on the views repeat
_HELD_RADIUS = 3 * HORIZON  # so that every root is larger than the pieces that decide the color

_USUAL_PACE = 0.75  # with its braking for turns and walls

# What a flier can still correct: a share of the way that is left, and an angle in each step
_CORRECTABLE_SHARE = 0.22
_CORRECTABLE_ROOMS = 0.5
_CORRECTABLE_TURN = 0.06
_CORRECTABLE_ANGLE = 0.15
_MISS_COST = 25  # of the squares of what is missed, as multiples of those

_ROUNDING = 1.2  # steps: the standard deviation of the blur that joins a lap to the next


class Repeats(NamedTuple):
    """Pieces of one size that are upright copies of the whole set."""

    words: list[Word]
    maps: Array  # (k, 3, 4): whole_from_piece
    twists: Array  # (k,): radians about `up`
    depth: float


def repeats_near(
    graph: Graph, compass: Array, depth: float, random: np.random.Generator
) -> Repeats | None:
    """Those whose depth is nearest to the wanted one."""
    states = np.zeros(1, int)
    maps = affine.identity(3)[None]
    words = np.zeros((1, 0), int)
    most_kept = max(_MOST_PIECES * graph.states // len(graph.maps), 1)
    found = []
    for _ in range(_LONGEST_WORD):
        parents, edges = graph.children(states)
        kept = random.permutation(len(edges))[:most_kept]
        parents = parents[kept]
        edges = edges[kept]
        words = np.column_stack([words[parents], edges - graph.first[states[parents]] + 1])
        maps = affine.chain(maps[parents], graph.maps[edges])
        states = graph.targets[edges]
        found += _upright_copies(words[states == 0], maps[states == 0], compass)
        if found and min(abs(math.log(each.depth / depth)) for each in found) < _NEAR_ENOUGH:
            break
    found = [each for each in found if abs(math.log(each.depth / depth)) < math.log(2)]
    return min(found, key=lambda each: abs(math.log(each.depth / depth)), default=None)


def _upright_copies(words: Array, maps: Array, compass: Array) -> list[Repeats]:
    """Sorted into their sizes."""
    ratios = np.cbrt(np.linalg.det(maps[:, :, :3]))
    turns = compass @ maps[:, :, :3] @ compass.T / np.maximum(ratios, _TOLERANCE)[:, None, None]
    distortions = np.abs(turns @ turns.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
    is_upright = (distortions < _TOLERANCE) & (turns[:, 2, 2] > 1 - _TOLERANCE)
    is_upright &= (ratios > _TOLERANCE) & (ratios < 1)
    twists = np.arctan2(turns[:, 1, 0], turns[:, 0, 0])
    sizes = np.round(ratios / _TOLERANCE)
    groups = (np.flatnonzero(is_upright & (sizes == size)) for size in np.unique(sizes[is_upright]))
    return [
        Repeats(
            list(map(tuple, words[rows].tolist())),
            maps[rows],
            twists[rows],
            -math.log(ratios[rows[0]]),
        )
        for rows in (group[:_MOST_WORDS] for group in groups)
    ]


class Homing:
    """It guides a beam in the whole set's view toward the images of its starts."""

    def __init__(
        self, compass: Array, starts: Beam, repeats: Repeats, wanted: float, legs: int
    ) -> None:
        self.compass = compass
        self.repeats = repeats
        steps = legs * LEG_STEPS
        self.wanted_rooms = wanted * np.exp(-repeats.depth * np.arange(steps + 1) / steps)
        courses = directions(starts.fliers.courses, compass)
        turns = repeats.maps[:, :, :3] * math.exp(repeats.depth)
        # (starts, k, 3)
        self.homes = affine.apply(repeats.maps, starts.fliers.positions).transpose(1, 0, 2)
        self.home_courses = np.einsum("kij,sj->ski", turns, courses)

    def __call__(self, beam: Beam, legs: int) -> Array:
        return np.asarray(_MISS_COST * self.misses(beam, legs).min(axis=1))

    def misses(self, beam: Beam, legs: int) -> Array:
        """(n, k): by how much each would miss each home along an even arc."""
        rooms_left = self.wanted_rooms[legs * LEG_STEPS + 1 :]
        way_left = _USUAL_PACE * STRIDE * rooms_left.sum()
        courses = directions(beam.fliers.courses, self.compass)[:, None]
        home_courses = self.home_courses[beam.starts]
        ends = beam.fliers.positions[:, None] + way_left * (courses + home_courses) / 2
        turn_left = _CORRECTABLE_TURN * len(rooms_left)
        slack = _CORRECTABLE_SHARE * max(turn_left, 1) * way_left
        slack += _CORRECTABLE_ROOMS * self.wanted_rooms[-1]
        misses = np.sum((ends - self.homes[beam.starts]) ** 2, axis=2) / slack**2
        turns = (
            np.sum((courses - home_courses) ** 2, axis=2) / (turn_left + _CORRECTABLE_ANGLE) ** 2
        )
        return np.asarray(misses + turns)


def closed_lap(
    airspace: Airspace, waypoints: list[Waypoint], repeats: Repeats, number: int
) -> list[Waypoint]:
    """Three laps in a row, from one that ends near its start's image in the piece `number`.

    They are bent to end exactly there, and lie in a view that repeats.
    """
    from scipy.ndimage import gaussian_filter1d

    next_from_lap = repeats.maps[number]
    wanted_rooms = np.array([waypoint.wanted_room for waypoint in waypoints])
    shares = (np.cumsum(wanted_rooms) - wanted_rooms[0]) / wanted_rooms[1:].sum()
    positions = np.array([waypoint.position for waypoint in waypoints])
    positions += shares[:, None] * (affine.apply(next_from_lap, positions[:1]) - positions[-1])
    bearings = bearings_of(np.array([waypoint.gaze for waypoint in waypoints]), airspace.compass)
    miss = bearings[0] + [repeats.twists[number], 0] - bearings[-1]
    miss[0] = math.remainder(miss[0], math.tau)
    gazes = directions(
        bearings + np.linspace(0, 1, len(bearings))[:, None] * miss, airspace.compass
    )

    laps = math.ceil(_SETTLING_DEPTH / repeats.depth)
    word = repeats.words[number] * laps
    view_from_lap = airspace.navigator.at(word).neighborhood.maps[0]
    start = affine.apply(view_from_lap, positions[:1])[0]
    radius = _HELD_RADIUS * wanted_rooms[0] + np.abs(positions - positions[0]).max()
    location, settled, magnification = airspace.navigator.settle(word, start, radius)
    view_from_lap = magnification * view_from_lap
    view_from_lap[:, 3] += settled - magnification * start

    repeated = []
    for _ in range(3 + SPARE_WAYPOINTS // len(waypoints)):
        scale = float(np.cbrt(np.linalg.det(view_from_lap[:, :3])))
        placed = zip(waypoints[:-1], affine.apply(view_from_lap, positions), gazes)
        repeated += [
            replace(
                waypoint,
                location=location,
                position=position,
                gaze=view_from_lap[:, :3] @ gaze / scale,
                wanted_room=scale * waypoint.wanted_room,
            )
            for waypoint, position, gaze in placed
        ]
        view_from_lap = affine.chain(view_from_lap, next_from_lap)
    rounded = gaussian_filter1d([each.position for each in repeated], _ROUNDING, axis=0)
    strides = np.diff(rounded, axis=0, prepend=rounded[:1])
    return [
        replace(waypoint, position=position, stride=stride)
        for waypoint, position, stride in zip(repeated, rounded, strides)
    ]
