"""The routes from a fractal to a solid: stamped cells, united leaves, and voxels."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ... import limits
from ...errors import FractalError, warn
from ...model import bounds, polytope
from ...model.constructors.lattice import kronecker
from ...model.fractal import WEIGHTED_ORDER, Fractal
from ...model.graph import Graph
from ...model.numbers import Array
from ...options import MeshOptions
from ...zoom.view import View
from ..printing.printers import Printer
from ..solid import LEAST_FEATURE, Count, Solid, choose_order
from ..triangles import TriangleMesh
from . import lattice_mesher
from .lattice_levels import LatticeLevels

_USUAL_REACH, _LONGEST_REACH = 5 / 64, 7 / 16  # of a neck, in cells; sums with these are exact
_USUAL_NECK, _LONGEST_NECK = 0.14, 0.6  # as a share of a leaf
_MOST_CELLS_ACROSS = 1 << 17  # single precision tells no more apart, with necks
_OPEN_MARGIN = 10  # an order that is left open stays this far above the least feature
_USUAL_VOXELS, _MOST_OPEN_VOXELS = 64, 216


def solid_shape(fractal: Fractal, options: MeshOptions, printer: Printer | None) -> Solid:
    graph = fractal._graph
    if graph.space < 3:
        from .plates import flat_shape

        return flat_shape(fractal, options, printer)
    if not (options.word or options.voxels or options.smooth):
        if graph.grid is not None:
            return lattice_shape(graph, fractal.name, options, printer)
        if _has_convex_leaves(graph, options.order):
            return _leaf_shape(graph, fractal.name, options, printer)
    from ...zoom.photo import view_of

    return _voxel_shape(view_of(fractal, options.word, options.order), options, printer)


def lattice_shape(
    graph: Graph,
    name: str,
    options: MeshOptions,
    printer: Printer | None,
    layer: float | None = None,
) -> Solid:
    """`layer` is a cell's height in mm, for plates; otherwise cells are cubes."""
    tower, joined = LatticeLevels(graph), options.contacts == "join"
    neck = options.neck or (printer.wall if printer else 0)

    @cache
    def cell(order: int) -> float:
        return options.size / float(np.ptp(tower.extent(order), axis=0)[: 2 if layer else 3].max())

    triangles = partial(_lattice_triangles, tower, joined)

    def features(order: int, reach: float) -> tuple[float, float | None]:
        kept, empty = _shortest_runs(tower, order, 2 if layer else 3)
        pinched = joined and lattice_mesher.is_pinched(tower, order)
        return cell(order) * (2 * reach if pinched else kept), empty and cell(order) * empty

    def margin(order: int) -> float:
        assert printer is not None
        wall, hole = features(order, _LONGEST_REACH)
        return min(wall / printer.wall, (hole or math.inf) / printer.hole)

    order = choose_order(name, options, printer, triangles, margin, limits.TRIANGLES)
    if options.order is None and graph.colors is not None and not graph.palette:
        order = min(order, WEIGHTED_ORDER)
    reach = math.ceil(32 * neck / cell(order) - 1e-9) / 64 if neck else _USUAL_REACH
    if reach > _LONGEST_REACH and options.neck and lattice_mesher.is_pinched(tower, order):
        warn(f"necks are at most {2 * _LONGEST_REACH * cell(order):.3g} mm at this order and size.")
    reach = (
        min(reach, _LONGEST_REACH) if joined and lattice_mesher.is_pinched(tower, order) else 0.0
    )
    scale = np.array([cell(order), cell(order), layer or cell(order)])
    low, high = tower.extent(order)
    return Solid(
        lattice_mesher.stamp(tower, order, scale, reach),
        order,
        (high - low) * scale,
        lattice_mesher.count_volume(tower, order, reach) * float(scale.prod()),
        Count(partial(tower.parts, order, joined=reach > 0)),
        Count(partial(tower.cavities, order)),
        *features(order, reach),
        rectilinear=True,
        triangles_at=triangles,
    )


def _lattice_triangles(tower: LatticeLevels, joined: bool, order: int) -> float:
    count = lattice_mesher.count_triangles(tower, order, joined=joined)
    too_fine = tower.shape(order).max() > _MOST_CELLS_ACROSS and count <= limits.TRIANGLES.most
    return math.inf if too_fine else count


def _shortest_runs(tower: LatticeLevels, order: int, axes: int) -> tuple[int, int | None]:
    """The shortest rows of kept and of empty cells in the finest generators, in cells."""
    if order == 0:
        return 1, None
    cells, runs = tower.level(order - 1).table[1:] != 0, []
    for value in (True, False):
        edges = [
            np.diff(np.moveaxis(cells == value, 1 + a, -1).astype(np.int8), prepend=0, append=0)
            for a in range(axes)
        ]
        lengths = np.concatenate([np.flatnonzero(e < 0) - np.flatnonzero(e > 0) for e in edges])
        runs.append(int(lengths.min()) if len(lengths) else None)
    return runs[0] or 1, runs[1]


def array_shape(cells: Array, options: MeshOptions, printer: Printer | None) -> Solid:
    """Any 3D array, through pyvista. One that needs necks becomes a lattice of order 1."""
    from . import voxels

    limits.VOXELS.check(cells.size, "the array")
    kept = cells != 0
    if not kept.any():
        raise FractalError("the array is empty: every cell is 0.")
    if options.contacts == "join" and len(voxels.pinches(np.pad(kept, 1))):
        if (
            not options.smooth
            and limits.GENERATOR_CELLS.allows(kept.size)
            and limits.PIECES.allows(kept.sum())
        ):
            return lattice_shape(
                kronecker(kept)._graph, "the array", replace(options, order=1), printer
            )
        kept = voxels.unpinched(kept)
    count = voxels.count_triangles(kept)
    limits.check_memory(200 * count, f"a mesh of {count:,} triangles")
    shape = Solid.fitted(voxels.voxel_surface(kept, options.smooth), 1, options, wall=1.0)
    return replace(shape, rectilinear=not options.smooth)


