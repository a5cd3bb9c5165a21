"""What can be added to a solid, as users state it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self, TypeAlias

from .. import values
from ..declarations import Field, Option, changed_values, declare, showing_held_types
from ..errors import FractalError, quoted
from ..values import Integer, Number
from . import records

_FIELDS = {
    "stand": ("height", "clearance"),
    "base": ("shape", "thickness", "margin", "rim"),
    "loop": ("hole", "thickness"),
    "pegs": ("diameter", "clearance", "count"),
    "pillars": ("thickness",),
}
_HINTS = {
    "supports": "pillars stand under islands; other supports are the slicer's work.",
    "rim": "a rim belongs to a base: write 'base rim=2'.",
}
_BARE_SHAPE = re.compile(r"(?<![=\w])(?<!= )(round|square)\b", re.IGNORECASE)
_BETWEEN_KINDS = re.compile(rf"[,\s](?=(?:{'|'.join(_FIELDS)})\b)", re.IGNORECASE)
_MOST_PEGS = 20


@dataclass(frozen=True)
@showing_held_types
class Fitting(records.Record):
    """A stand, a base, a loop, pegs or pillars. Lengths are in millimeters, or have a unit."""

    _noun = "a fitting"

    kind: Field[str, str] = declare("base", records.name_among(_FIELDS, _HINTS))
    _: KW_ONLY
    shape: Option[str | None, str] = declare(None, values.choice("round", "square"))
    thickness: Option[float | None, Number] = declare(None, values.length)
    """Of a base, of a loop's wire, or of pillars."""
    margin: Option[float | None, Number] = declare(None, values.length_or_zero)
    """Of a base, around the solid."""
    rim: Option[float | None, Number] = declare(None, values.length_or_zero)
    """How high a base's rim rises above it."""
    height: Option[float | None, Number] = declare(None, values.length)
    """How far up a stand holds the solid."""
    hole: Option[float | None, Number] = declare(None, values.length)
    """The inner diameter of a loop."""
    diameter: Option[float | None, Number] = declare(None, values.length)
    clearance: Option[float | None, Number] = declare(None, values.length_or_zero)
    """The gap around a peg, or between the solid and a stand that is a part of its own."""
    count: Option[int | None, Integer] = declare(None, values.integer(1, _MOST_PEGS))
    """The most pegs in each cut."""

    def __post_init__(self) -> None:
        super().__post_init__()
        own = _FIELDS[self.kind]
        for name in changed_values(self):
            if name not in ("kind", *own):
                raise FractalError(f"{name} means nothing for {self.kind}. Give {', '.join(own)}.")

    @classmethod
    def _read(cls, value: Any) -> Self:
        """As text, "base square" is short for "base shape=square"."""
        if not isinstance(value, str):
            return super()._read(value)
        text = _BARE_SHAPE.sub(r"shape=\1", value)
        words = records.parsed_fields(text, first="kind", noun=cls._noun).get("kind", "").split()
        if len(words) > 1 and (own := _FIELDS.get(words[0].lower())):
            raise FractalError(
                f"{quoted(words[1])} means nothing for {words[0].lower()}. "
                f"Its fields are {', '.join(own)}."
            )
        return super()._read(text)

    def _table(self) -> dict[str, Any]:
        return {"kind": self.kind} | super()._table()


_Stated: TypeAlias = Fitting | str | dict[str, Any]
Fittings: TypeAlias = Sequence[_Stated] | _Stated


def read_fittings(value: Any) -> tuple[Fitting, ...]:
    if isinstance(value, str):
        value = _BETWEEN_KINDS.sub(";", value)
    fittings = records.list_of(Fitting, len(_FIELDS))(value)
    kinds = [fitting.kind for fitting in fittings]
    for kind in kinds:
        if kinds.count(kind) > 1:
            raise FractalError(f"{kind} is there twice. Give all its fields at once.")
    return fittings
