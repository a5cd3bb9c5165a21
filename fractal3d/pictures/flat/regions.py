"""Shapes and trunks in the raster: polygons of any form, with holes, covered by exact areas.

Each edge adds to a row's cells the area that lies to its right, with the sign of its direction. The
running sums along the rows are then the coverage, as in the rasterizers of fonts.

Regions have a layer of their own, in front of the dots of pieces. Where they overlap, that of the
larger piece shows, so a tree's twigs pass behind its boughs.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...coloring.tables import Color
from ...kernels.jit import helper, unsigned
from ...model import bounds
from ...model.graph import Graph, offsets
from ...model.numbers import Array
from ...model.shapes.assembly import bodies_of
from .coverage import COVERAGE, Box, add_box, add_polygon, add_to_pixel, grown

_SMALLEST_DRAWN = 0.6  # in pixels: a part with shorter half sides is drawn as a box of its area
_LEAST_COVERAGE = 1e-4  # less is left over from rounding

_PART = np.dtype(
    [
        ("state_from_body", float, (2, 3)),
        ("center", float, 2),  # of the body's box
        ("half_sides", float, 2),
        ("area", float),  # of the body; 0 for a line
        ("first_edge", np.int64),
        ("end_edge", np.int64),
    ],
    align=True,
)


class Regions(NamedTuple):
    trunks: Array  # (states, 2): where the parts of each state's trunk start and end
    last_shapes: Array  # (states, 2): the same for what it is at the last order
    parts: Array  # of _PART
    edges: Array  # (edges, 2, 2): of all bodies


class Room(NamedTuple):
    """The regions' layer of a tile, and what drawing one writes in between."""

    front: Array  # (rows, columns, 4): sums whose coverage is at most 1
    sizes: Array  # (rows, columns): of the largest piece with a region there
    areas: Array  # (rows, columns + 1): zeros, before and after
    tile_from_body: Array  # (2, 3)
    ends: Array  # (2, 2): of a line


def regions_of(graph: Graph) -> Regions:
    """Empty ones, if the graph has no shapes."""
    trunks = bounds.own_trunks(graph)
    last_shapes = bounds.last_shapes(graph) if graph.has_shapes else trunks
    bodies = bodies_of(trunks, last_shapes)
    first_edges = dict(zip(bodies, offsets([len(body.faces) for body in bodies])))
    assemblies = list(dict.fromkeys([*trunks, *last_shapes]))
    first_parts = offsets([len(assembly.parts) for assembly in assemblies])
    spans = dict(zip(assemblies, zip(first_parts, first_parts[1:])))
    parts = np.zeros(first_parts[-1], _PART)
    for record, (body, placed) in zip(parts, (part for one in assemblies for part in one.parts)):
        record["state_from_body"] = placed
        record["center"] = body.box.mean(axis=0)
        record["half_sides"] = np.ptp(body.box, axis=0) / 2
        record["area"] = body.content
        record["first_edge"] = first_edges[body]
        record["end_edge"] = first_edges[body] + len(body.faces)
    return Regions(
        trunks=np.array([spans[trunk] for trunk in trunks], np.int64),
        last_shapes=np.array([spans[shape] for shape in last_shapes], np.int64),
        parts=parts,
        edges=np.concatenate([np.zeros((0, 2, 2)), *(one.vertices[one.faces] for one in bodies)]),
    )


def new_room(rows: int, columns: int) -> Room:
    return Room(
        front=np.zeros((rows, columns, 4), np.float32),
        sizes=np.zeros((rows, columns)),
        areas=np.zeros((rows, columns + 1)),
        tile_from_body=np.zeros((2, 3)),
        ends=np.zeros((2, 2)),
    )


def behind_regions(sums: Array, room: Room) -> Array:
    """The sums of both layers."""
    left_over = np.maximum(1 - room.front[..., COVERAGE], 0)
    shares = np.minimum(left_over / (sums[..., COVERAGE] + np.float32(1e-20)), 1)
    return np.asarray(room.front + sums * shares[..., None])


class Brush(NamedTuple):
    ink: float
    color: Color
    size: float  # of the piece
    stroke: float  # half the width of a line


