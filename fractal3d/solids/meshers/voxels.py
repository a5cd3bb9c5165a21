"""The voxel pipeline: any 3D array to its surface through pyvista, and any view to an array."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from ... import limits
from ...coloring.pieces import own_colors
from ...errors import FractalError
from ...model import affine, bounds, polytope, sampling
from ...model.fractal import WEIGHTED_ORDER
from ...model.numbers import Array
from ...zoom.view import DEEPEST, View
from ..triangles import TriangleMesh
from . import lattice_necks
from .lattice_levels import CORNERS

_MOST_PAINTED_PIECES = 1_000_000
_SAMPLED_LEAF = 4  # in cells: the largest leaf that its limit set may stand for


def voxel_surface(cells: Array, smooth: int = 0) -> TriangleMesh:
    """The surface of the nonzero cells, in cells."""
    import pyvista

    padded = np.pad(cells != 0, 1).astype(np.uint8)
    image = pyvista.ImageData(dimensions=padded.shape, origin=(-0.5, -0.5, -0.5))
    image.point_data["kept"] = padded.ravel(order="F")
    quads = image.contour_labels(smoothing=False, pad_background=False, output_mesh_type="quads")
    points, corners = np.asarray(quads.points, float), np.asarray(quads.regular_faces)
    # Older VTK does not promise a side, and pyvista's own repair fails where cells share only an
    # edge, so each face asks the array.
    a, b, c = points[corners[:, :3].T]
    ahead = np.floor((a + c + np.cross(b - a, c - a)) / 2).astype(int) + 1
    corners = np.where(padded[*ahead.T][:, None] != 0, corners[:, ::-1], corners)
    used, faces = np.unique(corners[:, [[0, 1, 2], [0, 2, 3]]], return_inverse=True)
    points, faces = points[used], faces.reshape(-1, 3)
    if smooth:
        rough = pyvista.PolyData.from_regular_faces(points, faces)
        points = np.asarray(
            rough.smooth_taubin(n_iter=smooth, pass_band=0.05, normalize_coordinates=True).points
        )
    return TriangleMesh(points, faces)


def count_triangles(cells: Array) -> int:
    padded = np.pad(cells != 0, 1)
    return 2 * sum(int(np.count_nonzero(np.diff(padded, axis=axis))) for axis in range(3))


def pinches(cells: Array) -> Array:
    """(n, 3): the vertices, by the cell below them, where the surface would touch itself."""
    shape = np.array(cells.shape) - 1
    patterns = np.zeros(shape, np.uint8)
    for bit, corner in enumerate(CORNERS):
        patterns |= cells[*map(slice, corner, corner + shape)].view(np.uint8) << bit
    return np.argwhere(lattice_necks.PINCHED[patterns])


def unpinched(cells: Array) -> Array:
    """Fill cells around every pinch, until the surface is a manifold."""
    cells = cells.copy()
    suspects = pinches(cells) if min(cells.shape) > 1 else np.zeros((0, 3), int)
    while len(suspects):
        cells[*(suspects[:, None] + CORNERS).reshape(-1, 3).T] = True
        near = (suspects[:, None] + list(itertools.product((-1, 0, 1), repeat=3))).reshape(-1, 3)
        flat = np.unique(
            np.ravel_multi_index(tuple(near.T), np.array(cells.shape) - 1, mode="clip")
        )
        near = np.column_stack(np.unravel_index(flat, np.array(cells.shape) - 1))
        patterns = cells[*np.moveaxis(near[:, None] + CORNERS, -1, 0)] @ (1 << np.arange(8))
        suspects = near[lattice_necks.PINCHED[patterns]]
    return cells


def voxelize(view: View, across: int, thickness: int) -> tuple[Array, int, Array]:
    """Cells that hold the view, `across` along its longest side, no feature under `thickness`.

    Also returns how many levels were needed to reach the size of a cell, and the grid's box.
    """
    from scipy import ndimage

    graph, (low, high) = view.graph, view.extent
    side = view.size / (across - thickness + 1)
    shape = np.maximum(np.ceil((high - low) / side - 1e-9), 1).astype(int)
    limits.VOXELS.check(
        math.prod((shape + thickness).tolist()), "the voxel grid", "Ask for fewer voxels."
    )
    limits.check_memory(12 * float(np.prod(shape + thickness)), "the voxel grid")
    cells, window = np.zeros(shape, bool), np.array([low - side / 2, high + side / 2])

    if view.finest() > side and not is_countless(view):
        _fill_leaves(cells, view.expanded(view.order or 0).within(window), low, side)
    else:
        if view.finest() > side:
            _fill_leaves(cells, _leaves_above(view, _SAMPLED_LEAF * side, window), low, side)
        maps = affine.chain(affine.assemble(np.eye(3) / side, -low / side), view.world_from_piece)
        inside = None if view.window is None else (window - low) / side
        for points in sampling.spread(graph, view.states, maps, 0.8, inside, 3 * cells.size + 1e6):
            index = np.ravel_multi_index(tuple(points.T.astype(np.intp)), cells.shape, mode="clip")
            cells.ravel()[index] = True
    if not cells.any():
        raise FractalError("there is nothing of the set in this view.")
    if thickness > 1:
        grown = np.pad(cells, [(0, thickness - 1)] * 3)
        cells = ndimage.maximum_filter(
            grown, thickness, origin=(thickness - 1) // 2, mode="constant"
        )
    shrink = (
        math.exp(np.log(np.maximum(graph.ratios, 1e-3)).mean()) if graph.ratios.max() < 1 else 0.8
    )
    levels = max(0, math.ceil(math.log(side / view.sizes.max(), shrink))) if view.sizes.max() else 0
    corner = low - (thickness - 1) * side / 2
    return cells, levels, np.array([corner, corner + side * np.array(cells.shape)])


def painted(patch: TriangleMesh, view: View, corner: Array, side: float) -> TriangleMesh:
    """With the colors of the finest pieces that are no smaller than a cell of the grid."""
    from scipy.spatial import KDTree

    def shows(levels: int) -> bool:
        large = replace(view, order=levels).finest() >= (1 - 1e-6) * side
        return large and view.count(levels) <= _MOST_PAINTED_PIECES

    weighted = None if view.graph.palette else WEIGHTED_ORDER
    most = view.order if view.order is not None else weighted or DEEPEST
    levels = max(limits.highest_order(shows, most), min(most, 1))
    pieces = view.expanded(levels)
    colors = own_colors(view, levels)
    if colors is None:
        return patch
    inside = patch.vertices[patch.faces].mean(axis=1) - side / 4 * patch.normals
    centers = corner + side * (np.floor((inside - corner) / side) + 0.5)
    nearest = KDTree(pieces.boxes.mean(axis=1)).query(centers)[1]
    return TriangleMesh(patch.vertices, patch.faces, colors[nearest])


def is_countless(view: View) -> bool:
    """Whether there are too many leaves to list. The limit set then stands for the small ones."""
    return view.order is None or not limits.PIECES.allows(view.count(view.order))


def _leaves_above(view: View, size: float, window: Array) -> View:
    states, maps, _ = sampling.refined(
        view.graph, view.states, view.world_from_piece, size, order=view.order, window=window
    )
    pieces = View(view.graph, states, maps)
    return pieces.where(pieces.sizes > size)


def _fill_leaves(cells: Array, view: View, low: Array, side: float) -> None:
    """Mark the cells whose centers lie in a leaf, or within half a cell of one."""
    leaves = bounds.leaves(view.graph)
    for state, world_from_piece in zip(view.states, view.world_from_piece):
        points = (affine.apply(world_from_piece, leaves[state]) - low) / side
        start = np.clip(np.floor(points.min(axis=0)).astype(int), 0, cells.shape)
        stop = np.clip(np.floor(points.max(axis=0)).astype(int) + 1, 0, cells.shape)
        x, y, z = (axis + 0.5 for axis in np.ogrid[*map(slice, start, stop)])
        inside = np.ones(stop - start, bool)
        for a, b, c, d in polytope.planes(points):
            inside &= a * x + b * y + c * z + d <= 0.5 * (abs(a) + abs(b) + abs(c)) - 1e-6
        cells[*map(slice, start, stop)] |= inside
