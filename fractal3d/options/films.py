"""The options of films."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from .. import values as v
from ..camera import USUAL_FOV, is_stated
from ..declarations import Option, declare, options_class
from ..errors import FractalError
from ..values import Flag, Integer, Integers, Number, Numbers
from .common import Options
from .flows import StrategyOptions
from .morphs import MorphOptions


@options_class
class Keyframe(Options):
    time: Option[float, Number] = declare(0.0, v.number(0), "Seconds from the start.")
    position: Option[v.Vector | None, Numbers] = declare(None, v.vector, "Where the camera is.")
    target: Option[v.Vector | None, Numbers] = declare(None, v.vector, "What it looks at.")
    fov: Option[float, Number] = declare(
        USUAL_FOV, v.field_of_view, "The vertical field of view, in degrees."
    )

    def table(self) -> dict[str, Any]:
        table = super().table()
        if is_stated(self.fov):
            table["fov"] = self.fov
        return table


Keyframes: TypeAlias = Sequence[Keyframe | dict[str, Any]]


def _as_keyframe(key: Keyframe | dict[str, Any]) -> Keyframe:
    if isinstance(key, Keyframe):
        return key
    Keyframe.check_names(key)
    return Keyframe(**key)


def _read_keyframes(value: Any) -> tuple[Keyframe, ...]:
    is_list = isinstance(value, list | tuple)
    if not is_list or not all(isinstance(key, dict | Keyframe) for key in value):
        raise FractalError("give a list of tables with time, position, target and perhaps fov.")
    keys = [_as_keyframe(key) for key in value]
    times_rise = all(earlier.time < later.time for earlier, later in zip(keys, keys[1:]))
    if len(keys) < 2 or not times_rise:
        raise FractalError("give two or more keyframes, with rising times.")
    for number, key in enumerate(keys, 1):
        if key.position is None or key.target is None or key.position == key.target:
            raise FractalError(f"keyframe {number} needs a position and a different target.")
    return tuple(keys)


@options_class
class FilmOptions(MorphOptions, StrategyOptions):
    motion: Option[str | None, str] = declare(
        None,
        v.choice("zoom", "fly", "orbit", "grow", "sweep", "keyframes", "flow", "morph"),
        "zoom (the default), fly, orbit, grow, sweep, keyframes, flow or morph.",
    )
    seconds: Option[float | None, Number] = declare(
        None, v.number(1e-3), "The length; 8 by default."
    )
    fps: Option[float, Number] = declare(30.0, v.number(0.1, 240), "Frames a second.")
    levels: Option[float | None, Number] = declare(
        None, v.number(0), "How many levels a zoom or flight descends."
    )
    loop: Option[bool, Flag] = declare(False, v.flag, "Make the end join the start.")
    along: Option[str | None, str] = declare(
        None, v.text, "The axis that a sweep moves along, or diagonal."
    )
    keyframes: Option[tuple[Keyframe, ...] | None, Keyframes] = declare(
        None, _read_keyframes, "The camera's path."
    )
    compression: Option[str, str] = declare(
        "high",
        v.choice("small", "medium", "high", "master"),
        "The encoder's quality: small, medium, high or master.",
    )
    blur: Option[int, Integer] = declare(
        1, v.integer(1, 64), "Motion blur: this many moments in each frame."
    )
    preview: Option[bool, Flag] = declare(False, v.flag, "The same path, small and quick.")
    dry_run: Option[bool, Flag] = declare(
        False, v.flag, "Only estimate the time and the disk space."
    )
    sheet: Option[bool, Flag] = declare(
        False, v.flag, "Also write a contact sheet: NAME-sheet.png."
    )
    passes: Option[bool, Flag] = declare(
        False, v.flag, "Also write depth and normal images, and the camera as NAME-camera.gltf."
    )
    frames: Option[tuple[int, int] | None, Integers] = declare(
        None,
        v.several(v.integer(1), 2, "1-100", r"-:,\s"),
        "Render only these frames, counted from 1: 1-100.",
    )
