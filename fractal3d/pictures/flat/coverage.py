"""Anti-aliasing by area: how much of each pixel a box, a polygon or a line covers.

A tile's `sums` (rows, columns, 4) add up premultiplied colors: red, green, blue and coverage.
Lengths are in pixels, from the tile's top left corner.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ...coloring.tables import Color
from ...kernels.jit import helper
from ...model.numbers import Array

COVERAGE = 3  # the channel of the sums

_MOST_MULTIPLIED_EDGES = 6  # more edges meet at such flat angles that they cut off the same part


class Box(NamedTuple):
    """A rectangle, by its center and half sides."""

    x: float
    y: float
    half_width: float
    half_height: float


@helper
def grown(box: Box, margin: float) -> Box:
    return Box(box.x, box.y, box.half_width + margin, box.half_height + margin)


@helper
def is_covered(sums: Array, box: Box) -> bool:
    """Whether every pixel that the box touches is full."""
    for row in touched(box.y, box.half_height, sums.shape[0]):
        for column in touched(box.x, box.half_width, sums.shape[1]):
            if sums[row, column, COVERAGE] < 1:
                return False
    return True


@helper
def add_box(sums: Array, box: Box, ink: float, color: Color) -> None:
    x, y, half_width, half_height = box
    for row in touched(y, half_height, sums.shape[0]):
        row_ink = ink * _overlap(y - half_height, y + half_height, float(row), row + 1.0)
        for column in touched(x, half_width, sums.shape[1]):
            width = _overlap(x - half_width, x + half_width, float(column), column + 1.0)
            add_to_pixel(sums, row, column, width * row_ink, color)


@helper
def add_turned_box(
    sums: Array, box: Box, direction: tuple[float, float], ink: float, color: Color
) -> None:
    """A box that is turned about its center, until its width lies along `direction`.

    Pixels are taken as turned with it, so that the cells of a lattice share each out exactly.
    """
    x, y, half_width, half_height = box
    length = math.hypot(direction[0], direction[1])
    cosine = direction[0] / length
    sine = direction[1] / length
    reach_x = abs(cosine) * (half_width + 0.5) + abs(sine) * (half_height + 0.5) - 0.5
    reach_y = abs(sine) * (half_width + 0.5) + abs(cosine) * (half_height + 0.5) - 0.5
    for row in touched(y, reach_y, sums.shape[0]):
        for column in touched(x, reach_x, sums.shape[1]):
            dx = column + 0.5 - x
            dy = row + 0.5 - y
            along = cosine * dx + sine * dy
            across = cosine * dy - sine * dx
            width = _overlap(along - 0.5, along + 0.5, -half_width, half_width)
            height = _overlap(across - 0.5, across + 0.5, -half_height, half_height)
            add_to_pixel(sums, row, column, ink * width * height, color)


@helper
def signed_area(corners: Array) -> float:
    """The shoelace formula, for corners (k, 2)."""
    area = 0.0
    for k in range(len(corners)):
        following = _following(corners, k)
        area += (corners[k, 0] * corners[following, 1] - corners[k, 1] * corners[following, 0]) / 2
    return area


@helper
def add_polygon(
    sums: Array, corners: Array, area: float, stroke: float, bound: Box, ink: float, color: Color
) -> None:
    """Fill a convex polygon of that signed area or, given a `stroke`, draw only its edges.

    The stroke is half the width of the line. Only the pixels that `bound` touches are changed.
    """
    for row in touched(bound.y, bound.half_height, sums.shape[0]):
        for column in touched(bound.x, bound.half_width, sums.shape[1]):
            if stroke > 0:
                distance = _distance_to_edges(corners, column + 0.5, row + 0.5)
                coverage = min(max(0.5 + stroke - distance, 0.0), 1.0)
            else:
                coverage = _polygon_coverage(corners, area, column + 0.5, row + 0.5)
            add_to_pixel(sums, row, column, ink * coverage, color)


@helper
def _polygon_coverage(corners: Array, area: float, x: float, y: float) -> float:
    """Each edge covers the pixel around (x, y) by how far inside it that point lies."""
    orientation = math.copysign(1.0, area)
    coverage = 1.0
    for k in range(len(corners)):
        edge_x, edge_y, squared_length = _edge(corners, k)
        if squared_length > 1e-12:
            cross = edge_x * (y - corners[k, 1]) - edge_y * (x - corners[k, 0])
            inside = cross * orientation / math.sqrt(squared_length)
            share = min(max(0.5 + inside, 0.0), 1.0)
            if len(corners) <= _MOST_MULTIPLIED_EDGES:
                coverage *= share
            else:
                coverage = min(coverage, share)
    return coverage


@helper
def _distance_to_edges(corners: Array, x: float, y: float) -> float:
    least_squared = 1e30
    for k in range(len(corners)):
        edge_x, edge_y, squared_length = _edge(corners, k)
        dx = x - corners[k, 0]
        dy = y - corners[k, 1]
        along = min(max((dx * edge_x + dy * edge_y) / squared_length, 0.0), 1.0)
        least_squared = min(least_squared, (dx - along * edge_x) ** 2 + (dy - along * edge_y) ** 2)
    return math.sqrt(least_squared)


@helper
def _edge(corners: Array, k: int) -> tuple[float, float, float]:
    """From corner k to the next, and the squared length of that, which is never 0."""
    following = _following(corners, k)
    x = corners[following, 0] - corners[k, 0]
    y = corners[following, 1] - corners[k, 1]
    return x, y, x * x + y * y + 1e-30


@helper
def _following(corners: Array, k: int) -> int:
    return k + 1 if k + 1 < len(corners) else 0


@helper
def touched(center: float, half: float, count: int) -> range:
    """Which of so many rows or columns an interval reaches."""
    return range(int(max(center - half, 0.0)), int(min(center + half, count - 1.0)) + 1)


@helper
def _overlap(low: float, high: float, other_low: float, other_high: float) -> float:
    return max(min(high, other_high) - max(low, other_low), 0.0)


@helper
def add_to_pixel(sums: Array, row: int, column: int, amount: float, color: Color) -> None:
    sums[row, column, 0] += amount * color[0]
    sums[row, column, 1] += amount * color[1]
    sums[row, column, 2] += amount * color[2]
    sums[row, column, COVERAGE] += amount
