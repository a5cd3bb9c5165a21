"""From a world to the tables that the kernels read."""

from __future__ import annotations

import numpy as np

from ...model.numbers import Array
from ...tracers.rays import Tracer
from ..lens import bearing
from ..lighting.materials import material_tables
from ..plan import Canvas
from ..wavefront.records import SETTINGS, Stage
from .placement import placed_lights
from .quality import Quality
from .world import World

_FAR = 1e300
_CLOSEUP_REACH = 1.5  # of shadows, in distances to the target
_CLOSEUP_HAZE_END = 0.4  # of the way to the horizon
_DIFFUSE_SPREAD = 0.02  # distant things need no detail to block the sky
_CRAGGY_ALPHA = 0.14
_GLASS_SHADOW_LEAK = 0.55


def stage_of(
    world: World, canvas: Canvas, quality: Quality, tracer: Tracer, *, is_exact_detail: bool
) -> Stage:
    staging = world.staging
    is_craggy = tracer.smooth or world.scenery.is_craggy
    is_filtered = not (quality.is_exact or staging.has_glass)
    values = {
        **_camera(world, canvas, quality),
        **_subject(world),
        **_surroundings(world),
        **_haze(world),
        "is_cloud": tracer.smooth,
        "fades_levels": not is_craggy,
        "least_alpha": _CRAGGY_ALPHA if is_craggy and is_filtered else 0.0,
        "bounces": quality.bounces,
        "is_exact": quality.is_exact,
        "guesses_the_rest": quality.guesses_the_rest,
        "dithers_detail": quality.samples < 4,
        "spread": 0.0 if is_exact_detail else _DIFFUSE_SPREAD,
        "shadow_leak": _GLASS_SHADOW_LEAK if staging.is_all_glass and not quality.is_exact else 0,
    }
    return Stage(
        settings=np.array([tuple(values[name] for name in SETTINGS.names or ())], SETTINGS),
        clips=np.ascontiguousarray(world.clips, float),
        colors=world.scenery.color_tables(world.coloring).linear(),
        materials=material_tables(staging.materials, staging.floor),
        lights=placed_lights(world, tracer),
        panorama=staging.sky.panorama,
    )


def has_defocus(world: World, quality: Quality) -> bool:
    return world.lens.aperture > 0 and quality.samples > 1 and not world.lens.orthographic


def _camera(world: World, canvas: Canvas, quality: Quality) -> dict[str, object]:
    lens = world.lens
    return {
        "position": lens.position,
        "axes": lens.axes,
        "width": canvas.width,
        "height": canvas.height,
        "pixel": 2 * lens.slope / canvas.height,
        "distance": lens.distance,
        "orthographic": lens.orthographic,
        "aperture": lens.aperture * lens.distance if has_defocus(world, quality) else 0,
        "focus": lens.focus * lens.distance,
    }


def _subject(world: World) -> dict[str, object]:
    return {
        "center": world.center,
        "radius": world.radius,
        "up": world.up,
        "scale": world.scale,
        "level_ratio": world.scenery.level_ratio,
        "hollowness": world.scenery.hollowness,
    }


def _surroundings(world: World) -> dict[str, object]:
    staging = world.staging
    sky = staging.sky
    level_axes = [bearing(sky.azimuth + turn, 0, world.compass) for turn in (0, 90)]
    sky_axes = np.array([*level_axes, world.up])
    ambient: Array = sky.power * sky.panorama.ambient
    return {
        "floor": -np.inf if world.floor is None else world.floor,
        "floor_is_seen": world.floor is not None and staging.floor is not None,
        "sky_axes": sky_axes,
        "sky_power": sky.power,
        "sky_is_seen": staging.shows_sky,
        "ambient": np.vstack([ambient[:1], sky_axes.T @ ambient[1:]]),
        "horizon": _FAR if world.horizon is None else world.horizon,
        "reach": _FAR if world.horizon is None else _CLOSEUP_REACH * world.lens.distance,
    }


def _haze(world: World) -> dict[str, object]:
    """From outside, it begins at the set, which would otherwise only be veiled."""
    staging = world.staging
    insideness = world.insideness
    amount = (1 - insideness) * staging.haze + insideness * staging.inside_haze
    if world.horizon is None:
        to_center = float(np.linalg.norm(world.lens.position - world.center))
        start = max(to_center - world.radius, 0)
        end = to_center + world.radius
    else:
        start = (1 - insideness) * max(world.lens.distance - world.radius, 0)
        end = _CLOSEUP_HAZE_END * world.horizon
    return {
        "haze": amount / world.lens.distance,
        "haze_light": staging.haze_light,
        "haze_tint": (staging.haze_light + 1e-9) / (staging.haze_light.max() + 1e-9),
        "haze_start": start,
        "haze_end": end,
    }
