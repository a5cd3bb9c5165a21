"""The mean of the pieces that lie around a place, by which a cloud is shaded.

A cloud has no faces. It is taken to face away from the centers of the pieces around a hit, where a
piece of the size s has the weight 1 / (f^2 + s^2) for a favored size f. That sum splits into parts
that belong to one state, and so can be baked: one for each piece of a cut, and one for each voxel.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels.jit import helper, kernel, unsigned
from ..kernels.vectors import Vector, dot
from ..model import affine
from ..model.numbers import Array
from .baking import Fields, first_voxel
from .cuts import LONGEST_WORD, NO_EDGE, Cut
from .frames import Boxed

_FAVORED_VOXELS = 21  # the favored size
_FAVORED_SHARE = 0.5  # the same, as a share of the size of a piece that is crossed in its field
_LAST_PIECE_VOXELS = 1.5  # a voxel's path ends at a piece of this size
_WORD_BITS = 63

# Lengths are in the state's box, and sizes are shares of the state's.
MEAN = np.dtype(
    [
        ("center", np.float32, 3),
        ("weight", np.float32),  # of all the pieces
        ("weighted_size", np.float32),
    ]
)
VOXEL = np.dtype(
    [
        ("mean", MEAN),  # of the state and of its pieces along the voxel's path
        ("word", np.uint64),  # that path from the lowest bits up, as far as it fits, and then a 1
    ],
    align=True,
)


def cut_means(boxed: Boxed, state: int, cut: Cut) -> Array:
    """Of MEAN, for each piece of a cut: the state and the pieces in between."""
    axis_lengths = boxed.sides[state]
    favored = _FAVORED_SHARE * cut.sizes(axis_lengths)
    count = len(cut.states)
    ancestors = Cut.whole(state).where(np.zeros(count, int))
    means = np.zeros(count, MEAN)
    for edges in cut.words.T:
        sizes = ancestors.sizes(axis_lengths)
        weights = (edges != NO_EDGE) / (favored**2 + sizes**2)
        means["center"] += weights[:, None] * ancestors.maps[:, :, 3]
        means["weight"] += weights
        means["weighted_size"] += weights * sizes
        deeper = affine.chain(ancestors.maps, boxed.maps[edges])
        ancestors.maps[edges != NO_EDGE] = deeper[edges != NO_EDGE]
    means["center"] /= means["weight"][:, None]
    return means


def edge_bits(boxed: Boxed) -> int:
    """How many bits of a voxel's word an edge takes."""
    return max(len(boxed.maps) - 1, 1).bit_length()


class _Level(NamedTuple):
    """One level of one state's field."""

    voxel_size: float
    axis_lengths: Vector  # of the state's box
    points: Array  # those in its filled voxels
    voxels: Array  # the numbers of those


class _Piece(NamedTuple):
    """Its axes and its center in a state's box, whose axes have their true lengths."""

    x_axis: Vector
    y_axis: Vector
    z_axis: Vector
    center: Vector


def described_voxels(boxed: Boxed, fields: Fields) -> Array:
    """(states, voxels) of VOXEL, where a voxel is filled."""
    described = np.zeros(fields.is_filled.shape, VOXEL)
    for state, level in np.ndindex(len(described), fields.finest + 1):
        first = first_voxel(level)
        is_filled = fields.is_filled[state, first : first_voxel(level + 1)].view(bool)
        is_inner = _is_inner(is_filled.reshape((1 << level,) * 3))
        outer = first + np.flatnonzero(is_filled & ~is_inner.ravel())
        axis_lengths = tuple(boxed.sides[state].tolist())
        own = _Level(2.0**-level, axis_lengths, fields.voxel_points[state, outer], outer)
        _describe(fields, boxed.maps, edge_bits(boxed), own, described[state])
        if is_inner.any():  # only a cut shows those, so the level before will do
            inner = np.nonzero(is_inner)
            around = np.ravel_multi_index([index // 2 for index in inner], (1 << level - 1,) * 3)
            records = described[state].view((np.void, VOXEL.itemsize))  # which are copied quickly
            records[first + np.flatnonzero(is_inner)] = records[first_voxel(level - 1) + around]
    return described


def _is_inner(is_filled: Array) -> Array:
    """Which voxels are filled, together with all 26 around them."""
    inner = np.pad(is_filled, 1)
    for _ in range(3):
        inner = np.moveaxis(inner[:-2] & inner[1:-1] & inner[2:], 0, -1)
    return inner


@kernel
def _describe(fields: Fields, maps: Array, bits: int, level: _Level, described: Array) -> None:
    for number in range(len(level.voxels)):
        point = fields.points[unsigned(level.points[number])]
        _follow_path(fields, maps, bits, level, point, described[unsigned(level.voxels[number])])


@helper
def _follow_path(
    fields: Fields, maps: Array, bits: int, level: _Level, point: Any, voxel: Any
) -> None:
    length_x, length_y, length_z = level.axis_lengths
    piece = _Piece(
        (length_x, 0.0, 0.0), (0.0, length_y, 0.0), (0.0, 0.0, length_z), (0.0, 0.0, 0.0)
    )
    x = y = z = total = weighted_size = 0.0
    word = 0
    used_bits = 0
    at = fields.first_edge[point.piece]
    for _ in range(LONGEST_WORD):
        x_axis, y_axis, z_axis, center = piece
        squared_size = max(dot(x_axis, x_axis), dot(y_axis, y_axis), dot(z_axis, z_axis))
        weight = 1 / ((_FAVORED_VOXELS * level.voxel_size) ** 2 + squared_size)
        x += weight * center[0]
        y += weight * center[1]
        z += weight * center[2]
        total += weight
        weighted_size += weight * math.sqrt(squared_size)
        if squared_size <= (_LAST_PIECE_VOXELS * level.voxel_size) ** 2:
            break
        if at == fields.first_edge[point.piece + 1]:
            point = fields.points[unsigned(point.source)]
            at = fields.first_edge[point.piece]
        edge = fields.edges[unsigned(at)]
        at += 1
        if used_bits + bits <= _WORD_BITS:
            word |= edge << used_bits
            used_bits += bits
        piece = _child(piece, maps[unsigned(edge)])
    voxel.mean.center[0] = x / (total * length_x)
    voxel.mean.center[1] = y / (total * length_y)
    voxel.mean.center[2] = z / (total * length_z)
    voxel.mean.weight = total
    voxel.mean.weighted_size = weighted_size
    voxel.word = word | 1 << used_bits


@helper
def _child(piece: _Piece, matrix: Array) -> _Piece:
    x, y, z = _column(piece, matrix, 3)
    center = piece.center[0] + x, piece.center[1] + y, piece.center[2] + z
    return _Piece(
        _column(piece, matrix, 0), _column(piece, matrix, 1), _column(piece, matrix, 2), center
    )


@helper
def _column(piece: _Piece, matrix: Array, k: int) -> Vector:
    """A column of a map, as a sum of the piece's axes."""
    a, b, c, _ = piece
    column = matrix[0, k], matrix[1, k], matrix[2, k]
    return (
        dot((a[0], b[0], c[0]), column),
        dot((a[1], b[1], c[1]), column),
        dot((a[2], b[2], c[2]), column),
    )
