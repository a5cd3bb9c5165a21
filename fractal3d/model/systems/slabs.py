"""Giving a set a thickness."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import affine
from ..bounds import leaves
from ..graph import Graph, Grid, lattice_graph
from ..numbers import Array
from ..shapes.flat import prisms


def slab(graph: Graph) -> Graph:
    """The set times the unit interval, in a space with one more axis."""
    return graph.memo("slab", lambda: _slab(graph))


def _slab(graph: Graph) -> Graph:
    if graph.has_shapes:
        return slab(graph.bare).with_shapes(prisms(graph.shapes), prisms(graph.trunks))
    if graph.grid is not None:
        grid = Grid(
            shapes=_with_column(graph.grid.shapes, 1),
            cells=_with_column(graph.grid.cells, 0),
            box=np.append(graph.grid.box, 1.0),
        )
        lattice = lattice_graph(
            grid, graph.first, graph.targets, graph.chances, graph.colors, graph.palette
        )
        return replace(lattice, color=graph.color)
    leaf_prisms = [
        np.concatenate([_with_column(leaf, 0), _with_column(leaf, 1)]) for leaf in leaves(graph)
    ]
    maps = affine.widened(graph.maps, graph.space + 1)
    return replace(graph, maps=maps, leaves=leaf_prisms, exact=None, extruded=graph.extruded + 1)


def _with_column(rows: Array, value: float) -> Array:
    return np.column_stack([rows, np.full(len(rows), value, rows.dtype)])
