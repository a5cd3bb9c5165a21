"""The steps after the mesher, in their order."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import advising, warn
from ...model import affine
from ...model.numbers import Array
from ...values import Vector
from .. import boolean
from ..plan import Cavities, FinishPlan, Fittings, Hold, Holding, Loop
from ..precision import in_single_precision
from ..solid import Solid, measured_solid
from ..triangles import InstancedMesh, TriangleMesh
from .cavities import drained, filled
from .fittings.feet import loose_stand, on_base, on_stand
from .fittings.loop import with_loop
from .fittings.pegs import Joints
from .fittings.pillars import with_pillars
from .merging import merge_faces
from .part import Part
from .pose import rotation_for
from .printers import box_text, fits
from .split import count_bed_parts, cut_to_bed, halves, located
from .struts import negative, with_struts

_WORKING_BYTES = 600  # for each triangle

# A strut is half as thick as the thinnest wall, within bounds.
_UNKNOWN_WALL = 1  # in mm
_SIZE_PER_THICKEST_WALL = 50
_THINNEST_STRUT = 5e-4  # of the size, however fine the dust that it holds


class Finished(NamedTuple):
    solids: list[Solid]  # one for each file
    intended_parts: int = 1  # any more are loose
    uncut: TriangleMesh | None = None  # before cuts and channels, whose slivers are no walls
    pegs: int = 0  # they are the last solid


def finished(
    solid: Solid, plan: FinishPlan, size: float, foot_color: Array | None = None
) -> Finished:
    is_too_large = plan.bed is not None and count_bed_parts(solid.sides, plan.bed) > 1
    needs_booleans = is_too_large or _adds_or_cuts(solid, plan)
    fills = plan.cavities is Cavities.FILL and solid.cavities() > 0
    keeps_shape = not (needs_booleans or fills or plan.orient is not None)
    if keeps_shape and not plan.merge_faces:
        return Finished([solid])
    with advising("A --size that fits the bed needs no cut.") if is_too_large else nullcontext():
        _check_room(solid, needs_booleans)

    mesh = _whole(solid, plan.merge_faces, needs_booleans)
    if keeps_shape:
        return Finished([replace(solid, surface=InstancedMesh.of(mesh), triangles_at=None)])
    part = Part(mesh, affine.identity(3), foot_color=foot_color)
    if plan.holding is not None:
        part = _held_together(part, solid.wall, plan.holding, size)
    if plan.cavities is Cavities.FILL:
        part = filled(part)
    joints = Joints(plan.fittings.pegs)
    uncut, parts = _in_parts(part, plan, joints)
    pegs = joints.loose_pegs(part)
    parts = [_ready_to_print(part, plan) for part in parts + pegs]
    solids = [_as_solid(part, solid, plan.fittings.loop) for part in parts]
    intended_parts = sum(part.loose_items for part in parts)
    return Finished(solids, intended_parts, uncut, pegs[0].loose_items if pegs else 0)


def _adds_or_cuts(solid: Solid, plan: FinishPlan) -> bool:
    if plan.holding is not None or plan.split is not None:
        return True
    drains = plan.cavities is Cavities.DRAIN and solid.cavities() > 0
    return drains or plan.fittings != Fittings()


def _check_room(solid: Solid, needs_booleans: bool) -> None:
    count = solid.surface.triangles
    if needs_booleans:
        boolean.check_triangles(count / 2 if solid.rectilinear else count)  # merging may halve it
    limits.check_memory(_WORKING_BYTES * count, f"working on {count:,} triangles")


def _whole(solid: Solid, merges: bool, needs_booleans: bool) -> TriangleMesh:
    """Booleans are quicker on merged faces, but a cut is colored by the nearest small one."""
    mesh = solid.surface.whole()
    if solid.rectilinear and (merges or (needs_booleans and mesh.colors is None)):
        return merge_faces(mesh)
    if solid.tiled and merges and mesh.colors is None:
        return boolean.from_manifold_like(boolean.to_manifold(mesh), mesh)
    return mesh


def _held_together(part: Part, wall: float | None, holding: Holding, size: float) -> Part:
    """In one piece, and at its size again."""
    if holding.way is Hold.NEGATIVE:
        part = part.reshaped(negative(part.mesh))
    else:
        plate = holding.plate if holding.way is Hold.PLATE else 0
        # The plate may make it too tall, and what then shrinks should keep its thickness.
        growth = max(1, part.sides[2] / max(size - plate, size / 2))
        strut = holding.strut or _usual_strut(wall, size)
        part = part.carved(with_struts(part.mesh, growth * strut, growth * plate or None))
    return part.turned(np.eye(3) * size / part.sides.max())


def _usual_strut(wall: float | None, size: float) -> float:
    wall = min(wall or _UNKNOWN_WALL, size / _SIZE_PER_THICKEST_WALL)
    return max(wall / 2, _THINNEST_STRUT * size)


def _in_parts(part: Part, plan: FinishPlan, joints: Joints) -> tuple[TriangleMesh, list[Part]]:
    """Its surface before any cut; and its parts, turned, fitted and small enough."""
    fittings = plan.fittings
    posed = part if plan.orient is None else part.turned(rotation_for(plan.orient, part.mesh))
    accessories = []
    if fittings.stand is not None and fittings.stand.clearance is not None:
        accessories.append(loose_stand(posed, fittings.stand, fittings.stand.clearance))
        fittings = fittings._replace(stand=None)
        posed = part  # the pose is for show, and it prints as it stood

    fitted = _fitted(posed, fittings)
    parts = [fitted]
    if plan.split is not None:
        shift = (fitted.placed_from_meshed - posed.placed_from_meshed)[:, 3]
        parts = halves(fitted, located(plan.split, posed), shift, joints, fittings.has_foot)
    parts += accessories
    if plan.bed is not None:
        boxes = [box for whole in parts for box in cut_to_bed(whole, plan.bed, joints)]
        if len(boxes) > len(parts):
            advice = "" if fittings.pegs else " --add pegs aligns them."
            if len(parts) == 1 and _fits_on_a_square_base(posed, fittings, plan.bed):
                advice = " With --add 'base square' it fits in one piece."
            warn(
                f"the bed, {box_text(plan.bed)} mm, is too small for a solid of "
                f"{box_text(parts[0].sides)} mm, so it is cut into {len(boxes)} parts.{advice}"
            )
        parts = boxes
    return fitted.mesh, parts


def _fits_on_a_square_base(part: Part, fittings: Fittings, bed: Vector) -> bool:
    base = fittings.base
    if base is None or not base.is_round or not fits(bed, part.sides):
        return False
    return fits(bed, _fitted(part, fittings._replace(base=base._replace(is_round=False))).sides)


def _fitted(part: Part, fittings: Fittings) -> Part:
    if fittings.stand is not None:
        part = on_stand(part, fittings.stand)
    if fittings.base is not None:
        part = on_base(part, fittings.base)
    if fittings.loop is not None:
        part = with_loop(part, fittings.loop)
    return part


def _ready_to_print(part: Part, plan: FinishPlan) -> Part:
    """Cavities come late, since a fitting may seal a hollow or cover a channel."""
    if plan.cavities is Cavities.DRAIN:
        part = drained(part, plan.channel)
    if plan.fittings.pillar is not None:
        part = with_pillars(part, plan.fittings.pillar)
    return part if plan.cavities is Cavities.KEEP else filled(part)  # pillars may seal specks


def _as_solid(part: Part, meshed: Solid, loop: Loop | None) -> Solid:
    mesh = in_single_precision(part.mesh)
    solid = measured_solid(mesh, meshed.order, wall=meshed.wall, hole=meshed.hole)
    return replace(
        solid,
        is_firm=meshed.is_firm,
        loop_wire=None if loop is None else loop.wire,
        placed_from_meshed=part.placed_from_meshed,
    )
