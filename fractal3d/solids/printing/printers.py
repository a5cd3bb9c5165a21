"""The kinds of printer."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...model.numbers import Array
from ...values import Vector
from ..plan import Printer

PRINTERS = {
    "fdm": Printer(wall=0.8, hole=0.8, bed=(220, 220, 250), density=1.24),
    "resin": Printer(wall=0.4, hole=0.5, bed=(200, 125, 200), density=1.15, trapped="resin"),
    "sls": Printer(
        wall=0.8, hole=1.5, bed=(165, 165, 300), density=1.01, trapped="powder", has_powder_bed=True
    ),
}
"""Typical of each process's design guides; a user's own printer may differ."""

USUAL_PRINTER = PRINTERS["fdm"]

ROUNDING = 1e-6  # a solid of just the bed's size fits


def fits(bed: Vector, sides: Iterable[float]) -> bool:
    return room_on(bed, sides) >= 1 - ROUNDING


def room_on(bed: Vector, sides: Iterable[float]) -> float:
    """How many times larger a box could be and still fit, perhaps after a quarter turn."""
    return float((_narrow_side_first(bed) / _narrow_side_first(sides)).min())


def box_text(sides: Iterable[float]) -> str:
    return "x".join(f"{side:.4g}" for side in sides)


def _narrow_side_first(sides: Iterable[float]) -> Array:
    width, depth, height = sides
    return np.array([min(width, depth), max(width, depth), height])
