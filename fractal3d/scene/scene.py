"""Reading and running scene files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import files, limits, progress
from ..errors import OUT_OF_MEMORY, FractalError, LimitError, located
from ..jobs import running
from ..jobs.common import Job
from ..jobs.recording import with_models_at
from ..options import FilmOptions, FilmShot, JobOptions, LookOptions
from ..options.pictures import StyleOptions
from ..sources.loading import Loader
from ..sources.text import decode, parse_toml, read_bytes, readable
from . import schema


@dataclass(frozen=True)
class SceneResult:
    files: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {"files": self.files}


class Scene:
    """A fractal and the files to make of it."""

    def __init__(self, table: dict[str, Any], *, folder: files.PathLike = ".") -> None:
        """From a scene file's table. Files that it names are found from `folder`."""
        self._jobs = schema.validate(table)
        self._folder = Path(folder)
        self.title: str = table.get("title", "")
        with located("fractal"):
            self.fractal = Loader(Path(folder)).resolve(table["fractal"])

    @classmethod
    def load(cls, path: files.PathLike) -> Scene:
        path = Path(os.path.expanduser(path))
        with located(path):
            table = parse_toml(decode(read_bytes(path, limits.TEXT_BYTES)))
            form = table.get("fractal")
            if isinstance(form, dict) and "source" not in form:
                form.setdefault("name", readable(path.stem))
            return cls(table, folder=path.parent)

    def run(
        self,
        output: files.PathLike = "exports",
        *,
        threads: int | None = None,
        scheduler: str | None = None,
        no_limits: bool = False,
    ) -> SceneResult:
        """Make every file, in the folder `output`.

        All jobs are checked first. One that is refused does not stop the others; the error that
        names it is raised when they have finished.
        """
        result, refusal = self._run(output, threads, scheduler, no_limits)
        if refusal is not None:
            raise refusal
        return result

    def _run(
        self, output: files.PathLike, threads: int | None, scheduler: str | None, no_limits: bool
    ) -> tuple[SceneResult, FractalError | None]:
        """What was made, and one error for all the jobs that were refused."""
        if not self._jobs:
            raise FractalError(
                "the scene makes nothing. Add a [mesh], [render], [flow], [film] or [show] table."
            )
        JobOptions(threads=threads, no_limits=no_limits)  # the caller's mistake, and no job's
        refusals = _Refusals(len(self._jobs))

        ready: list[tuple[str, Job]] = []
        claimed: set[Path] = set()
        for stated in self._jobs:
            with refusals.catching(stated.output, announce=len(self._jobs) > 1):
                options = _overridden(stated.options, threads, scheduler, no_limits)
                target = Path(os.path.expanduser(output), stated.output)
                job = self._checked_job(stated.kind, target, options)
                _claim(job.files, claimed)
                ready.append((stated.output, job))

        written = []
        for number, (name, job) in enumerate(ready, 1):
            with refusals.catching(name, announce=number < len(ready)):
                written += job.run().files
        return SceneResult(written), refusals.summary()

    def _checked_job(self, kind: str, target: Path, options: JobOptions) -> Job:
        with files.os_errors(target):
            target.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(options, FilmOptions) and options.shots:
            shots = [self._loaded(shot, number) for number, shot in enumerate(options.shots, 1)]
            options = replace(options, shots=shots)
        if isinstance(options, StyleOptions):
            options = options.with_files_at(self._path_of)
        return running.checked(kind, self.fractal, target, with_models_at(options, self._path_of))

    def _path_of(self, name: str) -> str:
        return str(self._folder / os.path.expanduser(name))

    def _loaded(self, shot: FilmShot, number: int) -> FilmShot:
        """With its own source and models, if it has any, found from the scene's folder."""
        shot = replace(shot, own=with_models_at(shot.own, self._path_of))
        if shot.source is None:
            return shot
        with located(f"shot {number}"):
            source = Loader(self._folder).in_cells(shot.source, shot.own.read_as, shot.own.cells)
        return replace(shot, source=source, names=[name for name in shot.names if name != "cells"])


def _overridden(
    options: JobOptions, threads: int | None, scheduler: str | None, no_limits: bool
) -> JobOptions:
    """A job's options, with those that whoever runs the scene has given."""
    if threads:
        options = replace(options, threads=threads)
    if no_limits:
        options = replace(options, no_limits=True)
    if scheduler and isinstance(options, LookOptions):
        options = replace(options, scheduler=scheduler)
    return options


def _claim(paths: list[Path], claimed: set[Path]) -> None:
    if shared := claimed.intersection(paths):
        raise FractalError(
            f"an earlier job writes {min(shared)} too. Give this one another output."
        )
    claimed.update(paths)


class _Refusals:
    """The errors of a scene's jobs, held back until the other jobs have run."""

    def __init__(self, job_count: int) -> None:
        self._job_count = job_count
        self._errors: list[FractalError] = []

    @contextmanager
    def catching(self, name: str, *, announce: bool) -> Iterator[None]:
        try:
            with located(name):
                try:
                    yield
                except MemoryError:
                    raise LimitError(OUT_OF_MEMORY) from None
        except FractalError as error:
            self._errors.append(error)
            if announce:
                progress.remark(f"Going on without {error}")

    def summary(self) -> FractalError | None:
        if not self._errors:
            return None
        if self._job_count == 1:
            return self._errors[0]
        refused = len(self._errors)
        verb = "was" if refused == 1 else "were"
        others = "; the others are done" if refused < self._job_count else ""
        heading = f"{refused} of {self._job_count} jobs {verb} refused{others}."
        message = "\n".join([heading, *map(str, self._errors)])
        if all(isinstance(error, LimitError) for error in self._errors):
            return LimitError(message)
        return FractalError(message)
