"""A lattice's surface as an instanced mesh.

The surface of a block depends only on its surroundings: its own kind and those of the 26 blocks
that it touches. So one mesh is built for each distinct surroundings, and copies of it are placed.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ....coloring.pieces import inherited
from ....model.graph import Graph
from ....model.grouping import distinct_rows
from ....model.numbers import Array
from ...triangles import InstancedMesh, TriangleMesh
from . import necks
from .counts import count_triangles
from .levels import AROUND, CORNERS, LatticeLevels, Level, box_slices, vertex_patterns

_BLOCK_CELLS = 40_000  # large enough for numpy to be quick, small enough to stay in the cache
_MOST_TABLED_CODES = 50 * _BLOCK_CELLS  # up to this many, a table is quicker than sorting
_CACHED_MESHES = 32
_CACHED_ARRAYS = 64
_CENTER = 13  # of AROUND

# By the step to a block along one axis: which of its cells touch ours, and where they go in an
# array of ours with a border of one cell.
_TOUCHING_CELLS = {-1: slice(-1, None), 0: slice(None), 1: slice(0, 1)}
_BORDER_CELLS = {-1: slice(0, 1), 0: slice(1, -1), 1: slice(-1, None)}


class _Placement(NamedTuple):
    """All the blocks of one level."""

    surroundings: Array  # (distinct, 27): the kinds of block at the steps of AROUND
    numbers: Array  # (copies,): each block's row of those
    positions: Array  # (copies, 3), in blocks
    tints: Array  # (copies, 3): the product of the weights above each block


class _BlockCells(NamedTuple):
    kept: Array  # (nx, ny, nz) bool
    colors: Array | None  # (nx, ny, nz, 3)


def instanced_surface(
    levels: LatticeLevels, order: int, scale: Array, reach: float, block_cells: int = _BLOCK_CELLS
) -> InstancedMesh:
    """The surface at `order`, starting at the origin. Necks reach `reach` cells; 0 is none."""
    depth = max(order - 1, 0)
    while depth > 0 and levels.shape(order, depth - 1).prod() <= block_cells:
        depth -= 1
    # Without necks, only the blocks across faces matter.
    relevant = np.abs(AROUND).sum(axis=1) <= (3 if reach else 1)
    placement = _root_placement()
    for level in map(levels.level, range(depth)):
        placement = _subdivided(placement, level, levels.graph, relevant)

    finer = None
    if 0 < depth < order - 1:
        finer_cells = int(levels.shape(order, depth + 1).prod())
        finer = partial(instanced_surface, levels, order, scale, reach, finer_cells)
    low, _ = levels.extent(order)
    return InstancedMesh(
        block=_BlockMeshes(levels, depth, order, placement.surroundings, reach),
        kinds=placement.numbers,
        offsets=placement.positions * levels.shape(order, depth) - low,
        scale=scale,
        triangles=count_triangles(levels, order, joined=reach > 0),
        tints=placement.tints,
        finer=finer,
        block_sides=levels.shape(order, depth),
    )


def _root_placement() -> _Placement:
    alone = np.zeros((1, len(AROUND)), int)
    alone[0, _CENTER] = 1
    return _Placement(alone, np.zeros(1, int), np.zeros((1, 3)), np.ones((1, 3)))


def _subdivided(placement: _Placement, level: Level, graph: Graph, relevant: Array) -> _Placement:
    """The blocks one level down. `relevant` masks the steps of AROUND that tell them apart."""
    # First the kept cells of each distinct surroundings, and what surrounds those.
    own_kinds = placement.surroundings[:, _CENTER]
    rows, *coordinates = np.nonzero(level.table[own_kinds])
    cells = np.column_stack(coordinates)
    block_steps, cells_around = np.divmod(cells[:, None] + AROUND, level.shape)
    blocks_around = placement.surroundings[rows[:, None], (block_steps + 1) @ [9, 3, 1]]
    surroundings = level.table[blocks_around, *np.moveaxis(cells_around, -1, 0)] * relevant
    first, numbers = distinct_rows(surroundings)

    # Then each copy gives way to the cells of its row.
    cells_per_row = np.bincount(rows, minlength=len(own_kinds))
    cells_per_copy = cells_per_row[placement.numbers]
    parents = np.repeat(np.arange(len(placement.numbers)), cells_per_copy)
    shifts = np.cumsum(cells_per_row)[placement.numbers] - np.cumsum(cells_per_copy)
    children = np.arange(len(parents)) + shifts[parents]

    tints = placement.tints[parents]
    if graph.has_weights:  # of a palette only the finest color shows, which the block has
        assert level.colors is not None
        tints = inherited(graph, tints, level.colors[own_kinds[rows], *coordinates][children])
    positions = placement.positions[parents] * level.shape + cells[children]
    return _Placement(surroundings[first], numbers[children], positions, tints)


class _BlockMeshes:
    """Builds a block's mesh when it is asked for, and keeps the last few. A pickle holds none."""

    def __init__(
        self, levels: LatticeLevels, depth: int, order: int, surroundings: Array, reach: float
    ) -> None:
        self._arguments = (levels, depth, order, surroundings, reach)
        cells_of = lru_cache(_CACHED_ARRAYS)(partial(_block_cells, levels, depth, order))

        @lru_cache(_CACHED_MESHES)
        def build(number: int) -> TriangleMesh:
            return _block_mesh(cells_of, surroundings[number], reach)

        self._build = build

    def __call__(self, number: int) -> TriangleMesh:
        return self._build(number)

    def __reduce__(self) -> tuple[Any, ...]:
        return _BlockMeshes, self._arguments


