"""Fractal surfaces and functions, which are known by their heights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..coloring.scheme import Coloring, Ramps, choose_height_coloring
from ..coloring.tables import ColorTables, height_tables
from ..errors import FractalError
from ..functions.sampled import Function
from ..functions.surface import FractalSurface
from ..model import affine
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..solids.meshers.heights import profile_solid, surface_solid
from ..solids.plan import USUAL_BASE, SolidPlan
from ..solids.solid import Solid
from ..tracers.rays import Tracer
from .graphs import GraphGeometry
from .interface import Geometry, Scenery
from .paint.brushes import painted_by_height

_PICTURE_CELLS = 270_000  # at most, when the order is left open
_OUTLINE_STRIDE = 8  # in cells


class HeightField(Geometry):
    """A surface over the unit square."""

    space = 3

    def __init__(self, surface: FractalSurface) -> None:
        self._surface = surface
        self._terrains: dict[int | None, Terrain] = {}
        self.name = surface.name

    def fractal(self) -> Fractal:
        return self._surface.to_fractal()

    def scenery(self, order: int | None) -> Terrain:
        if order not in self._terrains:
            heights, _ = self._surface._grid(order, _PICTURE_CELLS)
            self._terrains[order] = Terrain(heights)
        return self._terrains[order]

    def stages(self, last: int) -> list[Terrain]:
        """The orders from 0, on one floor and in one frame."""
        terrains = [self.scenery(order) for order in reversed(range(last + 1))][::-1]
        frame = np.concatenate([terrain.outline for terrain in terrains])
        return [replace(terrain, frame=frame) for terrain in terrains]

    def solid(self, plan: SolidPlan) -> Solid:
        solid = surface_solid(self._surface, plan.order, plan.base, plan.sizing, plan.budget)
        return painted_by_height(solid, plan.paint, plan.paint.ramps.terrain)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self.scenery(order).heights]


class Profile(Geometry):
    """A function on an interval."""

    space = 2

    def __init__(self, function: Function) -> None:
        self._function = function
        self.name = function.name

    def fractal(self) -> Fractal:
        return self._function.to_fractal()

    def scenery(self, order: int | None) -> Scenery:
        raise FractalError(f"{self.name} is a plot, which no camera can circle. Try --motion zoom.")

    def solid(self, plan: SolidPlan) -> Solid:
        solid = profile_solid(self._function, plan.order, plan.base, plan.sizing, plan.budget)
        return painted_by_height(solid, plan.paint, plan.paint.ramps.terrain)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return GraphGeometry(self.fractal()).defining_arrays(order)  # only its pieces are filmed


@dataclass(frozen=True, eq=False)
class Terrain(Scenery):
    """Heights over the unit square, on a base with a level floor."""

    heights: Array  # [x, y], at the corners of the cells
    frame: Array | None = None  # points for a camera to frame, in place of its own
    usual_elevation = 30.0
    is_craggy = True

    @property
    def _floor(self) -> float:
        if self.frame is not None:
            return float(self.frame[:, 2].min())
        return float(self.heights.min()) - USUAL_BASE

    @cached_property
    def outline(self) -> Array:
        if self.frame is not None:
            return self.frame
        axes = (np.linspace(0, 1, side) for side in self.heights.shape)
        points = np.stack([*np.meshgrid(*axes, indexing="ij"), self.heights], axis=-1)
        sparse = points[::_OUTLINE_STRIDE, ::_OUTLINE_STRIDE].reshape(-1, 3)
        base = affine.corners(np.array([0, 0, self._floor]), np.array([1, 1, self.heights.min()]))
        summit = points.reshape(-1, 3)[self.heights.argmax()]
        return np.vstack([sparse, base, summit])

    @property
    def clips(self) -> Array:
        return np.array([[0, 0, -1, -self._floor]])

    def tracer(self, rays: int = 0) -> Tracer:
        from ..tracers.heights.height_tracer import HeightTracer  # loads numba

        return HeightTracer(self.heights, self._floor)

    def coloring(self, request: str | None, ramps: Ramps, *, flat: bool) -> Coloring:
        return choose_height_coloring(request, ramps)

    def color_tables(self, coloring: Coloring) -> ColorTables:
        # The tracer's roots are the triangles at the cells' low corners, then at their high ones.
        corners = np.stack([self.heights[:-1, :-1], self.heights[1:, 1:]])
        return height_tables(corners.ravel(), coloring)
