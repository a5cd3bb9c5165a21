"""A film's shots: the source, the options and the length of each, and the motion of them all."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import FractalError, located, warn
from ...films.motions.motion import Motion
from ...films.motions.sequence import Clip, ClipSequence
from ...geometry.interface import Geometry
from ...geometry.kinds import geometry_of
from ...options import FilmOptions, FilmShot
from ...sources.loading import Loader
from ..common import unedited
from .format import Format
from .timeline import seconds_of
from .tracks import plan_with_tracks
from .unused import warn_of_unused_options

_USUAL_DISSOLVE = 1.0  # seconds
_MOST_USUAL_DISSOLVE = 1 / 3  # of the shorter of its two shots


class Part(NamedTuple):
    """One of a film's shots, or all of a film that has none."""

    geometry: Geometry
    options: FilmOptions
    seconds: float


def parts_of(source: Any, options: FilmOptions) -> list[Part]:
    """`source` is the film's, loaded and edited."""
    if not options.shots:
        if options.dissolve is not None:
            warn("--dissolve leads from one shot to the next, and this film has no shots.")
        return [Part(geometry_of(source), _as_shown(options), seconds_of(options))]
    inherited = replace(unedited(options), shots=None, seconds=None, loop=False, audio=None)
    own_options = [_as_shown(replace(inherited, **shot.changes)) for shot in options.shots]
    lengths = _lengths(own_options, options.seconds)
    parts = []
    for number, (shot, own, seconds) in enumerate(zip(options.shots, own_options, lengths), 1):
        with located(f"shot {number}"):
            if own.transparent != options.transparent:
                raise FractalError("the background is transparent in all shots or in none.")
            parts.append(Part(_geometry(shot, source, own), own, seconds))
    return parts


def plan_parts(parts: list[Part], options: FilmOptions, form: Format) -> Motion:
    """`options` and `form` are the whole film's."""
    dissolves = _dissolves(parts, options) if options.shots else [0.0]
    clips = []
    for index, part in enumerate(parts):
        with _place(index, options):
            own_form = form._replace(seconds=dissolves[index - 1] + part.seconds)
            motion = plan_with_tracks(part.geometry, part.options, own_form)
            if options.passes and not motion.leading_shot(0).has_depth:
                raise FractalError("a flat film has no depth or normals. Drop --passes.")
        clips.append(Clip(motion, part.seconds, dissolves[index]))
    warn_of_unused_options([(part.geometry, part.options) for part in parts])
    return ClipSequence(clips, form.fps, closed=options.loop) if options.shots else clips[0].motion


def _place(index: int, options: FilmOptions) -> AbstractContextManager[None]:
    return located(f"shot {index + 1}") if options.shots else nullcontext()


def _as_shown(options: FilmOptions) -> FilmOptions:
    return replace(options, samples=None, denoise=None) if options.preview else options


def _geometry(shot: FilmShot, film_source: Any, options: FilmOptions) -> Geometry:
    return geometry_of(Loader().load(film_source if shot.source is None else shot.source, options))


def _lengths(shots: list[FilmOptions], whole: float | None) -> list[float]:
    """Shots with no length share what the others leave. If all have one, all are stretched."""
    lengths = [seconds_of(shot) for shot in shots]
    if whole is None:
        return lengths
    are_open = [shot.seconds is None and not shot.keyframes for shot in shots]
    taken = sum(length for length, is_open in zip(lengths, are_open) if not is_open)
    if not any(are_open):
        return [length * whole / taken for length in lengths]
    if taken >= whole:
        raise FractalError(
            f"the film has {whole:g} seconds, and the other shots' {taken:g} leave none for shot "
            f"{are_open.index(True) + 1}. Give the film more seconds, or leave them open."
        )
    share = (whole - taken) / sum(are_open)
    return [share if is_open else length for length, is_open in zip(lengths, are_open)]


def _dissolves(parts: list[Part], options: FilmOptions) -> list[float]:
    """The seconds in which each shot gives way to the next."""
    dissolves = []
    for number, (part, following) in enumerate(zip(parts, [*parts[1:], parts[0]]), 1):
        seconds = part.options.dissolve
        if number == len(parts) and not options.loop:
            seconds = 0.0
        if seconds is None:
            shorter = min(part.seconds, following.seconds)
            seconds = min(_USUAL_DISSOLVE, _MOST_USUAL_DISSOLVE * shorter)
        if seconds > part.seconds:
            raise FractalError(
                f"shot {number} lasts {part.seconds:g} s, so it cannot dissolve for {seconds:g} s. "
                "Give it more seconds, or a shorter dissolve."
            )
        dissolves.append(seconds)
    return dissolves
