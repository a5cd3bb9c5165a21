"""What the raster and the writers of vector files draw from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...coloring.scheme import Coloring
from ...model.numbers import Array
from ...zoom.view import View
from ..overlays import Label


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
    page_side: int = 0  # in pixels: the shorter side of a page on which it is only a panel


class Sheet(NamedTuple):
    """Layouts and text on one page of a vector file."""

    size: tuple[int, int]  # in pixels
    panels: dict[tuple[int, int], Layout]  # each under its top left pixel
    labels: Sequence[Label]
    no_limits: bool  # as its job had it, which has ended when the file is saved

    @property
    def background(self) -> Array:
        return next(iter(self.panels.values())).background