@helper
def add_parts(
    sums: Array,
    regions: Regions,
    span: Array,
    room: Room,
    tile_from_piece: Array,
    brush: Brush,
) -> None:
    """Those from span[0] to span[1]. Lines and specks go into `sums`."""
    ink, color, _, stroke = brush
    matrix = room.tile_from_body
    for number in range(span[0], span[1]):
        part = regions.parts[unsigned(number)]
        chain_into(tile_from_piece, part.state_from_body, matrix)
        box = mapped_box(matrix, part.center, part.half_sides)
        edges = regions.edges[part.first_edge : part.end_edge]
        if part.area == 0:
            for k in range(2):
                room.ends[k, 0], room.ends[k, 1] = mapped(matrix, edges[0, k, 0], edges[0, k, 1])
            add_polygon(sums, room.ends, 0.0, stroke, grown(box, stroke + 1), ink, color)
        elif max(box.half_width, box.half_height) < _SMALLEST_DRAWN:
            area = part.area * abs(matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0])
            add_box(sums, box, ink * area / (4 * box.half_width * box.half_height + 1e-300), color)
        else:
            _add_region(room, edges, box, brush)


@helper
def chain_into(outer: Array, inner: Array, product: Array) -> None:
    """For maps (2, 3)."""
    for i in range(2):
        x = outer[i, 0]
        y = outer[i, 1]
        product[i, 0] = x * inner[0, 0] + y * inner[1, 0]
        product[i, 1] = x * inner[0, 1] + y * inner[1, 1]
        product[i, 2] = x * inner[0, 2] + y * inner[1, 2] + outer[i, 2]


@helper
def mapped(matrix: Array, x: float, y: float) -> tuple[float, float]:
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2],
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2],
    )


@helper
def mapped_box(matrix: Array, center: Any, half: Any) -> Box:
    """The upright box around the image of one."""
    x, y = mapped(matrix, center[0], center[1])
    half_width = abs(matrix[0, 0]) * half[0] + abs(matrix[0, 1]) * half[1]
    half_height = abs(matrix[1, 0]) * half[0] + abs(matrix[1, 1]) * half[1]
    return Box(x, y, half_width, half_height)


@helper
def _add_region(room: Room, edges: Array, box: Box, brush: Brush) -> None:
    front, _, areas, matrix, _ = room
    left, right = _pixel_span(box.x, box.half_width, front.shape[1])
    top, bottom = _pixel_span(box.y, box.half_height, front.shape[0])
    if left == right or top == bottom:
        return
    for k in range(len(edges)):
        x0, y0 = mapped(matrix, edges[k, 0, 0], edges[k, 0, 1])
        x1, y1 = mapped(matrix, edges[k, 1, 0], edges[k, 1, 1])
        first_row, end_row = _pixel_span((y0 + y1) / 2, abs(y1 - y0) / 2, bottom)
        if y0 == y1:
            continue
        slope = (x1 - x0) / (y1 - y0)
        for row in range(max(first_row, top), end_row):
            start = min(max(y0, row), row + 1.0)
            end = min(max(y1, row), row + 1.0)
            one = x0 + slope * (start - y0)
            other = x0 + slope * (end - y0)
            _add_edge(areas[row], left, right, min(one, other), max(one, other), end - start)
    for row in range(top, bottom):
        winding = 0.0
        for column in range(left, right):
            winding += areas[row, column]
            areas[row, column] = 0.0
            if abs(winding) > _LEAST_COVERAGE:
                _cover_pixel(room, row, column, brush.ink * min(abs(winding), 1.0), brush)
        areas[row, right] = 0.0


@helper
def _cover_pixel(room: Room, row: int, column: int, amount: float, brush: Brush) -> None:
    """Coverage adds up, so regions that meet leave no seam. The smaller one loses any excess."""
    covered = room.front[row, column, COVERAGE]
    if brush.size > room.sizes[row, column]:
        room.sizes[row, column] = brush.size
        if covered + amount > 1:
            for channel in range(4):
                room.front[row, column, channel] *= (1 - amount) / covered
    else:
        amount = max(min(amount, 1 - covered), 0.0)
    add_to_pixel(room.front, row, column, amount, brush.color)


@helper
def _pixel_span(center: float, half: float, count: int) -> tuple[int, int]:
    """The first of so many pixels that an interval reaches, and the one after the last."""
    first = min(max(center - half, 0.0), count)
    end = min(max(center + half, 0.0), count)
    return math.floor(first), math.ceil(end)


@helper
def _add_edge(areas: Array, left: int, right: int, low: float, high: float, rise: float) -> None:
    """The part of an edge in one row, which runs between two x and rises by a signed height."""
    if high <= left:
        areas[left] += rise
        return
    width = high - low
    if low < left:
        areas[left] += rise * (left - low) / width
    for column in range(int(min(max(low, left), right)), int(min(high, right - 1.0)) + 1):
        start = max(low, column)
        end = min(high, column + 1.0)
        own_rise = rise * (end - start) / width if width > 0 else rise
        to_the_right = column + 1 - (start + end) / 2
        areas[column] += own_rise * to_the_right
        areas[column + 1] += own_rise * (1 - to_the_right)
