"""Sorting rows into kinds, and nodes into connected components."""

from __future__ import annotations

import numpy as np

from .numbers import Array


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The index of the first of each distinct row, and for every row the number of its kind."""
    rows = np.ascontiguousarray(rows).reshape(len(rows), -1)
    if rows.dtype == object:
        kinds: dict[tuple[int, ...], int] = {}
        kind = np.array([kinds.setdefault(tuple(row), len(kinds)) for row in rows.tolist()])
        return np.unique(kind, return_index=True)[1], kind
    if rows.dtype.kind == "f":
        rows = rows + 0.0  # -0.0 and 0.0 differ as bytes
    as_bytes = rows.view(np.dtype((np.void, rows.shape[1] * rows.itemsize))).ravel()
    _, first, kind = np.unique(as_bytes, return_index=True, return_inverse=True)
    return first, kind


def components(count: int, pairs: Array) -> Array:
    """Label connected components by hooking and pointer jumping, after Shiloach and Vishkin.

    `pairs` (edges, 2) joins nodes below `count`. Components are numbered from 0 in the order of
    their lowest nodes. scipy.sparse.csgraph gives the same labels; this is written out because
    meshing a lattice counts its parts, and must load nothing but numpy.
    """
    roots = np.arange(count)
    one, other = pairs.T
    while len(one):
        np.minimum.at(roots, np.maximum(one, other), np.minimum(one, other))
        jumped = roots[roots]
        while not np.array_equal(jumped, roots):
            roots = jumped
            jumped = roots[roots]
        one = roots[one]
        other = roots[other]
        still_apart = one != other
        one = one[still_apart]
        other = other[still_apart]
    is_root = roots == np.arange(count)
    labels: Array = (np.cumsum(is_root) - 1)[roots]
    return labels
