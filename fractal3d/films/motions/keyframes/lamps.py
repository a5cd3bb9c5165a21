"""Lamps with no position, in a set that changes.

Such a lamp takes the best of some places near the set's middle, and would jump as another becomes
the best. So it takes that place only at the keys, and glides from one to the next.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....appearance.light import Light, PassingLight, size_of
from ....model.numbers import Array
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ..motion import WeightedShot
from .animated import Change
from .track import Track, between

_FAR_OUTSIDE = 10  # in radii of the set


def has_free_lamp(shot: Shot) -> bool:
    return isinstance(shot, SolidShot) and any(map(_is_free, shot.staging.lights))


def free_lamps_place(shot: Shot) -> Array:
    """Where one goes for a camera outside the set."""
    from ....pictures.trace.placement import placed_lights  # loads numba

    assert isinstance(shot, SolidShot)
    lens = replace(shot.lens, position=shot.whole.center + _FAR_OUTSIDE * shot.radius * shot.up)
    probe = replace(shot, lens=lens, staging=replace(shot.staging, lights=(Light("lamp"),)))
    return np.array(placed_lights(probe, shot.scenery.tracer())["position"][0])


class GlidingLamps(Change):
    def __init__(self, places: Track[Array]) -> None:
        self.places = places

    def applied(self, shot: Shot, moment: float) -> list[WeightedShot]:
        assert isinstance(shot, SolidShot)
        _, before, after, share = self.places.span(moment)
        place = between(before, after, share)
        lights = [
            one
            for light in shot.staging.lights
            for one in (_placed(light, place) if _is_free(light) else [light])
        ]
        staging = replace(shot.staging, lights=tuple(lights))
        return [WeightedShot(1.0, replace(shot, staging=staging))]


def _is_free(light: Light) -> bool:
    is_fixed = light.kind == "lamp" and not light.rides
    return is_fixed and light.position is None and light.where == "anywhere"


def _placed(lamp: Light, place: Array) -> list[Light]:
    """It still floats ahead of a camera that comes inside."""
    changes: dict[str, Any] = {"position": place, "size": size_of(lamp), "where": "outside"}
    return [PassingLight(**(vars(lamp) | changes)), replace(lamp, rides=True, where="inside")]
