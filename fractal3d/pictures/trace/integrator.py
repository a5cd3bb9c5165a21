"""The pixels of a tile: how many samples it gets, and their filtered mean."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...coloring.scheme import Mode
from ...coloring.srgb import LUMINANCE
from ...errors import FractalError
from ...kernels.threads import Tile
from ...model.numbers import Array
from ...tracers import rays as R
from ..framebuffer.filters import BORDER, add_filtered
from ..framebuffer.resolve import light_of
from ..framebuffer.samples import Records, floats
from ..plan import Canvas
from ..wavefront.passes import Tally, Tracing, Wavefront
from ..wavefront.sampling import Sampler, pixel_offsets
from .quality import TYPICAL_ADAPTIVE_SAMPLES, Quality
from .stage import stage_of
from .world import World

_CLOUD_DETAIL = 0.9  # of a quality's detail: a cloud has no holes to alias
_VISIBLE_LEAF = 0.4  # in pixels: larger leaves of a stated order are traced exactly

_FEWEST_TO_SEE_NOTHING = 2  # samples, after which a tile that has not met the set is left
_FIRST_CHECK = 8  # samples; an adaptive tile is checked each time that they have doubled
_TOLERANCE = 0.012  # the noise that is good enough, in the root of exposed radiance
_DENOISED_TOLERANCE = 0.026
_NOISE_BLOCK = 16  # pixels a side: the noisiest such block decides


class Integrator:
    """The samples of one picture. Several threads render its tiles at once."""

    def __init__(self, world: World, canvas: Canvas, quality: Quality, exposure: float = 1) -> None:
        """`exposure` is about the picture's, by which an adaptive quality judges the noise."""
        tracer = _tracer(world, canvas, quality)
        is_exact_detail = world.scenery.finest > _VISIBLE_LEAF * world.lens.pixel(canvas.height)
        detail = quality.detail * (_CLOUD_DETAIL if tracer.is_cloud else 1)
        self.quality = quality
        self.is_airy = world.scenery.is_airy
        self.stage = stage_of(world, canvas, quality, tracer, is_exact_detail=is_exact_detail)
        self.abandoned = threading.Event()
        self._exposure = exposure
        self._tracing = Tracing(
            tracer=tracer,
            detail=tracer.exact_detail if is_exact_detail else detail,
            surface_query=_surface_query(world.coloring.mode, self.stage.materials.choices),
        )
        self._sampler = Sampler(quality.samples, quality.secondary_samples)
        self._offsets = pixel_offsets(quality.samples)
        self._taps = [quality.filter.taps(offsets) for offsets in self._offsets if quality.filter]
        self._idle: list[tuple[Wavefront, Records]] = []

    @contextmanager
    def rendered(self, tile: Tile) -> Iterator[tuple[Records, Tally]]:
        """The tile's pixels, in memory that serves another tile after the block."""
        try:
            wavefront, room = self._idle.pop()
        except IndexError:
            largest = Tile(0, 0, *self.quality.tile).grown(BORDER)
            wavefront = Wavefront(self.stage, self._tracing, largest.width * largest.height)
            room = Records.zeros(largest.width * largest.height)
        if self.quality.filter is None:
            pixels, tally = self._trace_pass(wavefront, tile, 0)
            pixels.secondary["rarity"] = 1
        else:
            pixels = room.cleared(tile.height, tile.width)
            tally = self._filtered_mean(wavefront, tile, pixels, self.quality.filter.area)
        yield pixels, tally
        self._idle.append((wavefront, room))

    def _trace_pass(self, wavefront: Wavefront, cells: Tile, sample: int) -> tuple[Records, Tally]:
        across, down = (offsets[sample] for offsets in self._offsets)
        is_secondary = sample < self.quality.secondary_samples
        numbers = self._sampler.numbers(sample)
        return wavefront.trace_pass(cells, numbers, across, down, is_secondary=is_secondary)

    def _filtered_mean(self, wavefront: Wavefront, tile: Tile, sums: Records, area: float) -> Tally:
        """Write it into `sums`. `area` is the filter's."""
        quality = self.quality
        cells = tile.grown(BORDER)
        total = Tally()
        earlier = None
        for sample in range(quality.samples):
            samples, tally = self._trace_pass(wavefront, cells, sample)
            self._add_pass(samples, cells, sample, sums)
            total = total.plus(tally)
            done = sample + 1
            if self.abandoned.is_set() or self._shows_nothing(total, done):
                break
            if quality.is_adaptive and done >= _FIRST_CHECK and done.bit_count() == 1:
                latest = self._brightness(sums, done)
                if earlier is not None and self._has_converged(earlier, latest):
                    break
                earlier = latest
        secondary_samples = min(done, quality.secondary_samples)
        _average(sums, done, secondary_samples)
        sums.secondary["rarity"] = 1 / (area * secondary_samples)
        return total

    def _add_pass(self, samples: Records, cells: Tile, sample: int, sums: Records) -> None:
        across, down = (taps[sample] for taps in self._taps)
        if cells.top % 2:
            across = across[::-1].copy()
        add_filtered(samples.primary, across, down, sums.primary)
        if sample < self.quality.secondary_samples:
            add_filtered(samples.secondary, across, down, sums.secondary)

    def _shows_nothing(self, tally: Tally, done: int) -> bool:
        """A floor or a blurred sky still needs every sample."""
        if tally.solid or self.stage.subject.floor_is_seen or self.stage.eye.aperture > 0:
            return False
        return done >= max(self.quality.secondary_samples, _FEWEST_TO_SEE_NOTHING)

    def _brightness(self, sums: Records, done: int) -> Array:
        """About as it will look."""
        pixels = Records(sums.primary.copy(), sums.secondary.copy())
        _average(pixels, done, done)
        light = light_of(pixels)
        exposed = self._exposure * light[..., :3] @ LUMINANCE + (1 - light[..., 3]) / 2
        return np.asarray(np.sqrt(exposed / (1 + exposed / 2)))

    def _has_converged(self, earlier: Array, latest: Array) -> bool:
        """With twice the samples, the difference is about as large as the noise that is left."""
        rows, columns = (np.arange(0, side, _NOISE_BLOCK) for side in latest.shape)
        squares = np.add.reduceat(np.add.reduceat((latest - earlier) ** 2, rows), columns, axis=1)
        tolerance = _DENOISED_TOLERANCE if self.quality.denoise else _TOLERANCE
        return bool(math.sqrt(squares.max()) / _NOISE_BLOCK < tolerance)


def _tracer(world: World, canvas: Canvas, quality: Quality) -> R.Tracer:
    if world.staging.has_glass:
        tracer = world.scenery.tracer()  # one that is chosen for no rays has no fields
        if not tracer.has_inside:
            raise FractalError(
                "this limit set has no faces, so it cannot be glass. Give it an --order."
            )
        return tracer
    samples = TYPICAL_ADAPTIVE_SAMPLES if quality.is_adaptive else quality.samples
    return world.scenery.tracer(canvas.width * canvas.height * canvas.frames * samples)


def _surface_query(mode: Mode, choices: Array) -> int:
    levels, pieces = choices.shape
    needs_level = mode is Mode.LEVEL or levels > 1
    needs_path = mode in (Mode.OWN, Mode.PIECE) or pieces > 1
    if needs_level:
        return R.EVERYTHING if needs_path else R.SURFACE
    return R.SURFACE_AND_PATH if needs_path else R.FACING


def _average(sums: Records, samples: int, secondary_samples: int) -> None:
    floats(sums.primary)[:] *= np.float32(1 / samples)
    floats(sums.secondary)[:] *= np.float32(1 / secondary_samples)
