"""A slice as the tiles of a mosaic, each in the color that its piece has in the whole."""

from __future__ import annotations

import numpy as np

from ...coloring.pieces import LEVEL_FALLOFF, edge_shades, inherited
from ...model.graph import Graph
from ...model.numbers import Array
from ...model.sections.polygons import Polygons
from ...model.sections.section import Section, Stage
from .mosaic import Tiles

_SHADED_LEVELS = 3
_THINNEST = 0.02  # of a line's width: a polygon that is thinner on average is drawn as a line
_TWIG_LEVEL = 8  # trunks run through the ramp in so many levels, unless there are more


def stage_tiles(graph: Graph, stage: Stage, line_width: float) -> Tiles:
    """Polygons as fans of triangles. Those with no area become lines or dots."""
    polygons = stage.polygons
    shades, colors = _piece_colors(graph, stage)
    boxes = polygons.boxes()
    lengths = np.ptp(boxes, axis=1).max(axis=1)
    least = _THINNEST * line_width * (lengths if boxes.shape[2] == 2 else 1)
    is_thin = polygons.contents() <= least
    corners, numbers = polygons.where(~is_thin).simplices()
    owners = np.concatenate([polygons.owners[~is_thin][numbers], polygons.owners[is_thin]])
    return Tiles(
        corners=np.concatenate([corners, _strokes(polygons.where(is_thin), line_width)]),
        are_boxes=np.arange(len(owners)) >= len(corners),
        shades=shades[owners],
        colors=colors[owners],
    )


def _strokes(polygons: Polygons, width: float) -> Array:
    """A box of that width along each, from its least corner to its greatest."""
    boxes = polygons.boxes()
    if boxes.shape[2] == 1:
        return np.asarray(boxes + width / 2 * np.array([[-1], [1]]))
    numbers = np.repeat(np.arange(len(boxes)), polygons.counts)
    longest_axes = np.ptp(boxes, axis=1).argmax(axis=1)[numbers]
    places = polygons.corners[np.arange(len(numbers)), longest_axes]
    in_turn = polygons.corners[np.lexsort((places, numbers))] @ [1, 1j]
    lasts = np.cumsum(polygons.counts) - 1
    starts = in_turn[lasts + 1 - polygons.counts]
    ends = in_turn[lasts]
    along = np.exp(1j * np.angle(ends - starts)) * width / 2
    corners = np.column_stack(
        [starts - along * (1 + 1j), ends + along * (1 - 1j), starts - along * (1 - 1j)]
    )
    return np.stack([corners.real, corners.imag], axis=2)


def _piece_colors(graph: Graph, stage: Stage) -> tuple[Array, Array]:
    """The shades and the rule's own colors of the pieces of all levels. A tree's go by level."""
    of_edges = edge_shades(graph)
    sums = np.zeros(1)
    weight = 0.0
    own = np.ones((1, 3))
    shades = [np.full(1, 0.5)]
    colors = [own]
    for level, pieces in enumerate(stage.levels[1:]):
        sums = sums[pieces.parents]
        if level < _SHADED_LEVELS:
            sums = sums + of_edges[pieces.edges] / LEVEL_FALLOFF**level
            weight += 1 / LEVEL_FALLOFF**level
        own = own[pieces.parents]
        if graph.colors is not None:
            own = inherited(graph, own, graph.colors[pieces.edges])
        shades.append(sums / weight)
        colors.append(own)
    if graph.trunks is not None:
        last = max(len(shades) - 1, _TWIG_LEVEL)
        shades = [np.full(len(some), level / last) for level, some in enumerate(shades)]
    return np.concatenate(shades), np.concatenate(colors)


def limit_tiles(section: Section, across: int, box: Array, threads: int) -> Tiles:
    """A box for each run of cells of one color along x, in a bitmap of the maps' own set."""
    from ...fields.cuts import NO_EDGE
    from ...fields.slices import slice_bitmap  # loads numba

    graph = section.graph
    cells, paths, low, cell_side = slice_bitmap(section, across, box, threads)
    in_rows = np.lexsort(cells.T)
    cells = cells[in_rows]
    paths = paths[in_rows, :_SHADED_LEVELS]
    weights = (paths != NO_EDGE) / LEVEL_FALLOFF ** np.arange(_SHADED_LEVELS)
    shades = (edge_shades(graph)[paths] * weights).sum(axis=1) / weights.sum(axis=1)
    if graph.trunks is not None:
        shades[:] = 1
    colors = np.ones((len(cells), 3)) if graph.colors is None else graph.colors[paths[:, 0]]

    axes = np.eye(section.space, dtype=int)
    goes_on = (np.diff(cells, axis=0) == axes[0]).all(axis=1)
    goes_on &= (np.diff(paths, axis=0) == 0).all(axis=1)
    starts = np.flatnonzero(np.append(True, ~goes_on)[: len(cells)])
    corners = cells[starts, None] + np.vstack([0 * axes[0], axes])
    corners[:, 1, 0] += np.diff(starts, append=len(cells)) - 1
    return Tiles(
        low + corners * cell_side, np.ones(len(starts), bool), shades[starts], colors[starts]
    )
