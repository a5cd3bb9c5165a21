"""Sets that are known only as the cells of one grid."""

from __future__ import annotations

from collections.abc import Sequence

from ..coloring.scheme import Mode
from ..errors import FractalError
from ..functions.local import LocalAttractor
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..solids.meshers.choice import grid_solid
from ..solids.meshers.voxels import array_solid
from ..solids.plan import SolidPlan
from ..solids.solid import Solid
from ..zoom.view import View
from .interface import Geometry
from .paint.brushes import painted_by_height
from .views import ViewScenery


class VoxelGrid(Geometry):
    """It has no orders. It is drawn as the first order of the lattice that its cells generate."""

    def __init__(self, attractor: LocalAttractor) -> None:
        self._attractor = attractor
        self.name = attractor.name
        self.space = attractor.space

    def fractal(self) -> Fractal:
        return self._attractor.to_fractal()

    def scenery(self, order: int | None) -> ViewScenery:
        view = View.whole(self._attractor._lattice()._graph, 1)
        return ViewScenery(view, Mode.POSITION if self.space == 3 else None)

    def solid(self, plan: SolidPlan) -> Solid:
        solid = grid_solid(self._attractor._lattice(), plan)
        return painted_by_height(solid, plan.paint, plan.paint.ramps.pieces)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self._attractor.to_array()]

    def matrix_shape(self, order: int | None) -> tuple[int, ...] | None:
        return self._attractor.to_array().shape if self.space == 2 else None


class CellArray(Geometry):
    """A 3D array that is taken as it is, and not as a generator. Its nonzero cells are kept."""

    name = "array"
    space = 3

    def __init__(self, cells: Array) -> None:
        self._cells = cells

    def fractal(self) -> Fractal:
        raise FractalError("an array that is taken as it is has no pieces.")

    def scenery(self, order: int | None) -> ViewScenery:
        return ViewScenery(View.whole(kronecker(self._cells != 0)._graph, 1), Mode.POSITION)

    def solid(self, plan: SolidPlan) -> Solid:
        solid = array_solid(self._cells, plan.voxels.smoothing, plan.sizing, plan.budget)
        return painted_by_height(solid, plan.paint, plan.paint.ramps.pieces)

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self._cells]
