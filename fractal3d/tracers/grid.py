"""The nested grids that the lattice tracer walks.

A node is a state with several levels baked into one grid, so that a ray seldom has to go up or
down. A block is a cell of any of those levels: a whole node, a piece of it, or a hole.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.vectors import Vector
from ..model.graph import Graph, offsets
from ..model.lattices.recognition import as_lattice
from ..model.numbers import Array
from ..zoom.view import View

DEEPEST_LEVEL = 62  # pieces this far down are smaller than the rounding error of a distance
DIVISION_SHIFT = 38  # (a * (2^38 // b + 1)) >> 38 is a // b for every side that a node can have

_MOST_BAKED_LEVELS = 5
_MOST_NODE_CELLS = 20_000
_MOST_CELLS = 2_000_000  # of all nodes together
_MANY_STATES = 3000
_MOST_ROOT_CELLS = 1 << 18

# Row k of the arrays is about the blocks k levels down, so that row 0 is about the node itself.
_NODE = np.dtype(
    [
        ("first_cell", np.int64),
        ("levels", np.int64),
        ("block_sides", np.int64, (_MOST_BAKED_LEVELS + 1, 3)),  # in the node's cells
        ("block_dividers", np.int64, (_MOST_BAKED_LEVELS + 1, 3)),  # see DIVISION_SHIFT
        ("block_sizes", float, _MOST_BAKED_LEVELS + 1),  # relative to the node's size
    ],
    align=True,
)


class Grids(NamedTuple):
    """Node s is state s. One more node holds the roots, and lies at the level -1."""

    nodes: Array  # (states + 1,) of _NODE
    cells: Array  # (cells,): a state, or -k in a hole that was made k levels down in the node
    cell_edges: Array  # (cells, levels): the path from the node; in the roots' node, the root
    low: Vector  # the corner of the top node
    sides: Vector
    top_node: int
    top_level: int
    root_size: float
    order: int


class RootGrid(NamedTuple):
    """A grid of which the roots of a view are cells."""

    low: Array  # (3,)
    cell_sides: Array  # (3,)
    indices: Array  # (roots, 3)


class _Baked(NamedTuple):
    nodes: Array
    cells: Array
    cell_edges: Array


def lattice_view(view: View) -> View | None:
    """The same view as one of a lattice, if it is that or its IFS is one."""
    if view.graph.grid is not None:
        return view
    lattice = as_lattice(view.graph)
    roots = None if lattice is None else lattice.pieces(view.world_from_piece)
    return None if lattice is None or roots is None else View(lattice.graph, *roots, view.order)


def root_grid(view: View) -> RootGrid | None:
    """None unless the view is a lattice whose roots are upright, equal and aligned."""
    if view.graph.grid is None or not len(view.states):
        return None
    linear = view.world_from_piece[:, :, :3]
    stretch = np.diag(linear[0])
    cell_sides = stretch * view.graph.grid.box
    if cell_sides.min() <= 0 or np.abs(linear - np.diag(stretch)).max() > 1e-9 * cell_sides.min():
        return None
    corners = view.world_from_piece[:, :, 3]
    low = corners.min(axis=0)
    indices = (corners - low) / cell_sides
    is_aligned = np.abs(indices - indices.round()).max() <= 1e-6
    if not is_aligned or np.prod(indices.max(axis=0) + 1) > _MOST_ROOT_CELLS:
        return None
    return RootGrid(low, cell_sides, indices.round().astype(int))


def view_grids(view: View, roots: RootGrid, original: Graph) -> Grids:
    """Paths are told in the edges of the `original` graph, of which the view's is the lattice."""
    baked = original.memo("baked grids", lambda: _renamed(_bake_graph(view.graph), original))
    shape = roots.indices.max(axis=0) + 1
    cells = np.full(shape, -1, np.int32)
    cells[*roots.indices.T] = view.states
    root_numbers = np.zeros((*shape, baked.cell_edges.shape[1]), np.int32)
    root_numbers[*roots.indices.T, 0] = np.arange(len(view.states))
    node = _node([shape], [1.0])
    node["first_cell"] = len(baked.cells)
    has_one_root = len(view.states) == 1
    return Grids(
        nodes=np.concatenate([baked.nodes, node], dtype=_NODE),
        cells=np.concatenate([baked.cells, cells.ravel()]),
        cell_edges=np.concatenate([baked.cell_edges, root_numbers.reshape(cells.size, -1)]),
        low=tuple(roots.low.tolist()),
        sides=tuple((roots.cell_sides * shape).tolist()),
        top_node=int(view.states[0]) if has_one_root else len(baked.nodes),
        top_level=0 if has_one_root else -1,
        root_size=float(view.sizes[0]),
        order=DEEPEST_LEVEL if view.order is None else min(int(view.order), DEEPEST_LEVEL),
    )


