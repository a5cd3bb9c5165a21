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
from .integrator import Integrator, Tally

Advance = Callable[[float], None]
"""Called with each number of pixels that is traced."""

_BAND_PIXELS = 400_000
_BLOCK_WIDTH = 320  # that is denoised at once
_ROUGH_SAMPLES = 12  # with fewer paths, a pixel says too little about its own light


class Rendered(NamedTuple):
    framebuffer: Framebuffer
    tally: Tally


def render_rows(
    integrator: Integrator, canvas: Canvas, rows: range, advance: Advance, *, passes: bool
) -> Rendered:
    """`rows` start at a row of tiles. Their pixels are the same however a picture is divided."""
    framebuffer = Framebuffer.empty(
        len(rows), canvas.width, passes=passes, defocus=integrator.has_defocus
    )
    render = _render_denoised if integrator.quality.denoise else _render_raw
    try:
        return Rendered(framebuffer, render(integrator, canvas, rows, advance, framebuffer))
    finally:
        integrator.abandoned.set()


def _trace_tiles(
    integrator: Integrator,
    canvas: Canvas,
    rows: range,
    advance: Advance,
    keep: Callable[[Records, Tile], None],
) -> Tally:
    def trace(tile: Tile) -> Tally:
        pixels, tally = integrator.render_tile(tile._replace(top=rows.start + tile.top))
        keep(pixels, tile)
        return tally

    work = tiles(canvas.width, len(rows), *integrator.quality.tile)
    total = Tally()
    for tile, tally in zip(work, in_threads(trace, work, canvas.threads)):
        total = total.plus(tally)
        advance(tile.width * tile.height)
    return total


def _render_raw(
    integrator: Integrator, canvas: Canvas, rows: range, advance: Advance, framebuffer: Framebuffer
) -> Tally:
    def keep(pixels: Records, tile: Tile) -> None:
        framebuffer.resolve(pixels, tile._replace(left=0, top=0), None, tile)

    return _trace_tiles(integrator, canvas, rows, advance, keep)


def _render_denoised(
    integrator: Integrator, canvas: Canvas, rows: range, advance: Advance, framebuffer: Framebuffer
) -> Tally:
    """The denoiser follows REACH rows behind the tracing, and needs as many before those."""
    _, tile_height = integrator.quality.tile
    first = max(rows.start - tile_height, 0)
    last = min(rows.stop + tile_height, canvas.height)
    band_height = tile_height * max(1, _BAND_PIXELS // (tile_height * canvas.width))
    store = Records.zeros(min(band_height + 2 * REACH, last - first), canvas.width)
    denoising = _denoising(integrator)
    total = Tally()
    held = range(first, first)  # the rows of the picture that are in the store
    finished = rows.start
    for top in range(first, last, band_height):
        band = range(top, min(top + band_height, last))
        kept = min(2 * REACH, len(held))
        for records in map(floats, store):
            records[:kept] = records[len(held) - kept : len(held)]
        held = range(top - kept, band.stop)

        def keep(pixels: Records, tile: Tile, kept: int = kept) -> None:
            place = tile._replace(top=kept + tile.top)
            for source, target in zip(pixels, store):
                floats(target[place.slices])[:] = floats(source)

        total = total.plus(_trace_tiles(integrator, canvas, band, advance, keep))
        ready = range(
            finished, min(band.stop if band.stop == last else band.stop - REACH, rows.stop)
        )
        pixels = Records(*(records[: len(held)] for records in store))

        def resolve(
            block: Tile, pixels: Records = pixels, ready: range = ready, held: range = held
        ) -> None:
            window = block._replace(top=ready.start - held.start)
            place = block._replace(top=ready.start - rows.start)
            framebuffer.resolve(pixels, window, denoised(pixels, window, denoising), place)

        if ready:
            blocks = tiles(canvas.width, len(ready), _BLOCK_WIDTH, len(ready))
            list(in_threads(resolve, blocks, canvas.threads))
            finished = ready.stop
    return total


def _denoising(integrator: Integrator) -> Denoising:
    quality = integrator.quality
    is_rough = quality.secondary_samples < _ROUGH_SAMPLES
    direct = int(quality.secondary_samples < quality.samples)
    lights = integrator.stage.lights
    # A penumbra's grain shows on a smooth floor, and where a lamp makes it wide.
    shows_grain = (lights["kind"] != SUN) | integrator.stage.subject.floor_is_seen
    if np.any(shows_grain & (lights["radius"] > 0)):
        direct = 3 if is_rough else 2
    has_glass = integrator.stage.materials.records["is_glass"].any()  # no guide sees through it
    return Denoising(
        bounced=2 if has_glass else 4 if quality.secondary_samples > 2 else 3,
        direct=direct,
        floor=integrator.catches_shadows * (3 if is_rough else 2),
        glow=integrator.has_glow * (3 if is_rough else 2),
        is_rough=is_rough,
        pixel=integrator.stage.eye.pixel,
    )
