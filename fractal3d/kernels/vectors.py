"""Vectors for kernels. They are tuples, because a kernel cannot allocate an array."""

from __future__ import annotations

import math

import numpy as np

from ..model.numbers import Array
from .jit import helper

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]


@helper
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def normalized(vector: Vector) -> Vector:
    """In double precision."""
    x, y, z = np.float64(vector[0]), np.float64(vector[1]), np.float64(vector[2])
    scale = 1 / math.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


@helper
def perpendiculars(direction: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors across a unit vector, without a branch (Duff and others, 2017)."""
    x, y, z = direction
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    return (1 + sign * x * x * a, sign * b, -sign * x), (b, sign + y * y * a, -y)


@helper
def mapped(matrix: Array, point: Vector) -> Vector:
    """The image of a point under an affine map (3, 4)."""
    x, y, z = point
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z + matrix[0, 3],
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z + matrix[1, 3],
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z + matrix[2, 3],
    )


@helper
def added(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@helper
def difference(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def scaled(vector: Vector, factor: float) -> Vector:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


@helper
def moved(point: Vector, direction: Vector, distance: float) -> Vector:
    return added(point, scaled(direction, distance))


@helper
def product(a: Vector, b: Vector) -> Vector:
    """Entry by entry, as colors multiply."""
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@helper
def largest(vector: Vector) -> float:
    return max(vector[0], vector[1], vector[2])


@helper
def loaded(entries: Array) -> Vector:
    """The first three, in double precision."""
    return np.float64(entries[0]), np.float64(entries[1]), np.float64(entries[2])


@helper
def store(entries: Array, vector: Vector) -> None:
    entries[0], entries[1], entries[2] = vector


@helper
def add_to(entries: Array, vector: Vector) -> None:
    entries[0] += vector[0]
    entries[1] += vector[1]
    entries[2] += vector[2]
