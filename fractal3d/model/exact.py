"""Exact forms of a graph's maps: integer matrices, in a basis where the coefficients are rational.

A map x -> A x + t on Q^n is held as the integer matrix q [A t; 0 1] with no common factor. A real
matrix, the projection, takes Q^n one-to-one into the set's own space and commutes with the maps.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from . import affine
from .graph import Graph
from .numbers import Array, distinct_rows, simple_fraction

_SAFE = 2**62


@dataclass(frozen=True, eq=False)
class Exact:
    maps: Array  # (edges, n + 1, n + 1): int64, or Python integers where those would overflow
    projection: Array  # (d, n)

    @cached_property
    def inverses(self) -> Array:
        """Raises ZeroDivisionError if a map is singular."""
        first, kind = distinct_rows(self.maps[:, :-1, :-1])
        linear = np.stack([_inverse(matrix[:-1, :-1]) for matrix in self.maps[first]])
        scale = self.maps[:, -1, -1].astype(object)
        tops, bottoms = linear[kind, :-1, :-1], linear[kind, -1, -1]
        result = np.zeros(self.maps.shape, object)
        result[:, :-1, :-1] = tops * scale[:, None, None]
        result[:, :-1, -1:] = -tops @ self.maps[:, :-1, -1:].astype(object)
        result[:, -1, -1] = bottoms
        return reduced(result)

    @cached_property
    def section(self) -> Array:
        """(n + 1, d + 1): a right inverse of the projection."""
        space, size = self.projection.shape
        section = np.zeros((size + 1, space + 1))
        section[:-1, :-1], section[-1, -1] = np.linalg.pinv(self.projection), 1
        return section

    def floats(self, matrices: Array) -> Array:
        """Integer matrices (..., n + 1, n + 1) as affine maps of the set's own space."""
        rational = np.asarray(matrices[..., :-1, :] / matrices[..., -1:, -1:], float)
        result: Array = self.projection @ rational @ self.section
        return result


def product(outer: Array, inner: Array) -> Array:
    """Compose integer matrices, moving to Python integers before int64 could overflow."""
    if outer.dtype != object and inner.dtype != object:
        bound = int(np.abs(outer).max(initial=1)) * int(np.abs(inner).max(initial=1))
        if bound * outer.shape[-1] >= _SAFE:
            outer = outer.astype(object)
    return np.asarray(outer @ inner)


def reduced(matrices: Array) -> Array:
    """Divide out common factors, so that equal maps are equal arrays."""
    flat = matrices.reshape(*matrices.shape[:-2], matrices.shape[-1] ** 2)
    result: Array = matrices // np.asarray(np.gcd.reduce(flat, axis=-1))[..., None, None]
    if result.dtype == object and np.abs(result).max(initial=0) < 2**40:
        return result.astype(np.int64)
    return result


def from_fractions(maps: Array, projection: Array | None = None) -> Exact:
    """`maps` is an object array (edges, n, n + 1) of Fractions or integers."""
    size = maps.shape[1]
    matrices = np.zeros((len(maps), size + 1, size + 1), object)
    for matrix, one in zip(matrices, maps):
        scale = math.lcm(*(value.denominator for value in one.flat))
        matrix[:-1] = [[int(value * scale) for value in row] for row in one]
        matrix[-1, -1] = scale
    return Exact(reduced(matrices), np.eye(size) if projection is None else projection)


def _inverse(matrix: Array) -> Array:
    """Gauss-Jordan elimination in fractions. Returns q [inverse 0; 0 1]."""
    size = len(matrix)
    rows = np.vectorize(Fraction, otypes=[object])(
        np.hstack([matrix.astype(object), np.eye(size, size + 1, dtype=int).astype(object)])
    )
    for column in range(size):
        pivot = column + int(np.argmax(rows[column:, column] != 0))
        rows[[column, pivot]] = rows[[pivot, column]]
        rows[column] = rows[column] / rows[column, column]
        for row in set(range(size)) - {column}:
            rows[row] = rows[row] - rows[row, column] * rows[column]
    return np.asarray(from_fractions(rows[None, :, size:]).maps[0], object)


def exact_form(graph: Graph) -> Exact | None:
    """The graph in integers, if its maps are invertible and a basis for that can be found."""
    return graph.memo("exact", lambda: _recognize(graph))


def _recognize(graph: Graph) -> Exact | None:
    if (grid := graph.grid) is not None:
        shapes = grid.shapes[graph.sources].astype(np.int64)
        scale = np.lcm.reduce(shapes, axis=1)[:, None]
        diagonal = np.eye(graph.space, dtype=np.int64) * (scale // shapes)[:, None]
        matrices = np.zeros((len(shapes), graph.space + 1, graph.space + 1), np.int64)
        matrices[:, :-1] = affine.assemble(diagonal, grid.cells * scale // shapes)
        matrices[:, -1, -1] = scale[:, 0]
        return Exact(matrices, np.diag(grid.box))
    values = affine.stretches(graph.maps)
    if np.any(values[:, -1] <= 1e-12 * values[:, 0]):
        return None
    if graph.exact is not None:
        return graph.exact
    for basis in _bases(graph.maps):
        if (found := in_basis(graph.maps, basis)) is not None:
            return found
    from .pisot import pisot_form

    return pisot_form(graph.maps)


def _bases(maps: Array) -> Iterator[Array]:
    """Bases to try: the usual one, then stretched axes (hexagonal data), then the translations."""
    space = maps.shape[1]
    for squares in itertools.product((1, 3, 2, 7, 5, 6, 11, 15), repeat=space - 1):
        yield np.diag(np.sqrt([1, *squares]))
    chosen: list[Array] = []
    for vector in np.concatenate([maps[:, :, -1], maps[0, :, -1] @ maps[:, :, :-1].mT]):
        if np.linalg.matrix_rank([*chosen, vector], tol=1e-6) > len(chosen):
            chosen.append(vector)
        if len(chosen) == space:
            yield np.transpose(chosen)
            return


def in_basis(maps: Array, basis: Array) -> Exact | None:
    """The maps in integers, if they are rational in the basis whose vectors are the columns."""
    local = np.linalg.inv(basis) @ maps
    local[:, :, :-1] = local[:, :, :-1] @ basis
    distinct, back = np.unique(local, return_inverse=True)
    fractions = []
    for value in distinct.tolist():
        if (near := simple_fraction(value, 10_000)) is None:
            return None
        fractions.append(near)
    return from_fractions(np.array(fractions, object)[back].reshape(local.shape), basis)
