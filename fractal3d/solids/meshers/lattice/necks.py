"""The surface of a lattice around each vertex and face, with necks where cells only touch.

As in marching cubes, tables give the triangles for each of the 256 patterns of cells at a vertex.
Two kept cells that share just an edge get a square bar along it. A vertex where the surface would
pinch, which includes the ends of every bar, gets a small cube. Both have the same reach from the
grid line, and a cube stops flush where the cells do. What is added grows toward the vertex in every
octant, so the surface cannot pinch anywhere else.

Points are integer codes along each axis: 3i is the grid line i, and 3i - 1 and 3i + 1 lie one reach
to either side of it.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np

from ....model.numbers import Array
from ...triangles import QUAD_TRIANGLES

_PATTERNS = 256
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])  # counterclockwise

# A face's key has three bits for each corner. The low two say what a neck does to the corner.
_PLAIN = 0
_SPLIT = 1  # a cube beside the face puts a point on each edge there
_COVERED = 2  # a cube stands on the face
_STATE_MASK = 3
_BAR_AHEAD = 4  # a bar lies on the edge to the next corner
_CORNER_BITS = 3

_BITS = np.arange(_PATTERNS)[:, None] >> np.arange(8) & 1
CELLS: Array = _BITS.astype(bool).reshape(_PATTERNS, 2, 2, 2)
"""For each pattern, the eight cells around the vertex."""


def _cross_axes(axis: int) -> list[int]:
    """The other two axes, in the order that makes a right-handed frame."""
    return [(axis + 1) % 3, (axis + 2) % 3]


def _four_cells(axis: int, side: int) -> Array:
    """(256, 2, 2): the cells on one side of the vertex, along the cross axes."""
    first, second = _cross_axes(axis)
    return np.asarray(CELLS.transpose(0, 1 + axis, 1 + first, 1 + second)[:, side])


def _is_checkered(four_cells: Array) -> Array:
    a, b, c, d = four_cells.reshape(-1, 4).T
    return np.asarray((a == d) & (b == c) & (a != b))


BARS: Array = np.array(
    [[_is_checkered(_four_cells(axis, side)) for side in (0, 1)] for axis in range(3)]
)
"""[axis, side, pattern]: whether a bar leaves the vertex that way."""


def _pinched_patterns() -> Array:
    pinched = np.asarray(BARS.any(axis=(0, 1)))
    for corner in range(4):
        opposite_cells = (1 << corner) | (1 << (7 - corner))
        pinched[opposite_cells] = True
        pinched[_PATTERNS - 1 - opposite_cells] = True  # all cells but those two
    return pinched


PINCHED = _pinched_patterns()
"""For each pattern, whether the exact surface touches itself at the vertex."""


def _filled_octants() -> Array:
    in_cube = np.repeat(PINCHED, 8).reshape(CELLS.shape)
    for axis, side in itertools.product(range(3), range(2)):
        has_cells = _four_cells(axis, side).any(axis=(1, 2), keepdims=True)
        np.moveaxis(in_cube, axis + 1, 1)[:, side] &= has_cells
    return np.asarray(in_cube | CELLS)


_FILLED = _filled_octants()
"""For each pattern, which of the eight octants are solid within one reach of the vertex."""


def positions(codes: Array, reach: float) -> Array:
    """Point codes as positions in cells."""
    line, side = np.divmod(codes + 1, 3)
    return np.asarray(line + (side - 1) * reach)


def _quad(low_corner: Array, axis: int, outward: int) -> Array:
    """(2, 3, 3): a rectangle one code wide across `axis`, which faces the `outward` sign."""
    points = np.tile(low_corner, (4, 1))
    points[:, _cross_axes(axis)] += _SQUARE
    return np.asarray(points[QUAD_TRIANGLES][:, ::outward])


@cache
def cube_triangles(pattern: int) -> Array:
    """(n, 3, 3): the exposed faces of the small cube, relative to its vertex."""
    quads = [np.zeros((0, 3, 3), int)]
    for octant in np.argwhere(_FILLED[pattern] & ~CELLS[pattern]):
        for axis in range(3):
            is_axis = np.arange(3) == axis
            away = 2 * octant[axis] - 1
            if not BARS[axis, octant[axis], pattern]:
                quads.append(_quad(np.where(is_axis, away, octant - 1), axis, away))
            mirrored_octant = octant ^ is_axis
            if not _FILLED[pattern][*mirrored_octant]:
                quads.append(_quad(np.where(is_axis, 0, octant - 1), axis, -away))
    return np.concatenate(quads)


@cache
def bar_triangles(axis: int, pattern: int) -> Array:
    """(8, 3, 3): the exposed sides of the bar that leaves a vertex upward along `axis`."""
    quads = []
    for quadrant in np.argwhere(~_four_cells(axis, 1)[pattern]):
        for across, side in zip(_cross_axes(axis), quadrant):
            outward = 2 * side - 1
            low_corner = np.ones(3, int)
            low_corner[_cross_axes(axis)] = quadrant - 1
            low_corner[across] = outward
            quads.append(_quad(low_corner, across, outward))
    return np.concatenate(quads)


def face_keys(axis: int, outward: int, low_corners: Array, patterns: Array) -> Array:
    """What necks do to each of some faces across `axis`, given the patterns of all vertices."""
    keys = np.zeros(len(low_corners), int)
    for corner, steps in enumerate(_SQUARE):
        vertices = low_corners + np.roll([0, *steps], axis)
        bits = _corner_bits(axis, outward, corner)[patterns[*vertices.T]]
        keys |= bits << (_CORNER_BITS * corner)
    return keys


@cache
def _corner_bits(axis: int, outward: int, corner: int) -> Array:
    """(256,): what each pattern does to one corner of a face."""
    u, v = _SQUARE[corner]
    octant_on_face = np.roll([int(outward > 0), 1 - u, 1 - v], axis)
    states = np.select([_FILLED[:, *octant_on_face], PINCHED], [_COVERED, _SPLIT], _PLAIN)
    # The edge to the next corner runs along +u, +v, -u and -v in turn.
    edge_axis = _cross_axes(axis)[corner % 2]
    edge_side = int(corner < 2)
    return np.asarray(states | np.where(BARS[edge_axis, edge_side], _BAR_AHEAD, 0))


@cache
def face_triangles(axis: int, outward: int, key: int, reach: float) -> Array:
    """(n, 3, 3): what necks leave of a face, relative to its low corner."""
    corner_bits = [key >> (_CORNER_BITS * corner) for corner in range(4)]
    square = 3 * _SQUARE
    outline = []
    for corner, point in enumerate(square):
        back = np.sign(square[corner - 1] - point)
        ahead = np.sign(square[(corner + 1) % 4] - point)
        state = corner_bits[corner] & _STATE_MASK
        if state != _PLAIN and not corner_bits[corner - 1] & _BAR_AHEAD:
            outline.append(point + back)
        outline.append(point + back + ahead if state == _COVERED else point)
        if state != _PLAIN and not corner_bits[corner] & _BAR_AHEAD:
            outline.append(point + ahead)
    points = np.zeros((len(outline), 3), int)
    points[:, _cross_axes(axis)] = outline
    triangles = clip_ears(positions(np.array(outline), reach).tolist())
    return np.asarray(points[triangles][:, ::outward])


def clip_ears(points: Sequence[Sequence[float]]) -> list[list[int]]:
    """Triangulate a small counterclockwise polygon by ear clipping, the plumpest ear first."""
    remaining = list(range(len(points)))

    def turn(a: int, b: int, c: int) -> float:
        ax, ay = points[a]
        bx, by = points[b]
        cx, cy = points[c]
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    def plumpness(ear: list[int]) -> float:
        sides = list(zip(ear, ear[1:] + ear[:1]))
        for other in remaining:
            if other not in ear and all(turn(a, b, other) >= 0 for a, b in sides):
                return -1  # it holds another point, so it is no ear
        squares = ((points[a][k] - points[b][k]) ** 2 for a, b in sides for k in (0, 1))
        return turn(*ear) / sum(squares)

    triangles = []
    while len(remaining) > 2:
        ears = ([remaining[k - 2], remaining[k - 1], remaining[k]] for k in range(len(remaining)))
        ear = max(ears, key=plumpness)
        triangles.append(ear)
        remaining.remove(ear[1])
    return triangles


def triangles_at(pattern: int, *, joined: bool) -> float:
    """A vertex's share of the triangles. A face with n points has n - 2 of them."""
    faces = sum(int(np.diff(CELLS[pattern], axis=axis).sum()) for axis in range(3))
    if not (joined and PINCHED[pattern]):
        return faces / 2
    # Each face gains two points here. Half a bar takes one from each of four faces, and has four
    # triangles of its own.
    return 2.5 * faces + len(cube_triangles(pattern))


def volume_at(pattern: int, reach: float) -> float:
    """A vertex's share of the volume, in cells. Half a bar fills two quadrants, past the cube."""
    octants = int((_FILLED[pattern] & ~CELLS[pattern]).sum())
    half_bars = int(BARS[:, :, pattern].sum())
    return pattern.bit_count() / 8 + octants * reach**3 + half_bars * 2 * reach**2 * (0.5 - reach)
