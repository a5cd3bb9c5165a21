"""What is not a piece graph, and so hands the renderers and the mesher samples or cells."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from ..errors import FractalError
from ..model.fractal import Fractal, Named
from ..model.numbers import Array, numeric

_MOST_ITERATIONS = 5000
_CHUNK = 8192  # points at a time, since the whole orbit of each is kept
_COUNTED_CELLS = 1024  # along each side of the grid for box counting
_SAMPLES_PER_COLUMN = 32


def iterations_until(negligible: float, contraction: float) -> int:
    """How often a contraction must be applied for an error of 1 to become `negligible`."""
    if contraction >= 1:
        return _MOST_ITERATIONS
    needed = math.ceil(math.log(negligible, max(contraction, negligible)))
    return min(_MOST_ITERATIONS, needed)


def height_levels(heights: Array, count: int) -> Array:
    """The heights as whole numbers, from 0 for the lowest to count - 1 for the highest."""
    relative = (heights - heights.min()) / (np.ptp(heights) or 1)
    return np.asarray((relative * (count - 1)).astype(int))


def cells_between(lowest: Array, highest: Array, count: int) -> Array:
    """The coordinates of the cells in each column, from its lowest to its highest level."""
    levels = np.arange(count)
    return np.argwhere((levels >= lowest[..., None]) & (levels <= highest[..., None]))


class Sampled(Named, ABC):
    name = "function"
    space: int

    def pieces(self, *, order: int = 1) -> int | None:
        """None: only a set made of affine copies has a count of pieces."""
        return None

    def to_fractal(self) -> Fractal:
        """The same set as a piece graph, for zooms and neighbor graphs, where it is one."""
        raise FractalError(f"{self.name} is known only through samples.")

    @abstractmethod
    def _cells(self) -> Array:
        """The integer coordinates of the grid cells that the set meets, for box counting."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class Function(Sampled):
    """A real function on an interval."""

    space = 2
    span: tuple[float, float] = (0.0, 1.0)
    samples: Array | None = None
    """Rows x and y that pictures compare the function with."""

    @abstractmethod
    def _at(self, points: Array) -> Array:
        """The values at a flat array of points from 0 to 1."""

    def __call__(self, x: Any) -> Any:
        """The value at any points, by following their digits."""
        given = numeric(x, "x").astype(float)
        low, high = self.span
        points = (given.ravel() - low) / (high - low)
        outside = (points < -1e-12) | (points > 1 + 1e-12)
        if outside.any():
            raise FractalError(
                f"the point {given.ravel()[outside][0]:g} is outside the interval {self.span}."
            )
        chunks = np.split(np.clip(points, 0, 1), range(_CHUNK, len(points), _CHUNK))
        values = np.concatenate([self._at(chunk) for chunk in chunks])
        return values.reshape(given.shape)[()]  # a number for a number

    def compared_with(self, x: Any, y: Any) -> Self:
        """The same function, whose pictures also show these samples and its error at them."""
        samples = numeric([x, y], "the samples").astype(float)
        self(samples[0])  # refuses points outside the span
        return self._with(samples=samples.reshape(2, -1))

    def _cells(self) -> Array:
        count = _COUNTED_CELLS * _SAMPLES_PER_COLUMN
        heights = self._at(np.arange(count) / count)
        levels = height_levels(heights, _COUNTED_CELLS).reshape(_COUNTED_CELLS, -1)
        return cells_between(levels.min(axis=1), levels.max(axis=1), _COUNTED_CELLS)
