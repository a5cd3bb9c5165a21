"""From points of the unit square to directions."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...kernels.jit import helper
from ...kernels.scalars import on_circle
from ...kernels.vectors import Vector, dot, moved, normalized, perpendiculars, scaled

Pair = tuple[float, float]


class Frame(NamedTuple):
    """Orthonormal axes, of which the last is a surface's normal."""

    tangent: Vector
    bitangent: Vector
    normal: Vector


@helper
def frame_around(normal: Vector) -> Frame:
    tangent, bitangent = perpendiculars(normal)
    return Frame(tangent, bitangent, normal)


@helper
def into_frame(frame: Frame, vector: Vector) -> Vector:
    return dot(frame.tangent, vector), dot(frame.bitangent, vector), dot(frame.normal, vector)


@helper
def out_of_frame(frame: Frame, local: Vector) -> Vector:
    in_plane = moved(scaled(frame.tangent, local[0]), frame.bitangent, local[1])
    return moved(in_plane, frame.normal, local[2])


@helper
def on_disk(pair: Pair) -> Pair:
    radius = math.sqrt(pair[0])
    cosine, sine = on_circle(pair[1])
    return radius * cosine, radius * sine


@helper
def at_height(z: float, turns: float) -> Vector:
    """The point of the unit sphere, to three digits."""
    x, y = on_disk((max(1 - z * z, 0.0), turns))
    return x, y, z


@helper
def cosine_weighted(pair: Pair) -> Vector:
    """Around the z axis."""
    return at_height(math.sqrt(1 - pair[0]), pair[1])


@helper
def visible_normal(to_viewer: Vector, alpha: float, pair: Pair) -> Vector:
    """A GGX microfacet that the viewer sees, by the spherical caps of Dupuy and Benyoub (2023)."""
    stretched = normalized((alpha * to_viewer[0], alpha * to_viewer[1], to_viewer[2]))
    x, y, z = at_height((1 - pair[0]) * (1 + stretched[2]) - stretched[2], pair[1])
    return normalized(
        (alpha * (x + stretched[0]), alpha * (y + stretched[1]), max(z + stretched[2], 1e-9))
    )


@helper
def mirrored(to_viewer: Vector, normal: Vector) -> Vector:
    return moved(scaled(to_viewer, -1.0), normal, 2 * dot(to_viewer, normal))
