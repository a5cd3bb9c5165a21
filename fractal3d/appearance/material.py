"""What a surface is made of, and where."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from .. import values
from ..declarations import Field, Option, declare, showing_held_types
from ..errors import FractalError, quoted
from ..values import Integer, Integers, Number
from . import records

_MOST_MATERIALS = 32
_SPAN = re.compile(r"(\d{1,6})(-(\d{1,6})?)?")


class Finish(NamedTuple):
    """A material with nothing left open."""

    roughness: float
    metallic: float = 0.0
    emission: float = 0.0
    gloss: float = 1.0  # the strength of a clear coat that reflects 4%; 0 for none
    is_glass: bool = False
    color: str | None = None  # None leaves it to the coloring
    levels: str | None = None  # None is all
    pieces: str | None = None

    @property
    def is_everywhere(self) -> bool:
        return self.levels is None and self.pieces is None


PRESETS = {
    "matte": Finish(roughness=0.5, gloss=0.0),
    "stone": Finish(roughness=0.7, gloss=0.6),
    "plastic": Finish(roughness=0.35),
    "ceramic": Finish(roughness=0.12, gloss=1.5),
    "gold": Finish(roughness=0.28, metallic=1.0, color="#ffd37c"),
    "copper": Finish(roughness=0.3, metallic=1.0, color="#f7bb9e"),
    "steel": Finish(roughness=0.3, metallic=1.0, color="#c6c9ce"),
    "chrome": Finish(roughness=0.06, metallic=1.0, color="#e6e8ea"),
    "glass": Finish(roughness=0.0, is_glass=True, color="#f4fbfa"),
    "glow": Finish(roughness=0.6, emission=2.0, gloss=0.0),
}
_HINTS = {
    "mirror": 'a mirror is chrome, or a dark one "ceramic color=black".',
    "none": "every surface has a material. --no-ground removes the floor.",
}


def spans_of(text: str) -> list[tuple[int, float]]:
    """The first and last numbers of each part of "1,3-5,7-"."""
    spans: list[tuple[int, float]] = []
    for part in re.sub(r"\s*-\s*", "-", text).replace(",", " ").split() or [""]:
        match = _SPAN.fullmatch(part)
        if match is None or int(match[3] or match[1]) < int(match[1]):
            raise FractalError(f"{quoted(text)} is not a list such as 2, 1-3, 1,4 or 3-.")
        is_open = match[2] == "-"
        spans.append((int(match[1]), math.inf if is_open else int(match[3] or match[1])))
    return spans


def _spans(least: int) -> values.Reader:
    def read(value: Any) -> str:
        if not isinstance(value, str):
            value = ",".join(map(str, values.several(values.integer(least), None, "1,3")(value)))
        if min(first for first, _ in spans_of(value)) < least:
            raise FractalError(f"they are numbered from {least}.")
        return str(value)

    return read


@dataclass(frozen=True)
@showing_held_types
class Material(records.Record):
    """A preset, and what differs from it. In a list, each covers those before it."""

    _noun = "a material"

    preset: Field[str, str] = declare("plastic", records.name_among(PRESETS, _HINTS))
    _: KW_ONLY
    color: Option[str | None, str] = declare(None, records.color)
    """In place of the colors that the pieces have."""
    roughness: Option[float | None, Number] = declare(None, values.number(0, 1))
    """From 0, a mirror, to 1."""
    metallic: Option[float | None, Number] = declare(None, values.number(0, 1))
    emission: Option[float | None, Number] = declare(None, values.number(0, 1000))
    """The radiance that it gives off, as a multiple of its color."""
    levels: Option[str | None, Integers | Integer] = declare(None, _spans(0))
    """Only on these walls: 0 is the outside and 1 the largest holes. "3-" is from 3 on."""
    pieces: Option[str | None, Integers | Integer] = declare(None, _spans(1))
    """Only on these pieces of order 1."""


def finish_of(material: Material) -> Finish:
    names = ("color", "roughness", "metallic", "emission", "levels", "pieces")
    stated = {name: value for name in names if (value := getattr(material, name)) is not None}
    return PRESETS[material.preset]._replace(**stated)


def uncolored(material: Material) -> Material:
    """It takes the pieces' colors. Without its own, a metal is a plastic that is metallic."""
    finish = finish_of(material)
    preset = "plastic" if finish.metallic else material.preset
    return replace(
        material, preset=preset, color=None, roughness=finish.roughness, metallic=finish.metallic
    )


MaterialLike: TypeAlias = Material | dict[str, Any] | str
Materials: TypeAlias = MaterialLike | Sequence[MaterialLike]

read_material = Material._read
read_materials = records.list_of(Material, _MOST_MATERIALS)
