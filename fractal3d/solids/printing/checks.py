"""Warnings of what a printer cannot make, each with the flag that cures it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable

import numpy as np

from ... import progress
from ...errors import FractalError, FractalWarning, warn
from ...values import Pose
from ..measures.footing import LEAST_FOOTING, center_of_mass, turned_footing
from ..measures.islands import island_starts
from ..plan import FinishPlan, Hold, Printer, Sizing
from ..solid import Solid
from ..triangles import TriangleMesh
from .finishing import Finished
from .pose import rotation_for
from .printers import box_text, fits, room_on
from .report import MOST_MEASURED, Survey

_WALL_TOLERANCE = 0.03  # of the least wall: measuring errs by so much
_MOST_TURNED = 300_000  # triangles; for more, it takes too long to try other poses

# Advice beyond these would make another thing of it.
_MOST_ENLARGEMENT = 5
_THICKEST_NECK = 0.05  # of the size


def check_print(
    survey: Survey, plan: FinishPlan, sizing: Sizing, at_order: Callable[[int], Solid]
) -> None:
    """`at_order` makes a coarser solid, which stands in for one that is too large to hold."""
    printer = sizing.printer
    assert printer is not None
    solids = survey.finished.solids
    if plan.vase_line is None:
        _check_walls(survey, printer, plan, sizing)
    else:  # its waists have been held to the line already
        _check_one_piece_fits(solids, printer, sizing.size)
    if (loop := plan.fittings.loop) is not None and loop.hole < printer.hole:
        warn(f"a hole of {loop.hole:g} mm would close. Use --add 'loop hole={printer.hole:g}'.")
    if printer.trapped is not None and (count := sum(solid.cavities() for solid in solids)):
        warn(
            f"{count:,} sealed cavities would trap {printer.trapped}. --cavities fill closes them, "
            "and --cavities drain opens them."
        )
    if not printer.has_powder_bed:
        _check_pose(survey if survey.is_measurable else _coarser(survey, at_order), plan)


def _coarser(survey: Survey, at_order: Callable[[int], Solid]) -> Survey:
    solid = survey.finished.solids[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FractalWarning)
        while solid.order > 0 and solid.surface.triangles > MOST_MEASURED:
            solid = at_order(solid.order - 1)
    return Survey(Finished([solid]))


def _check_one_piece_fits(solids: list[Solid], printer: Printer, size: float) -> None:
    sides = np.max([solid.sides for solid in solids], axis=0)
    if not fits(printer.bed, sides):
        raise FractalError(
            f"the bed, {box_text(printer.bed)} mm, is too small for a vase of {box_text(sides)} "
            f"mm. Use --size {int(size * room_on(printer.bed, sides))} or less, or your own --bed."
        )


def _check_walls(survey: Survey, printer: Printer, plan: FinishPlan, sizing: Sizing) -> None:
    wall, _ = survey.narrowest
    solids = survey.finished.solids
    least_wall = (1 - _WALL_TOLERANCE) * printer.wall
    if wall is None or wall >= least_wall:
        return
    is_sliced_off = plan.split is not None and min(part.sides[2] for part in solids) <= wall
    if is_sliced_off and not plan.thicker_flags:
        warn(f"one part is only {wall:.2g} mm thick. Move the plane of --split.")
        return
    has_firm_copies = solids[0].is_firm and (solids[0].wall or 0) >= least_wall
    if has_firm_copies and plan.holding is None and not plan.thicker_flags:
        progress.remark(
            f"note: some copies graze each other by only {wall:.2g} mm. Thicker joints hold them."
        )
        return
    cure = f"Use {' and '.join(plan.thicker_flags)}."
    if not plan.thicker_flags:
        cure = _wall_cure(printer.wall / wall, solids[0].order, plan, sizing)
    warn(f"walls are as thin as {wall:.2g} mm, and the printer needs {printer.wall:g}. {cure}")


def _wall_cure(factor: float, order: int, plan: FinishPlan, sizing: Sizing) -> str:
    """For walls that should be `factor` times as thick."""
    if plan.holding is not None and plan.holding.way is Hold.NEGATIVE:
        return "They are the narrowest gaps of the set, and a slicer may leave them out."
    cures = []
    if factor <= _MOST_ENLARGEMENT:
        cures.append(f"--size {math.ceil(factor * sizing.size)} at this order")
    if order > 1:
        cures.append("a lower --order")
    neck = math.ceil(10 * factor * sizing.neck) / 10
    if factor <= _MOST_ENLARGEMENT and neck <= _THICKEST_NECK * sizing.size:
        cures.append(f"--neck {neck:g} if they are necks or lines")
    return f"Use {', or '.join(cures)}." if cures else "A slicer may leave them out."


def _check_pose(survey: Survey, plan: FinishPlan) -> None:
    count = len(survey.meshes)
    for number, (mesh, footing) in enumerate(zip(survey.meshes, survey.footings), 1):
        if footing.stands:
            continue
        subject = "the solid" if count == 1 else f"part {number}"
        problem = "its center of mass is not well over its first layer, so it would topple"
        if not footing.holds:
            problem = (
                f"its first layer has a firm area of {int(max(footing.firm_area, 0))} mm2, and "
                f"needs {LEAST_FOOTING:g}"
            )
        warn(f"{subject} cannot stand: {problem}. {_footing_cure(mesh, count, plan)}")
    if islands := sum(survey.islands):
        amount = "1 island starts" if islands == 1 else f"{islands:,} islands start"
        warn(f"{amount} in mid-air. {_island_cure(survey.meshes, plan)}")


def _footing_cure(mesh: TriangleMesh, count: int, plan: FinishPlan) -> str:
    if plan.split is not None:
        return "Use a brim in the slicer, or --split where the solid is thicker."
    if count > 1:
        return "Use a brim or supports in the slicer."
    if plan.fittings.base is not None:
        return "Use a wider base, as with --add 'base margin=10'."
    if plan.fittings.stand is None and _prints_if_turned(mesh, islands=True):
        return "Use --orient auto, or --add stand to keep this pose."
    return "Use --add stand or --add base." if plan.fittings.stand is None else "Use --add base."


def _island_cure(meshes: list[TriangleMesh], plan: FinishPlan) -> str:
    if plan.fittings.pillar is not None:
        return "Turn on the slicer's supports."
    may_turn = len(meshes) == 1 and not plan.fittings.has_foot
    if may_turn and _prints_if_turned(meshes[0], islands=False):
        return "Use --orient auto, or --add pillars to keep this pose."
    return "Use --add pillars, or turn on the slicer's supports."


def _prints_if_turned(mesh: TriangleMesh, *, islands: bool) -> bool:
    """Whether it would stand in its best pose, with any islands only if they are allowed."""
    if len(mesh.faces) > _MOST_TURNED:
        return False
    rotation = rotation_for(Pose("auto"), mesh)
    if not turned_footing(mesh, center_of_mass(mesh), rotation).stands:
        return False
    turned = mesh.with_vertices(np.asarray(mesh.vertices @ rotation.T))
    return islands or not len(island_starts(turned))
