"""The primitives, as bodies in space and in the plane.

A sphere, a torus, a cube and a frame reach 1 from the origin along x and y. A frustum has the
radius 1 at the origin, and rises to 1 along the last axis. The vertices of round ones lie on the
true surface, and some of them in the walls of its box.
"""

from __future__ import annotations

import itertools
from functools import lru_cache

import numpy as np

from ..numbers import Array
from .body import Body, Primitive, flat_body, welded

FINE = 96
"""The segments of a circle that looks round in a picture."""

_DECIMALS = 15  # so that the sine of half a turn is 0
_SQUARE = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


@lru_cache(maxsize=256)
def primitive_body(primitive: Primitive, space: int, segments: int = FINE) -> Body:
    """`segments`, a multiple of 4, make a full circle."""
    if space == 2:
        return flat_body(_contours(primitive, segments), primitive.kind, primitive)
    if primitive.kind in ("cube", "frame"):
        vertices, faces = _frame(primitive.ratio if primitive.kind == "frame" else 1.0)
    else:
        vertices, faces = _revolved(_profile(primitive, segments), segments)
    return welded(vertices, faces, primitive.kind, primitive)


def _circle(segments: int) -> Array:
    angles = 2 * np.pi * np.arange(segments) / segments
    return np.asarray(np.round(np.column_stack([np.cos(angles), np.sin(angles)]), _DECIMALS))


def _contours(primitive: Primitive, segments: int) -> list[Array]:
    kind, ratio = primitive
    if kind == "frustum":
        top = [[ratio, 1.0], [-ratio, 1.0]] if ratio else [[0.0, 1.0]]
        return [np.array([[-1.0, 0.0], [1.0, 0.0], *top])]
    outer = _circle(segments) if kind in ("sphere", "torus") else _SQUARE
    if kind in ("sphere", "cube"):
        return [outer]
    assert kind in ("torus", "frame"), kind
    return [outer, (1 - 2 * ratio) * outer[::-1]]


def _profile(primitive: Primitive, segments: int) -> Array:
    """Radii and heights (k, 2), with the inside on their left."""
    kind, ratio = primitive
    if kind == "frustum":
        return np.array([[0.0, 0.0], [1.0, 0.0], [ratio, 1.0], [0.0, 1.0]])
    if kind == "sphere":
        return np.roll(_circle(segments), segments // 4, axis=0)[: segments // 2 + 1]
    assert kind == "torus", kind
    tube = _circle(4 * max(segments // 8, 1))
    return np.asarray([1 - ratio, 0] + ratio * np.vstack([tube, tube[:1]]))


def _revolved(profile: Array, segments: int) -> tuple[Array, Array]:
    radii, heights = profile.T
    rings = radii[:, None, None] * _circle(segments)
    vertices = np.column_stack([rings.reshape(-1, 2), np.repeat(heights, segments)])
    here = np.arange(len(vertices)).reshape(-1, segments)
    ahead = np.roll(here, -1, axis=1)
    return vertices, _triangles(np.stack([here[:-1], ahead[:-1], ahead[1:], here[1:]], axis=-1))


def _frame(thickness: float) -> tuple[Array, Array]:
    """The bare faces of the cells along a cube's edges, or of the whole cube."""
    if thickness == 1:
        walls = np.array([-1.0, 1.0])
        kept = np.ones((1, 1, 1), bool)
    else:
        walls = np.array([-1, 2 * thickness - 1, 1 - 2 * thickness, 1])
        kept = (np.indices((3, 3, 3)) == 1).sum(axis=0) <= 1
    padded = np.pad(kept, 1)
    quads = []
    for cell, axis, side in itertools.product(np.argwhere(kept), range(3), (0, 1)):
        step, u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        if not padded[tuple(cell + 1 + (2 * side - 1) * step)]:
            corners = cell + side * step + np.array([0 * u, u, u + v, v])
            quads.append(walls[corners if side else corners[::-1]])
    return np.concatenate(quads), _triangles(np.arange(4 * len(quads)))


def _triangles(quads: Array) -> Array:
    return np.asarray(quads.reshape(-1, 4)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3))
