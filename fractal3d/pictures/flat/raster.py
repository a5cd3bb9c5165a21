"""Draws flat sets: descends to the pixel, tile by tile, and adds up how much of each is covered."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ... import progress
from ...coloring.pieces import edge_shades, photo_colors
from ...coloring.scheme import Mode
from ...errors import warn
from ...kernels.jit import helper, kernel
from ...kernels.threads import in_threads, tiles
from ...model import affine, bounds, polytope
from ...model.fractal import WEIGHTED_ORDER
from ...model.graph import Graph, offsets
from ...model.numbers import Array
from ...zoom.view import DEEPEST
from .layout import Layout

_TILE = 256
_VISITS_PER_PIXEL = 600
_DARKEST_MEAN = 0.05  # of a channel, which may be divided by
_OWN, _PIECE, _POSITION = (int(mode) for mode in (Mode.OWN, Mode.PIECE, Mode.POSITION))

# A piece on the way down is a row: pixel_from_piece (2 x 3), then what it inherits.
_SHARE, _MASS, _RGB, _SHADE, _SHADE_WEIGHT, _SIZE, _FIELDS = 6, 7, 8, 11, 12, 13, 14


def rasterize(shot: Layout, threads: int) -> Array:
    """(height, width, 3 or 4) uint8."""
    view, graph, paint = shot.view, shot.view.graph, shot.coloring
    width, height, pixel, pixel_from_world = (
        shot.width,
        shot.height,
        shot.pixel,
        shot.pixel_from_world,
    )
    colors = photo_colors(view)
    roots = np.zeros((len(view.states), _FIELDS))
    roots[:, :6] = affine.chain(pixel_from_world, view.world_from_piece).reshape(-1, 6)
    roots[:, _SHARE], roots[:, _SIZE] = 1, view.sizes / shot.scale
    roots[:, _MASS] = 1 if view.masses is None else view.masses
    roots[:, _RGB : _RGB + 3] = 1 if colors is None else colors
    tables: Any = graph.memo("raster tables", lambda: _tables(graph))
    mixing = 0 if colors is not None else 1 + graph.palette
    fine = view.order is not None and view.finest() > 0.2 * pixel  # the stated order can be seen
    style: Any = (int(paint.mode), mixing, graph.grid is not None, shot.measure, fine)
    style += (paint.fading, *_under_a_pixel(shot, pixel))
    order = DEEPEST if view.order is None else view.order
    states, ramp = view.states.astype(np.int64), np.ascontiguousarray(paint.ramp)
    image = np.empty((height, width, 3 if shot.background[3] else 4), np.uint8)

    cover: Any = _cover

    def add_up(tile: tuple[int, int, int, int]) -> tuple[Array, int]:
        sums = np.zeros((tile[3], tile[2], 4), np.float32)
        pieces, cursors = np.zeros((DEEPEST + 2, _FIELDS)), np.zeros((DEEPEST + 2, 2), np.int64)
        scratch: Any = pieces, cursors, np.zeros_like(tables[-1])
        return sums, cover(
            sums, *tile[:2], height, *scratch, roots, states, *tables, ramp, order, *style
        )

    usual = 0.0
    if shot.measure:
        masses = [
            add_up(tile)[0][..., 3]
            for tile in tiles(width, height, 1024, 1024)[:: 1 + width * height // 9_000_000]
        ]
        inked = np.concatenate([mass[mass > 0] for mass in masses])
        usual = float(np.quantile(inked, 0.97)) if len(inked) else 1.0

    def render(tile: tuple[int, int, int, int]) -> int:
        sums, capped = add_up(tile)
        _blend(sums, shot.background, usual, image, *tile[:2])
        return capped

    work = tiles(width, height, _TILE, _TILE)
    advance, capped = progress.task("drawing", len(work)), 0
    for count in in_threads(render, work, threads):
        capped += count
        advance(1)
    if capped:
        warn(
            "pieces overlap so heavily that the drawing was stopped early; detail there is coarser."
        )
    return image


def _under_a_pixel(shot: Layout, pixel: float) -> tuple[float, tuple[float, ...]]:
    """For fading weights: the finest level that shows, and the mean color of a level."""
    colors = shot.view.graph.colors
    if not shot.coloring.fading or colors is None:
        return 0.0, (1.0, 1.0, 1.0)
    level = min(shot.coloring.fading * math.log(pixel / shot.scale), WEIGHTED_ORDER - 1.0)
    return level, tuple(np.maximum(colors.mean(axis=0), _DARKEST_MEAN).astype(float).tolist())


def _tables(graph: Graph) -> tuple[Array, ...]:
    own = np.ones((len(graph.maps), 3)) if graph.colors is None else graph.colors
    columns = [
        graph.maps.reshape(-1, 6),
        own,
        edge_shades(graph),
        graph.ratios,
        graph.chances,
    ]
    boxes = bounds.state_boxes(graph)
    halves = (boxes[:, 1] - boxes[:, 0]) / 2
    # The finest cells of a sparse lattice would leave too little ink to see.
    cells = np.ones(graph.states) if graph.grid is None else graph.grid.shapes.prod(axis=1)
    boldness = np.clip(0.8 * cells / np.maximum(np.diff(graph.first), 1), 1, 4) ** 1.5
    leaves = [polytope.outline(leaf) for leaf in bounds.leaves(graph)]
    return (
        graph.first.astype(np.int64),
        graph.targets.astype(np.int64),
        np.ascontiguousarray(np.column_stack(columns), float),
        np.ascontiguousarray(
            np.column_stack([boxes.mean(axis=1), halves, halves * graph.shrinking, boldness])
        ),
        offsets([len(leaf) for leaf in leaves]),
        np.ascontiguousarray(np.concatenate(leaves), float),
    )


@helper
def _add(sums: Array, x: int, y: int, amount: float, color: tuple[float, float, float]) -> None:
    sums[y, x, 0] += amount * color[0]
    sums[y, x, 1] += amount * color[1]
    sums[y, x, 2] += amount * color[2]
    sums[y, x, 3] += amount


@helper
def _span(middle: float, reach: float, size: int) -> range:
    return range(int(max(middle - reach, 0.0)), int(min(middle + reach, size - 1.0)) + 1)


@helper
def _add_box(
    sums: Array,
    x: float,
    y: float,
    rx: float,
    ry: float,
    ink: float,
    color: tuple[float, float, float],
) -> None:
    for row in _span(y, ry, sums.shape[0]):
        tall = ink * max(min(y + ry, row + 1.0) - max(y - ry, float(row)), 0.0)
        for column in _span(x, rx, sums.shape[1]):
            wide = max(min(x + rx, column + 1.0) - max(x - rx, float(column)), 0.0)
            _add(sums, column, row, wide * tall, color)


@helper
def _overlap(offset: float, half: float) -> float:
    """Of a pixel's width and an interval, `offset` apart."""
    return max(min(offset + 0.5, half) - max(offset - 0.5, -half), 0.0)


