"""Assemblies under isometries."""

from __future__ import annotations

import numpy as np

from ... import limits
from .. import affine
from ..numbers import Array
from .assembly import Assembly, Part
from .body import Body

_DIRECTIONS = 40
_ASKEW = np.array([0.5257, 0.3719, 0.7651])  # it lies in no usual plane of symmetry
_SAME_PLACE = 0.01  # of a part's size: isometries may be typed with three digits


def symmetric(assembly: Assembly, group: Array) -> Assembly:
    """With the images of its parts under all elements (n, d, d + 1). None is there twice."""
    limits.MAPS.check(len(group) * len(assembly.parts), "the trunk")
    space = assembly.parts[0].body.space
    if group.shape[1] < space:  # of a set on the line, which now lies in the plane
        group = affine.widened(group, space)
    parts = []
    marks_by_body: dict[Body, list[Array]] = {}
    for body, state_from_body in assembly.parts:
        known = marks_by_body.setdefault(body, [])
        for placed in affine.chain(group, state_from_body):
            part = Part(body, placed)
            marks = _marks(part)
            if not known or not _is_among(part, marks, np.array(known)):
                known.append(marks)
                parts.append(part)
    return Assembly(tuple(parts))


def is_kept_by(assembly: Assembly, isometry: Array) -> bool:
    """Whether that takes each of its parts onto one of them."""
    for body, placings in assembly.by_body.items():
        known = np.array([_marks(Part(body, placed)) for placed in placings])
        images = (Part(body, placed) for placed in affine.chain(isometry, placings))
        if not all(_is_among(image, _marks(image), known) for image in images):
            return False
    return True


def _is_among(part: Part, marks: Array, known_marks: Array) -> bool:
    tolerance = _SAME_PLACE * np.ptp(part.box(), axis=0).max()
    return bool(np.abs(marks - known_marks).max(axis=1).min() <= tolerance)


def _marks(part: Part) -> Array:
    """Lengths on which two copies of one body agree if they fill the same space.

    A primitive is known by its convex hull, and a model by the heights of all its vertices.
    """
    body = part.body
    if body.primitive is not None:
        return part.support(affine.sphere_directions(body.space, _DIRECTIONS))
    vertices = affine.apply(part.state_from_body, body.vertices)
    heights = np.sort(vertices @ _ASKEW[: body.space])
    return np.concatenate([heights, part.box().ravel()])
