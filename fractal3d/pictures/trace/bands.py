"""Rendering rows of a picture, band by band, so that only one band's records are ever held."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...kernels.threads import Tile, in_threads, tiles
from ..framebuffer.denoise import REACH, Denoising, denoised
from ..framebuffer.resolve import Framebuffer
from ..framebuffer.samples import Records, floats
from ..lighting.lights import SUN
from ..plan import Canvas
from ..wavefront.passes import Tally
from .integrator import Integrator

Advance = Callable[[float], None]
"""Called with each number of pixels that is traced."""

_BAND_PIXELS = 400_000
_BLOCK_WIDTH = 320  # that is denoised at once
_ROUGH_SAMPLES = 12  # with fewer paths, a pixel says too little about its own light


class Rendered(NamedTuple):
    framebuffer: Framebuffer
    tally: Tally


class Bands:
    """Some rows, from the top of a tile on. Their pixels are the same whichever rows those are."""

    def __init__(self, integrator: Integrator, canvas: Canvas, rows: range, passes: bool) -> None:
        self._integrator = integrator
        self._canvas = canvas
        self._rows = rows
        self._tally = Tally()
        stage = integrator.stage
        self._framebuffer = Framebuffer.empty(
            len(rows), canvas.width, passes=passes, defocus=stage.eye.aperture > 0
        )

    def render(self, advance: Advance) -> Rendered:
        try:
            if self._integrator.quality.denoise:
                self._render_denoised(advance)
            else:
                self._trace(self._rows, advance, self._resolve_raw)
        finally:
            self._integrator.abandoned.set()
        return Rendered(self._framebuffer, self._tally)

    def _trace(self, rows: range, advance: Advance, keep: Callable[[Records, Tile], None]) -> None:
        """`keep` gets each tile's pixels, and its place among these rows."""

        def trace(tile: Tile) -> Tally:
            in_picture = tile._replace(top=rows.start + tile.top)
            with self._integrator.rendered(in_picture) as (pixels, tally):
                keep(pixels, tile)
            return tally

        work = tiles(self._canvas.width, len(rows), *self._integrator.quality.tile)
        for tile, tally in zip(work, in_threads(trace, work, self._canvas.threads)):
            self._tally = self._tally.plus(tally)
            advance(tile.width * tile.height)

    def _resolve_raw(self, pixels: Records, tile: Tile) -> None:
        window = tile._replace(left=0, top=0)
        self._framebuffer.resolve(pixels, window, None, tile, self._integrator.stage.light_level)

    def _render_denoised(self, advance: Advance) -> None:
        """The denoiser follows REACH rows behind the tracing, and needs as many before those."""
        width = self._canvas.width
        _, tile_height = self._integrator.quality.tile
        first = max(self._rows.start - tile_height, 0)
        last = min(self._rows.stop + tile_height, self._canvas.height)
        band_height = tile_height * max(1, _BAND_PIXELS // (tile_height * width))
        store = _Store(min(band_height + 2 * REACH, last - first), width, first)
        finished = self._rows.start
        for top in range(first, last, band_height):
            band = range(top, min(top + band_height, last))
            store.make_room(band)
            self._trace(band, advance, store.keep)
            ready = min(last if band.stop == last else band.stop - REACH, self._rows.stop)
            if ready > finished:
                self._resolve_denoised(store, range(finished, ready))
                finished = ready

    def _resolve_denoised(self, store: _Store, rows: range) -> None:
        denoising = _denoising(self._integrator)
        light_level = self._integrator.stage.light_level
        pixels = store.pixels

        def resolve(block: Tile) -> None:
            window = block._replace(top=rows.start - store.rows.start)
            place = block._replace(top=rows.start - self._rows.start)
            ratios = denoised(pixels, window, denoising)
            self._framebuffer.resolve(pixels, window, ratios, place, light_level)

        blocks = tiles(self._canvas.width, len(rows), _BLOCK_WIDTH, len(rows))
        for _ in in_threads(resolve, blocks, self._canvas.threads):
            pass


class _Store:
    """The records of the latest band, and of the rows before it that the denoiser still needs."""

    def __init__(self, most_rows: int, width: int, first_row: int) -> None:
        self.rows = range(first_row, first_row)  # of the picture
        self._records = Records.zeros(most_rows, width)
        self._kept = 0

    @property
    def pixels(self) -> Records:
        return Records(*(records[: len(self.rows)] for records in self._records))

    def make_room(self, band: range) -> None:
        held = len(self.rows)
        self._kept = min(2 * REACH, held)
        for records in map(floats, self._records):
            records[: self._kept] = records[held - self._kept : held]
        self.rows = range(band.start - self._kept, band.stop)

    def keep(self, pixels: Records, tile: Tile) -> None:
        place = tile._replace(top=self._kept + tile.top)
        for source, target in zip(pixels, self._records):
            floats(target[place.slices])[:] = floats(source)


def _denoising(integrator: Integrator) -> Denoising:
    quality = integrator.quality
    stage = integrator.stage
    is_rough = quality.secondary_samples < _ROUGH_SAMPLES
    smoothing = 3 if is_rough else 2
    direct = int(quality.secondary_samples < quality.samples)
    # A penumbra's grain shows on a smooth floor or stem, and where a lamp makes it wide.
    shows_grain = (stage.lights["kind"] != SUN) | stage.subject.floor_is_seen | integrator.is_airy
    if np.any(shows_grain & (stage.lights["radius"] > 0)):
        direct = smoothing
    is_plain = direct < smoothing and quality.bounces <= 2
    bounced = 3 if is_plain else 4
    return Denoising(
        bounced=3 if stage.has_glass else bounced,  # no guide sees through glass
        direct=direct,
        floor=stage.catches_shadows * smoothing,
        glow=stage.has_glow * smoothing,
        is_rough=is_rough,
        pixel=stage.eye.pixel,
    )
