"""The stages of next-event estimation: shadow rays toward lights, and the light that gets through.

A panorama with small bright parts counts as a light too. It is weighed against the scattered rays
by the balance heuristic.
"""

from __future__ import annotations

import math

from ...coloring.kernels import luminance
from ...kernels.jit import helper, kernel, unsigned
from ...kernels.scalars import fraction, smoothstep
from ...kernels.vectors import Vector, add_to, dot, loaded, moved, product, scaled
from ...model.numbers import Array
from ...tracers import rays as R
from ...tracers.ray_rows import read_ray
from ..lighting.directions import Pair, cosine_weighted, frame_around, out_of_frame
from ..lighting.environment import density_at, draw_direction, place_of, radiance_at
from ..lighting.lights import incident
from ..lighting.scattering import density_of, reflected
from .estimates import ambient
from .records import IN_AIR, Method, Queues, Stage, Term, queue_shadow
from .sampling import GOLDEN, LIGHTING, SCATTERING, Numbers, pair_at
from .vertices import Vertex, floor_vertex, leaving, meet_floor, read_vertex, surface_at


@kernel
def sample_lights(stage: Stage, queues: Queues, numbers: Numbers, count: int, bounce: int) -> int:
    """Queue a shadow ray from each vertex to each light that it faces. Returns how many."""
    term = Term.DIRECT.value if bounce == 0 else Term.BOUNCED.value
    shadows = 0
    for row in range(count):
        queued = queues.vertices[row]
        if queued.glass != IN_AIR:
            continue
        vertex = read_vertex(queued)
        pair = pair_at(numbers, queues.pixels[queued.sample], bounce, LIGHTING)
        for number in range(len(stage.lights)):
            arriving = incident(stage.lights[number], vertex.point, _for_light(pair, number))
            if dot(arriving.direction, vertex.normal) <= 0:
                continue
            reflectance = reflected(surface_at(stage, queued), arriving.direction, arriving.alpha)
            light = product(product(loaded(queued.weight), reflectance), arriving.irradiance)
            light = scaled(light, _past_floor(stage, vertex, arriving.direction, arriving.distance))
            direction = _above(arriving.shadow_direction, vertex.normal)
            ray = leaving(vertex, direction, min(arriving.distance, stage.method.reach), 0.0)
            shadows = queue_shadow(queues, shadows, ray, stage.clips, light, queued.sample, term)
    return shadows


@kernel
def sample_sky(stage: Stage, queues: Queues, numbers: Numbers, count: int, bounce: int) -> int:
    """Queue a shadow ray from each vertex toward a bright part of the sky. Returns how many."""
    panorama = stage.panorama
    term = Term.BOUNCED.value
    shadows = 0
    for row in range(count):
        queued = queues.vertices[row]
        vertex = read_vertex(queued)
        pair = pair_at(numbers, queues.pixels[queued.sample], bounce, LIGHTING)
        direction = draw_direction(panorama, stage.air.sky_axes, pair)
        is_glass = stage.materials.records[unsigned(vertex.material)].is_glass
        if is_glass or dot(direction, vertex.normal) <= 0:
            continue
        surface = surface_at(stage, queued)
        place = place_of(stage.air.sky_axes, direction)
        densities = density_at(panorama.densities, place) + density_of(surface, direction)
        share = stage.air.sky_power * _past_floor(stage, vertex, direction, math.inf) / densities
        radiance = scaled(radiance_at(panorama.image, place), share)
        light = product(
            product(loaded(queued.weight), reflected(surface, direction, 0.0)), radiance
        )
        ray = leaving(vertex, direction, stage.method.reach, 0.0)
        shadows = queue_shadow(queues, shadows, ray, stage.clips, light, queued.sample, term)
    return shadows


@kernel
def catch_shadows(stage: Stage, queues: Queues, numbers: Numbers, count: int) -> int:
    """Find how much of its light a floor would lose, where a camera ray meets one that is unseen.

    Returns how many shadow rays are queued: one for each light, and one for the sky.
    """
    sky_light = luminance(ambient(stage, stage.subject.up))
    frame = frame_around(stage.subject.up)
    term = Term.FLOOR.value
    shadows = 0
    for row in range(count):
        if queues.primary[row].floor == 0:
            continue
        camera_ray = read_ray(queues.camera_rays, row)
        distance, _ = meet_floor(stage, camera_ray.origin, camera_ray.direction)
        vertex = floor_vertex(stage, camera_ray, distance)
        total = sky_light
        pair = pair_at(numbers, queues.pixels[row], 0, LIGHTING)
        for number in range(len(stage.lights)):
            arriving = incident(stage.lights[number], vertex.point, _for_light(pair, number))
            facing = max(dot(arriving.direction, vertex.normal), 0.0)
            light = luminance(arriving.irradiance) * facing / math.pi
            total += light
            ray = leaving(vertex, arriving.shadow_direction, arriving.distance, 0.0)
            shadows = queue_shadow(queues, shadows, ray, stage.clips, (light, 0.0, 0.0), row, term)
        queues.secondary[row].unshadowed_floor_light = total
        if not stage.method.scatterings:
            queues.secondary[row].floor_light = sky_light
            continue
        upward = cosine_weighted(pair_at(numbers, queues.pixels[row], 0, SCATTERING))
        ray = leaving(vertex, out_of_frame(frame, upward), stage.method.reach, stage.method.spread)
        shadows = queue_shadow(queues, shadows, ray, stage.clips, (sky_light, 0.0, 0.0), row, term)
    return shadows


@helper
def _for_light(pair: Pair, number: int) -> Pair:
    return pair[0], fraction(pair[1] + GOLDEN * number)


@helper
def _past_floor(stage: Stage, vertex: Vertex, direction: Vector, distance: float) -> float:
    """How much of a light the floor lets through."""
    if not stage.subject.floor_is_seen:
        return 1.0
    to_floor, presence = meet_floor(stage, vertex.point, direction)
    return 1 - presence if to_floor < distance else 1.0


@helper
def _above(direction: Vector, normal: Vector) -> Vector:
    """What of a light is below a surface's horizon is mirrored, since its center is above."""
    return moved(direction, normal, -2 * min(dot(direction, normal), 0.0))


@kernel
def add_unblocked_light(
    method: Method, rays: Array, hits: Array, shadows: Array, secondaries: Array
) -> None:
    """Where shadows have a reach, they fade over its second half."""
    for row in range(len(rays)):
        blocker = hits[row, R.DISTANCE]
        share = 1.0 if blocker == math.inf else method.shadow_leak
        if method.reach < math.inf and rays[row, R.FAR] >= method.reach:
            share = max(share, smoothstep(2 * blocker / method.reach - 1))
        shadow = shadows[row]
        secondary = secondaries[shadow.sample]
        light = scaled(loaded(shadow.light), share)
        if shadow.term == Term.DIRECT.value:
            add_to(secondary.direct, light)
        elif shadow.term == Term.BOUNCED.value:
            add_to(secondary.bounced, light)
        elif shadow.term == Term.GLOW.value:
            add_to(secondary.glow, light)
        else:
            secondary.floor_light += light[0]
