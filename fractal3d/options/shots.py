"""The shots of a film, each of which changes some of the film's options."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self, TypeAlias

from .. import limits
from ..appearance.records import parsed_fields
from ..declarations import Option, declare, options_class, readers_of
from ..errors import FractalError, located, quoted, suggestion
from ..values import switch_or_text
from .common import Options
from .pictures import LookOptions

_DEFAULT = "default"  # undoes what the film states, since TOML has no None

_QUOTED = re.compile(r"""="[^"]*"|='[^']*\'""")
_SHOT = re.compile(f"(?:{_QUOTED.pattern}|[^;])+")
_STAND_IN = "\0"

_OF_THE_WHOLE_FILM = (
    "audio",
    "blur",
    "compression",
    "dry_run",
    "fps",
    "frames",
    "no_limits",
    "passes",
    "poster",
    "preview",
    "quality",
    "resolution",
    "scheduler",
    "sheet",
    "shots",
    "threads",
)


def _as_given(value: Any) -> Any:
    return value


@options_class
class FilmShot(Options):
    source: Option[Any, Any] = declare(None, _as_given, "In place of the film's.")
    own: Option[Any, Any] = declare(None, _as_given, "A film's options, of which some count.")
    names: Option[tuple[str, ...], Sequence[str]] = declare((), tuple, "Those that count.")

    @property
    def changes(self) -> dict[str, Any]:
        """The options that it states, some perhaps as their defaults."""
        return {name: getattr(self.own, name) for name in self.names}

    def table(self) -> dict[str, Any]:
        changed = self.own.table()
        table = {name: changed.get(name, _DEFAULT) for name in self.names}
        return table if self.source is None else {"source": self.source, **table}

    def with_files_at(self, path_of: Callable[[str], str]) -> Self:
        source = self.source
        if isinstance(source, str):
            parts = [source] if _names_a_file(source) else source.split("+")
            source = "+".join(path_of(part) if _names_a_file(part) else part for part in parts)
        return replace(self, source=source, own=self.own.with_files_at(path_of))


def _names_a_file(source: str) -> bool:
    """As FILE or FILE:ENTRY does, or a folder that cannot be taken for a name in the catalog."""
    path = os.path.expanduser(source)
    is_folder = os.path.isdir(path) and bool(os.path.dirname(path))
    return is_folder or os.path.isfile(path) or os.path.isfile(path.rpartition(":")[0])


Shots: TypeAlias = Sequence[FilmShot | dict[str, Any] | str] | str


def read_shots(value: Any, film: type[LookOptions]) -> tuple[FilmShot, ...]:
    """Tables, or text such as "orbit seconds=3; zoom look=night". `film` has their options."""
    if isinstance(value, str):
        value = [part for part in _SHOT.findall(value) if part.strip()]
    if not isinstance(value, list | tuple) or not value:
        raise FractalError("give a list of one or more tables: [[film.shots]] in a scene file.")
    limits.SHOTS.check(len(value), "the film")
    shots = []
    for number, given in enumerate(value, 1):
        with located(f"shot {number}"):
            shots.append(given if isinstance(given, FilmShot) else _as_shot(given, film))
    return tuple(shots)


def _as_shot(given: Any, film: type[LookOptions]) -> FilmShot:
    if isinstance(given, str):
        typed = _typed_fields(given)
        given = {name: switch_or_text(text) for name, text in typed.items()}
    if not isinstance(given, dict):
        raise FractalError(f"{quoted(given)} is not a table of options.")
    _check_names(given, film)
    stated = {name: value for name, value in given.items() if value is not None}
    source = stated.pop("source", None)
    changed = {name: value for name, value in stated.items() if not _is_default(value)}
    return FilmShot(
        source=os.fspath(source) if isinstance(source, os.PathLike) else source,
        own=film(**changed),
        names=sorted(stated),
    )


def _typed_fields(text: str) -> dict[str, str]:
    """A value in quotes is one value, whatever it holds."""
    values = iter(match[2:-1] for match in _QUOTED.findall(text))
    fields = parsed_fields(_QUOTED.sub(f"={_STAND_IN}", text), first="motion", noun="a shot")
    return {name: next(values) if value == _STAND_IN else value for name, value in fields.items()}


def _is_default(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == _DEFAULT


def _check_names(given: dict[str, Any], film: type[LookOptions]) -> None:
    names = ["source", *(name for name in readers_of(film) if name not in _OF_THE_WHOLE_FILM)]
    for name in given:
        if name in _OF_THE_WHOLE_FILM:
            raise FractalError(f"{name} is one for the whole film. State it there.")
        if name not in names:
            raise FractalError(f"a shot has no {quoted(name)}. {suggestion(name, names)}")
