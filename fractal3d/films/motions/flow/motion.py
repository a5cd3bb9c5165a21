"""From the flow's path to its shots."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ....model.numbers import Array
from ..motion import Motion, WeightedShot
from .caption import Caption
from .cast import Cast, cast_of
from .path import FlowPath, Placement
from .stage import Stage
from .timeline import Phase, Timeline

_CACHED_CASTS = 4
_LAST_ZOOM = 1.09  # over the ending, which so keeps moving too


class FlowMotion(Motion):
    def __init__(
        self, path: FlowPath, stage: Stage, timeline: Timeline, caption: Caption | None
    ) -> None:
        self.path = path
        self.stage = stage
        self.timeline = timeline
        self.caption = caption
        self.closed = timeline.closed
        self.word = path.word
        self.defining_arrays = (np.array(path.word, int),)

    def at(self, moment: float) -> list[WeightedShot]:
        phase = self.timeline.at(moment)
        placement = self._placement(phase)
        staying = 1 - phase.returned
        blend = [(staying * phase.split, phase, placement)]
        if phase.split < 1:
            before = Phase(phase.step - 1, lit=1.0, grown=1.0)
            above = self.path.above(phase.step, placement)
            blend.append((staying * (1 - phase.split), before, above))
        first = Phase(0, shrunk=0.0)
        blend.append((phase.returned, first, self._placement(first)))
        return [
            WeightedShot(share * weight, shot)
            for share, shown, placed in blend
            if share > 0
            for weight, shot in self.stage.shots(_cast(self, shown.step), placed, shown, moment)
        ]

    def captioned(self, image: Array, moment: float) -> Array:
        if self.caption is None:
            return image
        phase = self.timeline.at(moment)
        image = image.copy()
        self.stage.mark_screen(image, self.path, self._placement(phase), phase)
        self.caption.lay_on(image, phase)
        return image

    def _placement(self, phase: Phase) -> Placement:
        placement = self.path.placement(phase.step, phase.grown)
        if phase.shrunk < 1:
            return placement.toward(
                self.stage.opening, self.timeline.opening_depth * (1 - phase.shrunk)
            )
        return placement._replace(magnification=placement.magnification * _LAST_ZOOM**phase.ended)


@lru_cache(_CACHED_CASTS)
def _cast(motion: FlowMotion, step: int) -> Cast:
    return cast_of(motion.path, step, motion.stage.palette, motion.stage.toward)
