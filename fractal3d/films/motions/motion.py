"""What every motion provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...pictures.shot import Shot


class WeightedShot(NamedTuple):
    weight: float
    shot: Shot


class Motion(ABC):
    closed: bool = False
    """Whether the moment 1 is the moment 0 again, and so gets no frame."""
    word: list[int] | None = None
    """The pieces that it goes into, where it follows a word."""
    levels: float | None = None
    """How far it descends, where it does."""

    @abstractmethod
    def at(self, moment: float) -> list[WeightedShot]:
        """The shots to blend at a moment from 0 to 1. Their weights add up to 1."""
