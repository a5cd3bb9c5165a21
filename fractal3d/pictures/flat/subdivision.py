"""The raster's kernel subdivides a set depth first, culled to a tile, down to the pixel.

A piece of a little under two pixels is drawn with a part of its ink and leaves the rest to its
children, so that detail fades in as a zoom goes on. Crowded pieces stop sooner: see
`field_pieces.py`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...coloring.kernels import flat_color, inherit_tint, new_tints, start_tint
from ...coloring.tables import Color
from ...kernels.jit import helper, kernel, unsigned
from ...kernels.threads import Tile
from ...model.numbers import Array
from ...zoom.view import DEEPEST
from .coverage import Box, add_box, add_polygon, add_turned_box, grown, is_covered, signed_area
from .field_pieces import add_field_piece
from .raster_tables import Drawing, Style
from .regions import (
    Brush,
    Room,
    add_parts,
    behind_regions,
    chain_into,
    mapped,
    mapped_box,
    new_room,
)

TILE_SIDE = 256

# Once a tile has used up its visits, leaves double in size after each further allowance.
_MOST_VISITS = 600 * TILE_SIDE**2
_FURTHER_VISITS = 20 * TILE_SIDE**2

# Sizes in pixels.
_LEAF_SIZE = 1.000001  # a cell of exactly one pixel is a leaf, however it is rounded
_EXACT_LEAF_SIZE = 0.05  # where a stated order shows
_LARGEST_HIDDEN = 12  # a larger piece is not worth the test for whether its pixels are full
_LARGEST_HIDDEN_SHAPE = 5  # or would show a region in front of the dots that fill them
_THINNEST_FILLED = 0.02  # a leaf that is thinner on average is drawn as a line

# Children start to get ink at this many leaf sizes, and get all of it at 2. A lattice's cells need
# every pixel; other pieces overlap their boxes.
_LATTICE_FADE_START = 1.0
_FADE_START = 1.45

_LEAST_DOT = 0.46  # half a side in pixels, so that a set without area still shows
_LEAST_CELL_WIDTH = 0.2  # of its length: a thinner cell has the ink of one so wide

_PIECE = np.dtype(
    [
        ("tile_from_piece", float, (2, 3)),
        ("ink", float),  # the share that its ancestors have left to it
        ("mass", float),
        ("next_edge", np.int64),  # the children that are yet to be visited
        ("end_edge", np.int64),
    ],
    align=True,
)


class _Scratch(NamedTuple):
    pieces: Array  # of _PIECE: a stack, from a root down
    tints: Array  # one for each of those
    corners: Array  # (k, 2): of one leaf, in pixels
    room: Room


class _Outline(NamedTuple):
    """How a piece lies on the tile."""

    box: Box
    size: float  # the longest side of its state's box, once mapped
    is_last: bool  # it is of the stated order


def cover_tile(drawing: Drawing, tile: Tile) -> tuple[Array, bool]:
    """The tile's sums, as `coverage.py` describes them, and whether the cap on work was reached."""
    sums = np.zeros((tile.height, tile.width, 4), np.float32)
    scratch = _Scratch(
        pieces=np.zeros(DEEPEST + 2, _PIECE),
        tints=new_tints(DEEPEST + 2),
        corners=np.zeros_like(drawing.shapes.corners),
        room=new_room(tile.height if drawing.style.shows_shapes else 0, tile.width),
    )
    visits = _subdivide(drawing, scratch, sums, tile.left, tile.top)
    if drawing.style.shows_shapes:
        sums = behind_regions(sums, scratch.room)
    return sums, visits > _MOST_VISITS


