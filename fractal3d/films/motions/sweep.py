"""A sweep: the slides are the slices of a lattice, across one axis or along the diagonal."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...errors import EmptySliceError, FractalError
from ...model.constructors.lattice import Lattice
from ...zoom.view import View

_MOST_STOPS = 30  # across the lattice's box, unless one generator has more cells


def slices(lattice: Lattice, axis: str, order: int) -> list[View]:
    """An empty slice is a view with no roots."""
    views = [_slice(lattice, f"{axis}={position}", order) for position in _positions(lattice, axis)]
    some = next((view for view in views if view is not None), None)
    if some is None:
        raise FractalError(f"every slice of {lattice.name} along {axis} is empty.")
    nothing = some.where(np.zeros(1, bool))
    return [view or nothing for view in views]


def _positions(lattice: Lattice, axis: str) -> list[Fraction]:
    """On the walls of the cells of some order, where a slice has few states."""
    side = lattice._generators[0].sides[-1]
    stops = max(side ** int(math.log(_MOST_STOPS, side)), side) if side > 1 else 1
    steps = range(stops)
    if axis == "diagonal":  # without the ends, where only a corner is cut off
        steps = range(stops // 2, lattice.space * stops - stops // 2)
    return [Fraction(step, stops) for step in steps]


def _slice(lattice: Lattice, where: str, order: int) -> View | None:
    try:
        return View.whole(lattice.slice(where)._graph, order)
    except EmptySliceError:
        return None
