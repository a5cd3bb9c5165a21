"""Draws flat sets tile by tile: adds up how much of each pixel is covered, then composites that."""

from __future__ import annotations

import math

import numpy as np

from ... import progress
from ...errors import warn
from ...kernels.jit import kernel
from ...kernels.threads import Tile, in_threads, tiles
from ...model.numbers import Array
from ..discs import as_discs, disc_radius
from .coverage import COVERAGE
from .layout import Layout
from .raster_tables import Drawing, drawing_of
from .subdivision import TILE_SIDE, cover_tile

_FULL_INK_QUANTILE = 0.97  # of a measure's pixels: the heaviest few would leave the rest too pale
_SAMPLED_TILE_SIDE = 1024
_MOST_SAMPLED_PIXELS = 9_000_000


def rasterize(layout: Layout, threads: int) -> Array:
    """(height, width, 3 or 4) uint8."""
    drawing = drawing_of(layout)
    full_mass = _full_mass(drawing, layout) if layout.measure else 0.0
    image = np.empty((layout.height, layout.width, 3 if layout.background[3] else 4), np.uint8)
    radius = 0.0 if layout.measure else disc_radius(layout.view, max(layout.width, layout.height))
    border = math.ceil(radius)

    def draw(tile: Tile) -> bool:
        left, top, width, height = tile
        reached = Tile(left - border, top - border, width + 2 * border, height + 2 * border)
        sums, is_capped = cover_tile(drawing, reached)
        if radius:
            sums = as_discs(sums, radius)
        _composite(sums, layout.background, full_mass, image, left, top)
        return is_capped

    work = tiles(layout.width, layout.height, TILE_SIDE, TILE_SIDE)
    advance = progress.task("drawing", len(work))
    is_any_capped = False
    for is_capped in in_threads(draw, work, threads):
        is_any_capped |= is_capped
        advance(1)
    if is_any_capped:
        warn(
            "pieces overlap so heavily that the drawing was stopped early; "
            "detail there is coarser. A lower order avoids that."
        )
    return image


def _full_mass(drawing: Drawing, layout: Layout) -> float:
    """The mass at which a pixel of a measure gets full ink. A large picture is only sampled."""
    every_tile = tiles(layout.width, layout.height, _SAMPLED_TILE_SIDE, _SAMPLED_TILE_SIDE)
    stride = 1 + layout.width * layout.height // _MOST_SAMPLED_PIXELS
    masses = [cover_tile(drawing, tile)[0][..., COVERAGE] for tile in every_tile[::stride]]
    inked = np.concatenate([mass[mass > 0] for mass in masses])
    return float(np.quantile(inked, _FULL_INK_QUANTILE)) if len(inked) else 1.0


@kernel
def _composite(
    sums: Array, background: Array, full_mass: float, image: Array, left: int, top: int
) -> None:
    """Lay a tile over the background. Given a `full_mass`, ink follows the root of the mass."""
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            total = sums[y, x, COVERAGE]
            alpha = min(math.sqrt(total / full_mass) if full_mass > 0 else total, 1.0)
            for k in range(3):
                value = sums[y, x, k] / total if total > 0 else 0.0
                if background[3] > 0:
                    value = background[k] + alpha * (value - background[k])
                image[top + y, left + x, k] = int(255 * min(value, 1.0) + 0.5)
            if background[3] == 0:
                image[top + y, left + x, 3] = int(255 * alpha + 0.5)
