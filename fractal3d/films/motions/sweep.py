"""A sweep: the slides are the slices of a lattice, across one axis or along the diagonal."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...errors import EmptySliceError, FractalError
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal
from ...zoom.view import View

_MOST_STOPS = 30  # across the lattice's box, unless one generator has more cells


def slices(lattice: Lattice, axis: str, order: int) -> list[View]:
    found = [slice_or_none(lattice, f"{axis}={position}") for position in _positions(lattice, axis)]
    if all(fractal is None for fractal in found):
        raise FractalError(f"every slice of {lattice.name} along {axis} is empty.")
    return views_of(found, order)


def views_of(found: list[Fractal | None], order: int | None) -> list[View]:
    """An empty slice is a view with no roots. Not all may be empty."""
    views = [None if one is None else View.whole(one._graph, order) for one in found]
    nothing = next(view for view in views if view is not None).where(np.zeros(1, bool))
    return [view or nothing for view in views]


def _positions(lattice: Lattice, axis: str) -> list[Fraction]:
    """On the walls of the cells of some order, where a slice has few states."""
    sides = lattice._generators[0].sides
    side = dict(zip("xyzw", sides)).get(axis.strip().lower(), sides[-1])
    stops = max(side ** int(math.log(_MOST_STOPS, side)), side) if side > 1 else 1
    steps = range(stops)
    if axis == "diagonal":  # without the ends, where only a corner is cut off
        steps = range(stops // 2, lattice.space * stops - stops // 2)
    return [Fraction(step, stops) for step in steps]


def slice_or_none(lattice: Lattice, where: str) -> Fractal | None:
    try:
        return lattice.slice(where, side=lattice._side or "upper")
    except EmptySliceError:
        return None