@helper
def _add_turned_box(
    sums: Array,
    x: float,
    y: float,
    half_u: float,
    half_v: float,
    ux: float,
    uy: float,
    ink: float,
    color: tuple[float, float, float],
) -> None:
    """A box whose first axis points along (ux, uy).

    Pixels are taken as turned with it, so that the cells of a lattice share each out exactly.
    """
    cosine = ux / math.hypot(ux, uy)
    sine = uy / math.hypot(ux, uy)
    rx = abs(cosine) * (half_u + 0.5) + abs(sine) * (half_v + 0.5) - 0.5
    ry = abs(sine) * (half_u + 0.5) + abs(cosine) * (half_v + 0.5) - 0.5
    for row in _span(y, ry, sums.shape[0]):
        for column in _span(x, rx, sums.shape[1]):
            dx = column + 0.5 - x
            dy = row + 0.5 - y
            along = _overlap(cosine * dx + sine * dy, half_u)
            across = _overlap(cosine * dy - sine * dx, half_v)
            _add(sums, column, row, ink * along * across, color)


@helper
def _gain(
    level: float, finest_level: float, mean: tuple[float, float, float]
) -> tuple[float, float, float]:
    """What makes a faded color as bright at whichever level its piece stops."""
    left_out = finest_level - min(level, WEIGHTED_ORDER - 1)
    return mean[0] ** left_out, mean[1] ** left_out, mean[2] ** left_out


@helper
def _is_full(sums: Array, x: float, y: float, rx: float, ry: float) -> bool:
    for row in _span(y, ry, sums.shape[0]):
        for column in _span(x, rx, sums.shape[1]):
            if sums[row, column, 3] < 1:
                return False
    return True


