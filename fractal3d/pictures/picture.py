"""The Picture that users get."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import files
from ..errors import FractalError
from ..model.numbers import Array

SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".svg")


class Picture:
    """An image: `numpy.asarray(picture)` is uint8 RGB, or RGBA on a transparent background."""

    def __init__(
        self,
        pixels: Array | Callable[[], Array],
        *,
        depth: Array | None = None,
        caption: str | None = None,
        svg: Callable[[], str] | None = None,
    ) -> None:
        self._draw, self._svg = pixels, svg
        self.depth = depth
        """If it was asked for: each pixel's distance along the camera's axis, inf for none."""
        self.caption = caption
        """For a 2D lattice at a stated order: the size of its matrix, and its dots."""
        self.files: list[str] = []

    @cached_property
    def _pixels(self) -> Array:
        return self._draw() if callable(self._draw) else self._draw

    @property
    def resolution(self) -> tuple[int, int]:
        return self._pixels.shape[1], self._pixels.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._pixels, dtype, copy=copy)

    def to_dict(self) -> dict[str, Any]:
        return {"files": self.files} | ({"caption": self.caption} if self.caption else {})

    def save(self, path: files.PathLike) -> list[str]:
        """Write .png, .jpg, .webp or .tiff; a flat set at a stated order also as .svg."""
        target = files.output_path(path, SUFFIXES, "a picture")
        if target.suffix.lower() != ".svg":
            save_pixels(self._pixels, target)
        elif self._svg is None:
            raise FractalError("only a flat set can be saved as SVG. Use .png for this picture.")
        else:
            files.write_text(target, self._svg())
        self.files = [str(target)]
        if self.depth is not None:
            self.files.append(str(beside := target.with_name(f"{target.stem}-depth.tiff")))
            save_pixels(self.depth, beside)
        return self.files

    def _repr_png_(self) -> bytes:
        return encoded(self._pixels, "PNG")

    def __repr__(self) -> str:
        return "<Picture {}x{}>".format(*self.resolution)


def encoded(pixels: Array, form: str) -> bytes:
    from PIL import Image

    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, compress_level=3, quality=88)
    return buffer.getvalue()


def save_pixels(pixels: Array, target: Path) -> None:
    from PIL import Image

    suffix = target.suffix.lower()
    if pixels.shape[2:] == (4,) and suffix in (".jpg", ".jpeg"):
        raise FractalError(f"{target}: JPEG cannot hold a transparent background. Use .png.")
    if max(pixels.shape[:2]) > (
        most := {".webp": 16383, ".jpg": 65500, ".jpeg": 65500}.get(suffix, 2**31)
    ):
        raise FractalError(f"{target}: this format holds at most {most:,} pixels a side. Use .png.")
    settings = (
        {"compress_level": 3} if suffix == ".png" else {} if "tif" in suffix else {"quality": 90}
    )
    with files.replacing(target) as partial:
        Image.fromarray(pixels).save(partial, None, **settings)
