"""Fractal surfaces over the unit square, from the maps u_i x u_j."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model.constructors.ifs import ifs
from ..model.fractal import Fractal
from ..model.numbers import Array, numeric, whole
from .ranges import settled
from .sampled import Sampled, iterations_until
from .terms import evaluated

_NEGLIGIBLE = 1e-16  # what an orbit's remaining terms may weigh, when it is cut off
_BELOW_A_BORDER = 1e-11  # in cells: a point this far below a border is in the cell above it
_ON_A_BORDER = 1e-10  # in cells
_ENCLOSING_CELLS = 384  # along each side of the grid on which the heights are bounded
_FLAT = 1e-12  # of the heights: a lambda that strays less from a plane is affine


class FractalSurface(Sampled):
    """A continuous surface through a matrix of `heights`, drawn as typed: row 0 is at y = 1.

    In each cell it is the bilinear patch of the heights, plus a copy of the whole surface's own
    relief times that cell's scale. `scales` is one number, or a matrix with one for each cell; the
    larger, the rougher. Neighboring copies are mirrored, so that they meet. Where scales differ,
    the relief is measured from the surface's rim, so that it vanishes along the cells' borders.

    In place of heights, `lambdas` may give each cell a number or a function of (x, y): then
    f(u_i(x), u_j(y)) = lambda_ij(x, y) + S_ij f(x, y), with no mirroring, and maybe with jumps.
    """

    name = "surface"
    space = 3

    def __init__(self, heights: Any = None, scales: Any = 0.3, *, lambdas: Any = None) -> None:
        if (heights is None) == (lambdas is None):
            raise FractalError("give either heights or lambdas.")
        self._interpolates = heights is not None
        if self._interpolates:
            given = numeric(heights, "heights").astype(float)
            cells = tuple(side - 1 for side in given.shape)
        else:
            given = np.array(lambdas, object)
            cells = given.shape
        if len(cells) != 2 or min(cells) < 2:
            raise FractalError("a surface needs a matrix of at least 3x3 heights, or 2x2 lambdas.")
        limits.MAPS.check(given.size, "the surface")
        # Both are indexed [x, y].
        self._scales = np.rot90(_read_scales(scales, cells), -1)
        self._given = np.rot90(given, -1)  # the heights, or the lambdas
        if not self._interpolates:
            numeric([0 if callable(entry) else entry for entry in given.flat], "lambdas")

    def pieces(self, *, order: int = 1) -> int:
        limits.ORDER.check(whole(order, "the order"), "the order")
        return int(self._scales.size**order)

    def __call__(self, x: Any, y: Any) -> Any:
        """The height at any points of the unit square."""
        points = np.array(np.broadcast_arrays(numeric(x, "x"), numeric(y, "y")), float)
        if points.min() < 0 or points.max() > 1:
            raise FractalError("a point is outside the unit square.")
        heights = self._at(points.reshape(2, -1))
        return heights.reshape(points.shape[1:])[()]  # a number for a number

    def _at(self, points: Array) -> Array:
        """Sum the lambdas along the preimages of points (2, n), weighted by the scales so far."""
        count = points.shape[1]
        heights = np.zeros(count)
        weights = np.ones(count)
        active = np.arange(count)
        for _ in range(iterations_until(_NEGLIGIBLE, np.abs(self._scales).max())):
            cells, preimages = self._preimages(points)
            heights[active] += weights * self._lambdas(cells, points, preimages)
            weights = weights * self._scales[*cells]
            points = preimages
            if self._interpolates:  # at a corner of the square the height is known
                done = np.all(points % 1 == 0, axis=0)
                heights[active[done]] += weights[done] * self._bilinear(*points[:, done])
                active = active[~done]
                weights = weights[~done]
                points = points[:, ~done]
        return heights

    def _lambdas(self, cells: Array, points: Array, preimages: Array) -> Array:
        if not self._interpolates:
            return self._given_lambdas(cells, *preimages)
        return np.asarray(self._bilinear(*points) - self._scales[*cells] * self._base(*preimages))

    def _images(self, cells: Array, preimages: Array) -> Array:
        """Where the maps of cells (2, n) take points (2, n)."""
        is_mirrored = (cells % 2 == 1) & self._interpolates
        local = np.where(is_mirrored, 1 - preimages, preimages)
        return np.asarray((cells + local) / np.array(self._scales.shape)[:, None])

    def _preimages(self, points: Array) -> tuple[Array, Array]:
        """The cell that holds each point, and the point that this cell's map takes there."""
        sides = np.array(self._scales.shape)[:, None]
        cells = np.minimum((points * sides + _BELOW_A_BORDER).astype(int), sides - 1)
        local = points * sides - cells
        border = np.round(local)
        local = np.where(np.abs(local - border) < _ON_A_BORDER, border, local)
        if self._interpolates:
            local = np.where(cells % 2 == 1, 1 - local, local)
        return cells, local

    def _bilinear(self, x: Array, y: Array) -> Array:
        """The piecewise bilinear interpolant of the heights."""
        from scipy.ndimage import map_coordinates

        in_cells = np.array([x, y]) * np.array(self._scales.shape)[:, None]
        return np.asarray(map_coordinates(self._given, in_cells, order=1, mode="nearest"))

    def _base(self, x: Array, y: Array) -> Array:
        """What the relief is measured from.

        With one scale it is the bilinear patch of the corners, and else the Coons patch of the rim.
        """
        at_left = self._given[0, 0] + (self._given[0, -1] - self._given[0, 0]) * y
        at_right = self._given[-1, 0] + (self._given[-1, -1] - self._given[-1, 0]) * y
        of_corners = (1 - x) * at_left + x * at_right
        if not np.ptp(self._scales):
            return np.asarray(of_corners)
        zeros = np.zeros_like(x)
        ones = np.ones_like(x)
        from_left = (1 - x) * self._bilinear(zeros, y)
        from_right = x * self._bilinear(ones, y)
        from_front = (1 - y) * self._bilinear(x, zeros)
        from_back = y * self._bilinear(x, ones)
        return np.asarray(from_left + from_right + from_front + from_back - of_corners)

    def _given_lambdas(self, cells: Array, x: Array, y: Array) -> Array:
        result = np.empty(len(x))
        for (i, j), entry in np.ndenumerate(self._given):
            own = (cells[0] == i) & (cells[1] == j)
            if not own.any():
                continue
            if callable(entry):
                name = f"the lambda in row {self._given.shape[1] - j}, column {i + 1},"
                result[own] = evaluated(entry, name, x[own], y[own])
            else:
                result[own] = numeric(entry, "lambdas")
        return result

    def _grid(self, order: int | None, most: int) -> tuple[Array, int]:
        """The heights [x, y] at the corners of an order's cells, and that order.

        By default it is the last with at most `most` cells.
        """
        cells = self._scales.size
        if order is None:
            order = max(1, limits.highest_order(lambda k: cells**k <= most))
        limits.ORDER.check(order, "the order")
        if not limits.PIECES.allows(cells**order):
            advice = limits.order_advice(lambda k: limits.PIECES.allows(cells**k))
            limits.PIECES.check(cells**order, f"{self.name} at order {order}", advice)
        x, y = (np.arange(side**order + 1) / side**order for side in self._scales.shape)
        return self(x[:, None], y), order

    def _random_points(self, count: int, random: np.random.Generator) -> Array:
        points = random.random((2, count))
        return np.column_stack([*points, self._at(points)])

    @property
    def bounds(self) -> Array:
        return np.column_stack([[0, 1], [0, 1], self._range()])

    def _range(self) -> Array:
        """An interval around the heights. Each cell is cut into blocks, which are bounded in turn.

        The relief, which is the height less the base, obeys r(u(p)) = term(u(p)) + S r(p).
        """
        columns, rows = self._scales.shape
        blocks = max(_ENCLOSING_CELLS // max(columns, rows), 1)
        i, a, j, b = np.indices((columns, blocks, rows, blocks)).reshape(4, -1)
        cells = np.array([i, j])
        if self._interpolates:  # the block's preimage, in a mirrored cell
            a, b = np.where(cells % 2 == 1, blocks - 1 - np.array([a, b]), [a, b])
        corners = [np.array([a + right, b + up]) / blocks for right in (0, 1) for up in (0, 1)]
        if self._interpolates:
            images = [self._images(cells, corner) for corner in corners]
            smooth = np.array([self._bilinear(*image) for image in images])
            terms = smooth - [self._base(*image) for image in images]
        else:
            smooth = terms = np.array([self._given_lambdas(cells, *one) for one in corners])
        term_ranges = np.array([terms.min(axis=0), terms.max(axis=0)])
        scales = self._scales[i, j]

        def copies(relief: Array) -> Array:
            scaled = scales * relief[:, a, b]
            return np.array([np.minimum(*scaled), np.maximum(*scaled)])

        def step(relief: Array) -> Array:
            low, high = (term_ranges + copies(relief)).reshape(2, blocks, columns, blocks, rows)
            return np.array([low.min(axis=1).min(axis=2), high.max(axis=1).max(axis=2)])

        low, high = copies(settled(step, np.zeros((2, blocks, blocks)), self.name))
        return np.array([np.min(smooth + low), np.max(smooth + high)])

    def _pieces_in_place(self) -> Fractal:
        """Its pieces are numbered as the cells are typed, row by row."""
        columns, rows = self._scales.shape
        refusal = FractalError(f"the maps of {self.name} bend its copies, so they are not affine.")
        if any(callable(entry) for entry in self._given.flat):
            raise refusal
        # Between the corners of the cells a lambda is bilinear, so those decide.
        nodes = np.indices((columns + 1, rows + 1)).reshape(2, -1) / [[columns], [rows]]
        inputs = np.column_stack([*nodes, np.ones(nodes.shape[1])])
        maps = np.zeros((rows, columns, 3, 4))
        for (row, column), scale in np.ndenumerate(np.rot90(self._scales)):
            cells = np.tile([[column], [rows - 1 - row]], nodes.shape[1])
            images = self._images(cells, nodes)
            outputs = np.column_stack([*images, self._lambdas(cells, images, nodes)])
            fitted = np.linalg.lstsq(inputs, outputs)[0]
            if np.abs(inputs @ fitted - outputs).max() > _FLAT * max(np.abs(outputs).max(), 1):
                raise refusal
            maps[row, column] = np.insert(fitted.T, 2, [0, 0, scale], axis=1)
        return ifs(maps.reshape(-1, 3, 4)).named(self.name)


def _read_scales(scales: Any, cells: tuple[int, ...]) -> Array:
    given = numeric(scales, "scales").astype(float)
    if given.shape not in ((), cells):
        raise FractalError(
            "scales is one number, or a matrix with one for each of the "
            f"{cells[0]}x{cells[1]} cells."
        )
    matrix = np.broadcast_to(given, cells)
    if np.abs(matrix).max() >= 1:
        row, column = np.unravel_index(np.abs(matrix).argmax(), cells)
        raise FractalError(
            f"the operator does not contract: the scale in row {row + 1}, column "
            f"{column + 1} is {matrix[row, column]:g}."
        )
    return matrix
