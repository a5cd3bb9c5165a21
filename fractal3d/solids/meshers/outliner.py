"""From the cross-sections of a flat set to a plate that keeps to its walls and its budget."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ... import limits
from ...errors import FractalError, LimitError, warn
from ...model.numbers import Array
from .. import boolean
from ..bridges import is_as_wide_as, without_grazes, without_thin_places
from ..plan import Budget, Form, PlatePlan, Sizing
from ..sections import Section, box_around, box_of, circle, count_pieces, rectangle, union_of
from ..solid import Solid, scaled_solid
from .orders import HIGHEST_OPEN_ORDER, OrderChooser

# In widths of a line
SPECK = 2.5  # a piece no larger than this is drawn as a speck
_BASE_MARGIN = 4  # of a relief's base, around the set
_JOINING_GROWTH = 1 / 8  # of pieces that have an area, so that those which touch overlap
_OVERHANG = 1.2  # by how much a set that is drawn with a line is usually longer than the set
BITMAP_CELL = 1 / 4  # for a crowded set

_COARSENING = 1.4  # of specks, from one attempt at the budget to the next

# Scaling a solid to its size must not take its lines below the wall.
_MOST_WIDENINGS = 6
_WIDENING_SURPLUS = 1.01  # so that one widening is usually enough
_LEAST_SET_SHARE = 0.1  # of the size, that lines and margins leave for the set
_ROUNDING = 1e-6

_THICK_NECK = 1.5  # in walls: what a thinner one fuses, the wall would fuse too

# Shares of the size
HAIRLINE_GROWTH = 1e-7  # closes the cracks that rounding leaves between pieces
BAR_WIDTH = 1 / 8  # of a set on the line
STROKE_TOLERANCE = 1e-4

PEN_CORNERS = 8
_HIGHEST_SPECK_ORDER = 60
TRIANGLES_PER_CORNER = 4  # of an extruded polygon: two in its wall, one above and one below
SPARE_TRIANGLES = 16  # for each piece, for the corners that growing it adds


def plate_of(
    outliner_of: Callable[[float, Sizing], Outliner],
    name: str,
    stated_order: int | None,
    plate: PlatePlan,
    sizing: Sizing,
    budget: Budget,
) -> Solid:
    """`outliner_of` takes the width of a line, in millimeters."""
    if not sizing.neck:
        outliner = outliner_of(plate.line_width, sizing)
        return _within_budget(outliner, name, stated_order, plate, budget)
    added_lines = _OVERHANG + (2 * _BASE_MARGIN if plate.form is Form.RELIEF else 0)
    set_share = 1 - added_lines * plate.line_width / sizing.size
    if set_share < _LEAST_SET_SHARE:
        raise _no_room(plate, sizing)
    line_width = plate.line_width / set_share
    is_neck_avoidable = sizing.neck_is_stated and sizing.neck >= _THICK_NECK * sizing.least_wall
    for _ in range(_MOST_WIDENINGS):
        outliner = outliner_of(line_width, sizing)
        solid = _within_budget(outliner, name, stated_order, plate, budget)
        assert solid.wall is not None
        if solid.wall >= plate.line_width * (1 - _ROUNDING):
            if is_neck_avoidable and outliner.has_fused_parts:
                _warn_of_fused_parts(name, sizing.neck)
            return solid
        line_width *= _WIDENING_SURPLUS * plate.line_width / solid.wall
        sizing = sizing._replace(printer=None)  # any warning about the order has been given
    raise _no_room(plate, sizing)


def _warn_of_fused_parts(name: str, neck: float) -> None:
    warn(
        f"{name} has places thinner than a neck of {neck:g} mm, so it is {neck / 2:g} mm wider all "
        "round, and its parts run together. Choose a smaller --neck or a larger --size."
    )


def _no_room(plate: PlatePlan, sizing: Sizing) -> FractalError:
    return FractalError(
        f"a {plate.form} of {sizing.size:g} mm has no room for lines of {plate.line_width:g} mm. "
        "Choose a larger --size, or a smaller --neck or --wall."
    )


def _within_budget(
    outliner: Outliner, name: str, stated_order: int | None, plate: PlatePlan, budget: Budget
) -> Solid:
    if plate.form is not Form.STACK and outliner.needs_specks(stated_order, budget):
        attempts = _speck_attempts(outliner, stated_order)
    else:
        attempts = _order_attempts(outliner, outliner.choose_order(name, stated_order, budget))
    is_stated = stated_order is not None
    for order, top in attempts:
        solid = _layered_solid(outliner, name, order, top, plate)
        count = solid.surface.triangles
        if count <= budget.triangles or (is_stated and budget.limit is None):
            return solid
        if is_stated:
            break
    if budget.limit is None:
        return solid
    subject = f"{name} at order {order}" if is_stated else f"{name} at its coarsest"
    raise LimitError(
        f"{subject} has {count:,} triangles; the limit is {budget.limit.most:,}. "
        "--max-triangles sets the limit."
    )


def _speck_attempts(outliner: Outliner, stated_order: int | None) -> Iterator[tuple[int, Section]]:
    """Orders and their sections, with ever larger specks, until one is as large as the set."""
    coarseness = 1.0
    while True:
        order = outliner.order_of_specks(coarseness) if stated_order is None else stated_order
        yield order, outliner.speck_section(stated_order, coarseness)
        if coarseness >= outliner.greatest_coarseness:
            return
        coarseness *= _COARSENING


def _order_attempts(outliner: Outliner, highest: int) -> Iterator[tuple[int, Section]]:
    """Orders and their sections, downward: a count of triangles is only estimated beforehand."""
    return ((order, outliner.section(order)) for order in range(highest, -1, -1))


def _layered_solid(
    outliner: Outliner, name: str, order: int, top: Section, plate: PlatePlan
) -> Solid:
    if top.is_empty():
        raise LimitError(
            f"{name} at order {order} has pieces too small for the coordinates of a mesh file. "
            "Choose a lower order."
        )
    layers = [outliner.reinforced(top)]
    if plate.form is Form.STACK:
        # Each layer holds all that stand on it, so that nothing hangs in the air.
        for lower_order in reversed(range(order)):
            layers.insert(0, outliner.reinforced(outliner.section(lower_order) + layers[0]))
    elif plate.form is Form.RELIEF:
        layers.insert(0, rectangle(box_around([top], _BASE_MARGIN * outliner.line)))
    return outliner.extruded(layers, order, plate.thickness)


class Outliner(ABC):
    """The cross-sections of a set on the line or in the plane, in the set's own units."""

    _highest_open_order = HIGHEST_OPEN_ORDER
    _is_exact: bool  # its leaves show the set's own outline. Others are stroked, as curves are

    def __init__(self, size: float, line_width: float, sizing: Sizing) -> None:
        self._size = size
        self._sizing = sizing
        self.line = size / sizing.size * line_width
        self.greatest_coarseness = size / (SPECK * self.line)
        self.has_fused_parts = False  # widening to the neck has left at most half of them

    @abstractmethod
    def needs_specks(self, stated_order: int | None, budget: Budget) -> bool:
        """Whether to stop at pieces the size of a speck, and not list all those of one order."""

    @abstractmethod
    def section(self, order: int) -> Section:
        """The union of all the leaves of an order."""

    @abstractmethod
    def speck_section(self, order: int | None, coarseness: float) -> Section:
        """With specks that are `coarseness` times their usual size."""

    @abstractmethod
    def _triangles(self, order: int) -> float:
        """An estimate, for the plate."""

    @abstractmethod
    def _margin(self, order: int) -> float:
        """The size of the largest piece, in widths of a line."""

    def _thinnest(self, order: int) -> float:
        """The width of the thinnest piece, if that must survive rounding."""
        return math.inf

    def order_of_specks(self, coarseness: float) -> int:
        """The last order with a piece as large as so many lines are wide."""
        return limits.highest_order(
            lambda order: self._margin(order) >= coarseness, _HIGHEST_SPECK_ORDER
        )

    def choose_order(self, name: str, stated: int | None, budget: Budget) -> int:
        """An open order stops at the width of a line even without a printer."""
        minds_lines = stated is None or self._sizing.printer is not None
        chooser = OrderChooser(
            name=name,
            triangles=self._triangles,
            margin=self._margin if minds_lines else None,
            usual_limit=limits.BOOLEAN_TRIANGLES,
            budget=budget,
            size=self._sizing.size,
            highest_open=self._highest_open_order,
        )
        return chooser.choose(stated)

    def _joined(self, filled: Callable[[float], Section]) -> Section:
        """From the union of pieces that have an area, once they have grown by a distance."""
        if not self._sizing.joined:
            return filled(0)
        if not self._sizing.neck:
            return filled(self.line * _JOINING_GROWTH)
        exact = filled(HAIRLINE_GROWTH * self._size)
        if is_as_wide_as(exact, self.line):
            return exact
        widened = filled(self.line / 2)
        self.has_fused_parts |= 2 * count_pieces(widened) <= count_pieces(exact)
        return widened

    def reinforced(self, section: Section) -> Section:
        """With a neck, nothing hangs by less: not even where two lines only graze each other."""
        if not (self._sizing.neck and self._sizing.joined):
            return section
        return without_grazes(without_thin_places(section, self.line), self.line)

    def extruded(self, layers: list[Section], order: int, thickness: float) -> Solid:
        """The layers on each other, the first at the bottom, each `thickness` millimeters high."""
        longest_side = float(np.ptp(box_of(layers[0]), axis=0).max())
        height = thickness / self._sizing.size * longest_side
        prisms = [layer.extrude(height * number) for number, layer in enumerate(layers, 1)]
        mesh = boolean.from_manifold(boolean.union(prisms), self._thinnest(order))
        has_line_walls = self._sizing.neck or not self._is_exact
        return scaled_solid(mesh, order, self._sizing, wall=self.line if has_line_walls else None)


def union_of_strokes(point_sets: Iterable[Array], line: float, size: float) -> Section:
    """Of convex hulls, drawn with a pen of that width in a set of that size."""
    pen = circle(line / 2 + STROKE_TOLERANCE * size, PEN_CORNERS)
    return union_of_hulls((points[:, None] + pen).reshape(-1, 2) for points in point_sets)


def union_of_hulls(point_sets: Iterable[Array]) -> Section:
    from manifold3d import CrossSection

    hulls = (CrossSection.hull_points(points).to_polygons() for points in point_sets)
    return union_of([hull for hull in hulls if hull])
