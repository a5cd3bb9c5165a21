"""A slice's surface as an instanced mesh: one mesh for each distinct surroundings of a block."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ....coloring.pieces import inherited
from ....model.graph import Graph
from ....model.numbers import Array
from ...triangles import InstancedMesh, TriangleMesh
from .levels import SliceLevels
from .stamps import STEPS_PER_UNIT, Stamps

_BLOCK_CELLS = 3_000  # on average: enough for numpy to be quick, and few beside the whole
_CACHED_MESHES = 64


class CellStamps:
    """The triangles of the cells of any order, for necks of any reach."""

    def __init__(self, levels: SliceLevels) -> None:
        self._levels = levels
        self._stamps = cache(Stamps)

    def patches(self, order: int, reach: Fraction) -> list[list[Array]]:
        """For each distinct surroundings of a cell, some arrays of triangles."""
        return [stamps.triangles(pattern) for stamps, pattern in self._cells(order, reach)]

    def thinnest_neck(self, order: int, reach: Fraction) -> float:
        """In the units of `Tiling`; infinite if no cells need one."""
        cells = self._cells(order, reach)
        return float(reach) * min(stamps.thinnest_neck(pattern) for stamps, pattern in cells)

    def _cells(self, order: int, reach: Fraction) -> list[tuple[Stamps, int]]:
        """For each distinct surroundings of a cell, its stamps and the pattern of kept cells."""
        level = self._levels.level(order)
        stamps = {
            ceiling: self._stamps(self._levels.tiling(order, ceiling), reach)
            for ceiling in np.unique(level.ceilings).tolist()
        }
        return [
            (stamps[ceiling], pattern)
            for ceiling, pattern in zip(level.ceilings.tolist(), level.patterns())
        ]


class MeasuredSurface(NamedTuple):
    surface: InstancedMesh
    sides: Array  # (3,), in millimeters
    volume: float


class _Placement(NamedTuple):
    """Some blocks of one level."""

    numbers: Array  # (copies,): of their surroundings
    positions: Array  # (copies, 4), in blocks
    colors: Array | None  # (copies, 3)


def measured_surface(
    levels: SliceLevels,
    graph: Graph,
    patches: list[list[Array]],
    order: int,
    size: float,
    block_cells: int = _BLOCK_CELLS,
) -> MeasuredSurface:
    """The surface at `order`, starting at the origin, from the `patches` of its cells."""
    cells = levels.level(order).copies.sum()
    depth = 0
    while depth < order - 1 and cells > block_cells * levels.level(depth).copies.sum():
        depth += 1
    blocks = _descendants(levels, graph, 0, range(depth))
    offsets = blocks.positions @ levels.axes.T * float(levels.side(order, depth))
    meshes = _BlockMeshes(levels, graph, range(depth, order), _stamp_table(patches))

    box_corners = []
    volume = 0.0
    triangles = 0
    for number in np.unique(blocks.numbers).tolist():
        mesh = meshes(number)
        places = offsets[blocks.numbers == number]
        if len(mesh.faces):  # a block that is enclosed by others has none
            box_corners.append(places.min(axis=0) + mesh.vertices.min(axis=0))
            box_corners.append(places.max(axis=0) + mesh.vertices.max(axis=0))
            volume += _cone_volume(mesh, places - offsets[0])
            triangles += len(places) * len(mesh.faces)
    sides = np.ptp(box_corners, axis=0)
    scale = size / float(sides.max())
    surface = InstancedMesh(
        block=meshes,
        kinds=blocks.numbers,
        offsets=offsets - np.min(box_corners, axis=0),
        scale=np.full(3, scale),
        triangles=triangles,
        tints=blocks.colors if graph.has_weights else None,
        layers=blocks.positions[:, -1],
    )
    return MeasuredSurface(surface, sides * scale, volume * scale**3)


def _cone_volume(mesh: TriangleMesh, places: Array) -> float:
    """Of the cones from the origin to the faces of all copies. A closed surface's is its volume."""
    own = np.einsum("ij,ij->", mesh.vertices[mesh.faces[:, 0]], mesh.area_vectors)
    return float(len(places) * own + places.sum(axis=0) @ mesh.area_vectors.sum(axis=0)) / 3


