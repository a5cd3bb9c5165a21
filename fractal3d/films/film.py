"""From a plan to a film's files, in segments that survive an interruption."""

from __future__ import annotations

import os
import tempfile
import time
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path as File
from typing import Any

import numpy as np

from .. import files, progress
from ..errors import FractalError
from ..model.numbers import Array
from ..pictures.picture import save_pixels
from . import cluster, encoding, extras
from .names import FilmFiles
from .reel import SEGMENT, Reel
from .segments import claimed_folder


@dataclass(frozen=True)
class Film:
    frames: int
    resolution: tuple[int, int]
    files: list[str] = field(default_factory=list)
    word: list[int] | None = None
    """The pieces that a zoom goes into."""
    levels: float | None = None
    estimated_seconds: float | None = None
    """From a dry run, as is `estimated_bytes`."""
    estimated_bytes: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class FilmPlan:
    """A film that has passed every check, and waits to be made."""

    reel: Reel
    names: FilmFiles
    fingerprint: str  # equal for two films only if every frame is
    stated_frames: tuple[int, int] | None  # as the user gave them
    model_extent: Array | None  # for the camera's file: the box of the set's own mesh
    threads: int
    scheduler: str | None
    dry_run: bool


def make_film(plan: FilmPlan) -> Film:
    reel = plan.reel
    names = plan.names
    film = Film(len(names.frames), reel.size, word=reel.path.word, levels=reel.path.levels)
    if plan.dry_run:
        return _estimated(film, reel, names.frames, plan.threads)
    with (
        cluster.connected(plan.scheduler) if plan.scheduler else nullcontext() as client,
        claimed_folder(names.target, plan.fingerprint, plan.stated_frames) as folder,
    ):
        written = _shoot(names, folder, client, plan.threads)
    names.warn_of_leftovers()
    if names.with_sheet:
        written.append(names.sheet)
        save_pixels(extras.contact_sheet(reel, names.frames, plan.threads), names.sheet)
    if plan.model_extent is not None:
        written.append(names.camera)
        files.write_text(names.camera, extras.camera_gltf(reel, names.frames, plan.model_extent))
    return replace(film, files=[str(file) for file in written])


def _shoot(names: FilmFiles, folder: File, client: Any, threads: int) -> list[File]:
    target = names.target
    reel = names.reel
    frames = names.frames
    segments = [frames[start : start + SEGMENT] for start in range(0, len(frames), SEGMENT)]
    missing = [
        segment for segment in segments if not (folder / reel.segment_name(segment)).exists()
    ]
    if len(missing) < len(segments):
        progress.remark(
            f"Resuming: {len(segments) - len(missing)} of {len(segments)} segments are finished."
        )
    advance = progress.task("filming", sum(map(len, missing)))
    written = []
    try:
        if client is not None:
            cluster.render_segments(client, reel, missing, folder, advance)
        for segment in missing if client is None else ():
            reel.render_segment(segment, folder, threads, advance)
        if reel.suffix != ".png":
            with files.replacing(target) as partial:
                parts = [
                    (folder / reel.segment_name(segment), len(segment)) for segment in segments
                ]
                encoding.join_segments(parts, partial, reel.fps, reel.compression)
            written.append(target)
    except FractalError as error:
        raise type(error)(
            f"{error}\nThe finished segments are kept in {folder}; the same command resumes."
        ) from None
    with files.os_errors(target):
        for ending in names.image_endings():
            written.append(names.beside(ending))
            if (folder / ending).exists():  # an interrupted run may have moved it already
                os.replace(folder / ending, written[-1])
    return written


def _estimated(film: Film, reel: Reel, frames: range, threads: int) -> Film:
    """Render and encode a few short runs of frames, spread over the film."""
    replace(reel, size=(16, 16)).frame(frames[0])  # so that compiling is not timed
    length = min(len(frames), max(4, threads))
    starts = np.unique(np.linspace(0, len(frames) - length, 3).astype(int))
    with tempfile.TemporaryDirectory(prefix="fractal3d-") as name:
        began = time.perf_counter()
        for start in starts:
            reel.render_segment(frames[start : start + length], File(name), threads, lambda _: None)
        seconds, size = (
            time.perf_counter() - began,
            sum(file.stat().st_size for file in File(name).iterdir()),
        )
    share = len(frames) / (len(starts) * length)
    return replace(
        film, estimated_seconds=round(seconds * share, 1), estimated_bytes=round(size * share)
    )
