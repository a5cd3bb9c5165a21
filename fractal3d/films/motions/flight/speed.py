"""How many steps a flight takes, and how far it descends in them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .... import limits
from ....errors import FractalError, warn
from ....zoom.view import View
from .path import FlightPlan

# A flight that descends quickly takes more steps in a second, to keep its way into the tunnels.
_STEPS_PER_SECOND = (7.0, 11.0)
_FEWEST_STEPS = 4

# A depth is the logarithm by which the wanted room falls.
_USUAL_RATE = 0.28  # of depth in a second
_FASTEST_RATE = -_STEPS_PER_SECOND[0] * math.log(0.85)
_USUAL_STEP_DEPTH = _USUAL_RATE / _STEPS_PER_SECOND[0]
_LEAST_SCALE = 0.35  # of the wanted room
EASY_STEP_DEPTH = 0.045
_DEEPEST_STEP_INTO_TUNNELS = 0.065
_LEVEL_RATIOS = (0.05, 0.8)  # a level is the maps' median ratio, within these


class Speed(NamedTuple):
    steps: int
    levels: float
    depth: float

    @property
    def scale(self) -> float:
        """Of the wanted room. A flight that hardly descends must be small to turn in the set."""
        return float(np.clip(self.depth / self.steps / _USUAL_STEP_DEPTH, _LEAST_SCALE, 1))


def speed_of(whole: View, plan: FlightPlan) -> Speed:
    level_depth = -math.log(np.clip(np.median(whole.graph.ratios), *_LEVEL_RATIOS))
    levels = _USUAL_RATE * plan.seconds / level_depth if plan.levels is None else plan.levels
    depth = levels * level_depth
    fewest, most = (max(_FEWEST_STEPS, rate * plan.seconds) for rate in _STEPS_PER_SECOND)
    limits.DIVE._replace(unit="waypoints").check(fewest, "the flight", "Give fewer --seconds.")
    seconds = math.ceil(depth / _DEEPEST_STEP_INTO_TUNNELS / _STEPS_PER_SECOND[1])
    if depth > _FASTEST_RATE * math.ceil(fewest) / _STEPS_PER_SECOND[0]:
        raise FractalError(
            f"{levels:g} levels need at least {math.ceil(depth / _FASTEST_RATE)} seconds, "
            f"and {seconds} to turn into tunnels."
        )
    steps = math.ceil(np.clip(depth / EASY_STEP_DEPTH, fewest, most))
    if depth > _DEEPEST_STEP_INTO_TUNNELS * steps:
        warn(
            f"{levels:g} levels in {plan.seconds:g} seconds leave no time to turn into tunnels, "
            f"so the flight keeps to the walls. --seconds {seconds} would."
        )
    return Speed(steps, levels, depth)
