"""The projection that $subspace=[M, i, j, ...] states: onto blocks of M's real Jordan form.

As in IFStile, M is first split into its diagonal blocks. Within each, eigenvalues go by falling
size and then by falling real part, and a pair of complex conjugates counts once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....errors import FractalError
from ....model.exact import Exact
from ....model.numbers import Array
from ....model.systems.coefficients import LARGEST_COEFFICIENT
from .language.maps import Map

_ZERO = 1e-9
_SORTED_DIGITS = 8  # eigenvalues whose sizes agree in so many decimals are equally large
_SAME_ROOT = 1e-3  # rounding splits a root of multiplicity m by the m-th root of its error
_WORST_CONDITION = 1e7  # of a basis of eigenvectors


class Subspace(NamedTuple):
    matrix: Map
    blocks: Sequence[int]

    def projection(self) -> Array:
        """(d, n): the coordinates along the chosen blocks."""
        linear = self.matrix.floats[:-1, :-1]
        _check_size(linear)
        rows = jordan_blocks(linear)
        if len(set(self.blocks) & set(range(len(rows)))) < len(self.blocks):
            raise FractalError(
                f"the matrix of $subspace has {len(rows)} Jordan blocks. "
                f"Choose different ones, from 0 to {len(rows) - 1}."
            )
        projection = np.concatenate([rows[block] for block in self.blocks])
        _check_size(projection)
        return projection


@dataclass(frozen=True, eq=False)
class ExactInSubspace(Exact):
    """An exact form that remembers how a file stated its projection, for writing it again."""

    subspace: Subspace


def _check_size(matrix: Array) -> None:
    if not np.abs(matrix).max() <= LARGEST_COEFFICIENT:
        raise FractalError("$subspace leads to numbers beyond 1e15. Use a smaller matrix.")


def jordan_blocks(matrix: Array) -> list[Array]:
    """For each block, the rows (k, n) that give its coordinates."""
    blocks = []
    for span in _diagonal_blocks(matrix):
        square = matrix[span, span]
        is_companion = np.array_equal(square[:, :-1], np.eye(len(square))[:, 1:])
        with np.errstate(all="ignore"):
            own_rows = _by_roots(square) if is_companion else _by_eigenvectors(square)
        for rows in own_rows:
            blocks.append(np.pad(rows, ((0, 0), (span.start, len(matrix) - span.stop))))
    return blocks


def _diagonal_blocks(matrix: Array) -> list[slice]:
    spans = []
    start = 0
    for stop in range(1, len(matrix) + 1):
        if not matrix[:stop, stop:].any() and not matrix[stop:, :stop].any():
            spans.append(slice(start, stop))
            start = stop
    return spans


def _rank(eigenvalue: complex) -> tuple[float, float]:
    return -round(abs(eigenvalue), _SORTED_DIGITS), -eigenvalue.real


def _by_roots(companion: Array) -> list[Array]:
    """A vector is a polynomial, and its coordinates are its values at a root.

    At a multiple root they are followed by the values of its derivatives.
    """
    clusters: list[list[complex]] = []
    for root in np.linalg.eigvals(companion).astype(complex):
        near = [one for one in clusters if abs(one[0] - root) <= _SAME_ROOT * abs(root)]
        if near:
            near[0].append(root)
        else:
            clusters.append([root])

    blocks = []
    powers = np.arange(len(companion))
    for cluster in sorted(clusters, key=lambda roots: _rank(complex(np.mean(roots)))):
        root = np.mean(cluster)
        is_real = abs(root.imag) <= _ZERO * abs(root)
        if root.imag < 0 and not is_real:
            continue
        rows = []
        for order in range(len(cluster)):
            factors = np.array([math.perm(power, order) for power in powers], float)
            values = factors * root ** np.maximum(powers - order, 0)
            rows += [values.real] if is_real else [values.real, values.imag]
        blocks.append(np.array(rows))
    return blocks


def _by_eigenvectors(matrix: Array) -> list[Array]:
    """Coordinates in a basis of unit eigenvectors."""
    is_symmetric = np.array_equal(matrix, matrix.T)
    values, vectors = np.linalg.eigh(matrix) if is_symmetric else np.linalg.eig(matrix)
    axes_by_block = []
    for place in sorted(range(len(values)), key=lambda place: _rank(values[place])):
        value = values[place]
        vector = vectors[:, place]
        leading = vector[np.argmax(np.abs(vector) > _ZERO)]
        vector = vector * abs(leading) / leading
        if value.imag > 0:
            axes_by_block.append([vector.real, vector.imag])
        elif value.imag == 0:  # the first entry takes the eigenvalue's sign
            axes_by_block.append([-vector.real if value.real < -_ZERO else vector.real])
    basis = np.concatenate(axes_by_block).T
    if not np.linalg.cond(basis) < _WORST_CONDITION:
        raise FractalError(
            "the matrix of $subspace has too few eigenvectors. Write it with $companion."
        )
    ends = np.cumsum([len(axes) for axes in axes_by_block])
    return np.split(np.linalg.inv(basis), ends[:-1])


def descends(linear_parts: Array, projection: Array) -> Array:
    """For each of the matrices (m, n, n), whether it acts on the projected space too."""
    images = projection @ linear_parts
    errors = images @ np.linalg.pinv(projection) @ projection - images
    return np.asarray(np.abs(errors).max(axis=(1, 2)) <= _ZERO * np.abs(images).max(axis=(1, 2)))
