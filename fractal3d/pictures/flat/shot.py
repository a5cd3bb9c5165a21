"""The shot of a set in the plane, seen from straight above."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...camera import Camera
from ...geometry.interface import FlatView
from ...geometry.views import first_piece_size
from ...model import affine
from ...model.numbers import Array
from ...zoom.view import View
from ..plan import Canvas, ShotPlan
from ..shot import Layers, Shot
from .layout import Layout

MARGIN = 1.08  # how much larger than a set its picture is
_TURNING_MARGIN = 1.05


@dataclass(frozen=True, eq=False, kw_only=True)
class FlatShot(Shot):
    has_depth = False

    view: View
    height: float  # of the picture, in the view's units
    turn: float = 0.0  # of the picture against the view, in radians
    measure: bool = False
    page_side: int = 0  # as in `Layout`

    @property
    def extent(self) -> Array:
        return self.view.extent

    def layout(self, width: int, height: int) -> Layout:
        """The shot on a picture of so many pixels."""
        cosine = np.cos(self.turn)
        sine = np.sin(self.turn)
        linear = np.array([[cosine, sine], [sine, -cosine]]) * (height / self.height)
        translation = np.array([width, height]) / 2 - linear @ self.center
        return Layout(
            view=self.view,
            coloring=self.coloring,
            background=self.background,
            scale=self.scale,
            measure=self.measure,
            width=width,
            height=height,
            pixel_from_world=affine.assemble(linear, translation),
            pixel=self.height / height,
            page_side=self.page_side,
        )

    def draw(self, canvas: Canvas, *, passes: bool = False) -> Layers:
        from .raster import rasterize  # loads numba

        return Layers(rasterize(self.layout(canvas.width, canvas.height), canvas.threads))

    def turned(self, angle: float) -> Self:
        return replace(self, turn=angle)

    def framed_for_turning(self, camera: Camera, aspect: float) -> Self:
        radius = np.linalg.norm(self.view.outline - self.center, axis=1).max()
        return replace(self, height=2 * _TURNING_MARGIN * radius / min(aspect, 1))


def compose_flat_shot(flat: FlatView, plan: ShotPlan, aspect: float) -> FlatShot:
    fitting_heights = flat.sides / [aspect, 1]  # at which the box's width fits, and its height
    height = float(fitting_heights.min() if flat.may_be_cropped else fitting_heights.max())
    return FlatShot(
        view=flat.view,
        coloring=plan.coloring,
        background=plan.background,
        center=flat.center,
        height=MARGIN * height if flat.needs_margin else height,
        scale=first_piece_size(flat.view),
        measure=plan.measure,
    )
