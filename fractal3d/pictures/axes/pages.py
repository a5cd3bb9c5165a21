"""Figures of a size in pixels: as Pictures, and as vector files of flat sets."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ... import limits
from ...model.numbers import Array
from ..flat.layout import Layout, Sheet
from ..flat.polygons import line_width, polygons_in_pixels, shape_count
from ..pdf import PIXELS_PER_INCH, POINTS_PER_INCH
from ..picture import Picture
from ..plots.figures import figure_bytes, new_figure
from .polygons import add_polygons

_ROUNDING_SLACK = 1e-6  # in pixels: matplotlib rounds a figure's size down


def figure_of_size(size: tuple[int, int], dpi: float) -> Any:
    width, height = ((side + _ROUNDING_SLACK) / dpi for side in size)
    return new_figure(width, height, dpi)


def figure_pixels(figure: Any) -> Array:
    """(height, width, 4) uint8."""
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())


def figure_picture(figure: Any) -> Picture:
    is_opaque = figure.get_facecolor()[3] > 0
    pixels = figure_pixels(figure)[..., : 3 if is_opaque else 4]
    figure.set_layout_engine("none")  # so that each file has the layout of the pixels
    return Picture(pixels, svg=partial(_svg, figure), pdf=partial(figure_bytes, figure, "pdf"))


def _svg(figure: Any) -> str:
    return figure_bytes(figure, "svg").decode()


def page(size: tuple[int, int], background: Array) -> Any:
    """Unseen axes that fill a figure, and count its pixels from the top left corner."""
    figure = figure_of_size(size, PIXELS_PER_INCH)
    figure.set(layout_engine="none", facecolor=tuple(background))
    return _panel(figure, size, (0, 0), size)


def _panel(
    figure: Any, page_size: tuple[int, int], corner: tuple[int, int], size: tuple[int, int]
) -> Any:
    left, top = corner
    width, height = size
    box = np.array([left, page_size[1] - top - height, width, height]) / np.tile(page_size, 2)
    axes = figure.add_axes(box, xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def vector_pdf(sheet: Sheet) -> bytes | None:
    """None unless the pieces of all its panels can be listed."""
    size, panels, labels, no_limits = sheet
    with limits.lifted(no_limits):
        if not all(map(_can_be_listed, panels.values())):
            return None
        whole = page(size, sheet.background)
        points_per_pixel = POINTS_PER_INCH / PIXELS_PER_INCH
        for corner, layout in panels.items():
            axes = _panel(whole.figure, size, corner, (layout.width, layout.height))
            line = {"linewidth": line_width(layout) * points_per_pixel}
            add_polygons(axes, polygons_in_pixels(layout), line)
    for label in labels:
        whole.text(
            label.x,
            label.baseline,
            label.text,
            color=label.color,
            fontsize=label.size * points_per_pixel,
            horizontalalignment="center" if label.is_centered else "left",
            parse_math=False,
        )
    return figure_bytes(whole.figure, "pdf")


def _can_be_listed(layout: Layout) -> bool:
    order = layout.view.order
    if order is None or layout.measure:
        return False
    return limits.SVG_PIECES.allows(shape_count(layout.view, order))
