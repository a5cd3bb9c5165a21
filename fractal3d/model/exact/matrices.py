"""Rational affine maps as integer matrices in homogeneous coordinates.

A map x -> A x + t on Q^n is held as the integer matrix q [A t; 0 1] with no common factor. A real
matrix, the projection, takes Q^n one-to-one into the set's own space and commutes with the maps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from .. import affine
from ..grouping import distinct_rows
from ..numbers import Array

_SAFE_IN_INT64 = 2**62
_SMALL_AGAIN = 2**40  # Python integers below this go back to int64, with room for a product


@dataclass(frozen=True, eq=False)
class Exact:
    """The exact form of a graph's maps."""

    maps: Array  # (edges, n + 1, n + 1): int64, or Python integers where those would overflow
    projection: Array  # (d, n)

    @cached_property
    def inverses(self) -> Array:
        """Raises ZeroDivisionError if a map is singular."""
        first, kind = distinct_rows(self.maps[:, :-1, :-1])
        inverted = np.stack([_inverse(matrix[:-1, :-1]) for matrix in self.maps[first]])
        numerators = inverted[kind, :-1, :-1]
        denominators = inverted[kind, -1, -1]
        scales = self.maps[:, -1, -1].astype(object)
        translations = self.maps[:, :-1, -1:].astype(object)

        result = np.zeros(self.maps.shape, object)
        result[:, :-1, :-1] = numerators * scales[:, None, None]
        result[:, :-1, -1:] = -numerators @ translations
        result[:, -1, -1] = denominators
        return reduced(result)

    @cached_property
    def section(self) -> Array:
        """A right inverse of the projection, in homogeneous coordinates: (n + 1, d + 1)."""
        space, size = self.projection.shape
        section = np.zeros((size + 1, space + 1))
        section[:-1, :-1] = np.linalg.pinv(self.projection)
        section[-1, -1] = 1
        return section

    def floats(self, matrices: Array) -> Array:
        """Integer matrices (..., n + 1, n + 1) as affine maps of the set's own space."""
        rational = np.asarray(matrices[..., :-1, :] / matrices[..., -1:, -1:], float)
        result: Array = self.projection @ rational @ self.section
        return result


def product(outer: Array, inner: Array) -> Array:
    """Compose integer matrices, moving to Python integers before int64 could overflow."""
    if outer.dtype != object and inner.dtype != object:
        largest_term = int(np.abs(outer).max(initial=1)) * int(np.abs(inner).max(initial=1))
        if largest_term * outer.shape[-1] >= _SAFE_IN_INT64:
            outer = outer.astype(object)
    return np.asarray(outer @ inner)


def reduced(matrices: Array) -> Array:
    """Divide out common factors, so that equal maps are equal arrays."""
    entries = matrices.reshape(*matrices.shape[:-2], matrices.shape[-1] ** 2)
    common = np.asarray(np.gcd.reduce(entries, axis=-1))
    result: Array = matrices // common[..., None, None]
    if result.dtype == object and np.abs(result).max(initial=0) < _SMALL_AGAIN:
        return result.astype(np.int64)
    return result


def from_fractions(maps: Array, projection: Array | None = None) -> Exact:
    """`maps` is an object array (edges, n, n + 1) of Fractions or integers."""
    size = maps.shape[1]
    matrices = np.zeros((len(maps), size + 1, size + 1), object)
    for matrix, rational in zip(matrices, maps):
        scale = math.lcm(*(value.denominator for value in rational.flat))
        matrix[:-1] = [[int(value * scale) for value in row] for row in rational]
        matrix[-1, -1] = scale
    return Exact(reduced(matrices), np.eye(size) if projection is None else projection)


def of_cells(cells: Array, shapes: Array, box: Array) -> Exact:
    """The maps that take a box onto its `cells` (edges, d), of grids with `shapes` (edges, d)."""
    count, space = cells.shape
    shapes = shapes.astype(np.int64)
    scales = np.lcm.reduce(shapes, axis=1)[:, None]
    linear = np.eye(space, dtype=np.int64) * (scales // shapes)[:, None]
    matrices = np.zeros((count, space + 1, space + 1), np.int64)
    matrices[:, :-1] = affine.assemble(linear, cells * scales // shapes)
    matrices[:, -1, -1] = scales[:, 0]
    return Exact(matrices, np.diag(box))


def _inverse(matrix: Array) -> Array:
    """Gauss-Jordan elimination in fractions, which returns q [inverse 0; 0 1]."""
    size = len(matrix)
    identity = np.eye(size, size + 1, dtype=int)
    augmented = np.hstack([matrix.astype(object), identity.astype(object)])
    rows = np.vectorize(Fraction, otypes=[object])(augmented)
    for column in range(size):
        pivot = column + int(np.argmax(rows[column:, column] != 0))
        rows[[column, pivot]] = rows[[pivot, column]]
        rows[column] = rows[column] / rows[column, column]
        for row in range(size):
            if row != column:
                rows[row] = rows[row] - rows[row, column] * rows[column]
    return np.asarray(from_fractions(rows[None, :, size:]).maps[0], object)
