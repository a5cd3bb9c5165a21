"""A lattice solid's triangles and volume, as sums over the patterns of its vertices."""

from __future__ import annotations

from . import necks
from .levels import LatticeLevels


def is_pinched(levels: LatticeLevels, order: int) -> bool:
    """Whether the exact surface touches itself anywhere."""
    return any(necks.PINCHED[pattern] for pattern in levels.patterns(order))


def count_triangles(levels: LatticeLevels, order: int, *, joined: bool) -> int:
    # In halves, so that the sum stays an exact integer however large it is.
    halves = sum(
        round(2 * necks.triangles_at(pattern, joined=joined)) * vertices
        for pattern, vertices in levels.patterns(order).items()
    )
    return halves // 2


def count_volume(levels: LatticeLevels, order: int, reach: float) -> float:
    """In cells, with necks of that reach."""
    return sum(
        necks.volume_at(pattern, reach) * vertices
        for pattern, vertices in levels.patterns(order).items()
    )
