"""Recognizing carpets and sponges: sets whose maps only stretch and mirror along some axes.

Along an axis each piece casts an interval. The axis is **ruled** if any two of those are equal or
do not overlap, so that the pieces stand in columns. The position, size and angles of the axes, and
the gaps between columns, change no dimension.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model import affine
from ...model.graph import Graph, offsets
from ...model.numbers import SNAPPED_DENOMINATOR, Array
from . import baranski, frames, mcmullen
from .findings import Finding, exact

_ROUNDING = 1e-10  # of a coefficient, or of the set's size
_MOST_MAPS = 20_000  # of one period
_MOST_CELLS = 4_000_000
_MOST_UNEQUAL_CELLS = 1000
_MOST_SHEAR = 1e4
_MOST_COMPARED = 200  # pieces, in the search for axes
_MOST_DIRECTIONS = 6

# Where decimals were rounded
_FEWEST_DIGITS = 3  # 0.33 is taken at its word
_MOST_DIGITS = 10
_ROUNDED_OVERLAP = 1.5  # units of the last digit: what rounding can do to two walls
_TURNED_ERROR = 20  # times as much, where the axes themselves come from rounded numbers
_MOST_ROUNDED_OVERLAP = 0.02  # of a cell


class _Axis(NamedTuple):
    ends: Array  # (pieces, 2): the interval of each
    labels: Array | None  # the column of each piece, if the axis is ruled
    agrees: bool  # whether the pieces of each column are mirrored alike


def dimension(graph: Graph) -> Finding | None:
    maps = _period(graph)
    if maps is None:
        return None
    attempts = (_of_aligned(*aligned) for aligned in _along_axes(maps, _ROUNDING))
    return of_rounded_lattice(graph) or next(filter(None, attempts), None)


def _of_aligned(factors: Array, shifts: Array) -> Finding | None:
    axes = [_axis(*line, 0.0) for line in zip(factors.T, shifts.T)]
    sizes = np.abs(factors)
    found = None
    if np.ptp(sizes, axis=0).max() < _ROUNDING:
        found = _of_lattice(axes, sizes[0])
    if found is None and len(axes) == 2 and len(sizes) <= _MOST_UNEQUAL_CELLS:
        found = _of_unequal_cells(axes, sizes)
    return found


def of_rounded_lattice(graph: Graph) -> Finding | None:
    """A lattice whose maps are right only to their printed digits. None if they are exact."""
    if graph.states > 1 or graph.exact is not None:
        return None
    linear = graph.maps[:, :, :-1]
    is_turned = bool(np.any(linear * (1 - np.eye(graph.space))))
    error = _last_digit(linear, _FEWEST_DIGITS) * (_TURNED_ERROR if is_turned else 1)
    aligned = next(_along_axes(graph.maps, error + _ROUNDING), None)
    if aligned is None:
        return None
    factors, shifts = aligned
    sides = np.round(1 / np.abs(factors[0]))
    misses = np.abs(np.abs(factors) - 1 / sides).max()
    is_telling = 2 <= sides.min() <= sides.max() <= SNAPPED_DENOMINATOR
    if not is_telling or misses >= error + _ROUNDING or error * sides.max() ** 2 > 0.1:
        return None

    factors = np.sign(factors) / sides
    slack = _ROUNDED_OVERLAP * _last_digit(graph.maps[:, :, -1], 1)
    if is_turned:
        slack = _TURNED_ERROR * slack + error * np.abs(shifts).max()
    lines = list(zip(factors.T, shifts.T))
    axes = [_axis(*line, 0.0) for line in lines]
    found = _of_lattice(axes, 1 / sides)
    if found is not None and misses < _ROUNDING:
        return None
    if found is None and slack < _MOST_ROUNDED_OVERLAP * min(np.diff(a.ends).min() for a in axes):
        found = _of_lattice([_axis(*line, slack, is_turned) for line in lines], 1 / sides)
    return found and found._replace(method=f"{found.method}, with the decimals taken as rounded")


def _last_digit(values: Array, fewest: int) -> float:
    """The unit of the last decimal that any value has; 0 if they do not look rounded."""
    for digits in range(_MOST_DIGITS + 1):
        if np.array_equal(np.round(values, digits), values):
            return 10.0**-digits if digits >= fewest else 0.0
    return 0.0


def _period(graph: Graph) -> Array | None:
    """The maps of one period multiplied out, if the states form a single cycle."""
    followers = graph.targets[graph.first[:-1]]
    is_periodic = np.array_equal(followers[graph.sources], graph.targets)
    if not is_periodic or math.prod(np.diff(graph.first).tolist()) > _MOST_MAPS:
        return None
    maps = graph.maps[graph.edges(0)]
    state = followers[0]
    for _ in range(graph.states):
        if state == 0:
            return maps
        products = affine.chain(maps[:, None], graph.maps[graph.edges(state)])
        maps = products.reshape(-1, *maps.shape[1:])
        state = followers[state]
    return None


def _along_axes(maps: Array, tolerance: float) -> Iterator[tuple[Array, Array]]:
    """The factors and shifts (m, d) of invertible maps, along any axes that all of them keep."""
    off_diagonal = 1 - np.eye(maps.shape[1])
    for axes in _likely_axes(maps):
        if np.linalg.cond(axes) > _MOST_SHEAR:
            continue
        turned = np.linalg.solve(axes, maps)
        stretches = turned[:, :, :-1] @ axes
        factors = np.einsum("nii->ni", stretches)
        allowed = tolerance if np.any(axes * off_diagonal) else _ROUNDING
        is_diagonal = np.abs(stretches * off_diagonal).max() <= allowed
        if is_diagonal and _ROUNDING < np.abs(factors).min() <= np.abs(factors).max() < 1:
            yield factors, turned[:, :, -1]


def _likely_axes(maps: Array) -> Iterator[Array]:
    """As columns: the usual ones, and the eigenvectors.

    Where two axes in space are cut alike, any two in their plane are eigenvectors. Then the
    directions in which pieces most often lie from each other are tried.
    """
    yield np.eye(maps.shape[1])
    values, vectors = np.linalg.eig(frames.generic_combination(maps[:, :, :-1]))
    # Rounding may turn a repeated eigenvalue into a complex pair.
    axes = np.where(values.imag < 0, vectors.imag, vectors.real)
    yield axes
    repeats = np.sum(np.abs(values - values[:, None]) < _ROUNDING, axis=1)
    if sorted(repeats) != [1, 2, 2] or np.linalg.cond(axes) > _MOST_SHEAR:
        return
    plane = np.linalg.qr(axes[:, repeats == 2]).Q
    single = axes[:, repeats == 1]
    shifts = np.linalg.solve(np.hstack([plane, single]), maps[:_MOST_COMPARED, :, -1].T)
    places = shifts[0] + 1j * shifts[1]
    steps = (places - places[:, None]).ravel()
    angles = np.angle(steps[np.abs(steps) > _ROUNDING * np.abs(shifts).max()] ** 2) / 2
    _, first, counts = np.unique(angles.round(7), return_index=True, return_counts=True)
    for pair in itertools.combinations(angles[first[np.argsort(-counts)[:_MOST_DIRECTIONS]]], 2):
        yield np.hstack([plane @ [np.cos(pair), np.sin(pair)], single])


def _axis(factors: Array, shifts: Array, slack: float, are_equals_rounded: bool = False) -> _Axis:
    """Columns may overlap by `slack`."""
    count = len(factors)
    line = affine.assemble(factors[:, None, None], shifts[:, None])
    one_state = Graph(offsets([count]), line, np.zeros(count, int), np.ones(count))
    whole = frames.intervals(one_state, factors, shifts)[0]
    ends = np.sort(np.outer(factors, whole) + shifts[:, None], axis=1)
    rounding = _ROUNDING * np.diff(ends).min() + 1e-14 * np.abs(whole).max()
    order = np.argsort(ends[:, 0])
    steps = np.abs(np.diff(ends[order], axis=0)).max(axis=1)
    is_same = steps <= rounding + slack * are_equals_rounded
    is_apart = ends[order[1:], 0] >= ends[order[:-1], 1] - rounding - slack
    if not np.all(is_same | is_apart) or np.ptp(whole) <= rounding:
        return _Axis(ends, None, False)
    labels = np.empty(count, int)
    labels[order] = np.append(0, np.cumsum(~is_same))
    return _Axis(ends, labels, not np.any(is_same & (np.diff(np.sign(factors[order])) != 0)))


def _of_lattice(axes: list[_Axis], sizes: Array) -> Finding | None:
    """Cells of one size. Mirroring along the most finely cut axes changes no count."""
    log_sides = -np.log(sizes)
    for log_side in log_sides.copy():  # so that axes that are cut alike compare as equal
        log_sides[np.abs(log_sides - log_side) < _ROUNDING] = log_side
    labels = []
    for axis, log_side in zip(axes, log_sides):
        if axis.labels is None or not (axis.agrees or log_side == log_sides.max()):
            return None
        labels.append(axis.labels)
    shape = [int(own.max()) + 1 for own in labels]
    if math.prod(shape) > _MOST_CELLS:
        return None
    kept = np.zeros(shape, bool)
    kept[*labels] = True
    if kept.sum() < len(labels[0]):
        return None
    hausdorff, box = mcmullen.of_cells(kept, log_sides)
    method = mcmullen.name(len(axes)) if np.ptp(log_sides) else "log cells / log side"
    return exact(hausdorff, method, box)


def _of_unequal_cells(axes: list[_Axis], sizes: Array) -> Finding | None:
    """An axis must be ruled if some rectangle is longer along it than along the other."""
    carpets = []
    for long, short in ((0, 1), (1, 0)):
        if np.any(sizes[:, long] > sizes[:, short] + _ROUNDING):
            labels = axes[long].labels
            if labels is None or not axes[long].agrees or not _are_stacked(labels, axes[short]):
                return None
            carpets.append(baranski.columns(labels, sizes[:, long], sizes[:, short]))
    if not carpets:
        return None
    box = max(map(baranski.box_dimension, carpets))
    hausdorff = min(max(map(baranski.hausdorff_dimension, carpets)), box)
    names = "Lalley and Gatzouras's" if len(carpets) == 1 else "Baranski's"
    return exact(hausdorff, f"{names} formula", box)


def _are_stacked(columns: Array, upward: _Axis) -> bool:
    """Whether no two rectangles of a column overlap."""
    order = np.lexsort([upward.ends[:, 0], columns])
    low, high = upward.ends[order].T
    rounding = _ROUNDING * np.min(high - low) + 1e-14 * np.abs(upward.ends).max()
    is_apart = (low[1:] >= high[:-1] - rounding) & (high > low)[1:]
    return bool(np.all(is_apart | (np.diff(columns[order]) != 0)))
