"""Reading the numbers of an IFS: its maps, exact where they can be, and its weights."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError
from .. import affine
from ..exact import Exact, from_fractions
from ..numbers import SNAPPED_DENOMINATOR, Array, fraction, numeric, snapped

LARGEST_COEFFICIENT = 1e15
LEAST_CHANCE = 1e-12  # added to every share, so that shares never add up to 0

_THINNEST = 0.05  # of its length: a flatter piece, such as a fern's stem, counts as this wide


class Coefficients(NamedTuple):
    maps: Array  # (m, d, d + 1), in floats
    exact: Exact | None = None  # if they were typed as fractions and whole numbers
    notes: tuple[str, ...] = ()


def read_maps(given: Any) -> Coefficients:
    maps = numeric(given, "the list of maps").astype(float)
    if maps.ndim != 3 or maps.shape[2] != maps.shape[1] + 1 or maps.shape[1] > 3:
        raise FractalError(
            f"the maps have the shape {maps.shape}. An IFS is m maps [linear | translation], "
            "of shape (m, d, d + 1) with d = 1, 2 or 3."
        )
    limits.MAPS.check(len(maps), "the IFS")
    if np.abs(maps).max() > LARGEST_COEFFICIENT:
        raise FractalError("a coefficient is beyond 1e15. Scale the set down.")

    if _is_typed_exactly(given):
        fractions = np.vectorize(fraction, otypes=[object])(np.array(given, object))
        return Coefficients(maps, exact=from_fractions(fractions))
    near = snapped(maps)
    if near is None:
        return Coefficients(maps)
    most_changed = np.unravel_index(np.abs(near - maps).argmax(), maps.shape)
    meant = fraction(near[most_changed]).limit_denominator(SNAPPED_DENOMINATOR)
    note = f"coefficients were snapped to fractions, {maps[most_changed]} to {meant}"
    return Coefficients(near, notes=(note,))


def _is_typed_exactly(given: Any) -> bool:
    if isinstance(given, np.ndarray) and given.dtype != object:
        return False
    entries = np.array(given, object).flat
    return not any(isinstance(entry, float) or "." in str(entry) for entry in entries)


def read_chances(weights: Any, maps: Array) -> Array:
    """The given weights as shares or, where they make no measure, the shares by size."""
    if weights is not None:
        given = numeric(weights, "weights").astype(float)
        if given.shape != (len(maps),):
            raise FractalError(f"there are {len(maps)} maps, so give {len(maps)} weights.")
        if given.min() >= 0 and given.max() > 0:
            return np.asarray(given / given.sum())
    return chances_by_size(maps)


def chances_by_size(maps: Array) -> Array:
    """Shares that follow the pieces' areas or, on a line, their lengths."""
    stretches = affine.stretches(maps)
    sides = np.maximum(stretches, _THINNEST * stretches[:, :1])
    sizes = sides[:, :2].prod(axis=1) + LEAST_CHANCE
    return np.asarray(sizes / sizes.sum())