def _has_convex_leaves(graph: Graph, order: int | None) -> bool:
    """Whether to unite leaves. For a cloud that is only worth it at a low, stated order."""
    from ...model.separation import is_polyhedral
    from .polyhedra import leaf_triangles, thinnest_leaf

    if is_polyhedral(graph):
        return np.abs(np.linalg.det(graph.maps[:, :, :3])).min() > 1e-12  # type: ignore[no-any-return]
    solid = (
        all(map(polytope.is_solid, bounds.leaves(graph)))
        and np.abs(np.linalg.det(graph.maps[:, :, :3])).min() > 1e-9
    )
    return bool(
        solid
        and order is not None
        and order <= 40
        and leaf_triangles(View.whole(graph), order) <= 60_000
        and thinnest_leaf(View.whole(graph), order) >= LEAST_FEATURE * View.whole(graph).size
    )


def _leaf_shape(graph: Graph, name: str, options: MeshOptions, printer: Printer | None) -> Solid:
    from . import polyhedra

    whole, joined = View.whole(graph), options.contacts == "join"
    neck = options.neck or (printer.wall if printer else 0)

    @cache
    def width(order: int) -> float:
        """Of the thinnest leaf, in the set's units."""
        return polyhedra.leaf_width(whole.expanded(order))

    @cache
    def build(order: int) -> tuple[TriangleMesh, float]:
        share = min(neck * whole.size / options.size / width(order), _LONGEST_NECK) or _USUAL_NECK
        return polyhedra.unite_leaves(graph, order, share * joined), share if joined else 1.0

    # Necks and unions change the count by about one factor, which a small order shows.
    least = LEAST_FEATURE * whole.size * (_OPEN_MARGIN if options.order is None else 1)

    def is_resolved(order: int) -> bool:
        return polyhedra.thinnest_leaf(whole, order) >= least

    small = limits.highest_order(
        lambda k: polyhedra.leaf_triangles(whole, k) <= 12_000 and is_resolved(k), 12
    )

    def triangles(order: int) -> float:
        count = polyhedra.leaf_triangles(whole, order)
        if count <= limits.BOOLEAN_TRIANGLES.most and order and not is_resolved(order):
            return math.inf
        if order <= small:
            return len(build(order)[0].faces)
        ratio = 1.1 * len(build(small)[0].faces) / polyhedra.leaf_triangles(whole, small)
        return min(count, 10**200) * max(ratio, 1.0)

    def margin(order: int) -> float:
        assert printer is not None
        finest = width(order) * options.size / whole.size
        return min(finest * _LONGEST_NECK / printer.wall, finest / printer.hole)

    order = choose_order(name, options, printer, triangles, margin, limits.BOOLEAN_TRIANGLES)
    while (
        options.order is None
        and order
        and len(build(order)[0].faces) > (options.max_triangles or limits.DEFAULT_TRIANGLES)
    ):
        order -= 1
    patch, share = build(order)
    return Solid.fitted(patch, order, options, wall=share * width(order))


def _voxel_shape(view: View, options: MeshOptions, printer: Printer | None) -> Solid:
    """Without a stated grid, the finest that stays within the triangles allowed."""
    from scipy import ndimage

    from . import voxels

    budget = options.max_triangles or limits.DEFAULT_TRIANGLES
    wall = options.neck or (printer.wall if printer else 0)

    def attempt(across: int) -> tuple[Array, int, Array, int]:
        thickness = min(max(1, math.ceil(wall / options.size * across - 1e-9)), across // 2)
        cells, levels, box = voxels.voxelize(view, across, thickness)
        if options.contacts == "join":
            cells = voxels.unpinched(cells)
        if voxels.is_countless(view):  # hollows between sample points are not the set's own
            air, _ = ndimage.label(np.pad(~cells, 1, constant_values=True))
            cells = (air != 1)[1:-1, 1:-1, 1:-1]
        return cells, levels, box, thickness

    across = options.voxels or _USUAL_VOXELS
    cells, levels, box, thickness = attempt(across)
    if options.voxels is None:
        wanted = min(
            across * (0.9 * budget / voxels.count_triangles(cells)) ** (1 / 2.4), _MOST_OPEN_VOXELS
        )
        while True:
            cells, levels, box, thickness = attempt(across := max(int(wanted), 4))
            if (count := voxels.count_triangles(cells)) <= budget or across == 4:
                break
            wanted = 0.95 * across * (budget / count) ** (1 / 2.2)
    count = voxels.count_triangles(cells)
    limits.Limit(options.max_triangles or limits.TRIANGLES.most, "triangles").check(
        count, "the solid"
    )
    limits.check_memory(200 * count, f"a mesh of {count:,} triangles")
    patch, side = (
        voxels.voxel_surface(cells, options.smooth),
        (box[1, 0] - box[0, 0]) / cells.shape[0],
    )
    order = levels if options.order is None else options.order
    patch = TriangleMesh(box[0] + side * patch.vertices, patch.faces)
    if view.graph.colors is not None:
        patch = voxels.painted(patch, view, box[0], side)
    shape = Solid.fitted(patch, order, options, side * thickness)
    return replace(shape, rectilinear=not options.smooth)
