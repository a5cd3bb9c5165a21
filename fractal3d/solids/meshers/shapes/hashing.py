"""Sorting many rows into kinds by 64-bit hashes, which is far quicker than comparing them."""

from __future__ import annotations

import numpy as np

from ....model.numbers import Array

_STEPS = 2**24  # in a unit: rows that agree so far are alike
_PHASE = 0.3819  # keeps simple fractions away from the edges of steps

# Those of SplitMix64
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = ((30, np.uint64(0xBF58476D1CE4E5B9)), (27, np.uint64(0x94D049BB133111EB)))
_LAST_SHIFT = 31


def hashes(*tables: Array) -> Array:
    """(n,): one for each row of the tables (n, ...). Floats are rounded, and should be near 1.

    The sum of some hashes is a hash of their set.
    """
    total = np.zeros(len(tables[0]), np.uint64)
    for table in tables:
        rows = table.reshape(len(table), int(np.prod(table.shape[1:])))
        if rows.dtype.kind == "f":
            rows = in_steps(rows, _STEPS)
        factors = _mixed(np.arange(rows.shape[1], dtype=np.uint64)) | np.uint64(1)
        total = _mixed(total + rows.astype(np.uint64) @ factors)
    return total


def in_steps(values: Array, steps_per_unit: float) -> Array:
    """Rounded to integers, so that values which differ by rounding seldom fall apart."""
    return np.asarray(np.floor(values * steps_per_unit + _PHASE).astype(np.int64))


def _mixed(values: Array) -> Array:
    values = values + _INCREMENT
    for shift, factor in _ROUNDS:
        values = (values ^ (values >> np.uint64(shift))) * factor
    return np.asarray(values ^ (values >> np.uint64(_LAST_SHIFT)))


def kinds_of(*tables: Array) -> tuple[Array, Array]:
    """The first row of each kind, and for every row the number of its kind."""
    _, firsts, kinds = np.unique(hashes(*tables), return_index=True, return_inverse=True)
    return firsts, kinds


def scale_and_form(matrices: Array) -> tuple[Array, Array]:
    """Matrices (n, a, b) of any size as numbers near 1: the logarithms of norms, and the rest."""
    norms = np.sqrt(np.einsum("nab,nab->n", matrices, matrices)) + 1e-300
    return np.log(norms), matrices / norms[:, None, None]


def members(kinds: Array, count: int) -> list[Array]:
    """For each of so many kinds, the numbers of its rows."""
    ends = np.cumsum(np.bincount(kinds, minlength=count))
    return np.split(np.argsort(kinds, kind="stable"), ends[:-1]) if count else []
