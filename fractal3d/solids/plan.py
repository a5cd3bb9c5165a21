"""A mesh's options, resolved: `jobs/solids/` makes these. Lengths are in millimeters."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..appearance.material import Finish
from ..coloring.scheme import Ramps
from ..limits import Limit
from ..values import Plane, Pose, Vector

USUAL_BASE = 0.04
"""The depth under the lowest point of a height field, as a share of the size. Pictures show it."""


@dataclass(frozen=True)
class Printer:
    wall: float  # the thinnest that it prints
    hole: float  # the smallest that stays open
    bed: Vector  # the sides of its build volume
    density: float  # of its material, in g/cm3
    trapped: str | None = None  # the raw material that stays in a sealed cavity
    has_powder_bed: bool = False  # which carries everything, so that nothing need stand


class Sizing(NamedTuple):
    """How large a solid is, and how thick where its pieces only touch."""

    size: float  # the longest side
    joined: bool  # whether such pieces get necks
    neck: float  # the user's, or else the printer's wall; 0 leaves it to the mesher
    neck_is_stated: bool
    printer: Printer | None

    @property
    def least_wall(self) -> float:
        return 0 if self.printer is None else self.printer.wall


class Budget(NamedTuple):
    """How many triangles a solid may have."""

    triangles: int  # the most, where the mesher chooses the order or the grid
    limit: Limit | None  # the user's own, in place of the mesher's


class VoxelPlan(NamedTuple):
    across: int | None  # cells along the longest side; None takes what the budget allows
    smoothing: int  # rounds
    blocks: bool  # even a cloud keeps the faces of its cells

    @property
    def is_requested(self) -> bool:
        """Whether even a set that has exact faces goes through a voxel grid."""
        return self.across is not None or self.smoothing > 0 or self.blocks


class Form(StrEnum):
    """How a flat set gets its third dimension."""

    PLATE = "plate"
    RELIEF = "relief"  # on a base
    STACK = "stack"  # each order on the one before


class PlatePlan(NamedTuple):
    form: Form
    thickness: float  # of the plate, or of one layer
    line_width: float  # of a curve or a speck


class PaintPlan(NamedTuple):
    request: str | None  # as a picture's `color`; None for what a picture would take
    ramps: Ramps
    is_stated: bool  # or else only a photo is painted
    filaments: int | None = None  # the most colors
    finishes: tuple[Finish, ...] = ()  # the materials: the first is everywhere, and others cover it


class SolidPlan(NamedTuple):
    """All that a mesher may need. The geometry decides which mesher it is."""

    order: int | None  # None takes the highest that fits the budget and the printer
    sizing: Sizing
    budget: Budget
    voxels: VoxelPlan
    plate: PlatePlan
    base: float  # measured as USUAL_BASE is
    paint: PaintPlan


class Hold(StrEnum):
    """How loose parts become one piece."""

    STRUTS = "struts"
    PLATE = "plate"  # under them, with struts to those that do not touch it
    NEGATIVE = "negative"  # as the hollows in a block


class Holding(NamedTuple):
    way: Hold
    strut: float | None  # its thickness; None suits it to the solid's walls
    plate: float  # its thickness


class Cavities(StrEnum):
    KEEP = "keep"
    FILL = "fill"
    DRAIN = "drain"


class Stand(NamedTuple):
    height: float | None  # how far up it holds the solid; None suits it to the solid
    clearance: float | None  # with one, it is a part of its own


class Base(NamedTuple):
    is_round: bool
    thickness: float
    margin: float  # around the solid
    rim: float  # its height above the base


class Loop(NamedTuple):
    hole: float  # its diameter
    wire: float  # its thickness
    plate: float | None = None  # if it must lie flat and be just so thick, as in a sheet


class Pegs(NamedTuple):
    diameter: float | None  # None suits it to each cut
    clearance: float  # all around, in the sockets
    most: int  # for each cut
    wall: float  # around a socket


class Fittings(NamedTuple):
    stand: Stand | None = None
    base: Base | None = None
    loop: Loop | None = None
    pegs: Pegs | None = None
    pillar: float | None = None  # the thickness of those under islands

    @property
    def has_foot(self) -> bool:
        return self.stand is not None or self.base is not None


class FinishPlan(NamedTuple):
    """The steps after the mesher."""

    merge_faces: bool
    holding: Holding | None
    orient: Pose | None
    split: Plane | None
    fittings: Fittings
    bed: Vector | None  # a larger solid is cut to fit
    cavities: Cavities
    channel: float  # the diameter of those that drain cavities
    vase_line: float | None  # the width of the line in vase mode
    thicker_flags: tuple[str, ...]  # in place of each stated length that is under the least wall


class MeshPlan(NamedTuple):
    solid: SolidPlan
    finish: FinishPlan
