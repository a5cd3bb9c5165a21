"""From a 3D lattice to its solid: the order, the size of a cell and the reach of a neck."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from .... import limits
from ....errors import warn
from ....model.fractal import WEIGHTED_ORDER
from ....model.graph import Graph
from ....model.numbers import Array
from ...plan import Budget, Printer, Sizing
from ...solid import LazyCount, Solid
from ..orders import OrderChooser
from .blocks import instanced_surface
from .connectivity import count_cavities, count_parts
from .counts import count_triangles, count_volume, is_pinched
from .levels import LatticeLevels

# A neck's reach is half the side of its bar, in cells. It is a whole number of steps, so that
# sums with it are exact.
_STEPS_PER_CELL = 64
_USUAL_REACH = 5 / _STEPS_PER_CELL
_LONGEST_REACH = 28 / _STEPS_PER_CELL
_ROUNDING = 1e-9

# A bar opens into a cell between two of its sides, which is where a neck is thinnest.
_THICKNESS_PER_REACH = math.sqrt(2)

_MOST_CELLS_ACROSS = 1 << 17  # single precision tells no more apart, with necks

# Stretched cells get thinner with each order, so an open one stops while they are still of use.
_MOST_STRETCHED_CELLS_ACROSS = 1000
_LEAST_STRETCHED_ORDER = 2  # the first that shows the rule repeat


def lattice_solid(
    graph: Graph, name: str, stated_order: int | None, sizing: Sizing, budget: Budget
) -> Solid:
    mesher = LatticeMesher(graph, name, sizing, box=box_to_fill(graph, stated_order))
    return mesher.solid(mesher.choose_order(stated_order, budget))


def box_to_fill(graph: Graph, stated_order: int | None) -> Array | None:
    """With the order left open, a solid has the limit set's proportions, as a picture does."""
    assert graph.grid is not None
    return graph.grid.shapes[0] if stated_order is None else None


