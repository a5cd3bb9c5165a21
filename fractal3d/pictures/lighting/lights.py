"""Lights as the records that kernels read, and the light that one sends to a point."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import helper
from ...kernels.vectors import Vector, difference, dot, loaded, moved, normalized, scaled
from .directions import Pair, at_height, on_disk

SUN = 0
LAMP = 1
PANEL = 2

LIGHT = np.dtype(
    [
        ("kind", np.int64),
        ("intensity", float, 3),  # for a sun, the irradiance
        ("position", float, 3),
        ("axis", float, 3),  # toward a sun; the way that a panel faces
        ("sides", float, (2, 3)),  # a panel's; for a sun, its radii at a distance of 1
        ("glow", float),  # a factor on its light in haze
        ("radius", float),  # of a lamp; for the others, of what is about as wide
    ],
    align=True,
)


class Incident(NamedTuple):
    irradiance: Vector  # on a surface that faces it
    direction: Vector  # toward the light
    alpha: float  # the roughness that would spread a highlight as the light's size does
    shadow_direction: Vector  # toward a random point of the light
    distance: float  # within which things cast a shadow


@helper
def incident_from_center(light: Any, point: Vector) -> tuple[Vector, Vector]:
    """The irradiance and the direction, as if a panel too shone all around."""
    if light.kind == SUN:
        return loaded(light.intensity), loaded(light.axis)
    offset = difference(loaded(light.position), point)
    squared = max(dot(offset, offset), 1e-300)
    irradiance = scaled(loaded(light.intensity), 1 / max(squared, light.radius**2))
    return irradiance, scaled(offset, 1 / math.sqrt(squared))


@helper
def incident(light: Any, point: Vector, pair: Pair) -> Incident:
    """Suns and lamps shine from their centers, so only their shadows are noisy.

    What lies within a lamp's radius casts no shadow. So a lamp can graze a wall.
    """
    intensity = loaded(light.intensity)
    if light.kind == SUN:
        axis = loaded(light.axis)
        toward = normalized(_beside(axis, light, on_disk(pair)))
        return Incident(intensity, axis, light.radius / 2, toward, math.inf)

    source = loaded(light.position)
    if light.kind == PANEL:
        source = _beside(source, light, (pair[0] - 0.5, pair[1] - 0.5))
    offset = difference(source, point)
    distance = max(math.sqrt(dot(offset, offset)), 1e-150)
    direction = scaled(offset, 1 / distance)
    if light.kind == PANEL:
        facing = max(-dot(direction, loaded(light.axis)), 0.0)
        irradiance = scaled(intensity, facing / distance**2)
        return Incident(irradiance, direction, 0.0, direction, distance)

    outside = max(distance, light.radius)
    toward = normalized(moved(offset, at_height(1 - 2 * pair[0], pair[1]), light.radius))
    irradiance = scaled(intensity, 1 / outside**2)
    return Incident(
        irradiance, direction, light.radius / (2 * outside), toward, distance - light.radius
    )


@helper
def _beside(center: Vector, light: Any, steps: Pair) -> Vector:
    along_first = moved(center, loaded(light.sides[0]), steps[0])
    return moved(along_first, loaded(light.sides[1]), steps[1])
