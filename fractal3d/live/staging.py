"""A shot's framing, colors, materials and light, as the page reads them."""

from __future__ import annotations

import math

import numpy as np

from ..appearance.light import Light, angles_of, size_of
from ..coloring.scheme import Coloring
from ..coloring.srgb import linear_color, to_linear
from ..errors import warn
from ..model import affine
from ..model.numbers import Array
from ..pictures.flat.shot import FlatShot
from ..pictures.framebuffer.backdrop import Backdrop
from ..pictures.lens import bearing
from ..pictures.lighting.materials import material_tables
from ..pictures.staging import Sky
from ..pictures.trace.shot import SolidShot
from .numbers import Json, in_space, rough

MOST_LIGHTS = 6

_RAMP_STOPS = 64
_SKY_ROWS = 32
_OUTLINE_DIRECTIONS = 300


def flat_table(shot: FlatShot, coloring: Coloring) -> Json:
    return _shared(shot, shot.view.outline, coloring, coloring.ramp) | {"solid": None}


def solid_table(shot: SolidShot, coloring: Coloring) -> Json:
    staging = shot.staging
    if staging.has_glass:
        warn("the live page draws glass as an opaque glaze. `render` lets light through it.")
    if len(staging.lights) > MOST_LIGHTS:
        warn(f"the live page has only the first {MOST_LIGHTS} lights.")
    materials = material_tables(staging.materials, staging.floor)
    backdrop = staging.backdrop or Backdrop(shot.background[None, :3])
    back = shot.compass @ -shot.lens.axes[2]
    solid = {
        "compass": shot.compass.tolist(),
        "azimuth": math.degrees(math.atan2(back[1], back[0])),
        "elevation": math.degrees(math.asin(np.clip(back[2], -1, 1))),
        "radius": shot.whole.radius,
        "size": shot.whole.size,
        "levelRatio": shot.scenery.level_ratio,
        "hollowness": shot.scenery.hollowness,
        "calmRamp": rough(_stops(to_linear(coloring.calmed(staging.calms_colors).ramp))),
        "materials": [_material(record) for record in materials.records],
        "choices": materials.choices.tolist(),
        "hasGround": shot.floor is not None,
        "showsFloor": staging.floor is not None,
        "lights": [_light(light, shot) for light in staging.lights[:MOST_LIGHTS]],
        "sky": _sky(staging.sky, shot.compass),
        "insideSky": staging.inside_sky,
        "showsSky": staging.shows_sky,
        "backdrop": _backdrop(backdrop),
        "closeupBackdrop": _backdrop(staging.closeup_backdrop or backdrop),
        "haze": staging.haze,
        "insideHaze": staging.inside_haze,
        "hazeLight": rough(staging.haze_light),
        "hazeTint": rough(staging.haze_tint),
        "bloom": staging.bloom,
        "exposure": staging.exposure,
        "autoExposure": staging.auto_exposure,
    }
    shared = _shared(shot, shot.scenery.outline, coloring, to_linear(coloring.ramp))
    return shared | {"solid": solid}


def _shared(shot: FlatShot | SolidShot, outline: Array, coloring: Coloring, ramp: Array) -> Json:
    return {
        "outline": _outermost(outline),
        "center": in_space(shot.center).tolist(),
        "scale": shot.scale,
        "background": rough(shot.background[:3]),
        "mode": int(coloring.mode),
        "fading": coloring.fading,
        "ramp": rough(_stops(ramp)),
    }


def _outermost(points: Array) -> list[list[float]]:
    """Enough of an outline to frame it from any side."""
    space = points.shape[1]
    axes = np.eye(space)
    directions = np.vstack([axes, -axes, affine.sphere_directions(space, _OUTLINE_DIRECTIONS)])
    farthest = np.unique([(points @ direction).argmax() for direction in directions])
    kept: list[list[float]] = in_space(points[farthest]).tolist()
    return kept


def _stops(ramp: Array) -> Array:
    return np.asarray(ramp[np.linspace(0, len(ramp) - 1, _RAMP_STOPS).round().astype(int)])


def _backdrop(backdrop: Backdrop) -> Json:
    return {"ramp": rough(_stops(backdrop.ramp)), "isRadial": backdrop.is_radial}


def _material(record: Array) -> Json:
    names = ("alpha", "metallic", "emission", "coat", "grazing")
    color = rough(record["color"]) if record["has_color"] else None
    return {"color": color} | {name: float(record[name]) for name in names}


def _light(light: Light, shot: SolidShot) -> Json:
    position = light.position
    finds_room = light.kind != "sun" and position is None and not light.rides
    room = shot.room_for_a_lamp() if finds_room and light.where != "inside" else shot.center
    azimuth, elevation = angles_of(light)
    return {
        "kind": light.kind,
        "color": (light.power * linear_color(light.color)).tolist(),
        "size": size_of(light),
        "glow": light.glow,
        "rides": light.rides,
        "where": light.where,
        "azimuth": azimuth,
        "elevation": elevation,
        "position": position,
        "target": light.target,
        "room": room.tolist(),
    }


def _sky(sky: Sky, compass: Array) -> Json:
    from PIL import Image

    size = (2 * _SKY_ROWS, _SKY_ROWS)
    planes = [Image.fromarray(np.array(sky.panorama.image[..., k])) for k in range(3)]
    image = np.dstack([np.asarray(plane.resize(size, Image.Resampling.BOX)) for plane in planes])
    axes = np.array([bearing(sky.azimuth + turn, 0, compass) for turn in (0, 90)] + [compass[2]])
    ambient = sky.power * sky.panorama.ambient
    return {
        "rows": _SKY_ROWS,
        "radiance": rough(sky.power * image.ravel()),
        "axes": axes.tolist(),
        "ambient": ambient[0].tolist(),
        "slopes": (axes.T @ ambient[1:]).tolist(),
    }
