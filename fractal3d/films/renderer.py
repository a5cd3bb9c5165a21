"""A motion with all that turns it into frames and segments. It is what a cluster's workers get."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

import numpy as np

from .. import files, progress
from ..coloring.srgb import to_linear, to_srgb
from ..hdr.exr import write_exr
from ..kernels.threads import in_threads
from ..model.numbers import Array
from ..pictures.picture import save_pixels
from ..pictures.plan import Canvas
from ..pictures.shot import Layers
from . import encoding
from .motions.motion import Motion, WeightedShot

Advance = Callable[[float], None]
"""Called with each number of frames that is finished."""

_SHUTTER = 0.5  # of the time between two frames
_BACKGROUND_DEPTH = 1e10  # as in Blender
_MOST_QUEUED_PIXELS = 9e6  # larger frames take too much memory to wait in a queue
_LEAST_DIGITS = 4  # of a frame's number
_LEAST_ALPHA = 1e-6
_LINEAR_FROM_BYTE = to_linear(np.arange(256) / 255).astype(np.float32)


class FrameImage(Enum):
    """The numbered images that a frame can have."""

    PICTURE = ("", ".png")
    DEPTH = ("-depth", ".exr")
    NORMALS = ("-normal", ".exr")

    def __init__(self, label: str, suffix: str) -> None:
        self.label = label
        self.suffix = suffix


@dataclass(frozen=True)
class FilmRenderer:
    motion: Motion
    count: int  # of the whole film's frames
    size: tuple[int, int]
    quality: str
    blur: int  # the moments that are blended into each frame
    fps: float
    compression: str
    suffix: str
    alpha: bool
    passes: bool

    @property
    def is_video(self) -> bool:
        """Otherwise each frame is a picture of its own."""
        return self.suffix != ".png"

    def moment(self, index: float) -> float:
        intervals = self.count if self.motion.closed else self.count - 1
        return index / max(intervals, 1)

    def frame(self, index: int, threads: int = 1) -> Layers:
        """A pure function of the index."""
        layers = self._blended(index, threads)
        return replace(layers, image=self.motion.captioned(layers.image, self.moment(index)))

    def _blended(self, index: int, threads: int) -> Layers:
        """Of several shots, the leading one at the middle moment gives the passes."""
        moments = self._exposure(index)
        leading = max(moments[len(moments) // 2], key=lambda one: one.weight)
        shots = [one for moment in moments for one in moment]
        canvas = Canvas(*self.size, self.quality, threads, self.count * self.blur)
        with progress.remarks_only():
            if len(shots) == 1:
                return leading.shot.draw(canvas, passes=self.passes)
            light: Array = np.zeros((), np.float32)
            for one in shots:
                layers = one.shot.draw(canvas, passes=self.passes and one is leading)
                light = light + np.float32(one.weight / self.blur) * _light_from_image(layers.image)
                if one is leading:
                    passes = layers
        return Layers(_image_from_light(light), passes.depth, passes.normals)

    def _exposure(self, index: int) -> list[list[WeightedShot]]:
        """The shots at each moment while the shutter is open."""
        offsets = _SHUTTER * ((np.arange(self.blur) + 0.5) / self.blur - 0.5)
        return [self.motion.at(self.moment(index + offset)) for offset in offsets.tolist()]

    def image_ending(self, image: FrameImage, index: int) -> str:
        """What follows the film's own name in the name of one frame's image."""
        digits = max(_LEAST_DIGITS, len(str(self.count)))
        return f"{image.label}-{index + 1:0{digits}d}{image.suffix}"

    def segment_name(self, frames: range) -> str:
        """Without a video the file is empty, and only says that the pictures are there."""
        suffix = encoding.SEGMENT_SUFFIXES[self.suffix] if self.is_video else ".done"
        return f"{frames.start:07d}-{frames.stop:07d}{suffix}"

    def render_segment(
        self, frames: range, folder: Path, threads: int, advance: Advance = lambda _: None
    ) -> None:
        """Write a segment's files into `folder`. The one named by `segment_name` comes last."""
        images = self._saved_frames(frames, folder, threads, advance)
        with files.replacing(folder / self.segment_name(frames)) as partial:
            if self.is_video:
                encoding.encode_segment(
                    images, partial, self.size, self.alpha, self.fps, self.compression
                )
            else:
                for _ in images:
                    pass

    def _saved_frames(
        self, frames: range, folder: Path, threads: int, advance: Advance
    ) -> Iterator[Array]:
        """Each frame's pixels, once its numbered images are written."""
        width, height = self.size
        shares_frames = len(frames) < threads or width * height > _MOST_QUEUED_PIXELS
        threads_per_frame = threads if shares_frames else 1
        rendered = in_threads(
            lambda index: self.frame(index, threads_per_frame), frames, threads // threads_per_frame
        )
        for index, layers in zip(frames, rendered):
            self._save_images(layers, index, folder)
            yield layers.image
            advance(1)

    def _save_images(self, layers: Layers, index: int, folder: Path) -> None:
        if not self.is_video:
            save_pixels(layers.image, folder / self.image_ending(FrameImage.PICTURE, index))
        if layers.depth is None or layers.normals is None:
            return
        passes = {
            FrameImage.DEPTH: np.minimum(layers.depth, _BACKGROUND_DEPTH),
            FrameImage.NORMALS: layers.normals,
        }
        for image, values in passes.items():
            with files.replacing(folder / self.image_ending(image, index)) as partial:
                write_exr(values, partial)


def _light_from_image(image: Array) -> Array:
    """Light adds up in linear color, with any alpha multiplied in."""
    light: Array = _LINEAR_FROM_BYTE[image]
    if image.shape[2] == 4:
        light[..., 3] = image[..., 3] / np.float32(255)
        light[..., :3] *= light[..., 3:]
    return light


def _image_from_light(light: Array) -> Array:
    """It overwrites `light`."""
    if light.shape[2] == 4:
        light[..., :3] /= np.maximum(light[..., 3:], _LEAST_ALPHA)
    light[..., :3] = to_srgb(light[..., :3])
    return np.asarray(np.round(255 * np.clip(light, 0, 1)), np.uint8)
