"""From a ray and its hit to a vertex of a path: where it is, and what it is made of."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...coloring.kernels import level_of, piece_of, solid_color
from ...kernels.jit import helper, signed, single, unsigned
from ...kernels.scalars import smoothstep
from ...kernels.vectors import Vector, difference, dot, loaded, moved, scaled, store
from ...model.numbers import Array
from ...tracers import rays as R
from ...tracers.ray_rows import Ray, solid_hit
from ..lighting.scattering import Surface, surface_of
from .records import IN_AIR, Stage

_LEAST_OFFSET = 0.02  # in footprints
_ON_PLANE = 1e-3  # in footprints

# A cloud's level is 0 from this sky visibility up, and rises this fast as that falls.
_CLOUD_OUTSIDE = 0.85
_CLOUD_LEVELS = 6.0

# The floor fades into what is behind it, between these distances from the center in radii.
_SHADOW_FADE = (1.6, 3.2)
_FLOOR_FADE = (1.1, 4.5)


class Vertex(NamedTuple):
    point: Vector
    normal: Vector  # on the ray's side
    to_viewer: Vector
    offset: float  # how far away a new ray must start
    footprint: float
    material: int
    color: Vector
    openness: float  # a guess at how much of the sky it sees


@helper
def solid_vertex(
    stage: Stage, ray: Ray, hit: Array, piece_path: Array, glass: int, dither: float
) -> Vertex:
    """`glass` is the material that the ray is leaving, if any."""
    distance = min(hit[R.DISTANCE], ray.far)
    point = moved(ray.origin, ray.direction, distance)
    footprint = ray.footprint + ray.footprint_spread * distance
    offset = hit[R.RAY_OFFSET] + _LEAST_OFFSET * footprint
    normal = loaded(hit[R.NORMAL :])
    if distance <= ray.near or distance >= ray.far:
        # The face of a cut, or the inside of the solid
        normal = scaled(ray.direction, -1.0 if glass == IN_AIR else 1.0)
        for k in range(len(stage.clips)):
            plane = stage.clips[k]
            if abs(plane[3] - dot(loaded(plane), point)) < _ON_PLANE * footprint:
                normal = loaded(plane)
    to_viewer = scaled(ray.direction, -1.0)
    if glass != IN_AIR:
        inward = scaled(normal, -1.0)
        return Vertex(point, inward, to_viewer, offset, footprint, glass, (1.0, 1.0, 1.0), 1.0)

    height = dot(difference(point, stage.subject.center), stage.subject.up)
    where = solid_hit(hit, piece_path, height)
    levels, pieces = stage.materials.choices.shape
    level = 0
    piece = 0
    if levels > 1:
        depth = level_of(where, stage.subject.scale, stage.subject.level_ratio)
        if stage.subject.is_cloud:
            depth = _CLOUD_LEVELS * max(_CLOUD_OUTSIDE - hit[R.SKY_VISIBILITY], 0.0)
        level = int(min(depth + (dither if stage.subject.fades_levels else 0.5), levels - 1.0))
    if pieces > 1:
        piece = min(
            piece_of(stage.colors, where, stage.subject.scale, stage.subject.level_ratio, dither),
            pieces - 1,
        )
    number = stage.materials.choices[unsigned(level), unsigned(piece)]
    material = stage.materials.records[number]
    color = loaded(material.color)
    if not material.has_color:
        color = solid_color(stage.colors, where, stage.subject.scale, stage.subject.radius)
    hole = math.sqrt(
        single(min(where.wall_size * stage.subject.level_ratio / stage.subject.scale, 1.0))
    )
    openness = hit[R.SKY_VISIBILITY] * (1 - stage.subject.hollowness * (1 - hole))
    return Vertex(point, normal, to_viewer, offset, footprint, signed(number), color, openness)


@helper
def floor_vertex(stage: Stage, ray: Ray, distance: float) -> Vertex:
    number = len(stage.materials.records) - 1
    point = moved(ray.origin, ray.direction, distance)
    footprint = 2 * (ray.footprint + ray.footprint_spread * distance)
    color = loaded(stage.materials.records[number].color)
    up = stage.subject.up
    return Vertex(point, up, scaled(ray.direction, -1.0), 0.0, footprint, number, color, 1.0)


@helper
def write_vertex(
    queued: Any, vertex: Vertex, weight: Vector, sample: int, glass: int, least_alpha: float
) -> None:
    store(queued.point, vertex.point)
    store(queued.normal, vertex.normal)
    store(queued.to_viewer, vertex.to_viewer)
    store(queued.color, vertex.color)
    store(queued.weight, weight)
    queued.offset = vertex.offset
    queued.footprint = vertex.footprint
    queued.least_alpha = least_alpha
    queued.material = vertex.material
    queued.sample = sample
    queued.glass = glass


@helper
def read_vertex(queued: Any) -> Vertex:
    return Vertex(
        point=loaded(queued.point),
        normal=loaded(queued.normal),
        to_viewer=loaded(queued.to_viewer),
        offset=queued.offset,
        footprint=queued.footprint,
        material=signed(queued.material),
        color=loaded(queued.color),
        openness=1.0,  # only the estimates need it, and they are made before
    )


@helper
def surface_at(stage: Stage, queued: Any) -> Surface:
    vertex = read_vertex(queued)
    material = stage.materials.records[unsigned(vertex.material)]
    return surface_of(material, vertex.color, vertex.normal, vertex.to_viewer, queued.least_alpha)


@helper
def meet_floor(stage: Stage, origin: Vector, direction: Vector) -> tuple[float, float]:
    """The distance to the floor from above, and how much floor there is: 0 for none."""
    climb = dot(direction, stage.subject.up)
    if climb >= 0:
        return math.inf, 0.0
    distance = (stage.subject.floor - dot(origin, stage.subject.up)) / climb
    if not 0 < distance < math.inf:
        return math.inf, 0.0
    offset = difference(moved(origin, direction, distance), stage.subject.center)
    start, end = _FLOOR_FADE if stage.subject.floor_is_seen else _SHADOW_FADE
    presence = smoothstep(
        (end - math.sqrt(dot(offset, offset)) / stage.subject.radius) / (end - start)
    )
    return distance, presence * presence if stage.subject.floor_is_seen else presence


@helper
def leaving(vertex: Vertex, direction: Vector, far: float, spread: float) -> Ray:
    """It keeps the vertex's footprint, and so sees the same detail."""
    lift = math.copysign(0.5 * vertex.offset, dot(direction, vertex.normal))
    origin = moved(vertex.point, vertex.normal, lift)
    return Ray(origin, direction, vertex.offset, far, vertex.footprint, spread)
