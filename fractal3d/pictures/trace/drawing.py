"""From a world to its picture: tracing, here or on a cluster, and then developing."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import progress
from ...kernels import cluster
from ..framebuffer.defocus import smooth_defocus
from ..framebuffer.develop import Development, developed, metered_exposure, over_backdrop
from ..framebuffer.resolve import Framebuffer
from ..plan import Canvas
from ..shot import Layers
from ..wavefront.passes import Tally
from .bands import Advance, Bands, Rendered
from .integrator import Integrator
from .quality import QUALITIES, TYPICAL_ADAPTIVE_SAMPLES, Quality, quality_of
from .stage import has_defocus
from .trouble import warn_of_trouble
from .world import World

_METERING_ROWS = 48  # of the small picture that tells an adaptive quality its exposure

# A poster is shared out in runs of rows. The denoiser makes each two rows of tiles longer.
_SHARES = 32
_FEWEST_TILE_ROWS = 4
_MOST_SHARE_PIXELS = 8_000_000


@dataclass(frozen=True, eq=False)
class _Job:
    """It is what a cluster's workers get."""

    world: World
    canvas: Canvas
    quality: Quality
    exposure: float
    passes: bool

    def render(self, rows: range, advance: Advance = lambda _: None) -> Rendered:
        integrator = Integrator(self.world, self.canvas, self.quality, self.exposure)
        return Bands(integrator, self.canvas, rows, self.passes).render(advance)


def draw_world(world: World, canvas: Canvas, *, passes: bool = False) -> Layers:
    quality = quality_of(world, canvas.quality)
    expected = _expected_exposure(world, canvas) if quality.is_adaptive else 1.0
    job = _Job(world, canvas, quality, expected, passes)
    advance = progress.task("tracing", canvas.width * canvas.height)
    if canvas.scheduler is None:
        rendered = job.render(range(canvas.height), advance)
    else:
        rendered = _render_on_cluster(job, canvas.scheduler, advance)
    framebuffer = rendered.framebuffer
    if framebuffer.defocus is not None and quality.denoise:
        samples = TYPICAL_ADAPTIVE_SAMPLES if quality.is_adaptive else quality.samples
        smooth_defocus(framebuffer.light, framebuffer.defocus, samples)
    if framebuffer.depth is not None:
        framebuffer.depth *= np.float32(world.lens.distance)
    staging = world.staging
    exposure = _exposure(world, framebuffer)
    warn_of_trouble(world, rendered, exposure)
    sharpening = 0.0 if quality.filter is None else quality.filter.sharpening
    development = Development(exposure, staging.bloom, world.backdrop, sharpening)
    return Layers(
        image=developed(framebuffer.light, development, canvas.threads),
        depth=framebuffer.depth,
        normals=framebuffer.normals,
        linear=partial(over_backdrop, framebuffer.light, world.backdrop),
    )


def _exposure(world: World, framebuffer: Framebuffer) -> float:
    return float((world.metered or _automatic(world, framebuffer)) * 2**world.staging.exposure)


def _automatic(world: World, framebuffer: Framebuffer) -> float:
    pixels = math.prod(framebuffer.light.shape[:2])
    return metered_exposure(framebuffer.metering, pixels) if world.staging.auto_exposure else 1.0


def metered(world: World, small: Canvas) -> float:
    """The automatic exposure, from a small picture."""
    if not world.staging.auto_exposure:
        return 1.0
    job = _Job(world, small, QUALITIES["good"]._replace(denoise=False), 1.0, False)
    return _automatic(world, job.render(range(small.height)).framebuffer)


def _expected_exposure(world: World, canvas: Canvas) -> float:
    width = min(max(round(_METERING_ROWS * canvas.aspect), 1), 4 * _METERING_ROWS)
    small = Canvas(width, _METERING_ROWS, "good", canvas.threads)
    return float((world.metered or metered(world, small)) * 2**world.staging.exposure)


def _render_on_cluster(job: _Job, scheduler: str, advance: Advance) -> Rendered:
    canvas = job.canvas
    Integrator(job.world, canvas, job.quality)  # so that its refusals and warnings are given here
    _, tile_height = job.quality.tile
    rows = min(canvas.height // _SHARES, _MOST_SHARE_PIXELS // canvas.width)
    height = tile_height * max(rows // tile_height, _FEWEST_TILE_ROWS)
    shares = [
        range(top, min(top + height, canvas.height)) for top in range(0, canvas.height, height)
    ]
    defocus = has_defocus(job.world, job.quality)
    whole = Framebuffer.empty(canvas.height, canvas.width, passes=job.passes, defocus=defocus)
    total = Tally()
    remote_job = replace(job, canvas=canvas._replace(threads=1))
    with cluster.connected(scheduler) as client:
        for share, part in cluster.results(client, _Job.render, remote_job, shares, "row"):
            whole.paste(part.framebuffer, share.start)
            total = total.plus(part.tally)
            advance(len(share) * canvas.width)
    return Rendered(whole, total)
