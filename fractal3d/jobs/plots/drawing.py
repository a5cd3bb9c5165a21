"""Sources in matplotlib's axes: which orders and colors they get, and what the legend says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ...coloring.scheme import Mode, color_ramp
from ...errors import FractalError
from ...functions.curves import Curve
from ...functions.local import LocalAttractor
from ...functions.points import PointCloud
from ...functions.sampled import Function, Sampled
from ...geometry.graphs import GraphGeometry
from ...geometry.kinds import geometry_of
from ...geometry.views import ViewScenery
from ...model import affine
from ...model.colors import named_color
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal
from ...options import PlotOptions
from ...pictures.axes import flat_sets, samples
from ...pictures.flat.polygons import hex_color
from ...pictures.plan import ShotPlan, check_resolution
from ...pictures.plots.figures import PALETTE
from ...zoom.view import View
from ..common import Unused, pieces_for, warn_of_unused
from ..shots import OF_LIGHT, OF_TRACING, SEED_REMEDY, plan_shots
from ..staging import is_in_scene
from .chaos import draw_chaos_game

Source: TypeAlias = Fractal | Sampled

_USUAL_BARS = 6  # the last stage of a set on the line
_MOST_BARS = 24
_STAGE_COLORS = "#e8b33c,#d9432b,#8a2f7a,#1d4e89"  # from the first order to the last
_LIMIT_LINE = {"color": "0.8", "linewidth": 0.6, "zorder": 1}  # behind an iterate in a panel
_DOT = 90.0  # in points: the diameter of a cloud's dots, times the root of their number
_DOT_RANGE = (0.6, 4.0)
_MODES = [mode.name.lower() for mode in Mode]
_LEGEND_ROWS = 13


def is_graph(source: Source) -> bool:
    """Whether it is drawn as a line, at any order."""
    return isinstance(source, Function | Curve)


def has_axes(source: Source, options: PlotOptions) -> bool:
    """Whether it has coordinates to plot, or only a picture."""
    if isinstance(source, Function | Curve | PointCloud) and not (options.word or options.chaos):
        return True
    return source.space < 3 and not (is_in_scene(options) or options.closeup)


def warn_of_unused_in_axes(sources: Sequence[Source], options: PlotOptions) -> None:
    if options.chaos:  # which has its own checks
        return
    remedy = "It shows lines, dots and outlines in their coordinates."
    unused = ["ground", *OF_TRACING, "cell_pixels", "caption", "depth"]
    if options.stages is None and sources[0].space > 1:
        unused.append("stage_labels")
    if not options.word and all(isinstance(one, Function | Curve | PointCloud) for one in sources):
        unused += ["camera", "look", *OF_LIGHT, "cut", "slab", "measure"]
    no_seed = Unused(["seed"], "a plot", SEED_REMEDY)
    warn_of_unused(options, Unused(unused, "a plot", remedy), no_seed)


def bar_orders(order: int | None, stages: int | None) -> range:
    """The orders of a set on the line that are drawn one below the other."""
    if stages is None:
        stages = _USUAL_BARS if order is None else min(order, _MOST_BARS)
    return range(stages + 1)


def draw_panels(panels: Sequence[Any], sources: Sequence[Source], options: PlotOptions) -> None:
    """An order in each of the axes, from 0 up, and all at one scale."""
    for order, axes in enumerate(panels):
        label = options.label if order == 0 else ("",) * len(sources)  # one legend serves all
        draw(axes, sources, replace(options, order=order, stages=None, label=label))
        if len(sources) == 1 and isinstance(sources[0], Function) and not options.word:
            samples.draw_function(axes, sources[0], _LIMIT_LINE)
        if options.stage_labels is not False:
            axes.set_title(f"order {order}", fontsize="medium")
    for name in ("xlim", "ylim"):
        ranges = np.array([getattr(axes, f"get_{name}")() for axes in panels])
        step = 1 if ranges[0, 0] < ranges[0, 1] else -1
        for axes in panels:
            axes.set(**{name: (ranges.min(), ranges.max())[::step]})


def draw(axes: Any, sources: Sequence[Source], options: PlotOptions) -> None:
    """All in one pair of axes. Here `stages` are lines over one another, or rows of bars."""
    labels = _labels(sources, options)
    colors = _colors(len(sources), options)
    if options.chaos:
        if len(sources) > 1:
            raise FractalError("the chaos game is played on one set. Plot them one by one.")
        draw_chaos_game(axes, sources[0], options)
    elif all(source.space == 1 and not isinstance(source, PointCloud) for source in sources):
        _draw_rows(axes, sources, labels, colors, options)
        return
    else:
        for source, label, color in zip(sources, labels, colors):
            _draw_one(axes, source, label, replace(options, color=color))
        if len(sources) == 1:
            _draw_data(axes, sources[0])
    if options.transparent:
        axes.set_facecolor("none")
    elif options.background:
        axes.set_facecolor(tuple(color_ramp(options.background)[0]))
    if any(labels) or options.stages is not None:
        add_legend(axes, beside=options.stages is not None)


def add_legend(axes: Any, *, beside: bool = False) -> None:
    """It stands `beside` the axes only if the figure makes room for that."""
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        columns = 1 + (len(handles) - 1) // _LEGEND_ROWS
        place: dict[str, Any] = {"loc": "best"}
        if beside and axes.figure.get_layout_engine() is not None:
            place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        axes.legend(ncols=columns, edgecolor="none", **place)


def _labels(sources: Sequence[Source], options: PlotOptions) -> Sequence[str | None]:
    """Several sources are known by their names, with numbers for those that share one."""
    if options.label is not None:
        if len(options.label) != len(sources):
            raise FractalError(f"label: give one for each source, so {len(sources)}.")
        return options.label
    if len(sources) == 1:
        return [None]
    names = [_as_plain_text(source.name) for source in sources]
    return [
        name if names.count(name) == 1 else f"{name} {names[: place + 1].count(name)}"
        for place, name in enumerate(names)
    ]


def _as_plain_text(name: str) -> str:
    """matplotlib reads dollars as mathematics, and drops a label that starts with an underscore."""
    return name.replace("$", r"\$").lstrip("_")


def _colors(count: int, options: PlotOptions) -> Sequence[str | None]:
    """The option `color` for each of several sources."""
    if count == 1 or options.color is None:
        return [options.color] * count
    return _spread(options.color, count)


def _spread(colors: str, count: int) -> list[str]:
    """So many colors: those of a list, or at even steps along a ramp."""
    if colors.partition(":")[0] in _MODES:
        return [colors] * count
    listed = colors.split(",")
    if len(listed) == count and all(named_color(name) is not None for name in listed):
        return listed
    ramp = color_ramp(colors)
    return [hex_color(ramp[round(place)]) for place in np.linspace(0, len(ramp) - 1, count)]


def _draw_one(axes: Any, source: Source, label: str | None, options: PlotOptions) -> None:
    is_in_space = source.space == 3
    if is_in_space != (axes.name == "3d"):
        kind = 'axes with projection="3d"' if is_in_space else "flat axes"
        raise FractalError(f"{source.name} is in {source.space}D, so it needs {kind}.")
    if isinstance(source, PointCloud):
        _draw_cloud(axes, source, label, options)
    elif isinstance(source, Function | Curve) and not options.word:
        _draw_lines(axes, source, label, options)
    else:
        if label is not None and options.color is None:  # a legend shows one color for it
            options = replace(options, color=_next_color(axes) if label else None)
        view, plan = _planned(source, options.order, options)
        if view.space == 1:
            raise FractalError(f"{source.name} lies on the line, so it needs axes of its own.")
        flat_sets.draw_set(axes, view, plan, _pen(label, options))
        if (plan.background != 1).any() and plan.background[3]:  # a look's, or black under light
            axes.set_facecolor(tuple(plan.background))


def _next_color(axes: Any) -> str:
    return PALETTE[len(axes.get_legend_handles_labels()[0]) % len(PALETTE)]


def _draw_lines(
    axes: Any, source: Function | Curve, label: str | None, options: PlotOptions
) -> None:
    lines: list[tuple[int | None, str | None, str | None]] = [(options.order, label, options.color)]
    if options.stages is not None:
        colors = _spread(options.color or _STAGE_COLORS, options.stages + 1)
        start = f"{label}, " if label else ""
        lines = [(order, f"{start}order {order}", color) for order, color in enumerate(colors)]
    for order, text, color in lines:
        line = options.line | {"label": text if options.stage_labels is not False else label}
        _draw_line(axes, source if order is None else source.iterate(order), color, line)


def _draw_line(axes: Any, shown: Function | Curve, color: str | None, line: dict[str, Any]) -> None:
    mode, _, ramp = (color or "").partition(":")
    if mode == "piece" and isinstance(shown, Function):
        samples.draw_pieces(axes, shown, color_ramp(ramp or _STAGE_COLORS), line)
        return
    if mode in _MODES:
        raise FractalError(f"color: the line of {shown.name} has no {mode} colors. Name a color.")
    if color is not None:
        line = line | {"color": hex_color(color_ramp(color)[0])}
    if isinstance(shown, Curve):
        samples.draw_curve(axes, shown, line)
    else:
        samples.draw_function(axes, shown, line)


def _draw_data(axes: Any, source: Source) -> None:
    """What a line was made from."""
    if isinstance(source, Curve):
        samples.draw_controls(axes, source)
    elif isinstance(source, Function) and source.samples is not None:
        samples.draw_samples(axes, source.samples)


def _draw_cloud(axes: Any, cloud: PointCloud, label: str | None, options: PlotOptions) -> None:
    if options.order is not None or options.stages is not None:
        raise FractalError("points have no orders. Drop `order` and `stages`.")
    points = cloud.positions
    colors: Any = cloud.colors
    if options.color is not None:
        colors = hex_color(color_ramp(options.color)[0])
    diameter = float(np.clip(_DOT / len(points) ** 0.5, *_DOT_RANGE))
    samples.draw_dots(axes, points, colors, diameter, label=label, alpha=options.alpha)
    axes.set_aspect("equal")


def _draw_rows(
    axes: Any,
    sources: Sequence[Source],
    labels: Sequence[str | None],
    colors: Sequence[str | None],
    options: PlotOptions,
) -> None:
    """The stages of one set on the line, or several sets, from the top down."""
    first = sources[0]
    rows = [
        (source, options.order, label or "", color)
        for source, label, color in zip(sources, labels, colors)
    ]
    if len(sources) == 1 and isinstance(first, Fractal) and not options.word:
        orders = bar_orders(None, options.stages)
        if options.stages is None and options.order is not None:
            orders = range(options.order, options.order + 1)
        rows = [(first, order, f"order {order}", colors[0]) for order in orders]
    for row, (source, order, _, color) in enumerate(rows):
        view, plan = _planned(source, order, replace(options, color=color))
        flat_sets.draw_bar(axes, view, row, plan, _pen(None, options))
    axes.set_yticks(range(len(rows)), [label for _, _, label, _ in rows])
    axes.tick_params(axis="y", length=0, labelleft=options.stage_labels is not False)
    axes.set_ylim(len(rows) - 0.5, -0.5)


def _planned(source: Source, order: int | None, options: PlotOptions) -> tuple[View, ShotPlan]:
    geometry = geometry_of(source)
    if options.word:
        geometry = GraphGeometry(pieces_for(geometry, "--word"), options.word)
    scenery = geometry.scenery(geometry.shown_order(order))
    assert isinstance(scenery, ViewScenery)
    view = scenery.view
    if isinstance(source, LocalAttractor):  # whose lattice has a longest side of 1
        scale = np.full(source.space, np.ptp(source.box, axis=0).max())
        view = flat_sets.placed(view, source.box[0], scale)
    elif isinstance(source, Lattice) and not options.word:  # a picture would make its cells square
        view = replace(view, world_from_piece=affine.identity(source.space)[None])
    return view, plan_shots(options, scenery, camera=None)


def _pen(label: str | None, options: PlotOptions) -> flat_sets.Pen:
    if options.resolution:
        check_resolution(*options.resolution)
    return flat_sets.Pen(label, options.line, options.resolution, options.workers)
