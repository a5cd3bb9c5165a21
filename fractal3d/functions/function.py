"""Local fractal functions: fixed points of the Read-Bajraktarević operator.

Map i takes its domain onto its image by an affine u_i, and f(u_i(x)) = v_i(x, f(x)), usually with
v_i(x, y) = lambda_i(x) + S_i(x) y.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError
from ..model import affine
from ..model.fractal import Fractal
from ..model.numbers import Array, numeric, whole
from ..model.tensor import Tensor
from .intervals import GridPreimages, IntervalMaps
from .local import from_pieces
from .ranges import enclosed_range
from .sampled import Function, iterations_until
from .terms import Terms, evaluated

_NEGLIGIBLE = 1e-17  # what an orbit's remaining terms may weigh, when it is cut off
_FIRST_SLACK = 4e-16  # the rounding of a point in [0, 1]
_LARGEST_SLACK = 1e-10
_MOST_DOUBLINGS = 60
_CHUNK = 1 << 16  # grid points at a time
_BYTES_PER_VALUE = 16  # with those of the coarser grids

# Where scales are not constant, the Lipschitz constants are taken from samples at these places.
_SAMPLES_PER_DOMAIN = 257
_SAMPLED_HEIGHTS = np.sinh(np.linspace(-6, 6, 97))


@dataclass(frozen=True)
class Convergence:
    """What the paper's theory says of a collage fit."""

    gamma: float
    """c c2 / c1: the operator's contraction times the spread of the energy norm."""
    contracts: bool
    """Whether gamma < 1, so that the paper's iteration is sure to converge."""
    bound: float
    """The fit's error is at most this many times the best fractal function's."""


