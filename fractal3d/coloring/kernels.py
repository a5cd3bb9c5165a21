"""The color of a piece, for the kernels that draw it. They read the tables of `tables.py`.

A ray tracer learns a piece's path only when it has hit it, and asks `solid_color`. The flat raster
goes down every path, so each piece inherits a tint from its parent, which `flat_color` reads.
Sizes are in units of the shot's scale.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels.jit import helper, unsigned
from ..model.fractal import WEIGHTED_ORDER
from ..model.numbers import Array
from .scheme import LEVEL_CONTRAST, OUTER_WALL_SIZE, Mode
from .srgb import LUMINANCE
from .tables import Color, ColorTables, Exposure

# A mean of shades starts with a trace of the ramp's middle, for a piece whose path is empty.
_PRIOR_WEIGHT = 1e-12
_PRIOR_SHADE_SUM = 0.5 * _PRIOR_WEIGHT
_NEGLIGIBLE_SIZE = 0.02  # smaller pieces weigh too little to change a solid's shade
_ROUNDING = 1e-6  # of a size

_RAMP_HEIGHT = 1.5  # in radii of the shot: over so much the ramp is spread, by eye

_TINT = np.dtype(
    [
        ("color", float, 3),
        ("size", float),
        ("shade_sum", float),  # weighted, over the edges of the path
        ("shade_weight", float),
        # Logarithms and powers are slow, and the next piece at a depth mostly has the same size.
        ("strength", float),  # of the last edge's weight, which depends only on `size`
        ("gain", float, 3),
        ("size_of_gain", float),
    ],
    align=True,
)


class SolidHit(NamedTuple):
    """All that the color of a point on a solid may depend on. Lengths are the world's."""

    root: int
    edges: Array  # of the piece's path: the first ones, if it is long
    length: int  # how many of those count
    last_edge: int
    wall_size: float  # of the piece or hole whose wall it is
    height: float  # above the center of the shot


@helper
def solid_color(colors: ColorTables, hit: SolidHit, scale: float, radius: float) -> Color:
    """The albedo at a hit, in a shot of that scale and radius."""
    if colors.mode == Mode.OWN:
        return _own_color(colors, hit, scale)
    shade = 0.0
    if colors.mode == Mode.PIECE:
        shade = _path_shade(colors, hit, colors.roots[unsigned(hit.root)].size / scale)
    elif colors.mode == Mode.LEVEL:
        shade = _level_shade(hit.wall_size / scale)
    elif colors.mode == Mode.POSITION:
        shade = 0.5 + hit.height / (_RAMP_HEIGHT * radius)
    return _ramp_color(colors.ramp, shade)


@helper
def _level_shade(size: float) -> float:
    share = np.float32(min(size / OUTER_WALL_SIZE, 1.0))
    return LEVEL_CONTRAST * (1 - math.sqrt(math.sqrt(share)))


@helper
def level_of(hit: SolidHit, scale: float, ratio: float) -> float:
    """0 on the outer walls, and 1 in the largest holes. Each level is `ratio` times the last."""
    return max(1 + math.log(hit.wall_size / scale + 1e-300) / math.log(ratio), 0.0)


@helper
def piece_of(colors: ColorTables, hit: SolidHit, scale: float, ratio: float, dither: float) -> int:
    """Which of its siblings, from 0, the piece of about the scale's size is.

    Between two levels of a zoom the dither, from 0 to 1, fades from one to the next.
    """
    size = colors.roots[unsigned(hit.root)].size / scale
    largest = (1 + _ROUNDING) * ratio**-dither
    for k in range(hit.length):
        edge = colors.edges[unsigned(hit.edges[k])]
        size *= edge.ratio
        if size <= largest:
            return int(edge.rank)
    return 0


@helper
def luminance(color: Color) -> float:
    return LUMINANCE[0] * color[0] + LUMINANCE[1] * color[1] + LUMINANCE[2] * color[2]


@helper
def _own_color(colors: ColorTables, hit: SolidHit, scale: float) -> Color:
    root = colors.roots[unsigned(hit.root)]
    color = _read(root.color)
    if colors.painted or hit.length == 0:
        return color
    if colors.palette:
        return _read(colors.edges[hit.last_edge].color)
    size = root.size / scale
    for k in range(hit.length):
        edge = colors.edges[unsigned(hit.edges[k])]
        if colors.fading:
            size *= edge.ratio
            color = _weighted(color, _read(edge.color), _weight_strength(colors.fading, size))
        else:
            color = _product(color, _read(edge.color))
    return color


