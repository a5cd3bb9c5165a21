"""Bodies of a solid that is made of cells. Their colors change exactly where its faces' do.

Each cell, kept or not, goes to the filament of the faces around it, or else to that of the nearest
cell which has some. A cell between faces of different filaments is mitered: it is cut into the 48
chambers of its barycentric subdivision, and each goes to the nearest of those faces.

A cell's sides are numbered 2 * axis for the low one, and one more for the high one.
"""

from __future__ import annotations

import itertools

import numpy as np

from ...model.numbers import Array
from .. import boolean
from ..precision import LEAST_FEATURE
from ..triangles import TriangleMesh
from .sites import sites_on

_NONE = -1
_SITE_AREA = 0.1  # of a cell's side
_STEPS_PER_CELL = 64  # all of a lattice's coordinates are whole steps
_MOST_CELLS = 3_000_000
_FINEST_CELL = 0.4  # in mm: the width of a line
_LEAST_MITERED = 0.8  # in mm: half of a thinner cell is less than a line
_BORDER = 2  # cells around the solid: one that its faces color, and one that stays empty

_Chamber = tuple[int, int, int]  # the sides that are nearest to it, along each axis in turn
_CHAMBERS: list[_Chamber] = [
    (2 * first + ends[0], 2 * second + ends[1], 2 * third + ends[2])
    for first, second, third in itertools.permutations(range(3))
    for ends in itertools.product((0, 1), repeat=3)
]
_SIDE_STEPS = np.array([sign * unit for unit in np.eye(3, dtype=int) for sign in (-1, 1)])


def is_made_of_cells(mesh: TriangleMesh, cell: Array) -> bool:
    """Whether its cells are large enough to print, and most of its area lies in their sides."""
    in_cells = mesh.with_vertices(_snapped(mesh.vertices / cell))
    if cell.min() < _FINEST_CELL or np.ptp(in_cells.vertices, axis=0).prod() > _MOST_CELLS:
        return False
    areas = in_cells.areas()
    return bool(areas[_facings(in_cells) != _NONE].sum() > areas.sum() / 2)


def cell_bodies(mesh: TriangleMesh, labels: Array, cell: Array) -> dict[int, boolean.Manifold]:
    """The mesh is in millimeters, and its origin is a corner of a cell."""
    vertices = _snapped(mesh.vertices / cell)
    low = np.floor(vertices.min(axis=0)) - _BORDER
    in_cells = mesh.with_vertices(vertices - low)
    shape = np.ceil(in_cells.vertices.max(axis=0)).astype(int) + _BORDER
    sides = _side_labels(in_cells, labels, shape, is_mitered=bool(cell.min() >= _LEAST_MITERED))
    chambers = _chamber_labels(sides, _cell_labels(sides, cell))
    is_needed = _needed_points(np.ptp(chambers, axis=0) > 0)
    solid = boolean.to_manifold(in_cells)
    bodies = {}
    for label in np.unique(labels).tolist():
        region = _surface_around(chambers == label, is_needed)
        if len(region.faces):
            body = solid ^ boolean.to_manifold(region)
            bodies[label] = body.translate(low.tolist()).scale(cell.tolist())
    return bodies


def _snapped(vertices: Array) -> Array:
    """Without the rounding of single precision, so that faces lie exactly in the cells' sides."""
    rounded = np.round(vertices * _STEPS_PER_CELL) / _STEPS_PER_CELL
    tolerance = LEAST_FEATURE * np.abs(vertices).max()
    return np.where(np.abs(vertices - rounded) < tolerance, rounded, vertices)


def _facings(mesh: TriangleMesh) -> Array:
    """For each face, which side it is of the cell behind it, if it is any."""
    axes = np.abs(mesh.normals).argmax(axis=1)
    faces_up = np.take_along_axis(mesh.normals, axes[:, None], axis=1)[:, 0] > 0
    heights = mesh.vertices[mesh.faces, axes[:, None]]
    is_in_a_side = np.all(heights == np.round(heights[:, :1]), axis=1)
    return np.where(is_in_a_side, 2 * axes + faces_up, _NONE)


def _side_labels(mesh: TriangleMesh, labels: Array, shape: Array, *, is_mitered: bool) -> Array:
    """(6, nx, ny, nz): the label of a face in each side of each cell.

    A face in no side, as on a neck or a cut, counts for its whole cell if no other does.
    """
    sides = np.full((6, *shape), _NONE, np.int8)
    others = np.full(shape, _NONE, np.int8)
    is_kept = np.zeros(shape, bool)
    facings = _facings(mesh)
    for points, faces, _ in sites_on(mesh, _SITE_AREA):
        is_other = facings[faces] == _NONE
        others[*points[is_other].astype(int).T] = labels[faces[is_other]]
        points = points[~is_other]
        faces = faces[~is_other]
        facing = facings[faces]
        behind = (points - _SIDE_STEPS[facing] / 2).astype(int)
        sides[facing, *behind.T] = labels[faces]
        sides[facing ^ 1, *(behind + _SIDE_STEPS[facing]).T] = labels[faces]
        is_kept[*behind.T] = True
    if not is_mitered:
        _unmiter(sides, is_kept)
    return np.where(sides.max(axis=0) == _NONE, others, sides)


