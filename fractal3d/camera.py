"""The camera that the tracer, the window and scene files share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from . import values
from .declarations import (
    Field,
    Option,
    changed_values,
    check_names,
    declare,
    reader_of,
    showing_held_types,
)
from .errors import FractalError, located, quoted
from .values import Flag, Number, Numbers, Vector


class _Unstated(float):
    """A default that can be told from the same number given on purpose."""

    def __reduce__(self) -> str:
        return "USUAL_FOV"  # unpickled as that very object


# In degrees
USUAL_FOV = _Unstated(30.0)
USUAL_AZIMUTH = -56.0
USUAL_ELEVATION = 23.0

# A name has two letters or more, which tells it from the e of an exponent.
_NAME = re.compile(r"(?<![a-z])(?!(?:true|false|yes|no)\b)([a-z]{2,})\s*[=:]?", re.IGNORECASE)


def is_stated(fov: float) -> bool:
    """A flight has a wider lens of its own, and a keyframe the camera's, unless one is stated."""
    return fov is not USUAL_FOV


@dataclass(frozen=True, kw_only=True)
@showing_held_types
class Camera:
    """Where a 3D picture is taken from. Whatever is left out is chosen to frame the set."""

    position: Option[Vector | None, Numbers] = declare(None, values.vector)
    target: Option[Vector | None, Numbers] = declare(None, values.vector)
    up: Option[Vector | None, Numbers] = declare(None, values.vector)
    fov: Field[float, Number] = declare(USUAL_FOV, values.field_of_view)
    """The vertical field of view, in degrees."""
    azimuth: Option[float | None, Number] = declare(None, values.real)
    """Without a position: degrees around the upright axis, from x toward y."""
    elevation: Option[float | None, Number] = declare(None, values.number(-90, 90))
    """Without a position: degrees above the horizon."""
    zoom: Field[float, Number] = declare(1.0, values.number(1e-3, 1e4))
    """Without a position: how many times closer than the distance that frames the set."""
    orthographic: Field[bool, Flag] = declare(False, values.flag)
    """Parallel rays. The picture is as high as the field of view is at the target."""
    aperture: Field[float, Number] = declare(0.0, values.number(0, 0.5))
    """The lens's radius as a part of the distance to the target."""
    focus: Field[float, Number] = declare(1.0, values.number(1e-3, 1e4))
    """With an aperture: the depth that is sharp, as a multiple of the target's."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None and value is not USUAL_FOV:
                with located(f"camera {field.name}"):
                    object.__setattr__(self, field.name, reader_of(field)(value))
        if self.position is not None and self.position == self.target:
            raise FractalError(
                "the camera's position is its target, so it looks nowhere. Move one."
            )
        if self.up == (0, 0, 0):
            raise FractalError("camera up: 0,0,0 is no direction.")


CameraLike: TypeAlias = Camera | dict[str, Any] | Sequence[Number] | str


def read_camera(value: Any) -> Camera:
    """A Camera, a table of its fields, "x,y,z", or text like "position=2,1,1 fov=40"."""
    if isinstance(value, Camera):
        return value
    if isinstance(value, str):
        table = _parse_fields(value)
    elif isinstance(value, list | tuple):
        table = {"position": value}
    elif isinstance(value, dict):
        table = value
    else:
        raise FractalError(f"{quoted(value)} is not a camera.")
    check_names(Camera, table, "a camera has no")
    return Camera(**table)


def _parse_fields(text: str) -> dict[str, Any]:
    """Numbers before the first name are the position, and a name with no value is a switch."""
    unnamed, *named = re.split(_NAME, text)
    table: dict[str, Any] = {}
    for name, typed in zip(named[::2], named[1::2]):
        value = typed.strip(" ,;")
        table[name.lower()] = values.switch_or_text(value) if value else True
    if unnamed.strip():
        table["position"] = unnamed.strip(" ,;")
    return table


def camera_table(camera: Camera) -> dict[str, Any]:
    """The fields that are stated."""
    table = changed_values(camera)
    if is_stated(camera.fov):
        table["fov"] = camera.fov
    return table
