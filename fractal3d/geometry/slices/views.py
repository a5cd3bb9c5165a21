"""What a picture shows of a slice that is no piece graph."""

from __future__ import annotations

import numpy as np

from ...errors import warn
from ...model import affine
from ...model.fractal import PlaneSlice
from ...model.numbers import Array
from ...model.sections.section import LEAST_EXTENT
from ...zoom.view import View
from .mosaic import Tiles, mosaic
from .tiles import limit_tiles, stage_tiles

_USUAL_RESOLUTION = (1458, 1458)
_SHOWN_SHARE = 1 / 1.08  # of a picture, within its margins
_FEWEST_CELLS = 16
_MOST_CELLS = 4000
_LINE_WIDTH = 1 / 700  # of the slice's size
_AROUND_A_POINT = 0.05  # of the whole set: what the picture of one point shows to each side


def slice_view(
    fractal: PlaneSlice,
    order: int | None,
    resolution: tuple[int, int] | None,
    threads: int = 1,
    window: Array | None = None,
) -> View:
    """The polygons of an order, or a bitmap of the limit set and the polygons of its trunks.

    With a `window` (2, d), the bitmap is of that box alone.
    """
    section = fractal._section
    graph = section.graph
    stage = section.trunks if order is None else section.stage(order)
    outline = stage.polygons.corners
    if order is not None and not len(outline):
        warn(f"the slice {fractal.name} is empty at order {order}. Try another order or plane.")
    if order is None or not len(outline):
        outline = section.outline()
    box = _box(outline, section.whole_size)
    shown = box if window is None else window
    tiles = [stage_tiles(graph, stage, _LINE_WIDTH * float(np.ptp(shown, axis=0).max()))]
    if order is None and section.has_tips:
        tiles.append(limit_tiles(section, _cells_across(shown, resolution), shown, threads))
    return mosaic(Tiles.joined(tiles), affine.corners(*box), graph)


def _cells_across(box: Array, resolution: tuple[int, int] | None) -> int:
    """Along the longest side, so that a cell is a pixel."""
    sides = np.ptp(box, axis=0)
    pixels = np.array(resolution or _USUAL_RESOLUTION)[: len(sides)]
    cells = _SHOWN_SHARE * sides.max() / (sides / pixels).max()
    return int(np.clip(round(cells), _FEWEST_CELLS, _MOST_CELLS))


def _box(outline: Array, whole_size: float) -> Array:
    if not len(outline):
        outline = np.zeros((1, outline.shape[1]))
    box = np.array([outline.min(axis=0), outline.max(axis=0)])
    if np.ptp(box, axis=0).max() < LEAST_EXTENT * whole_size:
        box += _AROUND_A_POINT * whole_size * np.array([[-1], [1]])
    return box
