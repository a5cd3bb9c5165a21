"""The plot of a fractal function, with any samples that it is compared with."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

import numpy as np

from ...functions.sampled import Function
from ...model.numbers import Array
from ..picture import Picture
from .figures import ACCENT, label_axes, new_figure

_POINTS = (1 << 15) + 1
_INCHES = 9  # along the longer side, which sets the size of the lettering
_ROUNDING_SLACK = 0.01  # in pixels: matplotlib rounds a figure's size down
_FEW_SAMPLES = 600  # are drawn as larger dots


def function_plot(
    function: Function, size: tuple[int, int], ink: Array, background: Array | None
) -> Picture:
    """`ink` is sRGB, and `background` sRGB with alpha, or None for matplotlib's own."""
    dpi = max(size) / _INCHES
    width, height = ((side + _ROUNDING_SLACK) / dpi for side in size)
    figure = new_figure(width, height, dpi)
    samples = function.samples
    heights = [3] if samples is None else [3, 1.2]
    rows = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]

    x = np.linspace(*function.span, _POINTS)
    rows[0].plot(x, function(x), color=tuple(ink), linewidth=0.9, label="fractal function")
    rows[0].set_title(function.name, parse_math=False)
    label_axes(rows[0], "x" if samples is None else "", "f(x)")
    if samples is not None:
        _add_samples(rows[0], rows[1], function, samples)
    if background is not None:
        for part in (figure, *rows):
            part.set_facecolor(tuple(background))

    figure.canvas.draw()
    channels = 3 if background is None or background[3] else 4
    pixels = np.array(figure.canvas.buffer_rgba())[..., :channels]
    return Picture(pixels, svg=partial(_figure_svg, figure))


def _add_samples(graph_axes: Any, error_axes: Any, function: Function, samples: Array) -> None:
    x, y = samples
    dots = {"color": ACCENT, "markersize": 2.5 if len(x) < _FEW_SAMPLES else 1}
    graph_axes.plot(x, y, "o", label="samples", zorder=1, alpha=0.6, **dots)
    graph_axes.legend(frameon=False)
    error_axes.plot(x, function(x) - y, ".-", linewidth=0.4, **dots)
    label_axes(error_axes, "x", "error")


def _figure_svg(figure: Any) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg")
    return text.getvalue()