@kernel
def _subdivide(drawing: Drawing, scratch: _Scratch, sums: Array, left: int, top: int) -> int:
    """Returns how many pieces were visited."""
    roots, shapes, style, paint, fields, regions = drawing
    pieces, tints, corners, room = scratch
    leaf_size = _EXACT_LEAF_SIZE if style.shows_order else _LEAF_SIZE
    allowed_visits = _MOST_VISITS
    visits = 0
    for root in range(len(roots)):
        _place_root(roots[root], left, top, pieces[0])
        start_tint(paint.colors, root, paint.scale, tints[0])
        state_number = roots[root].state
        depth = 0
        while True:
            visits += 1
            if visits > allowed_visits:
                leaf_size *= 2
                allowed_visits += _FURTHER_VISITS
            piece = pieces[unsigned(depth)]
            state = shapes.states[unsigned(state_number)]
            outline = _outline(piece.tile_from_piece, state, style, depth)
            passed_on = 0.0
            if _may_show(sums, style, outline, leaf_size):
                is_looked_up = outline.size < fields.size
                passed_on = 0.0 if is_looked_up else _childrens_share(style, outline, leaf_size)
                if passed_on < 1 or style.shows_shapes:
                    height = 1 - (outline.box.y + top) / paint.picture_height
                    color = flat_color(paint.colors, paint.exposure, tints[unsigned(depth)], height)
                    ink = piece.ink * (1 - passed_on)
                    matrix = piece.tile_from_piece
                    is_shaped = outline.is_last or state.first_edge == state.end_edge
                    is_shaped &= style.shows_shapes
                    if is_shaped or (style.shows_shapes and passed_on > 0):
                        spans = regions.last_shapes if is_shaped else regions.trunks
                        span = spans[unsigned(state_number)]
                        own_ink = piece.ink * (1.0 if is_shaped else passed_on)
                        brush = Brush(own_ink, color, outline.size, style.stroke)
                        add_parts(sums, regions, span, room, matrix, brush)
                    if is_looked_up:
                        add_field_piece(sums, fields, state_number, matrix, color)
                    elif passed_on < 1 and not is_shaped:
                        _draw(
                            sums, style, shapes.corners, corners, piece, state, outline, ink, color
                        )
            piece.ink *= passed_on
            piece.next_edge = state.first_edge
            piece.end_edge = state.end_edge if passed_on > 0 else state.first_edge

            depth = _deepest_unfinished(pieces, depth)
            if depth < 0:
                break
            parent = unsigned(depth)
            child = unsigned(depth + 1)
            edge = unsigned(pieces[parent].next_edge)
            _place_child(pieces[parent], shapes.edges[edge], pieces[child])
            inherit_tint(paint.colors, edge, tints[parent], tints[child])
            state_number = shapes.edges[edge].target
            depth += 1
    return visits


@helper
def _deepest_unfinished(pieces: Array, depth: int) -> int:
    """The depth of the last piece on the stack that has a child left to visit, or -1."""
    while depth >= 0 and pieces[depth].next_edge == pieces[depth].end_edge:
        depth -= 1
    return depth


@helper
def _place_root(root: Any, left: int, top: int, piece: Any) -> None:
    for i in range(2):
        for k in range(3):
            piece.tile_from_piece[i, k] = root.pixel_from_piece[i, k]
    piece.tile_from_piece[0, 2] -= left
    piece.tile_from_piece[1, 2] -= top
    piece.ink = 1.0
    piece.mass = root.mass


@helper
def _place_child(parent: Any, edge: Any, child: Any) -> None:
    """Take the parent's next edge."""
    parent.next_edge += 1
    chain_into(parent.tile_from_piece, edge.parent_from_child, child.tile_from_piece)
    child.ink = parent.ink
    child.mass = parent.mass * edge.chance


@helper
def _outline(matrix: Array, state: Any, style: Style, depth: int) -> _Outline:
    box = mapped_box(matrix, state.center, state.half_sides)
    squared_half_size = max(
        (matrix[0, 0] * matrix[0, 0] + matrix[1, 0] * matrix[1, 0]) * state.squared_half_sides[0],
        (matrix[0, 1] * matrix[0, 1] + matrix[1, 1] * matrix[1, 1]) * state.squared_half_sides[1],
    )
    size = 2 * math.sqrt(squared_half_size)
    return _Outline(box, size, depth >= style.order or size < style.shape_size)


@helper
def _may_show(sums: Array, style: Style, outline: _Outline, leaf_size: float) -> bool:
    """Not if the piece misses the tile, or lies where overlapping pieces have filled it."""
    x, y, half_width, half_height = outline.box
    margin = style.stroke + 1
    if not (-margin < x + half_width and x - half_width < sums.shape[1] + margin):
        return False
    if not (-margin < y + half_height and y - half_height < sums.shape[0] + margin):
        return False
    if style.is_lattice or style.shows_measure:
        return True
    is_worth_testing = (
        2 * leaf_size
        < outline.size
        < (_LARGEST_HIDDEN_SHAPE if style.shows_shapes else _LARGEST_HIDDEN)
    )
    return not (is_worth_testing and is_covered(sums, grown(outline.box, 0.5)))


