"""The sheet of a magnification flow: photos of some steps, and the count of neighbors at all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import progress
from ...geometry.views import ViewScenery
from ...model import affine
from ...model.numbers import Array
from ...zoom.neighborhood import Neighborhood
from ...zoom.photo import photo
from ...zoom.screen import Screen
from ..flat.shot import FlatShot, compose_flat_shot
from ..plan import Canvas, ShotPlan
from ..trace.shot import compose_solid_shot
from .figures import ACCENT, INK, label_axes, new_figure

PANEL_PIXELS = 520

_MOST_PANELS = 12
_FIRST_STEPS = 6  # are all shown; the other panels are spread evenly over the rest
_MOST_MARKED_STEPS = 60
_BAR_ASPECT = 6  # of a panel for a set on the line
_BAR_FRAME = 0.4  # half the height of a frame around a bar, of the panel's

# In inches
_PANEL_WIDTH = 3.2
_PANEL_HEIGHT = 3.3
_BAR_PANEL_HEIGHT = 0.9
_COUNTS_HEIGHT = 2
_LABELS_HEIGHT = 0.3


def flow_sheet(
    start: Neighborhood, word: Sequence[int], counts: Sequence[int], plan: ShotPlan, canvas: Canvas
) -> Any:
    """In a flat photo the black frame holds the reference piece; the red one is the next screen."""
    is_bar = start.rule.graph.space == 1
    if is_bar:
        canvas = canvas.resized(canvas.width, canvas.width // _BAR_ASPECT)
    shown = _shown_steps(len(word))
    columns = min(len(shown), 3 if len(shown) in (5, 6, 9) else 4)  # which leaves few gaps
    rows = math.ceil(len(shown) / columns)
    row_height = _BAR_PANEL_HEIGHT if is_bar else _PANEL_HEIGHT
    figure = new_figure(
        _PANEL_WIDTH * max(columns, 2), row_height * rows + (_COUNTS_HEIGHT + _LABELS_HEIGHT)
    )
    heights = [row_height] * rows + [_COUNTS_HEIGHT]
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=heights)

    advance = progress.task("photos", len(shown))
    here = start
    for step in range(len(word) + 1):
        following = here.magnified(word[step]) if step < len(word) else None
        if step in shown:
            axes = figure.add_subplot(grid[divmod(shown.index(step), columns)])
            _draw_photo(axes, here, following, plan, canvas)
            axes.set_title(_title(step, word, counts), fontsize=10)
            advance(1)
        here = following or here
    _draw_counts(figure.add_subplot(grid[rows, :]), counts)
    return figure


def _shown_steps(last: int) -> list[int]:
    if last < _MOST_PANELS:
        return list(range(last + 1))
    spread = np.linspace(_FIRST_STEPS - 1, last, _MOST_PANELS - _FIRST_STEPS + 1)
    return [*range(_FIRST_STEPS), *spread.round().astype(int)[1:].tolist()]


def _title(step: int, word: Sequence[int], counts: Sequence[int]) -> str:
    if step == 0:
        return "the whole set"
    count = counts[step - 1]
    return f"step {step}: piece {word[step - 1]}, {count} neighbor{'s' * (count != 1)}"


def _draw_photo(
    axes: Any, here: Neighborhood, following: Neighborhood | None, plan: ShotPlan, canvas: Canvas
) -> None:
    scenery = ViewScenery(photo(here))
    flat_shot = compose_flat_shot(scenery.flat_view(), plan, canvas.aspect) if plan.flat else None
    shot = flat_shot or compose_solid_shot(scenery, plan, canvas.aspect)
    with progress.remarks_only():
        image = shot.draw(canvas).image
    axes.imshow(image, extent=(0, canvas.width, canvas.height, 0))
    axes.set(xticks=[], yticks=[], xlim=(0, canvas.width), ylim=(canvas.height, 0))
    if flat_shot is None:  # frames would only hide things
        return
    screen = Screen.of(here.rule.graph)
    _draw_frame(axes, flat_shot, canvas, np.zeros(scenery.space), screen.radius, "black")
    if following is not None:
        _draw_frame(
            axes, flat_shot, canvas, following.origin, screen.half_side * following.ratio, ACCENT
        )


def _draw_frame(
    axes: Any, shot: FlatShot, canvas: Canvas, center: Array, half_side: float, color: str
) -> None:
    is_bar = len(center) == 1
    middle = np.append(center, shot.center[len(center) :])
    halves = np.array([half_side, _BAR_FRAME * shot.height if is_bar else half_side])
    ring = middle + halves * [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
    pixel_from_world = shot.layout(canvas.width, canvas.height).pixel_from_world
    axes.plot(*affine.apply(pixel_from_world, ring).T, color=color, linewidth=1)


def _draw_counts(axes: Any, counts: Sequence[int]) -> None:
    marker = "o" if len(counts) <= _MOST_MARKED_STEPS else ""
    steps = range(len(counts) + 1)
    axes.plot(steps, [0, *counts], color=INK, marker=marker, markersize=3, linewidth=1)
    axes.locator_params(integer=True, min_n_ticks=1)
    label_axes(axes, "step", "neighbors on the screen")
