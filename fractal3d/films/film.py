"""From a plan to a film's files, in segments that survive an interruption."""

from __future__ import annotations

import os
import tempfile
import time
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import files, progress
from ..errors import FractalError
from ..kernels import cluster
from ..model.numbers import Array
from ..pictures.picture import save_pixels
from . import encoding, remote
from .audio import Soundtrack
from .camera_gltf import camera_gltf
from .contact_sheet import contact_sheet
from .names import FilmFiles
from .poster import poster_frame
from .renderer import FilmRenderer
from .segments import claimed_folder, in_segments

# A dry run renders a few short runs of frames, spread over the film.
_SAMPLE_RUNS = 3
_SHORTEST_SAMPLE_RUN = 4
_WARM_UP_SIZE = (16, 16)

_SOUND = "sound.flac"  # among the segments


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

    renderer: FilmRenderer
    names: FilmFiles
    fingerprint: str  # equal for two films only if every frame is
    stated_frames: tuple[int, int] | None  # as the user gave them
    model_extent: Array | None  # for the camera's file: the box of the set's own mesh
    soundtrack: Soundtrack | None
    threads: int
    scheduler: str | None
    dry_run: bool


def make_film(plan: FilmPlan) -> Film:
    renderer = plan.renderer
    names = plan.names
    motion = renderer.motion
    film = Film(len(names.frames), renderer.size, word=motion.word, levels=motion.levels)
    if plan.dry_run:
        seconds, size = _estimate(renderer, names.frames, plan.threads)
        if plan.soundtrack is not None:
            size += encoding.AUDIO_BITS_PER_SECOND / 8 * len(names.frames) / renderer.fps
        return replace(film, estimated_seconds=round(seconds, 1), estimated_bytes=round(size))
    written = _write_frames(plan)
    names.warn_of_leftovers()
    if names.with_sheet:
        save_pixels(contact_sheet(renderer, names.frames, plan.threads), names.sheet)
        written.append(names.sheet)
    if names.with_poster:
        index = poster_frame(renderer, names.frames)
        sharp = replace(renderer, blur=1, passes=False)
        save_pixels(sharp.frame(index, plan.threads).image, names.poster)
        written.append(names.poster)
    if plan.model_extent is not None:
        files.write_text(names.camera, camera_gltf(renderer, names.frames, plan.model_extent))
        written.append(names.camera)
    return replace(film, files=[str(file) for file in written])


def _write_frames(plan: FilmPlan) -> list[Path]:
    """The video and the numbered images."""
    names = plan.names
    segments = in_segments(names.frames)
    written = []
    with (
        cluster.connected(plan.scheduler) if plan.scheduler else nullcontext() as client,
        claimed_folder(names.target, plan.fingerprint, plan.stated_frames) as folder,
    ):
        try:
            _render_missing(plan, segments, folder, client)
            if plan.renderer.is_video:
                _join(plan, segments, folder)
                written.append(names.target)
        except FractalError as error:
            raise type(error)(
                f"{error}\nThe finished segments are kept in {folder}; the same command resumes."
            ) from None
        return written + _move_images_out(names, folder)


def _render_missing(plan: FilmPlan, segments: list[range], folder: Path, client: Any) -> None:
    """On the cluster of a Dask client, or with None here."""
    renderer = plan.renderer
    missing = [one for one in segments if not (folder / renderer.segment_name(one)).exists()]
    finished = len(segments) - len(missing)
    if finished:
        progress.remark(f"Resuming: {finished} of {len(segments)} segments are finished.")
    advance = progress.task("filming", sum(map(len, missing)))
    if client is None:
        for segment in missing:
            renderer.render_segment(segment, folder, plan.threads, advance)
    else:
        remote.render_segments(client, renderer, missing, folder, advance)


def _join(plan: FilmPlan, segments: list[range], folder: Path) -> None:
    renderer = plan.renderer
    fps = renderer.fps
    frame_counts = {renderer.segment_name(segment): len(segment) for segment in segments}
    sound = None
    if plan.soundtrack is not None:
        sound = folder / _SOUND
        plan.soundtrack.write(sound, plan.names.frames.start / fps, plan.names.frames.stop / fps)
    with files.replacing(plan.names.target) as partial:
        encoding.join_segments(folder, frame_counts, partial, fps, renderer.compression, sound)


def _move_images_out(names: FilmFiles, folder: Path) -> list[Path]:
    endings = names.image_endings()
    with files.os_errors(names.target):
        for ending in endings:
            if (folder / ending).exists():  # an interrupted run may have moved it already
                os.replace(folder / ending, names.beside(ending))
    return [names.beside(ending) for ending in endings]


def _estimate(renderer: FilmRenderer, frames: range, threads: int) -> tuple[float, float]:
    """The seconds and the bytes that the film will take."""
    replace(renderer, size=_WARM_UP_SIZE).frame(frames[0])  # so that compiling is not timed
    length = min(len(frames), max(_SHORTEST_SAMPLE_RUN, threads))
    starts = np.unique(np.linspace(0, len(frames) - length, _SAMPLE_RUNS).astype(int))
    with tempfile.TemporaryDirectory(prefix="fractal3d-") as name:
        folder = Path(name)
        began = time.perf_counter()
        for start in starts:
            renderer.render_segment(frames[start : start + length], folder, threads)
        seconds = time.perf_counter() - began
        size = sum(file.stat().st_size for file in folder.iterdir())
    factor = len(frames) / (len(starts) * length)
    return seconds * factor, size * factor
