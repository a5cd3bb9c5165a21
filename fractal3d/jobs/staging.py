"""From a look, and the options that change it, to a Staging."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from .. import limits, progress
from ..appearance.environment import PANORAMA_SUFFIXES, Environment, is_panorama
from ..appearance.look import Look
from ..appearance.material import Finish, Material, finish_of
from ..coloring.scheme import color_ramp
from ..coloring.srgb import linear_color, to_linear
from ..errors import FractalError, LimitError, did_you_mean, located, quoted
from ..geometry.interface import Geometry
from ..model.colors import named_color
from ..model.numbers import Array
from ..options import LookOptions
from ..pictures.framebuffer.backdrop import Backdrop
from ..pictures.lighting.skies import SKIES, sky_image
from ..pictures.staging import Sky, Staging
from .looks import stated_look

Value = TypeVar("Value")
Options = TypeVar("Options", bound=LookOptions)

_SKY_BACKGROUND = "environment"
_RADIAL = "radial:"
_FLOOR_UNDER_A_SKY = Material("matte", color="#b4b0aa")
_HAZE_OF_BACKDROP = 0.75  # of its radiance, where a look has no color for haze
_MOST_GLASS_PIECES = 2000  # more only glitter
_HIGHEST_GLASS_ORDER = 10


def plan_staging(options: LookOptions, look: Look) -> Staging:
    environment = _first(options.environment, look.environment, Environment())
    with located("environment"):
        sky = _sky(environment)
    background = _background_name(options, look)
    shows_sky = background.lower() == _SKY_BACKGROUND
    backdrop = None if options.transparent else _backdrop("black" if shows_sky else background)
    # A color that is stated is to show all around the set, and not the look's floor.
    is_plain = options.background is not None and named_color(background) is not None
    floor = options.floor or (None if options.transparent or is_plain else look.floor)
    if floor is None and shows_sky:
        floor = _FLOOR_UNDER_A_SKY
    if floor is not None and finish_of(floor).is_glass:
        raise FractalError("floor: it has no thickness, so it cannot be glass. Try ceramic.")
    if floor is not None and not finish_of(floor).is_everywhere:
        raise FractalError("floor: it has no levels or pieces.")
    haze = _first(options.haze, look.haze, 0.0)
    is_as_in_look = options.environment is None and (not options.background or options.transparent)
    haze_color = look.haze_color if is_as_in_look and options.haze is None else None
    return Staging(
        materials=_materials(options, look),
        floor=None if floor is None else finish_of(floor),
        lights=_first(options.lights, look.lights, ()),
        sky=sky,
        inside_sky=_inside_sky(options, look),
        shows_sky=shows_sky,
        backdrop=backdrop,
        closeup_backdrop=_closeup_backdrop(options, look),
        calms_colors=options.color is None,
        haze=haze,
        inside_haze=_first(options.haze, look.inside_haze, haze),
        haze_light=_haze_light(haze_color, sky, None if shows_sky else backdrop),
        haze_tint=np.ones(3) if haze_color is None else _hue_of(linear_color(haze_color)),
        bloom=_first(options.bloom, look.bloom, 0.0),
        exposure=(options.exposure or 0.0) + (look.exposure or 0.0),
        auto_exposure=options.auto_exposure is not False,
        samples=options.samples,
        bounces=options.bounces,
        denoise=options.denoise,
    )


def flat_background(options: LookOptions, look: Look, *, is_needed: bool) -> Array:
    """(4,): sRGB and alpha. A solid's picture needs it only around the panels of a strip."""
    stated = None if options.transparent else options.background
    color = named_color(stated) if stated else None
    if stated and color is None and is_needed:
        raise FractalError(f"background: a flat picture takes one color, not {quoted(stated)}.")
    if color is None:
        color = color_ramp(look.background or "white")[0]
    return np.append(color, 0.0 if options.transparent else 1.0)


def is_in_scene(options: LookOptions) -> bool:
    """Whether a flat set is traced as a slab."""
    return options.slab is not None or options.camera is not None


