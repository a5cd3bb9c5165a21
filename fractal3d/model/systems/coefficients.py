"""Reading the numbers of an IFS: its maps, exact where they can be, and its weights."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError
from .. import affine
from ..exact import Exact, from_fractions
from ..numbers import SNAPPED_DENOMINATOR, Array, coefficient, fraction, numeric, snapped
from .notations import expand

LARGEST_COEFFICIENT = 1e15
LEAST_CHANCE = 1e-12  # added to every share, so that shares never add up to 0

_THINNEST = 0.05  # of its length: a flatter piece, such as a fern's stem, counts as this wide


class Coefficients(NamedTuple):
    maps: Array  # (m, d, d + 1), in floats
    origins: Array  # (m,): the written map that each came from, since `repeat` makes several
    exact: Exact | None = None  # if they were typed as fractions and whole numbers
    notes: tuple[str, ...] = ()


def read_maps(written: Any, *, usual_space: int = 1) -> Coefficients:
    """Read maps in any notation. `usual_space` is that of pairs of real numbers."""
    given, origins = expand(written, usual_space=usual_space)
    maps = numeric(given, "the list of maps").astype(float)
    if maps.ndim != 3 or maps.shape[2] != maps.shape[1] + 1 or maps.shape[1] > 3:
        raise FractalError(
            f"the maps have the shape {maps.shape}. An IFS is m maps [linear | translation], "
            "of shape (m, d, d + 1) with d = 1, 2 or 3."
        )
    limits.MAPS.check(len(maps), "the IFS")
    if np.abs(maps).max() > LARGEST_COEFFICIENT:
        raise FractalError("a coefficient is beyond 1e15. Scale the set down.")

    if origins is None:
        origins = np.arange(len(maps))
    if _is_typed_exactly(given):
        fractions = np.vectorize(fraction, otypes=[object])(np.array(given, object))
        return Coefficients(maps, origins, exact=from_fractions(fractions))
    near = snapped(maps)
    if near is None:
        return Coefficients(maps, origins)
    most_changed = np.unravel_index(np.abs(near - maps).argmax(), maps.shape)
    meant = fraction(near[most_changed]).limit_denominator(SNAPPED_DENOMINATOR)
    note = f"coefficients were snapped to fractions, {maps[most_changed]} to {meant}"
    return Coefficients(near, origins, notes=(note,))


def _is_typed_exactly(given: Any) -> bool:
    if isinstance(given, np.ndarray) and given.dtype != object:
        return False
    entries = np.array(given, object).flat
    return all(isinstance(coefficient(entry), Fraction) for entry in entries)


def for_each_map(given: Array, origins: Array, name: str, shape: tuple[int, ...] = ()) -> Array:
    """Values of a `shape`, from one for each map or one for each written map and all its copies."""
    count = len(origins)
    written = int(origins[-1]) + 1
    if given.shape == (count, *shape):
        return given
    if given.shape == (written, *shape):
        return np.asarray(given[origins])
    if written == count:
        raise FractalError(f"there are {count} maps, so give {count} {name}.")
    raise FractalError(f"{written} written maps make {count}, so give {written} or {count} {name}.")


def read_chances(weights: Any, maps: Array, origins: Array) -> Array:
    """The given weights as shares or, where they make no measure, the shares by size."""
    if weights is not None:
        given = for_each_map(numeric(weights, "weights").astype(float), origins, "weights")
        if given.min() >= 0 and given.max() > 0:
            return np.asarray(given / given.sum())
    return chances_by_size(maps)


def chances_by_size(maps: Array) -> Array:
    """Shares that follow the pieces' areas or, on a line, their lengths."""
    stretches = affine.stretches(maps)
    sides = np.maximum(stretches, _THINNEST * stretches[:, :1])
    sizes = sides[:, :2].prod(axis=1) + LEAST_CHANCE
    return np.asarray(sizes / sizes.sum())
