"""A layout as the plain arrays and numbers that the raster's kernel reads."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...coloring.tables import ColorTables, Exposure, flat_exposure, view_tables
from ...model import affine, bounds, polytope
from ...model.crowding import volume_shares
from ...model.graph import Graph, offsets
from ...model.numbers import Array
from .field_pieces import NO_FIELD_PIECES, FieldPieces, field_pieces
from .layout import Layout
from .polygons import line_width
from .regions import Regions, regions_of

_VISIBLE_LEAF = 0.2  # in pixels: larger leaves of a stated order are drawn as they are

# The finest cells of a sparse lattice would leave too little ink to see, and so get more. These
# weigh that against clogging, by eye.
_DENSE_SHARE = 0.8  # a generator that keeps this share of its cells gets no more
_MOST_SPARSENESS = 4
_BOLDNESS_EXPONENT = 1.5

# A last piece that is no cell is drawn as a dot, with this share of the sides of its bounding box.
# It weighs areas against fine lines, by eye.
_DOT_SHARE = 0.85
_ROUNDING = 1e-4  # of an area: the maps of a tile may be given to few digits

_STATE = np.dtype(
    [
        ("center", float, 2),  # of its box
        ("half_sides", float, 2),
        ("squared_half_sides", float, 2),  # 0 along an axis on which pieces do not shrink
        ("boldness", float),
        ("first_edge", np.int64),
        ("end_edge", np.int64),
        ("first_corner", np.int64),
        ("end_corner", np.int64),
    ],
    align=True,
)
_EDGE = np.dtype(
    [("parent_from_child", float, (2, 3)), ("chance", float), ("target", np.int64)], align=True
)
_ROOT = np.dtype(
    [("pixel_from_piece", float, (2, 3)), ("mass", float), ("state", np.int64)], align=True
)


class Shapes(NamedTuple):
    """A piece graph in the plane."""

    states: Array  # of _STATE
    edges: Array  # of _EDGE
    corners: Array  # (corners, 2): of each state's leaf, in order around it


class Style(NamedTuple):
    order: int
    shape_size: float  # in pixels: a piece that is no larger is of the last order too
    is_lattice: bool
    shows_order: bool  # a stated order is drawn exactly, even where it is finer than a pixel
    shows_shapes: bool  # or trunks
    shows_measure: bool  # ink is mass, and not only where the set is
    stroke: float  # in pixels: half the width of a line
    dot_share: float  # of the sides of a last piece's bounding box


class Paint(NamedTuple):
    colors: ColorTables
    exposure: Exposure
    scale: float  # pieces of this size decide the color
    picture_height: int


class Drawing(NamedTuple):
    roots: Array  # of _ROOT
    shapes: Shapes
    style: Style
    paint: Paint
    fields: FieldPieces
    regions: Regions


def drawing_of(layout: Layout) -> Drawing:
    if layout.measure or not layout.view.shows_shapes:  # a measure lies on the maps' own set
        layout = replace(layout, view=layout.view.bare())
    view = layout.view
    graph = view.graph
    roots = np.empty(len(view.states), _ROOT)
    roots["pixel_from_piece"] = affine.chain(layout.pixel_from_world, view.world_from_piece)
    roots["mass"] = 1 if view.masses is None else view.masses
    roots["state"] = view.states
    has_visible_leaves = bool(view.finest() > _VISIBLE_LEAF * layout.pixel)
    # Dots have a least size. If pieces were split below it, each order would only add ink.
    ends_in_dots = graph.grid is None and not (graph.has_shapes or layout.measure)
    style = Style(
        order=view.last_level,
        shape_size=(view.shape_size or 0.0) / layout.pixel if graph.has_shapes else 0.0,
        is_lattice=graph.grid is not None and not graph.has_shapes,
        shows_order=has_visible_leaves and not ends_in_dots,
        shows_shapes=graph.has_shapes,
        shows_measure=bool(layout.measure),
        stroke=line_width(layout) / 2,
        dot_share=graph.memo("dot share", lambda: 1.0 if _may_fill_area(graph) else _DOT_SHARE),
    )
    paint = Paint(
        colors=view_tables(view, layout.coloring),
        exposure=flat_exposure(graph, layout.coloring, layout.pixel / layout.scale),
        scale=float(layout.scale),
        picture_height=int(layout.height),
    )
    shapes = graph.memo("raster shapes", lambda: _shapes(graph))
    regions = graph.memo("raster regions", lambda: regions_of(graph))
    fields = NO_FIELD_PIECES
    if not (has_visible_leaves or style.shows_measure or style.shows_shapes):
        fields = field_pieces(layout, roots["pixel_from_piece"])
    return Drawing(roots, shapes, style, paint, fields, regions)


def _shapes(graph: Graph) -> Shapes:
    boxes = bounds.state_boxes(graph)
    leaves = [polytope.outline(leaf) for leaf in bounds.leaves(graph)]
    first_corner = offsets([len(leaf) for leaf in leaves])
    states = np.empty(graph.states, _STATE)
    states["center"] = boxes.mean(axis=1)
    states["half_sides"] = (boxes[:, 1] - boxes[:, 0]) / 2
    pieces = np.arange(graph.states) % graph.piece_states  # a trunk counts as large as its piece
    states["squared_half_sides"] = (states["half_sides"][pieces] * graph.shrinking) ** 2
    states["boldness"] = _boldness(graph)
    states["first_edge"] = graph.first[:-1]
    states["end_edge"] = graph.first[1:]
    states["first_corner"] = first_corner[:-1]
    states["end_corner"] = first_corner[1:]
    edges = np.empty(len(graph.maps), _EDGE)
    edges["parent_from_child"] = graph.maps
    edges["chance"] = graph.chances
    edges["target"] = graph.targets
    return Shapes(states, edges, np.ascontiguousarray(np.concatenate(leaves), float))


def _may_fill_area(graph: Graph) -> bool:
    """Whether the pieces' areas add up to their parent's. Smaller dots would then leave specks."""
    if graph.is_cloud or graph.grid is not None:  # with shapes, a lattice has dots for its cells
        return True
    areas = np.bincount(graph.sources, volume_shares(graph.bare), graph.piece_states)
    return bool(areas.min() >= 1 - _ROUNDING)


def _boldness(graph: Graph) -> Array:
    if graph.grid is None:
        return np.ones(graph.states)
    cells = graph.grid.shapes.prod(axis=1)
    sparseness = _DENSE_SHARE * cells / np.maximum(np.diff(graph.first), 1)
    return np.asarray(np.clip(sparseness, 1, _MOST_SPARSENESS) ** _BOLDNESS_EXPONENT)
