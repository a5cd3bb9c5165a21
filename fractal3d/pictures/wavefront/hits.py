"""The stages that take rays to what they met: the sky, a glow, or a vertex that is to be lit."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...coloring.kernels import luminance
from ...kernels.jit import helper, kernel, signed, unsigned
from ...kernels.scalars import smoothstep
from ...kernels.vectors import (
    Vector,
    add_to,
    difference,
    dot,
    loaded,
    product,
    scaled,
    store,
)
from ...tracers import rays as R
from ...tracers.ray_rows import Ray, read_ray
from ..lighting.environment import density_at, nearest_radiance, place_of, radiance_at
from .estimates import estimate_light
from .records import IN_AIR, Queues, Stage
from .sampling import DETAIL, Numbers, pair_of
from .vertices import Vertex, floor_vertex, meet_floor, solid_vertex, write_vertex

_FADE_START = 0.45  # of the way to the horizon
_TOUCHING = 1e-4  # of the distance to the target: in a cloud a ray gets about so far
_NEAREST_DEFOCUSED = 0.1  # of the focus: nearer things blur no more
_DEEP_OPENNESS = 0.6  # a surface that a scattered ray finds faces others, and so sees less sky
_LIMB_DARKENING = 0.85


class Counts(NamedTuple):
    vertices: int  # in the queue
    solid: int  # rays that met the set
    buried: int  # those of them that began inside it


@kernel
def meet_camera_rays(
    stage: Stage, queues: Queues, numbers: Numbers, count: int, is_secondary: bool
) -> Counts:
    """Write each sample's primary record. Secondary samples also queue their vertices."""
    vertices = 0
    solid = 0
    buried = 0
    for row in range(count):
        ray = read_ray(queues.camera_rays, row)
        primary = queues.primary[row]
        distance = queues.hits[row, R.DISTANCE]
        is_solid = distance < math.inf
        presence = 1.0  # how much of the ray ends here
        if not is_solid:
            distance, presence = meet_floor(stage, ray.origin, ray.direction)
            if not stage.subject.floor_is_seen:
                primary.floor = presence
                presence = 0.0
        elif distance > _FADE_START * stage.eye.horizon:
            presence = smoothstep((1 - distance / stage.eye.horizon) / (1 - _FADE_START))
        if stage.air.sky_is_seen and presence < 1:
            store(
                primary.emitted, scaled(_sky(stage, ray.direction, math.inf, False), 1 - presence)
            )
        primary.alpha = 1 if stage.air.sky_is_seen else presence
        queues.distances[row] = distance if presence > 0 else math.inf
        if stage.eye.aperture > 0:
            primary.defocus = _defocus(stage, ray, queues.distances[row])
        if presence <= 0:
            continue

        if is_solid:
            dither = pair_of(numbers, queues.pixels[row], DETAIL)[1]
            hit = queues.hits[row]
            vertex = solid_vertex(stage, ray, hit, queues.piece_paths[row], IN_AIR, dither)
            primary.solid = presence
            solid += 1
            buried += distance <= _TOUCHING * stage.eye.distance
        else:
            vertex = floor_vertex(stage, ray, distance)
        weight = presence * _note_surface(stage, primary, vertex, distance, presence)
        if is_solid:
            primary.albedo = weight * luminance(vertex.color)
        material = stage.materials.records[unsigned(vertex.material)]
        if material.emission > 0:
            add_to(primary.emitted, scaled(_emitted(stage, material, vertex), weight))
        if stage.method.bounces == 0:
            continue
        direct, bounced = estimate_light(stage, material, vertex)
        store(primary.direct_estimate, scaled(direct, weight))
        store(primary.bounced_estimate, scaled(bounced, weight))
        if is_secondary:
            secondary = queues.secondary[row]
            store(secondary.direct_estimate, scaled(direct, weight))
            if stage.method.scatterings:
                store(secondary.bounced_estimate, scaled(bounced, weight))
            queued = queues.vertices[unsigned(vertices)]
            write_vertex(queued, vertex, (weight, weight, weight), row, IN_AIR, 0.0)
            vertices += 1
    return Counts(vertices, solid, buried)


