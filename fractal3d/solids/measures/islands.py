"""Islands: the parts of a layer that start in mid-air, with nothing under them or beside them.

They begin at the lowest points of the surface. A merge tree of its heights tells how far each one
rises before it meets something that started lower.
"""

from __future__ import annotations

import numpy as np

from ...model.grouping import components
from ...model.numbers import Array
from ..triangles import TriangleMesh
from .footing import LAYER

_STEPS_PER_MM = 1000  # heights are rounded, so that a level face is level
_LAYER_STEPS = LAYER * _STEPS_PER_MM


def island_starts(mesh: TriangleMesh) -> Array:
    """(islands, 3): a lowest point of each that hangs free for more than a layer."""
    z = mesh.vertices[:, 2].astype(float)
    heights = np.rint((z - z.min()) * _STEPS_PER_MM).astype(np.int64)
    tails = mesh.faces.ravel()
    heads = mesh.faces[:, [1, 2, 0]].ravel()
    edges = np.column_stack([tails[tails < heads], heads[tails < heads]])
    plateaus = components(len(heights), edges[heights[edges[:, 0]] == heights[edges[:, 1]]])
    levels = np.zeros(plateaus.max() + 1, np.int64)
    levels[plateaus] = heights
    links = plateaus[edges]

    basins = _basins(levels, links)
    is_minimum = basins == np.arange(len(basins))
    hangs = is_minimum & (levels > _LAYER_STEPS / 2)
    if not hangs.any():
        return np.zeros((0, 3))
    hangs &= _section_areas(mesh, heights, plateaus) > 0  # or else it is the floor of a hollow
    saddles = levels[links].max(axis=1)
    islands = _lasting(np.where(hangs, levels, -np.inf), basins[links], saddles)
    return _middles(mesh, plateaus, islands)


def _basins(levels: Array, links: Array) -> Array:
    """For each plateau, a local minimum to which it drains."""
    one, other = links[levels[links[:, 0]] != levels[links[:, 1]]].T
    one_is_higher = levels[one] > levels[other]
    downhill = np.arange(len(levels))
    downhill[np.where(one_is_higher, one, other)] = np.where(one_is_higher, other, one)
    while not np.array_equal(further := downhill[downhill], downhill):
        downhill = further
    return downhill


def _section_areas(mesh: TriangleMesh, heights: Array, plateaus: Array) -> Array:
    """For each local minimum, the area just above it: positive in the solid, negative in air."""
    corner_heights = heights[mesh.faces]
    lowest = mesh.faces[np.arange(len(mesh.faces)), corner_heights.argmin(axis=1)]
    rises = np.sort(corner_heights, axis=1)[:, 1:] - heights[lowest, None]
    near, far = (0.5 / np.maximum(rises, 0.5)).T  # the shares of its edges under half a step
    shares = np.where(rises[:, 0] > 0, near * far, 1 - (1 - far) ** 2)
    return np.bincount(plateaus[lowest], -shares * mesh.area_vectors[:, 2], plateaus.max() + 1)


def _lasting(births: Array, links: Array, saddles: Array) -> Array:
    """The minima that last a layer. Where two basins meet, the one that began later ends."""
    is_between = links[:, 0] != links[:, 1]
    by_height = np.argsort(saddles[is_between], kind="stable")
    links = np.sort(links[is_between][by_height], axis=1)
    saddles = saddles[is_between][by_height]
    lowest_passes = np.sort(np.unique(links @ [len(births), 1], return_index=True)[1])

    elders: dict[int, int] = {}
    ends = np.full(len(births), np.inf)

    def eldest(basin: int) -> int:
        while basin in elders:
            elders[basin] = elders.get(elders[basin], elders[basin])
            basin = elders[basin]
        return basin

    for pair, saddle in zip(links[lowest_passes].tolist(), saddles[lowest_passes].tolist()):
        elder, younger = sorted(map(eldest, pair), key=births.__getitem__)
        if elder != younger:
            elders[younger] = elder
            ends[younger] = saddle
    return np.flatnonzero(np.isfinite(births) & (ends > births + _LAYER_STEPS))


def _middles(mesh: TriangleMesh, plateaus: Array, chosen: Array) -> Array:
    """Of each chosen plateau, the point nearest to its middle among its vertices and faces."""
    vertices = np.flatnonzero(np.isin(plateaus, chosen))
    of_corners = plateaus[mesh.faces]
    is_level = (of_corners == of_corners[:, :1]).all(axis=1) & np.isin(of_corners[:, 0], chosen)
    face_centers = mesh.vertices[mesh.faces[is_level]].mean(axis=1)
    points = np.concatenate([mesh.vertices[vertices], face_centers]).astype(float)
    owners = np.searchsorted(chosen, np.concatenate([plateaus[vertices], of_corners[is_level, 0]]))
    sums = np.zeros((len(chosen), 3))
    np.add.at(sums, owners, points)
    distances = np.linalg.norm(points - sums[owners] / np.bincount(owners)[owners, None], axis=1)
    ranking = np.lexsort((distances, owners))
    return np.asarray(points[ranking[np.unique(owners[ranking], return_index=True)[1]]])
