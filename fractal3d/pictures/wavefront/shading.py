"""The stages that turn hits into light: shading, which queues further rays, and adding the light.

Lights are sampled at every vertex. A panorama with small bright parts is sampled too, and weighed
against the scattered rays by the balance heuristic.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...coloring.kernels import luminance
from ...kernels.jit import helper, kernel, signed, unsigned
from ...kernels.scalars import fraction, smoothstep
from ...kernels.vectors import (
    Vector,
    add_to,
    added,
    difference,
    dot,
    largest,
    loaded,
    moved,
    product,
    scaled,
    store,
)
from ...model.numbers import Array
from ...tracers import rays as R
from ...tracers.ray_rows import Ray, read_ray
from ..lighting.directions import Pair, cosine_weighted, frame_around, mirrored, out_of_frame
from ..lighting.environment import density_at, draw_direction, place_of, radiance_at
from ..lighting.lights import incident
from ..lighting.scattering import (
    Surface,
    density_of,
    reflected,
    scatter,
    scatter_at_glass,
    surface_of,
)
from .records import IN_AIR, Queues, Stage, Term, queue_shadow, write_ray
from .sampling import DETAIL, FIRST_BOUNCE, FIRST_LIGHT, PER_BOUNCE, Numbers, pair_of
from .vertices import Vertex, floor_vertex, leaving, meet_floor, solid_vertex

_FADE_START = 0.4  # of the way to the horizon
_FILL = 0.09  # of the lights' irradiance: the guess at what other surfaces send back
_LEAST_GUESS = 1e-3  # a radiance: a ratio to the guess needs one in the dark too
_DEEP_OPENNESS = 0.6  # a surface that a scattered ray finds faces others, and so sees less sky
_DIFFUSE_ALPHA = 0.12  # the least of a highlight that is seen in a diffuse surface
_SURE_BOUNCES = 2  # before Russian roulette
_SURE_WEIGHT = 0.6  # a path that carries this much always goes on
_LIMB_DARKENING = 0.85
_GOLDEN = 0.6180339887498949
_WHITE = (1.0, 1.0, 1.0)


class Counts(NamedTuple):
    rays: int  # in the queues
    shadows: int
    solid: int  # rays that met the set
    buried: int  # those of them that began inside it


class _Path(NamedTuple):
    sample: int
    pixel: int
    bounce: int  # 0 for a camera ray
    weight: Vector
    density: float
    least_alpha: float
    glass: int


@kernel
def shade_hits(
    stage: Stage, queues: Queues, numbers: Numbers, rays: Array, bounce: int, is_secondary: bool
) -> Counts:
    """Add what is emitted, and queue shadow rays. Secondary samples go on with scattered rays."""
    shot = stage.settings[0]
    ray_count = 0
    shadow_count = 0
    solid_count = 0
    buried = 0
    for row in range(len(rays)):
        ray = read_ray(rays, row)
        path = _read_path(queues, row, bounce)
        distance = queues.hits[row, R.DISTANCE]
        is_solid = distance < math.inf or path.glass != IN_AIR
        presence = 1.0  # how much of the ray ends here
        if not is_solid:
            distance, presence = meet_floor(shot, ray.origin, ray.direction)
        elif bounce == 0 and distance > _FADE_START * shot.horizon:
            presence = smoothstep((1 - distance / shot.horizon) / (1 - _FADE_START))

        if not is_solid and not shot.floor_is_seen:
            if bounce == 0 and presence > 0:
                queues.primary[row].floor = presence
                if is_secondary:
                    vertex = floor_vertex(stage, ray, distance)
                    shadow_count = _catch_shadow(stage, queues, numbers, path, vertex, shadow_count)
            presence = 0.0
        if presence < 1:
            _add_sky(stage, queues, path, ray.direction, 1 - presence)
        if bounce == 0:
            queues.distances[row] = distance if presence > 0 else math.inf
            _note_defocus(shot, queues.primary[row], ray, distance if presence > 0 else math.inf)
        if presence <= 0:
            continue

        if is_solid:
            dither = pair_of(numbers, path.pixel, DETAIL)[1]
            hit = queues.hits[row]
            vertex = solid_vertex(stage, ray, hit, queues.piece_paths[row], path.glass, dither)
            solid_count += 1
            buried += distance <= 0
        else:
            vertex = floor_vertex(stage, ray, distance)
        material = stage.materials.records[unsigned(vertex.material)]
        to_viewer = scaled(ray.direction, -1.0)
        least_alpha = max(path.least_alpha, shot.least_alpha if is_solid else 0.0)
        surface = surface_of(material, vertex.color, vertex.normal, to_viewer, least_alpha)
        albedo = vertex.color if material.is_glass else added(surface.diffuse, surface.glossy)
        weight = scaled(path.weight, presence)
        if bounce == 0:
            clearness = _note_surface(shot, queues.primary[row], vertex, distance, presence)
            weight = scaled(weight, clearness)
            if is_solid:
                queues.primary[row].solid = presence
                queues.primary[row].albedo = presence * luminance(albedo)
        if material.emission > 0:
            emission = material.emission * (1.0 if shot.is_exact else _limb_darkening(surface))
            _add_light(queues, path, product(weight, scaled(vertex.color, emission)))
        if bounce == shot.bounces:
            continue

        fill = 0.0
        if path.glass == IN_AIR:
            shadow_count, fill = _sample_lights(
                stage, queues, numbers, path, vertex, surface, weight, shadow_count
            )
        is_last = shot.guesses_the_rest and bounce + 1 == shot.bounces
        if bounce == 0 or is_last:
            guess = product(weight, _guess(shot, vertex, surface, albedo, fill))
            if bounce > 0:
                _add_light(queues, path, scaled(guess, _DEEP_OPENNESS))
            else:
                store(queues.primary[row].guess, guess)
                if is_secondary and not is_last:
                    store(queues.secondary[row].guess, guess)
        if is_last or not is_secondary:
            continue
        if stage.panorama.is_peaked and not material.is_glass:
            shadow_count = _sample_sky(
                stage, queues, numbers, path, vertex, surface, weight, shadow_count
            )
        ray_count = _go_on(stage, queues, numbers, path, vertex, surface, weight, ray_count)
    return Counts(ray_count, shadow_count, solid_count, buried)


@helper
def _read_path(queues: Queues, row: int, bounce: int) -> _Path:
    if bounce == 0:
        return _Path(row, signed(queues.pixels[row]), 0, _WHITE, math.inf, 0.0, IN_AIR)
    path = queues.paths[row]
    pixel = signed(queues.pixels[path.sample])
    weight = loaded(path.weight)
    return _Path(
        signed(path.sample),
        pixel,
        bounce,
        weight,
        path.density,
        path.least_alpha,
        signed(path.glass),
    )


@helper
def _pair_at(numbers: Numbers, path: _Path, use: int) -> Pair:
    return pair_of(numbers, path.pixel, FIRST_BOUNCE + PER_BOUNCE * path.bounce + use)


_SCATTERING = 0
_LIGHTING = 1
_CHOOSING = 2


@helper
def _add_light(queues: Queues, path: _Path, light: Vector) -> None:
    if path.bounce == 0:
        add_to(queues.primary[unsigned(path.sample)].emitted, light)
    else:
        add_to(queues.secondary[unsigned(path.sample)].bounced, light)


@helper
def _limb_darkening(surface: Surface) -> float:
    """An even glow would hide all form. This gives off as much, but more of it straight out."""
    return 1 + _LIMB_DARKENING * (1.5 * surface.cosine - 1)


@helper
def _add_sky(stage: Stage, queues: Queues, path: _Path, direction: Vector, share: float) -> None:
    shot = stage.settings[0]
    if path.bounce == 0:
        if not shot.sky_is_seen:
            return
        queues.primary[unsigned(path.sample)].alpha += share
    place = place_of(shot.sky_axes, direction)
    if stage.panorama.is_peaked:
        share /= 1 + density_at(stage.panorama.densities, place) / path.density
    radiance = scaled(radiance_at(stage.panorama.image, place), share * shot.sky_power)
    _add_light(queues, path, product(path.weight, radiance))


@helper
def _note_defocus(shot: Any, primary: Any, ray: Ray, distance: float) -> None:
    if shot.aperture > 0:
        depth = max(distance * dot(ray.direction, loaded(shot.axes[2])), 0.1 * shot.focus)
        primary.defocus = shot.aperture * abs(1 / shot.focus - 1 / depth) / shot.pixel


@helper
def _note_surface(
    shot: Any, primary: Any, vertex: Vertex, distance: float, presence: float
) -> float:
    """Write the guides, and the light of the haze in front. Returns what that haze lets through."""
    depth = dot(difference(vertex.point, loaded(shot.position)), loaded(shot.axes[2]))
    primary.alpha += presence
    primary.surface = 1
    primary.depth = depth / shot.distance
    primary.openness = vertex.openness
    store(primary.normal, vertex.normal)
    if shot.haze == 0:
        return 1.0
    way = depth if shot.orthographic else distance
    clearness = math.exp(-shot.haze * max(way - shot.haze_start, 0.0))
    add_to(primary.emitted, scaled(loaded(shot.haze_light), presence * (1 - clearness)))
    return clearness


@helper
def _ambient(shot: Any, normal: Vector) -> Vector:
    """The radiance of white that faces this way under the open sky."""
    light = loaded(shot.ambient[0])
    for k in range(3):
        light = moved(light, loaded(shot.ambient[k + 1]), normal[k])
    least = scaled(loaded(shot.ambient[0]), 0.15)
    return max(light[0], least[0]), max(light[1], least[1]), max(light[2], least[2])


@helper
def _guess(shot: Any, vertex: Vertex, surface: Surface, albedo: Vector, fill: float) -> Vector:
    """The light that a scattered ray would bring, without tracing one."""
    facing = vertex.normal
    if largest(surface.glossy) > largest(surface.diffuse):
        facing = mirrored(surface.to_viewer, vertex.normal)
    rest = _FILL * fill / math.pi + _LEAST_GUESS
    light = added(_ambient(shot, facing), (rest, rest, rest))
    return scaled(product(albedo, light), vertex.openness)


@helper
def _for_light(pair: Pair, number: int) -> Pair:
    return pair[0], fraction(pair[1] + _GOLDEN * number)


@helper
def _past_floor(shot: Any, vertex: Vertex, direction: Vector, distance: float) -> float:
    """How much of a light the floor lets through."""
    if not shot.floor_is_seen:
        return 1.0
    to_floor, presence = meet_floor(shot, vertex.point, direction)
    return 1 - presence if to_floor < distance else 1.0


@helper
def _sample_lights(
    stage: Stage,
    queues: Queues,
    numbers: Numbers,
    path: _Path,
    vertex: Vertex,
    surface: Surface,
    weight: Vector,
    count: int,
) -> tuple[int, float]:
    """Returns the length of the shadow queue, and the lights' irradiance whichever way it faces."""
    shot = stage.settings[0]
    is_first = path.bounce == 0
    pair = (
        pair_of(numbers, path.pixel, FIRST_LIGHT)
        if is_first
        else _pair_at(numbers, path, _LIGHTING)
    )
    total = 0.0
    for number in range(len(stage.lights)):
        arriving = incident(stage.lights[number], vertex.point, _for_light(pair, number))
        total += luminance(arriving.irradiance)
        if dot(arriving.direction, vertex.normal) <= 0:
            continue
        reflectance = product(weight, reflected(surface, arriving.direction, arriving.alpha))
        unblocked = _past_floor(shot, vertex, arriving.direction, arriving.distance)
        light = scaled(product(reflectance, arriving.irradiance), unblocked)
        if is_first:
            add_to(queues.primary[unsigned(path.sample)].unshadowed, light)
        direction = _above(arriving.shadow_direction, vertex.normal)
        ray = leaving(vertex, direction, min(arriving.distance, shot.reach), 0.0)
        term = Term.DIRECT if is_first else Term.BOUNCED
        count = queue_shadow(queues, count, ray, stage.clips, light, path.sample, term.value)
    return count, total


