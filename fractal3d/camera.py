"""The camera that the tracer, the window and scene files share."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields
from typing import Any

from . import values
from .errors import FractalError, located, quoted, suggestion
from .values import Vector


class _Unstated(float):
    """A default that can be told from the same number given on purpose."""

    def __reduce__(self) -> str:
        return "USUAL_FOV"


USUAL_FOV = _Unstated(30.0)
USUAL_AZIMUTH = -56.0
USUAL_ELEVATION = 23.0


def is_stated(fov: float) -> bool:
    """A flight has a wider lens of its own, and a keyframe the camera's, unless one is stated."""
    return fov is not USUAL_FOV


@dataclass(frozen=True, kw_only=True)
class Camera:
    """Where a 3D picture is taken from. Whatever is left out is chosen to frame the set."""

    position: Vector | None = None
    target: Vector | None = None
    up: Vector | None = None
    fov: float = USUAL_FOV
    """The vertical field of view, in degrees."""
    azimuth: float | None = None
    """Without a position: degrees around the upright axis, from x toward y."""
    elevation: float | None = None
    """Without a position: degrees above the horizon."""
    zoom: float = 1.0
    """Without a position: how many times closer than the distance that frames the set."""
    orthographic: bool = False
    """Parallel rays. The picture is as high as the field of view is at the target."""
    aperture: float = 0.0
    """The lens's radius as a part of the distance to the target, which is in focus."""

    def __post_init__(self) -> None:
        for name, read in _READERS.items():
            if (value := getattr(self, name)) is not None and value is not USUAL_FOV:
                with located(f"camera {name}"):
                    object.__setattr__(self, name, read(value))
        if self.position is not None and self.position == self.target:
            raise FractalError(
                "the camera's position is its target, so it looks nowhere. Move one."
            )
        if self.up == (0, 0, 0):
            raise FractalError("camera up: 0,0,0 is no direction.")


_READERS: dict[str, values.Reader] = {
    "position": values.vector,
    "target": values.vector,
    "up": values.vector,
    "fov": values.number(0.01, 170),
    "azimuth": values.real,
    "elevation": values.number(-90, 90),
    "zoom": values.number(1e-3, 1e4),
    "orthographic": values.flag,
    "aperture": values.number(0, 0.5),
}


def read_camera(value: Any) -> Camera:
    """A Camera, a table of its fields, "x,y,z", or text like "position=2,1,1 fov=40"."""
    if isinstance(value, Camera):
        return value
    if isinstance(value, str):
        start, *rest = re.split(r"([a-zA-Z]{2,})\s*[=:]?", value)
        value = {key.lower(): part.strip(" ,;") or True for key, part in zip(rest[::2], rest[1::2])}
        if start.strip():
            value["position"] = start.strip(" ,;")
    elif isinstance(value, list | tuple):
        value = {"position": value}
    if not isinstance(value, dict):
        raise FractalError(f"{quoted(value)} is not a camera.")
    for key in value:
        if key not in _READERS:
            raise FractalError(f"a camera has no {quoted(key)}. {suggestion(key, _READERS)}")
    return Camera(**value)


def camera_table(camera: Camera) -> dict[str, Any]:
    """The fields that are stated."""
    given = {f.name: getattr(camera, f.name) for f in fields(camera)}
    table = {f.name: given[f.name] for f in fields(camera) if given[f.name] != f.default}
    return table | ({"fov": camera.fov} if is_stated(camera.fov) else {})
