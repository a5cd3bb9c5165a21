"""Where a line next crosses a primitive, in the primitive's own coordinates.

The line is origin + time * way, and only times after `near` count.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper
from ...kernels.vectors import Vector, dot, moved

_TINY = 1e-300  # in place of 0, as a divisor


class Crossing(NamedTuple):
    time: float  # infinite if there is none
    normal: Vector  # outward, of any length; on an open surface it faces the ray
    is_exit: bool  # the ray leaves a solid here, and so began inside
    bulge: float  # how far the surface that smoothed normals suggest lies above its triangle


@helper
def no_crossing() -> Crossing:
    return Crossing(np.inf, (0.0, 0.0, -1.0), False, 0.0)


@helper
def cross_sphere(origin: Vector, way: Vector, near: float) -> Crossing:
    rate = dot(way, way)
    middle = -dot(origin, way) / rate
    closest = moved(origin, way, middle)
    room = 1 - dot(closest, closest)
    if room <= 0:
        return no_crossing()
    half = math.sqrt(room / rate)
    if middle + half <= near:
        return no_crossing()
    is_exit = middle - half < near
    time = middle + half if is_exit else middle - half
    return Crossing(time, moved(origin, way, time), is_exit, 0.0)


@helper
def cross_frustum(origin: Vector, way: Vector, near: float, top_radius: float) -> Crossing:
    """It is convex, so the ray is inside for one span of time: between the caps, in the cone."""
    climb = way[2] if way[2] != 0 else _TINY
    to_bottom = -origin[2] / climb
    to_top = (1 - origin[2]) / climb
    first_cap = min(to_bottom, to_top)
    last_cap = max(to_bottom, to_top)

    # In the double cone, a t^2 + 2 b t + c <= 0.
    slope = top_radius - 1
    radius = 1 + slope * origin[2]
    widening = slope * way[2]
    a = way[0] * way[0] + way[1] * way[1] - widening * widening
    a = a if a != 0 else _TINY
    b = origin[0] * way[0] + origin[1] * way[1] - radius * widening
    c = origin[0] * origin[0] + origin[1] * origin[1] - radius * radius
    discriminant = b * b - a * c
    if discriminant < 0 and a > 0:
        return no_crossing()
    stable = -b - math.copysign(math.sqrt(max(discriminant, 0.0)), b)
    one = stable / a
    other = c / stable if stable != 0 else one
    entry = min(one, other)
    exit = max(one, other)
    if a < 0:  # the ray passes through both nappes, and the frustum lies in the wide one
        entry, exit = (exit, np.inf) if widening > 0 else (-np.inf, entry)

    start = max(entry, first_cap)
    end = min(exit, last_cap)
    if start >= end or end <= near:
        return no_crossing()
    is_exit = start < near
    time = end if is_exit else start
    if time == (last_cap if is_exit else first_cap):
        return Crossing(time, (0.0, 0.0, climb if is_exit else -climb), is_exit, 0.0)
    x, y, z = moved(origin, way, time)
    return Crossing(time, (x, y, -slope * max(1 + slope * z, 1e-12)), is_exit, 0.0)


@helper
def cross_frame(origin: Vector, way: Vector, near: float, thickness: float) -> Crossing:
    """A cube without three square tunnels. With the thickness 1/2 it has none."""
    x, y, z = _slabs(origin, way, 1.0)
    entry = max(x[0], y[0], z[0])
    exit = min(x[1], y[1], z[1])
    if entry >= exit or exit <= near:
        return no_crossing()
    u, v, w = _slabs(origin, way, 1 - 2 * thickness)
    tunnels = (_overlap(u, v), _overlap(v, w), _overlap(w, u))
    time = max(entry, near)
    for _ in range(len(tunnels)):
        for start, end in tunnels:
            time = end if start <= time < end else time
    if time >= exit:
        return no_crossing()
    is_exit = time == near
    if is_exit:
        time = exit
        for start, end in tunnels:
            time = min(time, start) if near < start < end else time
    side = 1.0 if is_exit else -1.0
    normal = (0.0, 0.0, side * way[2])
    if time in (x[0], x[1], u[0], u[1]):
        normal = (side * way[0], 0.0, 0.0)
    elif time in (y[0], y[1], v[0], v[1]):
        normal = (0.0, side * way[1], 0.0)
    return Crossing(time, normal, is_exit, 0.0)


_Span = tuple[float, float]


@helper
def _slabs(origin: Vector, way: Vector, half_side: float) -> tuple[_Span, _Span, _Span]:
    """For each axis, when the line is within so much of 0."""
    return (
        _slab(origin[0], way[0], half_side),
        _slab(origin[1], way[1], half_side),
        _slab(origin[2], way[2], half_side),
    )


@helper
def _slab(start: float, rate: float, half_side: float) -> _Span:
    pace = 1 / (rate if rate != 0 else _TINY)
    one = (-half_side - start) * pace
    other = (half_side - start) * pace
    return min(one, other), max(one, other)


@helper
def _overlap(one: _Span, other: _Span) -> _Span:
    return max(one[0], other[0]), min(one[1], other[1])
