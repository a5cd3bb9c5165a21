"""The lattice mesher: builds each kind of block once, given its neighbors, and places copies."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...model.numbers import Array, distinct_rows
from ..triangles import InstancedMesh, TriangleMesh
from . import lattice_necks
from .lattice_levels import AROUND, CORNERS, LatticeLevels

_BLOCK_CELLS = 40_000  # large enough for numpy to be quick, small enough to stay in the cache
_CENTER = 13  # of AROUND


def is_pinched(tower: LatticeLevels, order: int) -> bool:
    return any(lattice_necks.PINCHED[pattern] for pattern in tower.patterns(order))


def count_triangles(tower: LatticeLevels, order: int, *, joined: bool) -> int:
    counts = tower.patterns(order).items()
    return sum(round(2 * lattice_necks.triangles_at(p, joined=joined)) * n for p, n in counts) // 2


def count_volume(tower: LatticeLevels, order: int, reach: float) -> float:
    return sum(
        lattice_necks.volume_at(pattern, reach) * n for pattern, n in tower.patterns(order).items()
    )


def stamp(
    tower: LatticeLevels, order: int, scale: Array, reach: float, block_cells: int = _BLOCK_CELLS
) -> InstancedMesh:
    """The surface at `order`, starting at the origin. Necks reach `reach` cells; 0 is none."""
    depth = max(order - 1, 0)
    while depth > 0 and tower.shape(order, depth - 1).prod() <= block_cells:
        depth -= 1
    # Without necks, only the neighbors across faces change a block.
    relevant = np.abs(AROUND).sum(axis=1) <= (3 if reach else 1)
    surroundings = (np.arange(27) == _CENTER).astype(int)[None]
    kinds, places, tints = np.zeros(1, int), np.zeros((1, 3)), np.ones((1, 3))
    for level in map(tower.level, range(depth)):
        parents, *where = np.nonzero(level.table[surroundings[:, _CENTER]])
        cells = np.column_stack(where)
        beyond, inside = np.divmod(cells[:, None] + AROUND, level.shape)
        owners = surroundings[parents[:, None], (beyond + 1) @ [9, 3, 1]]
        around = level.table[owners, *np.moveaxis(inside, -1, 0)] * relevant
        first, child_kinds = distinct_rows(around)
        counts = np.bincount(parents, minlength=len(surroundings))
        copies = np.repeat(np.arange(len(kinds)), counts[kinds])
        child = (
            np.arange(len(copies)) + (np.cumsum(counts)[kinds] - np.cumsum(counts[kinds]))[copies]
        )
        tints = tints[copies]
        if level.colors is not None and not tower.graph.palette:
            tints = tints * level.colors[surroundings[parents, _CENTER], *where][child]
        places = places[copies] * level.shape + cells[child]
        kinds, surroundings = child_kinds[child], around[first]

    block = _Blocks(tower, depth, order, surroundings, reach)
    finer = None
    if depth < order - 1 and depth > 0:
        finer = partial(
            stamp, tower, order, scale, reach, int(tower.shape(order, depth + 1).prod())
        )
    offsets = places * tower.shape(order, depth) - tower.extent(order)[0]
    triangles = count_triangles(tower, order, joined=reach > 0)
    return InstancedMesh(block, kinds, offsets, scale, triangles, tints, finer)


class _Blocks:
    """Builds a kind of block when it is asked for, and keeps the last few. A pickle holds none."""

    def __init__(
        self, tower: LatticeLevels, depth: int, order: int, surroundings: Array, reach: float
    ) -> None:
        self._arguments = (tower, depth, order, surroundings, reach)
        dense = lru_cache(64)(partial(_dense, tower, depth, order))
        self._build = lru_cache(32)(lambda kind: _block(dense, surroundings[kind], reach))

    def __call__(self, kind: int) -> TriangleMesh:
        return self._build(kind)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Blocks, self._arguments


def _dense(tower: LatticeLevels, start: int, order: int, kind: int) -> tuple[Array, Array | None]:
    """One block's kept cells, and their colors."""
    cells, colors = np.full((1, 1, 1), kind), None
    for level in map(tower.level, range(start, order)):
        shape = tuple(cells.shape * level.shape)
        if level.colors is not None:
            own = level.colors[cells]
            if colors is not None and not tower.graph.palette:
                own = own * colors[:, :, :, None, None, None]
            colors = own.transpose(0, 3, 1, 4, 2, 5, 6).reshape(*shape, 3)
        cells = level.table[cells].transpose(0, 3, 1, 4, 2, 5).reshape(shape)
    return cells != 0, colors