@helper
def _polygon_cover(
    corners: Array, count: int, area: float, stroke: float, x: float, y: float
) -> float:
    """How much of a pixel a convex polygon covers. One without area is drawn as a line."""
    cover, nearest = 1.0, 1e30
    for k in range(count):
        ax, ay = corners[k, 0], corners[k, 1]
        ex, ey = corners[(k + 1) % count, 0] - ax, corners[(k + 1) % count, 1] - ay
        squared = ex * ex + ey * ey + 1e-30
        if stroke > 0:
            along = min(max(((x - ax) * ex + (y - ay) * ey) / squared, 0.0), 1.0)
            nearest = min(nearest, (x - ax - along * ex) ** 2 + (y - ay - along * ey) ** 2)
        elif squared > 1e-12:
            inside = (ex * (y - ay) - ey * (x - ax)) * math.copysign(1.0, area) / math.sqrt(squared)
            side = min(max(0.5 + inside, 0.0), 1.0)
            cover = cover * side if count <= 6 else min(cover, side)
    return min(max(0.5 + stroke - math.sqrt(nearest), 0.0), 1.0) if stroke > 0 else cover


@kernel
def _cover(
    sums: Array,
    left: int,
    top: int,
    height: int,
    pieces: Array,
    cursors: Array,
    corners: Array,
    roots: Array,
    root_states: Array,
    first: Array,
    targets: Array,
    edges: Array,
    boxes: Array,
    first_vertex: Array,
    vertices: Array,
    ramp: Array,
    order: int,
    mode: int,
    mixing: int,
    lattice: bool,
    measure: bool,
    fine: bool,
    fading: float,
    finest_level: float,
    mean_color: tuple[float, float, float],
) -> int:
    """Add every piece's color and cover to `sums`. Returns 1 if the cap on work was reached.

    A piece of a little under two pixels gives part of its ink itself and leaves the rest to its
    children, so that detail fades in as a zoom goes on.
    """
    down, across = sums.shape[0], sums.shape[1]
    budget, visits, grain = _VISITS_PER_PIXEL * _TILE * _TILE, 0, 0.05 if fine else 1.000001
    least = 1.0 if lattice else 1.45  # cells need every pixel; other pieces overlap their boxes
    pen = max(0.65, height / 1500)
    # What fading gives for a size is kept, as the next piece mostly has the same.
    gain_size = share_size = share = -1.0
    gain = (1.0, 1.0, 1.0)
    for root in range(len(roots)):
        for k in range(_FIELDS):
            pieces[0, k] = roots[root, k]
        pieces[0, 2] -= left
        pieces[0, 5] -= top
        depth, state = 0, root_states[root]
        while True:
            p = pieces[depth]
            x = p[0] * boxes[state, 0] + p[1] * boxes[state, 1] + p[2]
            y = p[3] * boxes[state, 0] + p[4] * boxes[state, 1] + p[5]
            rx = abs(p[0]) * boxes[state, 2] + abs(p[1]) * boxes[state, 3]
            ry = abs(p[3]) * boxes[state, 2] + abs(p[4]) * boxes[state, 3]
            size = 2 * math.sqrt(
                max(
                    (p[0] * p[0] + p[3] * p[3]) * boxes[state, 4] ** 2,
                    (p[1] * p[1] + p[4] * p[4]) * boxes[state, 5] ** 2,
                )
            )
            visits += 1
            if visits > budget:  # from here on, stop at ever larger pieces
                grain, budget = 2 * grain, budget + _TILE * _TILE * 20
            margin = pen + 1
            shown = -margin < x + rx and x - rx < across + margin
            shown = shown and -margin < y + ry and y - ry < down + margin
            if shown and 2 * grain < size < 12 and not (lattice or measure):
                shown = not _is_full(sums, x, y, rx + 0.5, ry + 0.5)
            passed = (
                min(max((size / grain - least) / (2 - least), 0.0), 1.0)
                if shown and depth < order
                else 0.0
            )

            if shown and passed < 1:
                color = p[_RGB], p[_RGB + 1], p[_RGB + 2]
                if fading:
                    if p[_SIZE] != gain_size:
                        gain_size = p[_SIZE]
                        gain = _gain(fading * math.log(gain_size), finest_level, mean_color)
                    color = color[0] * gain[0], color[1] * gain[1], color[2] * gain[2]
                if mode != _OWN:
                    shade = (
                        (p[_SHADE] + 0.5e-12) / (p[_SHADE_WEIGHT] + 1e-12)
                        if mode == _PIECE
                        else 0.0
                    )
                    shade = 1 - (y + top) / height if mode == _POSITION else shade
                    entry = int(min(max(shade, 0.0), 1.0) * (len(ramp) - 1))
                    color = ramp[entry, 0], ramp[entry, 1], ramp[entry, 2]
                ink = p[_SHARE] * (1 - passed)
                if lattice or depth < order or size < 1:
                    if not lattice:  # a set without area still has to show
                        rx, ry = max(0.85 * rx, 0.46), max(0.85 * ry, 0.46)
                    elif depth < order and not fine and not measure:
                        ink *= boxes[state, 6]
                    if lattice and p[1] != 0:
                        half_u = math.hypot(p[0], p[3]) * boxes[state, 2]
                        half_v = math.hypot(p[1], p[4]) * boxes[state, 3]
                        ink *= p[_MASS] / (4 * half_u * half_v + 1e-300) if measure else 1.0
                        _add_turned_box(sums, x, y, half_u, half_v, p[0], p[3], ink, color)
                    else:
                        ink *= p[_MASS] / (4 * rx * ry + 1e-300) if measure else 1.0
                        _add_box(sums, x, y, rx, ry, ink, color)
                else:
                    count, area = first_vertex[state + 1] - first_vertex[state], 0.0
                    for k in range(count):
                        u, v = (
                            vertices[first_vertex[state] + k, 0],
                            vertices[first_vertex[state] + k, 1],
                        )
                        corners[k, 0] = p[0] * u + p[1] * v + p[2]
                        corners[k, 1] = p[3] * u + p[4] * v + p[5]
                    for k in range(count):
                        j = (k + 1) % count
                        area += (corners[k, 0] * corners[j, 1] - corners[k, 1] * corners[j, 0]) / 2
                    stroke = pen if count < 3 or abs(area) < 0.02 * size else 0.0
                    ink *= p[_MASS] / (abs(area) + 2 * stroke * size) if measure else 1.0
                    for row in _span(y, ry + margin, down):
                        for column in _span(x, rx + margin, across):
                            cover = _polygon_cover(
                                corners, count, area, stroke, column + 0.5, row + 0.5
                            )
                            _add(sums, column, row, ink * cover, color)

            p[_SHARE] *= passed
            cursors[depth, 0] = first[state]
            cursors[depth, 1] = first[state + 1] if passed > 0 else first[state]
            while depth >= 0 and cursors[depth, 0] == cursors[depth, 1]:
                depth -= 1
            if depth < 0:
                break
            edge = cursors[depth, 0]
            cursors[depth, 0] += 1
            p, q, e = pieces[depth], pieces[depth + 1], edges[edge]
            q[0], q[1] = p[0] * e[0] + p[1] * e[3], p[0] * e[1] + p[1] * e[4]
            q[3], q[4] = p[3] * e[0] + p[4] * e[3], p[3] * e[1] + p[4] * e[4]
            q[2], q[5] = p[0] * e[2] + p[1] * e[5] + p[2], p[3] * e[2] + p[4] * e[5] + p[5]
            q[_SHARE], q[_MASS] = p[_SHARE], p[_MASS] * e[11]
            if fading:
                q[_SIZE] = p[_SIZE] * e[10]
                if q[_SIZE] != share_size:
                    share_size = q[_SIZE]
                    level = fading * math.log(share_size)
                    share = min(max(min(level + 1, WEIGHTED_ORDER - level), 0.0), 1.0)
                for k in range(3):
                    q[_RGB + k] = p[_RGB + k] * (1 + share * (e[6 + k] - 1))
            elif mode == _OWN:
                for k in range(3):
                    above = 1.0 if mixing == 2 else p[_RGB + k]
                    q[_RGB + k] = above * e[6 + k] if mixing else above
            elif mode == _PIECE:
                scale = p[_SIZE] * e[10]
                weight = scale * scale if scale < 1 else max(2 - scale, 0.0) ** 2
                q[_SIZE], q[_SHADE] = scale, p[_SHADE] + weight * e[9]
                q[_SHADE_WEIGHT] = p[_SHADE_WEIGHT] + weight
            depth, state = depth + 1, targets[edge]
    return int(visits > _VISITS_PER_PIXEL * _TILE * _TILE)


@kernel
def _blend(sums: Array, background: Array, usual: float, image: Array, left: int, top: int) -> None:
    """Lay a tile over the background. A measure's ink follows the root of its mass over `usual`."""
    for y in range(sums.shape[0]):
        for x in range(sums.shape[1]):
            total = sums[y, x, 3]
            cover = min(math.sqrt(total / usual) if usual > 0 else total, 1.0)
            for k in range(3):
                value = sums[y, x, k] / total if total > 0 else 0.0
                if background[3] > 0:
                    value = background[k] + cover * (value - background[k])
                image[top + y, left + x, k] = int(255 * min(value, 1.0) + 0.5)
            if background[3] == 0:
                image[top + y, left + x, 3] = int(255 * cover + 0.5)