@helper
def _above(direction: Vector, normal: Vector) -> Vector:
    """What of a light is below a surface's horizon is mirrored, since its center is above."""
    return moved(direction, normal, -2 * min(dot(direction, normal), 0.0))


@helper
def _sample_sky(
    stage: Stage,
    queues: Queues,
    numbers: Numbers,
    path: _Path,
    vertex: Vertex,
    surface: Surface,
    weight: Vector,
    count: int,
) -> int:
    shot = stage.settings[0]
    direction = draw_direction(stage.panorama, shot.sky_axes, _pair_at(numbers, path, _LIGHTING))
    if dot(direction, vertex.normal) <= 0:
        return count
    place = place_of(shot.sky_axes, direction)
    densities = density_at(stage.panorama.densities, place) + density_of(surface, direction)
    share = shot.sky_power * _past_floor(shot, vertex, direction, math.inf) / densities
    radiance = scaled(radiance_at(stage.panorama.image, place), share)
    light = product(product(weight, reflected(surface, direction, 0.0)), radiance)
    ray = leaving(vertex, direction, shot.reach, 0.0)
    return queue_shadow(queues, count, ray, stage.clips, light, path.sample, Term.BOUNCED.value)


@helper
def _go_on(
    stage: Stage,
    queues: Queues,
    numbers: Numbers,
    path: _Path,
    vertex: Vertex,
    surface: Surface,
    weight: Vector,
    count: int,
) -> int:
    """Queue the scattered ray, if it survives. Returns the queue's length."""
    shot = stage.settings[0]
    pair = _pair_at(numbers, path, _SCATTERING)
    choice, roulette = _pair_at(numbers, path, _CHOOSING)
    glass = path.glass
    if stage.materials.records[unsigned(vertex.material)].is_glass:
        scattered = scatter_at_glass(surface, vertex.color, glass != IN_AIR, pair, choice)
        if dot(scattered.direction, vertex.normal) < 0:
            glass = vertex.material if glass == IN_AIR else IN_AIR
    else:
        scattered = scatter(surface, pair)
    weight = product(weight, scattered.weight)
    survival = 1.0 if path.bounce < _SURE_BOUNCES else min(largest(weight) / _SURE_WEIGHT, 1.0)
    if not (roulette < survival and largest(weight) > 0):
        return count
    # The end of the reach is spread out, so that nothing pops as it comes within it.
    reach = shot.reach * (0.5 + 0.5 * fraction(choice * 16))
    spread = shot.spread * scattered.spread if glass == IN_AIR else 0.0
    ray = leaving(vertex, scattered.direction, reach, spread)
    write_ray(queues.rays[unsigned(count)], ray, stage.clips)
    following = queues.paths[unsigned(count)]
    store(following.weight, scaled(weight, 1 / survival))
    following.density = scattered.density
    blur = 0.0 if shot.is_exact else min(scattered.spread, _DIFFUSE_ALPHA)
    following.least_alpha = max(path.least_alpha, blur)
    following.sample = path.sample
    following.glass = glass
    return count + 1


