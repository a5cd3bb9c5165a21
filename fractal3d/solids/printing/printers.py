"""The kinds of printer, and whether a solid suits one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import FractalError, warn
from ...model.numbers import Array
from ..plan import Printer
from ..solid import Solid

PRINTERS = {
    "fdm": Printer(wall=0.8, hole=0.8, bed=(220, 220, 250), density=1.24),
    "resin": Printer(wall=0.4, hole=0.5, bed=(200, 125, 200), density=1.15, trapped="resin"),
    "sls": Printer(wall=0.8, hole=1.5, bed=(165, 165, 300), density=1.01, trapped="powder"),
}
"""Typical of each process's design guides; a user's own printer may differ."""

USUAL_PRINTER = PRINTERS["fdm"]

_ROUNDING = 1e-6  # a solid of just the bed's size fits


def check_bed(printer: Printer, sides: Sequence[float], size: float) -> None:
    """Refuse a box that does not fit, even after a quarter turn. `size` is what the user asked."""
    room = float((_narrow_side_first(printer.bed) / _narrow_side_first(sides)).min())
    if room < 1 - _ROUNDING:
        raise FractalError(
            f"the bed, {_box_text(printer.bed)} mm, is too small for a solid of "
            f"{_box_text(sides)} mm. Use --size {int(size * room)} or less, --split it, or give "
            "your own --bed."
        )


def check_cavities(printer: Printer, solids: list[Solid]) -> None:
    if printer.trapped is None:
        return
    count = sum(solid.cavities() for solid in solids)
    if count:
        warn(f"{count:,} sealed cavities would trap {printer.trapped}.")


def _narrow_side_first(sides: Sequence[float]) -> Array:
    width, depth, height = sides
    return np.array([min(width, depth), max(width, depth), height])


def _box_text(sides: Sequence[float]) -> str:
    return "x".join(f"{side:.4g}" for side in sides)
