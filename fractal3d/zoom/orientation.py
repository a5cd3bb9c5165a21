"""How the reference piece is turned against the view, in integers, so that no error builds up.

An orientation is a matrix of Python integers: a multiple of the linear part of reference_from_view,
in the basis of the graph's exact form.
"""

from __future__ import annotations

import math

import numpy as np

from ..model.exact import Exact
from ..model.numbers import Array

# A turn by an irrational angle needs ever more digits, of which the leading ones are kept.
_MOST_BITS = 512
_KEPT_BITS = 256


def unturned(form: Exact) -> Array:
    return np.eye(form.maps.shape[1] - 1, dtype=int).astype(object)


def of_child(orientation: Array, form: Exact, edge: int) -> Array:
    """The orientation once the piece at `edge` has become the reference piece."""
    turned: Array = form.inverses[edge, :-1, :-1].astype(object) @ orientation
    entries = turned.ravel().tolist()
    bits = max(map(int.bit_length, entries))
    if bits > _MOST_BITS:
        return turned >> (bits - _KEPT_BITS)
    return turned // math.gcd(*entries)


def view_from_reference(orientation: Array, form: Exact) -> Array:
    """(d, d): the linear map in floats, scaled so that it keeps volumes."""
    scaled = (orientation / max(map(abs, orientation.flat))).astype(float)
    reference_from_view = form.projection @ scaled @ form.section[:-1, :-1]
    scale = abs(np.linalg.det(reference_from_view)) ** (1 / len(reference_from_view))
    return np.asarray(np.linalg.inv(reference_from_view) * scale)
