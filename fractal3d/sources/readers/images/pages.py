"""Decoding an image's file into pages of pixels."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from .... import limits
from ....errors import FractalError, LimitError
from ....model.numbers import Array

SUFFIXES = (".png", ".bmp", ".gif", ".jpg", ".jpeg", ".tif", ".tiff")

SLICES = limits.Limit(10_000, "slices")

_FORMATS = ("PNG", "BMP", "GIF", "JPEG", "TIFF")  # no others: Pillow runs a program for some
_EXIF_ORIENTATION = 0x0112
# The values of that tag under which each step is needed to stand an image upright.
_TRANSPOSED = (5, 6, 7, 8)
_MIRRORED = (2, 3, 6, 7)
_UPSIDE_DOWN = (3, 4, 7, 8)


@contextmanager
def _decoding(limit: limits.Limit) -> Iterator[None]:
    """Silence the decoders' warnings, and turn their many kinds of errors into ours."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (FractalError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise LimitError(f"the image is past {limit.most:,} {limit.unit}.") from None
    except Exception:
        raise FractalError("this is not an image, or it is damaged.") from None


def decode_pages(
    data: bytes, limit: limits.Limit, cells_so_far: int = 0
) -> tuple[list[Array], list[str]]:
    """Return the pages, upright, and notes.

    A page is RGBA, of shape (height, width, 4), unless it is deep: one with more than 8 bits of
    gray keeps its own numbers, and has the shape (height, width).
    """
    import imageio.v3 as imageio
    from PIL import Image, ImageSequence

    with _decoding(limit):
        # imageio decodes a page to tell its size, so Pillow measures first.
        image = Image.open(io.BytesIO(data), formats=_FORMATS)
        is_tiff = image.format == "TIFF"
        pages_to_measure = SLICES.most + 1 if is_tiff else 1
        modes = []
        for page in islice(ImageSequence.Iterator(image), pages_to_measure):
            cells_so_far += page.width * page.height
            limit.check(cells_so_far, "the image")
            is_deep = page.mode.startswith(("I", "F"))
            modes.append(None if is_deep else "RGBA")
        SLICES.check(len(modes), "the stack")

        file: Any
        with imageio.imopen(data, "r", plugin="pillow") as file:
            pages = [file.read(index=index, mode=mode) for index, mode in enumerate(modes)]
        if not is_tiff:  # Pillow has turned a TIFF's pages already
            pages = [_upright(pages[0], image.getexif().get(_EXIF_ORIENTATION))]
        animated = image.format in ("GIF", "PNG") and getattr(image, "is_animated", False)
    notes = ["this is the first frame of an animation"] if animated else []
    return pages, notes


def _upright(pixels: Array, orientation: object) -> Array:
    """imageio's own `rotate` mirrors the wrong axis of an image that it has converted from gray."""
    if orientation in _TRANSPOSED:
        pixels = pixels.swapaxes(0, 1)
    if orientation in _MIRRORED:
        pixels = pixels[:, ::-1]
    if orientation in _UPSIDE_DOWN:
        pixels = pixels[::-1]
    return pixels


def check_are_alike(pages: list[Array], noun: str) -> None:
    def size_of(page: Array) -> str:
        height, width = page.shape[:2]
        return f"{width}x{height}"

    first = pages[0]
    for number, page in enumerate(pages, 1):
        if page.shape == first.shape:
            continue
        if size_of(page) == size_of(first):
            difference = "depth of color"
        else:
            difference = f"size ({size_of(page)} and {size_of(first)})"
        raise FractalError(
            f"{noun} {number} differs from the first in {difference}. Make them equal."
        )
