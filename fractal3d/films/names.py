"""The files that a film writes, and those that an earlier film has left."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from .. import companions, files
from ..errors import warn
from .renderer import FilmRenderer, FrameImage


@dataclass(frozen=True)
class FilmFiles:
    target: Path
    renderer: FilmRenderer
    frames: range
    with_sheet: bool
    with_poster: bool

    def beside(self, ending: str) -> Path:
        return self.target.with_name(self.target.stem + ending)

    @property
    def sheet(self) -> Path:
        return self.beside("-sheet.png")

    @property
    def poster(self) -> Path:
        return self.beside("-poster.png")

    @property
    def camera(self) -> Path:
        return self.beside("-camera.gltf")

    @property
    def _frame_images(self) -> list[FrameImage]:
        pictures = [] if self.renderer.is_video else [FrameImage.PICTURE]
        passes = [FrameImage.DEPTH, FrameImage.NORMALS] if self.renderer.passes else []
        return pictures + passes

    def image_endings(self) -> list[str]:
        return [
            self.renderer.image_ending(image, index)
            for image in self._frame_images
            for index in self.frames
        ]

    def companions(self) -> list[Path]:
        """All files but the video, which alone has the name that the user gave."""
        paths = [self.beside(ending) for ending in self.image_endings()]
        if self.with_sheet:
            paths.append(self.sheet)
        if self.with_poster:
            paths.append(self.poster)
        if self.renderer.passes:
            paths.append(self.camera)
        return paths

    def check(self) -> None:
        companions.check(self.companions())

    def warn_of_leftovers(self) -> None:
        """A program that reads the numbered images in turn would take them for part of the film."""
        if not self._frame_images:
            return
        with files.os_errors(self.target):
            names = sorted(os.listdir(self.target.parent))
        for image in self._frame_images:
            left = self._leftovers(image, names)
            if left:
                span = left[0] if len(left) == 1 else f"{left[0]} to {left[-1]}"
                warn(
                    f"this film has {self.renderer.count:,} frames, and {len(left):,} more are "
                    f"left from an earlier one: {span}. Delete them before you join the frames."
                )

    def _leftovers(self, image: FrameImage, names: list[str]) -> list[str]:
        """The names that are numbered as such images are, but belong to no frame of the film."""
        stem = self.target.stem
        start = re.escape(stem + image.label)
        numbered = re.compile(rf"{start}-(\d{{4,9}}){re.escape(image.suffix)}")
        left = []
        for found in filter(None, map(numbered.fullmatch, names)):
            index = int(found[1]) - 1
            own_name = stem + self.renderer.image_ending(image, index)
            if index not in range(self.renderer.count) or found[0] != own_name:
                left.append(found[0])
        return left