def _descendants(levels: SliceLevels, graph: Graph, number: int, depths: range) -> _Placement:
    """What one block becomes when it is divided at each of those depths."""
    numbers = np.array([number])
    positions = np.zeros((1, 4), int)
    colors = None
    for depth in depths:
        children = levels.children(depth)
        parents, chosen = _rows_of(children.parents, numbers)
        numbers = children.numbers[chosen]
        positions = positions[parents] * levels.generator(depth).sides[0] + children.cells[chosen]
        if graph.colors is not None and children.colors is not None:
            parent_colors = None if colors is None else colors[parents]
            colors = inherited(graph, parent_colors, children.colors[chosen])
    return _Placement(numbers, positions, colors)


def _rows_of(owners: Array, wanted: Array) -> tuple[Array, Array]:
    """Join a table's sorted column `owners` with `wanted`: the position in that, and the row."""
    starts = np.searchsorted(owners, wanted)
    counts = np.searchsorted(owners, wanted, side="right") - starts
    positions = np.repeat(np.arange(len(wanted)), counts)
    rows_before = np.cumsum(counts) - counts
    return positions, np.arange(len(positions)) + (starts - rows_before)[positions]


class _StampTable(NamedTuple):
    owners: Array  # (n,): the number of a cell's surroundings, sorted
    triangles: Array  # (n, 3, 3), in steps


def _stamp_table(patches: list[list[Array]]) -> _StampTable:
    counts = [sum(map(len, own)) for own in patches]
    triangles = np.concatenate([patch for own in patches for patch in own])
    return _StampTable(np.repeat(np.arange(len(patches)), counts), triangles)


class _BlockMeshes:
    """Builds a block's mesh when it is asked for, and keeps the last few. A pickle holds none."""

    def __init__(
        self, levels: SliceLevels, graph: Graph, depths: range, table: _StampTable
    ) -> None:
        self._arguments = (levels, graph, depths, table)
        self._build = lru_cache(_CACHED_MESHES)(partial(_block_mesh, *self._arguments))

    def __call__(self, number: int) -> TriangleMesh:
        return self._build(number)

    def __reduce__(self) -> tuple[Any, ...]:
        return _BlockMeshes, self._arguments


def _block_mesh(
    levels: SliceLevels, graph: Graph, depths: range, table: _StampTable, number: int
) -> TriangleMesh:
    cells = _descendants(levels, graph, number, depths)
    face_cells, rows = _rows_of(table.owners, cells.numbers)
    origins = cells.positions @ levels.axes.T * STEPS_PER_UNIT
    points, faces = _welded(table.triangles[rows] + origins[face_cells, None])
    last = levels.side(depths.stop, depths.start) - 1
    is_at_wall = np.any((cells.positions == 0) | (cells.positions == last), axis=1)
    return TriangleMesh(
        vertices=points / STEPS_PER_UNIT,
        faces=faces,
        colors=None if cells.colors is None else cells.colors[face_cells],
        seam=np.unique(faces[is_at_wall[face_cells]]),
    )


def _welded(triangles: Array) -> tuple[Array, Array]:
    """The distinct points of triangles (n, 3, 3) in integers, and the faces that index them."""
    corners = triangles.reshape(-1, 3)
    by_position = np.lexsort(corners.T)
    corners = corners[by_position]
    is_new = np.ones(len(corners), bool)
    is_new[1:] = (corners[1:] != corners[:-1]).any(axis=1)
    numbers = np.empty(len(corners), np.int32)
    numbers[by_position] = np.cumsum(is_new) - 1
    return corners[is_new], numbers.reshape(-1, 3)
