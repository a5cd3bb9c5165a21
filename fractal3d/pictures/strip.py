"""Orders 0, 1, ... of a set in one picture: bars one below the other, or panels side by side."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import limits, progress
from ..coloring.srgb import to_bytes
from ..errors import FractalError
from ..geometry.graphs import ViewScenery
from ..geometry.interface import Scenery
from ..kernels.threads import Tile
from ..model.numbers import Array
from .axes.pages import vector_pdf
from .flat.layout import Sheet
from .flat.shot import MARGIN, FlatShot, compose_flat_shot
from .flat.svg import svg_sheet
from .overlays import Label, ink_on, with_labels
from .picture import Picture
from .plan import Canvas, ShotPlan
from .shot import Shot
from .trace.shot import compose_solid_shot

PANEL_SIDE = 480  # in pixels, as a rule

_UP = np.array([0.0, 1.0])
_MOST_IN_ONE_ROW = 6
_MOST_COLUMNS = 5  # of several rows

# These are shares of a panel's height.
_BAR_HEIGHT = 0.62
_BAR_DROP = 0.14  # a bar lies this much lower, to make room for its label
_BAR_LABEL_SIZE = 0.23
_BAR_BASELINE = 0.27
_LABEL_SIZE = 0.052
_LABEL_ROOM = 0.09  # below a set
_SOLID_BASELINE = 0.985

_LEGIBLE = 9  # in pixels: smaller labels are left off, unless they are asked for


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


def strip_picture(
    stages: Sequence[Scenery],
    plan: ShotPlan,
    canvas: Canvas,
    shape: StripShape,
    labeled: bool | None,
) -> Picture:
    """If `labeled` is None, the stages get labels where those would be legible."""
    panel = canvas.resized(canvas.width // shape.columns, canvas.height // shape.rows)
    if min(panel.width, panel.height) < 2:
        raise FractalError(
            f"{len(stages)} stages do not fit in {canvas.width}x{canvas.height} pixels."
        )
    cells = [divmod(stage, shape.columns) for stage in range(len(stages))]
    places = [
        Tile(column * panel.width, row * panel.height, panel.width, panel.height)
        for row, column in cells
    ]
    if labeled is None:
        labeled = _label_size(panel, shape) >= _LEGIBLE
    flat_shots = [_flat_stage(one, plan, panel, shape, labeled) for one in stages if plan.flat]
    shots: list[Shot] = [*flat_shots]
    if not plan.flat:
        shots = [compose_solid_shot(scenery, plan, panel.aspect) for scenery in stages]
    labels = _labels(places, shots[0], panel, shape) if labeled else []

    def pixels() -> Array:
        background = to_bytes(plan.background[: 3 if plan.background[3] else 4])
        image = np.tile(background, (canvas.height, canvas.width, 1))
        advance = progress.task("stages", len(shots))
        for place, shot in zip(places, shots):
            with progress.remarks_only():
                image[place.slices] = shot.draw(panel).image
            advance(1)
        if plan.flat or not plan.background[3]:
            return with_labels(image, labels)
        return with_labels(image, [label.readable_on(image) for label in labels])

    if not plan.flat:
        return Picture(pixels)
    layouts = {
        (place.left, place.top): shot.layout(panel.width, panel.height)
        for place, shot in zip(places, flat_shots)
    }
    sheet = Sheet((canvas.width, canvas.height), layouts, labels, limits.are_lifted())
    svg = partial(svg_sheet, sheet, "stages", [f"order {order}" for order in range(len(stages))])
    return Picture(pixels, svg=svg, pdf=partial(vector_pdf, sheet))


def _flat_stage(
    scenery: Scenery, plan: ShotPlan, panel: Canvas, shape: StripShape, labeled: bool
) -> FlatShot:
    assert isinstance(scenery, ViewScenery)
    view = scenery.view
    if shape.stacked:
        view = view.slab(_BAR_HEIGHT * view.size * panel.height / panel.width)
    flat = ViewScenery(view).flat_view()
    shot = compose_flat_shot(flat, plan, panel.aspect)
    if shape.stacked:
        return replace(shot, center=shot.center + labeled * _BAR_DROP * shot.height * _UP)
    height = MARGIN * shot.height if flat.is_tiling else shot.height
    if not labeled or flat.may_be_cropped:
        return replace(shot, height=height)
    height = max(height, MARGIN * flat.sides[1] / (1 - _LABEL_ROOM))
    return replace(shot, height=height, center=shot.center - _LABEL_ROOM / 2 * height * _UP)


def _label_size(panel: Canvas, shape: StripShape) -> float:
    if shape.stacked:
        return min(_BAR_LABEL_SIZE * panel.height, _LABEL_SIZE * panel.width)
    return _LABEL_SIZE * min(panel.width, panel.height)


def _labels(places: list[Tile], shot: Shot, panel: Canvas, shape: StripShape) -> list[Label]:
    """Above the left end of each bar, or below the middle of each set."""
    size = max(_label_size(panel, shape), _LEGIBLE)
    x = panel.width / 2
    baseline = _SOLID_BASELINE * panel.height
    if isinstance(shot, FlatShot):
        corner = shot.layout(panel.width, panel.height).pixel_from_world @ [*shot.extent[0], 1]
        baseline = min(baseline, corner[1] + _LABEL_ROOM * min(panel.width, panel.height))
        if shape.stacked:
            x = max(corner[0], 0) + size / 4
            baseline = _BAR_BASELINE * panel.height
    ink = ink_on(shot.background)
    return [
        Label(f"order {order}", place.left + x, place.top + baseline, size, ink, not shape.stacked)
        for order, place in enumerate(places)
    ]