class LatticeMesher:
    """Cells are cubes, unless they are stretched to fill a `box` of those proportions.

    A plate gives their height in millimeters as `layer`.
    """

    def __init__(
        self,
        graph: Graph,
        name: str,
        sizing: Sizing,
        layer: float | None = None,
        box: Array | None = None,
    ) -> None:
        self._levels = LatticeLevels(graph)
        self._name = name
        self._sizing = sizing
        self._layer = layer
        self._box = box
        self._sized_axes = 3 if layer is None else 2
        self._triangles = partial(_triangles, self._levels, sizing.joined)

    def choose_order(self, stated: int | None, budget: Budget) -> int:
        """The stated order if it fits, or else the highest that does."""
        order = self._chooser(budget).choose(stated)
        if stated is None and self._levels.graph.has_weights:
            order = min(order, WEIGHTED_ORDER)
        if stated is None:
            order = limits.highest_order(self._has_useful_cells, order)
        self._warn_of_thin_necks(order)
        return order

    def solid(self, order: int) -> Solid:
        levels = self._levels
        cell = self._cell(order)
        scale = cell if self._layer is None else np.append(cell, self._layer)
        reach = min(self._wanted_reach(order), _LONGEST_REACH) if self._has_necks(order) else 0.0
        low, high = levels.extent(order)
        wall, hole = self._finest_features(order, reach)
        return Solid(
            surface=instanced_surface(levels, order, scale, reach),
            order=order,
            sides=(high - low) * scale,
            volume=count_volume(levels, order, reach) * float(scale.prod()),
            parts=LazyCount(partial(count_parts, levels, order, joined=reach > 0)),
            cavities=LazyCount(partial(count_cavities, levels, order)),
            wall=wall,
            hole=hole,
            rectilinear=True,
            triangles_at=self._triangles,
        )

    def generator_solid(self, budget: Budget) -> Solid:
        """The cells of the first generator as they are, if they fit."""
        self._chooser(budget).check(1)
        self._warn_of_thin_necks(1)
        return self.solid(1)

    def _chooser(self, budget: Budget) -> OrderChooser:
        printer = self._sizing.printer
        return OrderChooser(
            name=self._name,
            triangles=self._triangles,
            margin=None if printer is None else partial(self._margin, printer),
            usual_limit=limits.TRIANGLES,
            budget=budget,
            size=self._sizing.size,
        )

    def _stretches(self, order: int) -> Array:
        """The sides of a cell along the sized axes, in units of its shortest."""
        if self._box is None:
            return np.ones(self._sized_axes)
        sides = self._box[: self._sized_axes] / self._levels.shape(order)[: self._sized_axes]
        return np.asarray(sides / sides.min())

    def _has_useful_cells(self, order: int) -> bool:
        stretches = self._stretches(order)
        if order <= _LEAST_STRETCHED_ORDER or stretches.max() == 1:
            return True
        sides = self._levels.shape(order)[: self._sized_axes] * stretches
        return bool(sides.max() <= _MOST_STRETCHED_CELLS_ACROSS)

    def _cell(self, order: int) -> Array:
        """The sides of a cell along the sized axes, in millimeters."""
        low, high = self._levels.extent(order)
        stretches = self._stretches(order)
        sides = (high - low)[: self._sized_axes] * stretches
        return stretches * (self._sizing.size / float(sides.max()))

    def _has_necks(self, order: int) -> bool:
        return self._sizing.joined and is_pinched(self._levels, order)

    def _wanted_reach(self, order: int) -> float:
        neck = self._sizing.neck
        if not neck:
            return _USUAL_REACH
        steps = _STEPS_PER_CELL / _THICKNESS_PER_REACH * neck / float(self._cell(order).min())
        return math.ceil(steps - _ROUNDING) / _STEPS_PER_CELL

    def _warn_of_thin_necks(self, order: int) -> None:
        if not self._sizing.neck_is_stated:
            return
        if self._wanted_reach(order) > _LONGEST_REACH and is_pinched(self._levels, order):
            thickest = _THICKNESS_PER_REACH * _LONGEST_REACH * self._cell(order).min()
            warn(f"necks are at most {thickest:.3g} mm at this order and size.")

    def _margin(self, printer: Printer, order: int) -> float:
        wall, hole = self._finest_features(order, _LONGEST_REACH)
        return min(wall / printer.wall, (hole or math.inf) / printer.hole)

    def _finest_features(self, order: int, reach: float) -> tuple[float, float | None]:
        """The thinnest wall and the smallest hole, in millimeters, by the finest generators."""
        cell = self._cell(order)
        thinnest = float(cell.min())
        if order == 0:
            return thinnest, None
        kept = self._levels.level(order - 1).table[1:] != 0
        hole = _shortest_run(~kept, cell)
        if self._has_necks(order):
            return _THICKNESS_PER_REACH * reach * thinnest, hole
        return _shortest_run(kept, cell) or thinnest, hole


def _triangles(levels: LatticeLevels, joined: bool, order: int) -> float:
    """The count, or infinity where only the fineness of the cells rules the order out."""
    count = count_triangles(levels, order, joined=joined)
    is_too_fine = levels.shape(order).max() > _MOST_CELLS_ACROSS
    return math.inf if is_too_fine and count <= limits.TRIANGLES.most else count


def _shortest_run(generators: Array, cell: Array) -> float | None:
    """The shortest row of true cells in (generators, nx, ny, nz), along the axes of `cell`."""
    runs = []
    for axis, side in enumerate(cell):
        rows = np.moveaxis(generators, 1 + axis, -1).astype(np.int8)
        changes = np.diff(rows, prepend=0, append=0)
        runs.append(side * (np.flatnonzero(changes < 0) - np.flatnonzero(changes > 0)))
    lengths = np.concatenate(runs)
    return float(lengths.min()) if len(lengths) else None
