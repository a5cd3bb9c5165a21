"""How a surface scatters light: a Lambertian base under a GGX gloss, or glass.

The gloss has Schlick's Fresnel term and Smith's separable masking. The base gets the light that the
gloss does not reflect, so no surface gives back more than it receives.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...coloring.kernels import luminance
from ...kernels.jit import helper, unsigned
from ...kernels.vectors import Vector, added, dot, moved, normalized, scaled
from .directions import (
    Pair,
    cosine_weighted,
    frame_around,
    into_frame,
    mirrored,
    out_of_frame,
    visible_normal,
)
from .materials import ANGLES

_GLASS_INDEX = 1.5
_LEAST_COSINE = 1e-4
_BLACK = (0.0, 0.0, 0.0)


class Surface(NamedTuple):
    """A point of a surface, as it is seen from one direction."""

    normal: Vector
    to_viewer: Vector
    cosine: float  # between those two
    alpha: float
    diffuse: Vector  # the albedo of the base
    glossy: Vector  # the albedo of the gloss
    straight: Vector  # Schlick's reflectances
    grazing: float


class Scattered(NamedTuple):
    direction: Vector
    weight: Vector  # the BSDF times the cosine, over the density
    spread: float  # from 0 for a mirror to 1


@helper
def surface_of(
    material: Any, color: Vector, normal: Vector, to_viewer: Vector, least_alpha: float
) -> Surface:
    cosine = min(max(dot(normal, to_viewer), _LEAST_COSINE), 1.0)
    position = cosine * ANGLES
    step = unsigned(min(int(position), ANGLES - 1))
    share = position - step
    straight_albedo = _between(material.straight_albedo, step, share)
    grazing_albedo = _between(material.grazing_albedo, step, share) * material.grazing
    coat = (1 - material.metallic) * material.coat
    straight = moved((coat, coat, coat), color, material.metallic)
    glossy = moved((grazing_albedo, grazing_albedo, grazing_albedo), straight, straight_albedo)
    under_coat = 1 - material.coat * straight_albedo - grazing_albedo
    base = 0.0 if material.is_glass else (1 - material.metallic) * under_coat
    alpha = max(material.alpha, least_alpha)
    return Surface(
        normal, to_viewer, cosine, alpha, scaled(color, base), glossy, straight, material.grazing
    )


@helper
def _between(table: Any, step: int, share: float) -> float:
    return float(table[step] + share * (table[step + unsigned(1)] - table[step]))


@helper
def reflected(surface: Surface, to_light: Vector, light_alpha: float) -> Vector:
    """The BSDF times the cosine. A light's own width widens its highlight, by `light_alpha`."""
    cosine = dot(surface.normal, to_light)
    if cosine <= 0:
        return _BLACK
    diffuse = scaled(surface.diffuse, cosine / math.pi)
    if surface.grazing == 0:
        return diffuse
    squared_alpha = min(surface.alpha**2 + light_alpha**2, 1.0)
    squared_facing = 0.5 + 0.5 * dot(surface.to_viewer, to_light)
    facets = _facet_density(surface, cosine, squared_facing, squared_alpha)
    masking = _masking(surface.cosine, squared_alpha) * _masking(cosine, squared_alpha)
    fresnel = _fresnel(surface, math.sqrt(squared_facing))
    return moved(diffuse, fresnel, facets * cosine / masking)


@helper
def _fresnel(surface: Surface, facing: float) -> Vector:
    edge = max(1 - facing, 0.0) ** 5
    grazing = surface.grazing * edge
    return moved((grazing, grazing, grazing), surface.straight, 1 - edge)


@helper
def _facet_density(
    surface: Surface, cosine: float, squared_facing: float, squared_alpha: float
) -> float:
    """GGX, at the halfway vector. `squared_facing` is that of its cosine with the viewer."""
    squared_cosine = min((surface.cosine + cosine) ** 2 / max(4 * squared_facing, 1e-12), 1.0)
    return squared_alpha / (math.pi * (1 + squared_cosine * (squared_alpha - 1)) ** 2)


@helper
def _masking(cosine: float, squared_alpha: float) -> float:
    """Twice the cosine, over Smith's G1."""
    return cosine + math.sqrt(squared_alpha + (1 - squared_alpha) * cosine * cosine)


@helper
def _gloss_chance(surface: Surface) -> float:
    glossy = luminance(surface.glossy)
    return glossy / max(glossy + luminance(surface.diffuse), 1e-30)


@helper
def density_of(surface: Surface, direction: Vector) -> float:
    """With which `scatter` picks a direction above the surface."""
    cosine = max(dot(surface.normal, direction), 0.0)
    squared_alpha = surface.alpha**2
    squared_facing = 0.5 + 0.5 * dot(surface.to_viewer, direction)
    facets = _facet_density(surface, cosine, squared_facing, squared_alpha)
    of_gloss = facets / (2 * _masking(surface.cosine, squared_alpha))
    chance = _gloss_chance(surface)
    return chance * of_gloss + (1 - chance) * cosine / math.pi


@helper
def scatter(surface: Surface, pair: Pair) -> Scattered:
    """The first number picks the gloss or the base, and then serves again."""
    frame = frame_around(surface.normal)
    chance = _gloss_chance(surface)
    if pair[0] >= chance:
        local = cosine_weighted(((pair[0] - chance) / (1 - chance), pair[1]))
        weight = scaled(surface.diffuse, 1 / (1 - chance))
        return Scattered(normalized(out_of_frame(frame, local)), weight, 1.0)
    x, y, _ = into_frame(frame, surface.to_viewer)
    to_viewer = (x, y, surface.cosine)
    facet = visible_normal(to_viewer, surface.alpha, (pair[0] / chance, pair[1]))
    local = mirrored(to_viewer, facet)
    cosine = max(local[2], 0.0)
    unmasked = 2 * cosine / _masking(cosine, surface.alpha**2)
    weight = scaled(_fresnel(surface, dot(to_viewer, facet)), unmasked / chance)
    return Scattered(normalized(out_of_frame(frame, local)), weight, surface.alpha)


@helper
def scatter_at_glass(
    surface: Surface, tint: Vector, is_inside: bool, pair: Pair, choice: float
) -> Scattered:
    """Reflect or refract, as Fresnel's equations share the light. Entering takes the tint."""
    frame = frame_around(surface.normal)
    x, y, _ = into_frame(frame, surface.to_viewer)
    facet = out_of_frame(frame, visible_normal((x, y, surface.cosine), surface.alpha, pair))
    ratio = _GLASS_INDEX if is_inside else 1 / _GLASS_INDEX
    incoming = max(dot(facet, surface.to_viewer), _LEAST_COSINE)
    outgoing = math.sqrt(max(1 - ratio * ratio * (1 - incoming * incoming), 0.0))
    perpendicular = (ratio * incoming - outgoing) / (ratio * incoming + outgoing)
    parallel = (incoming - ratio * outgoing) / (incoming + ratio * outgoing)
    direction = mirrored(surface.to_viewer, facet)
    if choice >= (perpendicular**2 + parallel**2) / 2:
        bent = scaled(facet, ratio * incoming - outgoing)
        direction = added(scaled(surface.to_viewer, -ratio), bent)
    is_entering = not is_inside and dot(direction, surface.normal) < 0
    weight = tint if is_entering else (1.0, 1.0, 1.0)
    return Scattered(normalized(direction), weight, surface.alpha)
