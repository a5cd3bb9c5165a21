"""From a slanted slice to its solid: the order and the reach of a neck."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

from .... import limits
from ....errors import warn
from ....model.constructors.lattice import SlantedSlice
from ...plan import Budget, Printer, Sizing
from ...precision import LEAST_FEATURE
from ...solid import LazyCount, Solid
from ..orders import OrderChooser
from ..polyhedra import USUAL_REACH, polyhedral_solid
from .blocks import CellStamps, measured_surface
from .connectivity import count_cavities, count_parts
from .levels import SliceLevels

_LEAST_EDGE = 10 * LEAST_FEATURE  # of the size: it leaves room for the points of a neck
_MOST_CELLS_ACROSS = 1 << 18  # of the whole grid: beyond, the steps of a point fit no double
_MOST_COUNTED_CELLS = 1_000_000  # in the distinct surroundings of one level
_LEAST_CELL_TRIANGLES = 4
_REACH_STEPS = 1000
_LONGEST_REACH = 0.875  # of the way to the centers of the empty cells, as in a lattice


def slice_solid(
    fractal: SlantedSlice, stated_order: int | None, sizing: Sizing, budget: Budget
) -> Solid:
    """Stamped, unless the plane cuts slivers off the cells, which only a union can drop."""
    mesher = _SliceMesher(fractal, sizing)
    if mesher.has_slivers(1 if stated_order is None else stated_order):
        return polyhedral_solid(fractal._graph, fractal.name, stated_order, sizing, budget)
    return mesher.solid(mesher.choose_order(stated_order, budget))


class _SliceMesher:
    def __init__(self, fractal: SlantedSlice, sizing: Sizing) -> None:
        self._fractal = fractal
        self._sizing = sizing
        self._levels = SliceLevels(fractal._sequence, fractal._plane, joined=sizing.joined)
        self._stamps = CellStamps(self._levels)
        self._triangles = cache(self._count_triangles)
        self._neck_per_reach = cache(self._find_neck_per_reach)
        self._longest_side = cache(lambda order: float(self._levels.cell_extent(order).max()))

    def has_slivers(self, order: int) -> bool:
        """Whether the cells are too fine to stamp, and few enough to unite."""
        if order > limits.ORDER.most:
            return False
        triangles = _LEAST_CELL_TRIANGLES * self._fractal.pieces(order=order)
        return triangles <= limits.BOOLEAN_TRIANGLES.most and self._is_too_fine(order)

    def choose_order(self, stated: int | None, budget: Budget) -> int:
        printer = self._sizing.printer
        chooser = OrderChooser(
            name=self._fractal.name,
            triangles=self._triangles,
            margin=None if printer is None else partial(self._margin, printer),
            usual_limit=limits.TRIANGLES,
            budget=budget,
            size=self._sizing.size,
        )
        return chooser.choose(stated)

    def solid(self, order: int) -> Solid:
        levels = self._levels
        reach = self._reach(order)
        wall = self._wall(order, float(reach))
        if self._sizing.neck_is_stated and reach == _LONGEST_REACH and wall < self._sizing.neck:
            warn(f"some necks are only {wall:.3g} mm at this order and size.")
        patches = self._stamps.patches(order, reach)
        surface, sides, volume = measured_surface(
            levels, self._fractal._graph, patches, order, self._sizing.size
        )
        return Solid(
            surface=surface,
            order=order,
            sides=sides,
            volume=volume,
            parts=LazyCount(partial(count_parts, levels, order)),
            cavities=LazyCount(partial(count_cavities, levels, order)),
            wall=wall,
            tiled=True,
        )

    def _count_triangles(self, order: int) -> float:
        """The count, or infinity where only the fineness of the cells rules the order out."""
        if order > 1 and not self._is_countable(order):
            return self._triangles(order - 1) * self._growth(order)
        reach = _as_fraction(USUAL_REACH if self._sizing.joined else 0)  # any gives as many
        counts = [sum(map(len, own)) for own in self._stamps.patches(order, reach)]
        count = float(self._levels.level(order).copies @ counts)
        return math.inf if count <= limits.TRIANGLES.most and self._is_too_fine(order) else count

    def _is_countable(self, order: int) -> bool:
        """A large generator has so many distinct surroundings that an estimate must do."""
        return all(
            len(self._levels.level(depth).copies) * self._growth(depth + 1) <= _MOST_COUNTED_CELLS
            for depth in range(order)
        )

    def _growth(self, order: int) -> float:
        """How many times as many pieces there are as at the order before."""
        return self._fractal.pieces(order=order) / self._fractal.pieces(order=order - 1)

    def _shortest_edge(self, order: int) -> float:
        """As a share of the size. Empty cells count too, since necks lie in them."""
        levels = self._levels
        tilings = [levels.tiling(order, ceiling) for ceiling in levels.crossed_ceilings(order)]
        return min(tiling.shortest_edge() for tiling in tilings) / self._longest_side(order)

    def _is_too_fine(self, order: int) -> bool:
        if self._levels.side(order) > _MOST_CELLS_ACROSS:
            return True
        return self._shortest_edge(order) < _LEAST_EDGE

    def _width(self, order: int) -> float:
        """Of the thinnest kept cell, in millimeters."""
        levels = self._levels
        ceilings = np.unique(levels.level(order).ceilings).tolist()
        width = min(levels.tiling(order, ceiling).width() for ceiling in ceilings)
        return width * self._sizing.size / self._longest_side(order)

    def _find_neck_per_reach(self, order: int) -> float:
        """The thinnest neck at a reach of 1, in millimeters. Infinite if there is none."""
        if not self._sizing.joined:
            return math.inf
        reach = _as_fraction(USUAL_REACH)  # whose stamps are there already, for counting
        neck = self._stamps.thinnest_neck(order, reach) / float(reach)
        return neck * self._sizing.size / self._longest_side(order)

    def _wall(self, order: int, reach: float) -> float:
        neck = reach * self._neck_per_reach(order) if reach else math.inf
        return min(neck, self._width(order))

    def _reach(self, order: int) -> Fraction:
        if not self._sizing.joined:
            return Fraction(0)
        if not self._sizing.neck:
            return _as_fraction(USUAL_REACH)
        least = LEAST_FEATURE / self._shortest_edge(order)
        wanted = max(
            self._sizing.neck / min(self._neck_per_reach(order), self._width(order)), least
        )
        return _as_fraction(min(wanted, _LONGEST_REACH))

    def _margin(self, printer: Printer, order: int) -> float:
        wall = self._wall(order, _LONGEST_REACH)
        return min(wall / printer.wall, self._width(order) / printer.hole)


def _as_fraction(reach: float) -> Fraction:
    """Rounded up, so that a neck is no thinner than it should be."""
    return Fraction(math.ceil(round(reach * _REACH_STEPS, 6)), _REACH_STEPS)
