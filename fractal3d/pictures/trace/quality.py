"""How much work a picture gets: its quality, as its materials and its user change that."""

from __future__ import annotations

from typing import NamedTuple

from ..framebuffer.filters import QUADRATIC, TENT, Filter
from .world import World


class Quality(NamedTuple):
    samples: int  # the most, for each pixel
    secondary_samples: int  # how many of them go on past the first surface
    bounces: int
    detail: float  # a solid piece of this many pixels is a leaf; finer holes would only alias
    tile: tuple[int, int]
    is_adaptive: bool = False
    denoise: bool = True
    guesses_the_rest: bool = True

    @property
    def is_exact(self) -> bool:
        return not (self.guesses_the_rest or self.denoise)

    @property
    def filter(self) -> Filter | None:
        """None for a single sample, which lies at its pixel's center."""
        if self.samples == 1:
            return None
        return QUADRATIC if self.guesses_the_rest else TENT


QUALITIES = {
    "draft": Quality(1, 1, bounces=1, detail=2.0, tile=(128, 64), denoise=False),
    "good": Quality(8, 2, bounces=2, detail=1.7, tile=(128, 64)),
    "best": Quality(
        128, 128, bounces=6, detail=1.1, tile=(64, 64), is_adaptive=True, guesses_the_rest=False
    ),
}
TYPICAL_ADAPTIVE_SAMPLES = 48

_MIRRORING_SAMPLES = 4
_MIRRORING_BOUNCES = 3
_GLASS_BOUNCES = 12  # more: each wall that light passes is one
_MIRRORING_ROUGHNESS = 0.25  # smoother surfaces show their surroundings


def quality_of(world: World, name: str) -> Quality:
    """Where the bounced light is the picture, more samples follow it."""
    staging = world.staging
    quality = QUALITIES[name]
    is_mirroring = staging.sky.is_peaked or any(
        finish.metallic > 0
        or finish.emission > 0
        or (finish.gloss > 0 and finish.roughness < _MIRRORING_ROUGHNESS)
        for finish in staging.materials
    )
    if world.floor is not None and staging.floor is not None:
        is_mirroring |= staging.floor.roughness < _MIRRORING_ROUGHNESS
    if name == "good" and (is_mirroring or staging.has_glass):
        secondary = quality.samples if staging.has_glass else _MIRRORING_SAMPLES
        quality = quality._replace(secondary_samples=secondary, bounces=_MIRRORING_BOUNCES)
    if staging.has_glass:
        quality = quality._replace(bounces=quality.bounces + _GLASS_BOUNCES)
    if name == "good" and (world.lens.aperture > 0 or staging.has_glass):
        quality = _with_samples(quality, 2 * quality.samples)
    if staging.samples is not None:
        quality = _with_samples(quality, staging.samples)._replace(is_adaptive=False)
    if staging.bounces is not None:
        least = 1 if quality.guesses_the_rest else 0
        quality = quality._replace(bounces=max(staging.bounces, least))
    return quality if staging.denoise is None else quality._replace(denoise=staging.denoise)


def _with_samples(quality: Quality, samples: int) -> Quality:
    secondary = -(-samples * quality.secondary_samples // quality.samples)
    return quality._replace(samples=samples, secondary_samples=secondary)
