"""The surface of a lattice around each vertex and face, with necks where cells only touch.

Two kept cells that share just an edge get a square bar along it. A vertex where the surface would
pinch, which includes the ends of every bar, gets a small cube. Both reach a distance e from the
grid line, and a cube stops flush where the cells do. What is added grows toward the vertex in every
octant, so the surface cannot pinch anywhere else.

Points are integer codes along each axis: 3i is the grid line i, and 3i - 1 and 3i + 1 lie e to
either side of it.
"""

from __future__ import annotations

import itertools
from functools import cache

import numpy as np

from ...model.numbers import Array

CELLS: Array = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(bool).reshape(256, 2, 2, 2)
"""For each pattern, the eight cells around the vertex."""

SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))
PLAIN, SPLIT, COVERED = 0, 1, 2  # what a neck does to the corner of a face


def _halves(axis: int, side: int) -> Array:
    """(256, 2, 2): the four cells on one side of the vertex, along the two following axes."""
    return np.asarray(CELLS.transpose(0, *(1 + (axis + k) % 3 for k in range(3)))[:, side])


def _checkered(four: Array) -> Array:
    a, b, c, d = four.reshape(-1, 4).T
    return np.asarray((a == d) & (b == c) & (a != b))


BARS: Array = np.array([[_checkered(_halves(axis, side)) for side in (0, 1)] for axis in range(3)])
"""[axis, side, pattern]: whether a bar leaves the vertex that way."""

_OPPOSITE = [1 << k | 1 << 7 - k for k in range(4)]
PINCHED: Array = np.asarray(BARS.any(axis=(0, 1)))
PINCHED[_OPPOSITE] = PINCHED[[255 - pattern for pattern in _OPPOSITE]] = True


def _filled() -> Array:
    filled = np.repeat(PINCHED, 8).reshape(CELLS.shape)
    for axis, side in itertools.product(range(3), range(2)):
        np.moveaxis(filled, axis + 1, 1)[:, side] &= _halves(axis, side).any((1, 2), keepdims=True)
    return np.asarray(filled | CELLS)


FILLED = _filled()
"""For each pattern, which of the eight e-sized cubes at the vertex are solid."""


def quad(corner: Array, spans: Array, axis: int, outward: int) -> Array:
    """(2, 3, 3): a rectangle across `axis` as triangles that face the `outward` sign."""
    points = np.tile(corner, (4, 1))
    points[:, [(axis + 1) % 3, (axis + 2) % 3]] += np.array(SQUARE) * spans
    return np.asarray(points[[[0, 1, 2], [0, 2, 3]]][:, ::outward])


@cache
def cube_triangles(pattern: int) -> Array:
    """(n, 3, 3): the exposed faces of the small cube, relative to its vertex."""
    found = [np.zeros((0, 3, 3), int)]
    for cell in np.argwhere(FILLED[pattern] & ~CELLS[pattern]):
        for axis in range(3):
            away = 2 * cell[axis] - 1
            twin = cell ^ (np.arange(3) == axis)
            for level, outward, hidden in (
                (away, away, BARS[axis, cell[axis], pattern]),
                (0, -away, FILLED[pattern][*twin]),
            ):
                if not hidden:
                    corner = np.where(np.arange(3) == axis, level, cell - 1)
                    found.append(quad(corner, np.ones(2, int), axis, outward))
    return np.concatenate(found)


@cache
def bar_triangles(axis: int, pattern: int) -> Array:
    """(8, 3, 3): the exposed sides of the bar that leaves a vertex upward along `axis`."""
    found = []
    for quadrant in np.argwhere(~_halves(axis, 1)[pattern]):
        for k in (0, 1):
            corner, across = np.ones(3, int), (axis + 1 + k) % 3
            corner[[(axis + 1) % 3, (axis + 2) % 3]] = quadrant - 1
            corner[across] = 2 * quadrant[k] - 1
            found.append(quad(corner, np.ones(2, int), across, corner[across]))
    return np.concatenate(found)


@cache
def corner_codes(axis: int, outward: int) -> Array:
    """(4, 256): what the pattern at each corner of a face does to it.

    Bits 0 and 1 are PLAIN, SPLIT or COVERED; bit 2 is a bar on the edge to the next corner.
    """
    codes = np.zeros((4, 256), int)
    for k, (u, v) in enumerate(SQUARE):
        air = np.roll([outward > 0, 1 - u, 1 - v], axis)
        along, side = (axis + 1 + k % 2) % 3, int(k < 2)
        codes[k] = np.where(FILLED[:, *air], COVERED, PINCHED) | BARS[along, side] << 2
    return codes


@cache
def face_triangles(axis: int, outward: int, key: int, reach: float) -> Array:
    """(n, 3, 3): what necks leave of a face, relative to its low corner. `key` is 4 corner
    codes.
    """
    codes = [key >> 3 * k & 7 for k in range(4)]
    ring: list[Array] = []
    square = 3 * np.array(SQUARE)
    for k, corner in enumerate(square):
        back, ahead = (np.sign(square[j % 4] - corner) for j in (k - 1, k + 1))
        state, bar_back, bar_ahead = codes[k] & 3, codes[k - 1] >> 2, codes[k] >> 2
        ring += [corner + back] * (state != PLAIN and not bar_back)
        ring.append(corner + (back + ahead) * (state == COVERED))
        ring += [corner + ahead] * (state != PLAIN and not bar_ahead)
    flat = np.array(ring)
    points = np.roll(np.column_stack([np.zeros(len(flat), int), flat]), axis, axis=1)
    return np.asarray(points[_ears(positions(flat, reach).tolist())][:, ::outward])


def positions(codes: Array, reach: float) -> Array:
    """Point codes as positions in cells."""
    line, side = np.divmod(codes + 1, 3)
    return np.asarray(line + (side - 1) * reach)


def _ears(points: list[list[float]]) -> list[list[int]]:
    """Triangulate a small counterclockwise polygon, cutting the plumpest ear first."""

    def turn(a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = points[a], points[b], points[c]
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    def plumpness(ear: list[int]) -> float:
        sides = list(zip(ear, ear[1:] + ear[:1]))
        if any(all(turn(a, b, p) >= 0 for a, b in sides) for p in ring if p not in ear):
            return -1
        lengths = ((points[a][k] - points[b][k]) ** 2 for a, b in sides for k in (0, 1))
        return turn(*ear) / sum(lengths)

    ring, triangles = list(range(len(points))), []
    while len(ring) > 2:
        ear = max(([ring[k - 2], ring[k - 1], ring[k]] for k in range(len(ring))), key=plumpness)
        triangles.append(ear)
        ring.remove(ear[1])
    return triangles


def triangles_at(pattern: int, *, joined: bool) -> float:
    """A vertex's share of the triangles. A face with n points has n - 2 of them."""
    cells = CELLS[pattern]
    faces = sum(int(np.diff(cells, axis=axis).sum()) for axis in range(3))
    if not (joined and PINCHED[pattern]):
        return faces / 2
    # Each face gains two points here. Half a bar takes one from each of four faces, and has four
    # triangles of its own.
    return 2.5 * faces + len(cube_triangles(pattern))


def volume_at(pattern: int, reach: float) -> float:
    """A vertex's share of the volume, in cells."""
    cubes = int((FILLED[pattern] & ~CELLS[pattern]).sum())
    bars = int(BARS[:, :, pattern].sum())
    return pattern.bit_count() / 8 + cubes * reach**3 + bars * 2 * reach**2 * (0.5 - reach)
