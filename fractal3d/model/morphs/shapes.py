"""Shapes and trunks on the way from one rule to another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import affine
from ..numbers import Array
from ..shapes.assembly import Assembly, Part
from ..shapes.flat import prisms

_THICKNESS = 0.5  # of its shorter side: how thick a flat assembly is in space
_SMALLEST = 2e-3  # of its full size: far under a pixel, but its map still has an inverse
_FLAT = 1e-6  # of a box's longest side


def in_space(flat: Sequence[Assembly]) -> list[Assembly]:
    """Prisms, to either side of their plane."""
    solids = []
    for own, prism in zip(flat, prisms(flat) or ()):
        thickness = _THICKNESS * np.ptp(own.box, axis=0).min() if own else 1.0
        lowered = affine.assemble(np.diag([1, 1, thickness]), np.array([0, 0, -thickness / 2]))
        solids.append(prism.mapped(lowered))
    return solids


def blended(first: Assembly, last: Assembly, share: float) -> Assembly:
    """Both fill a box that goes from the one's to the other's, and the last grows out of the first.

    Each keeps its full size for its own half of the way, so a tree holds together throughout. One
    that has no counterpart shrinks all the way.
    """
    if not (first and last):
        size = 1 - share**2 if first else 1 - (1 - share) ** 2
        return _shrunk(first or last, size)
    box = first.box + share * (last.box - first.box)
    return Assembly(
        _shrunk(_filling(first, box), min(2 - 2 * share, 1)).parts
        + _shrunk(_filling(last, box), min(2 * share, 1)).parts
    )


def _filling(assembly: Assembly, box: Array) -> Assembly:
    own_sides = np.ptp(assembly.box, axis=0)
    has_length = own_sides > _FLAT * own_sides.max()
    stretch = np.divide(np.ptp(box, axis=0), own_sides, np.ones(len(own_sides)), where=has_length)
    translation = box.mean(axis=0) - stretch * assembly.box.mean(axis=0)
    return assembly.mapped(affine.assemble(np.diag(stretch), translation))


def _shrunk(assembly: Assembly, size: float) -> Assembly:
    """Each part about its own center."""
    parts = []
    for part in assembly.parts:
        center = part.box().mean(axis=0)
        factor = max(size, _SMALLEST)
        shrinking = affine.assemble(factor * np.eye(len(center)), (1 - factor) * center)
        parts.append(Part(part.body, affine.chain(shrinking, part.state_from_body)))
    return Assembly(tuple(parts))
