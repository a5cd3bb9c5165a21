"""The Picture that users get."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import companions, files
from ..coloring.srgb import to_linear
from ..errors import FractalError
from ..hdr.exr import write_exr
from ..model.numbers import Array
from . import pdf

SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".exr", ".pdf", ".svg")
NO_SVG = "only a flat set can be saved as SVG. Use .png for this picture."
_LONGEST_SIDES = {".webp": 16383, ".jpg": 65500, ".jpeg": 65500, ".pdf": pdf.LONGEST_SIDE}


class Picture:
    """An image: `numpy.asarray(picture)` is uint8 RGB, or RGBA on a transparent background."""

    def __init__(
        self,
        pixels: Array | Callable[[], Array],
        *,
        depth: Array | None = None,
        caption: str | None = None,
        svg: Callable[[], str] | None = None,
        pdf: Callable[[], bytes | None] | None = None,
        linear: Array | Callable[[], Array] | None = None,
    ) -> None:
        self._draw = pixels
        self._svg = svg
        self._vector_pdf = pdf
        self._linear = linear
        self._found_options: dict[str, Any] = {}  # a close-up's view, as a scene states it
        self.depth = depth
        """If it was asked for: each pixel's distance along the camera's axis, inf for none."""
        self.caption = caption
        """For a 2D lattice at a stated order: the size of its matrix, and its dots."""
        self.files: list[str] = []

    @cached_property
    def _pixels(self) -> Array:
        return self._draw() if callable(self._draw) else self._draw

    @cached_property
    def linear(self) -> Array:
        """Radiance before exposure, bloom and tone mapping: float32, height x width x 3.

        A flat picture or a plot has only its pixels, which are decoded from sRGB and multiplied by
        any alpha.
        """
        if self._linear is None:
            return _decoded(self._pixels)
        return np.asarray(self._linear() if callable(self._linear) else self._linear, np.float32)

    @property
    def resolution(self) -> tuple[int, int]:
        return self._pixels.shape[1], self._pixels.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._pixels, dtype, copy=copy)

    def to_dict(self) -> dict[str, Any]:
        return {"files": self.files} | ({"caption": self.caption} if self.caption else {})

    def save(self, path: files.PathLike) -> list[str]:
        """Write .png, .jpg, .webp, .tiff, .pdf, or .exr, which holds `linear` and any alpha.

        A plot, or a flat set with an order, can also be saved as .svg, and its .pdf is vector too.
        """
        target = files.output_path(path, SUFFIXES, "a picture")
        if self.depth is not None:
            companions.check([depth_file(target)])
        suffix = target.suffix.lower()
        if suffix == ".exr":
            self._save_exr(target)
        elif suffix == ".pdf" and self._vector_pdf and (document := self._vector_pdf()):
            with files.replacing(target) as partial:
                partial.write_bytes(document)
        elif suffix != ".svg":
            save_pixels(self._pixels, target)
        elif self._svg is None:
            raise FractalError(NO_SVG)
        else:
            files.write_text(target, self._svg())
        self.files = [str(target)]
        if self.depth is not None:
            save_pixels(self.depth, depth_file(target))
            self.files.append(str(depth_file(target)))
        return self.files

    def _save_exr(self, target: Path) -> None:
        image = self.linear
        if _has_alpha(self._pixels):
            image = np.concatenate([image, _alpha(self._pixels)], axis=2)
        with files.replacing(target) as partial:
            write_exr(image, partial)

    def __getstate__(self) -> dict[str, Any]:
        """With the pixels drawn, which is the work that a process is asked for."""
        return {**self.__dict__, "_draw": self._pixels, "_pixels": self._pixels}

    def _repr_png_(self) -> bytes:
        return encoded(self._pixels, "PNG")

    def __repr__(self) -> str:
        return "<Picture {}x{}>".format(*self.resolution)


def _has_alpha(pixels: Array) -> bool:
    return pixels.shape[2:] == (4,)


def _alpha(pixels: Array) -> Array:
    """(height, width, 1), from 0 to 1."""
    return pixels[..., 3:] / np.float32(255)


def _decoded(pixels: Array) -> Array:
    linear_from_byte = to_linear(np.arange(256) / 255).astype(np.float32)
    light: Array = linear_from_byte[pixels[..., :3]]
    if _has_alpha(pixels):
        light *= _alpha(pixels)
    return light


def encoded(pixels: Array, form: str) -> bytes:
    """The bytes of a PNG or JPEG file, for a page."""
    from PIL import Image

    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, compress_level=3, quality=88)
    return buffer.getvalue()


def depth_file(target: Path) -> Path:
    return target.with_name(f"{target.stem}-depth.tiff")


def check_format(target: Path, longest_side: int, *, transparent: bool) -> None:
    suffix = target.suffix.lower()
    if transparent and suffix in (".jpg", ".jpeg"):
        raise FractalError(f"{target}: JPEG cannot hold a transparent background. Use .png.")
    most = _LONGEST_SIDES.get(suffix, 2**31)
    if longest_side > most:
        raise FractalError(f"{target}: this format holds at most {most:,} pixels a side. Use .png.")


def save_pixels(pixels: Array, target: Path) -> None:
    from PIL import Image
    from PIL.PngImagePlugin import PngInfo

    check_format(target, max(pixels.shape[:2]), transparent=_has_alpha(pixels))
    suffix = target.suffix.lower()
    if suffix == ".pdf":
        with files.replacing(target) as partial:
            partial.write_bytes(pdf.pdf_bytes(pixels))
        return
    settings: dict[str, Any] = {"quality": 90}
    if suffix == ".png":
        settings = {"compress_level": 3, "pnginfo": PngInfo()}
        settings["pnginfo"].add_text("Software", companions.MARK)
    elif suffix in (".tif", ".tiff"):
        settings = {"software": companions.MARK}
    with files.replacing(target) as partial:
        Image.fromarray(pixels).save(partial, None, **settings)
