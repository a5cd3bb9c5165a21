"""The environment as a panorama that kernels look up and sample by importance.

Rows run from the zenith down. The middle column lies along x, and columns run clockwise from above,
as in Blender.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...coloring.srgb import LUMINANCE
from ...kernels.jit import helper, unsigned
from ...kernels.scalars import angle_of, fraction
from ...kernels.vectors import Axes, Vector, dot, loaded, moved, scaled
from ...model.numbers import Array
from .directions import Pair
from .skies import cell_directions

_MOST_CELL_ROWS = 256  # of the table from which directions are drawn
_FEWEST_CELL_ROWS = 64
_PEAKED = 4  # the mean square over the squared mean: beyond this, scattered rays alone are noisy


class Panorama(NamedTuple):
    image: Array  # (height, width, 3) float32
    densities: Array  # (rows, columns): of drawing a direction in each cell, for each steradian
    rows_before: Array  # (rows + 1,): the chance of the rows before each
    cells_before: Array  # (rows, columns + 1): the same within each row
    ambient: Array  # (4, 3): its mean, and how light on a surface grows with its normal's x, y, z
    is_peaked: bool


def panorama_of(image: Array) -> Panorama:
    cells = _cells(image)
    rows, columns, _ = cells.shape
    edges = np.cos(np.linspace(0, np.pi, rows + 1))
    areas = (edges[:-1] - edges[1:])[:, None] * (2 * np.pi / columns)
    shares = areas / (4 * np.pi)
    brightness = cells @ LUMINANCE
    mean = float((brightness * shares).sum())
    # Lookups blend neighbors, so each cell lends some of its weight to those around it.
    padded = np.pad(np.pad(brightness, [(1, 1), (0, 0)], "edge"), [(0, 0), (1, 1)], "wrap")
    blurred = padded[:-2] + 6 * padded[1:-1] + padded[2:]
    weights = blurred[:, :-2] + 6 * blurred[:, 1:-1] + blurred[:, 2:] + (mean or 1.0)
    chances = weights * areas / (weights * areas).sum()
    # The first two bands of spherical harmonics (Ramamoorthi and Hanrahan, 2001).
    harmonics = np.dstack([np.ones((rows, columns)), 2 * cell_directions(rows, columns)])
    return Panorama(
        image=np.array(image if len(image) > rows else cells, np.float32, order="C"),
        densities=chances / areas,
        rows_before=_before(chances.sum(axis=1)),
        cells_before=_before(chances),
        ambient=np.tensordot(harmonics * shares[..., None], cells, axes=([0, 1], [0, 1])),
        is_peaked=bool((brightness**2 * shares).sum() > _PEAKED * mean**2),
    )


def _cells(image: Array) -> Array:
    """The image at the size of the table."""
    from PIL import Image

    rows = min(max(len(image), _FEWEST_CELL_ROWS), _MOST_CELL_ROWS)
    resampling = Image.Resampling.BILINEAR if len(image) < rows else Image.Resampling.BOX
    planes = [Image.fromarray(np.array(image[..., k], np.float32)) for k in range(3)]
    resized = [plane.resize((2 * rows, rows), resampling) for plane in planes]
    return np.dstack([np.asarray(plane, float) for plane in resized])


def _before(chances: Array) -> Array:
    sums = np.cumsum(chances, axis=-1)
    return np.concatenate([np.zeros_like(sums[..., :1]), sums / sums[..., -1:]], axis=-1)


@helper
def place_of(axes: Axes, direction: Vector) -> Pair:
    """How far across and down the panorama it is. `axes` are the panorama's, in the world."""
    x = dot(axes[0], direction)
    y = dot(axes[1], direction)
    z = dot(axes[2], direction)
    return 0.5 - angle_of(x, y) / (2 * math.pi), angle_of(z, math.sqrt(x * x + y * y)) / math.pi


@helper
def radiance_at(image: Array, place: Pair) -> Vector:
    """Bilinear."""
    height, width, _ = image.shape
    across = place[0] * width + 0.5
    down = min(max(place[1] * height - 0.5, 0.0), height - 1.0)
    after = min(max(int(across), 0), width)
    left = unsigned(after - 1 if after > 0 else width - 1)
    right = unsigned(after if after < width else 0)
    top = unsigned(int(down))
    bottom = unsigned(min(int(down) + 1, height - 1))
    upper = _blend(loaded(image[top, left]), loaded(image[top, right]), fraction(across))
    lower = _blend(loaded(image[bottom, left]), loaded(image[bottom, right]), fraction(across))
    return _blend(upper, lower, fraction(down))


@helper
def nearest_radiance(image: Array, place: Pair) -> Vector:
    height, width, _ = image.shape
    row = unsigned(min(max(int(place[1] * height), 0), height - 1))
    return loaded(image[row, unsigned(min(max(int(place[0] * width), 0), width - 1))])


@helper
def _blend(first: Vector, second: Vector, share: float) -> Vector:
    return moved(scaled(first, 1 - share), second, share)


@helper
def density_at(densities: Array, place: Pair) -> float:
    rows, columns = densities.shape
    row = unsigned(min(max(int(place[1] * rows), 0), rows - 1))
    return float(densities[row, unsigned(min(max(int(place[0] * columns), 0), columns - 1))])


@helper
def draw_direction(panorama: Panorama, axes: Axes, pair: Pair) -> Vector:
    """The brighter, the likelier."""
    rows, columns = panorama.densities.shape
    row, down = _inverse(panorama.rows_before, pair[0])
    column, across = _inverse(panorama.cells_before[row], pair[1])
    top = math.cos(math.pi * row / rows)
    z = top + down * (math.cos(math.pi * (row + 1) / rows) - top)
    azimuth = math.pi - 2 * math.pi * (column + across) / columns
    level = math.sqrt(max(1 - z * z, 0.0))
    along_x = scaled(axes[0], level * math.cos(azimuth))
    in_plane = moved(along_x, axes[1], level * math.sin(azimuth))
    return moved(in_plane, axes[2], z)


@helper
def _inverse(before: Array, chance: float) -> tuple[int, float]:
    """By bisection: the step of a cumulative distribution, and how far into it."""
    low = 0
    high = len(before) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if before[unsigned(middle)] <= chance:
            low = middle
        else:
            high = middle
    return low, (chance - before[low]) / (before[high] - before[low])
