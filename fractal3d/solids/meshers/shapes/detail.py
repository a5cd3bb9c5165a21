"""How much of a set with shapes is meshed: its order, where its branches end, and its facets."""

from __future__ import annotations

import bisect
import math
from typing import NamedTuple

import numpy as np

from .... import limits
from ....model.graph import Graph
from ....model.shapes.assembly import bodies_of
from ....zoom.view import View
from ...plan import Budget, Sizing
from ...precision import LEAST_FEATURE
from ..orders import OrderChooser
from .census import Census, Tally
from .copies import Pruning, is_rod, is_sphere
from .widths import Widths

# How far facets may be from a round surface, as shares of the size. The finest that fits is used.
_TOLERANCES = 1 / np.array([4000, 2000, 700, 250, 100, 10])
_COARSEST_USUAL = 1  # the coarser ones are only for the user's own limit
_TOLERANCES_PER_ROOT = 2  # in the size, at least, for the square root of that limit

# An open order stays within these shares of the size.
_LEAST_OPEN_WIDTH = 10 * LEAST_FEATURE
_LEAST_OPEN_SIZE = 1 / 200

_SIZE_STEPS = 1.2 ** np.arange(30)  # by which twigs may be larger than that, to fit the budget

_MOST_TRIAL_TRIANGLES = 12_000
_HIGHEST_TRIAL_ORDER = 6

_COPY_BYTES = 650
_UNITED_SHARE = 0.6  # of the usual budget
_WALLS_PER_NECKED_COPY = 2  # a thinner copy would vanish among its necks

# A tree whose twigs of this order are too thin is widened, down to trunks so many walls long.
_LEAST_WHOLE_ORDER = 2
_WALLS_PER_WIDENED_TRUNK = 1.4

FACET_SURPLUS = 1.04
"""Of a wall: facets are nearer to their axis than the surface that they stand for."""


class Detail(NamedTuple):
    order: int
    pruning: Pruning | None
    tolerance: float  # of the facets, in the set's units


class Findings(NamedTuple):
    """What one solid of a set shows of its others."""

    is_united: bool = True
    has_necks: bool = False
    growth: float = 1.0  # its triangles, for each of its copies'
    crowding: float = 1.0  # the volume of its copies, for its own
    splintering: float = 1.0  # the triangles that uniting makes, for each that is given or kept


