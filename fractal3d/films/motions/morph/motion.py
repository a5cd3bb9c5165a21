"""A morph in time: a rest, the change, and a rest."""

from __future__ import annotations

import numpy as np

from ....geometry.steps import StepScenery
from ....model import affine
from ....model.morphs.morph import morph_between
from ....model.morphs.pace import even_pace
from ....model.numbers import Array
from ....pictures.shot import Shot
from ....zoom.view import View
from ..curves import smoothstep, there_and_back
from ..motion import Motion, WeightedShot
from .cameras import FlatCamera, SolidCamera
from .ends import End, placement_of, staged_rule
from .lamps import LAMP_STEPS, lamp_place, with_lamp_at
from .styles import Style, style_weights, styles_of

# Shares of the time of one way, counted from its nearer end. A set's own picture is traced and
# colored as no step can be, so it dissolves into the steps while those have hardly begun to move.
_REST = 0.035
_CHANGE_BEGINS = 0.055
_DISSOLVE_ENDS = 0.125

_SPEEDING_UP = 0.2  # of the time of the change; as much is spent in slowing down
_FRAMED_STEPS = 21


class MorphMotion(Motion):
    """A closed motion goes there and back."""

    def __init__(self, ends: tuple[End, End], aspect: float, frames: int, *, closed: bool) -> None:
        first, last = ends
        self.closed = closed
        self.frames = frames
        self.end_shots = first.shot, last.shot
        self.space = max(first.view.space, last.view.space)
        placements = placement_of(first, last), placement_of(last, first)
        self.morph = morph_between(
            staged_rule(first, placements[0], self.space),
            staged_rule(last, placements[1], self.space),
        )
        self.pace = even_pace(self.morph)
        self.styles = styles_of(self.morph, ends)
        self.camera = (FlatCamera if first.plan.flat else SolidCamera)(ends, placements, aspect)
        shares = np.linspace(0, 1, _FRAMED_STEPS)
        self.camera.follow([self._scenery(self.styles[0], share) for share in shares])
        self.lamp_places: list[Array] = []
        if not first.plan.flat and first.plan.staging.has_free_lamp:
            self.lamp_places = [self._lamp_place(share) for share in np.linspace(0, 1, LAMP_STEPS)]

    def at(self, moment: float) -> list[WeightedShot]:
        if self.closed:
            moment = there_and_back(moment)
        from_end = min(moment, 1 - moment)
        of_steps = smoothstep((from_end - _REST) / (_DISSOLVE_ENDS - _REST))
        share = _eased((moment - _CHANGE_BEGINS) / (1 - 2 * _CHANGE_BEGINS))
        nearer_end = self.end_shots[round(moment)]
        shots = [WeightedShot(1 - of_steps, nearer_end)] if of_steps < 1 else []
        for weight, style in zip(style_weights(self.styles, share), self.styles):
            if weight * of_steps > 0:
                shots.append(WeightedShot(weight * of_steps, self._shot(style, share)))
        return shots

    def _shot(self, style: Style, share: float) -> Shot:
        shot = self.camera.shot(self._scenery(style, share), style.plan_at(share), share)
        if not self.lamp_places:
            return shot
        return with_lamp_at(shot, self.lamp_places, self.camera.placement(share), share)

    def _lamp_place(self, share: float) -> Array:
        shot = self.end_shots[round(share)]
        if 0 < share < 1 or not shot.has_depth:
            shot = self._shot(self.styles[-1 if share > 0.5 else 0], share)
        return lamp_place(shot, self.camera.placement(share))

    def _scenery(self, style: Style, share: float) -> StepScenery:
        step = float(np.clip(self.pace(share), 0, 1))
        world_from_stage = self.camera.placement(share).world_from_stage(self.space)
        world_from_root = affine.chain(world_from_stage, self.morph.stage_from_root(step))
        graph = style.graph(self.morph, step, share)
        view = View(graph, np.zeros(1, int), world_from_root[None], style.traits.order)
        return StepScenery(view, frames=self.frames, uses_fields=style.traits.uses_fields)


def _eased(time: float) -> float:
    """From 0 to 1, at a speed that rises evenly, stays, and falls again."""
    if time > 0.5:
        return 1 - _eased(1 - time)
    speeding = min(max(time, 0), _SPEEDING_UP)
    way = speeding**2 / (2 * _SPEEDING_UP) + max(time - _SPEEDING_UP, 0)
    return way / (1 - _SPEEDING_UP)
