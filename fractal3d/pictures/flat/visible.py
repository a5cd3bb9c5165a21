"""The pieces that a flat picture shows, listed for vector files, in the raster's own colors."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import limits
from ...coloring.kernels import flat_color, inherit_tint, new_tints, start_tint
from ...coloring.tables import ColorTables, Exposure, flat_exposure, view_tables
from ...errors import warn
from ...kernels.jit import kernel
from ...model import affine, bounds, polytope, sampling
from ...model.graph import Graph
from ...model.numbers import Array
from ...zoom.view import View
from .layout import Layout

_MOST_OF_A_LIMIT_SET = 100_000
_SMALLEST_OF_A_LIMIT_SET = 2.5  # in pixels: a piece of this size is not split
_SMALLEST_OF_AN_ORDER = 0.01
_CORNERS_OF_A_SPECK = 6
_STEP = 0.8  # from one size at which pieces are split to the next


class _Pieces(NamedTuple):
    states: Array
    pixel_from_piece: Array
    levels: Array  # below the roots
    tints: Array

    def where(self, kept: Array) -> _Pieces:
        return _Pieces(*(column[kept] for column in self))


def visible_pieces(layout: Layout) -> tuple[View, Array]:
    """Those that reach into the picture, as the roots of a view in pixels, and their colors.

    The largest are split first, down to the order or to specks, or until there are too many.
    """
    view = layout.view
    tables = view_tables(view, layout.coloring)
    tints = new_tints(len(view.states))
    _start_tints(tables, layout.scale, tints)
    pixel_from_root = affine.chain(layout.pixel_from_world, view.world_from_piece)
    roots = _Pieces(view.states, pixel_from_root, np.zeros(len(tints), int), tints)
    pieces = _refined(_in_picture(roots, layout), layout, tables)

    heights = 1 - _boxes(pieces, layout)[:, :, 1].mean(axis=1) / layout.height
    exposure = flat_exposure(view.graph, layout.coloring, layout.pixel / layout.scale)
    colors = np.empty((len(heights), 3))
    _colors(tables, exposure, pieces.tints, heights, colors)
    graph = view.graph if view.order is not None else _with_plain_leaves(view.graph)
    return View(graph, pieces.states, pieces.pixel_from_piece, order=0), np.clip(colors, 0, 1)


def _with_plain_leaves(graph: Graph) -> Graph:
    """The last pieces of a limit set are specks, for which a few corners are enough."""
    if graph.grid is not None or graph.extruded:
        return graph
    return replace(graph, leaves=[_simplified(hull) for hull in bounds.hulls(graph)])


def _simplified(hull: Array) -> Array:
    """Visvalingam's method: drop the corner that adds the least area, again and again."""
    corners = polytope.outline(hull)
    while len(corners) > _CORNERS_OF_A_SPECK:
        sides = [np.roll(corners, step, axis=0) - corners for step in (-1, 1)]
        areas = np.abs(np.linalg.det(np.stack(sides, axis=1)))
        corners = np.delete(corners, areas.argmin(), axis=0)
    return corners


def _refined(pieces: _Pieces, layout: Layout, tables: ColorTables) -> _Pieces:
    graph = layout.view.graph
    order = layout.view.order
    most = _MOST_OF_A_LIMIT_SET if order is None else limits.SVG_PIECES.most
    smallest = _SMALLEST_OF_A_LIMIT_SET if order is None else _SMALLEST_OF_AN_ORDER
    last_level = layout.view.last_level
    while True:
        may_split = (pieces.levels < last_level) & (pieces.states < graph.piece_states)
        sizes = sampling.sizes(graph, pieces.states, pieces.pixel_from_piece) * may_split
        largest = sizes.max(initial=0)
        if largest <= smallest:
            return pieces
        is_split = sizes > _STEP * largest
        children = int(np.diff(graph.first)[pieces.states[is_split]].sum())
        if np.count_nonzero(~is_split) + children > most:
            if order is not None:
                warn(
                    f"order {order} has more than {most:,} pieces in this picture, so those of "
                    f"{largest:.2g} pixels are drawn whole."
                )
            return pieces
        finer = _in_picture(_contents(pieces.where(is_split), layout, tables), layout)
        pieces = _Pieces(*map(np.concatenate, zip(pieces.where(~is_split), finer)))


def _contents(pieces: _Pieces, layout: Layout, tables: ColorTables) -> _Pieces:
    """Their children, and their trunks, which keep their tints."""
    graph = layout.view.graph
    contents = graph.contents(pieces.states)
    parents = pieces.where(contents.parents)
    tints = parents.tints.copy()
    _inherit_tints(tables, contents.edges.astype(np.int64), parents.tints, tints)
    parent_from_own = contents.of_edges(graph.maps, affine.identity(graph.space))
    pixel_from_own = affine.chain(parents.pixel_from_piece, parent_from_own)
    return _Pieces(contents.states, pixel_from_own, parents.levels + 1, tints)


def _boxes(pieces: _Pieces, layout: Layout) -> Array:
    return sampling.boxes(layout.view.graph, pieces.states, pieces.pixel_from_piece)


def _in_picture(pieces: _Pieces, layout: Layout) -> _Pieces:
    picture = np.array([[0, 0], [layout.width, layout.height]])
    return pieces.where(sampling.meets(_boxes(pieces, layout), picture))


@kernel
def _start_tints(tables: ColorTables, scale: float, tints: Array) -> None:
    for root in range(len(tints)):
        start_tint(tables, root, scale, tints[root])


@kernel
def _inherit_tints(tables: ColorTables, edges: Array, parents: Array, children: Array) -> None:
    for child in range(len(edges)):
        inherit_tint(tables, edges[child], parents[child], children[child])


@kernel
def _colors(
    tables: ColorTables, exposure: Exposure, tints: Array, heights: Array, colors: Array
) -> None:
    for piece in range(len(tints)):
        color = flat_color(tables, exposure, tints[piece], heights[piece])
        colors[piece, 0], colors[piece, 1], colors[piece, 2] = color
