"""A lamp that finds its own place would leap about from step to step.

So it looks for room in a few steps only, and its light fades from each of those places to the next.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....model.numbers import Array
from ....pictures.shot import Shot
from ....pictures.trace.shot import SolidShot
from ..curves import smoothstep
from .ends import Placement

LAMP_STEPS = 7


def lamp_place(shot: Shot, placement: Placement) -> Array:
    """On the stage."""
    assert isinstance(shot, SolidShot)
    return placement.on_stage(shot.room_for_a_lamp())


def with_lamp_at(shot: Shot, places: Sequence[Array], placement: Placement, share: float) -> Shot:
    """The places are those of evenly spaced steps."""
    assert isinstance(shot, SolidShot)
    position = share * (len(places) - 1)
    before = min(int(position), len(places) - 2)
    of_next = smoothstep(position - before)
    shared = zip(places[before:], (1 - of_next, of_next))
    return replace(shot, lamp_places=[(placement.in_world(place), part) for place, part in shared])
