"""Painting a flat set's solid: by its layers, by y as in a picture, or by the nearest piece."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ... import limits
from ...coloring.pieces import edge_shades, listed_colors, ramp_colors, shown_colors
from ...coloring.scheme import Coloring, Mode, choose_coloring, color_ramp
from ...coloring.srgb import to_bytes
from ...model import affine, bounds, contraction
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ...model.shapes.points import filling
from ...solids.filaments.palette import banded, bands_of, named_spools
from ...solids.plan import Form, PaintPlan, SolidPlan
from ...solids.solid import Solid
from ...solids.subdivision import cut_at_height
from ...solids.triangles import InstancedMesh, TriangleMesh
from ...zoom.view import View
from .brushes import Painter, painted_by_faces, painted_finely, whole_to_paint

_MOST_POINTS = 200_000  # that stand for the pieces
_MOST_SHAPES = 30_000
_POINT_SPACING = 1 / 600  # of the size
_MOST_SPLITS = 200
_ROUNDING = 1e-3  # of a layer's thickness
_WALL_DEPTH = 1e-4  # of the size: how far behind a wall its color is found


def painted_plate(solid: Solid, view: View, plan: SolidPlan) -> Solid:
    """The view is the one that the solid was made from."""
    paint = plan.paint
    has_own = view.graph.colors is not None or view.roles is not None
    usual = Mode.OWN if has_own else Mode.PIECE if plan.plate.form is Form.PLATE else Mode.LEVEL
    request = paint.request
    ramps = paint.ramps
    has_tree_levels = view.graph.trunks is not None and plan.plate.form is Form.PLATE
    if has_tree_levels and not has_own:
        usual = Mode.LEVEL
        request = request or view.graph.color
        ramps = ramps._replace(levels=ramps.pieces)
    coloring = banded(choose_coloring(request, ramps, usual, has_own=has_own), paint)
    if coloring.mode is Mode.OWN and solid.surface.colored:
        return solid
    if coloring.mode is Mode.PLAIN:
        return painted_by_faces(solid, lambda points, _: coloring.ramp[np.zeros(len(points), int)])
    if coloring.mode is Mode.LEVEL and not has_tree_levels:
        return _painted_by_layers(solid, plan.plate.thickness, coloring, paint)

    base = plan.plate.thickness if plan.plate.form is Form.RELIEF else 0.0
    if base:
        coloring = _beside_a_base(coloring, paint)
    if coloring.mode is Mode.POSITION:
        color_at: Painter = partial(_position_colors, coloring.ramp, solid.sides, view.space - 1)
    elif solid.faceted is not None:
        color_at = _shape_painter(view, solid, solid.faceted.box, coloring)
    else:
        box = _box_of_the_set(whole_to_paint(solid.surface), plan)
        color_at = _piece_painter(view, solid.order, coloring, box)
    if base:
        color_at = partial(_on_a_base, color_at, base, _base_color(paint))
    return (painted_by_faces if solid.rectilinear else painted_finely)(solid, color_at)


def _painted_by_layers(
    solid: Solid, thickness: float, coloring: Coloring, paint: PaintPlan
) -> Solid:
    """A plate has only one layer, so it is colored in two halves."""
    count = int(np.ceil(solid.sides[2] / thickness - _ROUNDING))
    if count == 1:
        count = 2
        thickness /= 2
    spools = named_spools(paint)
    if spools is None:
        colors = ramp_colors(coloring.ramp, np.linspace(0, 1, count))
    else:
        colors = spools.take(np.arange(count), axis=0, mode="clip")

    def color_at(points: Array, _normals: Array) -> Array:
        layers = np.floor(points[:, 2] / thickness - _ROUNDING).astype(int)
        return np.asarray(colors.take(layers, axis=0, mode="clip"))

    mesh = whole = whole_to_paint(solid.surface)
    for layer in range(1, count):
        mesh = cut_at_height(mesh, layer * thickness)
    if len(mesh.faces) > len(whole.faces):
        solid = replace(solid, surface=InstancedMesh.of(mesh), triangles_at=None)
    return painted_by_faces(solid, color_at)


def _position_colors(ramp: Array, sides: Array, axis: int, points: Array, _normals: Array) -> Array:
    return ramp_colors(ramp, points[:, axis] / sides[axis])


def _base_color(paint: PaintPlan) -> Array:
    """That of the lowest layer, when layers are colored. With named spools it is the first."""
    spools = named_spools(paint)
    return np.asarray((color_ramp(paint.ramps.levels) if spools is None else spools)[0])


def _beside_a_base(coloring: Coloring, paint: PaintPlan) -> Coloring:
    """The base keeps one filament to itself, or a part of the set would vanish in it."""
    if paint.filaments is None:
        return coloring
    spools = named_spools(paint)
    if spools is not None and len(spools) > 1:
        return replace(coloring, ramp=bands_of(spools[1:]))
    shades = np.linspace(0, 1, max(paint.filaments - 1, 1))
    return replace(coloring, ramp=bands_of(ramp_colors(coloring.ramp, shades)))


def _on_a_base(
    color_at: Painter, thickness: float, color: Array, points: Array, normals: Array
) -> Array:
    is_above = points[:, 2:] > thickness * (1 + _ROUNDING)
    return np.where(is_above, color_at(points, normals), color)


def _box_of_the_set(mesh: TriangleMesh, plan: SolidPlan) -> Array:
    """(2, 2): in millimeters, without a relief's base or a stack's lower orders."""
    heights = mesh.vertices[:, 2]
    lowest = heights.max() * (1 - _ROUNDING)
    if plan.plate.form is Form.RELIEF:
        lowest = min(lowest, plan.plate.thickness * (1 + _ROUNDING))
    points = mesh.vertices[heights > lowest, :2]
    return np.array([points.min(axis=0), points.max(axis=0)], float)


def _piece_painter(view: View, order: int, coloring: Coloring, box: Array) -> Painter:
    from scipy.spatial import KDTree

    levels = min(order, 1)
    colors = None
    if coloring.mode is Mode.OWN:
        levels = limits.highest_order(lambda lower: view.count(lower) <= _MOST_POINTS, order)
        colors = shown_colors(view, levels)
    if colors is None:
        levels = 1
        _, edges = view.graph.children(view.states)
        colors = ramp_colors(coloring.ramp, edge_shades(view.graph)[edges])
    places, owners = _points_of_roots(view.expanded(levels))
    low, high = _shown_box(view, order, places)
    space = view.space
    stretch = np.ptp(box, axis=0)[:space] / np.maximum(high - low, _WALL_DEPTH * view.size)
    tree = KDTree(box.mean(axis=0)[:space] + (places - (low + high) / 2) * stretch)
    depth = _WALL_DEPTH * np.ptp(box, axis=0).max()

    def color_at(points: Array, normals: Array) -> Array:
        _, nearest = tree.query((points - depth * normals)[:, :space])
        return np.asarray(colors[owners[nearest]])

    return color_at


def _shape_painter(view: View, solid: Solid, box: Array, coloring: Coloring) -> Painter:
    """By the nearest of points that fill the shapes. `box` is the solid's, in the set's units."""
    from scipy.spatial import KDTree

    levels = limits.highest_order(lambda lower: view.count(lower) <= _MOST_SHAPES, solid.order)
    roots = view.expanded(levels)
    colors = listed_colors(view, levels, coloring, np.zeros(len(roots.states)))
    size = float(np.ptp(box, axis=0).max())
    shapes = bounds.last_shapes(view.graph)
    places = []
    owners = []
    firsts, kinds = distinct_rows(np.column_stack([roots.states, to_bytes(colors)]))
    for kind, first in enumerate(firsts):
        maps = roots.world_from_piece[kinds == kind]
        for points in filling(shapes[roots.states[first]], maps, _POINT_SPACING * size, box):
            places.append(points)
            owners.append(np.full(len(points), first))
    millimeters = float(solid.sides[:2].max()) / size
    tree = KDTree((np.concatenate(places) - box[0]) * millimeters)
    place_colors = colors[np.concatenate(owners)]

    def color_at(points: Array, _normals: Array) -> Array:
        return np.asarray(place_colors[tree.query(points[:, :2])[1]])

    return color_at


def _shown_box(view: View, order: int, places: Array) -> Array:
    if view.window is not None:
        return np.asarray(np.clip([places.min(axis=0), places.max(axis=0)], *view.window))
    boxes = bounds.boxes(view.graph, view.states, view.world_from_piece, order)
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _points_of_roots(view: View) -> tuple[Array, Array]:
    """Points all over the set, and the root of each. A lattice's are the middles of its cells."""
    graph = view.graph
    spacing = _POINT_SPACING * view.size
    pieces = View(graph, view.states, view.world_from_piece)
    owners = np.arange(len(view.states))
    for _ in range(_MOST_SPLITS):
        child_counts = np.diff(graph.first)[pieces.states]
        is_large = (pieces.sizes > max(spacing, pieces.sizes.max() / 2)) & (child_counts > 0)
        if not is_large.any() or len(owners) + child_counts[is_large].sum() > 2 * _MOST_POINTS:
            break
        children = pieces.where(is_large).expanded()
        kept = pieces.where(~is_large)
        owners = np.append(owners[~is_large], np.repeat(owners[is_large], child_counts[is_large]))
        pieces = View(
            graph,
            np.append(kept.states, children.states),
            np.concatenate([kept.world_from_piece, children.world_from_piece]),
        )
    if graph.grid is not None:
        return pieces.boxes.mean(axis=1), owners
    own_points = contraction.inner_points(graph)[pieces.states, None]
    return affine.apply(pieces.world_from_piece, own_points)[:, 0], owners
