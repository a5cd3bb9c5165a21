"""A surface of triangles on a grid: the cells inside it, and points all over it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..numbers import Array

_INTEGER_BITS = 29  # of a snapped coordinate, so that twice a triangle's area fits in 64
_BATCH = 1 << 18  # rays or points that are worked on at once
_SPAN_MARGIN = 1e-3  # in cells; far more than the rounding of where a row meets an edge
_MOST_SAMPLES = 30_000_000  # past which a surface is sampled more coarsely


class SurfaceSamples(NamedTuple):
    points: Array  # (n, 3)
    faces: Array  # on which each lies
    areas: Array  # that each stands for


def filled_cells(
    vertices: Array, faces: Array, low: Array, cell: Array | float, shape: Sequence[int]
) -> Array:
    """Which cells have their centers inside a closed surface, by the nonzero winding rule.

    Cell (i, j, k) starts at `low + cell * (i, j, k)`. A ray runs up each column of centers. Seen
    from above the vertices are snapped to integers, so a ray through an edge or a vertex meets
    exactly one of the faces there. A center on the surface counts as moved a hair along x, y and z.
    """
    points = (np.asarray(vertices, float) - low) / cell - 0.5  # centers lie at whole numbers
    reach = max(np.abs(points[:, :2]).max(initial=0), *shape[:2], 1)
    unit = 2 ** max(0, _INTEGER_BITS - math.ceil(math.log2(reach)))  # integers to a cell
    snapped = np.round(points[:, :2] * unit).astype(np.int64)

    steps = np.zeros((shape[0], shape[1], shape[2] + 1), np.int16)
    for start in range(0, len(faces), _BATCH):
        batch = faces[start : start + _BATCH]
        corners = snapped[batch]
        for triangles, columns in _columns_near(corners / unit, shape):
            hit, weights = _hits(corners[triangles] - unit * columns[:, None])
            heights = points[batch[triangles[hit]], 2]
            areas = weights.sum(axis=1)
            rises = np.vecdot(heights - heights[:, :1], weights) / areas
            layers = np.clip(np.ceil(heights[:, 0] + rises), 0, shape[2]).astype(np.intp)
            x, y = columns[hit].T
            np.add.at(steps, (x, y, layers), np.sign(areas).astype(np.int16))
    np.cumsum(steps, axis=2, out=steps)
    return np.asarray(steps[:, :, :-1] != 0)


def _columns_near(corners: Array, shape: Sequence[int]) -> Iterator[tuple[Array, Array]]:
    """Scan conversion of triangles (m, 3, 2): batches of their numbers, and columns (k, 2)."""
    first_rows, row_counts = _whole_numbers(
        corners[:, :, 0].min(axis=1), corners[:, :, 0].max(axis=1), shape[0]
    )
    for triangles, row_steps in _enumerated(row_counts):
        rows = first_rows[triangles] + row_steps
        lows, highs = _spans(corners[triangles], rows)
        firsts, counts = _whole_numbers(lows - _SPAN_MARGIN, highs + _SPAN_MARGIN, shape[1])
        for spans, steps in _enumerated(counts):
            yield triangles[spans], np.stack([rows[spans], firsts[spans] + steps], axis=1)


def _spans(corners: Array, rows: Array) -> tuple[Array, Array]:
    """The least and the greatest y of each triangle where x is its row."""
    x = corners[:, :, 0] - rows[:, None]
    y = corners[:, :, 1]
    next_x = np.roll(x, -1, axis=1)
    next_y = np.roll(y, -1, axis=1)
    meets = x * next_x <= 0
    crossings = y + (next_y - y) * x / np.where(x == next_x, 1, x - next_x)
    lows = np.where(meets, crossings, np.inf).min(axis=1)
    highs = np.where(meets, crossings, -np.inf).max(axis=1)
    return lows, highs


def _whole_numbers(lows: Array, highs: Array, count: int) -> tuple[Array, Array]:
    """The first of those below `count` in each range, and how many there are."""
    firsts = np.clip(np.ceil(lows), 0, count).astype(np.int64)
    ends = np.clip(np.floor(highs) + 1, 0, count).astype(np.int64)
    return firsts, np.maximum(ends - firsts, 0)


def _enumerated(counts: Array) -> Iterator[tuple[Array, Array]]:
    """All pairs (i, j) with j below counts[i], in batches."""
    ends = np.cumsum(counts)
    total = int(counts.sum())
    for start in range(0, total, _BATCH):
        numbers = np.arange(start, min(start + _BATCH, total))
        owners = np.searchsorted(ends, numbers, side="right")
        yield owners, numbers - (ends[owners] - counts[owners])


def _hits(corners: Array) -> tuple[Array, Array]:
    """Which triangles (k, 3, 2) hold the origin, and for those its barycentric weights, unscaled.

    Ties go as for the point (e, e^2) with a tiny e: the simulation of simplicity.
    """
    starts = np.roll(corners, -1, axis=1)
    ends = np.roll(corners, -2, axis=1)
    weights = starts[..., 0] * ends[..., 1] - starts[..., 1] * ends[..., 0]
    run = ends[..., 0] - starts[..., 0]
    rise = ends[..., 1] - starts[..., 1]
    sides = np.sign(np.where(weights != 0, weights, np.where(rise != 0, -rise, run)))
    hit = np.abs(sides.sum(axis=1)) == 3
    return hit, weights[hit]


def surface_samples(vertices: Array, faces: Array, spacing: float) -> Iterator[SurfaceSamples]:
    """Batches of points within the faces, at most `spacing` apart and at least one on each.

    They lie on rays from each face's sharpest corner, so a long sliver takes few.
    """
    corners = vertices[faces]
    opposite_sides = np.linalg.norm(np.roll(corners, -1, 1) - np.roll(corners, -2, 1), axis=2)
    order = (opposite_sides.argmin(axis=1)[:, None] + np.arange(3)) % 3
    apex, left, right = np.take_along_axis(corners, order[:, :, None], axis=1).transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(left - apex, right - apex), axis=1) / 2
    lengths = opposite_sides.max(axis=1)
    widths = opposite_sides.min(axis=1)
    while True:
        along = (lengths // spacing).astype(np.int64) + 1
        across = (widths // spacing).astype(np.int64) + 1
        counts = along * across
        if counts.sum() <= max(_MOST_SAMPLES, len(faces)):
            break
        spacing *= 2

    for owners, numbers in _enumerated(counts):
        ray, step = np.divmod(numbers, along[owners])
        outward = (step + 0.5) / along[owners]
        sideways = (ray + 0.5) / across[owners]
        ends = left[owners] + sideways[:, None] * (right[owners] - left[owners])
        points = apex[owners] + outward[:, None] * (ends - apex[owners])
        yield SurfaceSamples(points, owners, 2 * outward * areas[owners] / counts[owners])
