"""Images as generators, and stacks of them as voxels: the pages of a TIFF, or a folder's files."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, LimitError, located, quoted
from ...model.constructors.lattice import kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from ..matrices import stacked
from ..text import read_bytes

SUFFIXES = (".png", ".bmp", ".gif", ".jpg", ".jpeg", ".tif", ".tiff")

_FORMATS = ("PNG", "BMP", "GIF", "JPEG", "TIFF")  # no others: Pillow runs a program for some
_EXIF_ORIENTATION = 0x0112
_HALF = 128
_NEARLY_WHITE = 224
_NEARLY_BLACK = 32
_GRAY_SPREAD = 16  # channels closer than this are gray
_MOST_LABELS = 16  # so few gray levels are the labels of a segmentation, and no scan
_LEAST_SIDE_WITH_MARGIN = 5
_MOST_SLICES = 10_000
_NUMBER = re.compile(r"\d+")


class Cells(NamedTuple):
    kept: Array
    colors: Array | None  # (*shape, 3) in [0, 1]
    notes: list[str]

    def to_fractal(self) -> Fractal:
        return kronecker(self.kept, colors=self.colors)._noted(*self.notes)


def read_image(data: bytes) -> Cells:
    pages, notes = _pages(data, 0)
    found = _flat_cells(pages[0]) if len(pages) == 1 else _stack_cells(pages, "page")
    return found._replace(notes=notes + found.notes)


def read_folder(folder: Path) -> Cells:
    """Slices in the order of their numbers, the lowest at the bottom."""
    paths, notes = _slice_files(folder)
    pages: list[Array] = []
    cells = 0
    for path in paths:
        with located(path.name):
            found, _ = _pages(read_bytes(path), cells)
            if len(found) > 1:
                raise FractalError("this is a stack itself. Name the file in place of the folder.")
        pages += found
        cells += found[0].shape[0] * found[0].shape[1]
    stack = _stack_cells(pages, "slice")
    return stack._replace(notes=notes + stack.notes)


def _slice_files(folder: Path) -> tuple[list[Path], list[str]]:
    try:
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise FractalError(f"cannot read this folder: {error.strerror or error}.") from None
    paths = sorted(path for path in visible if path.suffix.lower() in SUFFIXES)
    numbered = _by_number(paths)
    limits.Limit(_MOST_SLICES, "slices").check(len(paths), "the stack")
    numbers = sorted(numbered)
    step = min(after - before for before, after in pairwise(numbers))
    for before, after in pairwise(numbers):
        if after - before != step:
            raise FractalError(
                f"a slice is missing between {quoted(numbered[before].name)} and "
                f"{quoted(numbered[after].name)}. Add it, or number the slices anew."
            )
    others = sorted(path.name for path in set(visible) - set(paths))
    notes = [f"set aside what is no image, such as {quoted(others[0])}"] if others else []
    return [numbered[number] for number in numbers], notes


def _by_number(paths: list[Path]) -> dict[int, Path]:
    """Their names must be alike but for one number."""
    patterns = [_NUMBER.sub("#", path.stem) for path in paths]
    usual = max(set(patterns), key=Counter(patterns).__getitem__, default="")
    odd = [path.name for path, pattern in zip(paths, patterns) if pattern != usual]
    for numbers in zip(*(_NUMBER.findall(path.stem) for path in paths)):
        if not odd and len(set(map(int, numbers))) == len(paths) > 1:
            return dict(zip(map(int, numbers), paths))
    stray = f" {quoted(odd[0])} is not." if 0 < 2 * len(odd) < len(paths) else ""
    raise FractalError(
        "this is a folder, and no stack of slices. Name a file in it, or keep in it only images "
        f"that are numbered alike, as slice1.png and slice2.png are.{stray}"
    )


@contextmanager
def _decoding() -> Iterator[None]:
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (FractalError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise LimitError(f"the image is past {limits.GENERATOR_CELLS.most:,} cells.") from None
    except Exception:
        raise FractalError("this is not an image, or it is damaged.") from None


def _pages(data: bytes, cells_so_far: int) -> tuple[list[Array], list[str]]:
    """Each page upright: as RGBA, or as its own numbers if it has more than 8 bits of gray."""
    import imageio.v3 as imageio
    from PIL import Image, ImageSequence

    with _decoding():
        # imageio decodes a page to tell its size, so Pillow measures first.
        image = Image.open(io.BytesIO(data), formats=_FORMATS)
        is_stack = image.format == "TIFF"
        modes = []
        for page in islice(ImageSequence.Iterator(image), _MOST_SLICES + 1 if is_stack else 1):
            cells_so_far += page.width * page.height
            limits.GENERATOR_CELLS.check(cells_so_far, "the image")
            modes.append(None if page.mode.startswith(("I", "F")) else "RGBA")
        limits.Limit(_MOST_SLICES, "slices").check(len(modes), "the stack")
        file: Any
        with imageio.imopen(data, "r", plugin="pillow") as file:
            pages = [file.read(index=k, mode=mode) for k, mode in enumerate(modes)]
        if not is_stack:  # Pillow has turned a TIFF's pages already
            pages = [_upright(pages[0], image.getexif().get(_EXIF_ORIENTATION))]
        animated = image.format in ("GIF", "PNG") and getattr(image, "is_animated", False)
    notes = ["this is the first frame of an animation"] if animated else []
    return pages, notes


def _upright(pixels: Array, orientation: object) -> Array:
    """imageio's own `rotate` mirrors the wrong axis of an image that it has converted from gray."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels


