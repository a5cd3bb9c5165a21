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
from ..geometry.interface import Scenery
from ..geometry.views import ViewScenery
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

# A picture with more height than its stages usually take is laid out as a page.
_WIDEST_PAGE = 2  # of its height
_WIDEST_BAR_ON_A_PAGE = 20  # of its row's height
_PAGE_MARGIN = 0.05  # of the shorter side: 10 mm of A4, which printers reach
_PAGE_LABEL_SIZE = 0.02  # of the shorter side: 12 points on A4
_PAGE_LABEL_ROOM = 2.8  # of a label's size, so that it stands nearer to its set than to the next
_LARGEST_LABEL = 0.1  # of a panel's shorter side

# These are shares of a panel's height.
_BAR_HEIGHT = 0.62
_BAR_DROP = 0.14  # a bar lies this much lower, to make room for its label
_BAR_LABEL_SIZE = 0.23
_BAR_BASELINE = 0.27
_LABEL_SIZE = 0.052
_LABEL_ROOM = 0.09  # below a set
_SOLID_BASELINE = 0.985

_LEGIBLE = 9  # in pixels: smaller labels are left off, unless they are asked for
_LEAST_CELL = 0.999  # in pixels: one, however it is rounded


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

    def is_on_a_page(self, aspect: float) -> bool:
        """Whether a picture of this width over height is too tall for it to be a strip."""
        panel_aspect = _WIDEST_BAR_ON_A_PAGE if self.stacked else 1
        return aspect < min(_WIDEST_PAGE, panel_aspect * self.columns / self.rows)

    def margin(self, width: int, height: int) -> int:
        """In pixels, around a picture of that size."""
        return int(_PAGE_MARGIN * min(width, height)) if self.is_on_a_page(width / height) else 0

    def fitted(self, count: int, aspect: float, sides: Sequence[float] = (1, 1)) -> StripShape:
        """On a page, the rows and columns in which sets with these sides are largest."""
        if self.stacked or not self.is_on_a_page(aspect):
            return self
        width, height = sides

        def needed_height(shape: StripShape) -> tuple[float, int]:
            """Of the page, and for a tie how many places it has."""
            tallest = max(shape.columns * width / aspect, shape.rows * height)
            return tallest, shape.columns * shape.rows

        shapes = [
            StripShape(columns, math.ceil(count / columns), False)
            for columns in range(count, 0, -1)
        ]
        return min(shapes, key=needed_height)


def strip_picture(
    stages: Sequence[Scenery],
    plan: ShotPlan,
    canvas: Canvas,
    shape: StripShape,
    labeled: bool | None,
) -> Picture:
    """If `labeled` is None, the stages get labels where those would be legible."""
    page_side = min(canvas.width, canvas.height) * shape.is_on_a_page(canvas.aspect)
    margin = shape.margin(canvas.width, canvas.height)
    sides = _sides(stages[0]) if plan.flat else (1, 1)
    shape = shape.fitted(len(stages), canvas.aspect, sides)
    panel = canvas.resized(
        (canvas.width - 2 * margin) // shape.columns, (canvas.height - 2 * margin) // shape.rows
    )
    if min(panel.width, panel.height) < 2:
        raise FractalError(
            f"{len(stages)} stages do not fit in {canvas.width}x{canvas.height} pixels."
        )
    cells = [divmod(stage, shape.columns) for stage in range(len(stages))]
    places = [
        Tile(margin + column * panel.width, margin + row * panel.height, panel.width, panel.height)
        for row, column in cells
    ]
    size = _label_size(panel, shape, page_side)
    if labeled is None:
        labeled = size >= _LEGIBLE
    room_on_page = _PAGE_LABEL_ROOM * size / panel.height if page_side else 0
    label_room = max(_LABEL_ROOM, room_on_page) if labeled else 0
    flat_shots = [
        replace(_flat_stage(one, plan, panel, shape, label_room), page_side=page_side)
        for one in stages
        if plan.flat
    ]
    shots: list[Shot] = [*flat_shots]
    if not plan.flat:
        shots = [compose_solid_shot(scenery, plan, panel.aspect) for scenery in stages]
    labels = _labels(places, shots[0], panel, shape, size) if labeled else []

    def pixels() -> Array:
        background = to_bytes(plan.background[: 3 if plan.background[3] else 4])
        image = np.tile(background, (canvas.height, canvas.width, 1))
        advance = progress.task("stages", len(shots))
        for place, shot in zip(places, shots):
            with progress.remarks_only():
                image[place.slices] = _as_seen(shot, panel).draw(panel).image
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


def _sides(scenery: Scenery) -> tuple[float, float]:
    """Of a flat stage with its label."""
    width, height = scenery.flat_view().sides
    return width, height + _LABEL_ROOM * min(width, height)


def _flat_stage(
    scenery: Scenery, plan: ShotPlan, panel: Canvas, shape: StripShape, label_room: float
) -> FlatShot:
    """`label_room` is a share of the panel's height, and 0 without labels."""
    labeled = label_room > 0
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
    height = max(height, MARGIN * flat.sides[1] / (1 - label_room))
    return replace(shot, height=height, center=shot.center - label_room / 2 * height * _UP)


def _as_seen(shot: Shot, panel: Canvas) -> Shot:
    """A lattice's cells below a pixel are drawn as its limit.

    By their area they would fade, up to the order at which the raster turns to the bolder limit.
    """
    if not isinstance(shot, FlatShot) or shot.view.graph.grid is None or shot.view.shows_shapes:
        return shot
    are_cells_seen = shot.view.finest() > _LEAST_CELL * shot.height / panel.height
    return shot if are_cells_seen else replace(shot, view=replace(shot.view, order=None))


def _label_size(panel: Canvas, shape: StripShape, page_side: int) -> float:
    """In pixels. `page_side` is the shorter side of a page, and 0 for a strip."""
    if shape.stacked:
        return min(_BAR_LABEL_SIZE * panel.height, _LABEL_SIZE * panel.width)
    side = min(panel.width, panel.height)
    return float(np.clip(_PAGE_LABEL_SIZE * page_side, _LABEL_SIZE * side, _LARGEST_LABEL * side))


def _labels(
    places: list[Tile], shot: Shot, panel: Canvas, shape: StripShape, size: float
) -> list[Label]:
    """Above the left end of each bar, or below the middle of each set."""
    room = size * _LABEL_ROOM / _LABEL_SIZE
    size = max(size, _LEGIBLE)
    x = panel.width / 2
    baseline = _SOLID_BASELINE * panel.height
    if isinstance(shot, FlatShot):
        corner = shot.layout(panel.width, panel.height).pixel_from_world @ [*shot.extent[0], 1]
        baseline = min(baseline, corner[1] + room)
        if shape.stacked:
            x = max(corner[0], 0) + size / 4
            baseline = _BAR_BASELINE * panel.height
    ink = ink_on(shot.background)
    return [
        Label(f"order {order}", place.left + x, place.top + baseline, size, ink, not shape.stacked)
        for order, place in enumerate(places)
    ]
