"""Putting the stated lights into a shot's own coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...appearance.light import Light, PassingLight, angles_of, size_of
from ...coloring.srgb import linear_color
from ...errors import warn
from ...model import affine
from ...model.numbers import Array
from ...tracers import rays as R
from ...tracers.probing import cast
from ..lens import bearing, camera_axes
from ..lighting.lights import LAMP, LIGHT, PANEL, SUN
from .world import LampPlace, World

_FARTHEST = 1e6  # in distances to the target: in a deep zoom a lamp is kept this near

# A lamp that finds its own place
_AHEAD = np.array([-0.36, 0.15, 1.0])  # to the right, up and forward: where it looks for room
_CONE = 1.2  # the radius, at a distance of 1, of the bundle of rays that does so
_CONE_RAYS = 3000
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_ROOM_SHARE = 0.6  # how far into that room it goes
_NEAREST = 0.02  # in lengths: it is as strong as if the room were this large, at least
_DISTANCES = np.array([0.1, 0.2, 0.3, 0.45, 0.65, 0.9, 1.2])  # from the middle, in radii
_FEW_CORNERS = 6
_BEARINGS = 24
_AMPLE_ROOM = 0.12  # in lengths
_NEARNESS = 0.75  # how much a radius of distance weighs against ample room
_UPWARD = 0.3

_PROBE_RAYS = 64
_PROBE_FOOTPRINT = 0.004  # in lengths
_BURIED_REACH = 0.01  # in lengths: a lamp is buried if hardly a ray gets this far
_FEWEST_FREE_RAYS = 0.08


def placed_lights(world: World, tracer: R.Tracer) -> Array:
    """Records of LIGHT, without those that are off."""
    insideness = world.insideness
    shares = {"anywhere": 1.0, "inside": insideness, "outside": 1 - insideness}
    records = [np.zeros(0, LIGHT)]
    for light in world.staging.lights:
        power = light.power * shares[light.where]
        if power > 0 and light.kind == "sun":
            records.append(_sun(world, light, power))
        elif power > 0:
            places = (place for place in _places(world, tracer, light) if place.share > 0)
            records += [_lamp_or_panel(world, light, power, place) for place in places]
    return np.concatenate(records, dtype=LIGHT)


def _sun(world: World, light: Light, power: float) -> Array:
    azimuth, elevation = angles_of(light)
    right, up, forward = world.lens.axes
    compass = np.array([-forward, right, up]) if light.rides else world.compass
    axis = bearing(azimuth, elevation, compass)
    radius = math.tan(math.radians(size_of(light)))
    record = np.zeros(1, LIGHT)
    record["kind"] = SUN
    record["glow"] = light.glow
    record["intensity"] = math.pi * power * linear_color(light.color)
    record["axis"] = axis
    record["sides"] = radius * camera_axes(axis, compass[2])[:2]
    record["radius"] = radius
    return record


def _lamp_or_panel(world: World, light: Light, power: float, place: LampPlace) -> Array:
    size = size_of(light) * place.length
    record = np.zeros(1, LIGHT)
    record["kind"] = LAMP if light.kind == "lamp" else PANEL
    strength = math.pi * power * place.share * (place.length / 2) ** 2
    record["intensity"] = strength * linear_color(light.color)
    record["glow"] = light.glow
    record["position"] = place.position
    record["radius"] = size
    if light.kind == "panel":
        target = world.lens.target if light.rides else _in_world(world, world.whole.center).position
        if light.target is not None:
            target = _stated_place(world, light, np.array(light.target)).position
        offset = target - place.position
        axes = camera_axes(offset if offset.any() else -world.up, world.up)
        record["axis"] = axes[2]
        record["sides"] = size * axes[:2]
    return record


def _places(world: World, tracer: R.Tracer, light: Light) -> Iterator[LampPlace]:
    if light.position is not None:
        place = _stated_place(world, light, np.array(light.position))
        should_be_free = not light.rides or (world.horizon is None and light.where == "anywhere")
        if should_be_free and not isinstance(light, PassingLight):
            _warn_if_buried(world, tracer, light, place)
        yield place
        return
    riding = 1.0 if light.rides or world.horizon is not None else world.insideness
    if riding < 1:
        for position, share in world.lamp_places or [(room_for_a_lamp(world, tracer), 1.0)]:
            yield LampPlace(position, world.whole.size, share * (1 - riding))
    if riding > 0:
        yield (world.lamp or _ahead(world, tracer))._replace(share=riding)


def _stated_place(world: World, light: Light, point: Array) -> LampPlace:
    lens = world.lens
    if light.rides:
        return LampPlace(lens.position + lens.distance * point @ lens.axes, lens.distance)
    return _in_world(world, point)


def _in_world(world: World, point: Array) -> LampPlace:
    offset = point - world.origin
    log_distance = math.log(max(float(np.linalg.norm(offset)), 1e-30 * world.whole.size))
    largest_log = math.log(_FARTHEST * max(world.lens.distance, world.radius)) - log_distance
    magnification = math.exp(min(-world.log_unit, max(largest_log, 0)))
    return LampPlace(magnification * offset, magnification * world.whole.size)


def room_for_a_lamp(world: World, tracer: R.Tracer) -> Array:
    """The middle, or as near to that as there is room, and rather above it than below."""
    _, radius, size = world.whole
    outline = world.scenery.outline
    center = _middle(outline, world.whole.center)
    offsets = (_DISTANCES[:, None, None] * affine.sphere_directions(3, _BEARINGS)).reshape(-1, 3)
    offsets = np.vstack([np.zeros(3), offsets])
    points = center + radius * offsets
    directions = affine.sphere_directions(3, _PROBE_RAYS)
    ample = _AMPLE_ROOM * size
    rooms = _free_ways(world, tracer, points[:, None], directions, ample, size).min(axis=1)
    lowest = (outline @ world.up).min()
    rooms = np.minimum(rooms, points @ world.up - lowest)
    remoteness = np.linalg.norm(offsets, axis=1) - _UPWARD * offsets @ world.up
    merits = np.sqrt(np.maximum(rooms / ample, 0)) - _NEARNESS * remoteness
    return np.asarray(points[merits.argmax()])


def _middle(outline: Array, center: Array) -> Array:
    """The center of its box; but a set with few corners, as a pyramid, has it at their mean."""
    outermost = ((outline - center) @ affine.sphere_directions(3, _PROBE_RAYS).T).argmax(axis=0)
    corners = outline[np.unique(outermost)]
    mean = corners.mean(axis=0)
    return np.asarray(mean if len(corners) <= _FEW_CORNERS else center)


def _ahead(world: World, tracer: R.Tracer) -> LampPlace:
    """Toward the mean of where a wide bundle of rays ends, so that it glides away from walls."""
    lens = world.lens
    shares = (np.arange(_CONE_RAYS) + 0.5) / _CONE_RAYS
    aside = _CONE * np.sqrt(shares) * np.exp(1j * _GOLDEN_ANGLE * np.arange(_CONE_RAYS))
    directions = np.column_stack([aside.real, aside.imag, np.ones(_CONE_RAYS)])
    directions = directions @ camera_axes(_AHEAD @ lens.axes, lens.axes[1])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    ways = _free_ways(world, tracer, lens.position, directions, lens.distance, lens.distance)
    weights = (1 - shares) / np.sum(1 - shares)
    offset = _ROOM_SHARE * (weights * ways) @ directions
    return LampPlace(lens.position + offset, max(float(weights @ ways), _NEAREST * lens.distance))


def _warn_if_buried(world: World, tracer: R.Tracer, light: Light, place: LampPlace) -> None:
    length = min(place.length, world.lens.distance)
    radius = size_of(light) * place.length / (1 if light.kind == "lamp" else 2)
    directions = affine.sphere_directions(3, _PROBE_RAYS)
    reach = _BURIED_REACH * length
    ways = _free_ways(
        world, tracer, place.position + radius * directions, directions, reach, length
    )
    if np.mean(ways >= reach) < _FEWEST_FREE_RAYS:
        assert light.position is not None
        position = ",".join(f"{value:g}" for value in light.position)
        warn(
            f"the {light.kind} at {position} is inside the solid, so its light does not get out. "
            "Move it into a hole, or give a lamp no position and it finds one."
        )


def _free_ways(
    world: World, tracer: R.Tracer, origins: Array, directions: Array, reach: float, length: float
) -> Array:
    """How far rays (..., 3) get, up to `reach`. What a cut removes is not in their way."""
    distances, _ = cast(tracer, origins, directions, reach, _PROBE_FOOTPRINT * length)
    distances = np.minimum(distances, reach)
    ends = origins + distances[..., None] * directions
    is_removed = np.any(ends @ world.clips[:, :3].T > world.clips[:, 3], axis=-1)
    return np.where(is_removed, reach, distances)