def _has_color(pixels: Array) -> bool:
    return bool(np.ptp(pixels[..., :3], axis=-1).max() >= _GRAY_SPREAD)


def _flat_cells(pixels: Array) -> Cells:
    """Opaque pixels count or, if all are, the ink."""
    gray = pixels if pixels.ndim == 2 else pixels[..., :3].min(axis=-1)
    opaque = np.ones(gray.shape, bool) if pixels.ndim == 2 else pixels[..., 3] >= _HALF
    if pixels.ndim == 3 and _has_color(pixels):
        kept = gray < _NEARLY_WHITE if opaque.all() else opaque
        return Cells(kept, pixels[..., :3] / np.float32(255), [])
    if not opaque.all():
        return Cells(opaque, None, [])
    if np.isin(gray, (0, 1)).all() and gray.any():
        return Cells(gray == 1, None, ["the image is a mask of 0 and 1, and 1 is kept"])
    deep = pixels.ndim == 2 and gray.min() < gray.max()
    middle = _middle(gray) if deep else _HALF * (256 if pixels.ndim == 2 else 1)
    return Cells(gray < middle, None, [])


def _middle(values: Array) -> float:
    if not np.isfinite(values).all():
        raise FractalError("the image holds values that are no finite numbers.")
    return (float(values.min()) + float(values.max())) / 2


def _stack_cells(pages: list[Array], unit: str) -> Cells:
    """Opaque pixels count or, if all are, the bright ones, as in scans and a printer's slices."""
    for number, page in enumerate(pages, 1):
        if page.shape != pages[0].shape:
            sizes = [f"{p.shape[1]}x{p.shape[0]}" for p in (page, pages[0])]
            differs = (
                "in depth of color" if sizes[0] == sizes[1] else f"in size ({' and '.join(sizes)})"
            )
            raise FractalError(
                f"{unit} {number} differs from the first {differs}. Make them equal."
            )
    pixels = stacked(np.stack(pages))
    colored = pixels.ndim == 4 and _has_color(pixels)
    if pixels.ndim == 4 and (pixels[..., 3] < _HALF).any():
        kept, which = pixels[..., 3] >= _HALF, "opaque pixels"
    elif colored:
        white = pixels[..., :3].min(axis=-1) >= _NEARLY_WHITE
        black = pixels[..., :3].max(axis=-1) < _NEARLY_BLACK
        on_white = _fills_the_rim(white) or not black.any()
        kept, which = (
            (~white, "all but white pixels") if on_white else (~black, "all but black pixels")
        )
    else:
        kept, which = _solid_grays(pixels if pixels.ndim == 3 else pixels[..., 0])
    note = f"{len(pages)} {unit}s are the layers, the first at the bottom; {which} are kept"
    colors = pixels[..., :3] / np.float32(255) if colored else None
    return Cells(kept, colors, [f"{note}, and --swap keeps the others"])


def _solid_grays(gray: Array) -> tuple[Array, str]:
    middle = _middle(gray)
    levels = np.unique(gray)
    if len(levels) == 1:
        return gray != 0, "pixels above 0"
    if _fills_the_rim(gray > middle):
        return gray < middle, "the margin is bright, so dark pixels"
    if len(levels) <= _MOST_LABELS and levels[0] == 0:
        return gray > 0, "pixels above 0"
    return gray > middle, f"pixels above {middle:g}"


def _fills_the_rim(cells: Array) -> bool:
    """Whether the cells make a margin around every slice, as the paper of a drawing does."""
    wide = min(cells.shape[:2]) >= _LEAST_SIDE_WITH_MARGIN
    return bool(wide and cells[[0, -1]].all() and cells[:, [0, -1]].all())