def _renamed(baked: _Baked, original: Graph) -> _Baked:
    lattice = None if original.grid is not None else as_lattice(original)
    if lattice is None:
        return baked
    return baked._replace(cell_edges=lattice.edges.astype(np.int32)[baked.cell_edges])


def _bake_first_levels(graph: Graph) -> _Baked:
    """For all states at once, where they are too many to get more than one level."""
    assert graph.grid is not None
    shapes = graph.grid.shapes
    distinct, kinds = np.unique(shapes, axis=0, return_inverse=True)
    ratios = 1 / distinct[:, graph.shrinking].min(axis=1)
    nodes = np.concatenate(
        [_node([shape], [ratio]) for shape, ratio in zip(distinct, ratios)], dtype=_NODE
    )
    nodes = nodes[kinds.ravel()]
    first_cell = offsets(shapes.prod(axis=1))
    nodes["first_cell"] = first_cell[:-1]
    i, j, k = graph.grid.cells.T
    _, rows, columns = shapes[graph.sources].T
    kept = first_cell[graph.sources] + (i * rows + j) * columns + k
    cells = np.full(first_cell[-1], -1, np.int32)
    cells[kept] = graph.targets
    cell_edges = np.zeros((len(cells), 1), np.int32)
    cell_edges[kept, 0] = np.arange(len(kept))
    return _Baked(nodes, cells, cell_edges)


def _bake_graph(graph: Graph) -> _Baked:
    if graph.states > _MANY_STATES:
        return _bake_first_levels(graph)
    most_cells = min(_MOST_NODE_CELLS, _MOST_CELLS // graph.states)
    states = [_bake_state(graph, state, most_cells) for state in range(graph.states)]
    nodes = np.concatenate([state.nodes for state in states], dtype=_NODE)
    counts = [len(state.cells) for state in states]
    nodes["first_cell"] = np.cumsum(counts) - counts
    levels = nodes["levels"].max()
    return _Baked(
        nodes,
        np.concatenate([state.cells for state in states]),
        np.concatenate([state.cell_edges[:, :levels] for state in states]),
    )


def _bake_state(graph: Graph, state: int, most_cells: int) -> _Baked:
    """At least one level, and more while they fit into `most_cells`."""
    assert graph.grid is not None
    cells = np.full((1, 1, 1), state, np.int32)
    cell_edges = np.zeros((1, 1, 1, _MOST_BAKED_LEVELS), np.int32)
    shapes: list[Array] = []
    ratios = []
    for level in range(_MOST_BAKED_LEVELS):
        kept = np.argwhere(cells >= 0)
        states = cells[*kept.T]
        shape = graph.grid.shapes[states[0]]
        if level > 0 and cells.size * shape.prod() > most_cells:
            break
        cells = np.where(cells >= 0, -1 - level, cells)
        for axis in range(3):
            cells = cells.repeat(shape[axis], axis)
            cell_edges = cell_edges.repeat(shape[axis], axis)
        parents, edges = graph.children(states)
        children = kept[parents] * shape + graph.grid.cells[edges]
        cells[*children.T] = graph.targets[edges]
        cell_edges[*children.T, level] = edges
        shapes.append(shape)
        ratios.append(graph.ratios[edges[0]])
    return _Baked(_node(shapes, ratios), cells.ravel(), cell_edges.reshape(cells.size, -1))


def _node(shapes: list[Array], ratios: list[float]) -> Array:
    """(1,) of _NODE, from each level's generator shape and ratio."""
    levels = len(shapes)
    block_sides = np.ones((_MOST_BAKED_LEVELS + 1, 3), np.int64)
    block_sides[:levels] = np.cumprod(shapes[::-1], axis=0)[::-1]
    steps = np.ones(_MOST_BAKED_LEVELS + 1)
    steps[1 : levels + 1] = ratios
    node = np.zeros(1, _NODE)
    node["levels"] = levels
    node["block_sides"] = block_sides
    node["block_dividers"] = (1 << DIVISION_SHIFT) // block_sides + 1
    node["block_sizes"] = np.cumprod(steps)
    return node
