"""What a solid stands on: a cradle for its pose, or a flat base."""

from __future__ import annotations

import numpy as np

from ....errors import FractalError
from ....model.numbers import Array
from ... import boolean
from ...measures.footing import LEAST_FOOTING, center_of_mass, enclosed_area, section
from ...plan import Base, Stand
from ...sections import Section
from ..part import Part

_CIRCLE_SIDES = 128
_CORNER_SIDES = 48  # of a whole circle, for rounded corners

# A stand, in heights of the solid
_USUAL_HEIGHT = 0.15
_FLOOR = 0.015  # under the solid's lowest point
_LIP = 0.015  # around the solid, at the stand's top
_LEAST_FLOOR = 1.2  # in mm, and the least lip as well

_FLARE = 0.35  # how much wider a stand gets on each side, for its height
_STANCE = 0.35  # the least radius of its foot around the center of mass, for that one's height

# A base
_RIM_WIDTH = 2.0  # in mm
_LEAST_SINKING = 0.02  # in mm, so that faces overlap
_MOST_SINKING = 0.12  # of the solid's height
_SINKING_STEPS = 12
_FIRM_JOINT = 4 * LEAST_FOOTING  # in mm2


def on_stand(part: Part, stand: Stand) -> Part:
    """The solid sunk into its stand, as one piece."""
    return part.on_foot(_stand_block(part, stand))


def loose_stand(part: Part, stand: Stand, clearance: float) -> Part:
    """A cradle that is hollowed to the solid's convex hull."""
    corners = boolean.surface_of(boolean.hull(part.mesh.vertices)).vertices
    hollow = boolean.swept(boolean.ball_points(2 * clearance), corners)
    return part.accessory(_stand_block(part, stand, clearance) - hollow)


def _stand_block(part: Part, stand: Stand, clearance: float = 0) -> boolean.Manifold:
    """It tapers from a foot under the center of mass to a top that follows the solid's outline."""
    from manifold3d import CrossSection

    tallness = float(part.sides[2])
    height = stand.height or _USUAL_HEIGHT * tallness
    if height >= tallness:
        raise FractalError(
            f"a stand of {height:g} mm would bury the solid, which is {tallness:.4g} mm high."
        )
    floor = max(_FLOOR * tallness, _LEAST_FLOOR) + clearance
    lip = max(_LIP * tallness, _LEAST_FLOOR) + clearance
    held = boolean.hull(part.mesh.vertices).trim_by_plane([0, 0, -1], -height)
    top = _grown(held.project(), lip)
    center = center_of_mass(part.mesh)
    stance = CrossSection.circle(_STANCE * center[2], _CORNER_SIDES).translate(center[:2].tolist())
    foot = (_grown(top, _FLARE * height) + stance).hull()
    rings = [_at_height(foot, -floor), _at_height(foot, 0), _at_height(top, height)]
    return boolean.hull(np.concatenate(rings))


def on_base(part: Part, base: Base) -> Part:
    """A solid that stands on a point is sunk into the base until the joint is firm."""
    inner = _base_outline(part.mesh.vertices[:, :2].astype(float), base)
    outer = _grown(inner, _RIM_WIDTH) if base.rim else inner
    sinking = _sinking(part)
    height = base.thickness + sinking
    based = part.on_foot(outer.extrude(height).translate([0, 0, -base.thickness]))
    if not base.rim:
        return based
    shift = (based.placed_from_meshed - part.placed_from_meshed)[:, 3]
    rim = (outer - inner).extrude(height + base.rim).translate([*shift[:2], 0])
    return based.with_rim(rim)


def _base_outline(points: Array, base: Base) -> Section:
    from manifold3d import CrossSection

    low = points.min(axis=0)
    high = points.max(axis=0)
    middle = (low + high) / 2
    if base.is_round:
        radius = np.linalg.norm(points - middle, axis=1).max() + base.margin
        outline = CrossSection.circle(radius / np.cos(np.pi / _CIRCLE_SIDES), _CIRCLE_SIDES)
    else:
        side = float((high - low).max())
        outline = _grown(CrossSection.square([side, side], center=True), base.margin)
    return outline.translate(middle.tolist())


def _sinking(part: Part) -> float:
    """The least depth at which the section is firm, or about as large as it gets."""
    heights = part.mesh.vertices[:, 2].astype(float)
    depths = np.linspace(0, _MOST_SINKING * heights.max(), _SINKING_STEPS)
    depths[0] = min(_LEAST_SINKING, depths[1])
    areas = np.array([enclosed_area(section(part.mesh, heights - depth)) for depth in depths])
    return float(depths[np.argmax(areas >= min(_FIRM_JOINT, areas.max() / 2))])


def _grown(outline: Section, margin: float) -> Section:
    from manifold3d import JoinType

    return outline.hull().offset(margin, JoinType.Round, quality=_CORNER_SIDES)


def _at_height(outline: Section, height: float) -> Array:
    points = np.concatenate(outline.to_polygons())
    return np.column_stack([points, np.full(len(points), height)])
