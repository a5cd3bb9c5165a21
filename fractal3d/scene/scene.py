"""Reading, running and recording scene files."""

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
from ..options import JobOptions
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
        self._table, self._jobs = table, schema.validate(table)
        self.title: str = table.get("title", "")
        with located("fractal"):
            self.fractal = Loader(Path(folder)).resolve(table["fractal"])

    @classmethod
    def load(cls, path: files.PathLike) -> Scene:
        path = Path(os.path.expanduser(path))
        with located(path):
            table = parse_toml(decode(read_bytes(path, limits.TEXT_BYTES)))
            if isinstance(form := table.get("fractal"), dict) and "source" not in form:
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
        if not self._jobs:
            raise FractalError(
                "the scene makes nothing. Add a [mesh], [render], [flow] or [film] table."
            )
        JobOptions(threads=threads, no_limits=no_limits)  # the caller's mistake, and no job's
        refusals: list[FractalError] = []
        ready: dict[int, Job] = {}
        claimed: set[Path] = set()
        for number, (kind, name, options) in enumerate(self._jobs):
            given: dict[str, Any] = {"threads": threads, "no_limits": no_limits}
            given["scheduler"] = kind == "film" and scheduler
            with _refused_into(refusals, name, announce=len(self._jobs) > 1):
                options = replace(options, **{key: value for key, value in given.items() if value})
                job = self._checked(kind, Path(os.path.expanduser(output), name), options)
                if shared := claimed.intersection(job.files):
                    raise FractalError(
                        f"an earlier job writes {min(shared)} too. Give this one another output."
                    )
                claimed.update(job.files)
                ready[number] = job
        written = []
        for number, job in ready.items():
            with _refused_into(refusals, self._jobs[number][1], announce=number < max(ready)):
                written += job.run().files
        return SceneResult(written), _as_one(refusals, len(self._jobs))

    def _checked(self, kind: str, target: Path, options: JobOptions) -> Job:
        with files.os_errors(target):
            target.parent.mkdir(parents=True, exist_ok=True)
        return running.checked(kind, self.fractal, target, options)


@contextmanager
def _refused_into(refusals: list[FractalError], name: str, *, announce: bool) -> Iterator[None]:
    try:
        with located(name):
            try:
                yield
            except MemoryError:
                raise LimitError(OUT_OF_MEMORY) from None
    except FractalError as error:
        refusals.append(error)
        if announce:
            progress.remark(f"Going on without {error}")


def _as_one(refusals: list[FractalError], count: int) -> FractalError | None:
    if not refusals or count == 1:
        return next(iter(refusals), None)
    kind = LimitError if all(isinstance(e, LimitError) for e in refusals) else FractalError
    others = "; the others are done" if len(refusals) < count else ""
    verb = "was" if len(refusals) == 1 else "were"
    heading = f"{len(refusals)} of {count} jobs {verb} refused{others}."
    return kind("\n".join([heading, *map(str, refusals)]))
