"""A user's sound file, fitted to a film."""

from __future__ import annotations

import os
import stat
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ..errors import FractalError, quoted
from . import ffmpeg

_SAMPLE_RATE = 48_000  # the one that Opus has
_FADE_SECONDS = 2.0
_MOST_FADE = 0.25  # of the film

# To be measured, sound is decoded to a byte for each sample, at this rate.
_MEASURING_RATE = 1000
_OVERRUN = 0.1  # seconds: an encoder's padding does not make sound longer than the film

# Each of these holds its own sound. A playlist names other files or hosts, and a scene may come
# from a stranger.
_ONLY_PLAIN_FILES = {
    "protocol_whitelist": "file",
    "format_whitelist": "wav,w64,aiff,caf,mp3,aac,mov,flac,ogg,matroska",
}
_ONLY_THE_SOUND = {"map": "0:a:0", "map_metadata": -1, "map_chapters": -1}
_REMEDY = "Name a .wav, .mp3, .m4a, .flac or .ogg file."


@dataclass(frozen=True)
class Soundtrack:
    path: Path
    film_seconds: float
    outlasts_film: bool

    @classmethod
    def checked(cls, name: str, film_seconds: float) -> Soundtrack:
        """All that the film needs is decoded once, so that nothing fails after the last frame."""
        path = Path(os.path.expanduser(name))
        _check_is_file(path)
        with tempfile.TemporaryDirectory(prefix="fractal3d-") as folder:
            samples = Path(folder, "samples")
            flags = {"t": film_seconds + 2 * _OVERRUN, "ac": 1, "ar": _MEASURING_RATE, "f": "u8"}
            try:
                _decode(path, samples, flags)
            except ffmpeg.FfmpegError:
                raise FractalError(f"{path} holds no sound that can be read. {_REMEDY}") from None
            seconds = samples.stat().st_size / _MEASURING_RATE
        if not seconds:
            raise FractalError(f"{path} holds no sound: its length is 0. {_REMEDY}")
        return cls(path, film_seconds, seconds > film_seconds + _OVERRUN)

    def write(self, target: Path, start: float, end: float) -> None:
        """Exactly the part between these seconds of the film, without loss, as FLAC."""
        filters = [
            f"aformat=sample_rates={_SAMPLE_RATE}:channel_layouts=mono|stereo",
            "asetpts=N/SR/TB",  # its first sample is at the film's start
            "apad",
        ]
        if self.outlasts_film:
            fade = min(_FADE_SECONDS, _MOST_FADE * self.film_seconds)
            filters.append(f"afade=t=out:st={self.film_seconds - fade:.6f}:d={fade:.6f}")
        first, last = (round(time * _SAMPLE_RATE) for time in (start, end))
        filters += [f"atrim=start_sample={first}:end_sample={last}", "asetpts=N/SR/TB"]
        _decode(self.path, target, {"af": ",".join(filters), "f": "flac"})


def _check_is_file(path: Path) -> None:
    try:
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):
            path.open("rb").close()
    except FileNotFoundError:
        raise FractalError(f"there is no file {path}. {_REMEDY}") from None
    except OSError as error:
        raise FractalError(f"cannot read {quoted(str(path))}: {error.strerror}.") from None
    except ValueError:
        raise FractalError(f"{quoted(str(path))} is no name for a file.") from None
    if not stat.S_ISREG(mode):  # a pipe could be read only once
        raise FractalError(f"{path} is not a plain file. {_REMEDY}")


def _decode(path: Path, target: Path, flags: ffmpeg.Flags) -> None:
    """As a player does, it passes over a damaged packet."""
    source = {ffmpeg.file_name(path): _ONLY_PLAIN_FILES}
    ffmpeg.run(source, target, {**_ONLY_THE_SOUND, **flags}, strict=False)
