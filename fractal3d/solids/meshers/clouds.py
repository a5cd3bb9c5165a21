"""The mesher for any 3D view, such as a cloud or a photo: it goes through a grid of voxels."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...errors import FractalError
from ...model import affine, bounds, polytope, sampling
from ...model.fractal import WEIGHTED_ORDER
from ...model.numbers import Array
from ...zoom.view import DEEPEST, View
from ..plan import Budget, Sizing, VoxelPlan
from ..solid import Solid, scaled_solid
from ..triangles import TriangleMesh
from .lattice.levels import box_slices
from .voxels import count_triangles, unpinched, voxel_surface

# Cells along the longest side, where the user leaves that open
_TRIAL_ACROSS = 64
_LEAST_ACROSS = 4
_MOST_ACROSS = 216

# Triangles grow as a power of the cells across. Each guess aims a little short of the budget.
_FIRST_POWER = 2.4
_FIRST_AIM = 0.9  # of the budget
_RETRY_POWER = 2.2
_RETRY_AIM = 0.95  # of the cells across

_BYTES_PER_CELL = 12
_LARGEST_SAMPLED_LEAF = 4  # in cells: the largest leaf that its limit set may stand for
_SAMPLE_SPACING = 0.8  # in cells
_SAMPLES_PER_CELL = 3
_SPARE_SAMPLES = 1e6
_MOST_PAINTED_PIECES = 1_000_000

# For estimating the order that a grid shows
_LEAST_RATIO = 1e-3
_USUAL_RATIO = 0.8  # where some map does not contract by itself


class _Voxels(NamedTuple):
    kept: Array  # (nx, ny, nz) bool
    box: Array  # (2, 3), in the set's units
    wall: int  # the thinnest, in cells
    order: int  # about the first whose pieces are no larger than a cell


def cloud_solid(
    view: View, stated_order: int | None, plan: VoxelPlan, sizing: Sizing, budget: Budget
) -> Solid:
    if plan.across is None:
        voxels = _finest_voxels(view, sizing, budget.triangles)
    else:
        voxels = _printable_voxels(view, plan.across, sizing)
    limit = budget.limit or limits.Limit(limits.TRIANGLES.most, "triangles")
    limit.check(count_triangles(voxels.kept), "the solid")

    low, high = voxels.box
    cell = (high[0] - low[0]) / voxels.kept.shape[0]
    mesh = voxel_surface(voxels.kept, plan.smoothing)
    mesh = mesh.with_vertices(low + cell * mesh.vertices)
    if view.graph.colors is not None:
        mesh = _painted(mesh, view, low, cell)
    order = voxels.order if stated_order is None else stated_order
    wall = cell * voxels.wall
    return scaled_solid(mesh, order, sizing, wall=wall, rectilinear=not plan.smoothing)


def _finest_voxels(view: View, sizing: Sizing, most_triangles: int) -> _Voxels:
    """The finest grid that stays within the triangles allowed, extrapolated from a trial."""
    count = count_triangles(_printable_voxels(view, _TRIAL_ACROSS, sizing).kept)
    guess = _TRIAL_ACROSS * (_FIRST_AIM * most_triangles / count) ** (1 / _FIRST_POWER)
    guess = min(guess, _MOST_ACROSS)
    while True:
        across = max(int(guess), _LEAST_ACROSS)
        voxels = _printable_voxels(view, across, sizing)
        count = count_triangles(voxels.kept)
        if count <= most_triangles or across == _LEAST_ACROSS:
            return voxels
        guess = _RETRY_AIM * across * (most_triangles / count) ** (1 / _RETRY_POWER)


def _printable_voxels(view: View, across: int, sizing: Sizing) -> _Voxels:
    """With walls as thick as a neck, and without pinches if contacts are joined."""
    neck_cells = math.ceil(sizing.neck / sizing.size * across - 1e-9)
    voxels = _voxelized(view, across, wall=min(max(1, neck_cells), across // 2))
    kept = voxels.kept
    if sizing.joined:
        kept = unpinched(kept)
    if _is_countless(view):  # hollows between sample points are not the set's own
        kept = _without_cavities(kept)
    return voxels._replace(kept=kept)


def _without_cavities(kept: Array) -> Array:
    from scipy import ndimage

    air, _ = ndimage.label(np.pad(~kept, 1, constant_values=True))
    outside = air[0, 0, 0]
    return np.asarray((air != outside)[1:-1, 1:-1, 1:-1])


def _voxelized(view: View, across: int, wall: int) -> _Voxels:
    """The cells that the view meets, dilated to `wall` cells, and then `across` at the longest."""
    from scipy import ndimage

    low, high = view.extent
    cell = view.size / (across - wall + 1)
    shape = np.maximum(np.ceil((high - low) / cell - 1e-9), 1).astype(int)
    cell_count = math.prod((shape + wall).tolist())
    limits.VOXELS.check(cell_count, "the voxel grid", "Ask for fewer voxels.")
    limits.check_memory(_BYTES_PER_CELL * float(cell_count), "the voxel grid")

    kept = np.zeros(shape, bool)
    window = np.array([low - cell / 2, high + cell / 2])
    has_large_leaves = view.finest() > cell
    if has_large_leaves and not _is_countless(view):
        _mark_leaves(kept, view.expanded(view.order or 0).within(window), low, cell)
    else:
        if has_large_leaves:
            large_leaves = _leaves_larger_than(view, _LARGEST_SAMPLED_LEAF * cell, window)
            _mark_leaves(kept, large_leaves, low, cell)
        _mark_limit_set(kept, view, window, low, cell)
    if not kept.any():
        raise FractalError("there is nothing of the set in this view.")
    if wall > 1:
        padded = np.pad(kept, (0, wall - 1))
        kept = ndimage.maximum_filter(padded, wall, origin=(wall - 1) // 2, mode="constant")
    corner = low - (wall - 1) * cell / 2
    box = np.array([corner, corner + cell * np.array(kept.shape)])
    return _Voxels(kept, box, wall, _order_at_size(view, cell))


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
        numbers = np.ravel_multi_index(tuple(points.T.astype(np.intp)), kept.shape, mode="clip")
        kept.ravel()[numbers] = True


def _order_at_size(view: View, size: float) -> int:
    """How many levels shrink the roots to that size, by the geometric mean of the ratios."""
    ratios = view.graph.ratios
    largest_root = view.sizes.max()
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
