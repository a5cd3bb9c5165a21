"""Flat sets as solids: a plate, a relief on a base, or a stack of the stages."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...errors import FractalError, LimitError
from ...model import affine, bounds, polytope, sampling
from ...model.constructors.lattice import Lattice, kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from ...model.separation import is_polyhedral
from ...options import MeshOptions
from ...zoom.photo import view_of
from ...zoom.view import View
from .. import boolean
from ..printing.printers import Printer
from ..solid import LEAST_FEATURE, Solid, choose_order
from . import polyhedra
from .routes import lattice_shape

_THICKNESS = 0.03  # of the size
_RELIEF_STEPS = 12
_LINE = 0.005  # the width of a curve or of a speck, of the size
_WORKABLE_SIZES = (1e-2, 1e6)
_SPECK = 2.5  # in widths of a line
_MOST_OPEN_CELLS = 400_000


def flat_shape(fractal: Fractal, options: MeshOptions, printer: Printer | None) -> Solid:
    thickness = options.thickness or _THICKNESS * options.size
    if thickness > options.size:
        raise FractalError(
            f"a thickness of {thickness:g} mm is more than the size, {options.size:g} mm."
        )
    if isinstance(fractal, Lattice) and fractal.space == 2 and not options.word:
        return _lattice_plate(fractal, options, printer, thickness)
    return _outlined_plate(fractal, options, printer, thickness)


def _lattice_plate(
    lattice: Lattice, options: MeshOptions, printer: Printer | None, thickness: float
) -> Solid:
    plate = lattice_shape(bounds.slab(lattice._graph), lattice.name, options, printer, thickness)
    if options.form == "plate":
        return plate
    order, weighted = plate.order, lattice._default_order() is not None
    if options.order is None:
        most = _MOST_OPEN_CELLS // (_RELIEF_STEPS if weighted else 1)
        order = limits.highest_order(
            lambda k: np.prod(lattice._shape(k), dtype=float) <= most, order
        )
    rows, columns = lattice._shape(order)
    limits.GENERATOR_CELLS.check(
        rows * columns * max(order + 1, _RELIEF_STEPS), f"a {options.form} at order {order}"
    )

    def stage(level: int) -> Array:
        values = np.abs(lattice.to_array(order=level).astype(float))
        values = values.mean(axis=2) if values.ndim == 3 else values
        values = values.repeat(rows // len(values), 0).repeat(columns // values.shape[1], 1)
        return np.asarray(np.rot90(values, -1))

    layer = thickness
    if options.form == "stack":
        heights = np.sum([stage(level) > 0 for level in range(order + 1)], axis=0)
    elif weighted:
        heights = np.ceil(_RELIEF_STEPS * stage(order) / stage(order).max()) + _RELIEF_STEPS // 3
        layer = thickness / (_RELIEF_STEPS // 3)
    else:
        heights = 1 + (stage(order) > 0)
    cells = heights[..., None] > np.arange(heights.max())
    colors = None
    if any(generator.colors is not None for generator in lattice._generators) and order:
        colors = np.broadcast_to(_colors_at(lattice, order)[:, :, None], (*cells.shape, 3))
    solid = kronecker(cells, colors=colors)
    shape = lattice_shape(solid._graph, lattice.name, replace(options, order=1), None, layer)
    return replace(shape, order=order, triangles_at=None)


def _colors_at(lattice: Lattice, order: int) -> Array:
    """(x, y, 3): the cells' colors, and white where no cell is kept."""
    whole = View.whole(lattice._graph, order)
    pieces = whole.expanded(order)
    rows, columns = lattice._shape(order)
    colors = np.ones((columns, rows, 3), np.float32)
    colors[*(pieces.boxes.mean(axis=1) * max(rows, columns)).astype(int).T] = own_colors(
        whole, order
    )
    return colors


def _at_a_workable_size(view: View) -> View:
    """Outlines are united on a grid of fixed spacing, so a tiny or huge set is scaled first."""
    if view.graph.grid is not None and len(view.graph.maps) == view.graph.states:
        return view.framed_by(view.boxes[0])  # one cell at each level, whose limit is a point
    if view.window is not None or _WORKABLE_SIZES[0] < view.size < _WORKABLE_SIZES[1]:
        return view
    return replace(view, world_from_piece=view.world_from_piece / view.size)


