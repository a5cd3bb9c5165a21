"""From the records of pixels to their light."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...coloring.kernels import luminance
from ...kernels.jit import helper, kernel
from ...kernels.threads import Tile
from ...kernels.vectors import Vector, added, loaded, store
from ...model.numbers import Array
from .denoise import Ratios
from .samples import Records

_FLOOR_DARKNESS = 0.62  # of a shadow on the backdrop, as a share of the true one
_TINY = 1e-30
_LEAST_ALBEDO = 0.05  # even black has its gloss
_BRIGHTEST_METERED = 4.0  # in light levels: a highlight counts as no more
_SKY_ALBEDO = 0.4  # a sky in sight is metered as a surface of this albedo
_SKY_WEIGHT = 0.5
_LEAST_COVER = 0.15  # for a depth: the filter spreads this much past an edge


class Metering(NamedTuple):
    """Sums over the pixels that show the set, or a sky."""

    cover: float
    incident: float  # the radiance that white would have in the set's place


@dataclass(eq=False)
class Framebuffer:
    """Some rows of a picture."""

    light: Array  # (rows, width, 4) float32: radiance, times the alpha that follows it
    depth: Array | None  # in distances to the target
    normals: Array | None
    defocus: Array | None
    meterings: list[Metering] = field(default_factory=list)

    @classmethod
    def empty(cls, rows: int, width: int, *, passes: bool, defocus: bool) -> Framebuffer:
        return cls(
            light=np.empty((rows, width, 4), np.float32),
            depth=np.empty((rows, width), np.float32) if passes else None,
            normals=np.empty((rows, width, 3), np.float32) if passes else None,
            defocus=np.empty((rows, width), np.float32) if defocus else None,
        )

    @property
    def metering(self) -> Metering:
        """Of all, summed exactly, so that the order of the threads plays no part."""
        return Metering(*map(math.fsum, zip(*self.meterings)))

    def paste(self, part: Framebuffer, top: int) -> None:
        for name in ("light", "depth", "normals", "defocus"):
            if (rows := getattr(part, name)) is not None:
                getattr(self, name)[top : top + len(rows)] = rows
        self.meterings += part.meterings

    def resolve(
        self, pixels: Records, window: Tile, ratios: Ratios | None, place: Tile, level: float
    ) -> None:
        """Write a window of `pixels` to `place`. `ratios` are the denoiser's for that window.

        `level` is about how bright the light is.
        """
        if ratios is None:
            metering = _resolve(pixels, window, self.light, place, level)
        else:
            metering = _resolve_denoised(pixels, window, ratios, self.light, place, level)
        self.meterings.append(metering)
        primary = pixels.primary[window.slices]
        if self.defocus is not None:
            self.defocus[place.slices] = primary["defocus"]
        if self.depth is not None and self.normals is not None:
            is_covered = primary["solid"] > _LEAST_COVER * primary["surface"].clip(1)
            depth = primary["depth"] / np.maximum(primary["surface"], _TINY)
            self.depth[place.slices] = np.where(is_covered, depth, np.inf)
            lengths = np.linalg.norm(primary["normal"], axis=-1, keepdims=True)
            self.normals[place.slices] = (
                primary["normal"] / (lengths + _TINY) * is_covered[..., None]
            )


def light_of(pixels: Records) -> Array:
    """(rows, columns, 4), with its noise."""
    rows, columns = pixels.primary.shape
    whole = Tile(0, 0, columns, rows)
    light = np.empty((rows, columns, 4), np.float32)
    _resolve(pixels, whole, light, whole, 1.0)
    return light


@kernel
def _resolve(pixels: Records, window: Tile, light: Array, place: Tile, level: float) -> Metering:
    metering = Metering(0.0, 0.0)
    for row in range(window.height):
        primaries = pixels.primary[window.top + row, window.left :]
        secondaries = pixels.secondary[window.top + row, window.left :]
        lights = light[place.top + row, place.left :]
        for column in range(window.width):
            primary = primaries[column]
            secondary = secondaries[column]
            direct = _corrected(
                primary.direct_estimate, secondary.direct, secondary.direct_estimate
            )
            bounced = _corrected(
                primary.bounced_estimate, secondary.bounced, secondary.bounced_estimate
            )
            noisy = added(added(direct, bounced), loaded(secondary.glow))
            floor = (secondary.floor_light + _TINY) / (secondary.unshadowed_floor_light + _TINY)
            _write_light(primary, noisy, floor, lights[column])
            metering = _metered(metering, primary, lights[column], level)
    return metering


@kernel
def _resolve_denoised(
    pixels: Records, window: Tile, ratios: Ratios, light: Array, place: Tile, level: float
) -> Metering:
    metering = Metering(0.0, 0.0)
    for row in range(window.height):
        primaries = pixels.primary[window.top + row, window.left :]
        secondaries = pixels.secondary[window.top + row, window.left :]
        lights = light[place.top + row, place.left :]
        for column in range(window.width):
            primary = primaries[column]
            secondary = secondaries[column]
            y = ratios.top + row
            x = ratios.left + column
            if ratios.direct.size:
                noisy = _filtered(primary.direct_estimate, ratios.direct, y, x)
            else:
                noisy = _corrected(
                    primary.direct_estimate, secondary.direct, secondary.direct_estimate
                )
            noisy = added(noisy, _filtered(primary.bounced_estimate, ratios.bounced, y, x))
            if ratios.glow.size:
                noisy = added(noisy, _filtered(secondary.unshadowed_glow, ratios.glow, y, x))
            floor = 1.0
            if ratios.floor.size:
                floor = (ratios.floor[0, y, x] + _TINY) / (ratios.floor[1, y, x] + _TINY)
            _write_light(primary, noisy, floor, lights[column])
            metering = _metered(metering, primary, lights[column], level)
    return metering


@helper
def _corrected(estimate: Any, found: Any, sampled_estimate: Any) -> Vector:
    """Where no sample says otherwise, the estimate stands."""
    return (
        estimate[0] * (found[0] / sampled_estimate[0] if sampled_estimate[0] > _TINY else 1.0),
        estimate[1] * (found[1] / sampled_estimate[1] if sampled_estimate[1] > _TINY else 1.0),
        estimate[2] * (found[2] / sampled_estimate[2] if sampled_estimate[2] > _TINY else 1.0),
    )


@helper
def _filtered(estimate: Any, planes: Array, y: int, x: int) -> Vector:
    weight = planes[3, y, x]
    found = (planes[0, y, x], planes[1, y, x], planes[2, y, x])
    return _corrected(estimate, found, (weight, weight, weight))


@helper
def _write_light(primary: Any, noisy: Vector, floor: float, light: Array) -> None:
    """`floor` is the share of its light that the floor gets."""
    store(light, added(loaded(primary.emitted), noisy))
    # The root, because alpha is blended as it looks and not as light adds up.
    shadow = _FLOOR_DARKNESS * primary.floor * (1 - math.sqrt(min(floor, 1.0)))
    light[3] = min(primary.alpha + shadow, 1.0)


@helper
def _metered(metering: Metering, primary: Any, light: Array, level: float) -> Metering:
    """With one more pixel. A sky counts as far as it is bright, so that it does not burn out."""
    sky = max(primary.alpha - primary.surface, 0.0)
    if primary.solid + sky <= 0:
        return metering
    radiance = max(luminance(loaded(light)) - primary.veil, 0.0) / primary.alpha
    albedo = primary.albedo + _LEAST_ALBEDO * primary.solid + _SKY_ALBEDO * sky
    incident = min(radiance * (primary.solid + sky) / albedo, _BRIGHTEST_METERED * level)
    veiled = primary.veil / (luminance(loaded(light)) + _TINY)
    cover = primary.solid * max(1 - veiled, 0.0) + _SKY_WEIGHT * sky * min(incident, 1.0)
    return Metering(metering.cover + cover, metering.incident + cover * incident)
