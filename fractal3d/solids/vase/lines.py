"""The one line that a vase is drawn with, and the sizes that follow from it."""

from __future__ import annotations

from dataclasses import replace

from ... import limits
from ...errors import FractalError
from ..plan import Sizing

# A wall of 0.8 mm is two passes of a 0.4 mm nozzle, whose lines are 0.45 mm wide and 0.2 mm high.
_LINE_PER_WALL = 0.45 / 0.8
LAYER_PER_LINE = 0.2 / 0.45

_LINES_PER_NECK = 2.25  # the way there, the way back, and some room between them


def line_width(printer_wall: float) -> float:
    return _LINE_PER_WALL * printer_wall


def usual_neck(line: float) -> float:
    return _LINES_PER_NECK * line


def vase_sizing(sizing: Sizing, line: float) -> Sizing:
    """With walls and necks that are wide enough for the line to pass twice."""
    assert sizing.printer is not None
    layers = sizing.size / (LAYER_PER_LINE * line)  # their sections are inspected
    limits.VASE_LAYERS.check(layers, "the vase", "Choose a smaller --size or a thicker --wall.")
    least = usual_neck(line)
    if sizing.neck_is_stated and sizing.neck <= 2 * line:
        raise FractalError(
            f"a neck of {sizing.neck:g} mm is too thin for --vase, whose line of {line:.3g} mm "
            "passes it twice. Drop --neck, or give a thinner --wall."
        )
    neck = sizing.neck if sizing.neck_is_stated else least
    return sizing._replace(neck=neck, printer=replace(sizing.printer, wall=min(neck, least)))