@helper
def _path_shade(colors: ColorTables, hit: SolidHit, size: float) -> float:
    """A mean of the edges' shades, in which pieces near the size 1 count most.

    It does not depend on which piece is the root, so colors stay as a zoom changes its roots.
    """
    shade_sum = _PRIOR_SHADE_SUM
    total_weight = _PRIOR_WEIGHT
    for k in range(hit.length):
        edge = colors.edges[unsigned(hit.edges[k])]
        size *= edge.ratio
        # Above the size 1 this falls as a smoothstep, and the flat raster's as a parabola.
        room = max(2 - size, 0.0)
        weight = size * size if size < 1 else room * room * (3 - 2 * room)
        shade_sum += weight * edge.shade
        total_weight += weight
        if size < _NEGLIGIBLE_SIZE:
            break
    return shade_sum / total_weight


def new_tints(count: int) -> Array:
    """Room for the tints of so many nested pieces."""
    tints = np.zeros(count, _TINT)
    tints["size"] = np.nan
    tints["size_of_gain"] = np.nan
    return tints


@helper
def start_tint(colors: ColorTables, root: int, scale: float, tint: Any) -> None:
    _write(tint.color, _read(colors.roots[root].color))
    tint.size = colors.roots[root].size / scale
    tint.shade_sum = 0.0
    tint.shade_weight = 0.0


@helper
def inherit_tint(colors: ColorTables, edge_number: int, parent: Any, child: Any) -> None:
    """Write what the mode needs of the child's tint."""
    edge = colors.edges[edge_number]
    if colors.fading:
        size = parent.size * edge.ratio
        if size != child.size:
            child.size = size
            child.strength = _weight_strength(colors.fading, size)
        _write(child.color, _weighted(_read(parent.color), _read(edge.color), child.strength))
    elif colors.mode == Mode.OWN:
        if colors.painted:
            _write(child.color, _read(parent.color))
        elif colors.palette:
            _write(child.color, _read(edge.color))
        else:
            _write(child.color, _product(_read(parent.color), _read(edge.color)))
    elif colors.mode == Mode.LEVEL:
        child.size = parent.size * edge.ratio
    elif colors.mode == Mode.PIECE:
        size = parent.size * edge.ratio
        weight = size * size if size < 1 else max(2 - size, 0.0) ** 2
        child.size = size
        child.shade_sum = parent.shade_sum + weight * edge.shade
        child.shade_weight = parent.shade_weight + weight


@helper
def flat_color(colors: ColorTables, exposure: Exposure, tint: Any, height: float) -> Color:
    """The color of a piece that is drawn whole. `height` runs from 0 to 1 up the picture."""
    if colors.mode == Mode.OWN:
        if not colors.fading:
            return _read(tint.color)
        if tint.size != tint.size_of_gain:
            tint.size_of_gain = tint.size
            _write(tint.gain, _gain(colors.fading, exposure, tint.size))
        return _product(_read(tint.color), _read(tint.gain))
    shade = 0.0
    if colors.mode == Mode.PIECE:
        shade = (tint.shade_sum + _PRIOR_SHADE_SUM) / (tint.shade_weight + _PRIOR_WEIGHT)
    elif colors.mode == Mode.LEVEL:
        shade = _level_shade(tint.size)
    elif colors.mode == Mode.POSITION:
        shade = height
    return _ramp_color(colors.ramp, shade)


@helper
def _gain(fading: float, exposure: Exposure, size: float) -> Color:
    """The mean weights of the levels that show, but lie below a piece that is drawn whole."""
    levels = exposure.finest_level - min(fading * math.log(size), WEIGHTED_ORDER - 1)
    red, green, blue = exposure.mean_color
    return red**levels, green**levels, blue**levels


@helper
def _weight_strength(fading: float, size: float) -> float:
    """How much a piece's weight counts: fully from the level 0 to WEIGHTED_ORDER - 1.

    It fades out over one more level at either end.
    """
    level = fading * math.log(size)
    return min(max(min(level + 1, WEIGHTED_ORDER - level), 0.0), 1.0)


@helper
def _weighted(color: Color, weight: Color, strength: float) -> Color:
    """The color times a weight that is blended with white."""
    white = 1 - strength
    return (
        color[0] * (white + strength * weight[0]),
        color[1] * (white + strength * weight[1]),
        color[2] * (white + strength * weight[2]),
    )


@helper
def _product(a: Color, b: Color) -> Color:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@helper
def _ramp_color(ramp: Array, shade: float) -> Color:
    entry = unsigned(int(min(max(shade, 0.0), 1.0) * (len(ramp) - 1)))
    return ramp[entry, 0], ramp[entry, 1], ramp[entry, 2]


@helper
def _read(channels: Array) -> Color:
    return channels[0], channels[1], channels[2]


@helper
def _write(channels: Array, color: Color) -> None:
    channels[0], channels[1], channels[2] = color
