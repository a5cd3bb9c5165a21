"""Fractal surfaces over the unit square, from the maps u_i x u_j."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.numbers import Array, numeric, whole
from .sampled import Sampled


class FractalSurface(Sampled):
    """A continuous surface through a matrix of `heights`, drawn as typed: row 0 is at y = 1.

    In each cell it is the bilinear patch of the heights, plus a copy of the whole surface's own
    relief times that cell's scale. `scales` is one number, or a matrix with one for each cell; the
    larger, the rougher. Neighboring copies are mirrored, so that they meet. Where scales differ,
    the relief is measured from the surface's rim, so that it vanishes along the cells' borders.

    In place of heights, `lambdas` may give each cell a number or a function of (x, y): then
    f(u_i(x), u_j(y)) = lambda_ij(x, y) + S_ij f(x, y), with no mirroring, and maybe with jumps.
    """

    name, space = "surface", 3

    def __init__(self, heights: Any = None, scales: Any = 0.3, *, lambdas: Any = None) -> None:
        if (heights is None) == (lambdas is None):
            raise FractalError("give either heights or lambdas.")
        given = (
            np.array(lambdas, object)
            if heights is None
            else numeric(heights, "heights").astype(float)
        )
        if given.ndim != 2 or min(given.shape) < 2 + (heights is not None):
            raise FractalError("a surface needs a matrix of at least 3x3 heights, or 2x2 lambdas.")
        limits.MAPS.check(given.size, "the surface")
        shape = tuple(side - (heights is not None) for side in given.shape)
        factors = numeric(scales, "scales").astype(float)
        if factors.shape not in ((), shape):
            raise FractalError(
                "scales is one number, or a matrix with one for each of the "
                f"{shape[0]}x{shape[1]} cells."
            )
        factors = np.broadcast_to(factors, shape)
        if np.abs(factors).max() >= 1:
            row, column = np.unravel_index(np.abs(factors).argmax(), shape)
            raise FractalError(
                f"the operator does not contract: the scale in row {row + 1}, column "
                f"{column + 1} is {factors[row, column]:g}."
            )
        self._scales, self._given, self._mirrored = (
            np.rot90(factors, -1),
            np.rot90(given, -1),
            heights is not None,
        )
        if heights is None:
            numeric([0 if callable(entry) else entry for entry in given.flat], "lambdas")

    def pieces(self, *, order: int = 1) -> int:
        limits.ORDER.check(whole(order, "the order"), "the order")
        return int(self._scales.size**order)

    def __call__(self, x: Any, y: Any) -> Any:
        """The height at any points of the unit square."""
        points = np.array(np.broadcast_arrays(numeric(x, "x"), numeric(y, "y")), float)
        if points.min() < 0 or points.max() > 1:
            raise FractalError("a point is outside the unit square.")
        shape, points = points.shape[1:], points.reshape(2, -1)
        sides = np.array(self._scales.shape)[:, None]
        total, weight, active = (
            np.zeros(points.shape[1]),
            np.ones(points.shape[1]),
            np.arange(points.shape[1]),
        )
        for _ in range(
            min(5000, math.ceil(math.log(1e-16, max(np.abs(self._scales).max(), 1e-16))))
        ):
            cells = np.minimum((points * sides + 1e-11).astype(int), sides - 1)
            local = points * sides - cells
            local = np.where(np.abs(local - np.round(local)) < 1e-10, np.round(local), local)
            before = np.where(self._mirrored & (cells % 2 == 1), 1 - local, local)
            total[active] += weight * self._lambda(cells, points, before)
            weight = weight * self._scales[*cells]
            if self._mirrored:  # at a corner of the square the height is known
                done = np.all(before % 1 == 0, axis=0)
                total[active[done]] += weight[done] * self._patch(*before[:, done])
                active, weight, before = active[~done], weight[~done], before[:, ~done]
            points = before
        return total.reshape(shape)[()]

    def _patch(self, x: Array, y: Array) -> Array:
        from scipy.ndimage import map_coordinates

        return np.asarray(
            map_coordinates(
                self._given,
                np.array([x, y]) * np.array(self._scales.shape)[:, None],
                order=1,
                mode="nearest",
            )
        )

    def _lambda(self, cells: Array, points: Array, before: Array) -> Array:
        x, y = before
        if not self._mirrored:
            result = np.empty(len(x))
            for (i, j), entry in np.ndenumerate(self._given):
                if (own := (cells[0] == i) & (cells[1] == j)).any():
                    result[own] = (
                        entry(x[own], y[own]) if callable(entry) else numeric(entry, "lambdas")
                    )
            return result
        (a, b), (c, d) = self._given[[0, -1]][:, [0, -1]]
        base = (1 - x) * (a + (b - a) * y) + x * (c + (d - c) * y)
        if np.ptp(self._scales):  # the Coons patch of the rim
            zero = 0 * x
            rim = (1 - x) * self._patch(zero, y) + x * self._patch(zero + 1, y)
            base = rim + (1 - y) * self._patch(x, zero) + y * self._patch(x, zero + 1) - base
        return np.asarray(self._patch(*points) - self._scales[*cells] * base)

    def _grid(self, order: int | None, most: int) -> tuple[Array, int]:
        """Heights [x, y] at the corners of the cells of an order: by default, the last with `most`
        cells.
        """
        if order is None:
            order = max(1, limits.highest_order(lambda k: self._scales.size**k <= most))
        limits.ORDER.check(order, "the order")
        if not limits.PIECES.allows(self._scales.size**order):
            advice = limits.order_advice(lambda k: limits.PIECES.allows(self._scales.size**k))
            limits.PIECES.check(self._scales.size**order, f"{self.name} at order {order}", advice)
        x, y = (np.arange(side**order + 1) / side**order for side in self._scales.shape)
        return self(x[:, None], y), order

    def _cells(self) -> Array:
        heights, across = self._grid(None, 1_100_000)[0], 128
        levels = ((heights - heights.min()) / (np.ptp(heights) or 1) * (across - 1)).astype(int)
        x, y = (np.arange(side) * across // side for side in heights.shape)
        low, high = np.full((across, across), across), np.full((across, across), -1)
        np.minimum.at(low, (x[:, None], y), levels)
        np.maximum.at(high, (x[:, None], y), levels)
        return np.argwhere(
            (np.arange(across) >= low[..., None]) & (np.arange(across) <= high[..., None])
        )
