"""A bitmap of a slice's limit set. Each cell looks, depth first, for one piece that lies in it.

A search ends at its first find, so the work follows the cells however long or crowded the pieces
are. Only the cells inside those that were filled at half the resolution are searched.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import progress
from ..kernels.jit import helper, kernel
from ..kernels.threads import in_threads
from ..model import affine
from ..model.numbers import Array
from ..model.sections.section import LEAST_EXTENT, Section
from .cuts import NO_EDGE
from .frames import boxed

PATH_LENGTH = 4  # so many of the first edges are kept for each cell

_FOUND = 1 / 4  # of a cell: a piece of this size that meets the plane there fills it
_DEEPEST = 3000  # levels
_MOST_VISITS = 50_000  # after which a cell counts as filled
_LEAST_SIDE = 1e-12  # of a state's box, beside its longest
_COARSEST = 16  # cells along the longest side
_CELLS_AT_ONCE = 20_000
_SEEN_POINT = 1e-3  # of the whole set: the cell of a slice that is one point


class SliceBitmap(NamedTuple):
    cells: Array  # (n, d - 1): those that are filled
    paths: Array  # (n, PATH_LENGTH): the edges that lead to a piece in each
    low: Array  # the corner of cell 0
    cell_side: float


class _Rule(NamedTuple):
    """A graph whose states all fill the cube [-1, 1]^3. A flat one has no extent along y."""

    first: Array
    maps: Array
    targets: Array
    endless: Array
    root: Array  # (3, 4): from the root's cube to the slice, whose plane is z = 0
    tolerance: float


def slice_bitmap(
    section: Section, across: int, box: Array | None = None, threads: int = 1
) -> SliceBitmap:
    """With so many cells along the longest side of the box, which is by default the slice's own.

    What lies outside the box is left out.
    """
    low, high = section.tip_box if box is None else np.clip(section.tip_box, *box)
    extent = float(np.ptp(section.tip_box if box is None else box, axis=0).max())
    if extent < LEAST_EXTENT * section.whole_size:
        extent = _SEEN_POINT * section.whole_size * across
    cell_side = extent / across
    counts = np.maximum(np.ceil((high - low) / cell_side - _FOUND), 1).astype(int)
    low = (low + high - counts * cell_side) / 2
    rule = _rule(section)
    halvings = max(math.ceil(math.log2(counts.max() / _COARSEST)), 0)
    quarters = affine.corners(np.zeros(section.space), np.ones(section.space)).astype(int)
    cells = np.argwhere(np.ones(-(-counts // 2**halvings)))
    for level in range(halvings, -1, -1):
        paths = _searched(rule, low + cells * cell_side * 2**level, cell_side * 2**level, threads)
        is_filled = paths[:, 0] != NO_EDGE
        cells = cells[is_filled]
        if level:
            cells = (2 * cells[:, None] + quarters).reshape(-1, section.space)
            cells = cells[(cells * 2 ** (level - 1) < counts).all(axis=1)]
    return SliceBitmap(cells, paths[is_filled], low, cell_side)


def filled_cells(section: Section, corners: Array, side: float) -> Array:
    """Which of the cells with these low corners (n, d - 1) meet the slice."""
    return np.asarray(_searched(_rule(section), corners, side)[:, 0] != NO_EDGE)


def _rule(section: Section) -> _Rule:
    graph = section.graph.bare
    in_boxes = graph.memo("boxed for slices", lambda: boxed(graph, _LEAST_SIDE, margin=0))
    root = affine.chain(section.slice_from_world, in_boxes.state_from_box[0])
    maps = in_boxes.maps
    if graph.space == 2:
        root = np.insert(np.insert(root, 1, 0, axis=0), 1, 0, axis=1)
        maps = np.insert(np.insert(maps, 1, 0, axis=1), 1, 0, axis=2)
    return _Rule(
        first=graph.first.astype(np.int64),
        maps=np.ascontiguousarray(maps),
        targets=graph.targets.astype(np.int64),
        endless=graph.endless,
        root=np.ascontiguousarray(root),
        tolerance=section.tolerance,
    )


def _searched(rule: _Rule, corners: Array, side: float, threads: int = 1) -> Array:
    centers = np.zeros((len(corners), 2))
    centers[:, : corners.shape[1]] = corners + side / 2
    paths = np.full((len(corners), PATH_LENGTH), NO_EDGE)
    batches = range(0, len(corners), _CELLS_AT_ONCE)

    def search(start: int) -> None:
        batch = slice(start, start + _CELLS_AT_ONCE)
        stack = np.zeros((_DEEPEST + 1, 3, 4))
        edges = np.zeros((_DEEPEST + 1, 2), np.int64)
        _search_cells(rule, centers[batch], side / 2, stack, edges, paths[batch])

    advance = progress.task("slicing", len(batches))
    for _ in in_threads(search, batches, threads):
        advance(1)
    return paths


@kernel
def _search_cells(
    rule: _Rule, centers: Array, half_side: float, stack: Array, edges: Array, paths: Array
) -> None:
    """At each depth, `stack` holds a piece, and `edges` its next child and the end of those."""
    for cell in range(len(centers)):
        for i in range(3):
            for k in range(4):
                stack[0, i, k] = rule.root[i, k]
        stack[0, 0, 3] -= centers[cell, 0]
        stack[0, 1, 3] -= centers[cell, 1]
        edges[0, 0] = rule.first[0]
        edges[0, 1] = rule.first[1]
        depth = _depth_of_a_find(rule, half_side, stack, edges)
        for level in range(min(depth, PATH_LENGTH)):
            paths[cell, level] = edges[level, 0] - 1


@helper
def _depth_of_a_find(rule: _Rule, half_side: float, stack: Array, edges: Array) -> int:
    """0 if no piece lies in the cell, whose center is the origin."""
    depth = 0
    visits = 0
    while depth >= 0:
        edge = edges[depth, 0]
        if edge == edges[depth, 1]:
            depth -= 1
            continue
        edges[depth, 0] += 1
        state = rule.targets[edge]
        visits += 1
        if not (rule.endless[state] and _place_if_near(rule, edge, stack, depth)):
            continue
        if not _meets_cell(stack, depth + 1, half_side, rule.tolerance):
            continue
        depth += 1
        is_small = _half_size(stack, depth) <= _FOUND * half_side
        if is_small or depth == _DEEPEST or visits > _MOST_VISITS:
            return depth
        edges[depth, 0] = rule.first[state]
        edges[depth, 1] = rule.first[state + 1]
    return 0


@helper
def _place_if_near(rule: _Rule, edge: int, stack: Array, depth: int) -> bool:
    """Put a child on the stack, unless its heights alone show that it misses the plane."""
    for i in range(2, -1, -1):
        for k in range(4):
            entry = stack[depth, i, 3] if k == 3 else 0.0
            for j in range(3):
                entry += stack[depth, i, j] * rule.maps[edge, j, k]
            stack[depth + 1, i, k] = entry
        if i == 2 and abs(stack[depth + 1, 2, 3]) > _reach(stack, depth + 1, 2) + rule.tolerance:
            return False
    return True


@helper
def _reach(stack: Array, depth: int, axis: int) -> float:
    return float(
        abs(stack[depth, axis, 0]) + abs(stack[depth, axis, 1]) + abs(stack[depth, axis, 2])
    )


@helper
def _half_size(stack: Array, depth: int) -> float:
    return max(_reach(stack, depth, 0), _reach(stack, depth, 1), _reach(stack, depth, 2))


@helper
def _meets_cell(stack: Array, depth: int, half_side: float, tolerance: float) -> bool:
    """The separating axis test of a parallelepiped and a square, across each pair of edges.

    The normals of the edges within the plane are tried too, for pieces that lie flat in it.
    """
    for axis in range(2):
        if abs(stack[depth, axis, 3]) > _reach(stack, depth, axis) + half_side:
            return False
    for k in range(3):
        x, y, z = stack[depth, 0, k], stack[depth, 1, k], stack[depth, 2, k]
        other = (k + 1) % 3
        u, v, w = stack[depth, 0, other], stack[depth, 1, other], stack[depth, 2, other]
        across_both = (y * w - z * v, z * u - x * w, x * v - y * u)
        for normal in (across_both, (0.0, z, -y), (z, 0.0, -x), (y, -x, 0.0)):
            if _separates(normal, stack, depth, half_side, tolerance):
                return False
    return True


@helper
def _separates(
    normal: tuple[float, float, float], stack: Array, depth: int, half_side: float, tolerance: float
) -> bool:
    x, y, z = normal
    room = half_side * (abs(x) + abs(y)) + tolerance * abs(z)
    for k in range(3):
        room += abs(x * stack[depth, 0, k] + y * stack[depth, 1, k] + z * stack[depth, 2, k])
    return bool(
        abs(x * stack[depth, 0, 3] + y * stack[depth, 1, 3] + z * stack[depth, 2, 3]) > room
    )