@kernel
def meet_scattered_rays(
    stage: Stage, queues: Queues, numbers: Numbers, count: int, bounce: int
) -> int:
    """Add the light that they find, and queue their vertices. Returns how many."""
    vertices = 0
    for row in range(count):
        ray = read_ray(queues.rays, row)
        path = queues.paths[row]
        glass = signed(path.glass)
        weight = loaded(path.weight)
        bounced = queues.secondary[path.sample].bounced
        if queues.hits[row, R.DISTANCE] < math.inf or glass != IN_AIR:
            dither = pair_of(numbers, queues.pixels[path.sample], DETAIL)[1]
            hit = queues.hits[row]
            vertex = solid_vertex(stage, ray, hit, queues.piece_paths[row], glass, dither)
        else:
            distance, presence = meet_floor(stage, ray.origin, ray.direction)
            presence = presence if stage.subject.floor_is_seen else 0.0
            sky = _sky(stage, ray.direction, path.density, path.is_diffuse)
            add_to(bounced, scaled(product(weight, sky), 1 - presence))
            if presence <= 0:
                continue
            weight = scaled(weight, presence)
            vertex = floor_vertex(stage, ray, distance)
        material = stage.materials.records[unsigned(vertex.material)]
        if material.emission > 0:
            add_to(bounced, product(weight, _emitted(stage, material, vertex)))
        if bounce == stage.method.bounces:
            continue
        if stage.method.guesses_the_rest and bounce + 1 == stage.method.bounces:
            _, rest = estimate_light(stage, material, vertex)
            add_to(bounced, scaled(product(weight, rest), _DEEP_OPENNESS))
        queued = queues.vertices[unsigned(vertices)]
        write_vertex(queued, vertex, weight, path.sample, glass, path.least_alpha)
        vertices += 1
    return vertices


@helper
def _sky(stage: Stage, direction: Vector, density: float, is_diffuse: bool) -> Vector:
    """Its radiance, or the share of that which falls to a ray drawn with this density."""
    place = place_of(stage.air.sky_axes, direction)
    share = stage.air.sky_power
    if stage.panorama.is_peaked:
        share /= 1 + density_at(stage.panorama.densities, place) / density
    elif is_diffuse:
        return scaled(nearest_radiance(stage.panorama.image, place), share)
    return scaled(radiance_at(stage.panorama.image, place), share)


@helper
def _emitted(stage: Stage, material: Any, vertex: Vertex) -> Vector:
    """An even glow would hide all form. This gives off as much, but more of it straight out."""
    darkening = 0.0 if stage.method.is_exact else _LIMB_DARKENING
    facing = max(dot(vertex.normal, vertex.to_viewer), 0.0)
    return scaled(vertex.color, material.emission * (1 + darkening * (1.5 * facing - 1)))


@helper
def _defocus(stage: Stage, ray: Ray, distance: float) -> float:
    """The radius of the circle of confusion, in pixels."""
    depth = distance * dot(ray.direction, stage.eye.forward)
    depth = max(depth, _NEAREST_DEFOCUSED * stage.eye.focus)
    return float(stage.eye.aperture * abs(1 / stage.eye.focus - 1 / depth) / stage.eye.pixel)


@helper
def _note_surface(
    stage: Stage, primary: Any, vertex: Vertex, distance: float, presence: float
) -> float:
    """Write the guides, and the light of the haze in front. Returns what that haze lets through."""
    depth = dot(difference(vertex.point, stage.eye.position), stage.eye.forward)
    primary.surface = 1
    primary.depth = depth / stage.eye.distance
    primary.openness = vertex.openness
    store(primary.normal, vertex.normal)
    if stage.air.haze == 0:
        return 1.0
    way = depth if stage.eye.orthographic else distance
    clearness = math.exp(-stage.air.haze * max(way - stage.air.haze_start, 0.0))
    veil = scaled(stage.air.haze_light, presence * (1 - clearness))
    add_to(primary.emitted, veil)
    primary.veil = luminance(veil)
    return clearness
