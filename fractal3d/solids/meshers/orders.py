"""Choosing the order that the user left open, and checking one that is stated."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import limits
from ...errors import LimitError, warn
from ..plan import Budget

COUNTLESS = 10**200
"""A count of pieces is cut off here before it is multiplied, so that a float still holds it."""

HIGHEST_OPEN_ORDER = 24

_MOST_ORDERS_COUNTED = 6  # beyond the highest that fits, to say how large a refused solid is
_STL_BYTES = 50  # for each triangle
_ROUNDING = 1e-9  # a feature of just the least size prints


@dataclass(frozen=True)
class OrderChooser:
    """What a mesher knows of every order without building it, and what the user allows."""

    name: str
    triangles: Callable[[int], float]
    """Infinite where the pieces are too small for the coordinates of a mesh file."""
    margin: Callable[[int], float] | None
    """How many times larger than it must be the finest feature is. None if any size will do."""
    usual_limit: limits.Limit
    budget: Budget
    size: float
    highest_open: int = HIGHEST_OPEN_ORDER

    def choose(self, stated: int | None) -> int:
        """The stated order if it fits, or else the highest that fits the budget and prints."""
        if stated is not None:
            self.check(stated)
            return stated
        most = self.budget.triangles
        order = limits.highest_order(
            lambda order: self.triangles(order) <= most and self._prints(order), self.highest_open
        )
        if order > 0:
            return order
        # Order 0 shows nothing of the rule, so only the user's own limit keeps it.
        first_count = self.triangles(1)
        if self.budget.limit is not None and first_count > most:
            return 0
        if most < first_count < math.inf:
            warn(f"even order 1 has {first_count:,.0f} triangles. --merge-faces may give fewer.")
        self.check(1)
        return 1

    def check(self, order: int) -> None:
        """Refuse an order with too many triangles, and warn of one too fine to print or cut."""
        limit = self.budget.limit or self.usual_limit
        highest = limits.highest_order(
            lambda lower: limit.allows(self.triangles(lower)), min(order, limits.ORDER.most)
        )
        if highest < order:
            raise self._refusal(order, highest, limit)
        if self.margin is not None and not self._prints(order):
            lower = limits.highest_order(self._prints, order)
            remedy = f"at order {lower}, or at" if lower else "at"
            least_size = np.ceil(self.size / self.margin(order))
            warn(
                f"order {order} is too fine for the least wall or hole at {self.size:g} mm. Its "
                f"pieces are large enough {remedy} a size of {least_size:g} mm."
            )

    def _prints(self, order: int) -> bool:
        return self.margin is None or self.margin(order) >= 1 - _ROUNDING

    def _refusal(self, order: int, highest: int, limit: limits.Limit) -> LimitError:
        is_near = order - highest <= _MOST_ORDERS_COUNTED and order <= limits.ORDER.most
        counted_order = order if is_near else highest + 1
        count = self.triangles(min(counted_order, limits.ORDER.most))
        subject = f"{self.name} at order {order}"
        advice = f"The highest order that fits is {highest}."
        if count == math.inf or limit.allows(count):
            problem = "has pieces too small for the coordinates of a mesh file"
            return LimitError(f"{subject} {problem}. {advice}")
        amount = f"{limits.figure(count)} triangles ({limits.in_bytes(_STL_BYTES * count)} as STL)"
        if counted_order != order:
            amount = f"more than {amount}"
        flag = "--no-limits lifts" if limit.liftable else "--max-triangles sets"
        return LimitError(
            f"{subject} has {amount}; the limit is {limit.most:,}. {advice} {flag} the limit."
        )
