"""Which pixels of an image, or of a stack, are a generator's kept cells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....errors import FractalError
from ....model.constructors.lattice import kronecker
from ....model.fractal import Fractal
from ....model.numbers import Array
from ...matrices import stacked
from .pages import check_are_alike

# Levels of an 8-bit channel.
_HALF = 128
_NEARLY_WHITE = 224
_NEARLY_BLACK = 32
GRAY_SPREAD = 16  # channels closer than this are gray

_HALF_OF_16_BITS = 1 << 15
MOST_LABELS = 16  # so few gray levels are the labels of a segmentation, and no scan
_LEAST_SIDE_WITH_MARGIN = 5  # pixels


class Cells(NamedTuple):
    kept: Array
    colors: Array | None  # (*shape, 3) in [0, 1]
    notes: list[str]

    def to_fractal(self) -> Fractal:
        return kronecker(self.kept, colors=self.colors)._noted(*self.notes)


class _Selection(NamedTuple):
    kept: Array
    description: str  # of the kept pixels, for a note


def _split_alpha(rgba: Array) -> tuple[Array, Array]:
    """Return the red, green and blue channels, and which pixels are opaque."""
    return rgba[..., :3], rgba[..., 3] >= _HALF


def _colors(rgb: Array) -> Array | None:
    """Scale the channels to [0, 1]. An image that is gray throughout has no colors."""
    if np.ptp(rgb, axis=-1).max() < GRAY_SPREAD:
        return None
    return rgb / np.float32(255)


def _middle(values: Array) -> float:
    if not np.isfinite(values).all():
        raise FractalError("the image holds values that are no finite numbers.")
    return (float(values.min()) + float(values.max())) / 2


def flat_cells(page: Array) -> Cells:
    """Opaque pixels are kept or, if all are opaque, the ink."""
    is_deep = page.ndim == 2
    if is_deep:
        threshold = _middle(page) if page.min() < page.max() else _HALF_OF_16_BITS
        return _gray_ink(page, threshold)
    rgb, opaque = _split_alpha(page)
    colors = _colors(rgb)
    if not opaque.all():
        return Cells(opaque, colors, [])
    darkest_channel = rgb.min(axis=-1)
    if colors is None:
        return _gray_ink(darkest_channel, _HALF)
    return Cells(darkest_channel < _NEARLY_WHITE, colors, [])


def _gray_ink(gray: Array, threshold: float) -> Cells:
    if np.isin(gray, (0, 1)).all() and gray.any():
        return Cells(gray == 1, None, ["the image is a mask of 0 and 1, and 1 is kept"])
    return Cells(gray < threshold, None, [])


def stack_cells(pages: list[Array], noun: str) -> Cells:
    """Opaque pixels are kept or, if all are opaque, the bright ones, as in scans and in slicers.

    `noun` is what messages call a page.
    """
    check_are_alike(pages, noun)
    voxels = stacked(np.stack(pages))
    is_deep = voxels.ndim == 3
    if is_deep:
        colors = None
        selection = _select_by_gray(voxels)
    else:
        rgb, opaque = _split_alpha(voxels)
        colors = _colors(rgb)
        if not opaque.all():
            selection = _Selection(opaque, "opaque pixels")
        elif colors is None:
            selection = _select_by_gray(rgb[..., 0])
        else:
            selection = _select_by_color(rgb)
    note = (
        f"{len(pages)} {noun}s are the layers, the first at the bottom; "
        f"{selection.description} are kept, and --swap keeps the others"
    )
    return Cells(selection.kept, colors, [note])


def _select_by_color(rgb: Array) -> _Selection:
    white = rgb.min(axis=-1) >= _NEARLY_WHITE
    black = rgb.max(axis=-1) < _NEARLY_BLACK
    if _fills_the_margin(white) or not black.any():
        return _Selection(~white, "all but white pixels")
    return _Selection(~black, "all but black pixels")


def _select_by_gray(gray: Array) -> _Selection:
    middle = _middle(gray)
    levels = np.unique(gray)
    if len(levels) == 1:
        return _Selection(gray != 0, "pixels above 0")
    if _fills_the_margin(gray > middle):
        return _Selection(gray < middle, "the margin is bright, so dark pixels")
    if len(levels) <= MOST_LABELS and levels[0] == 0:
        return _Selection(gray > 0, "pixels above 0")
    return _Selection(gray > middle, f"pixels above {middle:g}")


def _fills_the_margin(cells: Array) -> bool:
    """Tell whether the cells run all around every slice, as the paper of a drawing does."""
    if min(cells.shape[:2]) < _LEAST_SIDE_WITH_MARGIN:
        return False
    return bool(cells[[0, -1]].all() and cells[:, [0, -1]].all())
