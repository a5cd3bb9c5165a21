"""The highest order at which a set prints in vase mode."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from .checking import VaseError

Result = TypeVar("Result")

_NEXT_ORDERS = 3


def highest_vase(make: Callable[[int | None], Result], stated_order: int | None) -> Result:
    """What `make` gives at the stated order, or else at the highest that raises no VaseError.

    With None, `make` takes the highest order that suits the printer. If that is refused, the next
    few are tried, and then the rest from 1 up to the first that fails, which bounds the work for a
    set of many orders that never works.
    """
    if stated_order is not None:
        return make(stated_order)
    try:
        return _repeating_warnings(*_holding_warnings(make, None))
    except VaseError as error:
        refusal = error
    lower_orders = range(1, refusal.order)
    for order in reversed(lower_orders[-_NEXT_ORDERS:]):
        with suppress(VaseError):
            return _repeating_warnings(*_holding_warnings(make, order))
    best = None
    for order in lower_orders[:-_NEXT_ORDERS]:
        try:
            best = _holding_warnings(make, order)
        except VaseError:
            break
    if best is None:
        raise refusal
    return _repeating_warnings(*best)


def _holding_warnings(
    make: Callable[[int | None], Result], order: int | None
) -> tuple[Result, list[warnings.WarningMessage]]:
    """Those of an order that is not taken would mislead."""
    with warnings.catch_warnings(record=True) as held:
        warnings.simplefilter("always")
        return make(order), held


def _repeating_warnings(result: Result, held: list[warnings.WarningMessage]) -> Result:
    for warning in held:
        warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
    return result