@helper
def _catch_shadow(
    stage: Stage, queues: Queues, numbers: Numbers, path: _Path, vertex: Vertex, count: int
) -> int:
    """Find how much of its light a floor would lose here. Returns the shadow queue's length."""
    shot = stage.settings[0]
    secondary = queues.secondary[unsigned(path.sample)]
    pair = _pair_at(numbers, path, _LIGHTING)
    for number in range(len(stage.lights) + 1):
        if number < len(stage.lights):
            arriving = incident(stage.lights[number], vertex.point, _for_light(pair, number))
            facing = max(dot(arriving.direction, vertex.normal), 0.0)
            light = luminance(arriving.irradiance) * facing / math.pi
            ray = leaving(vertex, arriving.shadow_direction, arriving.distance, 0.0)
        else:
            light = luminance(_ambient(shot, vertex.normal))
            direction = cosine_weighted(_pair_at(numbers, path, _SCATTERING))
            direction = out_of_frame(frame_around(vertex.normal), direction)
            ray = leaving(vertex, direction, shot.reach if shot.bounces > 1 else 0.0, shot.spread)
        secondary.unshadowed_floor_light += light
        if ray.far > 0 and light > 0:
            share = (light, 0.0, 0.0)
            count = queue_shadow(
                queues, count, ray, stage.clips, share, path.sample, Term.FLOOR.value
            )
        else:
            secondary.floor_light += light
    return count


