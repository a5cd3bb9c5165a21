"""Shapes in a descent, which has no last order.

Pieces take their shape at one size, and as the camera closes in they dissolve into those of the
next. So spheres turn out to be made of spheres, for ever.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ...geometry.views import ViewScenery
from ...model import sampling
from ...pictures.flat.shot import FlatShot
from ...pictures.shot import Shot
from ...pictures.trace.shot import SolidShot
from ...zoom.view import View
from .curves import smoothstep
from .motion import WeightedShot, dissolve

_DISSOLVE = 0.4  # of the way from one size to the next
_LEAST_STEP = math.log(2)  # where pieces shrink slowly, several levels dissolve at once
_BETWEEN_LEVELS = 0.47  # of a level: so that no piece has just the size that decides


class ShapeSizes(NamedTuple):
    """Logarithms of lengths in the whole set's coordinates."""

    first: float  # the size of shapes at the start
    step: float  # from one size to the next

    @classmethod
    def of(cls, whole: View, shrinkage: float, loop_depth: float | None) -> ShapeSizes | None:
        """The first are those of a still, times `shrinkage`. A loop takes whole steps."""
        graph = whole.graph
        if graph.shapes is None or whole.order is not None:
            return None
        level = sampling.level_depth(graph)
        step = level * math.ceil(_LEAST_STEP / level - 1e-6)
        if loop_depth:
            step = loop_depth / max(round(loop_depth / step), 1)
        levels = sampling.order_for_shapes(graph) - _BETWEEN_LEVELS
        start = math.log(whole.sizes[0]) - levels * level
        return cls(start + step * round(math.log(shrinkage) / step), step)

    def shots(self, shot: Shot, depth: float, log_unit: float) -> list[WeightedShot]:
        """For a shot that is magnified by exp(depth) since the start, in a view with this unit."""
        steps, share = divmod(depth / self.step, 1)
        size = math.exp(self.first - steps * self.step - log_unit)
        finer = _with_shape_size(shot, size * math.exp(-self.step))
        faded = smoothstep((share - 1) / _DISSOLVE + 1)
        return dissolve(_with_shape_size(shot, size), finer, faded)


def _with_shape_size(shot: Shot, size: float) -> Shot:
    if isinstance(shot, FlatShot):
        return replace(shot, view=replace(shot.view, shape_size=size))
    assert isinstance(shot, SolidShot) and isinstance(shot.scenery, ViewScenery)
    view = replace(shot.scenery.view, shape_size=size)
    return replace(shot, scenery=replace(shot.scenery, view=view))
