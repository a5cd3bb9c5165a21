"""A flat set as SVG: one path for each color."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.numbers import Array
from ...zoom.view import View
from ..overlays import Label
from .layout import Layout, Sheet
from .polygons import (
    Polygons,
    hex_color,
    line_width,
    listed_polygons,
    polygons_in_pixels,
    shape_count,
)

_NAMESPACE = 'xmlns="http://www.w3.org/2000/svg"'
_SHAPES_PER_PATH = 20_000  # longer attributes are refused by some parsers
_CORNERS_PER_PATH = 200_000

# In pixels. Specks get a rim, so that a set without area is as bold as in the raster.
_LARGEST_SPECK = 4
_RIM_OF_A_SPECK = 0.8


def svg_text(layout: Layout, title: str, no_limits: bool) -> str:
    """A picture is saved after its job has ended, so `no_limits` is as that had it."""
    with limits.lifted(no_limits):
        _check_count(layout.view)
        return _document(layout, title, polygons_in_pixels(layout))


def _check_count(view: View) -> None:
    if view.order is None:
        raise FractalError("an SVG lists every piece, so it needs an order. Add --order 4, say.")
    count = shape_count(view, view.order)
    if not limits.SVG_PIECES.allows(count):
        advice = limits.order_advice(lambda k: limits.SVG_PIECES.allows(shape_count(view, k)))
        limits.SVG_PIECES.check(count, f"the SVG at order {view.order}", advice)


def closeup_svg_text(layout: Layout, title: str) -> str:
    """Only what is in the picture. A limit set is split into pieces of a few pixels."""
    from .visible import visible_pieces  # loads numba

    pieces, colors = visible_pieces(layout)
    are_specks = len(colors) > 0 and np.median(pieces.sizes) < _LARGEST_SPECK
    rim = _RIM_OF_A_SPECK if are_specks and pieces.graph.grid is None else 0.0
    return _document(layout, title, listed_polygons(pieces, pieces.world_from_piece, colors), rim)


def _document(
    layout: Layout, title: str, every_polygons: Iterable[Polygons], rim: float = 0
) -> str:
    lines = _opening((layout.width, layout.height), layout.background, title)
    for polygons in every_polygons:
        lines += _paths(polygons, line_width(layout), rim)
    return "\n".join([*lines, "</svg>", ""])


def _opening(size: tuple[int, int], background: Array, title: str) -> list[str]:
    width, height = size
    sides = f'width="{width}" height="{height}"'
    lines = [
        f'<svg {_NAMESPACE} viewBox="0 0 {width} {height}" {sides}>',
        f"<title>{html.escape(''.join(filter(str.isprintable, title)))}</title>",
    ]
    if background[3]:
        lines.append(f'<rect {sides} fill="{hex_color(background)}"/>')
    return lines


def svg_sheet(sheet: Sheet, title: str, panel_titles: Sequence[str]) -> str:
    """One SVG that holds another for each panel."""
    lines = _opening(sheet.size, sheet.background, title)
    for ((left, top), layout), own_title in zip(sheet.panels.items(), panel_titles, strict=True):
        panel = svg_text(layout, own_title, sheet.no_limits).rstrip()
        lines.append(panel.replace("<svg", f'<svg x="{left}" y="{top}"', 1))
    return "\n".join([*lines, *map(_text, sheet.labels), "</svg>", ""])


def _text(label: Label) -> str:
    anchor = "middle" if label.is_centered else "start"
    return (
        f'<text x="{label.x:.1f}" y="{label.baseline:.1f}" font-size="{label.size:.1f}" '
        f'font-family="sans-serif" text-anchor="{anchor}" fill="{label.color}">'
        f"{html.escape(label.text)}</text>"
    )


def _paths(polygons: Polygons, stroke: float, rim: float) -> list[str]:
    corners, contours, color, is_filled = polygons
    shape_format = "".join("M" + " ".join(["%.7g,%.7g"] * length) + "Z" for length in contours)
    shapes_per_path = max(1, min(_SHAPES_PER_PATH, _CORNERS_PER_PATH // sum(contours)))
    style = f'fill="{color}"' if is_filled else 'fill="none"'
    if width := rim if is_filled else stroke:
        style += f' stroke="{color}" stroke-width="{width:.3g}" stroke-linejoin="round"'
    paths = []
    for start in range(0, len(corners), shapes_per_path):
        part = np.round(corners[start : start + shapes_per_path], 4)
        data = shape_format * len(part) % tuple(part.ravel().tolist())
        paths.append(f'<path {style} d="{data}"/>')
    return paths
