"""Path tracing in the wavefront style: a kernel takes all of a tile's rays through a stage."""

from __future__ import annotations

import math
import threading
from typing import NamedTuple

import numpy as np

from ...coloring.scheme import Mode
from ...coloring.srgb import LUMINANCE
from ...errors import FractalError
from ...kernels.jit import with_fixed_types
from ...kernels.threads import Tile
from ...model.numbers import Array
from ...tracers import rays as R
from ..framebuffer.filters import BORDER, add_filtered
from ..framebuffer.resolve import light_of
from ..framebuffer.samples import Records, floats
from ..plan import Canvas
from ..wavefront.bounces import finish_paths, scatter_rays
from ..wavefront.camera_rays import generate_rays
from ..wavefront.direct import add_unblocked_light, catch_shadows, sample_lights, sample_sky
from ..wavefront.haze import scatter_in_haze
from ..wavefront.hits import meet_camera_rays, meet_scattered_rays
from ..wavefront.records import IN_AIR, Queues
from ..wavefront.sampling import Numbers, Sampler, pixel_offsets
from .quality import Quality
from .stage import has_defocus, stage_of
from .world import World

_CLOUD_DETAIL = 0.9  # of a quality's detail: a cloud has no holes to alias
_VISIBLE_LEAF = 0.4  # in pixels: larger leaves of a stated order are traced exactly
_BRIGHTEST_BOUNCE = 8.0  # a radiance; a path that brings more is a firefly

_FEWEST_TO_SEE_NOTHING = 2  # samples, after which a tile that has not met the set is left
_FIRST_CHECK = 8  # samples; an adaptive tile is checked each time that they have doubled
_TOLERANCE = 0.012  # the noise that is good enough, in the root of exposed radiance
_DENOISED_TOLERANCE = 0.02
_NOISE_BLOCK = 16  # pixels a side: the noisiest such block decides
_RAYS_OF_ADAPTIVE = 36  # camera rays for each pixel, in a typical picture


class Tally(NamedTuple):
    camera_rays: int = 0
    capped: int = 0  # rays that a tracer gave up on
    solid: int = 0  # camera rays that met the set
    buried: int = 0  # those that began inside it

    def plus(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(self, other)))


