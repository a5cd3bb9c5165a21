"""What makes a picture from inside a set worth looking at. All weights here are tuned by eye."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from .probes import COLUMNS, ROWS, SIGHT, places

# Depths, in distances to the target
_TOO_NEAR = 0.1  # it would sweep across the picture within a frame or two
_NEAR = 0.8  # the lamp lights it well
_CLEAR = 2.5  # from here haze takes a surface's detail

_PLANAR = 2e-3  # the relative second difference of inverse depth, which is 0 on a plane
_USUAL_PLANAR_SHARE = 0.2  # so much of a pierced wall looks whole to the few rays

_BLANKNESS = 0.4  # how empty a blank wall counts; it has color and light at least

_FULL = 0.93  # of the frame; a little sky does no harm
_ENOUGH_NEAR = 0.35  # of the frame
_ENOUGH_RELIEF = 0.75  # the standard deviation of the logarithm of depth
_ENOUGH_OPENING = 1.1  # the logarithm of the middle's depth over the rim's
_ENOUGH_CHANGE = 0.6  # the mean change in the logarithm of depth
_MEMORY = 0.7  # how much of the views before is kept at each new one

_EMPTY_COST = 3
_SQUARED_EMPTY_COST = 16
_TOO_NEAR_COST = 6
_NEAR_MERIT = 1.2
_RELIEF_MERIT = 1.5
_OPENING_MERIT = 1.0
_NOVELTY_MERIT = 1.2


class Verdict(NamedTuple):
    """On n frames."""

    merits: Array  # about 3 for a fine view, 1 for a wall and under -5 for the sky
    fills: Array  # the share of the frame that has detail
    blanks: Array  # the share that is a wall with none
    shapes: Array  # (n, ROWS / 2, COLUMNS / 2): the logarithm of depth, without its fine grain
    centroids: Array  # (n, 2): the mean place of what fills the frame, times its share
    typical_depths: Array  # of what is near

    def rows(self, index: Array) -> Verdict:
        return Verdict._make(column[index] for column in self)


def judge(depths: Array) -> Verdict:
    """The frame is filled, near and far are both in view, and there is an opening ahead."""
    clearness = np.clip((SIGHT - depths) / (SIGHT - _CLEAR), 0, 1)
    blanks = np.maximum(_planar_shares(depths) - _USUAL_PLANAR_SHARE, 0) / (1 - _USUAL_PLANAR_SHARE)
    fills = np.maximum(clearness.mean(axis=(1, 2)) - _BLANKNESS * blanks, 0)
    emptiness = np.maximum(_FULL - fills, 0)
    merits = -_EMPTY_COST * emptiness - _SQUARED_EMPTY_COST * emptiness**2
    merits -= _TOO_NEAR_COST * (depths < _TOO_NEAR).mean(axis=(1, 2))

    logs = np.log(np.clip(depths, _TOO_NEAR, SIGHT))
    shapes = logs.reshape(-1, ROWS // 2, 2, COLUMNS // 2, 2).mean(axis=(2, 4))
    nearness = np.clip(2 - depths / _NEAR, 0, 1).mean(axis=(1, 2))
    merits += _NEAR_MERIT * np.minimum(nearness / _ENOUGH_NEAR, 1)
    merits += _RELIEF_MERIT * np.minimum(shapes.std(axis=(1, 2)) / _ENOUGH_RELIEF, 1)
    merits += _OPENING_MERIT * np.clip(_openings(logs) / _ENOUGH_OPENING, -1, 1)

    centroids = np.tensordot(clearness, places(), 2) / (ROWS * COLUMNS)
    typical_depths = np.minimum(depths, 1).mean(axis=(1, 2))
    return Verdict(merits, fills, blanks, shapes, centroids, typical_depths)


def novelty(shapes: Array, remembered: Array) -> Array:
    """The further merit of views that are unlike those before them."""
    changes = np.abs(shapes - remembered).mean(axis=(1, 2))
    return np.asarray(_NOVELTY_MERIT * np.minimum(changes / _ENOUGH_CHANGE, 1))


def remember(shapes: Array, remembered: Array) -> Array:
    return np.asarray(shapes + _MEMORY * (remembered - shapes))


def _planar_shares(depths: Array) -> Array:
    """Of the pixels that lie in one plane with their four neighbors."""
    inverse = 1 / np.maximum(depths, _TOO_NEAR / 100)
    middle = inverse[:, 1:-1, 1:-1]
    across = np.abs(inverse[:, 1:-1, :-2] + inverse[:, 1:-1, 2:] - 2 * middle)
    upward = np.abs(inverse[:, :-2, 1:-1] + inverse[:, 2:, 1:-1] - 2 * middle)
    return np.asarray((across + upward < _PLANAR * middle).mean(axis=(1, 2)))


def _openings(logs: Array) -> Array:
    """How much deeper the middle is than the rim. A way out needs walls on opposite sides."""
    middle = logs[:, ROWS // 2 - 1 : ROWS // 2 + 1, COLUMNS // 2 - 2 : COLUMNS // 2 + 2]
    left = logs[:, :, :3].mean(axis=(1, 2))
    right = logs[:, :, -3:].mean(axis=(1, 2))
    top = logs[:, :2].mean(axis=(1, 2))
    bottom = logs[:, -2:].mean(axis=(1, 2))
    rim = (np.maximum(left, right) + np.maximum(top, bottom) + logs.mean(axis=(1, 2))) / 3
    return np.asarray(middle.mean(axis=(1, 2)) - rim)
