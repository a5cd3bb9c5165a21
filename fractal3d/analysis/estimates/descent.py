"""Box counts of a limit set, down to a billionth of its size.

No grid that fine can be held. So a random sample of the boxes that meet the set is halved again and
again, and the count grows by the mean number of their halves that meet it too. This is Knuth's
estimate of the size of a tree, with a population in place of single paths.
"""

from __future__ import annotations

import math

import numpy as np

from ... import progress
from ...model import affine, bounds, sampling
from ...model.contraction import inner_points
from ...model.graph import Graph
from ...model.numbers import Array
from .fitting import SampledCounts, Series

_BOXES_TRIED = 4096  # at each level
_FEWER_BOXES = 512  # once the work runs short
_MOST_LEVELS = 36
_FEWEST_LEVELS = 12
_FULL_LEVELS = 10  # once all halves are met so often, the sample lies inside the set
_MANTISSA_LEVELS = 42  # a box is no smaller than 2^-this of the coordinates
_WORK = 1e8  # pieces that are looked at, in all
_FIRST_SIDE = 2.337  # of the set's: no simple fraction, so boxes do not line up with pieces
_MISSED_FOR_EACH_LATE = 3  # undecided boxes that meet the set, for each that the last attempt found
_SEED = 0


class Halvings:
    """What the sampled boxes have shown so far, from the coarsest size on."""

    def __init__(self) -> None:
        self.growths: list[float] = []
        self._sides: list[float] = []
        self._variances: list[float] = []
        self._shortfalls: list[float] = []

    def add(self, side: float, each: Array, shortfall: float = 0.0) -> None:
        """`each` sampled box has so many halves of this `side` that meet the set."""
        unsampled = max(1 - len(each) / math.prod(self.growths), 0)
        self.growths.append(each.mean())
        self._sides.append(side)
        self._variances.append(each.var() / each.mean() ** 2 / len(each) * unsampled)
        self._shortfalls.append(shortfall)

    def counts(self) -> SampledCounts:
        method = "box counting, down a sample of the boxes"
        series = Series(method, np.flip(self._sides), np.cumprod(self.growths)[::-1])
        return SampledCounts(series, np.flip(self._variances), np.flip(self._shortfalls))


def deep_counts(graph: Graph) -> SampledCounts:
    from . import meeting  # loads numba

    space = graph.space
    tables = meeting.tables_of(graph)
    random = np.random.default_rng(_SEED)
    low, high = bounds.state_boxes(graph)[0]
    side = _FIRST_SIDE * float((high - low).max())
    levels = min(_MOST_LEVELS, int(_MANTISSA_LEVELS - math.log2(1 + np.abs(low).max() / side)))
    centers = _in_three_axes((low + high)[None] / 2 + side / 4 * random.uniform(-1, 1, space))
    witnesses = _in_three_axes(inner_points(graph)[:1])
    halves = _in_three_axes(affine.corners(-np.ones(space), np.ones(space)))

    halvings = Halvings()
    work = 0
    advance = progress.task("counting boxes", levels)
    for level in range(1, levels + 1):
        side /= 2
        children = centers[:, None] + side / 2 * halves
        verdicts = np.where(
            np.abs(children - witnesses[:, None]).max(axis=2) <= side / 2,
            meeting.MET,
            meeting.EMPTY,
        )
        found = np.repeat(witnesses[:, None], len(halves), axis=1)
        unknown = verdicts != meeting.MET
        depth = int(level / sampling.level_depth(graph))
        findings = meeting.search(tables, children[unknown], side / 2, depth)
        verdicts[unknown] = findings.verdicts
        found[unknown] = findings.witnesses
        is_met = verdicts == meeting.MET
        if not is_met.any():
            break
        each = is_met.sum(axis=1)
        undecided = np.count_nonzero(verdicts == meeting.UNDECIDED)
        missed = min(undecided, _MISSED_FOR_EACH_LATE * findings.late)
        halvings.add(side, each, shortfall=missed / each.sum())
        advance(1)

        work += findings.work
        is_inside = min(halvings.growths[-_FULL_LEVELS:]) == len(halves)
        if (work > _WORK or is_inside) and level >= _FEWEST_LEVELS:
            break
        is_costly = findings.work * (levels - level) > _WORK - work
        wanted = (_FEWER_BOXES if is_costly else _BOXES_TRIED) // len(halves)
        chosen = _systematic_sample(int(each.sum()), wanted, random)
        centers = children[is_met][chosen]
        witnesses = found[is_met][chosen]
    return halvings.counts()


def _in_three_axes(points: Array) -> Array:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _systematic_sample(count: int, wanted: int, random: np.random.Generator) -> Array:
    """Evenly spaced positions, with a random start. Boxes in a row lie near each other."""
    if count <= wanted:
        return np.arange(count)
    return ((np.arange(wanted) + random.random()) * count / wanted).astype(int)
