"""Path tracing in the wavefront style: a kernel takes all of a tile's rays through a stage."""

from __future__ import annotations

import threading
from functools import cache
from typing import NamedTuple

import numpy as np

from ... import progress
from ...coloring.scheme import Mode
from ...coloring.srgb import to_linear, to_srgb
from ...errors import warn
from ...kernels.threads import Tile, in_threads, tiles
from ...model.numbers import Array
from ...tracers import rays as R
from ..plan import Canvas
from ..shot import Layers
from . import shading
from .world import World


class Quality(NamedTuple):
    samples: int
    bounces: int  # 1 is ambient occlusion
    softness: float  # the sine of the sun's radius
    detail: float  # a solid piece of this many pixels is a leaf; finer holes would only alias
    tile: tuple[int, int]  # with its border, a size whose buffers stay in the processor's cache


QUALITIES = {
    "draft": Quality(samples=1, bounces=0, softness=0.0, detail=2.0, tile=(128, 64)),
    "good": Quality(samples=4, bounces=1, softness=0.06, detail=1.7, tile=(124, 92)),
    "best": Quality(samples=36, bounces=4, softness=0.08, detail=1.1, tile=(60, 60)),
}

_SURFACE_QUERIES = {
    Mode.OWN: R.SURFACE_AND_PATH,
    Mode.PIECE: R.SURFACE_AND_PATH,
    Mode.LEVEL: R.SURFACE,
}

_CLOUD_DETAIL = 0.9  # of a quality's detail: a cloud has no holes to alias
_VISIBLE_LEAF = 0.4  # in pixels: larger leaves of a stated order are traced exactly
_FAR = 1e300
_OCCLUSION_REACH = 0.6  # of the radius: nearer things dim the sky
_CLOSEUP_SHADOW_REACH = 0.6  # of the distance to the target
_FOG_START = 1 / 5  # of the way to the horizon
_ENCODING_STEPS = 8192  # of linear light: finer than the darkest step of sRGB


def trace_world(world: World, canvas: Canvas, *, passes: bool = False) -> Layers:
    integrator = _Integrator(world, canvas, passes)
    work = tiles(canvas.width, canvas.height, *integrator.quality.tile)
    advance = progress.task("tracing", len(work))
    capped = 0
    buried = 0
    try:
        for tally in in_threads(integrator.render_tile, work, canvas.threads):
            capped += tally.capped
            buried += tally.buried
            advance(1)
    finally:
        integrator.abandoned.set()
    if capped:
        warn(
            "pieces overlap so heavily that some rays were stopped early; detail there is coarser."
        )
    if buried > canvas.width * canvas.height * integrator.quality.samples / 2:
        warn(
            "the camera is inside the solid, so the picture is blank. Move it, or raise the order."
        )
    return integrator.layers


class _Tally(NamedTuple):
    capped: int  # rays that a tracer gave up on
    buried: int  # camera rays that began inside the solid


class _Buffers(NamedTuple):
    """A row for each pixel of a tile and its border."""

    rays: Array
    hits: Array
    piece_paths: Array
    light_paths: Array
    pixels: Array

    @classmethod
    def of_size(cls, count: int) -> _Buffers:
        return cls(
            rays=np.zeros((count, R.RAY_FIELDS)),
            hits=np.zeros((count, R.HIT_FIELDS)),
            piece_paths=np.zeros((count, R.PIECE_PATH_FIELDS), np.int32),
            light_paths=np.zeros((count, shading.PATH_FIELDS)),
            pixels=np.zeros((count, shading.PIXEL_FIELDS), np.float32),
        )


