"""The stage for light that haze scatters toward the camera, once.

The light along a whole ray is integrated in closed form, as if nothing were in its way. One shadow
ray, from a point drawn in proportion to that light, then finds the shafts. For a lamp this is the
equiangular sampling of Kulla and Fajardo (2012).
"""

from __future__ import annotations

import math
from typing import Any

from ...kernels.jit import helper, kernel
from ...kernels.vectors import add_to, difference, dot, loaded, moved, product, scaled
from ...tracers.ray_rows import Ray, read_ray
from ..lighting.lights import PANEL, SUN, incident
from .records import Queues, Stage, Term, queue_shadow
from .sampling import HAZE, LIGHTING, Numbers, pair_at, pair_of

_ALBEDO = 0.6
_FORWARD = 0.55  # Henyey and Greenstein's g
_LEAST_DISTANCE = 0.003  # from a point lamp, in distances to the target
_CORE = 0.08  # of a lamp's radius: where its glow stops rising
_COARSENESS = 2.0  # shafts need less detail than surfaces


@kernel
def scatter_in_haze(stage: Stage, queues: Queues, numbers: Numbers, samples: int) -> int:
    """Queue a shadow ray for each sample and light. Returns how many."""
    count = 0
    for row in range(samples):
        ray = read_ray(queues.camera_rays, row)
        camera = dot(difference(stage.eye.position, ray.origin), ray.direction)
        end = queues.distances[row]
        chance = pair_of(numbers, queues.pixels[row], HAZE)[0]
        pair = pair_at(numbers, queues.pixels[row], 0, LIGHTING)
        for number in range(len(stage.lights)):
            light = stage.lights[number]
            if light.glow == 0:
                continue
            if light.kind == SUN:
                share, time = _sunlit(stage, light, ray, camera, end, chance)
            else:
                share, time = _lamplit(stage, light, ray, camera, end, chance)
            if not share > 0:
                continue
            point = moved(ray.origin, ray.direction, time)
            arriving = incident(light, point, pair)
            glow = scaled(loaded(light.intensity), light.glow * _ALBEDO * share / (4 * math.pi))
            if light.kind == SUN:
                glow = product(glow, stage.air.haze_tint)
            add_to(queues.secondary[row].unshadowed_glow, glow)
            if light.kind == PANEL:
                glow = scaled(glow, max(-dot(arriving.direction, loaded(light.axis)), 0.0))
            footprint = _COARSENESS * (ray.footprint + ray.footprint_spread * time)
            far = min(arriving.distance, stage.method.reach)
            shadow_ray = Ray(point, arriving.shadow_direction, footprint, far, footprint, 0.0)
            count = queue_shadow(queues, count, shadow_ray, stage.clips, glow, row, Term.GLOW.value)
    return count


@helper
def _phase(cosine: float) -> float:
    """1 would be the same in all directions."""
    base = 1 + _FORWARD**2 - 2 * _FORWARD * cosine
    return (1 - _FORWARD**2) / (base * math.sqrt(base))


@helper
def _sunlit(
    stage: Stage, sun: Any, ray: Ray, camera: float, end: float, chance: float
) -> tuple[float, float]:
    """The share of the light that is scattered, and a time on the ray. `camera` is the camera's."""
    start = camera + stage.air.haze_start
    opacity = 1 - math.exp(
        -stage.air.haze * max(min(end, camera + stage.air.haze_end) - start, 0.0)
    )
    phase = _phase(dot(ray.direction, loaded(sun.axis)))
    return opacity * phase, start - math.log(1 - chance * opacity) / stage.air.haze


@helper
def _lamplit(
    stage: Stage, lamp: Any, ray: Ray, camera: float, end: float, chance: float
) -> tuple[float, float]:
    """The same for a lamp. Its light is dimmed as where the ray passes nearest."""
    offset = difference(loaded(lamp.position), ray.origin)
    nearest = dot(offset, ray.direction)
    aside = moved(offset, ray.direction, -nearest)
    core = max(_CORE * lamp.radius, _LEAST_DISTANCE * stage.eye.distance)
    distance = math.sqrt(dot(aside, aside) + core**2)
    first = math.atan((camera - nearest) / distance)
    last = math.atan((min(end, stage.eye.horizon) - nearest) / distance)
    way = max(min(nearest, end) - camera - stage.air.haze_start, 0.0) + distance
    # The phase function is taken where the light is most turned toward the camera.
    phase = _phase(-math.sin(first))
    share = phase * stage.air.haze * math.exp(-stage.air.haze * way) * (last - first) / distance
    return share, nearest + distance * math.tan(first + chance * (last - first))