@helper
def _childrens_share(style: Style, outline: _Outline, leaf_size: float) -> float:
    """How much of its ink a piece passes on."""
    if outline.is_last:
        return 0.0
    start = _LATTICE_FADE_START if style.is_lattice else _FADE_START
    return min(max((outline.size / leaf_size - start) / (2 - start), 0.0), 1.0)


@helper
def _density(style: Style, piece: Any, box: Box) -> float:
    """The ink on each unit of the box's area."""
    if not style.shows_measure:
        return 1.0
    density: float = piece.mass / (4 * box.half_width * box.half_height + 1e-300)
    return density


@helper
def _draw(
    sums: Array,
    style: Style,
    all_corners: Array,
    corners: Array,
    piece: Any,
    state: Any,
    outline: _Outline,
    ink: float,
    color: Color,
) -> None:
    if style.is_lattice:
        if not (outline.is_last or style.shows_order or style.shows_measure):
            ink *= state.boldness * _thinness(piece.tile_from_piece, state)
        _draw_cell(sums, style, piece, state, outline.box, ink, color)
    elif outline.is_last and outline.size >= 1:
        count = _place_leaf(piece.tile_from_piece, state, all_corners, corners)
        _draw_leaf(sums, style, piece, corners[:count], outline, ink, color)
    else:
        _draw_dot(sums, style, piece, outline.box, ink, color)


@helper
def _thinness(matrix: Array, state: Any) -> float:
    """A factor on the ink of a self-affine cell, which grows ever thinner and would fade."""
    width = math.sqrt((matrix[0, 0] ** 2 + matrix[1, 0] ** 2) * state.squared_half_sides[0])
    height = math.sqrt((matrix[0, 1] ** 2 + matrix[1, 1] ** 2) * state.squared_half_sides[1])
    if width == 0 or height == 0:
        return 1.0
    return max(_LEAST_CELL_WIDTH * max(width / height, height / width), 1.0)


@helper
def _draw_cell(
    sums: Array, style: Style, piece: Any, state: Any, box: Box, ink: float, color: Color
) -> None:
    matrix = piece.tile_from_piece
    if matrix[0, 1] == 0:
        add_box(sums, box, ink * _density(style, piece, box), color)
        return
    half_width = math.hypot(matrix[0, 0], matrix[1, 0]) * state.half_sides[0]
    half_height = math.hypot(matrix[0, 1], matrix[1, 1]) * state.half_sides[1]
    cell = Box(box.x, box.y, half_width, half_height)
    direction = matrix[0, 0], matrix[1, 0]
    add_turned_box(sums, cell, direction, ink * _density(style, piece, cell), color)


@helper
def _draw_dot(sums: Array, style: Style, piece: Any, box: Box, ink: float, color: Color) -> None:
    half_width = max(style.dot_share * box.half_width, _LEAST_DOT)
    half_height = max(style.dot_share * box.half_height, _LEAST_DOT)
    dot = Box(box.x, box.y, half_width, half_height)
    add_box(sums, dot, ink * _density(style, piece, dot), color)


@helper
def _place_leaf(matrix: Array, state: Any, all_corners: Array, corners: Array) -> int:
    """Write the corners of the state's leaf, once mapped. Returns how many there are."""
    count: int = state.end_corner - state.first_corner
    for k in range(count):
        own = state.first_corner + k
        corners[k, 0], corners[k, 1] = mapped(matrix, all_corners[own, 0], all_corners[own, 1])
    return count


@helper
def _draw_leaf(
    sums: Array,
    style: Style,
    piece: Any,
    corners: Array,
    outline: _Outline,
    ink: float,
    color: Color,
) -> None:
    area = signed_area(corners)
    is_line = len(corners) < 3 or abs(area) < _THINNEST_FILLED * outline.size
    stroke = style.stroke if is_line else 0.0
    if style.shows_measure:
        ink *= piece.mass / (abs(area) + 2 * stroke * outline.size)
    add_polygon(sums, corners, area, stroke, grown(outline.box, style.stroke + 1), ink, color)
