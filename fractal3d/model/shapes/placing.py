"""From a shape as users state it to its parts in one state."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...appearance.shape import Shape
from ...errors import FractalError
from .. import affine, polytope
from ..grouping import distinct_rows
from ..numbers import Array
from .assembly import Assembly, Part
from .body import Body, Primitive
from .primitives import primitive_body

_THICKNESS = {"torus": 0.28, "frame": 0.12}
_USUAL_SLENDERNESS = 0.08  # a limb's radius, of its length
_LINE_SLENDERNESS = 0.012
_JOINT_SURPLUS = 1.01  # a ball just as wide as its limb would only graze the limb's rim
_TAPER_DECIMALS = 3  # limbs whose tapers agree so far share a body
_FLAT = 1e-4  # of a box's longest side: a shorter one limits no shape
_NEGLIGIBLE = 1e-9  # of a state's size


class Site(NamedTuple):
    """What placing needs to know of a state."""

    box: Array  # (2, d)
    is_cell: bool  # the box is shown as a cube, whatever its sides
    up: int  # the axis

    @property
    def space(self) -> int:
        return int(self.box.shape[1])


def placed(shape: Shape, model: Body | None, site: Site) -> Part:
    """Before its `map`. `model` is its own body, in the site's space, unless it is a primitive."""
    body = model or _primitive_of(shape, site.space)
    if _is_limb(shape):
        return _limb_of(shape, site)
    if shape.radius or shape.center:
        return _ball_of(shape, body, site)
    if shape.map is not None or not shape.is_fitted:
        return Part(body, (shape.size or 1.0) * affine.identity(site.space))
    linear = _upright(shape, site)
    if body.primitive and body.primitive.kind == "frustum":
        linear[:, -1] *= 2  # as high as it is wide
    (part,) = fitted([Part(body, affine.assemble(linear, np.zeros(site.space)))], site, shape.size)
    return part


def _is_limb(shape: Shape) -> bool:
    is_long = shape.is_primitive and shape.source in ("cylinder", "cone")
    return is_long and bool(shape.radius or shape.start or shape.end)


def _primitive_of(shape: Shape, space: int) -> Body:
    name = shape.source
    if name == "cylinder" and space == 2 and shape.taper is None and shape.map is None:
        return primitive_body(Primitive("sphere"), space)  # from above
    if name in ("cylinder", "cone"):
        return primitive_body(Primitive("frustum", _taper(shape)), space)
    return primitive_body(Primitive(name, shape.thickness or _THICKNESS.get(name, 0.0)), space)


def _taper(shape: Shape) -> float:
    return float(shape.source == "cylinder") if shape.taper is None else shape.taper


def point_of(given: tuple[float, ...] | None, default: Array, name: str) -> Array:
    if given is None:
        return default
    if len(given) != len(default):
        raise FractalError(f"{name} has {len(given)} coordinates, and the set {len(default)}.")
    return np.array(given)


def _upright(shape: Shape, site: Site) -> Array:
    """The turn that takes a body's last axis to the shape's, or else upward."""
    axis = point_of(shape.axis, np.eye(site.space)[site.up], "axis")
    if not axis.any():
        raise FractalError("axis is no direction.")
    return _turn_to(axis)


def _turn_to(direction: Array) -> Array:
    """The least rotation that takes the last axis to a direction."""
    unit = direction / np.linalg.norm(direction)
    if len(unit) == 2:
        return np.array([[unit[1], unit[0]], [-unit[0], unit[1]]])
    x, y, z = unit
    if z < -1 + _NEGLIGIBLE:
        return np.diag([1.0, -1.0, -1.0])
    cross = np.array([[0, 0, x], [0, 0, y], [-x, -y, 0]])
    return np.asarray(np.eye(3) + cross + cross @ cross / (1 + z))


def _ball_of(shape: Shape, body: Body, site: Site) -> Part:
    if shape.radius is None:
        raise FractalError("a center needs a radius beside it.")
    center = point_of(shape.center, np.zeros(site.space), "center")
    radius = shape.radius * (shape.size or 1.0)
    return Part(body, affine.assemble(radius * _upright(shape, site), center))


def _limb_of(shape: Shape, site: Site) -> Part:
    start = point_of(shape.start, np.zeros(site.space), "start")
    end = point_of(shape.end, start + np.eye(site.space)[site.up], "end")
    length = float(np.linalg.norm(end - start))
    if not length:
        raise FractalError("start and end are one point.")
    radius = (shape.radius or _USUAL_SLENDERNESS * length) * (shape.size or 1.0)
    return limb(start, end, radius, _taper(shape))


def limb(start: Array, end: Array, radius: float, taper: float) -> Part:
    linear = _turn_to(end - start)
    linear[:, :-1] *= radius
    linear[:, -1] = end - start
    body = primitive_body(Primitive("frustum", taper), len(start))
    return Part(body, affine.assemble(linear, start))


def line(points: Array) -> Part:
    """The segment that holds points in space, as a thin rod."""
    (along,), _ = polytope.spanned(points)
    heights = points @ along
    start = points[heights.argmin()]
    end = points[heights.argmax()]
    body, state_from_body = limb(start, end, _LINE_SLENDERNESS * np.ptp(heights), 1.0)
    return Part(replace(body, is_line=True), state_from_body)


def fitted(parts: list[Part], site: Site, factor: float | None) -> list[Part]:
    """Together as large as the box allows, in its middle, and with their own proportions."""
    sides = np.ptp(site.box, axis=0)
    if sides.max() <= _FLAT**2 * np.abs(site.box).max():
        raise FractalError(
            "the set is one point, so it has no box to fit. Give a radius, or fit=false."
        )
    room = np.ones(site.space) if site.is_cell else sides
    whole = Assembly(tuple(parts))
    own_box = whole.box
    own_sides = np.ptp(own_box, axis=0)
    limiting = (room > _FLAT * room.max()) & (own_sides > _FLAT * own_sides.max())
    scale = (room[limiting] / own_sides[limiting]).min() if limiting.any() else 1.0
    stretch = scale * (factor or 1.0) * (sides if site.is_cell else np.ones(site.space))
    translation = site.box.mean(axis=0) - stretch * own_box.mean(axis=0)
    fitting = affine.assemble(np.diag(stretch), translation)
    return list(whole.mapped(fitting).parts)


def usual_radius(lengths: Array) -> float:
    """For the branches of a state, which are so long."""
    return _USUAL_SLENDERNESS * float(lengths.max())


def branches(root: Array, radius: float, ends: Array, end_radii: Array) -> list[Part]:
    """Limbs from a root to each distinct end, with a ball in every joint."""
    lengths = np.linalg.norm(ends - root, axis=1)
    thickest_first = np.argsort(-end_radii, kind="stable")
    places = np.round(ends[thickest_first] / (_NEGLIGIBLE * (lengths.max() or 1.0)))
    chosen = np.sort(thickest_first[distinct_rows(places)[0]])
    chosen = chosen[lengths[chosen] > _NEGLIGIBLE * lengths.max()]
    parts = []
    for end, end_radius in zip(ends[chosen], end_radii[chosen]):
        parts.append(limb(root, end, radius, round(float(end_radius) / radius, _TAPER_DECIMALS)))
        if end_radius:
            parts.append(_joint(end, end_radius))
    return parts if len(chosen) < 2 else [*parts, _joint(root, radius)]


def _joint(center: Array, radius: float) -> Part:
    linear = _JOINT_SURPLUS * radius * np.eye(len(center))
    return Part(primitive_body(Primitive("sphere"), len(center)), affine.assemble(linear, center))
