"""Orders 0, 1, ... of a set in one picture: bars one below the other, or panels side by side."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from ..coloring.srgb import to_bytes
from ..errors import FractalError
from ..geometry.graphs import ViewScenery
from ..kernels.threads import Tile
from ..model.numbers import Array
from ..zoom.view import View
from .flat.layout import Layout
from .flat.shot import MARGIN, FlatShot, compose_flat_shot
from .flat.svg import svg_sheet
from .picture import Picture
from .plan import Canvas, ShotPlan
from .shot import Shot
from .still import later_svg
from .trace.shot import compose_solid_shot

_MOST_IN_ONE_ROW = 6
_MOST_COLUMNS = 5  # of several rows
_BAR_HEIGHT = 0.62  # of its panel's


class StripShape(NamedTuple):
    columns: int
    rows: int
    stacked: bool  # bars, for a set on the line

    @classmethod
    def of(cls, count: int, *, stacked: bool) -> StripShape:
        if stacked:
            columns = 1
        elif count <= _MOST_IN_ONE_ROW:
            columns = count
        else:
            columns = math.ceil(count / math.ceil(count / _MOST_COLUMNS))
        return cls(columns, math.ceil(count / columns), stacked)


def strip_picture(views: list[View], plan: ShotPlan, canvas: Canvas, shape: StripShape) -> Picture:
    panel = canvas.resized(canvas.width // shape.columns, canvas.height // shape.rows)
    if min(panel.width, panel.height) < 2:
        raise FractalError(
            f"{len(views)} stages do not fit in {canvas.width}x{canvas.height} pixels."
        )
    cells = [divmod(stage, shape.columns) for stage in range(len(views))]
    places = [
        Tile(column * panel.width, row * panel.height, panel.width, panel.height)
        for row, column in cells
    ]
    outline = np.concatenate([view.outline for view in views])  # one camera frames every stage
    views = [view.framed_by(outline) for view in views]
    flat_shots = [_flat_stage(view, plan, panel, shape.stacked) for view in views if plan.flat]
    shots: list[Shot] = [*flat_shots]
    if not plan.flat:
        shots = [compose_solid_shot(ViewScenery(view), plan, panel.aspect) for view in views]

    def pixels() -> Array:
        background = to_bytes(plan.background[: 3 if plan.background[3] else 4])
        image = np.tile(background, (canvas.height, canvas.width, 1))
        advance = progress.task("stages", len(shots))
        for place, shot in zip(places, shots):
            with progress.remarks_only():
                image[place.slices] = shot.draw(panel).image
            advance(1)
        return image

    if not plan.flat:
        return Picture(pixels)
    layouts = [shot.layout(panel.width, panel.height) for shot in flat_shots]
    return Picture(pixels, svg=partial(_svg, canvas, places, layouts, limits.are_lifted()))


def _flat_stage(view: View, plan: ShotPlan, panel: Canvas, stacked: bool) -> FlatShot:
    if stacked:
        view = view.slab(_BAR_HEIGHT * view.size * panel.height / panel.width)
    flat = ViewScenery(view).flat_view()
    shot = compose_flat_shot(flat, plan, panel.aspect)
    return replace(shot, height=MARGIN * shot.height) if flat.is_tiling and not stacked else shot


def _svg(canvas: Canvas, places: list[Tile], layouts: list[Layout], no_limits: bool) -> str:
    panels = {
        (place.left, place.top): later_svg(layout, f"order {stage}", no_limits)
        for stage, (place, layout) in enumerate(zip(places, layouts))
    }
    return svg_sheet(canvas.width, canvas.height, panels)
