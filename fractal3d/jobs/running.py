"""Checking and running a job of any kind, as the command line, scenes and the studio do."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from .. import files, limits
from ..options import FilmOptions, JobOptions
from .common import Job
from .steps import as_film_of_flow


def run(kind: str, source: Any, output: files.PathLike, options: JobOptions) -> Any:
    """Do a job and write its files."""
    return checked(kind, source, output, options).run()


def checked(kind: str, source: Any, output: files.PathLike, options: JobOptions) -> Job:
    """Check a job as far as that needs no work, and return it ready to run.

    `kind` names a module of this package: mesh, render, flow, film or show. Only that one is
    imported, so that no job waits for the libraries of another.
    """
    check: Callable[..., Job] = import_module(f".{kind}", __package__).checked_job
    if isinstance(options, FilmOptions):
        source, options = as_film_of_flow(source, options)
    with limits.lifted(options.no_limits):
        job = check(source, output, options)

    def within_its_limits() -> Any:
        with limits.lifted(options.no_limits):
            return job.run()

    return job._replace(run=within_its_limits)