@kernel
def add_unblocked_light(settings: Array, queues: Queues, count: int) -> None:
    """Where shadows have a reach, they fade over its second half."""
    shot = settings[0]
    for row in range(count):
        blocker = queues.shadow_hits[row, R.DISTANCE]
        share = 1.0
        if blocker < math.inf:
            share = shot.shadow_leak
            if queues.shadow_rays[row, R.FAR] >= shot.reach:
                share = max(share, smoothstep(2 * blocker / shot.reach - 1))
            if share == 0:
                continue
        shadow = queues.shadows[row]
        light = scaled(loaded(shadow.light), share)
        if shadow.term == Term.DIRECT.value:
            add_to(queues.primary[shadow.sample].direct, light)
        elif shadow.term == Term.BOUNCED.value:
            add_to(queues.secondary[shadow.sample].bounced, light)
        elif shadow.term == Term.GLOW.value:
            add_to(queues.secondary[shadow.sample].glow, light)
        else:
            queues.secondary[shadow.sample].floor_light += light[0]


@kernel
def finish_paths(secondaries: Array, brightest: float) -> None:
    """Clamp fireflies, and note the squares from which the denoiser learns the variance."""
    for row in range(len(secondaries)):
        secondary = secondaries[row]
        bounced = loaded(secondary.bounced)
        if largest(bounced) > brightest:
            bounced = scaled(bounced, brightest / largest(bounced))
            store(secondary.bounced, bounced)
        secondary.square = luminance(bounced) ** 2 / (luminance(loaded(secondary.guess)) + 1e-20)
