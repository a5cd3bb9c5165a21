"""Iterated function systems at random, from families that have a symmetry or a spiral."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.random import Generator as Random

from ...model.numbers import Array
from ...pictures.lens import rotation_matrix
from ...sources.forms import Form

_DIGITS = 4
_ROSETTE_DIMENSIONS = (1.6, 1.85)
_SPIRAL_DIMENSIONS = (1.6, 1.85)
_CROWN_DIMENSIONS = (2.1, 2.45)
_GOLDEN_ANGLE = 137.5
_FOLIAGE = (
    "#3d2817,#5a3b20,#6b4a28,#5c6a28,#4d8f2e,#86b83a",
    "#3a2418,#5e3420,#9c3d1c,#d9661f,#f2a03d,#f7d154",
    "#33222a,#553540,#8a4f66,#d47fa6,#f4b6cf,#fde4ee",
    "#12303f,#175566,#1b8a8f,#39bfa7,#8fe3c0,#e0fbe2",
    "#241a45,#42307a,#6a4bb0,#9d72d9,#d3a6f0,#f7dcff",
)

# The spread of a variation.
_TWIST_DEGREES = (6, 28)
_STRETCHES = (0.93, 1.07)
_ONE_MAP_CHANCE = 0.35
_SLOW_RATIO = 0.8  # a map that shrinks less is applied so often that a little change is a lot


def rosette(random: Random) -> Form:
    """A ring of turned copies around one in the middle."""
    count = int(random.integers(3, 9))
    middle = random.uniform(0.35, 0.72)
    ratio = _ratio_for(count, [middle], random.uniform(*_ROSETTE_DIMENSIONS))
    petal = _map(ratio * _turn(random.uniform(0, 360)), [0, 1 - ratio])
    heart = _map(middle * _turn(random.uniform(0, 360)), [0, 0])
    return {"maps": _rounded([*_ring(petal, count), heart])}


def spiral(random: Random) -> Form:
    """One map winds inward, and carries small copies along."""
    arms = int(random.integers(1, 4))
    winding = random.uniform(0.84, 0.93)
    ratio = _ratio_for(arms, [winding], random.uniform(*_SPIRAL_DIMENSIONS))
    degrees = random.choice([random.uniform(18, 50), _GOLDEN_ANGLE + random.uniform(-6, 6)])
    bud = _map(ratio * _turn(random.uniform(0, 360)), [1, 0])
    return {"maps": _rounded([_map(winding * _turn(degrees), [0, 0]), *_ring(bud, arms)])}


def crown(random: Random) -> Form:
    """A ring of copies that lean, around one that stands above them."""
    count = int(random.integers(4, 8))
    top = random.uniform(0.55, 0.78)
    ratio = _ratio_for(count, [top], random.uniform(*_CROWN_DIMENSIONS))
    lean = _turn_about([0, 1, 0], random.choice([0, random.uniform(20, 75)]))
    twist = _turn_about([0, 0, 1], random.choice([180 / count, random.uniform(8, 30)]))
    jewel = _map(ratio * lean, [1 - ratio, 0, 0])
    peak = _map(top * twist, [0, 0, random.uniform(1.4, 2) * (1 - top)])
    return {"maps": _rounded([*_ring(jewel, count), peak])}


def tree(random: Random) -> Form:
    """A leader, and boughs around the top of the stem."""
    boughs = int(random.integers(2, 4))
    spin = _turn_about([0, 0, 1], random.uniform(40, 140))
    ratio = random.uniform(0.56, 0.66) if boughs == 2 else random.uniform(0.5, 0.58)
    bough = _map(ratio * _turn_about([0, 1, 0], random.uniform(38, 62)) @ spin, [0, 0, 1])
    lean = _turn_about([1, 0, 0], random.uniform(0, 16))
    leader = _map(random.uniform(0.62, 0.74) * lean @ spin, [0, 0, 1])
    return {
        "maps": _rounded([leader, *_ring(bough, boughs)]),
        "trunk": f"branches radius={random.uniform(0.08, 0.14):.2f}",
        "color": f"level:{random.choice(_FOLIAGE)}",
    }


def varied(given: Any, bounds: Any, random: Random) -> list[Any]:
    """Turn and scale all pieces alike, which keeps a symmetry; or turn one piece alone."""
    maps = np.array(given, float)
    space = maps.shape[1]
    ratios = np.linalg.norm(maps[:, :, :space], 2, axis=(1, 2))
    pivot = _pivot(maps, np.mean(bounds, axis=0))
    axis = np.eye(3)[random.choice([0, 1, 2, 2, 2])]
    degrees = random.choice([-1, 1]) * random.uniform(*_TWIST_DEGREES)
    stretch = random.uniform(*_STRETCHES)
    is_alone = random.random() < _ONE_MAP_CHANCE
    for index in [random.integers(len(maps))] if is_alone else range(len(maps)):
        share = min(1, (1 - ratios[index]) / (1 - _SLOW_RATIO) / 2)
        turn = _turn_about(axis, share * degrees) if space == 3 else _turn(share * degrees)
        change = stretch**share * (turn if space > 1 else np.eye(1))
        linear = maps[index, :, :space].copy()
        maps[index, :, :space] = linear @ change
        maps[index, :, space] += linear @ (pivot - change @ pivot)
    return _rounded(list(maps))


def _pivot(maps: Array, center: Array) -> Array:
    """The point that the mean of the maps leaves in place: any symmetry of theirs fixes it too."""
    mean = maps.mean(axis=0)
    offset = mean[:, :-1] @ center + mean[:, -1] - center
    step, *_ = np.linalg.lstsq(np.eye(len(center)) - mean[:, :-1], offset, rcond=None)
    return np.asarray(center + step)


def _ratio_for(count: int, others: list[float], dimension: float) -> float:
    """The ratio of so many copies that, with the others, give this similarity dimension."""
    rest = 1 - sum(ratio**dimension for ratio in others)
    return math.pow(rest / count, 1 / dimension)


def _ring(one: Array, count: int) -> list[Array]:
    """Copies of a map, turned about the origin or the z axis."""
    angles = 360 * np.arange(count) / count
    return [(_turn(a) if len(one) == 2 else _turn_about([0, 0, 1], a)) @ one for a in angles]


def _map(linear: Array, translation: list[float]) -> Array:
    return np.column_stack([linear, translation])


def _turn(degrees: float) -> Array:
    return _turn_about([0, 0, 1], degrees)[:2, :2]


def _turn_about(axis: Any, degrees: float) -> Array:
    """The axis has the length 1."""
    return rotation_matrix(math.radians(degrees) * np.asarray(axis))


def _rounded(maps: list[Array]) -> list[Any]:
    listed: list[Any] = (np.round(maps, _DIGITS) + 0.0).tolist()  # adding 0 mends a negative zero
    return listed
