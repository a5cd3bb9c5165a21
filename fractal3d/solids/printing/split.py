"""Cutting a solid: in halves along a plane, or into parts that fit the bed."""

from __future__ import annotations

import math

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model import affine
from ...model.numbers import Array
from ...values import Plane, Vector
from .. import boolean
from ..measures.footing import center_of_mass, footing, turned_footing
from .fittings.pegs import Joints
from .part import Part
from .pose import rotation_down
from .printers import ROUNDING, fits

_SIX_SIDES = np.concatenate([-np.eye(3), np.eye(3)])
_TRIED_SHARES = (0.5, 0.3, 0.7, 0.1, 0.9)  # of the range in which a cut may lie
_SNAP = 1e-5  # of the size: a cut so near to a vertex goes through it, and leaves no sliver


def located(plane: Plane, part: Part) -> Plane:
    """The plane with its offset, which is through the center if the user gave none."""
    normal = np.array(plane.normal)
    points = part.mesh.vertices.astype(float)
    heights = points @ normal
    offset = plane.offset
    if offset is None:
        offset = float(normal @ (points.min(axis=0) + points.max(axis=0)) / 2)
        if not heights.min() < offset < heights.max():  # it lies in one corner of its box
            offset = float(heights.min() + heights.max()) / 2
    if not heights.min() < offset < heights.max():
        raise FractalError(
            f"the plane {plane.text} misses the solid, which runs from {heights.min():.4g} to "
            f"{heights.max():.4g} mm along it. Leave out the offset to cut through the center."
        )
    return plane._replace(offset=offset)


def halves(part: Part, plane: Plane, shift: Array, joints: Joints, has_foot: bool) -> list[Part]:
    """The capped halves behind a located plane and before it, each turned to lie on its cut.

    A half that has all of a stand's or a base's underside stays on that. The part has moved by
    `shift` since the plane was located.
    """
    length = float(np.linalg.norm(plane.normal))
    normal = np.array(plane.normal) / length
    offset = (plane.offset or 0) / length + float(normal @ shift)
    solid = joints.socketed(boolean.to_manifold(part.mesh), normal, offset)
    before, behind = solid.split_by_plane(normal.tolist(), offset)
    if min(before.volume(), behind.volume()) <= (_SNAP * part.sides.max()) ** 3:
        raise FractalError(f"the plane {plane.text} only grazes the solid.")

    def placed(half: boolean.Manifold, other: boolean.Manifold, toward_cut: Array) -> Part:
        keeps_foot = has_foot and boolean.box_of(other)[0, 2] > _SNAP * part.sides.max()
        carved = part.carved(half)
        return carved if keeps_foot else carved.turned(rotation_down(toward_cut))

    return [placed(behind, before, normal), placed(before, behind, -normal)]


def count_bed_parts(sides: Array, bed: Vector) -> int:
    """How many boxes a solid is cut into, at most. Refuses too many."""
    count = math.prod(_slabs(sides, _best_bed(sides, bed)))
    limits.BED_PARTS.check(count, "cutting to the bed", "Choose a smaller --size.")
    return count


def cut_to_bed(part: Part, bed: Vector, joints: Joints) -> list[Part]:
    """Boxes of it, along z, then y, then x. Each stands as it did, or else on its best side."""
    if count_bed_parts(part.sides, bed) == 1:
        return [part]
    room = _best_bed(part.sides, bed)
    solids = [boolean.to_manifold(part.mesh)]
    for axis in (2, 1, 0):
        solids = [slab for solid in solids for slab in _in_slabs(solid, axis, room, joints)]
    return [_on_a_firm_side(part.carved(solid), bed) for solid in solids]


def _slabs(sides: Array, room: Array) -> list[int]:
    return [max(1, math.ceil(ratio * (1 - ROUNDING))) for ratio in (sides / room).tolist()]


def _best_bed(sides: Array, bed: Vector) -> Array:
    """The bed as it is or after a quarter turn, whichever takes fewer parts."""
    width, depth, height = bed
    rooms = np.array([[width, depth, height], [depth, width, height]], float)
    return np.asarray(min(rooms, key=lambda room: math.prod(_slabs(sides, room))))


def _in_slabs(
    solid: boolean.Manifold, axis: int, room: Array, joints: Joints
) -> list[boolean.Manifold]:
    normal = np.eye(3)[axis]
    slabs = []
    while (count := _slabs(np.ptp(boolean.box_of(solid), axis=0), room)[axis]) > 1:
        offset = _tidiest_cut(solid, axis, count, room[axis])
        solid, slab = joints.socketed(solid, normal, offset).split_by_plane(normal.tolist(), offset)
        slabs.append(slab)
    return [*slabs, solid]


def _tidiest_cut(solid: boolean.Manifold, axis: int, count: int, room: float) -> float:
    """Where to cut off the first of `count` slabs, so that the fewest pieces come loose."""
    low, high = boolean.box_of(solid)[:, axis]
    even = low + (high - low) / count
    slack = max(0.0, min(low + room - even, even - (high - (count - 1) * room), (even - low) / 2))
    surface = boolean.surface_of(solid)
    places = surface.vertices[:, axis]
    fewest = np.count_nonzero(surface.shell_volumes > 0) + 1
    trials: list[tuple[int, float]] = []
    for share in _TRIED_SHARES if slack else _TRIED_SHARES[:1]:
        offset = even + (2 * share - 1) * slack
        nearest = places[np.abs(places - offset).argmin()]
        if abs(nearest - offset) < _SNAP * (high - low):
            offset = nearest
        sides = solid.split_by_plane(np.eye(3)[axis].tolist(), offset)
        pieces = sum(int(np.sum(boolean.surface_of(side).shell_volumes > 0)) for side in sides)
        trials.append((pieces, float(offset)))
        if pieces <= fewest:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _on_a_firm_side(part: Part, bed: Vector) -> Part:
    if footing(part.mesh).stands:
        return part
    center = center_of_mass(part.mesh)

    def merit(rotation: Array) -> tuple[bool, bool, float]:
        sides = np.ptp(affine.corners(np.zeros(3), part.sides) @ rotation.T, axis=0)
        turned = turned_footing(part.mesh, center, rotation)
        return fits(bed, sides), turned.stands, turned.area

    return part.turned(max(map(rotation_down, _SIX_SIDES), key=merit))
