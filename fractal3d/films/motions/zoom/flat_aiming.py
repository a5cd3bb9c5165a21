"""Where a zoom into a flat set goes: where its outline fills most of the picture.

Some continuations of the word are tried at random, and the first pieces of the best are kept. That
keeps a zoom out of a tile's blank inside, and off a bare stem.
"""

from __future__ import annotations

import math

import numpy as np

from ....model import affine
from ....pictures.flat.shot import FlatShot
from ....zoom.navigator import Location
from ....zoom.strategies import random_piece
from ...director.pictures import outline_detail
from .nested_views import NestedViews
from .path import SPARE_DEPTH, DepthTest

_TRIALS = 10
_CROWDING_POWERS = (0, 0, 3)  # every third trial favors crowds of pieces
_KEPT_DEPTH = math.log(3)  # of each search, which looks twice as deep
_PROBE_HEIGHT = 1.2  # in sizes of the piece
_ROUND_ENOUGH = 0.1  # a piece's width, of its length
_CHANCE = 0.85  # merits are scaled by chance between this and 1, so that seeds differ

_Trial = list[tuple[int, Location]]
"""Pieces, each with the location that it leads to."""


def extend_along_the_outline(
    views: NestedViews, whole: FlatShot, is_deep_enough: DepthTest, random: np.random.Generator
) -> None:
    rest: _Trial = []  # of the best trial, which is tried again
    while not is_deep_enough(SPARE_DEPTH):
        start = views.locations[-1]
        powers = np.resize(_CROWDING_POWERS, _TRIALS)
        trials = [_continued(start, [] if n else rest, p, random) for n, p in enumerate(powers)]
        merits = np.array([_merit(trial, whole, views.size) for trial in trials])
        rest = trials[(merits * random.uniform(_CHANCE, 1, _TRIALS)).argmax()]
        while views.log_unit > start.log_unit - _KEPT_DEPTH and not is_deep_enough(SPARE_DEPTH):
            views.append(rest.pop(0)[0])


def _continued(start: Location, trial: _Trial, power: float, random: np.random.Generator) -> _Trial:
    here = trial[-1][1] if trial else start
    trial = trial.copy()
    while len(trial) < 2 or here.log_unit > start.log_unit - 2 * _KEPT_DEPTH:
        piece = random_piece(here.neighborhood, power, random.random())
        here = here.below(piece)
        trial.append((piece, here))
    return trial


def _merit(trial: _Trial, whole: FlatShot, size: float) -> float:
    """Of the pictures halfway and at the end. If either is blank, there is none."""
    locations = (trial[(len(trial) - 1) // 2][1], trial[-1][1])
    longest, shortest = affine.stretches(locations[-1].neighborhood.maps[0])
    roundness = min(shortest / longest / _ROUND_ENOUGH, 1) if longest else 0  # a stem has none
    return float(roundness * math.prod(_detail(location, whole, size) for location in locations))


def _detail(location: Location, whole: FlatShot, size: float) -> float:
    view = location.neighborhood.view()
    return outline_detail(whole, view, view.inner_point(), _PROBE_HEIGHT * size)
