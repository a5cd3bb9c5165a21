"""From a world to its picture: tracing, here or on a cluster, and then developing."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ... import progress
from ...errors import warn
from ...kernels import cluster
from ...model.numbers import Array
from ..framebuffer.defocus import smooth_defocus
from ..framebuffer.develop import Development, developed, metered_exposure, over_backdrop
from ..framebuffer.resolve import Framebuffer
from ..plan import Canvas
from ..shot import Layers
from .bands import Advance, Rendered, render_rows
from .integrator import Integrator, Tally
from .quality import QUALITIES, Quality, quality_of
from .stage import has_defocus
from .world import World

_METERING_ROWS = 48  # of the small picture that tells an adaptive quality its exposure
_SHARE_PIXELS = 4_000_000  # of a poster, that a worker takes at once
_SHARE_TILE_ROWS = (4, 16)  # the fewest and the most: each share traces two more, for the denoiser
_BLACK = 0.002  # an exposed radiance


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
        return render_rows(integrator, self.canvas, rows, advance, passes=self.passes)


def draw_world(world: World, canvas: Canvas, *, passes: bool = False) -> Layers:
    quality = quality_of(world, canvas.quality)
    expected = _expected_exposure(world, canvas) if quality.is_adaptive else 1.0
    job = _Job(world, canvas, quality, expected, passes)
    advance = progress.task("tracing", canvas.width * canvas.height)
    if canvas.scheduler is None:
        framebuffer, tally = job.render(range(canvas.height), advance)
    else:
        framebuffer, tally = _render_on_cluster(job, canvas.scheduler, advance)
    if framebuffer.defocus is not None and quality.denoise:
        smooth_defocus(framebuffer.light, framebuffer.defocus, min(quality.samples, 64))
    if framebuffer.depth is not None:
        framebuffer.depth *= np.float32(world.lens.distance)
    staging = world.staging
    exposure = _exposure(world, framebuffer)
    _warn_of_trouble(world, framebuffer, tally, exposure)
    sharpening = 0.0 if quality.filter is None else quality.filter.sharpening
    development = Development(exposure, staging.bloom, world.backdrop, sharpening)
    return Layers(
        image=developed(framebuffer.light, development, canvas.threads),
        depth=framebuffer.depth,
        normals=framebuffer.normals,
        linear=partial(over_backdrop, framebuffer.light, world.backdrop),
    )


def _exposure(world: World, framebuffer: Framebuffer) -> float:
    staging = world.staging
    pixels = math.prod(framebuffer.light.shape[:2])
    metered = metered_exposure(framebuffer.meterings, pixels) if staging.auto_exposure else 1.0
    return float(metered * 2**staging.exposure)


def _expected_exposure(world: World, canvas: Canvas) -> float:
    width = min(max(round(_METERING_ROWS * canvas.aspect), 1), 4 * _METERING_ROWS)
    small = Canvas(width, _METERING_ROWS, "good", canvas.threads)
    job = _Job(world, small, QUALITIES["good"]._replace(denoise=False), 1.0, False)
    return _exposure(world, job.render(range(small.height)).framebuffer)


def _render_on_cluster(job: _Job, scheduler: str, advance: Advance) -> Rendered:
    canvas = job.canvas
    _, tile_height = job.quality.tile
    fewest, most = _SHARE_TILE_ROWS
    height = tile_height * min(max(_SHARE_PIXELS // (canvas.width * tile_height), fewest), most)
    height = min(height, tile_height * max(fewest, canvas.height // (8 * tile_height)))
    shares = [
        range(top, min(top + height, canvas.height)) for top in range(0, canvas.height, height)
    ]
    defocus = has_defocus(job.world, job.quality)
    whole = Framebuffer.empty(canvas.height, canvas.width, passes=job.passes, defocus=defocus)
    total = Tally()
    remote_job = _Job(job.world, canvas._replace(threads=1), job.quality, job.exposure, job.passes)
    with cluster.connected(scheduler) as client:
        for rows, part in cluster.results(client, _Job.render, remote_job, shares, "row"):
            whole.paste(part.framebuffer, rows.start)
            total = total.plus(part.tally)
            advance(len(rows) * canvas.width)
    return Rendered(whole, total)


def _warn_of_trouble(world: World, framebuffer: Framebuffer, tally: Tally, exposure: float) -> None:
    if tally.capped:
        warn(
            "pieces overlap so heavily that some rays were stopped early; detail there is coarser."
        )
    if tally.buried > tally.camera_rays / 2:
        warn(
            "the camera is inside the solid, so the picture is blank. Move it, or raise the order."
        )
        return
    cover = sum(metering.cover for metering in framebuffer.meterings)
    incident = sum(metering.incident for metering in framebuffer.meterings)
    if exposure * incident < _BLACK * cover:
        warn(f"the set comes out black: {_why_black(world, incident / cover)}")
    elif not cover and _is_black(framebuffer.light, world):
        warn("the picture is black, because the camera faces away from the set. Turn it.")


def _is_black(light: Array, world: World) -> bool:
    backdrop = world.backdrop
    return backdrop is not None and bool(
        over_backdrop(light[::8, ::8], backdrop).max() < _BLACK * 3
    )


def _why_black(world: World, incident: float) -> str:
    staging = world.staging
    if incident >= _BLACK or (incident > 0 and staging.exposure < -4):
        return f"an exposure of {staging.exposure:g} is too low. Raise it."
    if staging.bounces == 0:
        return "with 0 bounces only what glows is seen. Give 1 or more."
    has_sky = staging.sky.power * staging.sky.panorama.ambient[0].max() > _BLACK
    if not has_sky and not any(light.power for light in staging.lights):
        return "there are no lights, and the environment is black. Add one or the other."
    if max(staging.haze, staging.inside_haze) > 5:
        return "the haze is too thick. Lower it."
    return (
        "no light reaches what the camera sees, or its color is black. "
        'Move a light, or add --lights "lamp rides".'
    )
