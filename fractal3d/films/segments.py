"""The hidden folder beside a film that holds its finished segments, for one run at a time."""

from __future__ import annotations

import glob
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import files
from ..errors import FractalError

_SEGMENT_FRAMES = 30
_LOCK = "lock"
_RUN_NAME = re.compile(r"(?P<fingerprint>[0-9a-f]{16})(?:-(?P<first>\d+)-(?P<last>\d+))?")


class _Run(NamedTuple):
    """What a run makes, as the end of its folder's name says it."""

    fingerprint: str
    frames: tuple[int, int] | None  # the first and the last, if the user stated them

    @classmethod
    def named(cls, name: str) -> _Run | None:
        found = _RUN_NAME.fullmatch(name)
        if found is None:
            return None
        frames = (int(found["first"]), int(found["last"])) if found["first"] else None
        return cls(found["fingerprint"], frames)

    @property
    def name(self) -> str:
        if self.frames is None:
            return self.fingerprint
        first, last = self.frames
        return f"{self.fingerprint}-{first}-{last}"

    def shares_no_frame_with(self, other: _Run) -> bool:
        if self.frames is None or other.frames is None:
            return False
        first, last = self.frames
        other_first, other_last = other.frames
        return last < other_first or other_last < first


def in_segments(frames: range) -> list[range]:
    return [frames[at : at + _SEGMENT_FRAMES] for at in range(0, len(frames), _SEGMENT_FRAMES)]


def evenly_spaced(frames: range, most: int) -> list[int]:
    """With the first and the last."""
    return sorted({round(index) for index in np.linspace(frames[0], frames[-1], most)})


@contextmanager
def claimed_folder(
    target: Path, fingerprint: str, frames: tuple[int, int] | None
) -> Iterator[Path]:
    """Yield the folder, which is removed if the block finishes and kept if it does not.

    Segments of any other scene that was to have this name are cleared. Only runs that write
    different PNG frames of one scene may go on at the same time.
    """
    run = _Run(fingerprint, frames)
    folder = target.with_name(_prefix(target) + run.name)
    with ExitStack() as held:
        with files.os_errors(target):
            folder.mkdir(exist_ok=True)
            held.enter_context(_locked(folder, target))
            held.callback(_remove_if_unused, folder)
            _displace_other_runs(target, run)
        yield folder
        shutil.rmtree(folder, ignore_errors=True)
    _remove_if_unused(folder)  # Windows removes no lock file while it is held


def _prefix(target: Path) -> str:
    return f".{files.short_name(target)}.segments-"


def _displace_other_runs(target: Path, run: _Run) -> None:
    """Raises if one that is in the way is still going on."""
    prefix = _prefix(target)
    writes_pictures = target.suffix.lower() == ".png"
    for folder in target.parent.glob(glob.escape(prefix) + "*"):
        name = folder.name.removeprefix(prefix)
        other = _Run.named(name)
        if other is None or name == run.name:
            continue
        is_same_scene = other.fingerprint == run.fingerprint
        if is_same_scene and writes_pictures and run.shares_no_frame_with(other):
            continue
        with _locked(folder, target):
            if not is_same_scene:
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(folder: Path, target: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, so a killed run blocks nothing."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise FractalError(
            f"another run is making {target} right now. Wait for it, stop it, or choose another "
            "name for this film."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _remove_if_unused(folder: Path) -> None:
    with suppress(OSError):
        if all(path.name == _LOCK for path in folder.iterdir()):
            shutil.rmtree(folder)
