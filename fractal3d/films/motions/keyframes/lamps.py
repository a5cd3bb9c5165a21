"""Lamps with no position, in a set that changes.

Such a lamp takes the best of some places near the set's middle, and would jump as another becomes
the best. So it takes that place only at the keys, and glides from one to the next.
"""

from __future__ import annotations

from dataclasses import replace

from ....model.numbers import Array
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ..curves import between
from ..motion import WeightedShot
from .animated import Change
from .track import Track


class GlidingLamps(Change):
    def __init__(self, places: Track[Array]) -> None:
        self.places = places

    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        assert isinstance(shot, SolidShot)
        _, before, after, share = self.places.span(moment)
        place = between(before, after, share)
        return [WeightedShot(1.0, replace(shot, lamp_places=[(place, 1.0)]))]
