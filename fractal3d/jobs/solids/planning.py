"""A mesh's options, resolved into its plan."""

from __future__ import annotations

from dataclasses import replace

from ... import limits
from ...errors import FractalError, warn
from ...options import MeshOptions
from ...solids.plan import (
    USUAL_BASE,
    Budget,
    Form,
    MeshPlan,
    PlatePlan,
    Printer,
    Sizing,
    SolidPlan,
    VoxelPlan,
)
from ...solids.printing.printers import PRINTERS, USUAL_PRINTER
from ...solids.vase.lines import line_width, vase_sizing
from ..looks import plan_paint
from .finishing import plan_finish

# Usual thicknesses, as shares of the size
_PLATE_THICKNESS = 0.03
_LINE_WIDTH = 0.005
_VASE_HEIGHT = 0.75  # of a plate in vase mode

_LEAST_LIKELY_SIZE = 1  # in mm; a smaller one was probably meant in meters


def plan_mesh(options: MeshOptions) -> MeshPlan:
    """Choose all that the options leave open and that does not depend on the geometry."""
    size = options.size
    if size < _LEAST_LIKELY_SIZE:
        warn(f"the size is {size:g} mm. If you meant meters, write --size {size:g}m.")
    sizing = _sizing(options)
    vase_line = _vase_line(options)
    if vase_line is not None:
        sizing = vase_sizing(sizing, vase_line)
    plate = PlatePlan(
        form=Form(options.form),
        thickness=options.thickness or _usual_thickness(options, sizing),
        line_width=sizing.neck or _LINE_WIDTH * size,
    )
    solid = SolidPlan(
        order=options.order,
        sizing=sizing,
        budget=_budget(options.max_triangles),
        voxels=VoxelPlan(across=options.voxels, smoothing=options.smooth, blocks=options.blocks),
        plate=plate,
        base=USUAL_BASE if options.thickness is None else options.thickness / size,
        paint=plan_paint(options),
    )
    return MeshPlan(solid, plan_finish(options, sizing, vase_line))


def _usual_thickness(options: MeshOptions, sizing: Sizing) -> float:
    if options.vase and options.form == "plate":
        return _VASE_HEIGHT * sizing.size
    return max(_PLATE_THICKNESS * sizing.size, min(sizing.least_wall, sizing.size))


def _sizing(options: MeshOptions) -> Sizing:
    printer = _printer(options)
    least_wall = 0 if printer is None else printer.wall
    return Sizing(
        size=options.size,
        joined=options.contacts == "join",
        neck=options.neck or least_wall,
        neck_is_stated=options.neck is not None,
        printer=printer,
    )


def _printer(options: MeshOptions) -> Printer | None:
    """The named printer with the user's changes. A change alone implies the usual printer."""
    given = {name: getattr(options, name) for name in ("wall", "hole", "bed", "density")}
    changes = {name: value for name, value in given.items() if value is not None}
    if options.printer is not None:
        return replace(PRINTERS[options.printer], **changes)
    return replace(USUAL_PRINTER, **changes) if changes or options.vase else None


def _vase_line(options: MeshOptions) -> float | None:
    """The width of the line in vase mode."""
    if not options.vase:
        return None
    if options.printer not in (None, "fdm"):
        raise FractalError(f"--vase is for a filament printer. Drop --printer {options.printer}.")
    if options.contacts == "keep":
        raise FractalError("--vase needs necks where pieces touch. Drop --contacts keep.")
    return line_width(options.wall or USUAL_PRINTER.wall)


def _budget(max_triangles: int | None) -> Budget:
    if max_triangles is None:
        return Budget(limits.DEFAULT_TRIANGLES, limit=None)
    return Budget(max_triangles, limits.Limit(max_triangles, "triangles"))
