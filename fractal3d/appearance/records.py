"""Values with fields, which are written as text, as a table or as a class.

"gold roughness=0.2", {"preset": "gold", "roughness": 0.2} and Material("gold", roughness=0.2) are
one value. The words before the first `name=` fill the first field.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self, TypeVar

from .. import values
from ..declarations import changed_values, check_names, read_fields
from ..errors import FractalError, quoted, suggestion

Kind = TypeVar("Kind", bound="Record")

_FIELD_NAME = re.compile(r"(?:^|(?<=[\s,]))([a-zA-Z_]{1,20})\s*=")
_HEX_COLOR = re.compile(r"#[0-9a-fA-F]{6}")
_NONE = ("", "none", "[]")
_LONGEST_TEXT = 5000  # characters


@dataclass(frozen=True)
class Record:
    _noun: ClassVar[str]  # what messages call it
    _switches: ClassVar[tuple[str, ...]] = ()  # fields whose bare name means true

    def __post_init__(self) -> None:
        read_fields(self)

    @classmethod
    def _read(cls, value: Any) -> Self:
        if isinstance(value, cls):
            return value
        if isinstance(value, os.PathLike):
            value = {fields(cls)[0].name: value}
        table = value
        if isinstance(value, str):
            first = fields(cls)[0].name
            table = parsed_fields(value, first=first, noun=cls._noun, switches=cls._switches)
        if not isinstance(table, dict):
            raise FractalError(f"{quoted(value)} is not {cls._noun}.")
        check_names(cls, table, f"{cls._noun} has no")
        return cls(**table)

    def _table(self) -> dict[str, Any]:
        """What differs from the defaults, as a scene file holds it."""
        return {name: _as_toml(value) for name, value in changed_values(self).items()}


def parsed_fields(
    text: str, *, first: str, noun: str, switches: Iterable[str] = ()
) -> dict[str, str]:
    """The text of each `name=`. What stands before them belongs to the field `first`."""
    if len(text) > _LONGEST_TEXT:
        raise FractalError(f"{quoted(text)} is too long for {noun}.")
    for switch in switches:
        text = re.sub(rf"\b{switch}\b(?!\s*=)", f"{switch}=true", text)
    unnamed, *named = _FIELD_NAME.split(text)
    table = {name.lower(): typed.strip(" ,") for name, typed in zip(named[::2], named[1::2])}
    if unnamed.strip(" ,"):
        table[first] = unnamed.strip(" ,")
    return table


def _as_toml(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_toml(item) for item in value]
    return value._table() if isinstance(value, Record) else value


def list_of(kind: type[Kind], most: int) -> Callable[[Any], tuple[Kind, ...]]:
    """A reader of one record or of several, which in text have semicolons between them."""

    def read(value: Any) -> tuple[Kind, ...]:
        if isinstance(value, str):
            value = [part for part in value.split(";") if part.strip().lower() not in _NONE]
        items = value if isinstance(value, list | tuple) else [value]
        if len(items) > most:
            raise FractalError(f"there are {len(items):,}; the limit is {most}.")
        return tuple(kind._read(item) for item in items)

    return read


def name_among(names: Iterable[str], hints: dict[str, str] | None = None) -> values.Reader:
    """A reader of a record's first field. `hints` answer other words that users try."""
    choose = values.choice(*names)

    def read(value: Any) -> Any:
        typed = str(value).strip().lower()
        if typed in (hints or {}):
            raise FractalError((hints or {})[typed])
        try:
            return choose(value)
        except FractalError:
            if is_color(typed):
                raise FractalError(f"a color is a field: write color={typed}.") from None
            if "," in typed:
                raise FractalError("put a semicolon between several, and not a comma.") from None
            raise

    return read


def is_color(text: str) -> bool:
    try:
        return bool(color(text))
    except FractalError:
        return False


def switch(value: Any) -> bool:
    """A flag that may also be typed."""
    if isinstance(value, str):
        value = values.switch_or_text(value)
    return values.flag(value)


def color(value: Any) -> str:
    """The text of one color, once it is known to be one."""
    name = values.text(value).strip()
    if _HEX_COLOR.fullmatch(name):
        return name
    from PIL import ImageColor  # a mesh reads only the looks' colors, and does without it

    try:
        ImageColor.getrgb(name)
    except ValueError:
        near = suggestion(name, ImageColor.colormap).partition("Choose")[0]
        raise FractalError(
            f"{quoted(name)} is not a color. {near or 'Use a name or #rrggbb.'}"
        ) from None
    return name
