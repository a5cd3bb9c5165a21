"""Kernels that make rays and turn their hits into light. Each handles a whole tile.

Light is linear here. Shadows and sky light are averaged apart from the surface's color, so that
their noise can be filtered away without blurring the set.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...coloring.kernels import SolidHit, solid_color
from ...coloring.tables import ColorTables
from ...kernels.jit import helper, kernel
from ...model.numbers import Array
from ...tracers import rays as R

_VECTORS = "position right up forward sun lamp zenith sunlight sky soil backdrop center"
_SCALARS = (
    "slope distance orthographic aperture width height dither "
    "softness fill shadow floor radius reach haze fog_start fog_end scale opaque"
)
SETTINGS = np.dtype(
    [(name, float, 3) for name in _VECTORS.split()]
    + [(name, float) for name in _SCALARS.split()]
    + [(name, np.int64) for name in ("samples", "bounces")]
)

# A path is a row: where it last landed, and what it carries to its pixel.
_AT, _NORMAL, _CARRIED, _GRAIN, _LIFT, _KIND, _SUNLIT, PATH_FIELDS = 0, 3, 6, 9, 10, 11, 12, 13
_NOTHING, _SOLID, _GROUND = 0.0, 1.0, 2.0

# A pixel is a row of sums over its samples.
COVER, _ALBEDO, _DIRECT, _FILL, _SUN, _SUN_COUNT, _SKY, LANDED = 0, 1, 4, 7, 10, 11, 12, 15
FACING, DEPTH, _FLOOR, PIXEL_FIELDS = 16, 19, 20, 21

APRON = 2  # pixels around a tile that the filter reads
_PATTERN = 2 * APRON + 1

_U: Any = np.uint32  # an unsigned index is not tested for counting from the end
Vector = tuple[float, float, float]


@helper
def _get(rows: Array, row: int, at: int) -> Vector:
    return rows[row, at], rows[row, at + 1], rows[row, at + 2]


@helper
def _dot(a: Array | Vector, b: Array | Vector) -> float:
    return float(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


@helper
def _fract(value: float) -> float:
    return float(value - np.floor(value))


@helper
def _ramp(value: float) -> float:
    value = min(max(value, 0.0), 1.0)
    return value * value * (3 - 2 * value)


@helper
def _sample(x: int, y: int, sample: int, samples: int, bounce: int) -> tuple[float, float]:
    """A point of the unit square. The pixels under the filter share out one even pattern."""
    pixel = np.int64((_U(x) % _U(_PATTERN) * _U(7) + _U(y) * _U(10)) % _U(25))
    index = sample * 25 + pixel
    if bounce > 1:
        index += 7919 * bounce * (1 + (x * 73 + y * 151) % 1021)
        return _fract(index * 0.7548776662466927), _fract(index * 0.5698402909980532)
    shift = 0.37 * bounce
    return _fract((index + 0.5) / (25 * samples) + shift), _fract(
        index * 0.6180339887498949 + shift
    )


@helper
def _sine(turns: float) -> float:
    """sin(2 pi turns) to three digits, which is enough to scatter rays."""
    x = 1 - 2 * _fract(turns)
    y = 4 * x * (1 - abs(x))
    return y * (0.775 + 0.225 * abs(y))


@helper
def _tilted(axis: Array | Vector, sine: float, turn: float) -> Vector:
    """A unit vector at a given angle from `axis`."""
    x, y, z = axis[0], axis[1], axis[2]
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    p, q = sine * _sine(turn + 0.25), sine * _sine(turn)
    r, b = math.sqrt(max(1 - p * p - q * q, 0.0)), x * y * a
    return (
        p * (1 + sign * x * x * a) + q * b + r * x,
        p * sign * b + q * (sign + y * y * a) + r * y,
        -p * sign * x - q * y + r * z,
    )


@helper
def _launch(
    rays: Array, i: int, origin: Vector, way: Vector, near: float, far: float, clips: Array
) -> None:
    """Write a ray, cut to where all the planes n . x <= c hold."""
    for k in range(len(clips)):
        room, rate = clips[k, 3] - _dot(_get(clips, k, 0), origin), _dot(_get(clips, k, 0), way)
        if rate < 0:
            near = max(near, room / rate)
        else:
            far = min(far, room / max(rate, 1e-30))
    for k in range(3):
        rays[i, R.ORIGIN + k], rays[i, R.DIRECTION + k] = origin[k], way[k]
    rays[i, R.NEAR], rays[i, R.FAR] = near, far


@kernel
def aim(
    rays: Array, settings: Array, clips: Array, left: int, top: int, across: int, sample: int
) -> None:
    """One camera ray for each pixel of a tile."""
    s = settings[0]
    step = 2 * s.slope / s.height
    shift_x, shift_y = (sample + 0.5) / s.samples, _fract(0.5 + sample * 0.6180339887498949)
    shift_y = (np.floor(shift_y * s.samples) + 0.5) / s.samples
    for row in range(len(rays) // across):
        y = top + row
        for column in range(across):
            i, x = _U(row * across + column), left + column
            u, v = (x + shift_x - s.width / 2) * step, (s.height / 2 - y - shift_y) * step
            # Each pixel stops at a slightly different size, so that new detail fades in.
            noise = _fract(x * 0.7548776662466927 + y * 0.5698402909980532 + sample / s.samples)
            grain = step * (1 + s.dither * noise)
            side, rise, ahead = 0.0, 0.0, 0.0
            if s.orthographic:
                side, rise, ahead, u, v = u * s.distance, v * s.distance, -1e3 * s.radius, 0.0, 0.0
                rays[i, R.FOOTPRINT], rays[i, R.FOOTPRINT_SPREAD] = grain * s.distance, 0.0
            else:
                rays[i, R.FOOTPRINT], rays[i, R.FOOTPRINT_SPREAD] = 0.0, grain
                if s.aperture > 0:
                    ring = s.aperture * math.sqrt(_fract(noise + sample * 0.3183098861837907))
                    turn = 2 * math.pi * _fract(sample * 0.41421356237 + x * 0.618034 + y * 0.3819)
                    side, rise = ring * math.cos(turn), ring * math.sin(turn)
                    u, v, side, rise = u - side, v - rise, side * s.distance, rise * s.distance
            w = 1 / math.sqrt(1 + u * u + v * v)
            origin = (
                s.position[0] + side * s.right[0] + rise * s.up[0] + ahead * s.forward[0],
                s.position[1] + side * s.right[1] + rise * s.up[1] + ahead * s.forward[1],
                s.position[2] + side * s.right[2] + rise * s.up[2] + ahead * s.forward[2],
            )
            way = (
                w * (s.forward[0] + u * s.right[0] + v * s.up[0]),
                w * (s.forward[1] + u * s.right[1] + v * s.up[1]),
                w * (s.forward[2] + u * s.right[2] + v * s.up[2]),
            )
            _launch(rays, i, origin, way, 0.0, s.fog_end, clips)


@helper
def _solid_hit(s: Any, hits: Array, piece_paths: Array, i: int, at: Vector) -> SolidHit:
    return SolidHit(
        root=piece_paths[i, R.ROOT],
        edges=piece_paths[i, R.EDGES :],
        length=piece_paths[i, R.LENGTH],
        last_edge=piece_paths[i, R.LAST_EDGE],
        wall_size=hits[i, R.ENTERED_SIZE],
        height=_dot(at, s.zenith) - _dot(s.center, s.zenith),
    )


@helper
def _skylight(s: Any, height: float, k: int) -> float:
    return float(s.soil[k] + (s.sky[k] - s.soil[k]) * (0.5 + 0.5 * height))


@helper
def _leave(rays: Array, paths: Array, i: int, way: Vector, reach: float, clips: Array) -> None:
    """A ray from where the path landed. It keeps that footprint, and so sees the same detail."""
    lift = paths[i, _LIFT]
    origin = (
        paths[i, _AT] + 0.5 * lift * paths[i, _NORMAL],
        paths[i, _AT + 1] + 0.5 * lift * paths[i, _NORMAL + 1],
        paths[i, _AT + 2] + 0.5 * lift * paths[i, _NORMAL + 2],
    )
    _launch(rays, i, origin, way, lift, reach, clips)
    rays[i, R.FOOTPRINT], rays[i, R.FOOTPRINT_SPREAD] = paths[i, _GRAIN], 0.0


@kernel
def land(
    rays: Array,
    hits: Array,
    piece_paths: Array,
    paths: Array,
    pixels: Array,
    settings: Array,
    clips: Array,
    colors: ColorTables,
    left: int,
    top: int,
    across: int,
    sample: int,
    bounce: int,
) -> int:
    """Color what the rays hit, and replace each by a ray to the sun.

    Returns how many camera rays began inside the solid.
    """
    s = settings[0]
    buried = 0
    for i in range(len(rays)):
        if bounce > 0 and paths[i, _KIND] == _NOTHING:
            continue
        origin, way, t = _get(rays, i, R.ORIGIN), _get(rays, i, R.DIRECTION), hits[i, R.DISTANCE]
        climb, kind = _dot(way, s.zenith), _SOLID
        if t == np.inf:
            t, kind = (s.floor - _dot(origin, s.zenith)) / climb, _GROUND
            if bounce > 0 or not (0 < t < np.inf and climb < 0):
                kind = _NOTHING
        at = origin[0] + t * way[0], origin[1] + t * way[1], origin[2] + t * way[2]
        weight = (
            1 - _ramp((t - s.fog_start) / (s.fog_end - s.fog_start)) if t > s.fog_start else 1.0
        )
        if kind == _GROUND:
            x, y, z = at[0] - s.center[0], at[1] - s.center[1], at[2] - s.center[2]
            weight = _ramp((3.2 - math.sqrt(x * x + y * y + z * z) / s.radius) / 1.6)
            kind = _GROUND if weight > 0 else _NOTHING
        paths[i, _KIND] = kind
        if kind == _NOTHING:
            if bounce > 0:
                for k in range(3):
                    pixels[i, _SKY + k] += paths[i, _CARRIED + k] * _skylight(s, climb, k)
            rays[i, R.FAR] = -1.0
            continue

        grain = rays[i, R.FOOTPRINT] + rays[i, R.FOOTPRINT_SPREAD] * t
        normal, lift = (s.zenith[0], s.zenith[1], s.zenith[2]), 0.0
        color = 1.0, 1.0, 1.0
        if kind == _SOLID:
            normal, lift = _get(hits, i, R.NORMAL), hits[i, R.RAY_OFFSET] + 0.02 * grain
            if t <= rays[i, R.NEAR]:  # the face of a cut, or the inside of the solid
                buried += t <= 0 and bounce == 0
                normal = -way[0], -way[1], -way[2]
                for k in range(len(clips)):
                    if abs(clips[k, 3] - _dot(_get(clips, k, 0), at)) < 1e-3 * grain:
                        normal = _get(clips, k, 0)
            color = solid_color(colors, _solid_hit(s, hits, piece_paths, i, at), s.scale, s.radius)
        for k in range(3):
            paths[i, _AT + k], paths[i, _NORMAL + k] = at[k], normal[k]
        paths[i, _GRAIN], paths[i, _LIFT] = grain * (1 if kind == _SOLID else 2), lift
        lit = max(_dot(normal, s.sun), 0.0)
        paths[i, _SUNLIT] = lit

        if bounce > 0:
            for k in range(3):
                paths[i, _CARRIED + k] *= color[k]
        else:
            pixels[i, COVER if kind == _SOLID else _FLOOR] += weight
            pixels[i, LANDED] += 1
            pixels[i, DEPTH] += _dot(at, s.forward) - _dot(s.position, s.forward)
            lamp = s.fill * (0.12 + max(_dot(normal, s.lamp), 0.0) ** 2 * 1.3)
            for k in range(3):
                paths[i, _CARRIED + k] = 1.0
                pixels[i, FACING + k] += normal[k]
                if kind == _SOLID:
                    pixels[i, _ALBEDO + k] += weight * color[k]
                    pixels[i, _DIRECT + k] += weight * color[k] * lit
                    pixels[i, _FILL + k] += weight * color[k] * lamp
                if s.bounces == 0:
                    exposed = 0.85 * hits[i, R.SKY_VISIBILITY] if kind == _SOLID else 1.0
                    pixels[i, _SKY + k] += exposed * _skylight(s, _dot(normal, s.zenith) / 1.5, k)

        sun = s.sun[0], s.sun[1], s.sun[2]
        if s.softness > 0:
            u, v = _sample(
                left + _U(i) % _U(across) + APRON,
                top + _U(i) // _U(across) + APRON,
                sample,
                s.samples,
                0,
            )
            sun = _tilted(sun, s.softness * math.sqrt(u), v)
        _leave(rays, paths, i, sun, s.reach if lit > 0 else -1.0, clips)
    return buried


@kernel
def light(
    rays: Array,
    hits: Array,
    paths: Array,
    pixels: Array,
    settings: Array,
    clips: Array,
    left: int,
    top: int,
    across: int,
    sample: int,
    bounce: int,
) -> None:
    """Add the sun where it was seen, and send the paths that go on toward the sky."""
    s = settings[0]
    for i in range(len(rays)):
        if paths[i, _KIND] == _NOTHING:
            continue
        t = hits[i, R.DISTANCE]
        seen = 1.0 if t == np.inf else _ramp(2 * t / s.reach - 1)
        if bounce > 0:
            for k in range(3):
                shine = seen * paths[i, _SUNLIT] * s.sunlight[k] + 0.5 * s.fill
                pixels[i, _SKY + k] += paths[i, _CARRIED + k] * shine
        elif paths[i, _SUNLIT] > 0:
            pixels[i, _SUN] += seen
            pixels[i, _SUN_COUNT] += 1
        if bounce < s.bounces:
            x, y = left + _U(i) % _U(across) + APRON, top + _U(i) // _U(across) + APRON
            u, v = _sample(x, y, sample, s.samples, bounce + 1)
            way = _tilted(_get(paths, i, _NORMAL), math.sqrt(u), v)
            _leave(rays, paths, i, way, s.haze if s.bounces == 1 else s.reach, clips)
            rays[i, R.FOOTPRINT_SPREAD] = 0.02  # distant things need no detail to block the sky


@kernel
def occlude(rays: Array, hits: Array, paths: Array, pixels: Array, settings: Array) -> None:
    """Add the sky, dimmed by what is near. This stands in for bounced light."""
    s = settings[0]
    for i in range(len(rays)):
        if paths[i, _KIND] != _NOTHING:
            seen = 0.14 + 0.86 * _ramp(hits[i, R.DISTANCE] / s.haze)
            climb = _dot(_get(rays, i, R.DIRECTION), s.zenith)
            for k in range(3):
                pixels[i, _SKY + k] += seen * _skylight(s, climb, k)


@helper
def _filtered(
    pixels: Array, i: int, across: int, grain: float
) -> tuple[float, float, float, float]:
    """Sun and sky at a pixel, averaged over the neighbors that lie on the same surface."""
    sun, suns, r, g, b, count = 0.0, 1e-9, 0.0, 0.0, 0.0, 0.0
    landed = pixels[i, LANDED]
    facing, depth = _get(pixels, i, FACING), pixels[i, DEPTH] / landed
    for row in range(-APRON, APRON + 1):
        for column in range(-APRON, APRON + 1):
            j = _U(i + row * across + column)
            other = pixels[j, LANDED]
            alike = _dot(facing, _get(pixels, j, FACING)) > 0.8 * landed * other
            near = abs(pixels[j, DEPTH] - depth * other) < 12 * grain * other
            weight = 1.0 if (alike & near) | (j == i) else 0.0
            sun, suns = sun + weight * pixels[j, _SUN], suns + weight * pixels[j, _SUN_COUNT]
            r, g = r + weight * pixels[j, _SKY], g + weight * pixels[j, _SKY + 1]
            b, count = b + weight * pixels[j, _SKY + 2], count + weight * other
    return sun / suns, r / count, g / count, b / count


@helper
def _toned(value: float) -> float:
    """Linear up to 0.7, then a shoulder that never quite reaches 1."""
    return value if value <= 0.7 else 1 - 0.09 / (value - 0.4)


@helper
def _byte(encoding: Array, scale: float, backdrop: float, share: float, light: float) -> int:
    value = (backdrop + share * _toned(light)) * scale + 0.5
    return int(encoding[_U(min(max(value, 0.0), len(encoding) - 1.0))])


@kernel
def develop(
    pixels: Array,
    settings: Array,
    encoding: Array,
    apron: int,
    image: Array,
    left: int,
    top: int,
    across: int,
) -> None:
    """Combine a tile's sums into sRGB bytes, with straight alpha where the image has it."""
    # Read once: after each byte that is written, the compiler would have to read them again.
    s = settings[0]
    sunlight = s.sunlight[0], s.sunlight[1], s.sunlight[2]
    backdrop = s.opaque * s.backdrop[0], s.opaque * s.backdrop[1], s.opaque * s.backdrop[2]
    each, shadow, opaque, levels = 1 / s.samples, s.shadow, s.opaque > 0, len(encoding) - 1.0
    over_clear_sky, pixel = 1 / _skylight(s, 2 / 3, 1), 2 * s.slope / s.height
    for row in range(len(pixels) // across - 2 * apron):
        for column in range(across - 2 * apron):
            i = _U((row + apron) * across + column + apron)
            landed, cover = pixels[i, LANDED], pixels[i, COVER]
            sun, (red, green, blue) = float(pixels[i, _SUN]), _get(pixels, i, _SKY)
            if apron and landed > 0:
                grain = pixel * (s.distance if s.orthographic else pixels[i, DEPTH] / landed)
                sun, red, green, blue = _filtered(pixels, i, across, grain)
            darkness = 0.62 * (1 - sun) + 0.9 * max(0.99 - green * over_clear_sky, 0.0)
            shade, share = min(shadow * darkness * pixels[i, _FLOOR] * each, 1.0), cover * each
            if cover > 0:
                albedo, direct = _get(pixels, i, _ALBEDO), _get(pixels, i, _DIRECT)
                fill, mean = _get(pixels, i, _FILL), 1 / cover
                red = (albedo[0] * red + direct[0] * sun * sunlight[0] + fill[0]) * mean
                green = (albedo[1] * green + direct[1] * sun * sunlight[1] + fill[1]) * mean
                blue = (albedo[2] * blue + direct[2] * sun * sunlight[2] + fill[2]) * mean
            behind, scale, y, x = (
                (1 - share) * (1 - shade),
                levels,
                _U(top + row),
                _U(left + column),
            )
            if not opaque:
                scale /= max(1 - behind, 1e-9)
                image[y, x, 3] = int(255 * (1 - behind) + 0.5)
            image[y, x, 0] = _byte(encoding, scale, behind * backdrop[0], share, red)
            image[y, x, 1] = _byte(encoding, scale, behind * backdrop[1], share, green)
            image[y, x, 2] = _byte(encoding, scale, behind * backdrop[2], share, blue)
