"""A lattice unrolled level by level, and what can be counted from that without building it."""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...model.graph import Graph
from ...model.numbers import Array, components, distinct_rows

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
"""The eight cells around a vertex. Bit k of a vertex's pattern says whether cell k is kept."""

AROUND = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
Step = tuple[int, int, int]


@dataclass(frozen=True)
class Level:
    """Kinds of block are numbered from 1 at each level; 0 is empty space."""

    table: Array  # (kinds, nx, ny, nz): the kind in each cell, at the next level
    colors: Array | None  # (kinds, nx, ny, nz, 3)

    @property
    def shape(self) -> Array:
        return np.array(self.table.shape[1:])


class LatticeLevels:
    """The levels of a 3D lattice, made as they are asked for."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._levels: list[Level] = []
        self._states = np.zeros(1, int)
        self._vertices = [Counter({tuple(row): 1 for row in np.eye(8, dtype=int).tolist()})]

    def level(self, depth: int) -> Level:
        graph, grid = self.graph, self.graph.grid
        assert grid is not None
        while len(self._levels) <= depth:
            parents, edges = graph.children(self._states)
            shape = (len(self._states) + 1, *grid.shapes[self._states[0]])
            self._states, kinds = np.unique(graph.targets[edges], return_inverse=True)
            table = np.zeros(shape, np.min_scalar_type(len(self._states)))
            table[parents + 1, *grid.cells[edges].T] = kinds + 1
            colors = None
            if graph.colors is not None:
                colors = np.ones((*shape, 3), np.float32)
                colors[parents + 1, *grid.cells[edges].T] = graph.colors[edges]
            self._levels.append(Level(table, colors))
        return self._levels[depth]

    def shape(self, order: int, start: int = 0) -> Array:
        """Cells along each axis, from level `start` down to `order`."""
        sides = [self.level(depth).shape.astype(float) for depth in range(start, order)]
        return np.asarray(np.prod([np.ones(3), *sides], axis=0))

    def extent(self, order: int) -> tuple[Array, Array]:
        """The low and high corners of the kept cells at `order`, in cells."""
        kinds = int(self.level(order - 1).table.max()) + 1 if order else 2
        low, high = np.zeros((kinds, 3)), np.ones((kinds, 3))
        for depth in reversed(range(order)):
            table = self.level(depth).table
            kind, *cell = np.nonzero(table)
            corner = np.column_stack(cell) * self.shape(order, depth + 1)
            lows, highs = np.full((2, len(table), 3), [[[np.inf]], [[-np.inf]]])
            np.minimum.at(lows, kind, corner + low[table[kind, *cell]])
            np.maximum.at(highs, kind, corner + high[table[kind, *cell]])
            low, high = lows, highs
        return low[1], high[1]

    def patterns(self, order: int) -> Counter[int]:
        """How many vertices have each pattern of kept cells around them at `order`."""
        while len(self._vertices) <= order:
            level = self.level(len(self._vertices) - 1)
            self._vertices.append(_refined(self._vertices[-1], level))
        counts: Counter[int] = Counter()
        for kinds, count in self._vertices[order].items():
            counts[sum(1 << k for k, kind in enumerate(kinds) if kind)] += count
        return counts

    def parts(self, order: int, *, joined: bool) -> int:
        """Separate solids. Cells that touch at all are one if `joined`, else they share a face."""
        return _Connections(self, order, solid=True, diagonal=joined).count(0, 1)

    def cavities(self, order: int) -> int:
        """Hollows that no path through faces links to the outside."""
        air = _Connections(self, order, solid=False, diagonal=False)
        vented = np.concatenate([air.contacts(0, 1, 0, step)[:, 0] for step in air.steps])
        return air.count(0, 1) - len(np.unique(vented))


def _refined(vertices: Counter[tuple[int, ...]], level: Level) -> Counter[tuple[int, ...]]:
    """Each vertex stands for the block above it, and gives way to that block's vertices."""
    table, shape = level.table, level.shape
    result: Counter[tuple[int, ...]] = Counter()

    def add(windows: Array, copies: int) -> None:
        windows = windows[windows.any(axis=1)]
        if len(windows):
            if windows.itemsize == 1:
                packed, counts = np.unique(windows.view(np.uint64), return_counts=True)
                distinct = packed.view(np.uint8).reshape(-1, 8)
            else:
                distinct, counts = np.unique(windows, axis=0, return_counts=True)
            for kinds, count in zip(distinct.tolist(), counts.tolist()):
                result[tuple(kinds)] += count * copies

    on_walls = np.ones(shape, bool)
    on_walls[1:, 1:, 1:] = False
    cells = np.argwhere(on_walls)[:, None] + CORNERS - 1
    block = (cells >= 0) @ np.array([4, 2, 1])
    inside = np.ravel_multi_index(tuple(np.moveaxis(cells % shape, -1, 0)), tuple(shape))
    owners: Counter[int] = Counter()
    for kinds, copies in vertices.items():
        add(table.reshape(len(table), -1)[np.array(kinds)[block], inside], copies)
        owners[kinds[7]] += copies
    for kind, copies in owners.items():
        if kind:
            views = [table[kind][tuple(map(slice, c, c + shape - 1))] for c in CORNERS]
            add(np.stack(views, axis=-1).reshape(-1, 8), copies)
    return result


