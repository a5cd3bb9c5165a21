"""The box dimension of the graph of a fractal function with constant scales.

Over a piece of width w, the function is a polynomial plus a copy of itself with the scale S. Unless
it is a polynomial there itself, it therefore varies by about |S|. If it is continuous, that takes
|S| / w boxes, so the dimension is the D at which the weights |S| w^(D - 1) have the spectral radius
1 (Barnsley, Elton, Hardin and Massopust). If it jumps, it may take fewer.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import Graph
from ...model.numbers import Array
from .. import moran
from ..connectivity import reached
from . import frames
from .findings import SAME_DIMENSION, Finding, exact, largest, upper_bound

TAME = exact(1, "the graph of a function whose scales are too small to make it rough")
POLYNOMIAL = exact(1, "the graph of a function that is made of polynomials")

# Of the greatest coefficient. Between the first two, rounding could decide.
_SMOOTH = 1e-12
_ROUGH = 1e-10
_NO_JUMP = 1e-12

_SAME_KNOT = 1e-11  # of an interval
_MOST_ENTRIES = 2_000_000  # of the equations that a polynomial solution would satisfy

_BOX = "box dimension of the graph, after Barnsley, Elton, Hardin and Massopust"
_SAME_HAUSDORFF = "the Hausdorff dimension is the same (Barany, Hochman and Rapaport)"
_LESS_HAUSDORFF = "the Hausdorff dimension is at most that"


class Pieces(NamedTuple):
    """A function on [0, 1] for each state, with f(start + width t) = lambda(t) + scale g(t).

    There f is the function of the source, and g that of the target. State 0 is the whole. The
    pieces are sorted by their source and then from left to right, and a negative width mirrors.
    """

    sources: Array
    targets: Array
    starts: Array
    widths: Array
    scales: Array
    lambdas: Array  # (pieces, degree + 1), from the constant up

    def where(self, kept: Array) -> Pieces:
        return Pieces(*(column[kept] for column in self))

    @property
    def states(self) -> int:
        return int(self.sources[-1]) + 1

    def below(self, state: int) -> Array:
        """For each state, whether its function enters that of `state`."""
        enters = self.scales != 0
        return reached(self.sources[enters], self.targets[enters], self.states, np.array([state]))


def dimension(pieces: Pieces) -> Finding:
    copies = pieces.where(pieces.below(0)[pieces.sources] & (pieces.scales != 0))
    candidates = []
    for part in moran.components(copies.sources, copies.targets, pieces.states):
        scales = np.abs(copies.scales[part.edges])
        if part.log_radius(scales) > SAME_DIMENSION:
            value = 1 + part.exponent(np.abs(copies.widths[part.edges]), scales)
            candidates.append((value, int(copies.sources[part.edges[0]])))
    if not candidates:
        return TAME

    findings = [POLYNOMIAL]
    jumps = _jumps(pieces)
    size = float(np.abs(pieces.lambdas).max()) or 1.0
    for value, state in sorted(candidates, reverse=True):
        if value < findings[-1].value - SAME_DIMENSION:
            break
        if jumps[state] and value < findings[-1].value + SAME_DIMENSION:
            continue  # it could only give the same bound again
        is_below = pieces.below(state)
        roughness = _roughness(pieces.where(is_below[pieces.sources]), size)
        if roughness is not None and roughness <= _SMOOTH:
            continue
        if jumps[is_below].any():
            findings.append(upper_bound(value, "the affinity dimension; the function has jumps"))
        elif roughness is None or roughness < _ROUGH:
            findings.append(upper_bound(value, "the affinity dimension; the graph may be smooth"))
        else:
            hausdorff = _SAME_HAUSDORFF if _has_same_hausdorff(pieces) else _LESS_HAUSDORFF
            findings.append(exact(value, f"{_BOX}; {hausdorff}"))
            break
    return largest(findings)


def _jumps(pieces: Pieces) -> Array:
    """For each state, whether its function jumps where two of its pieces meet."""
    is_mirrored = (pieces.widths < 0)[:, None]
    child_ends = np.array([0, 1]) ^ is_mirrored  # that become a piece's left and right end
    at_ends = np.column_stack([pieces.lambdas[:, 0], pieces.lambdas.sum(axis=1)])
    constants = np.take_along_axis(at_ends, child_ends, axis=1)
    first = np.searchsorted(pieces.sources, pieces.targets, "left")
    last = np.searchsorted(pieces.sources, pieces.targets, "right") - 1
    followers = np.where(child_ends == 0, 2 * first[:, None], 2 * last[:, None] + 1)
    limits = frames.fixed_point(constants.ravel(), pieces.scales.repeat(2), followers.ravel())
    left, right = limits.reshape(-1, 2).T
    size = max(np.abs(limits).max(), np.abs(pieces.lambdas).max())
    jumps = (np.abs(left[1:] - right[:-1]) > _NO_JUMP * size) & (np.diff(pieces.sources) == 0)
    return np.asarray(np.bincount(pieces.sources[1:], jumps, pieces.states) > 0)


def _roughness(pieces: Pieces, size: float) -> float | None:
    """How far polynomials are from solving these equations, or None if there are too many."""
    count, terms = pieces.lambdas.shape
    states, sources = np.unique(pieces.sources, return_inverse=True)
    if count * len(states) * terms**2 > _MOST_ENTRIES:
        return None
    targets = np.searchsorted(states, pieces.targets).clip(max=len(states) - 1)  # any, if S = 0
    equations = np.zeros((count, terms, len(states), terms))
    rows = np.arange(count)
    equations[rows, :, sources] = substitution(pieces.starts, pieces.widths, terms)
    equations[rows, :, targets] -= pieces.scales[:, None, None] * np.eye(terms)
    matrix = equations.reshape(count * terms, -1)
    wanted = pieces.lambdas.ravel()
    solution = np.linalg.lstsq(matrix, wanted)[0]
    return float(np.abs(matrix @ solution - wanted).max() / size)


def substitution(starts: Array, widths: Array, terms: int) -> Array:
    """The matrices (n, terms, terms) that turn the coefficients of p(x) into p(start + width t)."""
    powers = np.arange(terms)
    binomials = np.array([[math.comb(old, new) for old in powers] for new in powers], float)
    of_starts = starts[:, None, None] ** (powers - powers[:, None]).clip(min=0)
    return np.asarray(binomials * of_starts * widths[:, None, None] ** powers[:, None])


def _has_same_hausdorff(pieces: Pieces) -> bool:
    """Whether it is one system of invertible affine maps that have no second axis in common."""
    is_affine = not pieces.lambdas[:, 2:].any()
    if pieces.states > 1 or not is_affine or not pieces.scales.all() or pieces.widths.min() < 0:
        return False
    slopes = pieces.lambdas[:, 1:2].sum(axis=1)
    # A map keeps the direction (width - scale, slope).
    directions = np.column_stack([pieces.widths - pieces.scales, slopes / (abs(slopes).max() or 1)])
    return bool(np.linalg.matrix_rank(directions, tol=1e-6) == 2)


def of_maps(graph: Graph) -> Finding | None:
    """If plane maps keep one direction, and across it each state's pieces lie end to end."""
    if graph.space != 2:
        return None
    findings = []
    for upward in frames.invariant_directions(graph.maps[:, :, :-1]):
        if not upward.imag.any():
            x, y = upward.real
            pieces = _as_pieces(frames.conjugated(graph, np.array([[y, -x], [x, y]])))
            if pieces is not None:
                findings.append(dimension(pieces))
    return max(findings, key=lambda one: one.is_exact, default=None)


def _as_pieces(graph: Graph) -> Pieces | None:
    factors = graph.maps[:, 0, 0]
    shifts = graph.maps[:, 0, 2]
    low, high = frames.intervals(graph, factors, shifts).T
    lengths = high - low
    if not factors.all() or lengths.min() <= _SAME_KNOT * np.abs(graph.maps[:, :, 2]).max():
        return None
    sources = graph.sources
    targets = graph.targets
    starts = (factors * low[targets] + shifts - low[sources]) / lengths[sources]
    widths = factors * lengths[targets] / lengths[sources]
    slopes, scales, heights = graph.maps[:, 1].T
    lambdas = np.column_stack([slopes * low[targets] + heights, slopes * lengths[targets]])
    lefts = starts + np.minimum(widths, 0)
    order = np.lexsort([lefts, sources])
    gaps = np.diff(lefts[order]) - np.abs(widths[order[:-1]])
    if np.any((np.abs(gaps) > _SAME_KNOT) & (np.diff(sources) == 0)):
        return None
    return Pieces(sources, targets, starts, widths, scales, lambdas).where(order)
