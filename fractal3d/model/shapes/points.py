"""Points on and in bodies."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .. import affine
from ..grouping import distinct_rows
from ..numbers import Array
from .assembly import Assembly
from .body import Body
from .flat import prism
from .voxels import filled_cells

_MOST_CELLS = 20_000_000  # of the grid that fills one body
_MOST_SURFACE_POINTS = 4_000_000
_SURFACE_SURPLUS = 4  # random points for each cell's wall, so that few cells are missed
_BATCH_POINTS = 1_000_000


def on_surface(assembly: Assembly, count: int, random: np.random.Generator) -> Array:
    """(count, d): spread evenly over the faces of its parts."""
    corners = np.concatenate(
        [affine.apply(placed, body.vertices)[body.faces] for body, placed in assembly.parts]
    )
    return _on_simplices(corners, count, random)


def _contents(corners: Array) -> Array:
    """The lengths of edges (m, 2, 2), or the areas of triangles (m, 3, 3)."""
    sides = corners[:, 1:] - corners[:, :1]
    if corners.shape[1] == 2:
        return np.asarray(np.linalg.norm(sides[:, 0], axis=1))
    return np.asarray(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2)


def _on_simplices(corners: Array, count: int, random: np.random.Generator) -> Array:
    contents = _contents(corners) + 1e-300
    chosen = random.choice(len(corners), count, p=contents / contents.sum())
    weights = random.dirichlet(np.ones(corners.shape[1]), count)
    return np.asarray(np.einsum("nk,nkd->nd", weights, corners[chosen]))


def filling(
    assembly: Assembly, world_from_copies: Array, spacing: float, window: Array | None
) -> Iterator[Array]:
    """Batches of points, with one within about `spacing` of every point of every copy.

    Copies of about one size share their points. Only a copy that is larger than the window gets
    points of its own, so that none are spent outside it.
    """
    for body, state_from_body in assembly.parts:
        world_from_body = affine.chain(world_from_copies, state_from_body)
        sides = np.linalg.norm(world_from_body[:, :, :-1], axis=1) * np.ptp(body.box, axis=0)
        if window is not None:
            is_large = sides.max(axis=1) > np.ptp(window, axis=0).max()
            for own in world_from_body[is_large]:
                placed = Body(affine.apply(own, body.vertices), body.faces, body.name)
                yield _grid_points(placed, window, np.ceil(np.ptp(window, axis=0) / spacing))
            world_from_body = world_from_body[~is_large]
            sides = sides[~is_large]
        if not len(sides):
            continue
        cells = np.ceil(math.sqrt(2) ** np.ceil(2 * np.log2(np.maximum(sides / spacing, 1))))
        firsts, kinds = distinct_rows(cells)
        for kind, first in enumerate(firsts):
            points = _grid_points(body, body.box, cells[first])
            copies = world_from_body[kinds == kind]
            for batch in np.array_split(copies, 1 + len(copies) * len(points) // _BATCH_POINTS):
                yield affine.apply(batch, points).reshape(-1, body.space)


def _grid_points(body: Body, box: Array, cells: Array) -> Array:
    """A point of the body in each cell that it reaches, of so many along each side of the box."""
    excess = max(cells.prod() / _MOST_CELLS, 1) ** (1 / body.space)
    cells = np.ceil(cells / excess).astype(int)
    steps = np.where(np.ptp(box, axis=0) > 0, np.ptp(box, axis=0), 1) / cells
    in_cells = Body((body.vertices - box[0]) / steps, body.faces, body.name)
    corners = in_cells.vertices[body.faces]
    corners = corners[np.all((corners.max(axis=1) >= 0) & (corners.min(axis=1) <= cells), axis=1)]
    points = np.zeros((0, body.space))
    if len(corners):
        count = min(_SURFACE_SURPLUS * (_contents(corners).sum() + 1), _MOST_SURFACE_POINTS)
        points = _on_simplices(corners, int(count), np.random.default_rng(0))
    if body.dimension == body.space:
        solid = in_cells if body.space == 3 else prism(in_cells)
        shape = (*cells.tolist(), 1)[:3]
        inside = np.argwhere(filled_cells(solid.vertices, solid.faces, np.zeros(3), 1.0, shape))
        points = np.vstack([inside[:, : body.space] + 0.5, points])
    if len(points):
        points = points[distinct_rows(np.floor(points).astype(np.int32))[0]]
    return np.asarray(box[0] + points * steps)