def _unmiter(sides: Array, is_kept: Array) -> None:
    """All faces of a kept cell take its commonest label, also as the cells beyond see them."""
    cells = np.argwhere(is_kept)
    own_sides = sides[:, is_kept]
    labels = _commonest(own_sides)
    for side, step in enumerate(_SIDE_STEPS):
        has_face = own_sides[side] != _NONE
        sides[side, *cells[has_face].T] = labels[has_face]
        sides[side ^ 1, *(cells[has_face] + step).T] = labels[has_face]


def _commonest(sides: Array) -> Array:
    """Of labels (6, cells)."""
    votes = np.sum(sides[:, None] == sides, axis=1) * (sides != _NONE)
    return np.asarray(sides[votes.argmax(axis=0), np.arange(sides.shape[1])])


def _cell_labels(sides: Array, cell: Array) -> Array:
    """(nx, ny, nz): for each cell, the commonest label of the nearest cell that has any."""
    from scipy.ndimage import distance_transform_edt

    has_faces = sides.max(axis=0) != _NONE
    labels = np.full(has_faces.shape, _NONE, np.int8)
    labels[has_faces] = _commonest(sides[:, has_faces])
    sources = distance_transform_edt(~has_faces, cell, return_distances=False, return_indices=True)
    return np.asarray(labels[*sources])


def _chamber_labels(sides: Array, cell_labels: Array) -> Array:
    """(48, nx, ny, nz). The outermost cells have none, so that every region is closed."""
    chambers = np.full((len(_CHAMBERS), *cell_labels.shape), _NONE, np.int8)
    inner = (slice(1, -1),) * 3
    for chamber, near_sides in zip(chambers, _CHAMBERS):
        labels = cell_labels
        farthest_first = [*(side ^ 1 for side in near_sides), *reversed(near_sides)]
        for side in farthest_first:
            labels = np.where(sides[side] == _NONE, labels, sides[side])
        chamber[inner] = labels[inner]
    return chambers


def _needed_points(is_mitered: Array) -> Array:
    """Which points, on the grid of half cells, must stay for the triangles to meet edge to edge.

    They are those of mitered cells, and the centers of the sides that share an edge with one.
    """
    from scipy.ndimage import maximum_filter

    is_needed = np.zeros(2 * np.array(is_mitered.shape) + 1, bool)
    is_needed[1::2, 1::2, 1::2] = is_mitered
    is_needed = maximum_filter(is_needed, 3)
    for axis in range(3):
        planes = np.moveaxis(is_needed, axis, 0)[::2]
        centers = planes[:, 1::2, 1::2]
        centers |= planes[:, :-1:2, 1::2] | planes[:, 2::2, 1::2]
        centers |= planes[:, 1::2, :-1:2] | planes[:, 1::2, 2::2]
    return np.asarray(is_needed)


def _surface_around(is_inside: Array, is_needed: Array) -> TriangleMesh:
    """Of the chosen chambers (48, nx, ny, nz). A plain side of a cell gets only two triangles."""
    triangles = []
    for number, chamber in enumerate(_CHAMBERS):
        for other, step, corners in _facets(chamber):
            is_beside = np.roll(is_inside[_CHAMBERS.index(other)], tuple(-step), axis=(0, 1, 2))
            cells = np.unravel_index(np.flatnonzero(is_inside[number] > is_beside), is_beside.shape)
            points = 2 * np.column_stack(cells)[:, None] + 1 + corners
            points -= points % 2 * ~is_needed[*np.moveaxis(points, -1, 0)][..., None]
            codes = np.ravel_multi_index(tuple(np.moveaxis(points, -1, 0)), is_needed.shape)
            triangles.append(codes[np.all(codes != np.roll(codes, 1, axis=1), axis=1)])
    used, faces = np.unique(np.concatenate(triangles), return_inverse=True)
    vertices = np.column_stack(np.unravel_index(used, is_needed.shape)) / 2
    return TriangleMesh(vertices, faces.reshape(-1, 3))


def _facets(chamber: _Chamber) -> list[tuple[_Chamber, Array, Array]]:
    """For each: the chamber beyond it, the step to that one's cell, and its corners, outward.

    A chamber's corners are the middles of the cell, of a side and of an edge, and a vertex. They
    are in half cells from the first.
    """
    first, second, third = chamber
    corners = np.cumsum([np.zeros(3, int), *_SIDE_STEPS[list(chamber)]], axis=0)
    no_step = np.zeros(3, int)
    opposite_each_corner = [
        ((first ^ 1, second, third), _SIDE_STEPS[first]),
        ((second, first, third), no_step),
        ((first, third, second), no_step),
        ((first, second, third ^ 1), no_step),
    ]
    facets = []
    for number, (other, step) in enumerate(opposite_each_corner):
        triangle = np.delete(corners, number, axis=0)
        faces_out = np.linalg.det(triangle - corners[number]) > 0
        facets.append((other, step, triangle if faces_out else triangle[::-1]))
    return facets
