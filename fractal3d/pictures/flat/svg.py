"""A flat set at a stated order as SVG: one path for each color."""

from __future__ import annotations

import html
import math

import numpy as np

from ... import limits
from ...coloring.pieces import listed_colors
from ...errors import FractalError
from ...model import affine, bounds, polytope
from ...model.graph import Graph
from ...model.numbers import Array
from ...zoom.view import View
from .layout import Layout

_NAMESPACE = 'xmlns="http://www.w3.org/2000/svg"'
_SHAPES_PER_PATH = 20_000  # longer attributes are refused by some parsers
_CORNERS_PER_PATH = 200_000
_USUAL_CORNERS = 8  # a shape with more counts as several against the limit
_THINNEST_LINE = 1.3  # in pixels
_LINE_WIDTH = 1 / 750  # of the picture's height


def svg_text(layout: Layout, title: str) -> str:
    view = layout.view
    if view.order is None:
        raise FractalError("an SVG lists every piece, so it needs an order. Add --order 4, say.")
    count = _shape_count(view, view.order)
    if not limits.SVG_PIECES.allows(count):
        advice = limits.order_advice(lambda k: limits.SVG_PIECES.allows(_shape_count(view, k)))
        limits.SVG_PIECES.check(count, f"the SVG at order {view.order}", advice)

    pieces = view.expanded(view.order)
    pixel_from_piece = affine.chain(layout.pixel_from_world, pieces.world_from_piece)
    heights = 1 - pixel_from_piece[:, 1, 2] / layout.height
    codes = _color_codes(listed_colors(view, view.order, layout.coloring, heights))
    line_width = max(_THINNEST_LINE, layout.height * _LINE_WIDTH)

    size = f'width="{layout.width}" height="{layout.height}"'
    lines = [
        f'<svg {_NAMESPACE} viewBox="0 0 {layout.width} {layout.height}" {size}>',
        f"<title>{html.escape(''.join(filter(str.isprintable, title)))}</title>",
    ]
    if layout.background[3]:
        lines.append(f'<rect {size} fill="#{_color_codes(layout.background[:3]):06x}"/>')
    for state in np.unique(pieces.states):
        of_state = np.flatnonzero(pieces.states == state)
        by_color = of_state[np.argsort(codes[of_state], kind="stable")]
        groups = np.split(by_color, np.flatnonzero(np.diff(codes[by_color])) + 1)
        if state >= view.graph.piece_states:  # large trunks lie in front, as in the raster
            groups.sort(key=lambda alike: pieces.sizes[alike].max())
        for alike in groups:
            color = f"#{codes[alike[0]]:06x}"
            for contours in _polygons(pieces.graph, state):
                lines += _paths(pixel_from_piece[alike], contours, color, line_width)
    return "\n".join([*lines, "</svg>", ""])


def svg_sheet(width: int, height: int, panels: dict[tuple[int, int], str]) -> str:
    """One SVG that holds others, each under the pixel of its top left corner."""
    placed = [
        text.replace("<svg", f'<svg x="{left}" y="{top}"', 1)
        for (left, top), text in panels.items()
    ]
    return "".join([f'<svg {_NAMESPACE} width="{width}" height="{height}">\n', *placed, "</svg>\n"])


def _shape_count(view: View, order: int) -> int:
    graph = view.graph
    if not graph.has_shapes:
        return view.count(order)
    shapes = bounds.last_shapes(graph)
    return sum(
        copies * math.ceil(len(part.body.faces) / _USUAL_CORNERS)
        for state, copies in graph.census(order, view.states.tolist(), with_trunks=True).items()
        for part in shapes[state].parts
    )


def _color_codes(colors: Array) -> Array:
    return np.asarray(np.round(colors * 255).astype(int) @ [1 << 16, 1 << 8, 1])


def _polygons(graph: Graph, state: int) -> list[list[Array]]:
    """The contours of each polygon that a state is at the last order."""
    if not graph.has_shapes:
        return [[polytope.outline(bounds.leaves(graph)[state])]]
    return [
        [affine.apply(state_from_body, contour) for contour in body.contours]
        if np.linalg.det(state_from_body[:, :2]) > 0
        else [affine.apply(state_from_body, contour[::-1]) for contour in body.contours]
        for body, state_from_body in bounds.last_shapes(graph)[state].parts
    ]


def _paths(
    pixel_from_piece: Array, contours: list[Array], color: str, line_width: float
) -> list[str]:
    """Shapes with an area are filled, all turning one way so that overlaps stay filled."""
    leaf = np.concatenate(contours)
    shapes = affine.apply(pixel_from_piece, leaf)
    areas = np.linalg.det(pixel_from_piece[:, :, :2]) * polytope.is_solid(leaf)
    reversed_leaf = np.concatenate([contour[::-1] for contour in contours])
    shapes[areas < 0] = affine.apply(pixel_from_piece[areas < 0], reversed_leaf)
    shape_format = "".join("M" + " ".join(["%.7g,%.7g"] * len(one)) + "Z" for one in contours)
    shapes_per_path = max(1, min(_SHAPES_PER_PATH, _CORNERS_PER_PATH // len(leaf)))
    filled = f'fill="{color}"'
    stroked = (
        f'fill="none" stroke="{color}" stroke-width="{line_width:.3g}" stroke-linejoin="round"'
    )
    paths = []
    for style, styled in ((filled, shapes[areas != 0]), (stroked, shapes[areas == 0])):
        for start in range(0, len(styled), shapes_per_path):
            part = np.round(styled[start : start + shapes_per_path], 4)
            data = shape_format * len(part) % tuple(part.ravel().tolist())
            paths.append(f'<path {style} d="{data}"/>')
    return paths