def needs_order_for_glass(geometry: Geometry, options: LookOptions) -> bool:
    """A limit set has no inside for light to pass through."""
    if options.order is not None or options.word or not geometry.has_pieces:
        return False
    materials = _materials(options, stated_look(options.look))
    is_traced = geometry.space == 3 or is_in_scene(options)
    return is_traced and any(material.is_glass for material in materials)


def with_order_for_glass(geometry: Geometry, options: Options) -> Options:
    if not needs_order_for_glass(geometry, options):
        return options
    fractal = geometry.fractal()
    order = limits.highest_order(
        lambda order: (fractal.pieces(order=order) or 0) <= _MOST_GLASS_PIECES, _HIGHEST_GLASS_ORDER
    )
    progress.remark(f"Glass needs an order, so this is order {max(order, 1)}.")
    return replace(options, order=max(order, 1))


def _first(stated: Value | None, of_look: Value | None, usual: Value) -> Value:
    if stated is not None:
        return stated
    return usual if of_look is None else of_look


def _materials(options: LookOptions, look: Look) -> tuple[Finish, ...]:
    """A stated `color` shows on the first, unless the user has given that a color of its own."""
    of_look = look.material or (Material(),)
    materials = options.material or of_look
    first, *others = map(finish_of, materials)
    keeps_its_color = options.color is None or bool(options.material and materials[0].color)
    if not first.is_everywhere:
        others.insert(0, first)
        first = finish_of(of_look[0])._replace(levels=None, pieces=None)
        keeps_its_color = options.color is None
    return (first if keeps_its_color else first._replace(color=None), *others)


def _inside_sky(options: LookOptions, look: Look) -> float:
    """A look dims its own sky for the sake of its own lamp."""
    is_as_in_look = options.lights is None and options.environment is None
    return 1.0 if look.inside_environment is None or not is_as_in_look else look.inside_environment


def _background_name(options: LookOptions, look: Look) -> str:
    if options.background:
        return options.background
    if options.environment is not None:
        return _SKY_BACKGROUND
    return look.backdrop or look.background or "white"


def _backdrop(name: str) -> Backdrop:
    try:
        return Backdrop(color_ramp(name.removeprefix(_RADIAL)), name.startswith(_RADIAL))
    except LimitError:
        raise
    except FractalError:
        raise FractalError(
            f"background: {quoted(name)} is not a color. Use a name or #rrggbb, several with "
            "commas for a gradient, environment or transparent."
        ) from None


def _closeup_backdrop(options: LookOptions, look: Look) -> Backdrop | None:
    if look.closeup_backdrop is None or options.background or options.environment:
        return None
    return _backdrop(look.closeup_backdrop)


def _hue_of(color: Array) -> Array:
    return np.asarray(color / color.max()) if color.any() else np.ones(3)


def _haze_light(color: str | None, sky: Sky, backdrop: Backdrop | None) -> Array:
    """Without a color of its own, haze is like what is behind it."""
    if color is not None:
        return linear_color(color)
    if backdrop is None:
        return np.asarray(_HAZE_OF_BACKDROP * sky.power * sky.panorama.ambient[0])
    return np.asarray(_HAZE_OF_BACKDROP * to_linear(backdrop.ramp).mean(axis=0))


def _sky(environment: Environment) -> Sky:
    """Skies of one source share their image."""
    if not is_panorama(environment.source):
        return _painted_sky(environment)
    from ..hdr.panorama import read_panorama  # loads numba

    image = read_panorama(Path(os.path.expanduser(environment.source)))
    return Sky(image, environment.power, environment.azimuth)


@lru_cache(16)
def _painted_sky(environment: Environment) -> Sky:
    return Sky(_painting(environment.source), environment.power, environment.azimuth)


@lru_cache(16)
def _painting(name: str) -> Array:
    if name.lower() in SKIES:
        return sky_image(name.lower())
    color = named_color("black" if name.lower() == "none" else name)
    if color is None and any(named_color(part) is None for part in name.split(",")):
        files = " or ".join(PANORAMA_SUFFIXES[:2])
        raise FractalError(
            f"{quoted(name)} is no color, sky or {files} file. "
            f"{did_you_mean(name, SKIES) or 'The skies are ' + ', '.join(SKIES) + '.'}"
        )
    ramp = color_ramp(name) if color is None else color[None]
    return to_linear(ramp)[:, None]
