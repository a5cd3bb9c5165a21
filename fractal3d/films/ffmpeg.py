"""Running ffmpeg, with a command that is put together from inputs and one output."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from ..errors import FractalError
from ..model.numbers import Array

Flags = Mapping[str, object]
"""ffmpeg's options by name, without their dashes, in the order that they are given."""

PIPE = "-"
"""The name of the input that reads the arrays given to `run`."""

_QUIET = ("-hide_banner", "-loglevel", "error", "-y")
_LONGEST_REASON = 1500  # bytes from the end of the log


class FfmpegError(FractalError):
    """It ran, and could not do what it was asked."""


def file_name(path: Path) -> str:
    """In this form a name cannot be taken for an option or a protocol."""
    return f"file:{path.absolute()}"


def raw_frames(pixel_format: str, width: int, height: int) -> dict[str, object]:
    """The flags of an input of bare pixels."""
    return {"f": "rawvideo", "pix_fmt": pixel_format, "s": f"{width}x{height}"}


def run(
    inputs: Mapping[str, Flags],
    output: Path,
    output_flags: Flags,
    *,
    piped: Iterable[Array] = (),
    folder: Path | None = None,
    strict: bool = True,
) -> None:
    """`inputs` has the flags of each input by its name: PIPE, a `file_name`, or ours in `folder`.

    A strict run stops at the first error.
    """
    arguments = [*_QUIET, "-xerror"] if strict else list(_QUIET)
    for name, flags in inputs.items():
        arguments += [*_spelled(flags), "-i", name]
    arguments += [*_spelled(output_flags), file_name(output)]
    with tempfile.TemporaryFile() as log:
        process = _start(arguments, log, folder)
        _feed_and_wait(process, piped)
        if process.returncode:
            log.seek(0)
            reason = log.read()[-_LONGEST_REASON:].decode(errors="replace").strip()
            raise FfmpegError(f"the encoder failed: {reason or f'status {process.returncode}'}")


def _spelled(flags: Flags) -> list[str]:
    return [word for name, value in flags.items() for word in (f"-{name}", str(value))]


def _start(arguments: list[str], log: IO[bytes], folder: Path | None) -> subprocess.Popen[bytes]:
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        command = [get_ffmpeg_exe(), *arguments]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, cwd=folder)
    except (OSError, RuntimeError) as error:
        raise FractalError(f"the encoder, ffmpeg, cannot be started: {error}") from None


def _feed_and_wait(process: subprocess.Popen[bytes], arrays: Iterable[Array]) -> None:
    assert process.stdin is not None
    try:
        for array in arrays:
            try:
                process.stdin.write(np.ascontiguousarray(array).data)
            except OSError:  # the encoder has gone; its log says why
                break
    except BaseException:
        process.kill()
        raise
    finally:
        with suppress(OSError):
            process.stdin.close()
        process.wait()
