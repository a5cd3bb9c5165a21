"""From a world to the tables that the kernels read."""

from __future__ import annotations

import numpy as np

from ...appearance.material import Finish, spans_of
from ...errors import FractalError
from ...kernels.vectors import Axes, Vector
from ...model.numbers import Array
from ...tracers.rays import Tracer
from ..lens import bearing
from ..lighting.materials import material_tables
from ..plan import Canvas
from ..staging import Staging
from ..wavefront.records import Air, Eye, Method, Stage, Subject
from .placement import placed_lights
from .quality import Quality
from .world import World

_FAR = 1e300
_CLOSEUP_REACH = 1.5  # of shadows, in distances to the target
_CLOSEUP_HAZE_END = 0.4  # of the way to the horizon
_DIFFUSE_SPREAD = 0.02  # distant things need no detail to block the sky
_FEWEST_TO_FADE_DETAIL = 4  # samples; with fewer, each pixel stops at a size of its own
_CRAGGY_ROUGHNESS = 0.38
_BRIGHTEST_BOUNCE = 8.0  # in light levels
_USUAL_POWER = 2.0  # lights and glows up to this are of the level 1
_GLASS_SHADOW_LEAK = 0.55


def stage_of(
    world: World, canvas: Canvas, quality: Quality, tracer: Tracer, *, is_exact_detail: bool
) -> Stage:
    staging = world.staging
    is_craggy = tracer.is_cloud or world.scenery.is_craggy
    coloring = world.coloring.calmed(world.insideness * staging.calms_colors)
    colors = world.scenery.color_tables(coloring).linear()
    _check_pieces(staging.materials, count=int(colors.edges["rank"].max(initial=-1)) + 1)
    light_level = _light_level(staging)
    leaks = staging.is_all_glass and not quality.is_exact
    return Stage(
        eye=_eye(world, canvas, quality),
        subject=_subject(world, tracer.is_cloud, is_craggy),
        air=_air(world),
        method=Method(
            bounces=quality.bounces,
            is_exact=quality.is_exact,
            guesses_the_rest=quality.guesses_the_rest,
            scatterings=quality.bounces - quality.guesses_the_rest,
            brightest_bounce=np.inf if quality.is_exact else _BRIGHTEST_BOUNCE * light_level,
            dithers_detail=quality.samples < _FEWEST_TO_FADE_DETAIL,
            reach=np.inf if world.horizon is None else float(_CLOSEUP_REACH * world.lens.distance),
            spread=0.0 if is_exact_detail or quality.is_exact else _DIFFUSE_SPREAD,
            shadow_leak=_GLASS_SHADOW_LEAK if leaks else 0.0,
        ),
        clips=np.ascontiguousarray(world.clips, float),
        colors=colors,
        materials=material_tables(_materials(world, quality, is_craggy), staging.floor),
        lights=placed_lights(world, tracer),
        panorama=staging.sky.panorama,
        light_level=light_level,
    )


def _light_level(staging: Staging) -> float:
    """Limits on radiance rise with it, so that a panorama in physical units is not cut off."""
    powers = [light.power for light in staging.lights]
    powers += [material.emission for material in staging.materials]
    return float(max(1, staging.sky.brightness, max(powers) / _USUAL_POWER))


def _check_pieces(materials: tuple[Finish, ...], count: int) -> None:
    for pieces in (material.pieces for material in materials if material.pieces is not None):
        if min(first for first, _ in spans_of(pieces)) > count:
            raise FractalError(f"material: the set has {count} pieces, so {pieces} names none.")


def _materials(world: World, quality: Quality, is_craggy: bool) -> list[Finish]:
    """Facets that are finer than a pixel make a surface rough. If it were not, it would sparkle."""
    least = _CRAGGY_ROUGHNESS if is_craggy and not quality.is_exact else 0.0
    return [
        finish if finish.is_glass else finish._replace(roughness=max(finish.roughness, least))
        for finish in world.staging.materials
    ]


def has_defocus(world: World, quality: Quality) -> bool:
    return world.lens.aperture > 0 and quality.samples > 1 and not world.lens.orthographic


def _vector(entries: Array) -> Vector:
    x, y, z = map(float, entries)
    return x, y, z


def _axes(rows: Array) -> Axes:
    return _vector(rows[0]), _vector(rows[1]), _vector(rows[2])


def _eye(world: World, canvas: Canvas, quality: Quality) -> Eye:
    lens = world.lens
    right, up, forward = _axes(lens.axes)
    distance = float(lens.distance)
    return Eye(
        position=_vector(lens.position),
        right=right,
        up=up,
        forward=forward,
        width=float(canvas.width),
        height=float(canvas.height),
        pixel=2 * lens.slope / canvas.height,
        distance=distance,
        orthographic=lens.orthographic,
        aperture=lens.aperture * distance if has_defocus(world, quality) else 0.0,
        focus=lens.focus * distance,
        horizon=_FAR if world.horizon is None else float(world.horizon),
    )


def _subject(world: World, is_cloud: bool, is_craggy: bool) -> Subject:
    return Subject(
        center=_vector(world.center),
        radius=float(world.radius),
        up=_vector(world.up),
        scale=float(world.scale),
        level_ratio=world.scenery.level_ratio,
        hollowness=world.scenery.hollowness,
        is_cloud=bool(is_cloud),
        fades_levels=not is_craggy,
        floor=-np.inf if world.floor is None else world.floor,
        floor_is_seen=world.floor is not None and world.staging.floor is not None,
    )


def _air(world: World) -> Air:
    staging = world.staging
    sky = staging.sky
    level_axes = [bearing(sky.azimuth + turn, 0, world.compass) for turn in (0, 90)]
    sky_axes = np.array([*level_axes, world.up])
    sky_power = sky.power * (1 + world.insideness * (staging.inside_sky - 1))
    ambient = sky_power * sky.panorama.ambient
    haze = staging.haze + world.insideness * (staging.inside_haze - staging.haze)
    length = world.lens.distance
    if world.horizon is None:
        length = min(length, 2 * world.radius)
    haze_start, haze_end = _haze_span(world)
    return Air(
        sky_axes=_axes(sky_axes),
        sky_power=sky_power,
        sky_is_seen=staging.shows_sky,
        ambient=_vector(ambient[0]),
        ambient_slopes=_axes(sky_axes.T @ ambient[1:]),
        haze=float(haze / length),
        haze_light=_vector(staging.haze_light),
        haze_tint=_vector(staging.haze_tint),
        haze_start=float(haze_start),
        haze_end=float(haze_end),
    )


def _haze_span(world: World) -> tuple[float, float]:
    """From outside, it begins at the set, which would otherwise only be veiled."""
    if world.horizon is None:
        to_center = float(np.linalg.norm(world.lens.position - world.center))
        return max(to_center - world.radius, 0), to_center + world.radius
    start = (1 - world.insideness) * max(world.lens.distance - world.radius, 0)
    return start, _CLOSEUP_HAZE_END * world.horizon