def _block_cells(levels: LatticeLevels, depth: int, order: int, kind: int) -> _BlockCells:
    """The Kronecker product of the levels from `depth` to `order`, for one kind of block."""
    kinds = np.full((1, 1, 1), kind)
    colors = None
    for level in map(levels.level, range(depth, order)):
        shape = tuple(kinds.shape * level.shape)
        if level.colors is not None:
            parent_colors = None if colors is None else colors[:, :, :, None, None, None]
            colors = inherited(levels.graph, parent_colors, level.colors[kinds])
            colors = colors.transpose(0, 3, 1, 4, 2, 5, 6).reshape(*shape, 3)
        kinds = level.table[kinds].transpose(0, 3, 1, 4, 2, 5).reshape(shape)
    return _BlockCells(kinds != 0, colors)


def _block_mesh(
    cells_of: Callable[[int], _BlockCells], surroundings: Array, reach: float
) -> TriangleMesh:
    kept, colors = cells_of(int(surroundings[_CENTER]))
    bordered = np.zeros(np.array(kept.shape) + 2, bool)
    for step, kind in zip(AROUND.tolist(), surroundings.tolist()):
        if kind:
            touching = cells_of(kind).kept[*(_TOUCHING_CELLS[along] for along in step)]
            bordered[*(_BORDER_CELLS[along] for along in step)] = touching
    patterns = vertex_patterns(bordered) if reach else None

    builder = _MeshBuilder(np.array(kept.shape), colors)
    _add_faces(builder, kept, bordered, patterns, reach)
    if patterns is not None:
        _add_necks(builder, patterns)
    return builder.mesh(reach)


class _MeshBuilder:
    """Collects the triangles of a block with `shape` cells, in the point codes of `necks`."""

    def __init__(self, shape: Array, cell_colors: Array | None) -> None:
        self.shape = shape
        self._cell_colors = cell_colors
        # A point's three codes are packed in one integer, so that sorting finds equal points.
        self._code_ranges = 3 * shape + 3
        _, ny, nz = self._code_ranges
        self._strides = np.array([ny * nz, nz, 1])
        self._triangles = [np.zeros((0, 3), int)]
        self._face_cells = [np.zeros((0, 3), int)]

    def add(
        self, template: Callable[[int], Array], keys: Array, vertices: Array, cells: Array
    ) -> None:
        """Place the triangles `template(key)` at each vertex, in the color of its cell."""
        for key in np.unique(keys).tolist():
            triangles = template(key) @ self._strides
            chosen = keys == key
            origins = (3 * vertices[chosen] + 1) @ self._strides  # codes start at -1
            self._triangles.append((origins[:, None, None] + triangles).reshape(-1, 3))
            if self._cell_colors is not None:
                self._face_cells.append(np.repeat(cells[chosen], len(triangles), axis=0))

    def mesh(self, reach: float) -> TriangleMesh:
        points, faces = _numbered(np.concatenate(self._triangles), int(self._code_ranges.prod()))
        codes = np.column_stack(np.unravel_index(points, tuple(self._code_ranges))) - 1
        is_at_wall = np.any((codes <= 1) | (codes >= 3 * self.shape - 1), axis=1)
        colors = None
        if self._cell_colors is not None:
            colors = self._cell_colors[*np.concatenate(self._face_cells).T]
        return TriangleMesh(
            vertices=necks.positions(codes, reach).astype(float),
            faces=faces,
            colors=colors,
            seam=np.flatnonzero(is_at_wall),
        )


def _numbered(triangles: Array, code_count: int) -> tuple[Array, Array]:
    """The distinct codes of some triangles, sorted, and the faces that index them."""
    if code_count > _MOST_TABLED_CODES:
        points, faces = np.unique(triangles, return_inverse=True)
        return points, faces.reshape(-1, 3).astype(np.int32)
    is_used = np.zeros(code_count, bool)
    is_used[triangles] = True
    points = np.flatnonzero(is_used)
    numbers = np.empty(code_count, np.int32)
    numbers[points] = np.arange(len(points))
    return points, numbers.take(triangles)


def _add_faces(
    builder: _MeshBuilder, kept: Array, bordered: Array, patterns: Array | None, reach: float
) -> None:
    """The faces between kept and empty cells, without what necks cover of them."""
    for axis, unit in enumerate(np.eye(3, dtype=int)):
        for outward in (-1, 1):
            start = 1 + outward * unit
            beside = bordered[box_slices(start, start + builder.shape)]
            cells = np.argwhere(kept & ~beside)
            low_corners = cells + unit if outward > 0 else cells
            if patterns is None:
                keys = np.zeros(len(cells), int)
            else:
                keys = necks.face_keys(axis, outward, low_corners, patterns)
            template = partial(necks.face_triangles, axis, outward, reach=reach)
            builder.add(template, keys, low_corners, cells)


def _add_necks(builder: _MeshBuilder, patterns: Array) -> None:
    """The cubes and bars. Each belongs to the block of the first kept cell that it touches."""
    vertices = np.argwhere(necks.PINCHED[patterns])
    keys = patterns[*vertices.T]
    kept_around = necks.CELLS[keys].reshape(-1, 8)

    def add(template: Callable[[int], Array], touched: Array, exists: Array | bool) -> None:
        cells = vertices + CORNERS[touched.argmax(axis=1)] - 1
        is_ours = exists & np.all((cells >= 0) & (cells < builder.shape), axis=1)
        builder.add(template, keys[is_ours], vertices[is_ours], cells[is_ours])

    add(necks.cube_triangles, kept_around, exists=True)
    for axis in range(3):
        kept_above = kept_around & (CORNERS[:, axis] == 1)
        add(partial(necks.bar_triangles, axis), kept_above, exists=necks.BARS[axis, 1, keys])
