"""A reel: a path with all that turns it into frames. It is what a cluster's workers receive."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path as File

import numpy as np

from .. import files, progress
from ..coloring.srgb import to_linear, to_srgb
from ..kernels.threads import in_threads
from ..model.numbers import Array
from ..pictures.picture import save_pixels
from ..pictures.plan import Canvas
from ..pictures.shot import Layers
from . import encoding
from .motions.motion import Motion

SEGMENT = 30  # frames
_SHUTTER = 0.5  # of the time between two frames
_FAR = 1e10  # the depth of the background, as in Blender


@dataclass(frozen=True)
class Reel:
    path: Motion
    count: int
    size: tuple[int, int]
    quality: str
    blur: int
    fps: float
    compression: str
    suffix: str
    alpha: bool
    passes: bool

    def moment(self, index: float) -> float:
        return index / max(self.count - (not self.path.closed), 1)

    def frame(self, index: int, threads: int = 1) -> Layers:
        """A pure function of the reel and the index."""
        offsets = _SHUTTER * ((np.arange(self.blur) + 0.5) / self.blur - 0.5)
        shots = [
            (w / self.blur, s)
            for offset in offsets
            for w, s in self.path.at(self.moment(index + offset))
        ]
        total: Array | float = 0.0
        with progress.remarks_only():
            for number, (weight, shot) in enumerate(shots):
                layers = shot.draw(Canvas(*self.size, self.quality, threads), passes=self.passes)
                if number == len(shots) // 2:
                    middle = layers
                if len(shots) > 1:
                    total = total + np.float32(weight) * _linear(layers.image)
        return (
            middle
            if isinstance(total, float)
            else Layers(_encoded(total), middle.depth, middle.normals)
        )

    def segment_name(self, frames: range) -> str:
        suffix = encoding.SEGMENT_SUFFIXES.get(self.suffix, ".done")
        return f"{frames.start:07d}-{frames.stop:07d}{suffix}"

    def render_segment(
        self, frames: range, folder: File, threads: int, advance: Callable[[float], None]
    ) -> None:
        """Write a segment's files into `folder`. The one named by `segment_name` comes last."""

        def images() -> Iterator[Array]:
            # Whole frames to each thread, unless there are too few or they are too large to queue.
            each = threads if len(frames) < threads or self.size[0] * self.size[1] > 9e6 else 1
            for index, layers in zip(
                frames, in_threads(lambda k: self.frame(k, each), frames, threads // each)
            ):
                if self.suffix == ".png":
                    save_pixels(layers.image, folder / self.frame_name("", index))
                if layers.depth is not None and layers.normals is not None:
                    for name, image in (
                        ("-depth", np.minimum(layers.depth, _FAR)),
                        ("-normal", layers.normals),
                    ):
                        with files.replacing(folder / self.frame_name(name, index)) as partial:
                            encoding.write_exr(image, partial)
                yield layers.image
                advance(1)

        with files.replacing(folder / self.segment_name(frames)) as partial:
            if self.suffix == ".png":
                for _ in images():
                    pass
            else:
                encoding.encode_segment(
                    images(), partial, self.size, self.alpha, self.fps, self.compression
                )

    def frame_name(self, kind: str, index: int) -> str:
        """What follows the film's own name in the name of one frame's image."""
        digits = max(4, len(str(self.count)))
        return f"{kind}-{index + 1:0{digits}d}{'.exr' if kind else '.png'}"


_LINEAR = to_linear(np.arange(256) / 255).astype(np.float32)


def _linear(image: Array) -> Array:
    """Light adds up in linear color, with any alpha multiplied in."""
    light: Array = _LINEAR[image]
    if image.shape[2] == 4:
        light[..., 3] = image[..., 3] / np.float32(255)
        light[..., :3] *= light[..., 3:]
    return light


def _encoded(light: Array) -> Array:
    if light.shape[2] == 4:
        light[..., :3] /= np.maximum(light[..., 3:], 1e-6)
    light[..., :3] = to_srgb(light[..., :3])
    return np.asarray(np.round(255 * np.clip(light, 0, 1)), np.uint8)