def _block(
    dense: Callable[[int], tuple[Array, Array | None]], around: Array, reach: float
) -> TriangleMesh:
    kept, colors = dense(int(around[_CENTER]))
    shape = np.array(kept.shape)
    padded = np.zeros(shape + 2, np.uint8)
    into = {-1: slice(0, 1), 0: slice(1, -1), 1: slice(-1, None)}
    taken = {-1: slice(-1, None), 0: slice(None), 1: slice(0, 1)}
    for step, kind in zip(AROUND.tolist(), around.tolist()):
        if kind:
            padded[*(into[s] for s in step)] = dense(kind)[0][*(taken[s] for s in step)]
    patterns = np.zeros(shape + 1, np.uint8)
    for bit, corner in enumerate(CORNERS if reach else ()):
        patterns |= padded[*map(slice, corner, corner + shape + 1)] << bit

    # A point is one integer, so that equal points can be found by sorting.
    strides = np.array([(3 * shape[1] + 3) * (3 * shape[2] + 3), 3 * shape[2] + 3, 1])
    triangles, owners = [np.zeros((0, 3), int)], [np.zeros((0, 3), int)]

    def place(template: Callable[[int], Array], keys: Array, at: Array, cells: Array) -> None:
        for key in np.unique(keys).tolist():
            shapes, chosen = template(key) @ strides, keys == key
            triangles.append(
                (((3 * at[chosen] + 1) @ strides)[:, None, None] + shapes).reshape(-1, 3)
            )
            if colors is not None:
                owners.append(np.repeat(cells[chosen], len(shapes), axis=0))

    for axis, unit in enumerate(np.eye(3, dtype=int)):
        for outward in (-1, 1):
            beside = padded[*map(slice, 1 + outward * unit, 1 + outward * unit + shape)]
            cells = np.argwhere(kept > beside)
            low, keys = cells + unit * (outward > 0), np.zeros(len(cells), int)
            for k, corner in enumerate(lattice_necks.SQUARE if reach else ()):
                at = low + np.roll([0, *corner], axis)
                keys |= lattice_necks.corner_codes(axis, outward)[k, patterns[*at.T]] << 3 * k
            place(
                partial(lattice_necks.face_triangles, axis, outward, reach=reach), keys, low, cells
            )

    # A neck belongs to the block of the first kept cell that it touches.
    vertices = np.argwhere(lattice_necks.PINCHED[patterns])
    keys = patterns[*vertices.T]
    for axis in (-1, 0, 1, 2):  # first the cubes, then the bars along each axis
        touching = lattice_necks.CELLS[keys].reshape(-1, 8) & (axis < 0 or CORNERS[:, axis] == 1)
        cells = vertices + CORNERS[touching.argmax(axis=1)] - 1
        mine = np.all((cells >= 0) & (cells < shape), axis=1)
        template = (
            lattice_necks.cube_triangles if axis < 0 else partial(lattice_necks.bar_triangles, axis)
        )
        if axis >= 0:
            mine &= lattice_necks.BARS[axis, 1, keys]
        place(template, keys[mine], vertices[mine], cells[mine])

    points, faces = np.unique(np.concatenate(triangles), return_inverse=True)
    codes = np.column_stack(np.unravel_index(points, tuple(3 * shape + 3))) - 1
    seam = np.flatnonzero(np.any((codes <= 1) | (codes >= 3 * shape - 1), axis=1))
    face_colors = None if colors is None else colors[*np.concatenate(owners).T]
    positions = lattice_necks.positions(codes, reach).astype(float)
    return TriangleMesh(positions, faces.reshape(-1, 3).astype(np.int32), face_colors, seam)
