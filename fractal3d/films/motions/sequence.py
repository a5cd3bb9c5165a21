"""Motions that follow one another, as a film's shots do."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array
from .curves import smoothstep
from .motion import Motion, WeightedShot


class Clip(NamedTuple):
    """A shot of a film. Its motion begins with the dissolve before it, ahead of its own seconds."""

    motion: Motion
    seconds: float
    dissolve: float  # the last of those seconds, in which the next clip comes in


class _Showing(NamedTuple):
    weight: float
    motion: Motion
    moment: float  # the motion's own


class ClipSequence(Motion):
    """In a closed one, the first clip follows the last."""

    def __init__(self, clips: Sequence[Clip], fps: float, *, closed: bool) -> None:
        self.clips = clips
        self.closed = closed
        self.frame_seconds = 1 / fps
        self.ends = list(accumulate(clip.seconds for clip in clips))
        self.defining_arrays = [array for clip in clips for array in clip.motion.defining_arrays]

    def at(self, moment: float) -> list[WeightedShot]:
        return [
            WeightedShot(showing.weight * weight, shot)
            for showing in self._showing(moment)
            for weight, shot in showing.motion.at(showing.moment)
        ]

    def captioned(self, image: Array, moment: float) -> Array:
        """Captions dissolve with their clips."""
        captioned = [
            weight * motion.captioned(image.copy(), own_moment).astype(np.float32)
            for weight, motion, own_moment in self._showing(moment)
        ]
        return np.asarray(np.round(np.sum(captioned, axis=0)), np.uint8)

    def _showing(self, moment: float) -> list[_Showing]:
        frames = max(round(self.ends[-1] / self.frame_seconds), 1)
        time = moment * (frames if self.closed else frames - 1) * self.frame_seconds
        # A cut falls between two frames, so that motion blur never reaches across it.
        frame_time = round(time / self.frame_seconds) * self.frame_seconds
        passed = sum(end <= frame_time + self.frame_seconds / 2 for end in self.ends)
        number = min(passed, len(self.clips) - 1)
        clip = self.clips[number]
        left = self.ends[number] - time
        share = smoothstep(1 - left / clip.dissolve) if clip.dissolve else 0.0
        both = (
            self._at(number, clip.seconds - left, 1 - share),
            self._at((number + 1) % len(self.clips), -left, share),
        )
        return [showing for showing in both if showing.weight > 0]

    def _at(self, number: int, time: float, weight: float) -> _Showing:
        """`time` counts from where the clip's own seconds begin."""
        clip = self.clips[number]
        lead = self.clips[number - 1].dissolve
        length = lead + clip.seconds
        if not clip.motion.closed:  # its last frame shows its end, as in a film of its own
            length = max(length - self.frame_seconds, self.frame_seconds)
        return _Showing(weight, clip.motion, min(max((lead + time) / length, 0.0), 1.0))
