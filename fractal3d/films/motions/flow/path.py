"""The neighborhoods along a word, and how their views are magnified from one to the next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .... import progress
from ....model.numbers import Array
from ....zoom.neighborhood import FlowRule, Neighborhood

_CHECKPOINT_STEPS = 8  # only every so many neighborhoods are kept, and sent to workers
_CACHED_STEPS = 4
_NO_ZOOM = 1e-9  # as a log of magnification


class Placement(NamedTuple):
    """A view in the picture. Lengths there are those of a view at the standard size."""

    center: Array  # the point of the view that is in the middle
    magnification: float = 1.0

    def toward(self, other: Placement, share: float) -> Placement:
        """A part of the zoom to another, evenly in the logarithm and around their fixed point."""
        log_zoom = math.log(other.magnification / self.magnification)
        moved = share
        if abs(log_zoom) > _NO_ZOOM:
            moved = math.expm1(-share * log_zoom) / math.expm1(-log_zoom)
        center = self.center + moved * (other.center - self.center)
        return Placement(center, self.magnification * math.exp(share * log_zoom))

    def offsets(self, points: Array) -> Array:
        """From the middle of the picture."""
        return np.asarray((points - self.center) * self.magnification)

    def placed(self, maps: Array, middle: Array) -> Array:
        """Maps into the view, as maps into a world that has this point in the middle."""
        placed = maps * self.magnification
        placed[:, :, -1] += middle - self.center * self.magnification
        return placed


class FlowPath:
    """Step 0 is the whole set. Each view is centered on the rule's anchor."""

    def __init__(self, rule: FlowRule, word: Sequence[int]) -> None:
        self.graph = rule.graph
        self.word = list(word)
        here = Neighborhood.start(rule)
        self._checkpoints = [here]
        self._centers = [here.center]
        self._origins = []
        self.ratios = np.zeros(len(word))
        advance = progress.task("planning", len(word))
        for step, piece in enumerate(word):
            following = here.magnified(piece)
            here.forget_children()
            here = following
            if (step + 1) % _CHECKPOINT_STEPS == 0:
                self._checkpoints.append(here)
            self._centers.append(here.center)
            self._origins.append(here.origin)
            self.ratios[step] = here.ratio
            advance(1)

    def neighborhood(self, step: int) -> Neighborhood:
        checkpoint, beyond = divmod(step, _CHECKPOINT_STEPS)
        return _magnified_to(self, step) if beyond else self._checkpoints[checkpoint]

    def placement(self, step: int, grown: float = 0.0) -> Placement:
        """Of a step's view, when the next piece has done this share of its growth."""
        standard = Placement(self._centers[step])
        if grown == 0:
            return standard
        return standard.toward(self.above(step + 1, Placement(self._centers[step + 1])), grown)

    def above(self, step: int, placement: Placement) -> Placement:
        """Of the view before this step's, such that the two coincide."""
        ratio = float(self.ratios[step - 1])
        center = self._origins[step - 1] + ratio * placement.center
        return Placement(center, placement.magnification / ratio)

    def in_next_view(self, step: int, maps: Array) -> Array:
        """Maps into a step's view, as maps into the next one's."""
        origin = self._origins[step]
        return Placement(origin, 1 / self.ratios[step]).placed(maps, np.zeros_like(origin))

    def next_origin(self, step: int) -> Array:
        return self._origins[step]


@lru_cache(_CACHED_STEPS)
def _magnified_to(path: FlowPath, step: int) -> Neighborhood:
    before = path.neighborhood(step - 1)
    after = before.magnified(path.word[step - 1])
    before.forget_children()
    return after
