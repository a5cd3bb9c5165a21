"""How the reference piece is turned against the view, in integers, so that no error builds up.

An orientation is a matrix of Python integers: a multiple of the linear part of reference_from_view,
in the basis of the graph's exact form. If the coordinates that its projection drops outgrow the
others, it goes on in floats without them.
"""

from __future__ import annotations

import math

import numpy as np

from ..model.exact import Exact
from ..model.numbers import Array

# A turn by an irrational angle needs ever more digits, of which the leading ones are kept.
_MOST_BITS = 512
_KEPT_BITS = 256

_LEAST_PROJECTED = 1e-3  # of the largest entry; projecting less loses too many digits


def unturned(form: Exact) -> Array:
    return np.eye(form.maps.shape[1] - 1, dtype=int).astype(object)


def of_child(orientation: Array, form: Exact, edge: int) -> Array:
    """The orientation once the piece at `edge` has become the reference piece."""
    turned: Array = form.inverses[edge, :-1, :-1].astype(object) @ orientation
    space, size = form.projection.shape
    if space < size:
        projected = form.section[:-1, :-1] @ form.projection @ _scaled(turned)
        if isinstance(turned[0, 0], float) or np.abs(projected).max() < _LEAST_PROJECTED:
            return np.asarray(projected)
    entries = turned.ravel().tolist()
    bits = max(map(int.bit_length, entries))
    if bits > _MOST_BITS:
        return turned >> (bits - _KEPT_BITS)
    return turned // math.gcd(*entries)


def _scaled(orientation: Array) -> Array:
    return np.asarray(orientation / max(map(abs, orientation.flat)), float)


def view_from_reference(orientation: Array, form: Exact) -> Array:
    """(d, d): the linear map in floats, scaled so that it keeps volumes."""
    reference_from_view = form.projection @ _scaled(orientation) @ form.section[:-1, :-1]
    scale = abs(np.linalg.det(reference_from_view)) ** (1 / len(reference_from_view))
    return np.asarray(np.linalg.inv(reference_from_view) * scale)
