"""A motion whose shots are changed by tracks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from ....model.numbers import Array
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ..motion import Motion, WeightedShot


class Change(ABC):
    """What one track does to a shot."""

    @abstractmethod
    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        """One shot or, where there is nothing between two keys' values, two that dissolve."""


class Animated(Motion):
    def __init__(self, motion: Motion, changes: Sequence[Change]) -> None:
        self.motion = motion
        self.changes = changes
        self.closed = motion.closed
        self.word = motion.word
        self.levels = motion.levels
        self.defining_arrays = motion.defining_arrays

    def at(self, moment: float) -> list[WeightedShot]:
        shots = [WeightedShot(weight, _unmetered(shot)) for weight, shot in self.motion.at(moment)]
        for change in self.changes:
            shots = [
                WeightedShot(weight * share, changed)
                for weight, shot in shots
                for share, changed in change.applied(shot, moment)
            ]
        return shots

    def captioned(self, image: Array, moment: float) -> Array:
        return self.motion.captioned(image, moment)


def _unmetered(shot: Shot) -> Shot:
    """What a motion has metered beforehand does not hold for a light that changes."""
    return replace(shot, metered=None) if isinstance(shot, SolidShot) else shot
