"""Suns, lamps and panels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from .. import values
from ..declarations import Field, Option, declare, showing_held_types
from ..errors import FractalError
from ..values import Flag, Number, Numbers, Vector
from . import records

_MOST_LIGHTS = 16
_WIDEST_SUN = 45  # degrees

_USUAL_SUN_AZIMUTH = -4.0  # degrees: it lights the sides that the usual camera sees
_USUAL_RIDING_AZIMUTH = -45.0
_USUAL_SUN_ELEVATION = 50.0
_USUAL_SIZES = {"sun": 2.0, "lamp": 0.0, "panel": 0.5}
_SIZE_OF_A_FREE_LAMP = 0.05  # which finds its own place


@dataclass(frozen=True)
@showing_held_types
class Light(records.Record):
    """A sun, a lamp that shines all around, or a square panel that shines to one side."""

    _noun = "a light"
    _switches = ("rides",)

    kind: Field[str, str] = declare("lamp", records.name_among(("sun", "lamp", "panel")))
    _: KW_ONLY
    color: Field[str, str] = declare("white", records.color)
    power: Field[float, Number] = declare(1.0, values.number(0, 1e6))
    """The radiance of white paper that faces it; for a lamp or a panel, from half a length away.

    A length is the set's longest side or, for a light that rides, the camera's distance.
    """
    size: Option[float | None, Number] = declare(None, values.number(0, 100))
    """A sun's radius in degrees; a lamp's radius or a panel's side in lengths."""
    azimuth: Option[float | None, Number] = declare(None, values.real)
    """Of a sun: degrees from x toward y or, if it rides, from behind the camera to its right."""
    elevation: Option[float | None, Number] = declare(None, values.number(-90, 90))
    position: Option[Vector | None, Numbers] = declare(None, values.vector)
    """In the set's coordinates or, if it rides, in lengths to the right, up and ahead.

    Without one, a lamp goes into the set's middle, or ahead of a camera that is inside.
    """
    target: Option[Vector | None, Numbers] = declare(None, values.vector)
    """What a panel faces; the middle by default."""
    glow: Field[float, Number] = declare(1.0, values.number(0, 100))
    """A factor on its halo and its shafts in haze."""
    rides: Field[bool, Flag] = declare(False, records.switch)
    """It moves with the camera, and shrinks with it in a zoom."""
    where: Field[str, str] = declare("anywhere", values.choice("anywhere", "inside", "outside"))
    """Where the camera must be for it to shine."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kind == "sun" and self.position is not None:
            raise FractalError("a sun has no position. Give its azimuth and elevation.")
        if self.kind == "sun" and (self.size or 0) > _WIDEST_SUN:
            raise FractalError(f"a sun's size is its radius in degrees, at most {_WIDEST_SUN}.")
        if self.kind != "sun" and (self.azimuth is not None or self.elevation is not None):
            raise FractalError(f"a {self.kind} has no azimuth or elevation. Give its position.")
        if self.kind != "panel" and self.target is not None:
            raise FractalError(f"only a panel has a target, and a {self.kind} has none.")
        if self.kind == "panel" and self.position is None:
            raise FractalError("a panel needs a position.")
        if self.position is not None and self.position == self.target:
            raise FractalError("the panel's position is its target, so it faces nowhere.")


class PassingLight(Light):
    """A light on its way between two keyframes, which may lead through a wall."""


def size_of(light: Light) -> float:
    if light.size is not None:
        return light.size
    is_free = light.kind == "lamp" and light.position is None
    return _SIZE_OF_A_FREE_LAMP if is_free else _USUAL_SIZES[light.kind]


def angles_of(sun: Light) -> tuple[float, float]:
    """Its azimuth and its elevation."""
    usual_azimuth = _USUAL_RIDING_AZIMUTH if sun.rides else _USUAL_SUN_AZIMUTH
    azimuth = usual_azimuth if sun.azimuth is None else sun.azimuth
    elevation = _USUAL_SUN_ELEVATION if sun.elevation is None else sun.elevation
    return azimuth, elevation


LightLike: TypeAlias = Light | dict[str, Any] | str
Lights: TypeAlias = LightLike | Sequence[LightLike]

read_lights = records.list_of(Light, _MOST_LIGHTS)
