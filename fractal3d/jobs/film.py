"""The film job: from a source and its options to a FilmPlan that has passed every check."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from .. import __version__, files, limits
from ..appearance.environment import is_panorama
from ..errors import FractalError, located, warn
from ..films import encoding
from ..films.audio import Soundtrack
from ..films.film import FilmPlan, make_film
from ..films.motions.motion import Motion
from ..films.names import FilmFiles
from ..films.renderer import FilmRenderer
from ..model.numbers import Array
from ..options import FilmOptions
from ..pictures.plan import check_resolution
from ..sources.loading import Loader
from .common import Job
from .looks import stated_look
from .motions import Format, Part, parts_of, plan_parts

SUFFIXES = (".mp4", ".webm", ".gif", ".png")

_USUAL_SIZE = (1280, 720)
_USUAL_GIF_SIZE = (480, 270)
_PREVIEW_WIDTH = 426
_MEMORY_PER_PIXEL = 60  # in bytes: frames wait in a queue, and are blended in floats

# Bytes on disk for each pixel of each frame, as segments and as the film together.
_DISK_PER_PIXEL = {".mp4": 0.01, ".webm": 0.01, ".gif": 0.5, ".png": 0.3}
_DISK_PER_PIXEL_OF_PASSES = 4

_OPTIONS_THAT_CHANGE_NO_FRAME = (
    "threads",
    "scheduler",
    "sheet",
    "poster",
    "no_limits",
    "frames",
    "audio",
)


def checked_job(source: Any, output: files.PathLike, options: FilmOptions) -> Job:
    plan = plan_film(Loader().load(source, options), output, options)
    video = [plan.names.target] if plan.renderer.is_video else []
    written = [] if plan.dry_run else [*video, *plan.names.companions()]
    return Job(written, lambda: make_film(plan))


def plan_film(source: Any, output: files.PathLike, options: FilmOptions) -> FilmPlan:
    target = files.output_path(output, SUFFIXES, "a film")
    suffix = target.suffix.lower()
    fps = _playable_fps(options.fps, suffix)
    parts = parts_of(source, options)
    seconds = sum(part.seconds for part in parts)
    limits.FRAMES.check(seconds * fps, "the film")
    count = max(1, round(seconds * fps))
    frames = _frames(options.frames, count)
    width, height = _full_size(options, suffix)
    if options.transparent and suffix == ".mp4":
        raise FractalError("MP4 cannot hold a transparent background. Write .png frames or .webm.")
    soundtrack = _soundtrack(options.audio, suffix, count / fps)

    motion = plan_parts(parts, options, Format(width / height, height, seconds, fps))
    renderer = FilmRenderer(
        motion=motion,
        count=count,
        size=_preview_size(width, height) if options.preview else (width, height),
        quality="draft" if options.preview else options.quality,
        blur=1 if options.preview else options.blur,
        fps=fps,
        compression=options.compression,
        suffix=suffix,
        alpha=options.transparent,
        passes=options.passes,
    )
    names = FilmFiles(target, renderer, frames, options.sheet, options.poster)
    if not options.dry_run:
        _check_disk(renderer, len(frames), target)
        names.check()
    return FilmPlan(
        renderer=renderer,
        names=names,
        fingerprint=_fingerprint(parts, motion, options),
        stated_frames=options.frames,
        model_extent=_model_extent(parts[0], motion) if options.passes else None,
        soundtrack=soundtrack,
        threads=options.workers,
        scheduler=options.scheduler,
        dry_run=options.dry_run,
    )


def _playable_fps(fps: float, suffix: str) -> float:
    most = encoding.MOST_GIF_FPS
    if suffix != ".gif" or fps <= most:
        return fps
    warn(
        f"browsers play a GIF of more than {most} frames a second too slowly, "
        f"so this one has {most}, not {fps:g}. MP4 and WebM hold more."
    )
    return most


def _soundtrack(name: str | None, suffix: str, film_seconds: float) -> Soundtrack | None:
    if name is None:
        return None
    with located("audio"):
        if suffix not in encoding.AUDIO_CODECS:
            raise FractalError(f"a {suffix} file has no sound. Write .mp4 or .webm.")
        return Soundtrack.checked(name, film_seconds)


def _frames(stated: tuple[int, int] | None, count: int) -> range:
    """The frames to render, counted from 0."""
    first, last = stated or (1, count)
    if not first <= last <= count:
        raise FractalError(
            f"frames: the film has frames 1 to {count}, so {first}-{last} is no range of them."
        )
    return range(first - 1, last)


def _full_size(options: FilmOptions, suffix: str) -> tuple[int, int]:
    """The size that the motion is planned for, in a preview too."""
    size = options.resolution or (_USUAL_GIF_SIZE if suffix == ".gif" else _USUAL_SIZE)
    check_resolution(*size, _MEMORY_PER_PIXEL)
    if suffix not in (".mp4", ".webm"):
        return size
    width, height = size
    if width % 2 or height % 2:
        smaller = "x".join(str(max(2, side - side % 2)) for side in size)
        larger = "x".join(str(side + side % 2) for side in size)
        raise FractalError(
            f"a video's width and height must be even, so {width}x{height} does not work. "
            f"Use {smaller} or {larger}."
        )
    limits.VIDEO_SIDE.check(max(size), "a side of the video", "Write .png frames instead.")
    return size


def _preview_size(width: int, height: int) -> tuple[int, int]:
    if width <= _PREVIEW_WIDTH:
        return width, height
    return _PREVIEW_WIDTH, 2 * max(1, round(_PREVIEW_WIDTH * height / width / 2))


def _check_disk(renderer: FilmRenderer, frames: int, target: Path) -> None:
    per_pixel = _DISK_PER_PIXEL[renderer.suffix]
    if renderer.passes:
        per_pixel += _DISK_PER_PIXEL_OF_PASSES
    width, height = renderer.size
    limits.check_disk(width * height * per_pixel * frames, target)


def _model_extent(first: Part, motion: Motion) -> Array:
    """A flat set has a thickness only in its shots."""
    if first.geometry.space == 3:
        return first.geometry.scenery(first.options.order).extent
    return motion.leading_shot(0).extent


def _from_files(options: FilmOptions) -> dict[str, Any]:
    """What the options' files hold, which may have changed since a film was interrupted."""
    look = stated_look(options.look)
    keyed = [key.environment for key in options.keyframes or ()]
    panoramas = []
    for environment in (options.environment or look.environment, *keyed):
        if environment is not None and is_panorama(environment.source):
            with files.os_errors(Path(environment.source)):
                status = Path(environment.source).expanduser().stat()
            panoramas.append((status.st_size, status.st_mtime_ns))
    return {"look": look, "panoramas": panoramas}


def _fingerprint(parts: list[Part], motion: Motion, options: FilmOptions) -> str:
    """Equal for two films only if every frame is. The parts' options hold most of the film's."""
    settings: list[Any] = [__version__, encoding.SEGMENT_FORMAT, options.loop, bool(options.shots)]
    arrays: list[Array | None] = list(motion.defining_arrays)
    for geometry, own, seconds in parts:
        stated = own.table()
        relevant = {key: stated[key] for key in stated if key not in _OPTIONS_THAT_CHANGE_NO_FRAME}
        settings.append((relevant, _from_files(own), seconds, geometry.up_hint))
        arrays += geometry.defining_arrays(own.order)
    digest = hashlib.sha256(repr(settings).encode())
    for array in arrays:
        digest.update(b"none" if array is None else repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()[:16]