def _outlined_plate(
    fractal: Fractal, options: MeshOptions, printer: Printer | None, thickness: float
) -> Solid:
    import manifold3d

    limit = _at_a_workable_size(view_of(fractal, options.word, None))
    unit = limit.size / options.size  # of the set, in a millimeter
    line = unit * (options.neck or (printer.wall if printer else _LINE * options.size))
    exact = limit.space == 1 or is_polyhedral(limit.graph)
    stated = exact or options.order is not None or options.form == "stack"

    solid_leaves = all(map(polytope.is_solid, bounds.leaves(limit.graph)))
    bare = exact and solid_leaves and options.contacts == "keep"  # no speck is widened

    def triangles(order: int) -> float:
        each = 4 * max(map(len, bounds.leaves(limit.graph))) + 16
        count = min(limit.count(order), 10**200) * each
        checked = bare and count <= limits.BOOLEAN_TRIANGLES.most
        return math.inf if checked and thinnest(order) < LEAST_FEATURE * limit.size else count

    def thinnest(order: int) -> float:
        return polyhedra.thinnest_leaf(limit, order)

    def margin(order: int) -> float:
        return replace(limit, order=order).finest() / line

    def section(order: int) -> Any:
        view = limit.expanded(order)
        view = view.slab(limit.size / 8) if view.space == 1 else view
        shapes = bounds.leaves(view.graph)
        thin = not all(map(polytope.is_solid, shapes)) or not exact
        return _section(
            view,
            shapes,
            (line / 2 if thin or printer else line / 8) * (thin or options.contacts == "join"),
            thin,
        )

    order = limits.highest_order(lambda k: margin(k) >= 1, 60)
    if stated and not exact and options.form != "stack" and options.max_triangles is None:
        # Most of so many pieces are far thinner than a line, and need not be told apart.
        assert options.order is not None
        limits.ORDER.check(options.order, "the order")
        if not limits.BOOLEAN_TRIANGLES.allows(triangles(options.order)):
            order = options.order
            stated = False
    if stated:
        wall = Printer(1, 1, (1, 1, 1), 1) if options.order is None else printer
        order = choose_order(
            fractal.name, options, wall, triangles, margin, limits.BOOLEAN_TRIANGLES
        )
    layers = [section(order) if stated else _speck_section(limit, line, options.order)]
    if layers[0].is_empty():
        raise LimitError(
            f"{fractal.name} at order {order} has pieces too small for the coordinates of a mesh "
            "file. Choose a lower order."
        )
    if options.form == "stack":
        # Each stage stands on all that come after it, so that nothing hangs in the air.
        for level in reversed(range(order)):
            layers.insert(0, section(level) + layers[0])
    elif options.form == "relief":
        low, high = np.reshape(layers[0].bounds(), (2, 2)) + 4 * line * np.array([[-1], [1]])
        layers.insert(
            0, manifold3d.CrossSection.square((high - low).tolist()).translate(low.tolist())
        )
    height = (
        thickness
        / options.size
        * float(np.ptp(np.reshape(layers[0].bounds(), (2, 2)), axis=0).max())
    )
    solid = boolean.union([layer.extrude(height * (k + 1)) for k, layer in enumerate(layers)])
    patch = boolean.to_patch(solid, finest=thinnest(order) if bare else np.inf)
    return Solid.fitted(patch, order, options, wall=line if printer or not exact else None)


def _speck_section(limit: View, line: float, order: int | None) -> Any:
    """The pieces down to the size of a speck, which a line's width draws, or down to `order`."""
    speck = _SPECK * line
    states, maps, _ = sampling.refined(
        limit.graph, limit.states, limit.world_from_piece, speck, order=order, window=limit.window
    )
    view = replace(limit, states=states, world_from_piece=maps, roles=None, masses=None)
    ways = affine.sphere_directions(2, 6)  # at that size, six points are shape enough
    hexagons = [hull[(hull @ ways.T).argmax(axis=0)] for hull in bounds.hulls(view.graph)]
    large = view.sizes > speck
    if not large.any():
        return _section(view, hexagons, line / 2, thin=True)
    specks = _section(view.where(~large).framed_by(view.outline), hexagons, line / 2, thin=True)
    return specks + _section(view.where(large), bounds.leaves(view.graph), line / 2, thin=True)


def _section(view: View, shapes: list[Array], grow: float, thin: bool) -> Any:
    """The union of the roots' shapes, grown so that thin ones have a width and touching
    ones join.
    """
    from manifold3d import CrossSection, JoinType

    pen = (grow if thin else 0) * affine.sphere_directions(2, 8)
    polygons = []
    for state in np.unique(view.states):
        for points in affine.apply(view.world_from_piece[view.states == state], shapes[state]):
            corners = (points[:, None] + pen).reshape(-1, 2) if thin else points
            polygons += CrossSection.hull_points(corners).to_polygons()
    section = CrossSection(polygons)
    if grow and not thin:
        section = section.offset(grow, JoinType.Miter, 4)
    if view.window is not None:
        section ^= CrossSection([polytope.outline(affine.corners(*view.window))])
    return section.simplify(1e-4 * view.size) if thin else section
