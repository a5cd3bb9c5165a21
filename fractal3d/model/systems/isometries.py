"""Folding the isometries of an IFS into its contractions.

An isometry makes no smaller piece. If the isometries generate a finite group, the smallest closed
invariant set is the attractor of that group applied to each contraction.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError
from .. import affine
from ..grouping import distinct_rows
from ..numbers import Array
from .coefficients import LEAST_CHANCE

_LARGEST_GROUP = 360
_PRINTED = 2e-3  # how far a rotation typed with three digits is from an isometry
_SAME_ELEMENT = 4 * _PRINTED  # products of such rotations drift further
_SLOW_CONTRACTION = 1 - 1e-4  # a near isometry that makes no group contracts, if it keeps less


class Folded(NamedTuple):
    maps: Array
    chances: Array
    group: Array  # (elements, d, d + 1), with the identity first


def multiply_out(outer: Array, inner: Array) -> Array:
    """Every outer map after every inner one, with the inner index running fastest."""
    limits.MAPS.check(len(outer) * len(inner), "the IFS")
    return affine.chain(outer[:, None], inner[None]).reshape(-1, *inner.shape[1:])


def fold_isometries(maps: Array, chances: Array) -> Folded | None:
    """The group of the isometries applied to each contraction, or None if there is no isometry."""
    rigid = np.abs(affine.stretches(maps) - 1).max(axis=1) < _PRINTED
    if not rigid.any():
        return None
    numbers = ", ".join(str(index + 1) for index in np.flatnonzero(rigid)[:12])
    if rigid.all():
        raise FractalError(f"map {numbers}: isometries alone have no attractor; add a contraction.")

    longest_translation = max(np.abs(maps[:, :, -1]).max(), 1e-300)
    column_units = np.append(np.ones(maps.shape[1]), longest_translation)
    group = _finite_group(maps[rigid], column_units)
    is_symmetry = group is not None and len(group) > 1
    if not is_symmetry and affine.stretches(maps[rigid]).max() < _SLOW_CONTRACTION:
        return None
    if group is None:
        raise FractalError(
            f"map {numbers} does not contract: it keeps lengths, and repeating it never comes "
            "back to the start, so it is no symmetry either. Scale it down or remove it."
        )
    for index in np.flatnonzero(~rigid):
        if np.abs(np.linalg.eigvals(maps[index, :, :-1])).max() >= 1:
            raise FractalError(f"map {index + 1} does not contract. Scale it down or remove it.")

    products = multiply_out(group, maps[~rigid])
    product_chances = np.tile(chances[~rigid] + LEAST_CHANCE, len(group))
    first, kind = distinct_rows(np.round(products / column_units, 9))
    shares = np.bincount(kind, product_chances)[np.argsort(first)]
    return Folded(products[np.sort(first)], shares / shares.sum(), group)


def _finite_group(isometries: Array, column_units: Array) -> Array | None:
    """All products of the isometries, by breadth-first search, or None if they do not end."""
    group = [affine.identity(isometries.shape[1])]
    for element in group:  # which grows meanwhile
        for candidate in affine.chain(isometries, element):
            distances = (np.abs(np.array(group) - candidate) / column_units).max(axis=(1, 2))
            if distances.min() > _SAME_ELEMENT:
                group.append(candidate)
        if len(group) > _LARGEST_GROUP:
            return None
    return np.array(group)
