"""Encoding frames as segments, and joining segments into a video."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..model.numbers import Array
from . import ffmpeg

SEGMENT_SUFFIXES = {".mp4": ".mp4", ".webm": ".webm", ".gif": ".mkv"}
AUDIO_CODECS = {".mp4": "aac", ".webm": "libopus"}
AUDIO_BITS_PER_SECOND = 192_000
SEGMENT_FORMAT = 3  # raise it when segments can no longer be joined with older ones
MOST_GIF_FPS = 50  # delays are in hundredths of a second, and browsers stretch one under two to ten

_ENCODER_THREADS = 2  # fixed, because the number changes the encoder's output
_LARGEST_RATE_DENOMINATOR = 1001  # as in NTSC's 30000/1001
_SEGMENT_LIST = "list.txt"
_PALETTE = "palette.png"


class _Compression(NamedTuple):
    h264_crf: int
    vp9_crf: int
    gif_colors: int


_COMPRESSIONS = {
    "small": _Compression(h264_crf=29, vp9_crf=44, gif_colors=48),
    "medium": _Compression(h264_crf=24, vp9_crf=36, gif_colors=96),
    "high": _Compression(h264_crf=19, vp9_crf=28, gif_colors=192),
    "master": _Compression(h264_crf=10, vp9_crf=14, gif_colors=256),
}


def encode_segment(
    frames: Iterable[Array],
    path: Path,
    size: tuple[int, int],
    alpha: bool,
    fps: float,
    compression: str,
) -> None:
    rate = Fraction(fps).limit_denominator(_LARGEST_RATE_DENOMINATOR)
    source = ffmpeg.raw_frames(_rgb_format(alpha), *size) | {"framerate": rate}
    codec = _codec(path.suffix, alpha, _COMPRESSIONS[compression])
    ffmpeg.run({ffmpeg.PIPE: source}, path, {**codec, "threads": _ENCODER_THREADS}, piped=frames)


def _rgb_format(alpha: bool) -> str:
    return "rgba" if alpha else "rgb24"


def _codec(suffix: str, alpha: bool, compression: _Compression) -> ffmpeg.Flags:
    if suffix == ".mp4":
        return {
            "vf": _to_bt709("yuv420p"),
            "c:v": "libx264",
            "preset": "veryfast",
            "crf": compression.h264_crf,
            # With the macroblock tree, quality would sag toward the end of every segment.
            "x264-params": "stitchable=1:mbtree=0",
        }
    if suffix == ".webm":
        return {
            "vf": _to_bt709("yuva420p" if alpha else "yuv420p"),
            "c:v": "libvpx-vp9",
            "b:v": 0,
            "crf": compression.vp9_crf,
            "cpu-used": 5,
            "row-mt": 1,
        }
    # Each PNG describes itself, so segments from different versions of ffmpeg can be joined.
    return {"c:v": "png", "pix_fmt": _rgb_format(alpha), "compression_level": 1}


def _to_bt709(pixel_format: str) -> str:
    """Filters that convert and tag. Left alone, ffmpeg converts to BT.601 and players guess 709."""
    filters = [
        "scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int",
        f"format={pixel_format}",
        "setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv",
    ]
    return ",".join(filters)


def join_segments(
    folder: Path,
    frame_counts: dict[str, int],
    target: Path,
    fps: float,
    compression: str,
    sound: Path | None,
) -> None:
    """`frame_counts` has the segments in their order, by the names of their files in `folder`.

    `sound` is a file that is as long as all of them.
    """
    lines = [f"file {name}\nduration {count / fps:.6f}\n" for name, count in frame_counts.items()]
    (folder / _SEGMENT_LIST).write_text("".join(lines), encoding="ascii")
    segments = {_SEGMENT_LIST: {"f": "concat"}}
    suffix = target.suffix.lower()
    if suffix == ".gif":
        _make_gif(folder, segments, target, _COMPRESSIONS[compression].gif_colors)
        return
    flags: dict[str, object] = {"c:v": "copy"}
    if sound is not None:
        segments[ffmpeg.file_name(sound)] = {}
        flags |= {"c:a": AUDIO_CODECS[suffix], "b:a": AUDIO_BITS_PER_SECOND}
    if suffix == ".mp4":
        flags["movflags"] = "+faststart"
    else:
        flags["fflags"] = "+bitexact"  # or the file's identifiers are random
    ffmpeg.run(segments, target, flags, folder=folder)


def _make_gif(folder: Path, segments: dict[str, dict[str, str]], target: Path, colors: int) -> None:
    """In two passes, so that the frames need not wait in memory for the palette."""
    choosing = {"vf": f"palettegen=max_colors={colors}", "update": 1}
    ffmpeg.run(segments, folder / _PALETTE, choosing, folder=folder)
    painting = {
        "lavfi": "paletteuse=dither=bayer:bayer_scale=5",
        "fps_mode": "passthrough",
        "loop": 0,
    }
    ffmpeg.run({**segments, _PALETTE: {}}, target, painting, folder=folder)
