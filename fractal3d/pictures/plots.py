"""Plots with matplotlib: box counts, and the sheet of a magnification flow."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import files, progress
from ..analysis.dimension import Dimension
from ..model import affine
from ..model.graph import Graph
from ..model.numbers import Array
from ..options import LookOptions
from ..zoom.photo import photo
from ..zoom.place import Place, Rule
from ..zoom.screen import Screen
from .render import draw
from .shot import FlatShot, Shot, compose_shot

SUFFIXES = (".png", ".svg", ".pdf")
INK, ACCENT = "#1d4e89", "#d9432b"
_PANELS, _PANEL_PIXELS = 12, 520


def new_figure(width: float, height: float, dpi: float = 130) -> Any:
    """A figure that needs no screen, and leaves pyplot's state alone."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def tidy(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def save_figure(figure: Any, path: files.PathLike) -> list[str]:
    target = files.output_path(path, SUFFIXES, "a plot")
    with files.replacing(target) as partial:
        figure.savefig(buffer := io.BytesIO(), format=target.suffix[1:].lower())
        partial.write_bytes(buffer.getvalue())
    return [str(target)]


def box_plot(dimension: Dimension) -> Any:
    figure = new_figure(6.4, 4.6)
    axes, across = figure.subplots(), 1 / np.array(dimension.box_sizes)
    fitted = dimension.box_counts[0] * (across / across[0]) ** dimension.value
    axes.loglog(across, fitted, color=ACCENT, label=f"slope {dimension.value:.3f}")
    axes.loglog(across, dimension.box_counts, "o", color=INK, label="counted")
    tidy(axes, "boxes across", "boxes that meet the set")
    axes.legend(frameon=False)
    return figure


def flow_sheet(
    graph: Graph, word: Sequence[int], counts: Sequence[int], options: LookOptions
) -> Any:
    """The photos of up to twelve steps, and the count of neighbors at every step.

    The black frame holds the reference piece; the red one is the next screen.
    """
    steps = list(range(len(word) + 1))
    if len(steps) > _PANELS:
        steps = [
            *range(6),
            *np.linspace(5, len(word), _PANELS - 5).round().astype(int)[1:].tolist(),
        ]
    columns = min(len(steps), 3 if len(steps) in (5, 6, 9) else 4)
    rows, tall = math.ceil(len(steps) / columns), 0.9 if graph.space == 1 else 3.3
    figure = new_figure(3.2 * max(columns, 2), tall * rows + 2.3)
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[tall] * rows + [2])
    place, advance = Place.start(Rule(graph)), progress.task("photos", len(steps))
    side = Screen.of(graph).half_side
    for step in range(len(word) + 1):
        after = place.magnified(word[step]) if step < len(word) else None
        if step in steps:
            axes = figure.add_subplot(grid[divmod(steps.index(step), columns)])
            down = _PANEL_PIXELS // (6 if graph.space == 1 else 1)
            shot = compose_shot(photo(place), replace(options, ground=False), _PANEL_PIXELS / down)
            with progress.remarks_only():
                axes.imshow(
                    draw(shot, _PANEL_PIXELS, down, options), extent=(0, _PANEL_PIXELS, down, 0)
                )
            axes.set(xticks=[], yticks=[], xlim=(0, _PANEL_PIXELS), ylim=(down, 0))
            title = (
                f"step {step}: piece {word[step - 1]}, {counts[step - 1]} neighbors"
                if step
                else "the whole set"
            )
            axes.set_title(title, fontsize=10)
            _frame(axes, shot, down, np.zeros(graph.space), side / 3, "black")
            if after is not None:
                _frame(axes, shot, down, after.origin, side * after.ratio, ACCENT)
            advance(1)
        place = after or place
    axes = figure.add_subplot(grid[rows, :])
    axes.plot(
        range(len(word) + 1),
        [0, *counts],
        color=INK,
        marker="o" * (len(word) <= 60),
        markersize=3,
        linewidth=1,
    )
    axes.xaxis.get_major_locator().set_params(integer=True)
    tidy(axes, "step", "neighbors on the screen")
    return figure


def _frame(
    axes: Any, shot: Shot | FlatShot, down: int, center: Array, half: float, color: str
) -> None:
    """A frame around part of a flat photo. In a solid one it would only hide things."""
    if isinstance(shot, FlatShot):
        middle = np.append(center, shot.center[len(center) :])
        halves = np.array([half, half if len(center) == 2 else 0.4 * shot.height])
        ring = middle + halves * [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
        axes.plot(
            *affine.apply(shot.pixel_from_world(_PANEL_PIXELS, down), ring).T,
            color=color,
            linewidth=1,
        )