class DetailChooser:
    def __init__(
        self, graph: Graph, name: str, stated_order: int | None, sizing: Sizing, budget: Budget
    ) -> None:
        self._graph = graph
        self._name = name
        self._stated = stated_order
        self._sizing = sizing
        self._budget = budget
        self._censuses: dict[tuple[bytes, Pruning | None], Census] = {}
        self._coarsest = _coarsest_tolerance(stated_order, budget)
        self.widths = Widths(measures_models=sizing.printer is not None)
        self.extent = _extent(graph, stated_order)
        self.findings = Findings()

    def trial(self) -> Detail | None:
        """That of a small solid. None if even order 1 is large."""

        def has_at_most(triangles: int, order: int) -> bool:
            tally = self._tally(order, None)
            is_held = tally.thinnest >= _LEAST_OPEN_WIDTH * self.extent
            return is_held and tally.faces[_COARSEST_USUAL] <= triangles

        highest = _HIGHEST_TRIAL_ORDER
        if self._stated is not None:
            highest = min(highest, self._stated)
        order = limits.highest_order(
            lambda order: has_at_most(_MOST_TRIAL_TRIANGLES, order), highest
        )
        order = max(order, min(highest, 1))
        if not has_at_most(limits.DEFAULT_TRIANGLES, order):
            return None
        return Detail(order, None, _TOLERANCES[_COARSEST_USUAL] * self.extent)

    def choose(self) -> Detail:
        """The most that fits the budget and prints. A stated order is checked."""
        pruning = None
        if self._stated is None and self._graph.trunks is not None:
            pruning = self._finest_pruning()
        order = self.whole_order() if pruning is None else self._depth(pruning)
        copies = self._tally(order, pruning).copies
        limits.PIECES.check(copies, f"order {order}", "Choose a lower order.")
        limits.check_memory(_COPY_BYTES * copies, f"a list of {limits.figure(copies)} copies")
        return self.faceted(order, pruning)

    def faceted(self, order: int, pruning: Pruning | None) -> Detail:
        counts = self.findings.growth * self._tally(order, pruning).faces[: self._coarsest]
        too_fine = np.count_nonzero(counts > self._most_triangles)
        return Detail(order, pruning, _TOLERANCES[too_fine] * self.extent)

    def last_whole_order(self, detail: Detail) -> int:
        """The last one of which pruning has left every piece."""
        pruned = self._census(detail.order, detail.pruning)
        whole = self._census(detail.order, None)
        return limits.highest_order(
            lambda order: pruned.last_at(order).copies >= whole.last_at(order).copies, detail.order
        )

    def _finest_pruning(self) -> Pruning | None:
        """None if it would leave nothing of order 1."""
        least_width = max(self._printed_width, _LEAST_OPEN_WIDTH * self.extent)
        least_size = _LEAST_OPEN_SIZE * self.extent
        widens = self._is_too_slender()
        if widens:
            least_size = max(least_size, _WALLS_PER_WIDENED_TRUNK * least_width)
            least_width = _LEAST_OPEN_WIDTH * self.extent
        sizes = (least_size * _SIZE_STEPS).tolist()
        prunings = [Pruning(self.widths, least_width, size, widens) for size in sizes]

        def fits(pruning: Pruning) -> bool:
            return self._triangles(self._depth(pruning), pruning) <= self._most_triangles

        finest = 0 if fits(prunings[0]) else bisect.bisect_left(prunings, True, key=fits)
        is_found = finest < len(prunings) and self._depth(prunings[finest]) > 0
        return prunings[finest] if is_found else None

    def _is_too_slender(self) -> bool:
        """Whether it is a tree of rods and balls of which a printer would leave only a stump."""
        graph = self._graph
        if self._sizing.printer is None or graph.shapes is not None or self.findings.has_necks:
            return False
        bodies = bodies_of(graph.trunks)
        are_widened = all((is_rod(body) or is_sphere(body)) and not body.is_line for body in bodies)
        return are_widened and self.margin(_LEAST_WHOLE_ORDER) < 1

    def _depth(self, pruning: Pruning) -> int:
        """The last order that has a piece, or else the first that is over the budget."""

        def goes_on(order: int) -> bool:
            fits = self._triangles(order - 1, pruning) <= self._most_triangles
            return fits and self._census(order, pruning).last_at(order).copies > 0

        return limits.highest_order(goes_on)

    def whole_order(self) -> int:
        """The stated one, or else the highest of which every piece fits and prints."""
        chooser = OrderChooser(
            name=self._name,
            triangles=lambda order: self._triangles(order, None),
            margin=None if self._sizing.printer is None else self.margin,
            usual_limit=limits.BOOLEAN_TRIANGLES if self.findings.is_united else limits.TRIANGLES,
            budget=self._budget,
            size=self._sizing.size,
            highest_open=self._highest_open_order() if self._stated is None else 0,
        )
        return chooser.choose(self._stated)

    def _highest_open_order(self) -> int:
        def shows(order: int) -> bool:
            last = self._census(order, None).last_at(order)
            is_visible = last.largest >= _LEAST_OPEN_SIZE * self.extent
            is_held = last.thinnest >= _LEAST_OPEN_WIDTH * self.extent
            return is_visible and is_held and self._triangles(order, None) <= self._most_triangles

        return limits.highest_order(shows)

    @property
    def _most_triangles(self) -> float:
        """Uniting is slow, and more so where copies overlap. The user's own budget is all used."""
        if self._budget.limit is not None or not self.findings.is_united:
            return self._budget.triangles
        surviving = min(self.findings.growth, 1)  # those that the union removes take time too
        effort = self.findings.crowding * self.findings.splintering
        return _UNITED_SHARE * surviving * self._budget.triangles / effort

    @property
    def _printed_width(self) -> float:
        """The least that a copy needs, in the set's units."""
        walls = _WALLS_PER_NECKED_COPY if self.findings.has_necks else FACET_SURPLUS
        return walls * self._sizing.least_wall * self.extent / self._sizing.size

    def _census(self, order: int, pruning: Pruning | None) -> Census:
        """A lattice with unequal sides is stretched differently at each order."""
        whole = View.whole(self._graph, order)
        key = (whole.world_from_piece.tobytes(), pruning)
        if key not in self._censuses:
            self._censuses[key] = Census(whole, self.widths, _TOLERANCES * self.extent, pruning)
        return self._censuses[key]

    def _tally(self, order: int, pruning: Pruning | None) -> Tally:
        return self._census(order, pruning).at(order)

    def _triangles(self, order: int, pruning: Pruning | None) -> float:
        tally = self._tally(order, pruning)
        if tally.thinnest < LEAST_FEATURE * self.extent:
            return math.inf
        return self.findings.growth * float(tally.faces[self._coarsest])

    def margin(self, order: int) -> float:
        """How many times thicker than it must be the thinnest copy of an order is."""
        return self._tally(order, None).thinnest / self._printed_width


def _coarsest_tolerance(stated_order: int | None, budget: Budget) -> int:
    """Its number. A small budget is shared between the order and the facets."""
    if budget.limit is None:
        return _COARSEST_USUAL
    last = len(_TOLERANCES) - 1
    if stated_order is not None:
        return last
    wanted = 1 / (_TOLERANCES_PER_ROOT * math.sqrt(budget.triangles))
    return int(np.clip(np.searchsorted(_TOLERANCES, wanted), _COARSEST_USUAL, last))


def _extent(graph: Graph, stated_order: int | None) -> float:
    """The set's size at that order, or about the largest that it has at any."""
    orders = (None, 1) if stated_order is None else (min(stated_order, limits.ORDER.most),)
    return max(float(np.ptp(View.whole(graph, order).extent, axis=0).max()) for order in orders)
