"""Path tracing in the wavefront style: a kernel takes all of a pass's rays through a stage."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.jit import with_fixed_types
from ...kernels.threads import Tile
from ...model.numbers import Array
from ...tracers import rays as R
from ..framebuffer.samples import Records
from .bounces import finish_paths, scatter_rays
from .camera_rays import generate_rays
from .direct import add_unblocked_light, catch_shadows, sample_lights, sample_sky
from .haze import scatter_in_haze
from .hits import meet_camera_rays, meet_scattered_rays
from .records import IN_AIR, Queues, Stage
from .sampling import Numbers


class Tracing(NamedTuple):
    tracer: R.Tracer
    detail: float
    surface_query: int  # what the colors and the materials need to know of a hit


class Tally(NamedTuple):
    camera_rays: int = 0
    capped: int = 0  # rays that a tracer gave up on
    solid: int = 0  # camera rays that met the set
    buried: int = 0  # those that began inside it

    def plus(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(self, other)))


class Wavefront:
    """The queues of one thread, and the order of the stages."""

    def __init__(self, stage: Stage, tracing: Tracing, most_samples: int) -> None:
        self._stage = stage
        self._tracing = tracing
        self._queues = Queues.of_size(most_samples, len(stage.lights))
        self._has_glass = stage.has_glass
        self._has_glow = stage.has_glow
        emits = stage.materials.records["emission"].any()
        self._last_query = tracing.surface_query if emits else R.ANY_HIT
        # Shadows that fade with distance need the nearest blocker, not just any.
        self._shadow_query = R.ANY_HIT if stage.method.reach == math.inf else R.CLOSEST_HIT
        self._generate_rays = with_fixed_types(generate_rays)
        self._meet_camera_rays = with_fixed_types(meet_camera_rays)
        self._catch_shadows = with_fixed_types(catch_shadows)
        self._scatter_in_haze = with_fixed_types(scatter_in_haze)
        self._sample_lights = with_fixed_types(sample_lights)
        self._sample_sky = with_fixed_types(sample_sky)
        self._scatter_rays = with_fixed_types(scatter_rays)
        self._meet_scattered_rays = with_fixed_types(meet_scattered_rays)
        self._add_unblocked_light = with_fixed_types(add_unblocked_light)

    def trace_pass(
        self, cells: Tile, numbers: Numbers, across: Array, down: float, *, is_secondary: bool
    ) -> tuple[Records, Tally]:
        """One sample in each of these pixels, at these offsets. They last until the next pass."""
        stage = self._stage
        queues = self._queues
        count = cells.width * cells.height
        samples = Records(queues.primary, queues.secondary).cleared(
            cells.height, cells.width, with_secondary=is_secondary
        )
        rays = queues.camera_rays[:count]
        self._generate_rays(stage, numbers, cells, across, down, rays, queues.pixels)
        capped = self._trace(rays, self._tracing.surface_query)
        met = self._meet_camera_rays(stage, queues, numbers, count, is_secondary)
        if is_secondary and stage.catches_shadows and met.solid < count:
            self._trace_shadows(self._catch_shadows(stage, queues, numbers, count))
        if is_secondary and self._has_glow:
            self._trace_shadows(self._scatter_in_haze(stage, queues, numbers, count))
        if met.vertices:
            capped += self._follow_paths(numbers, met.vertices)
        if met.vertices and stage.method.scatterings:
            finish_paths(queues.secondary[:count], stage.method.brightest_bounce)
        return samples, Tally(count, capped, met.solid, met.buried)

    def _follow_paths(self, numbers: Numbers, vertices: int) -> int:
        """From the camera rays' vertices on. Returns how many rays the tracer gave up on."""
        stage = self._stage
        queues = self._queues
        trace = self._trace_with_glass if self._has_glass else self._trace
        capped = 0
        bounce = 0
        while vertices:
            self._trace_shadows(self._sample_lights(stage, queues, numbers, vertices, bounce))
            if bounce == stage.method.scatterings:
                break
            if stage.panorama.is_peaked:
                self._trace_shadows(self._sample_sky(stage, queues, numbers, vertices, bounce))
            count = self._scatter_rays(stage, queues, numbers, vertices, bounce)
            bounce += 1
            is_last = bounce == stage.method.bounces
            query = self._last_query if is_last else self._tracing.surface_query
            capped += trace(queues.rays[:count], query)
            vertices = self._meet_scattered_rays(stage, queues, numbers, count, bounce)
        return capped

    def _trace(self, rays: Array, query: int) -> int:
        tracer, detail, _ = self._tracing
        return tracer.trace(rays, self._queues.hits, self._queues.piece_paths, detail, query)

    def _trace_with_glass(self, rays: Array, query: int) -> int:
        """Rays inside glass look for its far wall instead."""
        tracer, detail, _ = self._tracing
        inside = np.flatnonzero(self._queues.paths["glass"][: len(rays)] != IN_AIR)
        inside_rays = rays[inside]
        exits = self._queues.hits[inside]
        tracer.trace_exits(inside_rays, exits, detail)
        rays[inside, R.FAR] = -np.inf
        capped = self._trace(rays, query)
        rays[inside] = inside_rays
        self._queues.hits[inside] = exits
        return capped

    def _trace_shadows(self, count: int) -> None:
        if not count:
            return
        tracer, detail, _ = self._tracing
        queues = self._queues
        rays = queues.shadow_rays[:count]
        hits = queues.shadow_hits
        tracer.trace(rays, hits, queues.piece_paths, detail, self._shadow_query)
        self._add_unblocked_light(self._stage.method, rays, hits, queues.shadows, queues.secondary)
