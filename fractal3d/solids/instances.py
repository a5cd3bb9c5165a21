"""Other ways to make a lattice's surface from copies, in which more of it repeats."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.numbers import Array
from .triangles import InstancedMesh, TriangleMesh

_MOST_COPIES = 20_000  # up to this many, smaller blocks are worth their number
_CORE = 6  # the part that follows the six walls


class Parts(NamedTuple):
    surface: InstancedMesh
    is_core: Array  # (kinds,) bool: or else it is a wall


def in_smaller_blocks(surface: InstancedMesh) -> InstancedMesh:
    if surface.finer is None:
        return surface
    finer = surface.finer()
    return finer if len(finer.kinds) <= _MOST_COPIES else surface


def with_walls_apart(surface: InstancedMesh) -> Parts:
    """Each block as a core and up to six walls, which are the faces in the sides of its box.

    Kinds of block mostly differ in which walls their neighbors hide, so they share these parts.
    """
    assert surface.block_sides is not None
    parts: list[TriangleMesh] = []
    is_core = []
    numbers: dict[bytes, int] = {}
    copies = []
    kinds = []
    for kind in np.unique(surface.kinds).tolist():
        block = surface.block(kind)
        own_copies = np.flatnonzero(surface.kinds == kind)
        sides = _sides_of_faces(block, surface.block_sides)
        for side in np.unique(sides).tolist():
            part = block.where(sides == side)
            number = numbers.setdefault(_digest(part), len(parts))
            if number == len(parts):
                parts.append(part)
                is_core.append(side == _CORE)
            copies.append(own_copies)
            kinds.append(np.full(len(own_copies), number))
    originals = np.concatenate(copies)
    apart = replace(
        surface,
        block=parts.__getitem__,
        kinds=np.concatenate(kinds),
        offsets=surface.offsets[originals],
        tints=None if surface.tints is None else surface.tints[originals],
        finer=None,
        block_sides=None,
    )
    return Parts(apart, np.array(is_core))


def _sides_of_faces(block: TriangleMesh, block_sides: Array) -> Array:
    sides = np.full(len(block.faces), _CORE)
    for axis in range(3):
        coordinates = block.vertices[block.faces, axis]
        sides[np.all(coordinates == 0, axis=1)] = 2 * axis
        sides[np.all(coordinates == block_sides[axis], axis=1)] = 2 * axis + 1
    return sides


def _digest(mesh: TriangleMesh) -> bytes:
    digest = hashlib.sha256(mesh.vertices.tobytes() + mesh.faces.tobytes())
    if mesh.colors is not None:
        digest.update(mesh.colors.tobytes())
    return digest.digest()
