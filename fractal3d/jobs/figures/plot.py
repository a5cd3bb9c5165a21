"""The verb `plot`: finding or making the axes that sources are drawn into."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError, quoted
from ...functions.points import PointCloud
from ...model.colors import named_color
from ...options import PlotOptions, RenderOptions
from ...pictures.picture import Picture
from ...sources.coordinates import as_points
from ..common import unedited
from ..plots.drawing import Source, draw, draw_panels, has_axes, warn_of_unused_in_axes
from ..plots.layouts import needs_panels, new_axes, new_panels, panel_inches, stage_shape
from ..render import loaded_sources, render

_INSET_GAP = 0.14  # of a panel's share of the axes that it is set into
_BARS_INCHES = (6.4, 2.6)


def plot(source: Any, ax: Any, options: PlotOptions, rendered: Picture | None = None) -> Any:
    """If the source has been `rendered` with these options, a solid is not traced again."""
    if callable(getattr(source, "plot", None)) and type(source).__module__.startswith("fractal3d"):
        if options != PlotOptions():
            raise FractalError(f"the plot of {quoted(source)} takes no options but ax.")
        return source.plot(ax=ax)
    given = _checked_axes(ax)
    with limits.lifted(options.no_limits):
        if options.read_as is None:
            source = _as_cloud(source) or source
        sources, options = loaded_sources(source, options)
        options = unedited(options)
        if len(given) > 1 and len(given) < (options.stages or 0) + 1:
            raise FractalError(f"ax: orders 0 to {options.stages} need one of the axes each.")
        if len(given) > 1 and options.stages is None:
            raise FractalError("ax: several axes are for `stages`. Give one of them, as in ax[0].")
        if not all(has_axes(one, options) for one in sources):
            return _show_pictures(sources, given, options, rendered)
        if rendered is None:  # or else the picture has used them, or has warned
            warn_of_unused_in_axes(sources, options)
        if len(given) > 1 or needs_panels(sources, options):
            panels = _panels(given, sources, options)
            draw_panels(panels, sources, options)
            return np.array(panels)
        inches = _BARS_INCHES if sources[0].space == 1 else None
        axes = given[0] if given else new_axes(_pyplot_figure(inches), sources)
        draw(axes, sources, options)
        return axes


def with_css_colors(color: Any) -> Any:
    """The option `color`, with any of matplotlib's own spellings, such as "C1", in hexadecimal."""
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(color, str) and named_color(color) is not None:
        return color
    if is_color_like(color):
        return to_hex(color)
    if isinstance(color, list | tuple | np.ndarray) and np.iterable(color):
        return [with_css_colors(one) for one in color]
    return color


def _as_cloud(source: Any) -> PointCloud | None:
    """An array that holds points in the plane or in space, and not a generator."""
    if not isinstance(source, np.ndarray) or source.dtype.kind != "f":
        return None
    points = as_points(source)
    return PointCloud(points) if points is not None and points.shape[1] in (2, 3) else None


def _checked_axes(ax: Any) -> list[Any]:
    from matplotlib.axes import Axes

    if ax is None:
        return []
    given = list(np.ravel(np.array(ax, object)))
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise FractalError(f"ax: {quoted(ax)} is not matplotlib's axes, as plt.subplots() gives.")
    return given


def _pyplot_figure(inches: tuple[float, float] | None) -> Any:
    """One that `plt.show()` and a notebook know of."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=inches, layout="constrained")


def _panels(given: list[Any], sources: Sequence[Source], options: PlotOptions) -> list[Any]:
    """Axes for each stage: new ones, the user's, or insets in the user's only one."""
    count = (options.stages or 0) + 1
    if not given:
        figure = _pyplot_figure(panel_inches(options))
        return new_panels(figure, sources, count, stage_shape(options))
    if len(given) >= count:
        return given[:count]
    columns, rows, _ = stage_shape(options)
    cell = 1 / np.array([columns, rows])
    given[0].set_axis_off()
    panels = []
    for stage in range(count):
        row, column = divmod(stage, columns)
        corner = cell * (np.array([column, rows - 1 - row]) + _INSET_GAP / 2)
        panels.append(given[0].inset_axes([*corner, *cell * (1 - _INSET_GAP)]))
        panels[-1].tick_params(labelleft=column == 0, labelsize="small")
    return panels


def _show_pictures(
    sources: Sequence[Source], given: list[Any], options: PlotOptions, rendered: Picture | None
) -> Any:
    """A solid has no flat coordinates, so it is shown as it is rendered."""
    if len(sources) > 1:
        raise FractalError("solids cannot lie over one another. Plot each into axes of its own.")
    if any(axes.name == "3d" for axes in given):
        raise FractalError(f"{sources[0].name} is shown as a picture, so it needs flat axes.")
    if len(given) <= 1:
        pixels = np.asarray(rendered or render(sources[0], RenderOptions.of(options, axes=False)))
        return _show(given[0] if given else _pyplot_figure(None).add_subplot(), pixels)
    panels = given[: (options.stages or 0) + 1]
    for order, axes in enumerate(panels):
        stage = RenderOptions.of(options, axes=False, order=order, stages=None)
        _show(axes, np.asarray(render(sources[0], stage)))
        if options.stage_labels is not False:
            axes.set_title(f"order {order}", fontsize="medium")
    return np.array(panels)


def _show(axes: Any, pixels: Any) -> Any:
    axes.imshow(pixels)
    axes.set_axis_off()
    return axes
