"""Copies that are apart as an instanced mesh, whose blocks are built when they are written."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ...solid import Solid
from ...triangles import InstancedMesh, TriangleMesh, joined
from .bodies import placed_surface, surface_of
from .copies import Copies, Pieces
from .hashing import hashes, members

_BLOCK_TRIANGLES = 40_000  # up to this many, a block's records stay in the processor's cache


@dataclass(eq=False)
class _Blocks:
    copies: Copies  # those of one block of each kind, in millimeters from that block's origin
    by_kind: list[Array]
    _latest: tuple[int, TriangleMesh] | None = None

    def __call__(self, kind: int) -> TriangleMesh:
        latest = self._latest
        if latest is None or latest[0] != kind:
            own = self.copies.where(self.by_kind[kind])
            meshes = [
                placed_surface(own.bodies[number], own.world_from_body[own.numbers == number])
                for number in np.unique(own.numbers)
            ]
            latest = self._latest = (kind, joined(meshes))
        return latest[1]


def streamed_solid(facets: Copies, pieces: Pieces, size: float, wall: float) -> Solid:
    """`wall` is the thinnest, in the set's units."""
    factor = size / facets.size
    shells = [surface_of(body).shell_volumes for body in facets.bodies]
    uses = np.bincount(facets.numbers, minlength=len(shells))
    return Solid(
        surface=_instanced(facets, pieces, factor),
        order=pieces.order,
        sides=np.ptp(facets.box, axis=0) * factor,
        volume=float(facets.contents.sum()) * factor**3,
        parts=partial(int, uses @ [np.count_nonzero(own > 0) for own in shells]),
        cavities=partial(int, uses @ [np.count_nonzero(own < 0) for own in shells]),
        wall=wall * factor,
        is_streamed=True,
    )


def _instanced(facets: Copies, pieces: Pieces, factor: float) -> InstancedMesh:
    _, firsts, blocks = np.unique(
        _block_pieces(facets, pieces), return_index=True, return_inverse=True
    )
    origins = facets.world_from_body[firsts, :, 3]
    shifts = facets.world_from_body[:, :, 3] - origins[blocks]
    keys = np.zeros(len(firsts), np.uint64)
    np.add.at(keys, blocks, hashes(facets.translates[1], shifts / facets.size))
    _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)

    is_example = examples[kinds[blocks]] == blocks
    kept = facets.where(is_example)
    maps = factor * affine.assemble(kept.world_from_body[:, :, :3], shifts[is_example])
    by_kind = members(kinds[blocks[is_example]], len(examples))
    return InstancedMesh(
        block=_Blocks(replace(kept, world_from_body=maps), by_kind),
        kinds=kinds,
        offsets=(origins - facets.box[0]) * factor,
        scale=np.ones(3),
        triangles=int(facets.faces.sum()),
    )


def _block_pieces(facets: Copies, pieces: Pieces) -> Array:
    """(copies,): the largest piece around each that is small enough, or else its own."""
    triangles = np.bincount(facets.holders, facets.faces, len(pieces.parents))
    for number in range(pieces.order, 0, -1):
        level = pieces.level(number)
        np.add.at(triangles, pieces.parents[level], triangles[level])
    tops = np.arange(len(triangles))
    for number in range(1, pieces.order + 1):
        level = pieces.level(number)
        parents = pieces.parents[level]
        tops[level] = np.where(triangles[parents] <= _BLOCK_TRIANGLES, tops[parents], tops[level])
    return np.asarray(tops[facets.holders])
