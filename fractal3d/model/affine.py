"""Affine maps as arrays [linear | translation] of shape (..., d, d + 1)."""

from __future__ import annotations

import itertools

import numpy as np

from .numbers import Array

_SINGULAR = 1e-12  # a map whose least stretch is this part of its greatest has no inverse
_OFF_AXIS = 0.37  # of a step between directions: keeps them off the axes and diagonals
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def identity(space: int) -> Array:
    return np.eye(space, space + 1)


def assemble(linear: Array, translation: Array) -> Array:
    """Maps from translations (..., d), and one linear part for all or one for each."""
    linear = np.broadcast_to(linear, (*translation.shape, translation.shape[-1]))
    return np.concatenate([linear, translation[..., None]], axis=-1)


def chain(outer: Array, inner: Array) -> Array:
    """The map that applies `inner` and then `outer`."""
    result: Array = outer[..., :-1] @ inner
    result[..., -1] += outer[..., -1]
    return result


def invert(maps: Array) -> Array:
    linear = np.linalg.inv(maps[..., :-1])
    return np.concatenate([linear, -linear @ maps[..., -1:]], axis=-1)


def apply(maps: Array, points: Array) -> Array:
    """Map points (..., k, d) to (..., k, d)."""
    result: Array = points @ np.swapaxes(maps[..., :-1], -1, -2) + maps[..., None, :, -1]
    return result


def stretches(maps: Array) -> Array:
    """The singular values (..., d) of the linear parts, greatest first."""
    values: Array = np.linalg.svd(maps[..., : maps.shape[-2]], compute_uv=False)
    return values


def volumes(maps: Array) -> Array:
    """How much of a length, an area or a volume each map keeps."""
    return np.asarray(np.abs(np.linalg.det(maps[..., :-1])))


def any_singular(maps: Array) -> bool:
    """Whether some map has no inverse to speak of."""
    values = stretches(maps)
    return bool(np.any(values[..., -1] <= _SINGULAR * values[..., 0]))


def are_similarities(maps: Array, tolerance: float = 1e-9) -> bool:
    values = stretches(maps)
    return bool(np.all(values[..., 0] - values[..., -1] <= tolerance * values[..., 0]))


def corners(low: Array, high: Array) -> Array:
    """The corners (2^d, d) of a box, with the last axis running fastest."""
    return np.array(list(itertools.product(*zip(low, high))), float)


def boxes_around(maps: Array, boxes: Array) -> Array:
    """The low and high corners (..., 2, d) of the least upright box around each mapped box."""
    low = boxes[..., :1, :]
    high = boxes[..., 1:, :]
    center = apply(maps, (low + high) / 2)
    reach = (high - low) / 2 @ np.abs(maps[..., :-1]).mT
    return np.concatenate([center - reach, center + reach], axis=-2)


def widened(maps: Array, space: int, scale: Array | float = 1.0) -> Array:
    """The maps in a larger space, scaling each new axis by `scale`."""
    old = maps.shape[-2]
    wide = np.zeros((*maps.shape[:-2], space, space + 1))
    wide[..., :old, :old] = maps[..., :-1]
    wide[..., :old, -1] = maps[..., -1]
    for axis in range(old, space):
        wide[..., axis, axis] = scale
    return wide


def sphere_directions(space: int, count: int) -> Array:
    """Unit vectors spread evenly, in space by a Fibonacci lattice.

    None lies along an axis or a diagonal, where the extreme points of a set would tie.
    """
    if space == 1:
        return np.array([[1.0], [-1.0]])
    steps = np.arange(count) + _OFF_AXIS
    if space == 2:
        angles = 2 * np.pi * steps / count
        return np.stack([np.cos(angles), np.sin(angles)], axis=1)
    heights = 1 - 2 * steps / count
    angles = _GOLDEN_ANGLE * steps
    radii = np.sqrt(1 - heights**2)
    return np.stack([radii * np.cos(angles), radii * np.sin(angles), heights], axis=1)
