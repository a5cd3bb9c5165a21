"""Zooms that repeat. Along a periodic word the views come back, up to a turn."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.graph import Graph
from ....model.numbers import Array
from ....zoom.neighborhood import Word
from .nested_views import NestedViews

_MOST_CYCLES = 40
_MOST_ATTEMPTS = 160
_LONGEST_CYCLE = 24

# The attempts ask in turn for 1 piece, 2 pieces and so on. Small pieces go deep in fewer steps.
_LENGTHS = 4
_LENGTHS_OF_SMALL_PIECES = 2
_SMALL_RATIO = 0.4

_ROTATION_TOLERANCE = 1e-6
_SETTLING = 60  # the views repeat once all that shows is this many times smaller than at first
_SPARE_DEPTH = math.log(1e7)  # the word goes this much deeper than the film, to fix the goal


class Loop(NamedTuple):
    cycle: Word  # one period of the word
    views: NestedViews  # deep enough for a film of no length; each period of film needs one more
    start: float  # the depth from which the views repeat
    period: float  # the change of depth in one period, which is negative
    twist: Array  # (3,): the turn in one period, as its axis times its angle

    @property
    def spin(self) -> float:
        """In radians for each unit of depth."""
        return float(np.linalg.norm(self.twist)) / -self.period


def loop_along(graph: Graph, cycle: Word, whole_span: float, reach: float) -> Loop | None:
    """None unless the word leads back to the first state by a similarity."""
    views = NestedViews(graph, cycle)
    turn = np.eye(3)
    turn[: graph.space, : graph.space] = views.innermost.maps[0, :, :-1]
    is_isometry = np.allclose(turn @ turn.T, np.eye(3), atol=_ROTATION_TOLERANCE)
    if views.innermost.states[0] != 0 or not is_isometry:
        return None
    if np.linalg.det(turn) < 0:  # a camera cannot follow a mirror image
        return loop_along(graph, cycle * 2, whole_span, reach)
    from scipy.spatial.transform import Rotation

    period = views.log_unit
    settling_periods = math.ceil(math.log(_SETTLING * reach) / -period)
    spare_periods = math.ceil(_SPARE_DEPTH / -period)
    views.extend(cycle * (settling_periods + spare_periods))
    start = math.log(whole_span) + settling_periods * period
    return Loop(cycle, views, start, period, Rotation.from_matrix(turn).as_rotvec())


def random_cycles(graph: Graph, random: np.random.Generator) -> list[Word]:
    """Some short words that lead from the first state back to it."""
    has_small_pieces = affine.stretches(graph.maps).max() < _SMALL_RATIO
    lengths = _LENGTHS_OF_SMALL_PIECES if has_small_pieces else _LENGTHS
    cycles: list[Word] = []
    for attempt in range(_MOST_ATTEMPTS):
        cycle = _random_cycle(graph, 1 + attempt % lengths, random)
        if cycle is not None and cycle not in cycles:
            cycles.append(cycle)
        if len(cycles) == _MOST_CYCLES:
            break
    return cycles


def _random_cycle(graph: Graph, least_length: int, random: np.random.Generator) -> Word | None:
    state = 0
    word: list[int] = []
    while len(word) < _LONGEST_CYCLE:
        targets = graph.targets[graph.edges(state)]
        index = int(random.choice(np.flatnonzero(graph.endless[targets])))
        word.append(index + 1)
        state = int(targets[index])
        if state == 0 and len(word) >= least_length:
            return tuple(word)
    return None
