"""Generators at random. Cells change by whole orbits of a symmetry, which keeps them handsome."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator as Random

from ...model.numbers import Array
from ...sources.forms import Form

Move = Callable[[Array], Array]
"""A symmetry of an array's shape."""

_SPONGE_SIDES = (4, 5, 5, 6)
_SPONGE_FILLS = (0.3, 0.68)
_RUG_SIDES = (5, 6, 7, 7, 9)
_RUG_FILLS = (0.5, 0.76)
_MOST_DRAWS = 500

_MOST_WIDENED_SIDE = 7
_WIDENING_CHANCE = 0.45
_CELLS_FOR_A_CHANGE = 60  # orbits of a large generator, for each one that changes
_LOOSE_FROM = 0.4  # the boldness from which a variation may fall apart, or lose symmetry
_COLOR_SPREAD = 0.2


def sponge(random: Random) -> Form:
    shape = (int(random.choice(_SPONGE_SIDES)),) * 3
    return _connected(_orbits(shape, _moves(shape)), _SPONGE_FILLS, random)


def rug(random: Random) -> Form:
    """Always with mirrors: cells that have only quarter turns often make a swastika."""
    shape = (int(random.choice(_RUG_SIDES)),) * 2
    return _connected(_orbits(shape, _moves(shape)), _RUG_FILLS, random) | {"color": "piece"}


def _connected(orbits: Array, fills: tuple[float, float], random: Random) -> Form:
    least, most = fills
    for _ in range(_MOST_DRAWS):
        kept = (random.random(orbits.max() + 1) < (least + most) / 2)[orbits]
        if least <= kept.mean() <= most and _holds_together(kept):
            break
    return {"generator": kept.astype(int).tolist()}


def varied(form: Form, random: Random, boldness: float) -> Form:
    """A new cell takes the weight and the color of the nearest old one."""
    from scipy.ndimage import distance_transform_edt

    values = np.array(form["generator"])
    sources = np.arange(values.size).reshape(values.shape)  # the old cell that each one copies
    if max(values.shape) <= _MOST_WIDENED_SIDE and random.random() < _WIDENING_CHANCE:
        sources = _widened(sources, int(random.integers(1, 3)))
    before = values.flat[sources] != 0
    kept = _toggled(before, random, boldness)
    nearest = distance_transform_edt(~before, return_distances=False, return_indices=True)
    sources = sources[tuple(nearest)]
    changed = {"generator": (values.flat[sources] * kept).tolist()}
    if "colors" in form:
        changed["colors"] = np.reshape(form["colors"], (-1, 3))[sources].tolist()
    return form | changed


def recolored(form: Form, random: Random) -> Form:
    """Of three generators that are the channels of a picture."""
    channels = ("red", "green", "blue")
    weights = np.array([form[channel] for channel in channels])[random.permutation(3)]
    orbits = _orbits(weights.shape[1:], _symmetries(weights.sum(axis=0)))
    shifts = random.normal(0, _COLOR_SPREAD, (3, orbits.max() + 1))[:, orbits]
    shifted = np.clip(weights + shifts * weights.any(axis=0), 0, 1).round(2)
    return form | dict(zip(channels, shifted.tolist()))


def _widened(array: Array, extra: int) -> Array:
    """With its middle repeated along each axis, so that a mirror symmetry stays."""
    for axis, side in enumerate(array.shape):
        repeats = np.ones(side, int)
        middle = np.unique([(side - 1) // 2, side // 2])
        repeats[middle] += 0 if side == 1 else max(1, extra // len(middle))
        array = np.repeat(array, repeats, axis)
    return array


def _toggled(before: Array, random: Random, boldness: float) -> Array:
    """Unchanged if the draw breaks a whole generator apart."""
    is_strict = boldness < _LOOSE_FROM
    moves = [move for move in _symmetries(before) if is_strict or random.random() > boldness]
    orbits = _orbits(before.shape, moves)
    count = orbits.max() + 1
    changes = min(count, random.integers(1, 3) + count // _CELLS_FOR_A_CHANGE)
    after: Array = before ^ np.isin(orbits, random.choice(count, changes, replace=False))
    breaks = is_strict and _holds_together(before) and not _holds_together(after)
    return before if breaks else after


def _moves(shape: Sequence[int]) -> list[Move]:
    """Mirrors and swaps of axes, which generate all symmetries of the shape."""
    axes = range(len(shape))
    mirrors: list[Move] = [partial(np.flip, axis=axis) for axis in axes]
    pairs = [(one, other) for one in axes for other in axes[:one] if shape[one] == shape[other]]
    return mirrors + [partial(np.swapaxes, axis1=one, axis2=other) for one, other in pairs]


def _symmetries(array: Array) -> list[Move]:
    """Its mirrors or, if it has none, its turns. So no variation is left with turns alone."""
    turns: list[Move] = [np.flip, np.rot90] if array.ndim > 1 else []

    def kept(moves: list[Move]) -> list[Move]:
        return [move for move in moves if np.array_equal(move(array), array)]

    return kept(_moves(array.shape)) or kept(turns)


def _orbits(shape: Sequence[int], moves: Sequence[Move]) -> Array:
    """For each cell, the number of its orbit, from 0."""
    least = np.arange(np.prod(shape)).reshape(shape)
    while True:
        lowered = np.minimum.reduce([least, *(move(least) for move in moves)])
        if np.array_equal(lowered, least):
            return np.unique(least, return_inverse=True)[1].reshape(shape)
        least = lowered


def _holds_together(kept: Array) -> bool:
    """Whether the cells are joined by faces, and meet those of a copy on every side."""
    from scipy.ndimage import label

    ends = [np.take(kept, [0, -1], axis).all(axis=axis).any() for axis in range(kept.ndim)]
    return all(ends) and label(kept)[1] == 1
