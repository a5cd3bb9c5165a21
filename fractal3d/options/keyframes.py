"""Keyframes: what a film shows at stated times."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any, Self, TypeAlias

from .. import limits
from .. import values as v
from ..appearance.environment import Environment, EnvironmentLike, read_environment, relocated
from ..appearance.light import Light, Lights, read_lights
from ..appearance.look import read_bloom, read_exposure, read_haze
from ..appearance.material import Material, Materials, read_materials
from ..camera import USUAL_FOV, is_stated
from ..declarations import Option, check_names, declare, options_class, readers_of
from ..errors import FractalError, located
from ..values import Number, Numbers
from .common import Options
from .pictures import LookOptions

Maps: TypeAlias = tuple[tuple[tuple[float, ...], ...], ...]
MapsLike: TypeAlias = Iterable[Iterable[Numbers]]

_OF_A_CAMERA_ALONE = ("camera", "azimuth", "elevation", "zoom")
_read_cut = readers_of(LookOptions)["cut"]


def _read_maps(value: Any) -> Maps:
    from ..model.systems.coefficients import read_maps  # loads numpy, which help does not need

    return tuple(tuple(map(tuple, rows)) for rows in read_maps(value).maps.tolist())


@options_class
class Keyframe(Options):
    time: Option[float, Number] = declare(0.0, v.number(0), "Seconds from the start.")
    ease: Option[str | None, str] = declare(
        None,
        v.choice("linear", "smooth", "in", "out", "hold"),
        "How what it states goes on to its next key.",
    )
    position: Option[v.Vector | None, Numbers] = declare(None, v.vector, "Where the camera is.")
    target: Option[v.Vector | None, Numbers] = declare(None, v.vector, "What it looks at.")
    fov: Option[float, Number] = declare(
        USUAL_FOV, v.field_of_view, "The vertical field of view, in degrees."
    )
    maps: Option[Maps | None, MapsLike] = declare(None, _read_maps, "In place of the source's.")
    slice: Option[str | None, str] = declare(None, v.text, "Where the lattice is sliced.")
    cut: Option[str | None, str] = declare(None, _read_cut, "A cutting plane, or none.")
    lights: Option[tuple[Light, ...] | None, Lights] = declare(None, read_lights)
    material: Option[tuple[Material, ...] | None, Materials] = declare(None, read_materials)
    environment: Option[Environment | None, EnvironmentLike] = declare(None, read_environment)
    haze: Option[float | None, Number] = declare(None, read_haze)
    bloom: Option[float | None, Number] = declare(None, read_bloom)
    exposure: Option[float | None, Number] = declare(None, read_exposure)

    @classmethod
    def check_names(cls, given: Iterable[str]) -> None:
        names = list(given)
        if of_camera := [name for name in names if name in _OF_A_CAMERA_ALONE]:
            raise FractalError(
                f"a keyframe has no '{of_camera[0]}'. It moves the camera by its position, target "
                "and fov. To circle the set, use the motion orbit."
            )
        check_names(cls, names, "a keyframe has no")

    @property
    def has_pose(self) -> bool:
        return self.position is not None or self.target is not None

    @property
    def has_camera(self) -> bool:
        return self.has_pose or is_stated(self.fov)

    def table(self) -> dict[str, Any]:
        table = super().table()
        if is_stated(self.fov):
            table["fov"] = self.fov
        return table

    def with_files_at(self, path_of: Callable[[str], str]) -> Self:
        return replace(self, environment=relocated(self.environment, path_of))


Keyframes: TypeAlias = Sequence[Keyframe | dict[str, Any]]

_TIMING = ("time", "ease")


def read_keyframes(value: Any) -> tuple[Keyframe, ...]:
    is_list = isinstance(value, list | tuple)
    if not is_list or not all(isinstance(key, dict | Keyframe) for key in value):
        raise FractalError("give a list of tables, each with a time and what is to be so then.")
    limits.KEYFRAMES.check(len(value), "the film")
    keys = [_as_keyframe(key, number) for number, key in enumerate(value, 1)]
    times_rise = all(earlier.time < later.time for earlier, later in zip(keys, keys[1:]))
    if len(keys) < 2 or not times_rise:
        raise FractalError("give two or more keyframes, with rising times.")
    if all(name in _TIMING for key in keys for name in key.table()):
        things = [field.name for field in fields(Keyframe) if field.name not in _TIMING]
        raise FractalError(f"they state nothing to move. Give some of {', '.join(things)}.")
    return tuple(keys)


def _as_keyframe(given: Keyframe | dict[str, Any], number: int) -> Keyframe:
    with located(f"keyframe {number}"):
        if isinstance(given, dict):
            Keyframe.check_names(given)
        key = Keyframe(**given) if isinstance(given, dict) else given
    if key.position is not None and key.position == key.target:
        raise FractalError(f"keyframe {number} needs a position and a different target.")
    return key
