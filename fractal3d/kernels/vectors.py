"""Vectors for kernels. They are tuples, because a kernel cannot allocate an array."""

from __future__ import annotations

from .jit import helper

Vector = tuple[float, float, float]


@helper
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
