"""The mesh job for a cut file: the solid is planned for a cutter, and then sliced into sheets."""

from __future__ import annotations

import math
from dataclasses import replace

from ... import limits
from ...errors import FractalError
from ...geometry.heights import Profile
from ...geometry.interface import Geometry
from ...options import MeshOptions
from ...solids.plan import FinishPlan, Hold, MeshPlan, SolidPlan
from ...solids.printing.finishing import finished
from ...solids.printing.printers import USUAL_PRINTER
from ...solids.sheets.cut_file import CutFile
from ...solids.sheets.cutting import make_cut_file
from ...solids.sheets.plan import CutPlan, Layering
from ...solids.sheets.slicing import check_sheets

# In mm, as suits plywood and acrylic
_USUAL_SHEET = 3.0
_USUAL_DETAIL = 1.0  # the thinnest wall and the smallest hole
_USUAL_BRIDGE = 1.5

# Shares of the size
_STENCIL_BORDER = 0.06
_WIDEST_KERF = 0.1
_LOWEST_LIKELY_SOLID = 0.1  # its height, for refusing a count of sheets before it is meshed

_MEANINGLESS = {
    "printer": "--wall and --hole say how fine the cutter works",
    "bed": "the report gives the size of the layout",
    "vase": "that is a way to print",
    "density": "the report gives the volume",
    "color": "its colors tell cuts from engravings",
    "colors": "its colors tell cuts from engravings",
    "material": "it holds only outlines",
}


def check_cut_options(options: MeshOptions) -> None:
    for name, reason in _MEANINGLESS.items():
        if getattr(options, name):
            raise FractalError(f"a cut file takes no --{name}: {reason}. Drop --{name}.")
    for fitting in options.add:
        if fitting.kind in ("pegs", "pillars"):
            raise FractalError(f"a cut file takes no {fitting.kind}. Drop them from --add.")
        if options.loose == "plate" and fitting.kind == "loop":
            raise FractalError("a backing sheet would close the loop. Use --add 'base; loop'.")
        if options.loose == "negative":
            raise FractalError(f"a stencil takes no {fitting.kind}. Drop --add or --loose.")
    if options.kerf > _WIDEST_KERF * options.size:
        raise FractalError(
            f"a kerf of {options.kerf:g} mm is too wide for a size of {options.size:g} mm. "
            "--kerf is the width of the cut, about 0.15 mm for a laser."
        )


def cut_file(geometry: Geometry, name: str, options: MeshOptions, plan: MeshPlan) -> CutFile:
    """`plan` is the one that the options give for a printed solid."""
    check_cut_options(options)
    cut = _cut_plan(geometry, options, plan)
    if cut.layering is not Layering.STACK and (options.split or options.orient != "keep"):
        raise FractalError(
            f"{name} is flat, so its cut file takes no --split or --orient. Drop the flag."
        )
    if cut.layering is not Layering.STACK and plan.finish.fittings.stand is not None:
        raise FractalError(f"{name} is flat, so its cut file takes no stand. Try --add base.")
    if plan.finish.fittings.loop is not None and cut.layering is not Layering.LAYERS:
        raise FractalError(
            f"{name} is not a flat set, so its cut file takes no loop. Drop the loop from --add, "
            "or write an .stl file to print it."
        )
    if cut.thickness > options.size:
        raise FractalError(
            f"a sheet of {cut.thickness:g} mm is thicker than the size, {options.size:g} mm. "
            "Choose a smaller --thickness or a larger --size."
        )
    solid_plan = _for_the_cutter(plan.solid, options, cut)
    with limits.lifted(options.no_limits):
        is_surely_too_high = not limits.SHEETS.allows(
            _LOWEST_LIKELY_SOLID * options.size / cut.thickness
        )
        if cut.layering is Layering.STACK and is_surely_too_high:
            check_sheets(options.size, cut.thickness)
        finish = _finish_in_sheets(plan.finish, cut)
        solids = finished(geometry.solid(solid_plan), finish, solid_plan.sizing.size).solids
        return make_cut_file(solids, name, cut)


def _finish_in_sheets(finish: FinishPlan, cut: CutPlan) -> FinishPlan:
    """A base and its rim are whole sheets. Loose parts are held later, in their sheets' planes."""
    base = finish.fittings.base
    if base is not None:
        rim = cut.thickness * math.ceil(base.rim / cut.thickness)
        base = base._replace(thickness=cut.thickness, rim=rim)
    loop = finish.fittings.loop
    if loop is not None and cut.layering is Layering.LAYERS:
        loop = loop._replace(plate=cut.thickness)
    return finish._replace(
        holding=None, bed=None, fittings=finish.fittings._replace(base=base, loop=loop)
    )


def _cut_plan(geometry: Geometry, options: MeshOptions, plan: MeshPlan) -> CutPlan:
    if geometry.space == 3:
        layering = Layering.STACK
        thickness = options.thickness or _USUAL_SHEET
    else:
        layering = Layering.PROFILE if isinstance(geometry, Profile) else Layering.LAYERS
        thickness = plan.solid.plate.thickness
    holding = None if plan.finish.holding is None else plan.finish.holding.way
    return CutPlan(
        layering=layering,
        thickness=thickness,
        kerf=options.kerf,
        holding=holding,
        bridge=options.neck or max(options.wall or 0, _USUAL_BRIDGE, 2 * options.kerf),
        border=_STENCIL_BORDER * options.size if holding is Hold.NEGATIVE else 0,
    )


def _for_the_cutter(plan: SolidPlan, options: MeshOptions, cut: CutPlan) -> SolidPlan:
    """The cutter takes a printer's place. A stack shows nothing finer than its sheets."""
    detail = max(_USUAL_DETAIL, 2 * cut.kerf)
    if cut.layering is Layering.STACK and options.order is None:
        detail = max(detail, cut.thickness)
    cutter = replace(USUAL_PRINTER, wall=options.wall or detail, hole=options.hole or detail)
    sizing = plan.sizing._replace(
        size=options.size - 2 * cut.border,
        neck=options.neck or cutter.wall,
        printer=cutter if options.order is None else plan.sizing.printer,
    )
    return plan._replace(sizing=sizing, plate=plan.plate._replace(line_width=sizing.neck))