class FractalFunction(Function):
    """The fixed point f of f(u_i(x)) = lambdas[i](x) + scales[i](x) f(x), on [0, 1].

    `domains` and `images` are an interval for each map; a domain given from right to left mirrors.
    By default the images are equal and each domain is everything; domains="pairs" gives each two
    images their union. In place of lambdas and scales, `v` may list functions v_i(x, y) that
    contract in y. The operator must contract in the norm of L^p. `span` relabels [0, 1].
    """

    convergence: Convergence | None = None
    """For a collage fit: whether the paper's condition held."""

    def __init__(
        self,
        lambdas: Any = None,
        scales: Any = 0.0,
        *,
        domains: Any = None,
        images: Any = None,
        v: Sequence[Callable[[Array, Array], Array]] | None = None,
        p: float = math.inf,
        span: Any = (0, 1),
    ) -> None:
        count = _count_maps(lambdas, v)
        self._v = v
        self._lambdas = Terms(lambdas if v is None else 0, count, "lambdas")
        self._scales = Terms(scales, count, "scales")
        self._intervals = IntervalMaps(count, domains, images)
        self.domains = self._intervals.domains
        self.span = _read_span(span)
        self._norms = self._lipschitz_constants()
        constant = self.contraction(p)
        if not constant < 1:
            raise FractalError(
                f"the operator does not contract in L^{p:g}: its constant is {constant:.4g}, "
                f"and map {self._norms.argmax() + 1} scales heights by {self._norms.max():.4g}."
            )

    @property
    def images(self) -> Array:
        knots = self._knots()
        return np.column_stack([knots[:-1], knots[1:]])

    def _knots(self) -> Array:
        return self._intervals.knots

    def _has_constant_scales(self) -> bool:
        return self._v is None and self._scales.degree() == 0

    def _lipschitz_constants(self) -> Array:
        """How much each map can stretch heights, from samples where that is not constant."""
        samples = 1 if self._has_constant_scales() else _SAMPLES_PER_DOMAIN
        x = np.linspace(self.domains[:, 0], self.domains[:, 1], samples).T
        which = np.broadcast_to(np.arange(len(x))[:, None], x.shape)
        if self._v is None:
            return np.asarray(np.abs(self._scales(which, x)).max(axis=1))
        values = np.array([self._apply(which, x, np.full(x.shape, y)) for y in _SAMPLED_HEIGHTS])
        slopes = np.diff(values, axis=0) / np.diff(_SAMPLED_HEIGHTS)[:, None, None]
        return np.asarray(np.abs(slopes).max(axis=(0, 2)))

    def contraction(self, p: float = math.inf) -> float:
        """The paper's bound on the operator's Lipschitz constant in L^p."""
        if not isinstance(p, int | float) or not p >= 1:
            raise FractalError("p is a number of at least 1, or infinity.")
        if p == math.inf:
            return float(self._norms.max())
        return float(np.sum(self._norms**p / np.abs(self._intervals.inverse_slopes)) ** (1 / p))

    def _apply(self, which: Array | int, x: Array, y: Array) -> Array:
        """The heights v_i(x, y), with i from `which`."""
        if self._v is None:
            return np.asarray(self._lambdas(which, x) + self._scales(which, x) * y)
        result = np.empty_like(x)
        for index, function in enumerate(self._v):
            own = np.broadcast_to(which == index, x.shape)
            if own.any():
                result[own] = evaluated(function, f"v, entry {index + 1},", x[own], y[own])
        return result

    def _iterations(self) -> int:
        return iterations_until(_NEGLIGIBLE, float(self._norms.max()))

    def _at(self, points: Array) -> Array:
        return self._applied(self._iterations(), np.zeros_like, points)

    def _iterated(self, order: int, start: Any) -> Callable[[Array], Array]:
        if start is not None:
            first = partial(_on_span, Terms([start], 1, "start"), self.span)
            return partial(self._applied, order, first)
        ends = np.union1d([0, 1], self.domains)
        is_bounded = self._norms.max() < 1  # or else it may have no value at an end
        heights = self._at(ends) if is_bounded else np.zeros_like(ends)
        return partial(self._applied, order, partial(_polygon, ends, heights))

    def _applied(self, times: int, start: Callable[[Array], Array], points: Array) -> Array:
        """Follow each point back through its preimages, and then apply the v_i on the way out."""
        # Going back magnifies rounding, unless all is dyadic. Within that error, a point is a knot.
        slack = 0.0 if self._intervals.is_dyadic() else _FIRST_SLACK
        magnification = np.abs(self._intervals.inverse_slopes).max()
        orbit = []
        for _ in range(times):
            which, points = self._intervals.preimages(points, slack)
            orbit.append((which.astype(np.int16), points))
            slack = min(slack * magnification, _LARGEST_SLACK)
        values = start(points)
        for which, points in reversed(orbit):
            values = self._apply(which, points, values)
        return values

    def _range(self) -> Array:
        try:
            return self.to_fractal().bounds[:, 1]
        except FractalError:  # it has no affine pieces
            return enclosed_range(self._intervals, self._apply, self.name)

    def operator(self, grid: Any) -> tuple[Array, Any]:
        """The vector and sparse matrix of f = lambda + M f, on n intervals or on given points."""
        from scipy.sparse import csr_array

        if self._v is not None:
            raise FractalError(
                "an operator given by functions v is not linear, so it has no matrix."
            )
        which, preimages, columns = self._intervals.grid_preimages(grid)
        size = len(columns)
        row_starts = np.arange(size + 1)  # one entry in each row
        matrix = csr_array((self._scales(which, preimages), columns, row_starts), (size, size))
        return self._lambdas(which, preimages), matrix

    def values(self, grid: Any) -> Array:
        """The function on an admissible grid: given points, or the n + 1 ends of n intervals."""
        if np.ndim(grid) == 0:
            intervals = whole(grid, "the number of intervals", 1)
            limits.SAMPLES.check(intervals, "the grid")
            limits.check_memory(_BYTES_PER_VALUE * intervals, "the grid")
            factor = self._intervals.coarsening(intervals)
            if factor is not None:
                return self._refined(self.values(intervals // factor), factor)
        preimages = self._intervals.grid_preimages(grid)
        return self._by_doubling(preimages) if self._v is None else self._by_iteration(preimages)

    def _by_iteration(self, preimages: GridPreimages) -> Array:
        values = np.zeros(len(preimages.indices))
        for _ in range(self._iterations()):
            values = self._apply(preimages.which, preimages.points, values[preimages.indices])
        return values

    def _by_doubling(self, preimages: GridPreimages) -> Array:
        """Pointer jumping: each round composes the affine operator with itself."""
        which, points, indices = preimages
        values = self._lambdas(which, points)
        weights = self._scales(which, points)
        for _ in range(_MOST_DOUBLINGS):
            heaviest = np.abs(weights).max()
            if heaviest < 1e-18:
                return values
            if heaviest > 1e100:
                break
            values = values + weights * values[indices]
            weights = weights * weights[indices]
            indices = indices[indices]
        raise FractalError(
            f"the function has no value at the grid's point {int(np.abs(weights).argmax())}: it "
            "is only in L^p."
        )

    def _refined(self, coarse: Array, factor: int) -> Array:
        """The values on a grid that is `factor` times finer, by applying the operator once."""
        coarse_intervals = len(coarse) - 1
        intervals = coarse_intervals * factor
        fine = np.empty(intervals + 1)
        image_starts = np.round(self._intervals.knots * intervals).astype(int)
        image_starts[-1] += 1  # the last image holds both ends
        for which, (start, stop) in enumerate(itertools.pairwise(image_starts)):
            domain_start = round(self.domains[which, 0] * coarse_intervals)
            stride = round(self._intervals.inverse_slopes[which]) // factor
            for low in range(start, stop, _CHUNK):
                high = min(low + _CHUNK, stop)
                indices = domain_start + stride * np.arange(low - start, high - start)
                fine[low:high] = self._apply(which, indices / coarse_intervals, coarse[indices])
        return fine

    def grid(self, points: Any) -> Array:
        """The self-referential grid of some points: they, 0, 1 and all that their values need."""
        return self._intervals.closure(points)

    def qtt(self, digits: int) -> Tensor:
        """The rank-2 tensor train whose entry (i_1, ..., i_d) is f at the binary 0.i_1...i_d."""
        has_halves = np.array_equal(self._intervals.knots, [0, 0.5, 1])
        is_halving = has_halves and np.all(self.domains == [0, 1])
        if not is_halving or not self._has_constant_scales() or self._lambdas.degree() > 0:
            raise FractalError(
                "the rank-2 form needs the two halving maps, with constant lambdas and scales."
            )
        limits.SPACE.check(whole(digits, "digits", 1), "the tensor train")
        # Digit i has the matrix [S_i lambda_i; 0 1], which acts on the vector (f, 1).
        scales = self._scales.coefficients[:, 0]
        lambdas = self._lambdas.coefficients[:, 0]
        core = np.array([[scales, lambdas], [[0, 0], [1, 1]]]).transpose(0, 2, 1)
        at_zero = self._at(np.zeros(1))[0]
        cores = [core] * digits
        cores[0] = cores[0][:1]
        cores[-1] = cores[-1] @ [[at_zero], [1]]
        return Tensor.from_cores(cores)

    def to_fractal(self) -> Fractal:
        """The graph of the function, as a piece graph.

        The lambdas must be affine, the scales constant, and the domains made of whole images.
        """
        return self._pieces_over((0.0, 1.0))

    def _pieces_in_place(self) -> Fractal:
        return self._pieces_over(self.span)

    def _pieces_over(self, span: tuple[float, float]) -> Fractal:
        domains = self._intervals.covered_images()
        if domains is None or not self._has_constant_scales() or self._lambdas.degree() > 1:
            raise FractalError(
                f"{self.name} has maps that are not affine, or domains that cut through pieces."
            )
        inverse_slopes = self._intervals.inverse_slopes
        lambdas = np.pad(self._lambdas.coefficients, ((0, 0), (0, 1)))  # a constant has slope 0
        maps = np.zeros((len(domains), 2, 3))
        maps[:, 0, 0] = 1 / inverse_slopes
        maps[:, 0, 2] = self.images[:, 0] - self.domains[:, 0] / inverse_slopes
        maps[:, 1, 0] = lambdas[:, 1]
        maps[:, 1, 1] = self._scales.coefficients[:, 0]
        maps[:, 1, 2] = lambdas[:, 0]
        span_from_unit = np.array([[span[1] - span[0], 0, span[0]], [0, 1, 0]])
        maps = affine.chain(span_from_unit, affine.chain(maps, affine.invert(span_from_unit)))
        return from_pieces(maps, domains).named(self.name)

    def _table(self) -> dict[str, Any]:
        """The form in which a scene file holds the function."""
        return {
            "lambdas": self._lambdas.coefficients.tolist(),
            "scales": self._scales.coefficients.tolist(),
            "images": self.images.tolist(),
            "domains": self.domains.tolist(),
            "span": list(self.span),
        }


def _polygon(corners: Array, heights: Array, points: Array) -> Array:
    return np.asarray(np.interp(points, corners, heights))


def _on_span(function: Terms, span: tuple[float, float], points: Array) -> Array:
    """The values of one function of the user's x, at points from 0 to 1."""
    return function(0, span[0] + (span[1] - span[0]) * points)


def _count_maps(lambdas: Any, v: Any) -> int:
    listed = lambdas if v is None else v
    has_both = lambdas is not None and v is not None
    if has_both or not isinstance(listed, list | tuple | np.ndarray) or not len(listed):
        raise FractalError("give a list of lambdas, or of functions v, with one for each map.")
    limits.MAPS.check(len(listed), "the function")
    return len(listed)


def _read_span(span: Any) -> tuple[float, float]:
    ends = numeric(span, "span").astype(float)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise FractalError("span is the two ends of the interval, the lower first.")
    return float(ends[0]), float(ends[1])
