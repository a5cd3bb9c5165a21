"""Baking fields: one point of the limit set in every voxel that the set reaches.

This is the chaos game without chance. Every new point is mapped into all pieces, and an image is
kept if it is the first in its voxel. So the work follows the voxels, however the pieces overlap. A
point remembers the piece and the point that it came from, and that chain is its path.

A field has levels: level k has 2^k voxels a side. A small piece needs only the points that were the
first in a voxel of a coarse level.

A set in the plane or on the line is baked in the first layer or the first row of those voxels.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..kernels.jit import helper, kernel, unsigned
from ..kernels.vectors import Vector, mapped
from ..model import affine
from ..model.contraction import first_endless_edges, inner_points
from ..model.graph import offsets
from ..model.numbers import Array
from .cuts import Cut, joined_words, refined
from .extremes import extreme_pieces
from .frames import Boxed

# Points are mapped into pieces of at most this size, if there are few enough. A point stands for
# its whole voxel, and that error shrinks by as much at each step, or else piles up.
_PIECE_SIZE = 0.5
_MOST_PIECES = 64  # of a state
_SLOW_SIZE = 0.7  # if a larger piece is left, the corners get pieces of their own

_LOW_FACE = -1  # of a box: where a flat set lies, along the axes that it lacks

POINT = np.dtype(
    [
        ("position", np.float32, 3),  # in its state's box
        ("state", np.int16),
        ("level", np.int16),  # the coarsest at which it is the first in its voxel
        ("piece", np.int32),  # it is the image in this piece...
        ("source", np.int32),  # of this point
    ],
    align=True,
)
_PIECE = np.dtype(
    [
        ("parent_from_child", np.float32, (3, 4)),
        ("parent", np.int32),
        ("level", np.int32),  # of the child's field, with enough points to leave no gaps
        ("number", np.int32),
    ],
    align=True,
)


class Fields(NamedTuple):
    """The fields of all states. Voxels are numbered with x running fastest, level after level."""

    finest: int  # the last level
    is_filled: Array  # (states, voxels) uint8
    voxel_points: Array  # (states, voxels): the point in each filled voxel
    points: Array  # of POINT
    first_edge: Array  # (pieces + 1,): where each piece's word starts in `edges`
    edges: Array


def bake(boxed: Boxed, finest: int) -> Fields:
    graph = boxed.graph
    # A seed is the end of the path that always takes the first edge, so those are pieces too.
    seed_edges = first_endless_edges(graph)
    cuts = [Cut(graph.targets[seed_edges], boxed.maps[seed_edges], seed_edges[:, None])]
    cuts += [_covering_pieces(boxed, state) for state in range(graph.states)]
    pieces, first_piece = _pieces_by_child(cuts[1:], finest)

    level_starts = np.array([first_voxel(level, graph.space) for level in range(finest + 2)])
    shape = (graph.states, level_starts[-1])
    # Memory that is never written takes no room, so there can be a row for every voxel.
    points = np.zeros(graph.states * (1 + 2 ** (graph.space * finest)), POINT)
    seeds = points[: graph.states]
    box_from_state = affine.invert(boxed.state_from_box)
    positions = affine.apply(box_from_state, inner_points(graph)[:, None])[:, 0]
    seeds["position"] = _LOW_FACE
    seeds["position"][:, : graph.space] = positions
    seeds["state"] = seeds["piece"] = np.arange(graph.states)
    seeds["source"] = graph.targets[seed_edges]
    seeds["level"] = np.where(graph.endless, 0, finest + 1)  # which no piece asks for
    fields = Fields(
        finest, np.zeros(shape, np.uint8), np.zeros(shape, np.int32), points, *joined_words(cuts)
    )
    count = _spread(fields, level_starts, pieces, first_piece)
    return fields._replace(points=points[:count].copy())


def _covering_pieces(boxed: Boxed, state: int) -> Cut:
    cut = refined(boxed, Cut.children_of(boxed, state), _PIECE_SIZE, _MOST_PIECES)
    if cut.sizes().max(initial=0) <= _SLOW_SIZE or not boxed.graph.endless[state]:
        return cut
    return Cut.joined([cut, extreme_pieces(boxed, state, _PIECE_SIZE)])


def in_three_axes(maps: Array, rest: float) -> Array:
    """Maps (n, 3, 4), whose images have the coordinate `rest` on the axes that they lacked."""
    wide = affine.widened(maps, 3, scale=0)
    wide[:, maps.shape[1] :, -1] = rest
    return wide


def _pieces_by_child(cuts: list[Cut], finest: int) -> tuple[Array, Array]:
    """Those of each child state in a run, with the large ones first; and where each run starts."""
    children = np.concatenate([cut.states for cut in cuts])
    pieces = np.zeros(len(children), _PIECE)
    pieces["parent_from_child"] = in_three_axes(Cut.joined(cuts).maps, _LOW_FACE)
    pieces["parent"] = np.repeat(np.arange(len(cuts)), [len(cut.states) for cut in cuts])
    sizes = np.concatenate([cut.sizes() for cut in cuts])
    pieces["level"] = level_for(sizes / _PIECE_SIZE, finest)
    pieces["number"] = len(cuts) + np.arange(len(children))  # after those of the seeds
    order = np.lexsort((-pieces["level"], children))
    return pieces[order], offsets(np.bincount(children, minlength=len(cuts)))


def level_for(sizes: Array, finest: int) -> Array:
    """The level whose voxels, shrunk by these factors, are no larger than those of the finest."""
    levels = np.ceil(finest + np.log2(np.maximum(sizes, 2.0**-finest)) - 1e-6)
    return np.asarray(levels.clip(0, finest).astype(int))


def first_voxel(level: int, space: int = 3) -> int:
    """How many voxels the coarser levels have."""
    return ((1 << space * level) - 1) // ((1 << space) - 1)


first_voxel_of = helper(first_voxel)


@kernel
def _spread(fields: Fields, level_starts: Array, pieces: Array, first_piece: Array) -> int:
    """Breadth first from the seeds, which are the first points. Returns how many there are."""
    points = fields.points
    count = len(fields.is_filled)
    for seed in range(count):
        if points[seed].level == 0:
            x, y, z = points[seed].position
            _fill(fields, level_starts, seed, (x, y, z), seed)
    first_finest = level_starts[fields.finest]
    source = 0
    while source < count:
        point = points[unsigned(source)]
        own_position = point.position[0], point.position[1], point.position[2]
        for number in range(first_piece[point.state], first_piece[point.state + 1]):
            piece = pieces[unsigned(number)]
            if piece.level < point.level:
                break
            x, y, z = position = mapped(piece.parent_from_child, own_position)
            voxel = _voxel_at(position, fields.finest, first_finest)
            if not fields.is_filled[piece.parent, voxel]:
                image = points[unsigned(count)]
                image.position[0], image.position[1], image.position[2] = x, y, z
                image.state = piece.parent
                image.level = _fill(fields, level_starts, piece.parent, position, count)
                image.piece = piece.number
                image.source = source
                count += 1
        source += 1
    return count


@helper
def _voxel_at(position: Vector, level: int, level_start: int) -> Any:
    side = 1 << level
    i = min(max(int((position[0] + 1) * (0.5 * side)), 0), side - 1)
    j = min(max(int((position[1] + 1) * (0.5 * side)), 0), side - 1)
    k = min(max(int((position[2] + 1) * (0.5 * side)), 0), side - 1)
    return unsigned(level_start + i + (j << level) + (k << 2 * level))


@helper
def _fill(fields: Fields, level_starts: Array, state: int, position: Vector, point: int) -> int:
    """Give the point the voxels around it that have none. Returns the coarsest such level."""
    level = fields.finest
    while level >= 0:
        voxel = _voxel_at(position, level, level_starts[level])
        if fields.is_filled[state, voxel]:
            break
        fields.is_filled[state, voxel] = 1
        fields.voxel_points[state, voxel] = point
        level -= 1
    return level + 1
