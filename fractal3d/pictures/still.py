"""A Picture of one scenery."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import limits
from ..coloring.srgb import is_dark, to_bytes
from ..geometry.interface import Scenery
from ..model.numbers import Array
from .axes.pages import vector_pdf
from .flat.layout import Layout, Sheet
from .flat.shot import FlatShot, compose_flat_shot
from .flat.svg import closeup_svg_text, svg_sheet, svg_text
from .overlays import Label, caption_font, ink_on
from .picture import Picture
from .plan import Canvas, ShotPlan
from .shot import Shot

_CAPTION_SIZES_ACROSS = 36  # the width of the picture, in sizes of the font
_LEAST_CAPTION_SIZE = 10  # in pixels
_CAPTION_BASELINE = 1.35  # below the picture, in sizes of the font


class Matrix(NamedTuple):
    """What is known, and what is asked for, where a flat picture shows a matrix."""

    shape: tuple[int, ...]  # rows and columns
    cell_pixels: int | None  # None fits the matrix into the picture
    captioned: bool


def drawn_picture(shot: Shot, canvas: Canvas, *, depth: bool = False) -> Picture:
    layers = shot.draw(canvas, passes=depth)
    return Picture(layers.image, depth=layers.depth, linear=layers.linear)


def flat_closeup(shot: FlatShot, canvas: Canvas, title: str) -> Picture:
    """It is drawn when it is first needed, as pixels or as vectors."""
    layout = shot.layout(canvas.width, canvas.height)
    return Picture(lambda: shot.draw(canvas).image, svg=partial(closeup_svg_text, layout, title))


def flat_picture(
    scenery: Scenery, plan: ShotPlan, canvas: Canvas, matrix: Matrix | None, title: str
) -> Picture:
    """Its pixels are drawn when they are first needed, since it may only be saved as vectors."""
    shot = compose_flat_shot(scenery.flat_view(), plan, canvas.aspect)
    caption = None
    written = None  # the caption, if the picture shows it
    if matrix is not None:
        caption = _caption(matrix.shape, dots=shot.view.count(shot.view.order or 0))
        written = caption if matrix.captioned else None
        if matrix.cell_pixels:
            cell_side = scenery.size / max(matrix.shape)
            shot = replace(shot, height=cell_side * canvas.height / matrix.cell_pixels)

    def pixels() -> Array:
        image = shot.draw(canvas).image
        return _with_caption(image, written, plan.background) if written else image

    layout = shot.layout(canvas.width, canvas.height)
    sheet = _sheet(layout, written)
    svg = partial(svg_text, layout, title, sheet.no_limits)
    if written:
        svg = partial(svg_sheet, sheet, title, [title])
    return Picture(pixels, caption=caption, svg=svg, pdf=partial(vector_pdf, sheet))


def _sheet(layout: Layout, caption: str | None) -> Sheet:
    width = layout.width
    height = layout.height
    labels = []
    if caption:
        font = _caption_size(width)
        baseline = height + _CAPTION_BASELINE * font
        labels = [Label(caption, width / 2, baseline, font, ink_on(layout.background), True)]
        height += 2 * font
    return Sheet((width, height), {(0, 0): layout}, labels, limits.are_lifted())


def matrix_size(shape: tuple[int, ...]) -> str:
    return "×".join(limits.figure(side).replace(",", "") for side in shape)


def _caption(shape: tuple[int, ...], dots: int) -> str:
    return f"{matrix_size(shape)}, {limits.figure(dots)} dots"


def _caption_size(width: int) -> int:
    return max(_LEAST_CAPTION_SIZE, width // _CAPTION_SIZES_ACROSS)


def _with_caption(image: Array, caption: str, background: Array) -> Array:
    from PIL import Image, ImageDraw

    _, width, channels = image.shape
    size = _caption_size(width)
    fill = tuple(to_bytes(background[:channels]).tolist())
    band = Image.new("RGBA"[:channels], (width, 2 * size), fill)
    ink = "white" if is_dark(background) else "black"
    text = caption.replace("×", " x ")  # the default font has no such sign
    ImageDraw.Draw(band).text((width / 2, size), text, ink, caption_font(size), "mm")
    return np.concatenate([image, np.asarray(band)])
