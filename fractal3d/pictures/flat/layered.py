"""A flat shot in which some pieces lie on top. The raster alone mixes the colors of an overlap."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...zoom.view import View
from ..overlays import lay_over
from ..plan import Canvas
from ..shot import Layers
from .shot import FlatShot


class Overlay(NamedTuple):
    view: View
    opacity: float


@dataclass(frozen=True, eq=False, kw_only=True)
class LayeredShot(FlatShot):
    """Its own view should hold the overlays' pieces too, or seams would show around them."""

    overlays: tuple[Overlay, ...]  # from the lowest up

    def draw(self, canvas: Canvas, *, passes: bool = False) -> Layers:
        from .raster import rasterize  # loads numba

        layout = self.layout(canvas.width, canvas.height)
        image = rasterize(layout, canvas.threads)
        for view, opacity in self.overlays:
            if opacity <= 0 or not len(view.states):
                continue
            ink = rasterize(replace(layout, view=view, background=np.zeros(4)), canvas.threads)
            rows, columns = (np.flatnonzero(ink[..., 3].any(axis=axis)) for axis in (1, 0))
            if len(rows):
                inked = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
                lay_over(image[inked], ink[inked][..., :3], ink[inked][..., 3] * (opacity / 255))
        return Layers(image)
