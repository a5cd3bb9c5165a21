"""Bodies of any solid. Each point of space goes to the filament with the most surface near it.

So colors meet in a miter at an edge and reach halfway to the next color, and a speck of color that
is too small to print is outvoted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from .. import boolean
from ..triangles import TriangleMesh
from .sites import sites_on

_FINEST_SPACING = 0.4  # in mm: the width of a line
_LEAST_ACROSS = 40  # nodes along the longest side, however small the solid
_MOST_NODES = 4_000_000
_MOST_VOTES = 32_000_000  # at all nodes, for all filaments
_BORDER = 3  # nodes around the solid
_SITE_AREA = 0.25  # in squared spacings
_BLUR = 0.5  # in spacings
_TOLERANCE = 0.05  # in spacings, of a region with fewer triangles
_LEAST_VOTES = 0.02  # in squared spacings; a node with less takes the nearest node's shares
_LEAST_LEAD = 0.01  # keeps a region's vertices off the nodes, where several would coincide

# Nodes are off the origin by these parts of a spacing, so that none lies in a flat side.
_SHIFT = np.array([0.37, 0.43, 0.31])


class _Grid(NamedTuple):
    origin: Array
    spacing: float
    shape: tuple[int, ...]


def voted_bodies(mesh: TriangleMesh, labels: Array) -> dict[int, boolean.Manifold]:
    """One body after another is cut off, the smallest first. The last is what remains."""
    areas = np.bincount(labels, mesh.areas())
    present = [label for label in np.argsort(areas, kind="stable").tolist() if areas[label]]
    grid = _grid_around(mesh, len(present))
    shares = _shares([_votes(mesh.where(labels == label), grid) for label in present])
    rest = boolean.to_manifold(mesh)
    bodies = {}
    for number, label in enumerate(present[:-1]):
        lead = shares[number] - shares[number + 1 :].max(axis=0)
        region = _surface_around(lead, grid)
        if region is not None:
            plainer = boolean.to_manifold(region).simplify(_TOLERANCE * grid.spacing)
            bodies[label], rest = rest.split(plainer)
    bodies[present[-1]] = rest
    return bodies


def _grid_around(mesh: TriangleMesh, filaments: int) -> _Grid:
    sides = np.ptp(mesh.vertices, axis=0)
    most_nodes = min(_MOST_NODES, _MOST_VOTES / filaments)
    spacing = min(_FINEST_SPACING, sides.max() / _LEAST_ACROSS)
    while np.prod(sides / spacing + 2 * _BORDER) > most_nodes:
        spacing *= 1.05
    shape = np.ceil(sides / spacing).astype(int) + 2 * _BORDER + 1
    origin = mesh.vertices.min(axis=0) - (_BORDER - _SHIFT) * spacing
    return _Grid(origin, float(spacing), tuple(shape.tolist()))


def _votes(surface: TriangleMesh, grid: _Grid) -> Array:
    """How much of the surface is near each node."""
    from scipy.ndimage import gaussian_filter

    votes = np.zeros(grid.shape, np.float32)
    in_spacings = surface.with_vertices((surface.vertices - grid.origin) / grid.spacing)
    for points, _, areas in sites_on(in_spacings, _SITE_AREA):
        cells = points.astype(int)
        for corner in np.ndindex(2, 2, 2):
            nodes = cells + corner
            weights = areas * np.prod(1 - np.abs(points - nodes), axis=1)
            numbers = np.ravel_multi_index(tuple(nodes.T), grid.shape)
            np.add.at(votes.ravel(), numbers, weights.astype(np.float32))
    return np.asarray(gaussian_filter(votes, _BLUR, mode="constant"))


def _shares(votes: list[Array]) -> Array:
    """(filaments, nx, ny, nz): each one's share of the votes at each node."""
    from scipy.ndimage import distance_transform_edt

    shares = np.stack(votes)
    total = shares.sum(axis=0)
    is_far = total < min(_LEAST_VOTES, total.max())
    sources = tuple(distance_transform_edt(is_far, return_distances=False, return_indices=True))
    for share in shares:
        share[:] = share[sources] / total[sources]
    return shares


def _surface_around(lead: Array, grid: _Grid) -> TriangleMesh | None:
    """Of the space where the lead is positive, by marching cubes."""
    import pyvista

    lead = np.where(lead > 0, np.maximum(lead, _LEAST_LEAD), np.minimum(lead, -_LEAST_LEAD))
    lead = np.pad(lead[1:-1, 1:-1, 1:-1], 1, constant_values=-1)
    if lead.max() < 0:
        return None
    image = pyvista.ImageData(dimensions=grid.shape)
    surface = image.contour([0], lead.ravel("F"), method="flying_edges")
    vertices = grid.origin + grid.spacing * np.asarray(surface.points, float)
    return TriangleMesh(vertices, np.asarray(surface.regular_faces))
