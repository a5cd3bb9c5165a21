"""Whole figures: how many axes the sources need, and how large they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...coloring.scheme import color_ramp
from ...coloring.srgb import is_dark
from ...functions.sampled import Function
from ...options import PlotOptions
from ...pictures.axes import samples
from ...pictures.axes.pages import figure_of_size, figure_picture
from ...pictures.picture import Picture
from ...pictures.plan import check_resolution
from ...pictures.plots.figures import PALETTE, label_axes
from ...pictures.strip import PANEL_SIDE, StripShape
from .drawing import Source, add_legend, draw, draw_panels, is_graph

_PLOT_SIZE = (1400, 900)  # in pixels
_LONGER_SIDE = 1200  # for what has equal scales on its axes
_LETTERING = 0.08  # of that side: room for the title and the numbers
_NARROWEST = 0.35  # of that side
_BARS_SIZE = (1400, 600)
_INCHES = 9  # along the longer side, which sets the size of the lettering
_PANEL_INCHES = 2.8
_GRAPH_AND_ERRORS = [3, 1.2]  # their heights


def stage_shape(options: PlotOptions) -> StripShape:
    return StripShape.of((options.stages or 0) + 1, stacked=False)


def needs_panels(sources: Sequence[Source], options: PlotOptions) -> bool:
    """Whether its stages cannot share one pair of axes, as those of one line or bar do."""
    can_share = len(sources) == 1 and not options.word
    return options.stages is not None and not (
        can_share and (is_graph(sources[0]) or sources[0].space == 1)
    )


def panel_inches(options: PlotOptions) -> tuple[float, float]:
    shape = stage_shape(options)
    return _PANEL_INCHES * shape.columns, _PANEL_INCHES * shape.rows


def new_axes(figure: Any, sources: Sequence[Source], *place: Any) -> Any:
    """In the house style."""
    is_in_space = sources[0].space == 3
    axes = figure.add_subplot(*place, projection="3d" if is_in_space else None)
    axes.set_prop_cycle(color=PALETTE)
    if not is_in_space:
        axes.spines[["top", "right"]].set_visible(False)
    return axes


def new_panels(figure: Any, sources: Sequence[Source], count: int, shape: StripShape) -> list[Any]:
    """Axes for each stage, with numbers only along the left."""
    columns, rows, _ = shape
    panels = [new_axes(figure, sources, rows, columns, stage + 1) for stage in range(count)]
    for stage, axes in enumerate(panels):
        if axes.name != "3d":
            axes.tick_params(labelleft=stage % columns == 0)
    return panels


def plot_picture(sources: Sequence[Source], options: PlotOptions) -> Picture:
    """What `render` gives for functions and curves, for several sources, and with `axes`."""
    from matplotlib import rc_context

    has_panels = options.stages is not None and (len(sources) > 1 or sources[0].space > 1)
    size = options.resolution or _usual_size(sources, options, has_panels)
    check_resolution(*size)
    inches = max(_INCHES, *panel_inches(options)) if has_panels else _INCHES
    with rc_context(_page_colors(options)):
        figure = figure_of_size(size, max(size) / inches)
        if has_panels:
            draw_panels(_panels_of_page(figure, size, sources, options), sources, options)
        else:
            _draw_titled(figure, sources, options)
        return figure_picture(figure)


def _panels_of_page(
    figure: Any, size: tuple[int, int], sources: Sequence[Source], options: PlotOptions
) -> list[Any]:
    count = (options.stages or 0) + 1
    shape = stage_shape(options)
    if margin := shape.margin(*size):
        corner = margin / np.array(size)
        figure.get_layout_engine().set(rect=(*corner, *(1 - 2 * corner)))
        one_plot = _usual_size(sources, options, has_panels=False)
        shape = shape.fitted(count, size[0] / size[1], one_plot)
    return new_panels(figure, sources, count, shape)


def _usual_size(
    sources: Sequence[Source], options: PlotOptions, has_panels: bool
) -> tuple[int, int]:
    if has_panels:
        shape = stage_shape(options)
        return PANEL_SIDE * shape.columns, PANEL_SIDE * shape.rows
    if sources[0].space == 1:
        return _BARS_SIZE
    if all(isinstance(source, Function) for source in sources):
        return _PLOT_SIZE
    if sources[0].space == 3 or options.word:
        return _LONGER_SIDE, _LONGER_SIDE
    sides = np.ptp(np.concatenate([source.bounds for source in sources]), axis=0)
    shares = np.clip(sides / (sides.max() or 1) + _LETTERING, _NARROWEST, 1)
    width, height = np.round(_LONGER_SIDE * shares)
    return int(width), int(height)


def _page_colors(options: PlotOptions) -> dict[Any, Any]:
    if options.transparent:
        return {"figure.facecolor": (1.0, 1.0, 1.0, 0.0)}
    if not options.background:
        return {}
    color = color_ramp(options.background)[0]
    lettering = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    ink = dict.fromkeys(lettering, "white" if is_dark(color) else "black")
    return {"figure.facecolor": tuple(color), "axes.facecolor": tuple(color), **ink}


def _draw_titled(figure: Any, sources: Sequence[Source], options: PlotOptions) -> None:
    first = sources[0]
    is_alone = len(sources) == 1
    compared = first.samples if is_alone and isinstance(first, Function) else None
    if compared is None or options.chaos:
        axes = new_axes(figure, sources)
        draw(axes, sources, options)
    else:
        assert isinstance(first, Function)
        axes = _draw_with_errors(figure, first, options)
    if all(isinstance(source, Function) for source in sources):
        label_axes(axes, "x" if compared is None else "", "f(x)")
    title = [first.name] * is_alone + [f"order {options.order}"] * (options.order is not None)
    axes.set_title(", ".join(title), parse_math=False)


def _draw_with_errors(figure: Any, function: Function, options: PlotOptions) -> Any:
    """The graph's axes, with those of its errors below."""
    assert function.samples is not None
    grid = figure.add_gridspec(2, height_ratios=_GRAPH_AND_ERRORS)
    graph, errors = (new_axes(figure, [function], place) for place in grid)
    errors.sharex(graph)
    graph.tick_params(labelbottom=False)
    draw(graph, [function], replace(options, label=("fractal function",)))
    add_legend(graph)
    shown = function if options.order is None else function.iterate(options.order)
    samples.draw_errors(errors, shown, function.samples)
    errors.set_facecolor(graph.get_facecolor())
    label_axes(errors, "x", "error")
    return graph
