"""The union of copies and necks. Pieces that hold the same are united once, and then placed."""

from __future__ import annotations

import numpy as np

from ..... import progress
from .....model import affine
from .....model.numbers import Array
from .... import boolean
from ..copies import Copies, Pieces
from ..hashing import hashes, in_steps, members, scale_and_form
from ..tessellation import is_round
from .contacts import placed
from .necks import Necks

_NECK_STEPS = 10_000  # across a piece: necks whose middles agree so far are alike


def united(
    copies: Copies, facets: Copies, necks: Necks, pieces: Pieces, finest: float, *, merged: bool
) -> boolean.Manifold:
    """`facets` are the copies, tessellated. Inner unions are `boolean.simplified`."""
    is_flat = not any(map(is_round, copies.bodies))
    count = len(pieces.parents)
    neck_holders = _common_ancestors(pieces, facets.holders[necks.pairs])
    keys, sizes = _contents(facets, necks, neck_holders, pieces)
    _, firsts, kinds, repeats = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    # A kind that is no commoner than its parent's is united as a part of that.
    is_shared = (repeats > repeats[kinds[pieces.parents[firsts]]]) & (sizes[firsts] > 1)
    is_shared[kinds[0]] = True
    copies_in = members(facets.holders, count)
    necks_in = members(neck_holders, count)
    children_of = members(pieces.parents + 1, count + 1)[1:]
    unions: dict[int, boolean.Manifold] = {}  # in the coordinates of a state

    def union_of(top: int) -> boolean.Manifold:
        solids = []
        waiting = [top]
        while waiting:
            piece = waiting.pop()
            if kinds[piece] in unions:
                solids.append(unions[kinds[piece]].transform(pieces.world_from_piece[piece]))
                continue
            solids += [placed(facets, copy) for copy in copies_in[piece]]
            solids += [necks.manifold(neck) for neck in necks_in[piece]]
            waiting += children_of[piece].tolist()
        return boolean.union(solids)

    tops = firsts[is_shared]
    tops = tops[np.lexsort([-tops, sizes[tops]])]  # so the root is the last
    advance = progress.task("uniting", int(sizes[tops].sum()))
    for top in tops[:-1].tolist():
        state_from_world = affine.invert(pieces.world_from_piece[top])
        union = union_of(top)
        if is_flat:  # then it has far fewer faces
            union = boolean.simplified(union, finest, merged=merged)
        union.status()  # manifold3d is lazy, and this makes it work
        unions[kinds[top]] = union.transform(state_from_world)
        advance(int(sizes[top]))
    whole = union_of(0)
    whole.status()
    advance(int(sizes[0]))
    return whole


def _common_ancestors(pieces: Pieces, pairs: Array) -> Array:
    """(n,): the smallest piece that holds both of a pair of pieces."""
    earlier, later = np.sort(pairs, axis=1).T
    while np.any(earlier != later):
        later = np.where(earlier == later, later, pieces.parents[later])
        earlier, later = np.minimum(earlier, later), np.maximum(earlier, later)
    return np.asarray(earlier)


def _contents(
    facets: Copies, necks: Necks, neck_holders: Array, pieces: Pieces
) -> tuple[Array, Array]:
    """For each piece, a hash of all that it holds in its own coordinates, and how much that is."""
    piece_from_world = affine.invert(pieces.world_from_piece)
    keys = np.zeros(len(pieces.parents), np.uint64)
    own_maps = affine.chain(piece_from_world[facets.holders], facets.world_from_body)
    np.add.at(keys, facets.holders, hashes(facets.numbers, *scale_and_form(own_maps)))

    to_holders = piece_from_world[neck_holders]
    own_places = affine.apply(to_holders, necks.places).mean(axis=1, keepdims=True)
    balls = to_holders[:, :, :3] * necks.thicknesses[:, None, None]
    steps = in_steps(own_places, _NECK_STEPS / facets.size)
    np.add.at(keys, neck_holders, hashes(steps, *scale_and_form(balls @ balls.mT)))

    sizes = np.bincount(np.concatenate([facets.holders, neck_holders]), minlength=len(keys))
    for number in range(pieces.order, 0, -1):
        level = pieces.level(number)
        np.add.at(keys, pieces.parents[level], hashes(keys[level], pieces.edges[level]))
        np.add.at(sizes, pieces.parents[level], sizes[level])
    return keys, sizes
