"""The solid of a set with shapes or trunks in space: its order, its facets and its route."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .... import limits, progress
from ....errors import FractalError, warn
from ....model import affine
from ....model.graph import Graph
from ....zoom.view import View
from ... import boolean
from ...plan import Budget, Sizing
from ...precision import LEAST_FEATURE
from ...solid import Faceted, Solid, scaled_solid
from ..orders import OrderChooser
from .bodies import is_pinched, with_sound_bodies
from .census import Census, Tally
from .contacts import any_overlap, any_touch, with_growth
from .copies import Copies, Pieces, Pruning, listed, with_lines_of, without_twin_balls
from .necks import NO_NECKS, NeckGauge, necks_between
from .pairs import in_all_cells_around
from .streaming import streamed_solid
from .tessellation import is_round, tessellated
from .unions import united
from .widths import Widths

_TOLERANCES = 1 / np.array([4000, 2000, 500, 10])
"""How far facets may be from a round surface, as shares of the size. The finest that fits is used."""

_COARSEST_USUAL = 1  # the coarser tolerances are only for a stated order under the user's own limit

# An open order stays within these shares of the size.
_LEAST_OPEN_WIDTH = 10 * LEAST_FEATURE
_LEAST_OPEN_PIECE = 1 / 500

# Necks and unions change the count of triangles by about one factor, which a trial order shows.
_MOST_TRIAL_TRIANGLES = 12_000
_HIGHEST_TRIAL_ORDER = 6
_TRIAL_SAFETY = 1.1

_WALLS_PER_NECKED_COPY = 2  # a thinner copy would vanish among its necks
_SURPLUS = 1.04  # of a wall: facets are nearer to their axis than the surface that they stand for
_NECK_SURPLUS = 1.01  # necks may stick out of the copies' box, and so shrink with it
_UNITING_BYTES = 700  # for each triangle


class _Built(NamedTuple):
    solid: Solid
    is_united: bool
    thinnest_neck: float  # in millimeters; infinite if it has none
    growth: float  # its triangles, for each of its copies'


def shaped_solid(
    graph: Graph, name: str, stated_order: int | None, sizing: Sizing, budget: Budget, merged: bool
) -> Solid:
    """Coplanar faces of different copies are `merged`, unless each is to have its own color."""
    if affine.any_singular(graph.maps):
        raise FractalError(f"a map of {name} flattens its shapes. --voxels 200 thickens them.")
    mesher = _ShapeMesher(with_sound_bodies(graph), name, stated_order, sizing, budget, merged)
    return mesher.solid()


class _ShapeMesher:
    def __init__(
        self,
        graph: Graph,
        name: str,
        stated_order: int | None,
        sizing: Sizing,
        budget: Budget,
        merged: bool,
    ) -> None:
        self._graph = graph
        self._name = name
        self._stated = stated_order
        self._sizing = sizing
        self._budget = budget
        self._merged = merged
        self._widths = Widths(measures_models=sizing.printer is not None)
        self._extent = _extent(graph, stated_order)
        self._censuses: dict[tuple[bytes, Pruning | None], Census] = {}
        self._pruning: Pruning | None = None
        with progress.remarks_only():
            self._trial = self._tried()
        if sizing.printer is not None and stated_order is None and graph.trunks is not None:
            pruning = Pruning(self._widths, self._least_width)
            if self._census(1, pruning).last_at(1).count:  # order 1 is shown, however thin
                self._pruning = pruning

    def solid(self) -> Solid:
        order = self._chosen_order()
        built = self._within_budget(order)
        sizing = self._sizing
        if sizing.neck_is_stated and built.thinnest_neck < sizing.neck:
            warn(f"some necks are only {built.thinnest_neck:.3g} mm at this order and size.")
        if self._pruning is not None:
            self._tell_of_pruning(built.solid.order)
        return built.solid

    def _chosen_order(self) -> int:
        is_united = self._trial is None or self._trial.is_united
        chooser = OrderChooser(
            name=self._name,
            triangles=self._triangles,
            margin=None if self._sizing.printer is None else self._margin,
            usual_limit=limits.BOOLEAN_TRIANGLES if is_united else limits.TRIANGLES,
            budget=self._budget,
            size=self._sizing.size,
            highest_open=self._highest_open_order() if self._stated is None else 0,
        )
        order = chooser.choose(self._stated)
        limits.PIECES.check(self._tally(order).count, f"order {order}", "Choose a lower order.")
        return order

    def _highest_open_order(self) -> int:
        def shows(order: int) -> bool:
            last = self._census(order, self._pruning).last_at(order)
            is_visible = last.largest >= _LEAST_OPEN_PIECE * self._extent
            is_held = last.thinnest >= _LEAST_OPEN_WIDTH * self._extent
            return is_visible and is_held and self._triangles(order) <= self._budget.triangles

        if self._graph.trunks is None and np.diff(self._graph.first).max() == 1:
            return 1  # every order is one copy
        return limits.highest_order(shows)

    def _within_budget(self, order: int) -> _Built:
        """The count of triangles was only estimated, so a coarser solid may be needed."""
        budget = self._budget
        while True:
            growth = self._growth
            for level in range(self._finest_level(order, growth), self._coarsest_level + 1):
                if level < self._finest_level(order, growth):
                    continue
                built = self._built(order, level)
                count = built.solid.surface.triangles
                if count <= budget.triangles or (self._stated is not None and not budget.limit):
                    return built
                growth = _TRIAL_SAFETY * built.growth
                if self._tally(order).faces[-1] == self._tally(order).faces[level]:
                    break
            if self._stated is None and order > (0 if budget.limit else 1):
                order -= 1
                continue
            if budget.limit is not None:
                subject = f"{self._name} at order {order}"
                budget.limit.check(count, subject, "--max-triangles sets the limit.")
            return built

    @property
    def _coarsest_level(self) -> int:
        is_forced = self._stated is not None and self._budget.limit is not None
        return len(_TOLERANCES) - 1 if is_forced else _COARSEST_USUAL

    def _finest_level(self, order: int, growth: float) -> int:
        counts = growth * self._tally(order).faces[: self._coarsest_level]
        return int(np.count_nonzero(counts > self._budget.triangles))

    @property
    def _growth(self) -> float:
        if self._trial is None or not self._trial.is_united:
            return 1.0
        return max(_TRIAL_SAFETY * self._trial.growth, 1.0)

    @property
    def _least_width(self) -> float:
        """Of a copy that prints, in the set's units."""
        has_necks = self._trial is not None and self._trial.thinnest_neck < math.inf
        walls = _WALLS_PER_NECKED_COPY if has_necks else _SURPLUS
        return walls * self._sizing.least_wall * self._extent / self._sizing.size

    def _census(self, order: int, pruning: Pruning | None) -> Census:
        """A lattice with unequal sides is stretched differently at each order."""
        whole = View.whole(self._graph, order)
        key = (whole.world_from_piece.tobytes(), pruning)
        if key not in self._censuses:
            self._censuses[key] = Census(whole, self._widths, _TOLERANCES * self._extent, pruning)
        return self._censuses[key]

    def _tally(self, order: int) -> Tally:
        return self._census(order, self._pruning).at(order)

    def _triangles(self, order: int) -> float:
        tally = self._tally(order)
        if tally.thinnest < LEAST_FEATURE * self._extent:
            return math.inf
        return self._growth * float(tally.faces[self._coarsest_level])

    def _margin(self, order: int) -> float:
        last = self._census(order, self._pruning).last_at(order)
        thinnest = self._tally(order).thinnest if self._pruning is None else last.thinnest
        return thinnest / self._least_width

    def _tried(self) -> _Built | None:
        """A small solid, which tells whether copies touch. None if even order 1 is too large."""

        def is_quick(order: int) -> bool:
            tally = self._tally(order)
            is_held = tally.thinnest >= _LEAST_OPEN_WIDTH * self._extent
            return is_held and tally.faces[_COARSEST_USUAL] <= _MOST_TRIAL_TRIANGLES

        highest = _HIGHEST_TRIAL_ORDER if self._stated is None else self._stated
        order = limits.highest_order(is_quick, min(highest, _HIGHEST_TRIAL_ORDER)) or min(
            highest, 1
        )
        if self._triangles_to_try(order) > limits.DEFAULT_TRIANGLES:
            return None
        return self._built(order, _COARSEST_USUAL)

    def _triangles_to_try(self, order: int) -> float:
        tally = self._tally(order)
        is_held = tally.thinnest >= LEAST_FEATURE * self._extent
        return float(tally.faces[_COARSEST_USUAL]) if is_held else math.inf

    def _built(self, order: int, level: int) -> _Built:
        sizing = self._sizing
        copies, pieces = listed(View.whole(self._graph, order), order, self._pruning)
        if not len(copies):
            raise FractalError(f"{self._name} has no shape at order {order}.")
        copies = with_lines_of(_SURPLUS * sizing.neck * self._extent / sizing.size, copies)
        if self._graph.trunks is not None:
            copies = without_twin_balls(copies)
        tolerance = _TOLERANCES[level] * self._extent
        facets = self._apart(copies, pieces, tolerance)
        if facets is None:
            return self._united(copies, pieces, tolerance)
        wall = float(copies.measured(self._widths.of_copies).min())
        solid = streamed_solid(facets, pieces, sizing.size, wall)
        solid = replace(solid, faceted=Faceted(facets.box, tolerance), is_streamed=True)
        return _Built(solid, is_united=False, thinnest_neck=math.inf, growth=1.0)

    def _apart(self, copies: Copies, pieces: Pieces, tolerance: float) -> Copies | None:
        """Their facets, unless they must be united."""
        has_round = any(map(is_round, copies.bodies))
        if self._sizing.joined:
            if any(map(is_pinched, copies.bodies)):
                return None
            if self._may_meet(any_touch, copies, pieces):
                return None
            if not has_round:
                return copies
        for keeps_content in (True, False) if has_round else (False,):
            facets = tessellated(copies, tolerance, keeps_content=keeps_content)
            if not self._may_meet(any_overlap, facets, pieces):
                return facets
        return None

    def _may_meet(self, test: Callable[[Copies], bool], copies: Copies, pieces: Pieces) -> bool:
        """In a lattice, it is enough if a copy would be apart from one in each cell around it."""
        around = in_all_cells_around(self._graph, copies, pieces)
        return (around is None or test(around)) and test(copies)

    def _united(self, copies: Copies, pieces: Pieces, tolerance: float) -> _Built:
        sizing = self._sizing
        facets = tessellated(copies, tolerance, keeps_content=True)
        count = int(facets.faces.sum())
        boolean.check_triangles(count)
        limits.check_memory(_UNITING_BYTES * count, f"uniting {count:,} triangles")
        widths = copies.measured(self._widths.of_copies)
        finest = float(widths.min())
        millimeter = facets.size / sizing.size
        necks = NO_NECKS
        if sizing.joined:
            facets = replace(facets, bodies=[with_growth(body) for body in facets.bodies])
            gauge = NeckGauge(_NECK_SURPLUS * sizing.neck * millimeter, sizing.neck_is_stated)
            necks = necks_between(copies, facets, pieces, widths, gauge)
        union = united(facets, necks, pieces, finest, merged=self._merged)
        mesh = boolean.from_simplified(union, finest)
        thinnest_neck = float(necks.thicknesses.min(initial=math.inf))
        solid = scaled_solid(mesh, pieces.order, sizing, wall=min(finest, thinnest_neck))
        solid = replace(solid, faceted=Faceted(boolean.box_of(union), tolerance))
        return _Built(solid, True, thinnest_neck / millimeter, len(mesh.faces) / count)

    def _tell_of_pruning(self, order: int) -> None:
        pruned = self._census(order, self._pruning)
        whole = self._census(order, None)
        complete = limits.highest_order(
            lambda lower: pruned.last_at(lower).count >= whole.last_at(lower).count, order
        )
        if complete < order:
            progress.remark(
                f"note: each branch ends where it would get too thin for the wall of "
                f"{self._sizing.least_wall:g} mm, between orders {complete} and {order}."
            )


def _extent(graph: Graph, stated_order: int | None) -> float:
    """The set's size at that order, or about the largest that it has at any."""
    orders = (None, 1) if stated_order is None else (min(stated_order, limits.ORDER.most),)
    return max(float(np.ptp(View.whole(graph, order).extent, axis=0).max()) for order in orders)
