"""A look: colors, materials, lights and air that go together. The named ones are in `looks/`."""

from __future__ import annotations

import os
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Any, TypeAlias

from .. import values
from ..declarations import Option, changed_values, declare
from ..errors import FractalError, quoted
from ..values import Colors, Number
from . import records
from .environment import Environment, EnvironmentLike, read_environment
from .light import Light, Lights, read_lights
from .material import Material, MaterialLike, Materials, read_material, read_materials, uncolored

LOOKS = (
    "studio",
    "clay",
    "night",
    "ice",
    "ember",
    "paper",
    "gold",
    "porcelain",
    "lantern",
    "cathedral",
    "neon",
    "dusk",
)

read_haze = values.number(0, 20)
read_bloom = values.number(0, 10)
read_exposure = values.number(-20, 20)
_read_name = values.choice(*LOOKS)


@dataclass(frozen=True)
class Look(records.Record):
    """What it leaves open is as in its base. docs/pictures.md explains the keys."""

    _noun = "a look"

    base: Option[str | None, str] = declare(None, _read_name)
    description: Option[str | None, str] = declare(None, values.text)
    pieces: Option[str | None, Colors] = declare(None, values.colors)
    levels: Option[str | None, Colors] = declare(None, values.colors)
    ink: Option[str | None, Colors] = declare(None, values.colors)
    terrain: Option[str | None, Colors] = declare(None, values.colors)
    background: Option[str | None, str] = declare(None, records.color)
    backdrop: Option[str | None, Colors] = declare(None, values.colors)
    closeup_backdrop: Option[str | None, Colors] = declare(None, values.colors)
    material: Option[tuple[Material, ...] | None, Materials] = declare(None, read_materials)
    floor: Option[Material | None, MaterialLike] = declare(None, read_material)
    lights: Option[tuple[Light, ...] | None, Lights] = declare(None, read_lights)
    environment: Option[Environment | None, EnvironmentLike] = declare(None, read_environment)
    inside_environment: Option[float | None, Number] = declare(None, values.number(0, 100))
    haze: Option[float | None, Number] = declare(None, read_haze)
    inside_haze: Option[float | None, Number] = declare(None, read_haze)
    haze_color: Option[str | None, str] = declare(None, records.color)
    bloom: Option[float | None, Number] = declare(None, read_bloom)
    exposure: Option[float | None, Number] = declare(None, read_exposure)


LookLike: TypeAlias = Look | dict[str, Any] | str | os.PathLike[str]


def is_look_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def read_look(value: Any) -> str | Look:
    """A look's name, the name of its file, or the look of a table."""
    if not isinstance(value, str | os.PathLike):
        return Look._read(value)
    name = str(value)
    if is_look_file(name):
        return name
    try:
        return str(_read_name(value))
    except FractalError:
        if os.path.isfile(os.path.expanduser(f"{name}.toml")):
            raise FractalError(
                f"{quoted(name)} is no named look. For the file, write {name}.toml."
            ) from None
        raise


def look_text(name: str) -> str:
    """A named look's file."""
    return (resources.files(__package__) / "looks" / f"{_read_name(name)}.toml").read_text("utf-8")


@cache
def named_look(name: str) -> Look:
    return Look._read(tomllib.loads(look_text(name)))


def completed(look: Look) -> Look:
    """With what it leaves open taken from its base or, without one, as plain as can be."""
    base = _plain_look() if look.base is None else completed(named_look(look.base))
    if (ramp := look.pieces or look.levels) is not None:
        base = _colored_by(base, ramp)
    if (behind := look.backdrop or look.background) is not None:
        floor = None if records.is_color(behind) else base.floor  # one color shows all around
        base = replace(base, backdrop=None, closeup_backdrop=None, haze_color=None, floor=floor)
    if look.haze is not None:
        base = replace(base, inside_haze=None)
    if look.lights is not None or look.environment is not None:
        base = replace(base, inside_environment=None)
    return replace(base, **changed_values(look))


def _colored_by(base: Look, ramp: str) -> Look:
    """The ramp shows whichever way a set is colored, and on a material that had its own color."""
    first, *others = base.material or (Material(),)
    return replace(base, pieces=ramp, levels=ramp, material=(uncolored(first), *others))


def _plain_look() -> Look:
    """The studio, with clear air."""
    return replace(named_look("studio"), closeup_backdrop=None, inside_haze=None, haze_color=None)
