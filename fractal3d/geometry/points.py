"""Clouds of points behind the geometry interface."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import FractalError
from ..functions.points import PointCloud
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..solids.meshers.clouds.points import points_solid
from ..solids.plan import SolidPlan
from ..solids.solid import Solid
from .interface import Geometry, Scenery
from .paint.brushes import painted_by_height


class Points(Geometry):
    """They have a solid, and nothing else."""

    space = 3

    def __init__(self, cloud: PointCloud) -> None:
        self._cloud = cloud
        self.name = cloud.name

    def fractal(self) -> Fractal:
        raise FractalError("points have no pieces.")

    def scenery(self, order: int | None) -> Scenery:
        raise FractalError(
            "points have no surface to light or film. `mesh` makes a solid of those in space, and "
            "`render --axes` plots them. For a picture of a flow, give its source and --word."
        )

    def solid(self, plan: SolidPlan) -> Solid:
        solid = points_solid(self._cloud.positions, self._cloud.colors, plan)
        return painted_by_height(solid, plan.paint, plan.paint.ramps.pieces)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self._cloud.positions, self._cloud.colors]
