"""A flat set at a stated order as lists of polygons, for all that draws vectors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...coloring.pieces import listed_colors
from ...coloring.scheme import Coloring
from ...coloring.srgb import color_codes
from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.numbers import Array
from ...zoom.view import View
from .layout import Layout

_USUAL_CORNERS = 8  # a shape with more counts as several
_THINNEST_LINE = 1.3  # in pixels
_LINES_PER_HEIGHT = 750  # so many widths of a line make the picture's height


class Polygons(NamedTuple):
    """Copies of one polygon in one color. All turn one way, so that overlaps stay filled."""

    corners: Array  # (copies, corners, 2)
    contours: list[int]  # how many of the corners each of its contours has
    color: str  # such as #1d4e89
    is_filled: bool  # or else they have no area, and are drawn as lines


def shape_count(view: View, order: int) -> int:
    graph = view.graph
    if not graph.has_shapes:
        return view.count(order)
    shapes = bounds.last_shapes(graph)
    return sum(
        copies * math.ceil(len(part.body.faces) / _USUAL_CORNERS)
        for state, copies in graph.census(order, view.states.tolist(), with_trunks=True).items()
        for part in shapes[state].parts
    )


def line_width(layout: Layout) -> float:
    """In pixels."""
    return max(_THINNEST_LINE, max(layout.height, layout.page_side) / _LINES_PER_HEIGHT)


def hex_color(color: Array) -> str:
    return f"#{color_codes(color[:3]):06x}"


def polygons_in_pixels(layout: Layout) -> Iterator[Polygons]:
    return polygons(layout.view, layout.coloring, layout.pixel_from_world, (layout.height, 0))


def polygons(
    view: View, coloring: Coloring, page_from_world: Array, levels: tuple[float, float]
) -> Iterator[Polygons]:
    """From the back to the front. Colors by position run between two `levels` on the page."""
    assert view.order is not None
    pieces = view.expanded(view.order)
    page_from_piece = affine.chain(page_from_world, pieces.world_from_piece)
    bottom, top = levels
    heights = (page_from_piece[:, 1, 2] - bottom) / (top - bottom)
    colors = listed_colors(view, view.order, coloring, heights)
    return listed_polygons(pieces, page_from_piece, colors)


def listed_polygons(pieces: View, page_from_piece: Array, colors: Array) -> Iterator[Polygons]:
    """The roots of a view as last pieces, from the back to the front."""
    codes = color_codes(colors)
    for state in np.unique(pieces.states):
        of_state = np.flatnonzero(pieces.states == state)
        by_color = of_state[np.argsort(codes[of_state], kind="stable")]
        groups = np.split(by_color, np.flatnonzero(np.diff(codes[by_color])) + 1)
        if state >= pieces.graph.piece_states:  # large trunks lie in front, as in the raster
            groups.sort(key=lambda alike: pieces.sizes[alike].max())
        for alike in groups:
            for contours in _last_polygons(pieces.graph, state):
                yield from _copies(page_from_piece[alike], contours, f"#{codes[alike[0]]:06x}")


def _last_polygons(graph: Graph, state: int) -> list[list[Array]]:
    """The contours of each polygon that a state is at the last order."""
    if not graph.has_shapes:
        return [[polytope.outline(bounds.leaves(graph)[state])]]
    return [
        [affine.apply(state_from_body, contour) for contour in body.contours]
        if np.linalg.det(state_from_body[:, :2]) > 0
        else [affine.apply(state_from_body, contour[::-1]) for contour in body.contours]
        for body, state_from_body in bounds.last_shapes(graph)[state].parts
    ]


def _copies(page_from_piece: Array, contours: list[Array], color: str) -> Iterator[Polygons]:
    leaf = np.concatenate(contours)
    corners = affine.apply(page_from_piece, leaf)
    areas = np.linalg.det(page_from_piece[:, :, :2]) * polytope.is_solid(leaf)
    reversed_leaf = np.concatenate([contour[::-1] for contour in contours])
    corners[areas < 0] = affine.apply(page_from_piece[areas < 0], reversed_leaf)
    lengths = [len(contour) for contour in contours]
    for is_filled in (True, False):
        alike = (areas != 0) == is_filled
        if alike.any():
            yield Polygons(corners[alike], lengths, color, is_filled)
