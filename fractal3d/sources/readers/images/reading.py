"""An image or a folder of them, as a generator or as the pixels that it has."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .... import limits
from ....model.numbers import Array
from .cells import Cells, flat_cells, stack_cells
from .folders import decode_folder
from .pages import check_are_alike, decode_pages


class Pixels(NamedTuple):
    values: Array
    has_channels: bool  # the last axis is red, green, blue and perhaps alpha
    notes: list[str]


def read_image(data: bytes) -> Cells:
    """One page gives a flat generator, and several give a stack."""
    pages, notes = decode_pages(data, limits.GENERATOR_CELLS)
    cells = flat_cells(pages[0]) if len(pages) == 1 else stack_cells(pages, "page")
    return cells._replace(notes=notes + cells.notes)


def read_folder(folder: Path) -> Cells:
    """Stack a folder's images in the order of their numbers, the lowest at the bottom."""
    slices, notes = decode_folder(folder, limits.GENERATOR_CELLS)
    cells = stack_cells(slices, "slice")
    return cells._replace(notes=notes + cells.notes)


def read_pixels(source: bytes | Path) -> Pixels:
    """An image's content or a folder of slices, as it is and not as a generator."""
    decode: Any = decode_folder if isinstance(source, Path) else decode_pages
    pages, notes = decode(source, limits.DATA_CELLS)
    check_are_alike(pages, "slice" if isinstance(source, Path) else "page")
    values = pages[0] if len(pages) == 1 else np.stack(pages)
    return Pixels(values, pages[0].ndim == 3, notes)