class Integrator:
    """The samples of one picture. Several threads render its tiles at once."""

    def __init__(self, world: World, canvas: Canvas, quality: Quality, exposure: float = 1) -> None:
        """`exposure` is about the picture's, by which an adaptive quality judges the noise."""
        self.quality = quality
        self.abandoned = threading.Event()
        self.has_defocus = has_defocus(world, quality)
        self._exposure = exposure
        self._tracer = _tracer(world, canvas, quality)
        is_exact_detail = world.scenery.finest > _VISIBLE_LEAF * world.lens.pixel(canvas.height)
        self._detail = quality.detail * (_CLOUD_DETAIL if self._tracer.smooth else 1)
        if is_exact_detail:
            self._detail = self._tracer.exact_detail
        self.stage = stage_of(world, canvas, quality, self._tracer, is_exact_detail=is_exact_detail)
        floor_is_seen = self.stage.subject.floor_is_seen
        self.has_glow = bool(self.stage.air.haze > 0 and self.stage.lights["glow"].any())
        self.catches_shadows = world.floor is not None and not floor_is_seen
        self._has_glass = world.staging.has_glass
        self._surface_query = _surface_query(world.coloring.mode, self.stage.materials.choices)
        emits = self.stage.materials.records["emission"].any()
        self._last_query = self._surface_query if emits else R.ANY_HIT
        # Shadows that fade with distance need the nearest blocker, not just any.
        self._shadow_query = R.ANY_HIT if world.horizon is None else R.CLOSEST_HIT
        self._may_leave_early = not (self.has_defocus or floor_is_seen)
        self._sampler = Sampler(quality.samples, quality.secondary_samples)
        self._offsets = pixel_offsets(quality.samples)
        self._taps = [quality.filter.taps(offsets) for offsets in self._offsets if quality.filter]
        self._of_thread = threading.local()
        self._generate_rays = with_fixed_types(generate_rays)
        self._meet_camera_rays = with_fixed_types(meet_camera_rays)
        self._catch_shadows = with_fixed_types(catch_shadows)
        self._scatter_in_haze = with_fixed_types(scatter_in_haze)
        self._sample_lights = with_fixed_types(sample_lights)
        self._sample_sky = with_fixed_types(sample_sky)
        self._scatter_rays = with_fixed_types(scatter_rays)
        self._meet_scattered_rays = with_fixed_types(meet_scattered_rays)
        self._add_unblocked_light = with_fixed_types(add_unblocked_light)

    def render_tile(self, tile: Tile) -> tuple[Records, Tally]:
        """The tile's pixels, which are good until this thread renders another."""
        quality = self.quality
        if quality.filter is None:
            tally = self._trace_pass(tile, 0, is_secondary=True)
            pixels = self._samples(tile)
            pixels.secondary["rarity"] = 1
            return pixels, tally
        cells = tile.grown(BORDER)
        sums = Records.zeros(tile.height, tile.width)
        tally = Tally()
        earlier = None
        for sample in range(quality.samples):
            is_secondary = sample < quality.secondary_samples
            tally = tally.plus(self._trace_pass(cells, sample, is_secondary=is_secondary))
            self._add_pass(cells, sample, sums, is_secondary=is_secondary)
            done = sample + 1
            if self.abandoned.is_set() or self._shows_nothing(tally, done):
                break
            if quality.is_adaptive and done >= _FIRST_CHECK and done.bit_count() == 1:
                latest = self._brightness(sums, done)
                if earlier is not None and self._has_converged(earlier, latest):
                    break
                earlier = latest
        _average(sums, done, min(done, quality.secondary_samples))
        sums.secondary["rarity"] = 1 / (quality.filter.area * min(done, quality.secondary_samples))
        return sums, tally

    def _shows_nothing(self, tally: Tally, done: int) -> bool:
        has_secondary = done >= max(self.quality.secondary_samples, _FEWEST_TO_SEE_NOTHING)
        return self._may_leave_early and has_secondary and not tally.solid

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

    def _queues(self) -> Queues:
        if not hasattr(self._of_thread, "queues"):
            largest = Tile(0, 0, *self.quality.tile).grown(BORDER)
            samples = largest.width * largest.height
            self._of_thread.queues = Queues.of_size(samples, len(self.stage.lights))
        queues: Queues = self._of_thread.queues
        return queues

    def _samples(self, cells: Tile) -> Records:
        queues = self._queues()
        count = cells.width * cells.height
        shape = (cells.height, cells.width)
        return Records(
            queues.primary[:count].reshape(shape), queues.secondary[:count].reshape(shape)
        )

    def _add_pass(self, cells: Tile, sample: int, sums: Records, *, is_secondary: bool) -> None:
        across, down = (taps[sample] for taps in self._taps)
        if cells.top % 2:
            across = across[::-1].copy()
        for samples, pixels in zip(self._samples(cells)[: 1 + is_secondary], map(floats, sums)):
            fields = samples.itemsize // pixels.itemsize
            add_filtered(
                floats(samples),
                across,
                down,
                fields,
                np.empty_like(pixels, shape=(3, pixels.shape[1])),
                pixels,
            )

    def _trace_pass(self, cells: Tile, sample: int, *, is_secondary: bool) -> Tally:
        """Take one sample in each of these pixels."""
        stage = self.stage
        queues = self._queues()
        count = cells.width * cells.height
        numbers = self._sampler.numbers(sample)
        for samples in self._samples(cells)[: 1 + is_secondary]:
            samples.view(np.uint8).fill(0)
        rays = queues.camera_rays[:count]
        across, down = (offsets[sample] for offsets in self._offsets)
        self._generate_rays(stage, numbers, cells, across, down, rays, queues.pixels)
        capped = self._trace(rays, queues, self._surface_query)
        met = self._meet_camera_rays(stage, queues, numbers, count, is_secondary)
        if is_secondary and self.catches_shadows and met.solid < count:
            self._trace_shadows(queues, self._catch_shadows(stage, queues, numbers, count))
        if is_secondary and self.has_glow:
            self._trace_shadows(queues, self._scatter_in_haze(stage, queues, numbers, count))
        if met.vertices:
            capped += self._follow_paths(queues, numbers, met.vertices)
        if met.vertices and self.quality.scatters_at(0):
            brightest = math.inf if self.quality.is_exact else _BRIGHTEST_BOUNCE
            finish_paths(queues.secondary[:count], brightest)
        return Tally(count, capped, met.solid, met.buried)

    def _follow_paths(self, queues: Queues, numbers: Numbers, vertices: int) -> int:
        """From the camera rays' vertices on. Returns how many rays the tracer gave up on."""
        stage = self.stage
        trace = self._trace_with_glass if self._has_glass else self._trace
        capped = 0
        bounce = 0
        while vertices:
            self._trace_shadows(
                queues, self._sample_lights(stage, queues, numbers, vertices, bounce)
            )
            if not self.quality.scatters_at(bounce):
                break
            if stage.panorama.is_peaked:
                self._trace_shadows(
                    queues, self._sample_sky(stage, queues, numbers, vertices, bounce)
                )
            count = self._scatter_rays(stage, queues, numbers, vertices, bounce)
            bounce += 1
            query = self._last_query if bounce == self.quality.bounces else self._surface_query
            capped += trace(queues.rays[:count], queues, query)
            vertices = self._meet_scattered_rays(stage, queues, numbers, count, bounce)
        return capped

    def _trace(self, rays: Array, queues: Queues, query: int) -> int:
        return self._tracer.trace(rays, queues.hits, queues.piece_paths, self._detail, query)

    def _trace_with_glass(self, rays: Array, queues: Queues, query: int) -> int:
        """Rays inside glass look for its far wall instead."""
        inside = np.flatnonzero(queues.paths["glass"][: len(rays)] != IN_AIR)
        inside_rays = rays[inside]
        exits = queues.hits[inside]
        self._tracer.trace_exits(inside_rays, exits, self._detail)
        rays[inside, R.FAR] = -np.inf
        capped = self._trace(rays, queues, query)
        rays[inside] = inside_rays
        queues.hits[inside] = exits
        return capped

    def _trace_shadows(self, queues: Queues, count: int) -> None:
        if count:
            rays = queues.shadow_rays[:count]
            self._tracer.trace(
                rays, queues.shadow_hits, queues.piece_paths, self._detail, self._shadow_query
            )
            self._add_unblocked_light(
                self.stage.method, rays, queues.shadow_hits, queues.shadows, queues.secondary
            )


def _tracer(world: World, canvas: Canvas, quality: Quality) -> R.Tracer:
    if world.staging.has_glass:
        tracer = world.scenery.tracer()  # one that is chosen for no rays has no fields
        if not tracer.has_inside:
            raise FractalError(
                "this limit set has no faces, so it cannot be glass. Give it an --order."
            )
        return tracer
    samples = _RAYS_OF_ADAPTIVE if quality.is_adaptive else quality.samples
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
