"""Round bodies as facets: the larger a copy is, the more it gets."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ....model.numbers import Array
from ....model.shapes.body import Body, Primitive
from ....model.shapes.primitives import primitive_body
from .copies import Copies

SEGMENTS = np.array([8, 12, 16, 24, 32, 48, 64, 96])
"""Of a full circle. There are few choices, so that many copies share a body."""

_LEAST_TORUS_SEGMENTS = 16  # its tube has half as many
_SLACK = 1.1  # a circle may have so many times fewer segments than it should


def is_round(body: Body) -> bool:
    kinds = ("sphere", "torus", "frustum") if body.space == 3 else ("sphere", "torus")
    return body.primitive is not None and body.primitive.kind in kinds


def radii(body: Body, linear: Array) -> Array:
    """(n,): of a round body's largest circle, under linear maps (n, d, d)."""
    assert body.primitive is not None
    lengths = np.linalg.norm(linear, axis=1)
    if body.primitive.kind == "frustum":
        return np.asarray(lengths[:, :2].max(axis=1) * max(body.primitive.ratio, 1))
    return np.asarray(lengths.max(axis=1))


def segment_choices(body: Body, linear: Array, tolerance: float) -> Array:
    """(n,): places in SEGMENTS, at which no chord is farther than `tolerance` from its arc."""
    if body.primitive is None or not is_round(body):
        return np.zeros(len(linear), int)
    wanted = np.pi * np.sqrt(radii(body, linear) / (2 * tolerance)) / _SLACK
    if body.primitive.kind == "torus":
        wanted = np.maximum(wanted, _LEAST_TORUS_SEGMENTS)
    return np.asarray(np.searchsorted(SEGMENTS[:-1], wanted))


def face_counts(body: Body, linear: Array, tolerance: float) -> Array:
    choices = segment_choices(body, linear, tolerance)
    counts = np.zeros(len(SEGMENTS))
    for choice in np.unique(choices).tolist():
        counts[choice] = len(faceted(body, int(SEGMENTS[choice])).faces)
    return np.asarray(counts[choices])


def faceted(body: Body, segments: int, *, keeps_content: bool = False) -> Body:
    """Its vertices lie on the true surface, or else so far outside that the content is right."""
    if body.primitive is None or not is_round(body):
        return body
    return _faceted(body.primitive, body.space, segments, keeps_content)


@lru_cache(maxsize=1024)
def _faceted(primitive: Primitive, space: int, segments: int, keeps_content: bool) -> Body:
    exact = primitive_body(primitive, space, segments)
    facets = replace(exact, primitive=None)
    if not keeps_content:
        return facets
    is_widened = np.arange(space) < (2 if primitive.kind == "frustum" else space)
    factor = (exact.content / facets.content) ** (1 / is_widened.sum())
    return replace(facets, vertices=facets.vertices * np.where(is_widened, factor, 1))


def tessellated(copies: Copies, tolerance: float, *, keeps_content: bool) -> Copies:
    if not any(map(is_round, copies.bodies)):
        return copies
    choices = copies.measured(lambda body, linear: segment_choices(body, linear, tolerance))
    used, numbers = np.unique(copies.numbers * len(SEGMENTS) + choices, return_inverse=True)
    bodies = [
        faceted(copies.bodies[number], int(SEGMENTS[choice]), keeps_content=keeps_content)
        for number, choice in zip(*np.divmod(used, len(SEGMENTS)))
    ]
    return replace(copies, bodies=bodies, numbers=numbers)
