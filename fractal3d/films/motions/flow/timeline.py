"""How far the flow has come at each moment of its film."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model.numbers import Array
from ..curves import smoothstep

# When each change begins and ends, in shares of the opening, of a step, and of the ending.
_SHRINKING = (0.1, 1.0)
_SPLITTING = (0.0, 0.26)
_LIGHTING = (0.28, 0.48)
_GROWING = (0.44, 1.0)
_LAST_SPLITTING = (0.0, 0.3)
_RETURNING = (0.5, 1.0)

# Pauses in a step of few frames would stutter, so its changes all run evenly from start to end.
_MOST_EVEN_FRAMES = 8
_FEWEST_EASED_FRAMES = 28
_FULL_OPENING_FRAMES = 24  # a shorter opening starts nearer to the standard size

# The picture never quite stands, or each of a video's key frames would show as a flicker.
_DRIFT = 0.18  # the share of a step's growth that is spread over all of it

_STEP_OVERHEAD = 2.0  # what an eased step lasts besides its growth, as a log of magnification


class Phase(NamedTuple):
    """All but the step are shares from 0 to 1."""

    step: int  # how many are finished
    shrunk: float = 1.0  # the whole set has gone from filling the picture to the standard size
    split: float = 1.0  # the pieces of this step have replaced those of the one before
    lit: float = 0.0  # the next piece has lit up
    grown: float = 0.0  # it has grown to the standard size, on the logarithmic scale
    ended: float = 0.0  # of the time that the last photo is shown
    returned: float = 0.0  # the end of a loop has dissolved into its start


class Timeline:
    def __init__(self, ratios: Array, frames: float, end_share: float, *, closed: bool) -> None:
        """For steps into pieces of these ratios. The opening and the ending each take a share."""
        self._steps = len(ratios)
        self.closed = closed
        if not self._steps:
            end_share = 0.5
        steps_share = 1 - 2 * end_share
        self.opening_depth = min(frames * end_share / _FULL_OPENING_FRAMES, 1.0)
        """How much of the way from a full picture to the standard size there is time for."""
        self._end_easing = _easing(frames * end_share)
        self._step_easing = _easing(frames * steps_share / max(self._steps, 1))
        durations = _STEP_OVERHEAD * self._step_easing - np.log(ratios)
        step_ends = end_share + steps_share * np.cumsum(durations) / durations.sum()
        self._starts = np.array([0, end_share, *step_ends, 1])

    def at(self, moment: float) -> Phase:
        if self.closed:
            moment %= 1
        position = float(np.interp(moment, self._starts, np.arange(len(self._starts)))) - 1
        if position < 0:
            return Phase(0, shrunk=_progress(position + 1, _SHRINKING, easing=1.0))
        step = min(int(position), self._steps)
        share = position - step
        if step == self._steps:
            split = _progress(share, _LAST_SPLITTING, self._end_easing) if step else 1.0
            returned = _progress(share, _RETURNING, self._end_easing) if self.closed else 0.0
            return Phase(step, split=split, ended=share, returned=returned)
        return Phase(
            step,
            split=_progress(share, _SPLITTING, self._step_easing) if step else 1.0,
            lit=_progress(share, _LIGHTING, self._step_easing),
            grown=(1 - _DRIFT) * _progress(share, _GROWING, self._step_easing) + _DRIFT * share,
        )


def _easing(frames: float) -> float:
    return smoothstep((frames - _MOST_EVEN_FRAMES) / (_FEWEST_EASED_FRAMES - _MOST_EVEN_FRAMES))


def _progress(share: float, span: tuple[float, float], easing: float) -> float:
    """Of a change that keeps to its span and is eased, or else takes all the time evenly."""
    start = easing * span[0]
    end = 1 - easing * (1 - span[1])
    even = min(max((share - start) / (end - start), 0.0), 1.0)
    return even + easing * (smoothstep(even) - even)