class _Connections:
    """Components of each kind of block, from those of its cells and from where they touch."""

    def __init__(self, tower: LatticeLevels, order: int, *, solid: bool, diagonal: bool) -> None:
        self.tower, self.order, self.solid = tower, order, solid
        reach = np.abs(AROUND).sum(axis=1)
        self.steps: list[Step] = list(
            map(tuple, AROUND[reach > 0 if diagonal else reach == 1].tolist())
        )
        self.labels = cache(self._labels)
        self.contacts = cache(self._contacts)

    def count(self, depth: int, kind: int) -> int:
        if depth == self.order:
            return int((kind != 0) == self.solid)
        if kind == 0 and self.solid:
            return 0
        return int(self.labels(depth, kind)[1].max(initial=-1)) + 1

    def _labels(self, depth: int, kind: int) -> tuple[Array, Array]:
        """Where each cell's components start in one list, and the block's component for each."""
        table = self.tower.level(depth).table[kind]
        present = np.unique(table)
        each = np.zeros(int(present[-1]) + 1, int)
        each[present] = [self.count(depth + 1, child) for child in present.tolist()]
        starts = (np.cumsum(each[table]) - each[table].ravel()).reshape(table.shape)
        pairs = self._pairs(depth, (table, starts), (table, starts), (0, 0, 0))
        return starts, components(int(each[table].sum()), pairs)

    def _contacts(self, depth: int, one: int, other: int, step: Step) -> Array:
        """(k, 2): the components of two blocks that touch, the other lying one `step` away."""
        if not self.count(depth, one) or not self.count(depth, other):
            return np.zeros((0, 2), int)
        if depth == self.order:
            return np.zeros((1, 2), int)
        table = self.tower.level(depth).table
        (near, near_labels), (far, far_labels) = self.labels(depth, one), self.labels(depth, other)
        pairs = self._pairs(depth, (table[one], near), (table[other], far), step)
        pairs = np.column_stack([near_labels[pairs[:, 0]], far_labels[pairs[:, 1]]])
        return pairs[distinct_rows(pairs)[0]] if len(pairs) else pairs

    def _pairs(
        self, depth: int, near: tuple[Array, Array], far: tuple[Array, Array], offset: Step
    ) -> Array:
        found, shape = [np.zeros((0, 2), int)], near[0].shape
        for step in self.steps:
            if any(o and o != s for o, s in zip(offset, step)) or (
                not any(offset) and step < offset
            ):
                continue
            shift = [s - o * n for s, o, n in zip(step, offset, shape)]
            here = tuple(slice(max(0, -s), min(n, n - s)) for s, n in zip(shift, shape))
            there = tuple(slice(max(0, s), min(n, n + s)) for s, n in zip(shift, shape))
            codes = near[0][here].astype(np.int64) << 32 | far[0][there]
            for code in np.unique(codes).tolist():
                touching = self.contacts(depth + 1, code >> 32, code & 0xFFFFFFFF, step)
                if len(touching):
                    starts = np.column_stack(
                        [near[1][here][codes == code], far[1][there][codes == code]]
                    )
                    found.append((starts[:, None] + touching).reshape(-1, 2))
        return np.concatenate(found)
