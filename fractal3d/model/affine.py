"""Affine maps as arrays [linear | translation] of shape (..., d, d + 1)."""

from __future__ import annotations

import itertools

import numpy as np

from .numbers import Array


def identity(space: int) -> Array:
    return np.eye(space, space + 1)


def assemble(linear: Array, translation: Array) -> Array:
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


def are_similarities(maps: Array, tolerance: float = 1e-9) -> bool:
    values = stretches(maps)
    return bool(np.all(values[..., 0] - values[..., -1] <= tolerance * values[..., 0]))


def corners(low: Array, high: Array) -> Array:
    return np.array(list(itertools.product(*zip(low, high))), float)


def widened(maps: Array, space: int, scale: Array | float = 1.0) -> Array:
    """The maps in a larger space, scaling each new axis by `scale`."""
    old = maps.shape[-2]
    wide = np.zeros((*maps.shape[:-2], space, space + 1))
    wide[..., :old, :old], wide[..., :old, -1] = maps[..., :-1], maps[..., -1]
    for axis in range(old, space):
        wide[..., axis, axis] = scale
    return wide


def sphere_directions(space: int, count: int) -> Array:
    """Unit vectors spread evenly, none along an axis or a diagonal, where extremes would tie."""
    if space == 1:
        return np.array([[1.0], [-1.0]])
    index = np.arange(count) + 0.37
    if space == 2:
        return np.stack([f(2 * np.pi * index / count) for f in (np.cos, np.sin)], axis=1)
    height, turn = 1 - 2 * index / count, np.pi * (3 - 5**0.5) * index
    ring = np.sqrt(1 - height**2)
    return np.stack([ring * np.cos(turn), ring * np.sin(turn), height], axis=1)
