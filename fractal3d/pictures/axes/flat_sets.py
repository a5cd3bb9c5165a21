"""Sets in the plane and on the line: as vectors where their pieces are few, else as an image."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...geometry.views import first_piece_size
from ...model import affine, polytope
from ...model.bounds import leaves
from ...model.numbers import Array
from ...zoom.view import View
from ..discs import disc_radius
from ..flat.polygons import polygons, shape_count
from ..flat.shot import FlatShot
from ..plan import Canvas, ShotPlan
from .polygons import add_polygons

_MOST_SHAPES = 70_000  # more make a figure slow to draw and its files large
_IMAGE_DPI = 220  # sharp in print, while a hairline still shows on a screen
_IMAGE_SIDES = (200, 4000)  # the longer side lies between these, in pixels
_IMAGE_BORDER = 2  # in pixels, for the strokes along the set's box
_LINE_WIDTH = 0.8  # in points
_UNSEEN = 1 / 1500  # of a set's size: a segment this short is lost in the width of its line
_HIGHEST_LINE_ORDER = 17  # two pieces give too many shapes by then

_BAR_HEIGHT = 0.62  # of the distance between two rows
_BAR_RIM = 0.25  # in points, so that the thinnest pieces still show
_BAR_THICKNESS = 1 / 100  # of its length, as it is drawn before it is stretched to its row


class Pen(NamedTuple):
    """How a set is drawn, besides its colors."""

    label: str | None
    line: dict[str, Any]  # matplotlib's keywords
    resolution: tuple[int, int] | None  # the most pixels of an image
    threads: int


def draw_set(axes: Any, view: View, plan: ShotPlan, pen: Pen) -> None:
    _draw(axes, view, plan, pen, affine.identity(2), rim=0.0)
    axes.set_aspect("equal")
    if view.window is not None:
        axes.set(xlim=view.window[:, 0], ylim=view.window[:, 1])


def draw_bar(axes: Any, view: View, row: int, plan: ShotPlan, pen: Pen) -> None:
    """A set on the line, around the height `row`."""
    thickness = _BAR_THICKNESS * view.size
    data_from_world = np.array([[1, 0, 0], [0, _BAR_HEIGHT / thickness, row - _BAR_HEIGHT / 2]])
    is_listed = view.order is not None or plan.measure
    shown = view if is_listed else _at_unseen_order(view)  # an image would fray as it is stretched
    _draw(axes, shown.slab(thickness), plan, pen, data_from_world, _BAR_RIM)
    if view.window is not None:
        axes.set(xlim=view.window[:, 0])


def _draw(
    axes: Any, view: View, plan: ShotPlan, pen: Pen, data_from_world: Array, rim: float
) -> None:
    box = affine.apply(data_from_world, view.extent)
    view = _as_lines(view)
    order = view.order
    if order is None or plan.measure or shape_count(view, order) > _MOST_SHAPES:
        _add_image(axes, view, plan, pen, data_from_world)
        if pen.label:  # an image has no place in a legend
            axes.fill([], [], color=plan.coloring.ramp[0], label=pen.label)
    else:
        levels = (box[0, 1], max(box[1, 1], box[0, 1] + 1e-9 * view.size))
        groups = polygons(view, plan.coloring, data_from_world, levels)
        for artist in add_polygons(axes, groups, {"linewidth": _LINE_WIDTH} | pen.line, rim)[:1]:
            artist.set_label(pen.label)
    axes.update_datalim(box)
    axes.autoscale_view()


def _as_lines(view: View) -> View:
    """The limit of a curve as an order whose segments are too short to see, if few enough do."""
    graph = view.graph
    if view.order is not None or graph.has_shapes or any(map(polytope.is_solid, leaves(graph))):
        return view
    return _at_unseen_order(view)


def _at_unseen_order(view: View) -> View:
    for order in range(_HIGHEST_LINE_ORDER):
        if view.count(order) > _MOST_SHAPES:
            break
        if replace(view, order=order).finest() < _UNSEEN * view.size:
            return replace(view, order=order)
    return view


def _add_image(axes: Any, view: View, plan: ShotPlan, pen: Pen, data_from_world: Array) -> None:
    from matplotlib.image import AxesImage

    sides = np.ptp(view.extent, axis=0)
    room = pen.resolution or np.clip(axes.bbox.size * _IMAGE_DPI / axes.figure.dpi, *_IMAGE_SIDES)
    pixel = float(np.max(sides / room)) or view.size / max(room)
    border = _IMAGE_BORDER + math.ceil(disc_radius(view, max(room)))
    width, height = (np.ceil(sides / pixel).astype(int) + 2 * border).tolist()
    shot = FlatShot(
        view=view,
        coloring=plan.coloring,
        background=np.zeros(4),
        center=view.extent.mean(axis=0),
        height=height * pixel,
        scale=first_piece_size(view),
        measure=plan.measure,
    )
    pixels = shot.draw(Canvas(width, height, "good", pen.threads)).image
    reach = np.array([width, height]) * pixel / 2
    corners = affine.apply(data_from_world, np.array([shot.center - reach, shot.center + reach]))
    image = AxesImage(axes, origin="upper", extent=tuple(corners.T.ravel()))
    image.set(data=pixels, alpha=pen.line.get("alpha"), zorder=1, clip_path=axes.patch)
    axes.add_image(image)


def placed(view: View, low: Array, scale: Array) -> View:
    """The view with its axes scaled, and its origin moved to `low`."""
    own_from_world = affine.assemble(np.diag(scale), low)
    return replace(view, world_from_piece=affine.chain(own_from_world, view.world_from_piece))
