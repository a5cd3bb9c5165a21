"""The options that finish a solid, resolved: how it is held, turned, cut and fitted."""

from __future__ import annotations

from ... import values
from ...appearance.fitting import Fitting
from ...options import MeshOptions
from ...solids.plan import (
    Base,
    Cavities,
    FinishPlan,
    Fittings,
    Hold,
    Holding,
    Loop,
    Pegs,
    Sizing,
    Stand,
)
from ...solids.printing.printers import USUAL_PRINTER

_SIZE_PER_HOLDING_PLATE = 40  # the size, in thicknesses of the plate under loose parts

# Usual sizes, in mm
_BASE_THICKNESS = 2.0
_BASE_MARGIN = 3.0
_LOOP_HOLE = 3.0  # it takes a jump ring or a fine chain
_LOOP_WIRE = 1.6
_PEG_CLEARANCE = 0.15
_SOCKET_WALL = 1.0
_CHANNEL = 1.0

_PEGS_PER_CUT = 3
_WALLS_PER_PILLAR = 1.5


def plan_finish(options: MeshOptions, sizing: Sizing, vase_line: float | None) -> FinishPlan:
    printer = sizing.printer
    return FinishPlan(
        merge_faces=options.merge_faces,
        holding=_holding(options, sizing),
        orient=_pose(options),
        split=values.plane_equation(options.split) if options.split else None,
        fittings=_fittings(options.add, (printer or USUAL_PRINTER).wall),
        bed=None if printer is None or options.vase else printer.bed,
        cavities=Cavities(options.cavities),
        channel=options.hole or max(_CHANNEL, (printer or USUAL_PRINTER).hole),
        vase_line=vase_line,
        thicker_flags=_thicker_flags(options, sizing.least_wall),
    )


def _holding(options: MeshOptions, sizing: Sizing) -> Holding | None:
    if options.loose == "keep":
        return None
    usual_plate = max(options.size / _SIZE_PER_HOLDING_PLATE, sizing.least_wall)
    return Holding(Hold(options.loose), sizing.neck or None, options.thickness or usual_plate)


def _pose(options: MeshOptions) -> values.Pose | None:
    """Halves lie on their cuts, so the best pose of the whole does not matter to them."""
    if options.orient == "keep" or (options.orient == "auto" and options.split):
        return None
    return values.parsed_pose(options.orient)


def _fittings(stated: tuple[Fitting, ...], wall: float) -> Fittings:
    by_kind = {fitting.kind: fitting for fitting in stated}
    fittings = Fittings()
    if stand := by_kind.get("stand"):
        fittings = fittings._replace(stand=Stand(stand.height, stand.clearance))
    if base := by_kind.get("base"):
        fittings = fittings._replace(base=_base(base, wall))
    if loop := by_kind.get("loop"):
        wire = loop.thickness or max(_LOOP_WIRE, wall)
        fittings = fittings._replace(loop=Loop(loop.hole or _LOOP_HOLE, wire))
    if pegs := by_kind.get("pegs"):
        fittings = fittings._replace(pegs=_pegs(pegs, wall))
    if pillars := by_kind.get("pillars"):
        fittings = fittings._replace(pillar=pillars.thickness or _WALLS_PER_PILLAR * wall)
    return fittings


def _base(base: Fitting, wall: float) -> Base:
    return Base(
        is_round=base.shape != "square",
        thickness=base.thickness or max(_BASE_THICKNESS, wall),
        margin=_BASE_MARGIN if base.margin is None else base.margin,
        rim=base.rim or 0,
    )


def _pegs(pegs: Fitting, wall: float) -> Pegs:
    return Pegs(
        diameter=pegs.diameter,
        clearance=_PEG_CLEARANCE if pegs.clearance is None else pegs.clearance,
        most=pegs.count or _PEGS_PER_CUT,
        wall=max(_SOCKET_WALL, wall),
    )


def _thicker_flags(options: MeshOptions, wall: float) -> tuple[str, ...]:
    stated = {f"--neck {wall:g}": options.neck, f"--thickness {wall:g}": options.thickness}
    stated |= {f"--add '{each.kind} thickness={wall:g}'": each.thickness for each in options.add}
    return tuple(flag for flag, length in stated.items() if length is not None and length < wall)
