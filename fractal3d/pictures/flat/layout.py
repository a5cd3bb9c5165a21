"""What the raster and the SVG writer draw from."""

from __future__ import annotations

from dataclasses import dataclass

from ...coloring.scheme import Coloring
from ...model.numbers import Array
from ...zoom.view import View


@dataclass(frozen=True, eq=False)
class Layout:
    """A view in the plane, placed on a picture."""

    view: View
    coloring: Coloring
    background: Array  # (4,): sRGB and alpha
    scale: float  # pieces of this size decide the color
    measure: bool  # ink shows mass, and not only where the set is
    width: int
    height: int
    pixel_from_world: Array  # (2, 3); pixels count from the top left corner
    pixel: float  # a pixel's side, in the view's units
