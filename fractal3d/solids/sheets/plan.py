"""A cut file's options, resolved: `jobs/solids/cuts.py` makes these. Lengths are in millimeters."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from ..plan import Hold


class Layering(Enum):
    """How a solid becomes sheets."""

    LAYERS = auto()  # of a flat set: one for a plate, a few for a relief or a stack
    PROFILE = auto()  # of a function: one sheet, which stands upright in the solid
    STACK = auto()  # of a set in space or a terrain: numbered, with alignment holes


class CutPlan(NamedTuple):
    layering: Layering
    thickness: float  # of a sheet
    kerf: float  # the width of what the cut takes away
    holding: Hold | None
    bridge: float  # the width of a bridge or a tab
    border: float  # of a stencil, around the set
