"""Local fractal functions: fixed points of the Read-Bajraktarević operator.

Map i takes its domain onto its image by an affine u_i, and f(u_i(x)) = v_i(x, f(x)), usually with
v_i(x, y) = lambda_i(x) + S_i(x) y. Images hold their left end, and the last one both ends.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError
from ..model.fractal import Fractal
from ..model.numbers import Array, fraction, numeric, whole
from ..model.tensor import Tensor
from .local import from_pieces
from .sampled import Function

if TYPE_CHECKING:
    from .collage import Convergence

_LONGEST_ORBIT = 5000
_CHUNK = 1 << 16


class Terms:
    """A function for each map: a constant, polynomial coefficients from the constant up, or a
    callable.
    """

    def __init__(self, given: Any, count: int, name: str) -> None:
        entries = (
            list(given) if isinstance(given, list | tuple) or np.ndim(given) else [given] * count
        )
        if len(entries) != count:
            raise FractalError(f"there are {count} maps, so give {count} {name}, or one for all.")
        self.callables = {k: entry for k, entry in enumerate(entries) if callable(entry)}
        rows = [
            numeric(0 if callable(e) else e, f"{name}, entry {k},").ravel()
            for k, e in enumerate(entries, 1)
        ]
        limits.NESTING.check(max(map(len, rows)) - 1, f"the degree of the {name}")
        self.table = np.array(
            [np.pad(row, (0, max(map(len, rows)) - len(row))) for row in rows], float
        )

    def degree(self) -> float:
        return (
            math.inf
            if self.callables
            else int(np.flatnonzero(self.table.any(axis=0)).max(initial=0))
        )

    def __call__(self, which: Array | int, x: Array) -> Array:
        result = self.table[which, -1] + np.zeros_like(x)
        for power in reversed(range(self.table.shape[1] - 1)):
            result = result * x + self.table[which, power]
        for k, function in self.callables.items():
            if (own := np.broadcast_to(which == k, x.shape)).any():
                result[own] = function(x[own])
        return np.asarray(result)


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
        maps = lambdas if v is None else v
        if (
            (lambdas is None) == (v is None)
            or not isinstance(maps, list | tuple | np.ndarray)
            or not len(maps)
        ):
            raise FractalError("give a list of lambdas, or of functions v, with one for each map.")
        limits.MAPS.check(count := len(maps), "the function")
        self._v = v
        self._lambdas, self._scales = (
            Terms(0 if v else lambdas, count, "lambdas"),
            Terms(scales, count, "scales"),
        )
        self._knots = _partition(images, count)
        self.domains = _domains(domains, self._knots)
        self._slopes = np.diff(self.domains)[:, 0] / np.diff(self._knots)
        ends = numeric(span, "span").astype(float)
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise FractalError("span is the two ends of the interval, the lower first.")
        self.span = (float(ends[0]), float(ends[1]))
        self._norms = self._lipschitz()
        if not self.contraction(p) < 1:
            raise FractalError(
                f"the operator does not contract in L^{p:g}: its constant is "
                f"{self.contraction(p):.4g}, "
                f"and map {self._norms.argmax() + 1} scales heights by {self._norms.max():.4g}."
            )

    @property
    def images(self) -> Array:
        return np.column_stack([self._knots[:-1], self._knots[1:]])

    def _lipschitz(self) -> Array:
        """How much each map can stretch heights, from samples where it is not constant."""
        points = np.linspace(
            self.domains[:, 0], self.domains[:, 1], 257 if self._v or self._scales.degree() else 1
        ).T
        which = np.broadcast_to(np.arange(len(points))[:, None], points.shape)
        if self._v is None:
            return np.asarray(np.abs(self._scales(which, points)).max(axis=1))
        levels = np.sinh(np.linspace(-6, 6, 97))
        values = np.array([self._apply(which, points, np.full(points.shape, y)) for y in levels])
        return np.asarray(
            np.abs(np.diff(values, axis=0) / np.diff(levels)[:, None, None]).max(axis=(0, 2))
        )

    def contraction(self, p: float = math.inf) -> float:
        """The paper's bound on the operator's Lipschitz constant in L^p."""
        if not isinstance(p, int | float) or not p >= 1:
            raise FractalError("p is a number of at least 1, or infinity.")
        if p == math.inf:
            return float(self._norms.max())
        return float(np.sum(self._norms**p / np.abs(self._slopes)) ** (1 / p))

    def _apply(self, which: Array | int, x: Array, y: Array) -> Array:
        if self._v is None:
            return np.asarray(self._lambdas(which, x) + self._scales(which, x) * y)
        result = np.empty_like(x)
        for k, function in enumerate(self._v):
            if (own := np.broadcast_to(which == k, x.shape)).any():
                result[own] = function(x[own], y[own])
        return result

    def _back(self, points: Array, slack: float = 0.0) -> tuple[Array, Array]:
        """The map whose image holds each point, and the point that it maps there."""
        which = (
            np.minimum(np.searchsorted(self._knots, points + slack, "right"), len(self._slopes)) - 1
        )
        beyond = points - self._knots[which]
        beyond[np.abs(beyond) <= slack] = 0
        return which, np.clip(self.domains[which, 0] + beyond * self._slopes[which], 0, 1)

    def _depth(self) -> int:
        norm = float(self._norms.max())
        return (
            _LONGEST_ORBIT
            if norm >= 1
            else min(_LONGEST_ORBIT, math.ceil(math.log(1e-17, max(norm, 1e-17))))
        )

    def _at(self, points: Array) -> Array:
        # Going back magnifies rounding, unless all is dyadic. Within that error, a point is a knot.
        dyadic = not np.any(
            np.concatenate([self._knots, self.domains.ravel()]) * 2**20 % 1
        ) and not np.any(np.log2(np.abs(self._slopes)) % 1)
        orbit, slack = [], 0.0 if dyadic else 4e-16
        for _ in range(self._depth()):
            which, points = self._back(points, slack)
            orbit.append((which.astype(np.int16), points))
            slack = min(slack * np.abs(self._slopes).max(), 1e-10)
        values = np.zeros_like(points)
        for which, points in reversed(orbit):
            values = self._apply(which, points, values)
        return values

    def _links(self, grid: Any) -> tuple[Array, Array, Array]:
        """For each point of an admissible grid: its map, its preimage, and that one's index."""
        if np.ndim(grid) == 0:
            limits.SAMPLES.check(whole(grid, "the number of intervals", 1), "the grid")
            limits.check_memory(80 * grid, "the grid")
        points = (
            np.arange(grid + 1) / grid
            if np.ndim(grid) == 0
            else numeric(grid, "the grid").astype(float)
        )
        if points.ndim != 1 or np.any(np.diff(points) <= 0) or points[0] < 0 or points[-1] > 1:
            raise FractalError("a grid is a number of intervals, or rising points from 0 to 1.")
        which, before = self._back(points, 1e-14)
        index = np.minimum(np.searchsorted(points, before - 1e-12), len(points) - 1)
        if (stray := np.abs(points[index] - before) > 1e-12).any():
            k = int(stray.argmax())
            raise FractalError(
                f"the grid is not admissible: map {which[k] + 1} takes {before[k]:.12g}, which "
                "is not on "
                f"it, to its point {points[k]:.12g}. `grid(points)` adds what is missing."
            )
        return which, points[index], index

    def operator(self, grid: Any) -> tuple[Array, Any]:
        """The vector and sparse matrix of f = lambda + M f, on n intervals or on given points."""
        from scipy.sparse import csr_array

        if self._v is not None:
            raise FractalError(
                "an operator given by functions v is not linear, so it has no matrix."
            )
        which, before, index = self._links(grid)
        matrix = csr_array(
            (self._scales(which, before), index, np.arange(len(index) + 1)), (len(index),) * 2
        )
        return self._lambdas(which, before), matrix

    def values(self, grid: Any) -> Array:
        """The function on an admissible grid: n equal intervals, so n + 1 values, or given
        points.
        """
        if np.ndim(grid) == 0 and (
            factor := self._coarser(whole(grid, "the number of intervals", 1))
        ):
            return self._refined(self.values(grid // factor), factor)
        which, before, index = self._links(grid)
        if self._v is not None:
            values = np.zeros(len(index))
            for _ in range(self._depth()):
                values = self._apply(which, before, values[index])
            return values
        values, weights = self._lambdas(which, before), self._scales(which, before)
        for _ in range(60):  # each round applies the operator twice as often as the one before
            if np.abs(weights).max() < 1e-18:
                return values
            if np.abs(weights).max() > 1e100:
                break
            values, weights, index = (
                values + weights * values[index],
                weights * weights[index],
                index[index],
            )
        raise FractalError(
            f"the function has no value at the grid's point {int(np.abs(weights).argmax())}: it "
            "is only in L^p."
        )

    def _coarser(self, intervals: int) -> int | None:
        """A factor by which the grid can be coarser and still hold every preimage."""
        limits.SAMPLES.check(intervals, "the grid")
        limits.check_memory(16 * intervals, "the grid")
        factor = int(np.gcd.reduce(np.round(self._slopes).astype(int)))
        if factor < 2 or intervals % factor:
            return None
        counts = np.concatenate(
            [self._slopes, np.append(self._knots, self.domains) * (intervals // factor)]
        )
        return factor if np.abs(counts - np.round(counts)).max() < 1e-7 else None

    def _refined(self, coarse: Array, factor: int) -> Array:
        intervals = (len(coarse) - 1) * factor
        fine, starts = np.empty(intervals + 1), np.round(self._knots * intervals).astype(int)
        starts[-1] += 1
        for which, (start, stop) in enumerate(zip(starts, starts[1:])):
            first, step = (
                round(self.domains[which, 0] * (len(coarse) - 1)),
                round(self._slopes[which]) // factor,
            )
            for low in range(start, stop, _CHUNK):
                index = first + step * np.arange(low - start, min(low + _CHUNK, stop) - start)
                fine[low : low + len(index)] = self._apply(
                    which, index / (len(coarse) - 1), coarse[index]
                )
        return fine

    def grid(self, points: Any) -> Array:
        """The self-referential grid of some points: they, 0, 1 and all that their values
        depend on.
        """
        knots, domains = (
            [Fraction(x).limit_denominator(10**6) for x in a.flat]
            for a in (self._knots, self.domains)
        )
        waiting = [Fraction(0), Fraction(1), *map(fraction, np.ravel(np.array(points, object)))]
        found = set(waiting)
        for point in waiting:
            if not 0 <= point <= 1:
                raise FractalError(f"the point {point} is outside [0, 1].")
            k = sum(knot <= point for knot in knots[1:-1])
            before = domains[2 * k] + (point - knots[k]) * (domains[2 * k + 1] - domains[2 * k]) / (
                knots[k + 1] - knots[k]
            )
            if before not in found:
                found.add(before)
                waiting.append(before)
                if len(found) > limits.STATES.most or before.denominator > 10**18:
                    raise LimitError(
                        f"the grid does not close within {limits.STATES.most:,} points. Give "
                        "simple fractions."
                    )
        return np.array(sorted(found), float)

    def qtt(self, digits: int) -> Tensor:
        """The rank-2 tensor train whose entry (i_1, ..., i_d) is f at the binary number
        0.i_1...i_d.
        """
        halving = np.array_equal(self._knots, [0, 0.5, 1]) and np.all(self.domains == [0, 1])
        if self._v or not halving or self._lambdas.degree() or self._scales.degree():
            raise FractalError(
                "the rank-2 form needs the two halving maps, with constant lambdas and scales."
            )
        limits.SPACE.check(whole(digits, "digits", 1), "the tensor train")
        core = np.array(
            [[self._scales.table[:, 0], self._lambdas.table[:, 0]], [[0, 0], [1, 1]]]
        ).transpose(0, 2, 1)
        cores = [core] * digits
        cores[0] = cores[0][:1]
        cores[-1] = cores[-1] @ [[self._at(np.zeros(1))[0]], [1]]
        return Tensor.from_cores(cores)

    def to_fractal(self) -> Fractal:
        """The graph of the function, where lambdas are affine, scales constant and domains made of
        images.
        """
        ends = np.abs(np.sort(self.domains)[..., None] - self._knots)
        if (
            self._v
            or self._lambdas.degree() > 1
            or self._scales.degree()
            or ends.min(axis=2).max() > 1e-12
        ):
            raise FractalError(
                f"{self.name} has maps that are not affine, or domains that cut through pieces."
            )
        maps = np.zeros((len(self.domains), 2, 3))
        maps[:, 0, 0], maps[:, 0, 2] = (
            1 / self._slopes,
            self._knots[:-1] - self.domains[:, 0] / self._slopes,
        )
        maps[:, 1, [2, 0]], maps[:, 1, 1] = (
            np.pad(self._lambdas.table, ((0, 0), (0, 1)))[:, :2],
            self._scales.table[:, 0],
        )
        return from_pieces(maps, [frozenset(range(*pair)) for pair in ends.argmin(axis=2)]).named(
            self.name
        )

    def _table(self) -> dict[str, Any]:
        """The form in which a scene file holds the function."""
        arrays = {
            "lambdas": self._lambdas.table,
            "scales": self._scales.table,
            "images": self.images,
            "domains": self.domains,
        }
        return {name: array.tolist() for name, array in arrays.items()} | {"span": list(self.span)}


def _partition(images: Any, count: int) -> Array:
    if images is None:
        return np.arange(count + 1) / count
    ends = numeric(images, "images").astype(float)
    if ends.shape != (count, 2):
        raise FractalError(f"there are {count} maps, so give {count} images, each [left, right].")
    for number, (start, (left, right)) in enumerate(zip([0, *ends[:-1, 1]], ends), 1):
        if (
            abs(left - start) > 1e-12
            or right <= left
            or (number == count and abs(right - 1) > 1e-12)
        ):
            raise FractalError(
                f"the images do not partition [0, 1]: that of map {number} is [{left:g}, "
                f"{right:g}], but it "
                f"must run from {start:g} to {'1' if number == count else 'the right'}."
            )
    return np.concatenate([[0], ends[:-1, 1], [1]])


def _domains(domains: Any, knots: Array) -> Array:
    count = len(knots) - 1
    if isinstance(domains, str):
        if domains != "pairs" or count % 2:
            raise FractalError('domains are intervals, or "pairs" for an even number of maps.')
        return np.repeat(np.column_stack([knots[:-1:2], knots[2::2]]), 2, axis=0)
    ends = numeric([[0, 1]] * count if domains is None else domains, "domains").astype(float)
    if ends.shape != (count, 2):
        raise FractalError(f"there are {count} maps, so give {count} domains, each [left, right].")
    if (
        wrong := (ends.min(axis=1) < 0) | (ends.max(axis=1) > 1) | (ends[:, 0] == ends[:, 1])
    ).any():
        raise FractalError(
            f"the domain of map {wrong.argmax() + 1} is not an interval within [0, 1]."
        )
    return ends
