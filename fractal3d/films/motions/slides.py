"""Views that dissolve into one another, as the stages of a growth and the slices of a sweep do."""

from __future__ import annotations

import numpy as np

from ...geometry.views import ViewScenery
from ...pictures.compose import compose_shot
from ...pictures.plan import ShotPlan
from ...zoom.view import View
from .curves import smoothstep, there_and_back
from .motion import Motion, WeightedShot

_DISSOLVE = 0.5  # of the time from one slide to the next
_SWING = 0.5  # radians over the whole film, so that a solid reads as one


class Slides(Motion):
    """One camera frames them all. A closed motion goes there and back."""

    def __init__(self, views: list[View], plan: ShotPlan, aspect: float, *, closed: bool) -> None:
        outline = np.concatenate([view.outline for view in views if len(view.states)])
        outline = np.unique(outline, axis=0)  # slices share most corners, and each shot reads all
        sceneries = [ViewScenery(view.framed_by(outline)) for view in views]
        self.shots = [compose_shot(scenery, plan, aspect) for scenery in sceneries]
        self.swing = 0.0 if plan.flat else _SWING
        self.closed = closed

    def at(self, moment: float) -> list[WeightedShot]:
        if self.closed:
            moment = there_and_back(moment)
        position = min(max(moment * len(self.shots) - 0.5, 0), len(self.shots) - 1)
        first = int(position)
        share = smoothstep((position - first - (1 - _DISSOLVE) / 2) / _DISSOLVE)
        return [
            WeightedShot(weight, shot.turned(self.swing * (moment - 0.5)))
            for weight, shot in zip((1 - share, share), self.shots[first:])
            if weight > 0
        ]