class _Integrator:
    """One picture in the making. Several threads render its tiles at once."""

    def __init__(self, world: World, canvas: Canvas, passes: bool) -> None:
        self.quality = QUALITIES[canvas.quality]
        pixels = canvas.width * canvas.height * canvas.frames
        self.tracer = world.scenery.tracer(pixels * self.quality.samples)
        self.detail = self._detail(world, canvas)
        self.colors = world.scenery.color_tables(world.coloring).linear()
        self.settings = _settings(world, canvas, self.quality)
        self.clips = np.ascontiguousarray(world.clips, float)
        self.border = shading.APRON if self.quality.bounces else 0  # what the filter reads
        # Shadows that fade with distance need the nearest blocker, not just any.
        self.shadow_query = R.ANY_HIT if world.horizon is None else R.CLOSEST_HIT
        self.surface_query = _SURFACE_QUERIES.get(world.coloring.mode, R.FACING)
        shape = (canvas.height, canvas.width)
        self.layers = Layers(
            image=np.empty((*shape, 3 if world.background[3] else 4), np.uint8),
            depth=np.empty(shape, np.float32) if passes else None,
            normals=np.empty((*shape, 3), np.float32) if passes else None,
        )
        self.abandoned = threading.Event()
        self._of_thread = threading.local()

    def _detail(self, world: World, canvas: Canvas) -> float:
        if world.scenery.finest > _VISIBLE_LEAF * world.lens.pixel(canvas.height):
            return self.tracer.exact_detail
        return self.quality.detail * (_CLOUD_DETAIL if self.tracer.smooth else 1)

    def render_tile(self, tile: Tile) -> _Tally:
        bordered = tile.grown(self.border)
        buffers = self._buffers(bordered.width * bordered.height)
        buffers.pixels.fill(0)
        capped = 0
        buried = 0
        for sample in range(self.quality.samples):
            if self.abandoned.is_set():
                break
            tally = self._add_sample(buffers, bordered, sample)
            capped += tally.capped
            buried += tally.buried
        shading.develop(
            buffers.pixels,
            self.settings,
            _encoding(),
            self.border,
            self.layers.image,
            tile.left,
            tile.top,
            bordered.width,
        )
        self._write_passes(buffers.pixels.reshape(bordered.height, bordered.width, -1), tile)
        return _Tally(capped, buried)

    def _buffers(self, count: int) -> _Buffers:
        if not hasattr(self._of_thread, "buffers"):
            largest = Tile(0, 0, *self.quality.tile).grown(self.border)
            self._of_thread.buffers = _Buffers.of_size(largest.width * largest.height)
        return _Buffers(*(rows[:count] for rows in self._of_thread.buffers))

    def _add_sample(self, buffers: _Buffers, tile: Tile, sample: int) -> _Tally:
        """Follow one path from each pixel. Every stage leaves the next rays in `buffers.rays`."""
        rays, hits, piece_paths, light_paths, pixels = buffers
        shared = (light_paths, pixels, self.settings, self.clips)
        where = (tile.left, tile.top, tile.width, sample)

        def trace(query: int) -> int:
            return self.tracer.trace(rays, hits, piece_paths, self.detail, query)

        capped = 0
        buried = 0
        shading.aim(rays, self.settings, self.clips, *where)
        for bounce in range(max(self.quality.bounces, 1)):
            capped += trace(self.surface_query)
            buried += shading.land(rays, hits, piece_paths, *shared, self.colors, *where, bounce)
            trace(self.shadow_query)
            shading.light(rays, hits, *shared, *where, bounce)
        if self.quality.bounces == 1:
            trace(R.CLOSEST_HIT)
            shading.occlude(rays, hits, light_paths, pixels, self.settings)
        return _Tally(capped, buried)

    def _write_passes(self, pixels: Array, tile: Tile) -> None:
        if self.layers.depth is None or self.layers.normals is None:
            return
        sums = pixels[Tile(self.border, self.border, tile.width, tile.height).slices]
        is_covered = sums[..., shading.COVER] > 0
        depth = sums[..., shading.DEPTH] / np.maximum(sums[..., shading.LANDED], 1)
        self.layers.depth[tile.slices] = np.where(is_covered, depth, np.inf)
        normals = sums[..., shading.FACING : shading.FACING + 3]
        lengths = np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-9)
        self.layers.normals[tile.slices] = normals / lengths * is_covered[..., None]


@cache
def _encoding() -> Array:
    """The sRGB byte for each step of linear light."""
    return np.round(255 * to_srgb(np.linspace(0, 1, _ENCODING_STEPS))).astype(np.uint8)


def _settings(world: World, canvas: Canvas, quality: Quality) -> Array:
    """The record that the kernels of `shading` read."""
    lens = world.lens
    look = world.look
    horizon = world.horizon
    right, up, forward = lens.axes
    given = {
        "position": lens.position,
        "right": right,
        "up": up,
        "forward": forward,
        "slope": lens.slope,
        "distance": lens.distance,
        "orthographic": lens.orthographic,
        "aperture": lens.aperture if quality.samples > 1 else 0,
        "width": canvas.width,
        "height": canvas.height,
        "dither": 1.0,
        "samples": quality.samples,
        "bounces": quality.bounces,
        "softness": quality.softness,
        "sun": world.sun,
        "lamp": world.lamp,
        "zenith": world.up,
        "sunlight": look.sun,
        "sky": look.sky,
        "soil": look.ground,
        "fill": look.fill,
        "shadow": look.shadow,
        "backdrop": to_linear(world.background[:3]),
        "opaque": world.background[3],
        "center": world.center,
        "radius": world.radius,
        "floor": -np.inf if world.floor is None else world.floor,
        "haze": _OCCLUSION_REACH * world.radius,
        "reach": _FAR if horizon is None else _CLOSEUP_SHADOW_REACH * lens.distance,
        "fog_start": _FAR / 2 if horizon is None else _FOG_START * horizon,
        "fog_end": _FAR if horizon is None else horizon,
        "scale": world.scale,
    }
    return np.array([tuple(given[name] for name in shading.SETTINGS.names or ())], shading.SETTINGS)
