"""The cuts of states and their grids, as the plain arrays that the field tracer reads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...fields.ancestors import MEAN
from ...fields.cuts import Cut, joined_words
from ...model import affine
from ...model.graph import offsets
from ...model.numbers import Array
from ..simd import LANES
from .gridded_cuts import GriddedCut
from .marching import LAYOUT, layouts
from .outlines import Outlines
from .size_bins import LAST_BIN, cuts_by_bin, last_bin_for

NO_GRID = -1

_STATE = np.dtype(
    [
        ("last_bin", np.int32),  # up to this bin of sizes, the pieces of its cuts are last ones
        ("grids", np.int32, LAST_BIN + 1),  # for each bin, the first layer of the cut to take
    ]
)
_GRID = np.dtype(
    [
        ("layout", LAYOUT),  # in `Tables.cells`
        ("first_listed", np.uint64),
        ("next_layer", np.int32),
        # In a cut's first layer:
        ("overlap", np.float32),
        ("coarser", np.int32),  # the first layer of the state's cut before
    ],
    align=True,
)
_PIECE = np.dtype(
    [
        ("child_from_parent", np.float32, (4, 4)),  # a column in each row
        ("parent_from_child", np.float32, (3, 4)),
        ("squared_sides", np.float32, 4),  # of the child's box, and a 0 to fill the vector
        ("state", np.uint32),
        ("first_edge", np.int32),  # of its word, in `Tables.edges`
        ("end_edge", np.int32),
        ("mean", MEAN),
    ],
    align=True,
)


class Tables(NamedTuple):
    states: Array  # of _STATE
    grids: Array  # of _GRID
    cells: Array  # these two are as in a PieceGrid, for one grid after another
    listed: Array
    pieces: Array  # of _PIECE
    outlines: Array  # (pieces, groups, 4, LANES): each piece's planes, in its parent's box
    edges: Array


def piece_tables(cut: Cut, outlines: Outlines, means: Array | None = None) -> Tables:
    """Pieces alone, without a state or a grid."""
    count = len(cut.states)
    first_edge, edges = joined_words([cut])
    pieces = np.zeros(count, _PIECE)
    pieces["child_from_parent"][:, :, :3] = affine.invert(cut.maps).mT
    pieces["parent_from_child"] = cut.maps
    pieces["squared_sides"][:, :3] = outlines.side**2
    pieces["state"] = cut.states
    pieces["first_edge"] = first_edge[:-1]
    pieces["end_edge"] = first_edge[1:]
    if means is not None:
        pieces["mean"] = means
    groups = outlines.planes.shape[1] // LANES
    planes = outlines.placed(cut).reshape(count, groups, LANES, 4).mT
    return Tables(
        states=np.zeros(0, _STATE),
        grids=np.zeros(0, _GRID),
        cells=np.zeros(0, np.uint64),
        listed=np.zeros(0, np.uint32),
        pieces=pieces,
        outlines=np.ascontiguousarray(planes, np.float32),
        edges=edges,
    )


def state_tables(cuts: list[GriddedCut], outlines: Outlines) -> Tables:
    """One state, with its cuts from coarse to fine."""
    state = np.array([(0, NO_GRID)], _STATE)
    if not cuts:
        return piece_tables(Cut.whole(0).where(np.zeros(1, bool)), outlines)._replace(states=state)
    tables = joined([_cut_tables(cut, outlines) for cut in cuts])
    first_layers = offsets([len(cut.layers) for cut in cuts])[:-1]
    tables.grids["coarser"][first_layers[1:]] = first_layers[:-1]
    state["grids"][0, 1:] = first_layers[cuts_by_bin([cut.size for cut in cuts])]
    state["last_bin"] = last_bin_for(cuts[-1].size)
    return tables._replace(states=state)


def view_tables(roots: GriddedCut, outlines: Outlines) -> Tables:
    """A view as a state. It is crossed in its roots' grid at any size."""
    return _cut_tables(roots, outlines)._replace(states=np.array([(-LAST_BIN, 0)], _STATE))


def _cut_tables(cut: GriddedCut, outlines: Outlines) -> Tables:
    layers = cut.layers
    grids = np.zeros(len(layers), _GRID)
    grids["layout"] = layouts([layer.level for layer in layers])
    grids["first_listed"] = offsets([len(layer.pieces) for layer in layers])[:-1]
    grids["next_layer"] = [*range(1, len(layers)), NO_GRID]
    grids["overlap"] = cut.overlap
    grids["coarser"] = NO_GRID
    return piece_tables(cut.cut, outlines, cut.means)._replace(
        grids=grids,
        cells=np.concatenate([layer.cells for layer in layers]),
        listed=np.concatenate([layer.pieces for layer in layers]).astype(np.uint32),
    )


def joined(parts: list[Tables]) -> Tables:
    """One after another. The states of pieces are already numbered as they are in the result."""
    whole = Tables(*(np.concatenate(arrays, dtype=arrays[0].dtype) for arrays in zip(*parts)))
    start = Tables._make([0] * len(whole))  # the first rows of a part
    for part in parts:
        end = Tables(*(first + len(rows) for first, rows in zip(start, part)))
        own = Tables(*(rows[first:last] for rows, first, last in zip(whole, start, end)))
        for links in (own.states["grids"], own.grids["next_layer"], own.grids["coarser"]):
            links[links != NO_GRID] += start.grids
        own.grids["layout"]["first_cell"] += start.cells
        own.grids["first_listed"] += start.listed
        own.listed[:] += start.pieces
        own.pieces["first_edge"] += start.edges
        own.pieces["end_edge"] += start.edges
        start = end
    return whole
