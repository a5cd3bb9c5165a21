"""What all jobs share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

from ..declarations import changed_values
from ..errors import FractalError, flag_of, located, warn
from ..geometry.interface import Geometry
from ..geometry.kinds import geometry_of
from ..model.fractal import Fractal
from ..options import Options, SourceOptions
from ..options.common import PlaceOptions
from ..sources.loading import Loader

Kind = TypeVar("Kind", bound=SourceOptions)
Place = TypeVar("Place", bound=PlaceOptions)


class Job(NamedTuple):
    """A job that has passed the checks that need no work."""

    files: list[Path]  # all that it will write
    run: Callable[[], Any]


class Result(Protocol):
    def save(self, path: Path) -> list[str]: ...


class Visit:
    """A result that has come to a place in a fractal. As a source it is the photo there."""

    _fractal: Fractal
    word: list[int]


def at_its_place(source: Any, options: Place) -> tuple[Any, Place]:
    """A visit as its fractal and its word, which the options' own word continues."""
    if not isinstance(source, Visit):
        return source, options
    if options != unedited(options):
        raise FractalError(
            "a flow's fractal cannot be sliced, trimmed, swapped, turned or shaped any more."
        )
    return source._fractal, replace(options, word=(*source.word, *(options.word or ())) or None)


def as_fractal(source: Any, options: SourceOptions, verb: str) -> Fractal:
    """Load a source for a verb that needs pieces. Some fractal functions have them too."""
    return pieces_for(geometry_of(Loader().load(source, options)), verb)


def pieces_for(geometry: Geometry, verb: str) -> Fractal:
    """The piece graph, or a refusal that names what needs it."""
    with located(f"{verb} needs a set made of affine pieces"):
        return geometry.fractal()


class Unused(NamedTuple):
    """Options that cannot change a result."""

    names: Sequence[str]
    subject: str  # the result, as in "a flat picture"
    remedy: str


def warn_of_unused(options: Options, *groups: Unused) -> list[str]:
    """Name those that are stated, and return them. One that is switched off asks for nothing."""
    stated = {name for name, value in changed_values(options).items() if value is not False}
    named: list[str] = []
    for names, subject, remedy in groups:
        if own := [name for name in names if name in stated and name not in named]:
            warn(f"{subject} has no use for {', '.join(map(flag_of, own))}. {remedy}")
            named += own
    return named


def unedited(options: Kind) -> Kind:
    """The options without those that loading has applied."""
    return replace(options, **asdict(SourceOptions()))


def saving(
    make: Callable[[Any, Kind], Result], loaded: Any, options: Kind, target: Path
) -> Callable[[], Result]:
    """The work of making a result from a source that is loaded already, and saving it."""
    remaining = unedited(options)

    def make_and_save() -> Result:
        result = make(loaded, remaining)
        result.save(target)
        return result

    return make_and_save
