"""An orbit: one turn around a set."""

from __future__ import annotations

import math

from ...pictures.shot import Shot
from .motion import Motion, WeightedShot


class Orbit(Motion):
    closed = True

    def __init__(self, shot: Shot) -> None:
        self.shot = shot

    def at(self, moment: float) -> list[WeightedShot]:
        return [WeightedShot(1.0, self.shot.turned(2 * math.pi * moment))]
