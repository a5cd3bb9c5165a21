"""The light that comes from all around."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeAlias

from .. import values
from ..declarations import Field, declare, showing_held_types
from ..values import Colors, Number
from . import records

PANORAMA_SUFFIXES = (".hdr", ".exr", ".pic")


def is_panorama(source: str) -> bool:
    return source.lower().endswith(PANORAMA_SUFFIXES)


@dataclass(frozen=True)
@showing_held_types
class Environment(records.Record):
    """A color, colors from the zenith down, a named sky, or a panorama in an .hdr or .exr file."""

    _noun = "an environment"

    source: Field[str, Colors | os.PathLike[str]] = declare("studio", values.colors)
    _: KW_ONLY
    power: Field[float, Number] = declare(1.0, values.number(0, 1e6))
    """A factor on its radiance."""
    azimuth: Field[float, Number] = declare(0.0, values.real)
    """Degrees by which it is turned, from x toward y."""


def relocated(environment: Environment | None, path_of: Callable[[str], str]) -> Environment | None:
    """With another name for its file, if it has one."""
    if environment is None or not is_panorama(environment.source):
        return environment
    return replace(environment, source=path_of(environment.source))


EnvironmentLike: TypeAlias = Environment | dict[str, Any] | Colors | os.PathLike[str]


def read_environment(value: Any) -> Environment:
    is_file_name = isinstance(value, str) and is_panorama(value) and "source=" not in value
    if is_file_name or isinstance(value, list | tuple):  # a file's name may hold an equals sign
        return Environment(value)
    return Environment._read(value)
