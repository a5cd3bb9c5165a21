"""Finding the exact form of maps that were given in floating point."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ..numbers import Array, simple_fraction
from .matrices import Exact, from_fractions
from .pisot import pisot_form

_AXIS_SQUARES = (1, 3, 2, 7, 5, 6, 11, 15)  # an axis is stretched by a root; 3 is for hexagons
_LARGEST_DENOMINATOR = 10_000


def recognize(maps: Array) -> Exact | None:
    """Invertible maps in integers, if they are rational in some basis or are of Pisot type."""
    for basis in _bases(maps):
        found = _in_basis(maps, basis)
        if found is not None:
            return found
    return pisot_form(maps)


def _bases(maps: Array) -> Iterator[Array]:
    """The bases to try: the usual one, then stretched axes, then one made of translations."""
    space = maps.shape[1]
    for squares in itertools.product(_AXIS_SQUARES, repeat=space - 1):
        yield np.diag(np.sqrt([1, *squares]))

    translations = maps[:, :, -1]
    images_of_first = translations[0] @ maps[:, :, :-1].mT
    independent: list[Array] = []
    for vector in np.concatenate([translations, images_of_first]):
        if np.linalg.matrix_rank([*independent, vector], tol=1e-6) > len(independent):
            independent.append(vector)
        if len(independent) == space:
            yield np.transpose(independent)
            return


def _in_basis(maps: Array, basis: Array) -> Exact | None:
    """The maps in integers, if they are rational in the basis whose vectors are the columns."""
    local = np.linalg.inv(basis) @ maps
    local[:, :, :-1] = local[:, :, :-1] @ basis
    distinct, kind = np.unique(local, return_inverse=True)
    fractions = []
    for value in distinct.tolist():
        near = simple_fraction(value, _LARGEST_DENOMINATOR)
        if near is None:
            return None
        fractions.append(near)
    return from_fractions(np.array(fractions, object)[kind].reshape(local.shape), basis)
