"""Warnings about a picture that is not what its user will have wanted."""

from __future__ import annotations

from ...errors import warn
from ..framebuffer.develop import over_backdrop
from ..staging import Staging
from .bands import Rendered
from .world import World

_BLACK = 0.002  # an exposed radiance
_BLACK_BACKDROP = 0.006
_LOW_EXPOSURE = -4  # stops
_THICK_HAZE = 5
_EVERY_EIGHTH = slice(None, None, 8)


def warn_of_trouble(world: World, rendered: Rendered, exposure: float) -> None:
    framebuffer, tally = rendered
    if tally.capped:
        warn(
            "pieces overlap so heavily that some rays were stopped early; detail there is coarser. "
            "A lower order avoids that."
        )
    cover, incident = framebuffer.metering
    if tally.buried > tally.camera_rays / 2:
        warn(
            "the camera is inside the solid, so the picture is blank. Move it, or raise the order."
        )
    elif exposure * incident < _BLACK * cover:
        warn(f"the set comes out black: {_why_black(world.staging)}")
    elif not tally.solid and world.backdrop is not None:
        shown = over_backdrop(framebuffer.light[_EVERY_EIGHTH, _EVERY_EIGHTH], world.backdrop)
        if shown.max() < _BLACK_BACKDROP:
            warn("the picture is black, because the camera faces away from the set. Turn it.")


def _why_black(staging: Staging) -> str:
    if staging.bounces == 0:
        return "with 0 bounces only what glows is seen. Give 1 or more."
    if staging.sky.brightness <= 0 and not any(light.power for light in staging.lights):
        return "there are no lights, and the environment is black. Add one or the other."
    if staging.exposure < _LOW_EXPOSURE:
        return f"an exposure of {staging.exposure:g} is too low. Raise it."
    if max(staging.haze, staging.inside_haze) > _THICK_HAZE:
        return "the haze is too thick. Lower it."
    return (
        "no light reaches what the camera sees, or its color is black. "
        'Move or strengthen a light, or add --lights "lamp rides".'
    )
