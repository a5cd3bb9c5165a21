"""Sets that are known only as the cells of one grid."""

from __future__ import annotations

from collections.abc import Sequence

from ..coloring.scheme import Mode
from ..functions.local import LocalAttractor
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..zoom.view import View
from .graphs import ViewScenery
from .interface import Geometry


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

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        return [self._attractor.to_array()]

    def matrix_shape(self, order: int | None) -> tuple[int, ...] | None:
        return self._attractor.to_array().shape if self.space == 2 else None
