"""A growth: the slides are the orders of a set, from 0 up."""

from __future__ import annotations

from dataclasses import replace

from ...model.fractal import Fractal
from ...model.graph import Graph
from ...zoom.photo import view_of
from ...zoom.view import View

_SMALLEST_PIECE = 5  # in pixels: a further order would hardly change the picture
_HIGHEST_OPEN_ORDER = 14


def last_visible_order(graph: Graph, picture_height: int) -> int:
    whole = View.whole(graph)
    smallest = _SMALLEST_PIECE * whole.size / picture_height
    for order in range(1, _HIGHEST_OPEN_ORDER):
        if replace(whole, order=order).finest() < smallest:
            return order
    return _HIGHEST_OPEN_ORDER


def stages(fractal: Fractal, word: tuple[int, ...], last: int) -> list[View]:
    return [view_of(fractal, word, order) for order in range(last + 1)]
