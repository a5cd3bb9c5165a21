"""Smooth estimates of a vertex's light, which take no ray.

They carry the color and the form at every sample, and fewer samples find by how much they are off.
"""

from __future__ import annotations

import math
from typing import Any

from ...coloring.kernels import luminance
from ...kernels.jit import helper
from ...kernels.vectors import Vector, added, dot, moved, product, scaled
from ..lighting.directions import mirrored
from ..lighting.lights import incident_from_center
from .records import Stage
from .vertices import Vertex

_FILL = 0.09  # of the lights' irradiance: the guess at what other surfaces send back
_LEAST_COAT = 1e-3  # a metal too reflects every color at a grazing angle
_LEAST_GUESS = 1e-5  # a radiance: a ratio to the guess needs one in the dark too
_LEAST_AMBIENT = 0.15  # of the sky's mean
_LEAST_FACING = 1e-3  # a panel's edge may still light what faces away from its center


@helper
def ambient(stage: Stage, normal: Vector) -> Vector:
    """The radiance of white that faces this way under the open sky."""
    light = stage.air.ambient
    for k in range(3):
        light = moved(light, stage.air.ambient_slopes[k], normal[k])
    least = scaled(stage.air.ambient, _LEAST_AMBIENT)
    return max(light[0], least[0]), max(light[1], least[1]), max(light[2], least[2])


@helper
def estimate_light(stage: Stage, material: Any, vertex: Vertex) -> tuple[Vector, Vector]:
    """The direct light, as on a matte surface with no shadow; and a guess at all the rest."""
    direct = (0.0, 0.0, 0.0)
    all_around = 0.0
    for number in range(len(stage.lights)):
        irradiance, direction = incident_from_center(stage.lights[number], vertex.point)
        facing = max(dot(direction, vertex.normal), _LEAST_FACING)
        direct = moved(direct, irradiance, facing / math.pi)
        all_around += luminance(irradiance)
    way = mirrored(vertex.to_viewer, vertex.normal) if material.metallic > 0.5 else vertex.normal
    fill = _FILL * all_around / math.pi + _LEAST_GUESS
    bounced = scaled(added(ambient(stage, way), (fill, fill, fill)), vertex.openness)
    coat = material.coat * (1 - material.metallic) + _LEAST_COAT * material.grazing
    albedo = moved((coat, coat, coat), vertex.color, 1 - coat)
    return product(albedo, direct), product(albedo, bounced)
