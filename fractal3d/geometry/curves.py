"""Subdivision curves behind the geometry interface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import FractalError
from ..functions.curves import Curve
from ..functions.points import PointCloud
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..solids.plan import SolidPlan
from ..solids.solid import Solid
from .interface import Geometry, Scenery
from .points import Points

_SAMPLES = 20_001


class Wire(Geometry):
    """Its picture is a plot, and its solid that of a row of its points."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self.name = curve.name
        self.space = curve.space

    def fractal(self) -> Fractal:
        return self._curve.to_fractal()

    def scenery(self, order: int | None) -> Scenery:
        raise FractalError(f"{self.name} is a plot, which no camera can circle. Render or mesh it.")

    def solid(self, plan: SolidPlan) -> Solid:
        points = np.pad(self._samples(plan.order), ((0, 0), (0, 3 - self.space)))
        solid = Points(PointCloud(points).named(self.name)).solid(plan._replace(order=None))
        return replace(solid, order=plan.order or 0)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self._samples(order)]

    def _samples(self, order: int | None) -> Array:
        curve = self._curve if order is None else self._curve.iterate(order)
        return curve(np.linspace(0, 1, _SAMPLES))
