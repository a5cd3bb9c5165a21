"""A 3D lattice unrolled level by level.

A block is a piece of the lattice: a box of cells, each of which holds a block of the next level.
The states of one level are its kinds of block. They are numbered from 1, and 0 is empty space.
"""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....model.graph import Graph
from ....model.numbers import Array

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
"""The eight cells around a vertex. Bit k of a vertex's pattern says whether cell k is kept."""

AROUND = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
"""The steps from a cell to itself and to the 26 cells that it touches."""

_Census = Counter[tuple[int, ...]]  # how many vertices have each eight kinds of block around them
_HIGHEST_CORNER = 7


@dataclass(frozen=True)
class Level:
    table: Array  # (kinds, nx, ny, nz): the kind in each cell, at the next level
    colors: Array | None  # (kinds, nx, ny, nz, 3), in single precision

    @property
    def shape(self) -> Array:
        return np.array(self.table.shape[1:])


class LatticeLevels:
    """The levels of a lattice, made as they are asked for."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._levels: list[Level] = []
        self._next_states = np.zeros(1, int)
        corners_of_the_root = [tuple(kinds) for kinds in np.eye(8, dtype=int).tolist()]
        self._censuses: list[_Census] = [Counter(corners_of_the_root)]
        self._extents: dict[int, tuple[Array, Array]] = {}

    def level(self, depth: int) -> Level:
        while len(self._levels) <= depth:
            self._add_level()
        return self._levels[depth]

    def _add_level(self) -> None:
        graph = self.graph
        assert graph.grid is not None
        states = self._next_states
        parents, edges = graph.children(states)
        self._next_states, children = np.unique(graph.targets[edges], return_inverse=True)
        shape = (len(states) + 1, *graph.grid.shapes[states[0]])
        entries = (parents + 1, *graph.grid.cells[edges].T)
        table = np.zeros(shape, np.min_scalar_type(len(self._next_states)))
        table[entries] = children + 1
        colors = None
        if graph.colors is not None:
            colors = np.ones((*shape, 3), np.float32)
            colors[entries] = graph.colors[edges]
        self._levels.append(Level(table, colors))

    def shape(self, order: int, start: int = 0) -> Array:
        """The cells of `order` along each axis of a block at depth `start`, as floats."""
        sides = [self.level(depth).shape.astype(float) for depth in range(start, order)]
        return np.asarray(np.prod([np.ones(3), *sides], axis=0))

    def extent(self, order: int) -> tuple[Array, Array]:
        """The low and high corners of the kept cells at `order`, in cells."""
        if order not in self._extents:
            self._extents[order] = self._find_extent(order)
        return self._extents[order]

    def _find_extent(self, order: int) -> tuple[Array, Array]:
        """Each kind's box comes from those of its cells, from the finest level up."""
        finest_kinds = int(self.level(order - 1).table.max()) + 1 if order else 2
        lows = np.zeros((finest_kinds, 3))
        highs = np.ones((finest_kinds, 3))
        for depth in reversed(range(order)):
            table = self.level(depth).table
            kinds, *cells = np.nonzero(table)
            children = table[kinds, *cells]
            origins = np.column_stack(cells) * self.shape(order, depth + 1)
            child_lows = origins + lows[children]
            child_highs = origins + highs[children]
            lows = np.full((len(table), 3), np.inf)
            highs = np.full((len(table), 3), -np.inf)
            np.minimum.at(lows, kinds, child_lows)
            np.maximum.at(highs, kinds, child_highs)
        return lows[1], highs[1]

    def patterns(self, order: int) -> Counter[int]:
        """How many vertices have each pattern of kept cells around them at `order`."""
        while len(self._censuses) <= order:
            level = self.level(len(self._censuses) - 1)
            self._censuses.append(_refined(self._censuses[-1], level))
        counts: Counter[int] = Counter()
        for kinds, vertices in self._censuses[order].items():
            pattern = sum(1 << corner for corner, kind in enumerate(kinds) if kind)
            counts[pattern] += vertices
        return counts


def _refined(census: _Census, level: Level) -> _Census:
    """The census one level down.

    A vertex stands for the block at its highest corner, and gives way to the vertices inside that
    block and on its three low walls. Only those on the walls depend on the other seven blocks.
    """
    shape = level.shape
    is_on_wall = np.ones(shape, bool)
    is_on_wall[1:, 1:, 1:] = False
    cells = np.argwhere(is_on_wall)[:, None] + CORNERS - 1  # (wall vertices, 8, 3)
    block_corners = (cells >= 0) @ np.array([4, 2, 1])  # which of the eight blocks each lies in
    cell_numbers = np.ravel_multi_index(tuple(np.moveaxis(cells % shape, -1, 0)), tuple(shape))
    flat_table = level.table.reshape(len(level.table), -1)

    refined: _Census = Counter()
    blocks: Counter[int] = Counter()
    for kinds, copies in census.items():
        _tally(refined, flat_table[np.array(kinds)[block_corners], cell_numbers], copies)
        blocks[kinds[_HIGHEST_CORNER]] += copies
    for kind, copies in blocks.items():
        if kind:
            around_inner_vertices = np.stack(corner_views(level.table[kind]), axis=-1)
            _tally(refined, around_inner_vertices.reshape(-1, 8), copies)
    return refined


def _tally(census: _Census, vertices: Array, copies: int) -> None:
    """Count the rows of eight kinds that are not all empty, each `copies` times."""
    vertices = vertices[vertices.any(axis=1)]
    if not len(vertices):
        return
    if vertices.itemsize == 1:  # a row is then one integer, which sorts much faster
        packed, counts = np.unique(vertices.view(np.uint64), return_counts=True)
        distinct = packed.view(np.uint8).reshape(-1, 8)
    else:
        distinct, counts = np.unique(vertices, axis=0, return_counts=True)
    for kinds, count in zip(distinct.tolist(), counts.tolist()):
        census[tuple(kinds)] += count * copies


def box_slices(start: Array, stop: Array) -> tuple[slice, ...]:
    return tuple(map(slice, start, stop))


def corner_views(cells: Array) -> list[Array]:
    """For each of the CORNERS, the cell there of every inner vertex of a 3D array."""
    inner_shape = np.array(cells.shape) - 1
    return [cells[box_slices(corner, corner + inner_shape)] for corner in CORNERS]


def vertex_patterns(kept: Array) -> Array:
    """The pattern of every inner vertex of a 3D array of bools."""
    patterns = np.zeros(np.array(kept.shape) - 1, np.uint8)
    for bit, cells in enumerate(corner_views(kept)):
        patterns |= cells.view(np.uint8) << bit
    return patterns
