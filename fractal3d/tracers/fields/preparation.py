"""Preparing a graph for the field tracer, once, and then each view of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...fields.ancestors import VOXEL, described_voxels, edge_bits
from ...fields.cuts import Cut
from ...fields.frames import Boxed, boxed
from ...fields.levels import USUAL_LEVEL, cloud_boxes, solid_fields
from ...model import affine
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.separation import is_polyhedral
from ...zoom.view import View
from ..bvh import view_edges
from ..ray_space import Ball
from .gridded_cuts import root_cut, state_cuts
from .marching import layouts
from .outlines import MARGIN, Outlines, cloud_outlines, leaf_outlines
from .tables import Tables, joined, piece_tables, state_tables, view_tables

_LEAST_LEAF_SIDE = 1e-3  # of a leaf's box, as a share of its longest
_LEAF_GRID_LEVEL = 5


class Voxels(NamedTuple):
    """A cloud's fields, as the tracer reads them."""

    finest: int  # level
    layouts: Array  # of each level
    is_filled: Array  # (states, voxels)
    described: Array  # (states, voxels) of VOXEL
    edge_bits: int


_NO_VOXELS = Voxels(0, layouts([]), np.zeros((0, 0), np.uint8), np.zeros((0, 0), VOXEL), 0)


class Scene(NamedTuple):
    tables: Tables
    top_piece: int  # the view's only root, or else the view as one more state
    ball: Ball
    is_cloud: bool
    voxels: Voxels
    edges: Array  # as the descent has them
    first_root: int  # the number of the first of those that is a root


class _Prepared(NamedTuple):
    boxed: Boxed
    outlines: Outlines
    tables: Tables
    voxels: Voxels


def scene_of(view: View) -> Scene | None:
    """None if the pieces do not fit into grids."""
    graph = view.graph
    prepared = graph.memo("field tracer", lambda: _prepared(graph))
    if prepared is None:
        return None
    ball = Ball.around_boxes(view.boxes)
    unit_from_world = ball.unit_from_world()
    unit_from_piece = affine.chain(unit_from_world, view.world_from_piece)
    roots = Cut(
        states=view.states,
        maps=prepared.boxed.world_from_box(view.states, unit_from_piece),
        words=len(graph.maps) + np.arange(len(view.states))[:, None],
    )
    above = _tables_above(roots, prepared.outlines)
    if above is None:
        return None
    tables = joined([prepared.tables, *above])
    return Scene(
        tables=tables,
        top_piece=len(tables.pieces) - 1,
        ball=ball,
        is_cloud=prepared.voxels is not _NO_VOXELS,
        voxels=prepared.voxels,
        edges=view_edges(view, unit_from_world),
        first_root=len(graph.maps),
    )


def _tables_above(roots: Cut, outlines: Outlines) -> list[Tables] | None:
    """Those that lead from the unit ball to the roots. They end with the top piece."""
    if len(roots.states) == 1:
        return [piece_tables(roots, outlines)]
    corners = affine.apply(roots.maps, outlines.corners[roots.states]).reshape(-1, 3)
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    unit_from_box = affine.assemble(np.diag((high - low) / 2 / (1 - MARGIN)), (low + high) / 2)
    in_box = roots._replace(maps=affine.chain(affine.invert(unit_from_box), roots.maps))
    gridded = root_cut(in_box, outlines)
    if gridded is None:
        return None
    view_state = len(outlines.planes)
    top = Cut.of_roots(np.array([view_state]), unit_from_box[None])
    return [view_tables(gridded, outlines), piece_tables(top, outlines.with_cube())]


def _prepared(graph: Graph) -> _Prepared | None:
    return _prepared_polyhedra(graph) if is_polyhedral(graph) else _prepared_cloud(graph)


def _prepared_polyhedra(graph: Graph) -> _Prepared | None:
    in_boxes = boxed(graph, _LEAST_LEAF_SIDE, MARGIN)
    outlines = leaf_outlines(in_boxes)
    if outlines is None:
        return None
    cuts = [
        state_cuts(in_boxes, outlines, state, _LEAF_GRID_LEVEL) for state in range(graph.states)
    ]
    if not all(cuts):
        return None
    tables = joined([state_tables(own, outlines) for own in cuts])
    return _Prepared(in_boxes, outlines, tables, _NO_VOXELS)


def _prepared_cloud(graph: Graph) -> _Prepared:
    in_boxes = cloud_boxes(graph)
    outlines = cloud_outlines(in_boxes, room=2.0**-USUAL_LEVEL)
    cuts = [state_cuts(in_boxes, outlines, state, USUAL_LEVEL) for state in range(graph.states)]
    tables = joined([state_tables(own, outlines) for own in cuts])
    fields = solid_fields(graph)
    voxels = Voxels(
        finest=fields.finest,
        layouts=layouts(list(range(fields.finest + 1))),
        is_filled=fields.is_filled,
        described=described_voxels(in_boxes, fields),
        edge_bits=edge_bits(in_boxes),
    )
    return _Prepared(in_boxes, outlines, tables, voxels)
