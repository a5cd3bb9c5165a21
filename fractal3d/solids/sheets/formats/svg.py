"""SVG for cutters: one unit is a millimeter, cuts are red hairlines, and engravings are blue."""

from __future__ import annotations

from html import escape
from pathlib import Path

import numpy as np

from ....model.numbers import Array
from ...formats.headers import header_text
from ..drawing import Drawing

_CUT_COLOR = "#ff0000"
_ENGRAVING_COLOR = "#0000ff"
_HAIRLINE = 0.025  # in mm: some drivers take a line of over 0.001 in for an area to engrave
_DECIMALS = 5


def write_svg(drawing: Drawing, path: Path, name: str) -> None:
    """Each sheet is a group, in which the engravings come first, while all is still in place."""
    width, height = map(_text, drawing.sides)
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
            f'viewBox="0 0 {width} {height}">\n<title>{escape(header_text(name))}</title>\n'
        )
        for number, sheet in enumerate(drawing.sheets, 1):
            file.write(f'<g id="sheet-{number}">\n')
            for stroke in sheet.engravings:
                file.write(_path(_moves(stroke, drawing.sides[1]), _ENGRAVING_COLOR))
            for outline in sheet.cuts:
                file.write(_path(f"{_moves(outline, drawing.sides[1])} Z", _CUT_COLOR))
            file.write("</g>\n")
        file.write("</svg>\n")


def _path(moves: str, color: str) -> str:
    return f'<path d="{moves}" fill="none" stroke="{color}" stroke-width="{_HAIRLINE}"/>\n'


def _moves(points: Array, height: float) -> str:
    """SVG's y points down."""
    flipped = np.column_stack([points[:, 0], np.maximum(height - points[:, 1], 0)])
    return "M " + " L ".join(f"{_text(x)},{_text(y)}" for x, y in flipped.tolist())


def _text(length: float) -> str:
    return f"{length:.{_DECIMALS}f}".rstrip("0").rstrip(".")
