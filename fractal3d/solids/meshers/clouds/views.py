"""The mesher for any 3D view, such as a cloud or a photo: it goes through a grid of voxels."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .... import limits
from ....coloring.pieces import own_colors
from ....model import affine, bounds, polytope, sampling
from ....model.crowding import suits_fields
from ....model.fractal import WEIGHTED_ORDER
from ....model.numbers import Array
from ....model.separation import is_polyhedral
from ....zoom.photo import framed
from ....zoom.view import DEEPEST, View
from ...plan import Budget, Sizing, VoxelPlan
from ...solid import Solid, Voxelized, scaled_solid
from ...triangles import TriangleMesh
from ..lattice.levels import box_slices
from .grid import Subject, mark_points, voxel_mesh
from .shapes import mark_shapes

_LARGEST_SAMPLED_LEAF = 4  # in cells: the largest leaf that its limit set may stand for
_SAMPLE_SPACING = 0.8  # in cells
_SAMPLES_PER_CELL = 3
_SPARE_SAMPLES = 1e6
_MOST_PAINTED_PIECES = 1_000_000

# For estimating the order that a grid shows
_LEAST_RATIO = 1e-3
_USUAL_RATIO = 0.8  # where some map does not contract by itself


def cloud_solid(
    view: View, stated_order: int | None, plan: VoxelPlan, sizing: Sizing, budget: Budget
) -> Solid:
    is_scenery = view.roles is not None or not is_polyhedral(view.graph)
    is_cloud = is_scenery and view.graph.grid is None and _is_countless(view)
    is_cloud |= view.shows_shapes and view.roles is not None
    mark = partial(mark_shapes, view) if view.shows_shapes else partial(_mark_view, view, is_cloud)
    shown = view if view.window is None or view.graph.grid is not None else framed(view)
    subject = Subject(
        extent=shown.extent,
        size=shown.size,
        mark=mark,
        is_sampled=_is_countless(view),
        is_rounded=is_cloud and not plan.blocks,
    )
    mesh, voxels = voxel_mesh(subject, plan, sizing, budget)
    if view.graph.colors is not None and view.roles is None:
        mesh = _painted(mesh, view, voxels.low, voxels.cell)
    order = _order_at_size(view, voxels.cell) if stated_order is None else stated_order
    is_blocky = not (subject.is_rounded or plan.smoothing)
    solid = scaled_solid(mesh, order, sizing, wall=voxels.wall, rectilinear=is_blocky)
    corners = np.array([mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)])
    return replace(solid, voxelized=Voxelized(corners, voxels.cell, voxels.wall))


def _mark_view(view: View, is_cloud: bool, kept: Array, low: Array, cell: float) -> None:
    high = low + cell * np.array(kept.shape)
    window = np.array([low - cell / 2, high + cell / 2])
    has_large_leaves = view.finest() > cell
    if has_large_leaves and not _is_countless(view):
        _mark_leaves(kept, view.expanded(view.order or 0).within(window), low, cell)
        return
    if has_large_leaves:
        large_leaves = _leaves_larger_than(view, _LARGEST_SAMPLED_LEAF * cell, window)
        _mark_leaves(kept, large_leaves, low, cell)
    if is_cloud and suits_fields(view.graph):
        from .splatting import mark_fields  # loads numba

        mark_fields(view, kept, low, cell)
    else:
        _mark_limit_set(kept, view, window, low, cell)


def _is_countless(view: View) -> bool:
    """Whether there are too many leaves to list. The limit set then stands for the small ones."""
    return view.order is None or not limits.PIECES.allows(view.count(view.order))


def _leaves_larger_than(view: View, size: float, window: Array) -> View:
    states, maps, _ = sampling.refined(
        view.graph, view.states, view.world_from_piece, size, order=view.order, window=window
    )
    pieces = View(view.graph, states, maps)
    return pieces.where(pieces.sizes > size)


def _mark_leaves(kept: Array, view: View, low: Array, cell: float) -> None:
    """Conservative voxelization: mark the cells that reach inside all planes of a root's leaf."""
    leaves = bounds.leaves(view.graph)
    for state, world_from_piece in zip(view.states, view.world_from_piece):
        points = (affine.apply(world_from_piece, leaves[state]) - low) / cell
        start = np.clip(np.floor(points.min(axis=0)).astype(int), 0, kept.shape)
        stop = np.clip(np.floor(points.max(axis=0)).astype(int) + 1, 0, kept.shape)
        box = box_slices(start, stop)
        x, y, z = (indexes + 0.5 for indexes in np.ogrid[box])
        inside = np.ones(stop - start, bool)
        for a, b, c, offset in polytope.planes(points):
            half_cell = 0.5 * (abs(a) + abs(b) + abs(c)) - 1e-6  # touching is not enough
            inside &= a * x + b * y + c * z + offset <= half_cell
        kept[box] |= inside


def _mark_limit_set(kept: Array, view: View, window: Array, low: Array, cell: float) -> None:
    grid_from_world = affine.assemble(np.eye(3) / cell, -low / cell)
    grid_from_piece = affine.chain(grid_from_world, view.world_from_piece)
    grid_window = None if view.window is None else (window - low) / cell
    most_samples = _SAMPLES_PER_CELL * kept.size + _SPARE_SAMPLES
    batches = sampling.spread(
        view.graph, view.states, grid_from_piece, _SAMPLE_SPACING, grid_window, most_samples
    )
    for points in batches:
        mark_points(kept, points)


def _order_at_size(view: View, size: float) -> int:
    """How many levels shrink the roots to that size, by the geometric mean of the ratios."""
    ratios = view.graph.ratios
    largest_root = view.without_trunks().sizes.max(initial=0)
    if not largest_root:
        return 0
    mean_ratio = _USUAL_RATIO
    if ratios.max() < 1:
        mean_ratio = math.exp(np.log(np.maximum(ratios, _LEAST_RATIO)).mean())
    return max(0, math.ceil(math.log(size / largest_root, mean_ratio)))


def _painted(mesh: TriangleMesh, view: View, low: Array, cell: float) -> TriangleMesh:
    """Each face takes the color of the piece that is nearest to the cell behind it."""
    from scipy.spatial import KDTree

    order = _painted_order(view, cell)
    pieces = view.expanded(order)
    colors = own_colors(view, order)
    if colors is None:
        return mesh
    behind = mesh.face_centers() - cell / 4 * mesh.normals
    cell_centers = low + cell * (np.floor((behind - low) / cell) + 0.5)
    _, nearest = KDTree(pieces.boxes.mean(axis=1)).query(cell_centers)
    return mesh.with_colors(colors[nearest])


def _painted_order(view: View, cell: float) -> int:
    """The last order whose pieces are no smaller than a cell, but 1 rather than 0."""

    def shows(order: int) -> bool:
        is_large = replace(view, order=order).finest() >= (1 - 1e-6) * cell
        return is_large and view.count(order) <= _MOST_PAINTED_PIECES

    most = view.order
    if most is None:
        most = WEIGHTED_ORDER if view.graph.has_weights else DEEPEST
    return max(limits.highest_order(shows, most), min(most, 1))
