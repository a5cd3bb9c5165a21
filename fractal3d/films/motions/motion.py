"""What every motion provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...model.numbers import Array
from ...pictures.shot import Shot


class WeightedShot(NamedTuple):
    weight: float
    shot: Shot


def dissolve(before: Shot, after: Shot, share: float) -> list[WeightedShot]:
    """A dissolve that has gone so far, without a shot that does not show."""
    both = (WeightedShot(1 - share, before), WeightedShot(share, after))
    return [one for one in both if one.weight > 0]


class Motion(ABC):
    closed: bool = False
    """Whether the moment 1 is the moment 0 again, and so gets no frame."""
    word: list[int] | None = None
    """The pieces that it goes into, where it follows a word."""
    levels: float | None = None
    """How far it descends, where it does."""
    defining_arrays: Sequence[Array] = ()
    """What decides its frames besides the film's source and options."""

    @abstractmethod
    def at(self, moment: float) -> list[WeightedShot]:
        """The shots to blend at a moment from 0 to 1. Their weights add up to 1."""

    def leading_shot(self, moment: float) -> Shot:
        """The one that shows most, and so gives a frame its depth, normals and camera."""
        return max(self.at(moment), key=lambda one: one.weight).shot

    def captioned(self, image: Array, moment: float) -> Array:
        """A frame's pixels, with any text that the motion writes over them."""
        return image
