"""Recognizing an IFS that is a lattice: its maps take a box onto cells of a grid over that box.

The maps may turn and mirror the box. The lattice then has a state for each way that a piece lies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import affine, bounds
from ..graph import Graph, Grid, explore, lattice_graph, offsets
from ..numbers import Array

_TOLERANCE = 1e-7  # of a cell
_MOST_CELLS = 40_000  # of the generator

Turn = tuple[int, ...]
"""The entries of a matrix that permutes the axes and perhaps reverses some."""


class AsLattice(NamedTuple):
    graph: Graph  # over the unit cube; its state 0 lies as the IFS does
    edges: Array  # for each of its edges, that of the IFS
    turns: list[Turn]  # of each state, about the cube's center
    box: Array  # (2, d): of the IFS

    def pieces(self, world_from_piece: Array) -> tuple[Array, Array] | None:
        """Pieces (n, d, d + 1) of the IFS as states and upright maps; None if some lies askew."""
        low, high = self.box
        centered = affine.chain(
            world_from_piece, affine.assemble(np.diag(high - low), (low + high) / 2)
        )
        turns, sides = _turns_and_sides(centered[:, :, :-1])
        numbers = {turn: number for number, turn in enumerate(self.turns)}
        if turns is None or not all(turn in numbers for turn in turns):
            return None
        maps = affine.assemble(np.eye(len(low)) * sides[:, None], centered[:, :, -1] - sides / 2)
        return np.array([numbers[turn] for turn in turns], int), maps


def as_lattice(graph: Graph) -> AsLattice | None:
    """None unless the leaf is the box too, so that both look the same at every order."""
    return graph.memo("as lattice", lambda: _as_lattice(graph))


def _as_lattice(graph: Graph) -> AsLattice | None:
    if graph.states != 1 or graph.extruded or _turns_and_sides(graph.maps[:, :, :-1])[0] is None:
        return None
    leaf = bounds.leaves(graph)[0]
    low = leaf.min(axis=0)
    high = leaf.max(axis=0)
    gaps = np.abs(affine.corners(low, high)[:, None] - leaf) - _TOLERANCE * (high - low)
    if np.any(high <= low) or not np.all((gaps <= 0).all(axis=2).any(axis=1)):
        return None

    # From here on the box is the unit cube around the origin.
    set_from_cube = affine.assemble(np.diag(high - low), (low + high) / 2)
    maps = affine.chain(affine.chain(affine.invert(set_from_cube), graph.maps), set_from_cube)
    turns, sides = _turns_and_sides(maps[:, :, :-1])
    shape = np.round(1 / sides[0])
    cells = (maps[:, :, -1] + 0.5) * shape - 0.5
    whole_cells = np.round(cells)
    is_aligned = (
        max(np.abs(sides * shape - 1).max(), np.abs(cells - whole_cells).max()) < _TOLERANCE
    )
    if turns is None or not is_aligned or shape.prod() > _MOST_CELLS or shape.min() < 2:
        return None
    matrices = np.reshape(turns, (len(maps), graph.space, graph.space))
    is_inside = np.all((whole_cells >= 0) & (whole_cells < shape))
    is_distinct = len(np.unique(whole_cells, axis=0)) == len(cells)
    if not (is_inside and is_distinct and np.all(np.abs(matrices) @ shape == shape)):
        return None
    lattice, states = _turned_copies(graph, matrices, whole_cells, shape.astype(int))
    edges = np.tile(np.arange(len(maps)), len(states))
    return AsLattice(lattice, edges, states, np.array([low, high]))


def _turns_and_sides(linear: Array) -> tuple[list[Turn] | None, Array]:
    """Each matrix (n, d, d) as a turn that is followed by stretches (n, d) along the axes."""
    sides = np.abs(linear).max(axis=2)
    if not np.all(sides > 0):
        return None, sides
    turns = linear / sides[:, :, None]
    whole = np.round(turns).astype(int)
    is_permutation = np.all(np.abs(whole).sum(axis=1) == 1) and np.all(
        np.abs(whole).sum(axis=2) == 1
    )
    if not is_permutation or np.abs(turns - whole).max(initial=0) > _TOLERANCE:
        return None, sides
    return [tuple(turn.ravel().tolist()) for turn in whole], sides


def _turned_copies(
    graph: Graph, turns: Array, cells: Array, shape: Array
) -> tuple[Graph, list[Turn]]:
    """The lattice with a state for each product of the pieces' turns (m, d, d), and those."""
    space = graph.space

    def successors(turn: Turn) -> list[Turn]:
        products = np.reshape(turn, (space, space)) @ turns
        return [tuple(product.ravel().tolist()) for product in products]

    unturned = tuple(np.eye(space, dtype=int).ravel().tolist())
    states, targets = explore(unturned, successors, "the lattice")
    middle = (shape - 1) / 2
    turned_cells = (cells - middle) @ np.reshape(states, (-1, space, space)).mT + middle
    grid = Grid(
        shapes=np.tile(shape, (len(states), 1)),
        cells=np.round(turned_cells).astype(int).reshape(-1, space),
        box=np.ones(space),
    )
    first = offsets([len(cells)] * len(states))
    chances = np.tile(graph.chances, len(states))
    return lattice_graph(grid, first, np.ravel(targets), chances, None, False), states
