"""What is not a piece graph, and so hands the renderers and the mesher samples or cells."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from ..errors import FractalError
from ..model.fractal import Fractal, Named
from ..model.numbers import Array, numeric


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
        points = (given.ravel() - self.span[0]) / (self.span[1] - self.span[0])
        if (outside := (points < -1e-12) | (points > 1 + 1e-12)).any():
            raise FractalError(
                f"the point {given.ravel()[outside][0]:g} is outside the interval {self.span}."
            )
        chunks = np.split(np.clip(points, 0, 1), range(8192, len(points), 8192))
        return np.concatenate([self._at(chunk) for chunk in chunks]).reshape(given.shape)[()]

    def compared_with(self, x: Any, y: Any) -> Self:
        """The same function, whose pictures also show these samples and its error at them."""
        samples = numeric([x, y], "the samples").astype(float)
        self(samples[0])
        return self._with(samples=samples.reshape(2, -1))

    def _cells(self) -> Array:
        columns, each = 1024, 32
        heights = self._at(np.arange(columns * each) / (columns * each))
        rows = (
            ((heights - heights.min()) / (np.ptp(heights) or 1) * (columns - 1))
            .astype(int)
            .reshape(columns, each)
        )
        levels = np.arange(columns)
        return np.argwhere(
            (levels >= rows.min(axis=1)[:, None]) & (levels <= rows.max(axis=1)[:, None])
        )
