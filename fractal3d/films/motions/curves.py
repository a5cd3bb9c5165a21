"""Smooth changes over time."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from ...model.numbers import Array

Quantity = TypeVar("Quantity", float, Array)


def between(before: Quantity, after: Quantity, share: float) -> Quantity:
    """Exactly the ends at the shares 0 and 1, and never beyond them."""
    is_early = share <= 0.5
    step = after - before
    value: Quantity = before + share * step if is_early else after - (1 - share) * step
    return value


def there_and_back(moment: float) -> float:
    """From 0 to 1 in the first half of a closed motion, and back in the second."""
    return 1 - abs(1 - 2 * (moment % 1))


def smoothstep(share: float) -> float:
    """From 0 to 1, starting and ending at rest."""
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)


def spline_weights(t: float) -> Array:
    """Of four nodes of a uniform cubic B-spline, at the share `t` between the middle two."""
    sixths = [(1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, -3 * t**3 + 3 * t**2 + 3 * t + 1, t**3]
    return np.divide(sixths, 6)


def eased(share: float, ease: str | None) -> float:
    """How far a change has gone at a share of its time. Without an ease it is smooth."""
    match ease:
        case "linear":
            return share
        case "in":
            return share * share
        case "out":
            return share * (2 - share)
        case "hold":
            return float(share >= 1)
    return smoothstep(share)
