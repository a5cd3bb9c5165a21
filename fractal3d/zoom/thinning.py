"""Thinning a crowded neighborhood: each small cell of space keeps only so many of its pieces.

Where many pieces lie on each other, a few of them cover nearly as much as all. Cells with few
pieces lose none.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model import affine, bounds
from ..model.graph import Graph
from ..model.grouping import distinct_rows
from ..model.numbers import Array
from .pieces import Pieces


class _Allowance(NamedTuple):
    pieces: int  # in all, unless there are more cells than that
    cell_side: float  # in sizes of the set


_ALLOWANCES = {1: _Allowance(200, 1 / 16), 2: _Allowance(800, 1 / 4), 3: _Allowance(2000, 1 / 2)}


def thinned(pieces: Pieces, graph: Graph) -> Pieces:
    """Piece 0 stays in front. Each cell keeps its mass."""
    allowance = _ALLOWANCES[graph.space]
    if len(pieces.states) <= allowance.pieces:
        return pieces
    boxes = bounds.state_boxes(graph)
    centers = affine.apply(pieces.maps, boxes.mean(axis=1)[pieces.states, None])[:, 0]
    cell_side = allowance.cell_side * (float(np.ptp(boxes, axis=1).max()) or 1.0)
    positions = (centers - centers[0]) / cell_side
    _, cells = distinct_rows(np.floor(positions + 0.5).astype(np.int64))

    # A cell's pieces take turns: the outermost keep the set's edge, and any others its inside.
    outermost = _ranks(cells, -_outwardness(positions))
    shuffled = _ranks(cells, np.random.default_rng(0).random(len(cells)))
    turns = np.minimum(2 * shuffled, 2 * outermost + 1)
    turns[0] = -1
    ranks = _ranks(cells, turns)
    kept_counts = np.cumsum(np.bincount(ranks))  # if each cell keeps 1, 2, ...
    most_in_a_cell = max(1, int(np.searchsorted(kept_counts, allowance.pieces, "right")))
    is_kept = ranks < most_in_a_cell
    return _with_masses_of_cells(pieces, cells, is_kept)


def _outwardness(positions: Array) -> Array:
    """How far each lies from the middle of the crowd."""
    return np.asarray(np.linalg.norm(positions - positions.mean(axis=0), axis=1))


def _ranks(cells: Array, keys: Array) -> Array:
    """The place of each key, from 0, among those of its cell."""
    order = np.lexsort((keys, cells))
    sorted_cells = cells[order]
    ranks = np.empty(len(cells), int)
    ranks[order] = np.arange(len(cells)) - np.searchsorted(sorted_cells, sorted_cells)
    return ranks


def _with_masses_of_cells(pieces: Pieces, cells: Array, is_kept: Array) -> Pieces:
    """The kept pieces, which share the mass of the others in their cell."""
    log_totals = np.full(cells.max() + 1, -np.inf)
    log_kept = log_totals.copy()
    np.logaddexp.at(log_totals, cells, pieces.log_masses)
    np.logaddexp.at(log_kept, cells[is_kept], pieces.log_masses[is_kept])
    log_masses = pieces.log_masses + (log_totals - log_kept)[cells]
    return pieces._replace(log_masses=log_masses).where(is_kept)
