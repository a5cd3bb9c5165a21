"""The neighborhoods along a word, and how their views are magnified from one to the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .... import progress
from ....model import affine, sampling
from ....model.graph import Graph
from ....model.numbers import Array
from ....zoom import orientation
from ....zoom.navigator import piece_size
from ....zoom.neighborhood import FlowRule, Neighborhood

_CHECKPOINT_STEPS = 8  # only every so many neighborhoods are kept, and sent to workers
_CACHED_STEPS = 4
_NO_ZOOM = 1e-9  # as a log of magnification


class Placement(NamedTuple):
    """A view in the picture. Lengths there are those of a view at the standard size."""

    center: Array  # (d,): the point of the view that is in the middle
    magnification: Array  # (d,): along each axis

    @classmethod
    def around(cls, center: Array, magnification: float = 1.0) -> Placement:
        return cls(center, np.full(len(center), magnification))

    def toward(self, other: Placement, share: float) -> Placement:
        """A part of the zoom to another, evenly in the logarithm and around their fixed point."""
        log_zoom = np.log(other.magnification / self.magnification)
        log_zoom[np.abs(log_zoom) < _NO_ZOOM] = _NO_ZOOM
        moved = np.expm1(-share * log_zoom) / np.expm1(-log_zoom)
        center = self.center + moved * (other.center - self.center)
        return Placement(center, self.magnification * np.exp(share * log_zoom))

    def offsets(self, points: Array) -> Array:
        """From the middle of the picture."""
        return np.asarray((points - self.center) * self.magnification)

    def placed(self, maps: Array, middle: Array | float = 0.0) -> Array:
        """Maps into the view, as maps into a world that has this point in the middle."""
        linear = maps[:, :, :-1] * self.magnification[:, None]
        return affine.assemble(linear, self.offsets(maps[:, :, -1]) + middle)


def has_oblong_cells(graph: Graph) -> bool:
    """Whether its pieces are the cells of a grid that is finer along some axis than another.

    An even magnification would draw those out into hairs that leave the picture. So a film
    magnifies each axis by its own ratio, and they come back to the standard shape.
    """
    linear = graph.maps[:, :, :-1]
    are_cells = graph.grid is not None or np.allclose(linear, np.diag(np.abs(np.diag(linear[0]))))
    return are_cells and not affine.are_similarities(graph.maps) and not affine.any_singular(linear)


class FlowPath:
    """Step 0 is the whole set. Each view is centered on the anchor of its reference piece."""

    def __init__(
        self, graph: Graph, word: Sequence[int], anchor: Array, reach: float, *, thinning: bool
    ) -> None:
        """Its views hold all that is within `reach` of their centers, along each axis."""
        self.graph = graph
        self.word = list(word)
        self._keeps_shape = has_oblong_cells(graph)
        if self._keeps_shape:  # a step is cut to its reach before its shape is restored
            stretches = affine.stretches(graph.maps)
            reach *= float((stretches[:, 0] / stretches[:, -1]).max())
        here = Neighborhood.start(FlowRule(graph, reach, anchor=anchor, thinning=thinning))
        self._checkpoints = [here]
        self._centers = [here.center]
        self.next_views: list[Placement] = []
        """For each step but the last: the placement that turns its view into the next one."""
        self.ratios = np.ones(len(word))
        self.lengths = np.ones(len(word))
        """After each step: the reference piece's longest side, in standard ones."""
        size = piece_size(graph)
        advance = progress.task("planning", len(word))
        for step in range(len(word)):
            here, magnification = self.magnified(here, step)
            if (step + 1) % _CHECKPOINT_STEPS == 0:
                self._checkpoints.append(here)
            self._centers.append(here.center)
            self.next_views.append(Placement(here.origin, magnification))
            self.ratios[step] = here.ratio
            self.lengths[step] = sampling.sizes(graph, here.states[:1], here.maps[:1])[0] / size
            advance(1)

    def magnified(self, before: Neighborhood, step: int) -> tuple[Neighborhood, Array]:
        """The next step's neighborhood, and its magnification along each axis."""
        after = before.magnified(self.word[step])
        before.forget_children()
        if not self._keeps_shape:
            return after, np.full(self.graph.space, 1 / after.ratio)
        stretch = np.diag(after.maps[0])
        pieces = after.pieces._replace(maps=after.maps / stretch[:, None])
        unturned = None if after.rule.form is None else orientation.unturned(after.rule.form)
        return replace(after, pieces=pieces, orientation=unturned), 1 / (after.ratio * stretch)

    def neighborhood(self, step: int) -> Neighborhood:
        checkpoint, beyond = divmod(step, _CHECKPOINT_STEPS)
        return _beyond_checkpoint(self, step) if beyond else self._checkpoints[checkpoint]

    def placement(self, step: int, grown: float = 0.0) -> Placement:
        """Of a step's view, when the next piece has done this share of its growth."""
        standard = Placement.around(self._centers[step])
        if grown == 0:
            return standard
        return standard.toward(self.above(step + 1, self.placement(step + 1)), grown)

    def above(self, step: int, placement: Placement) -> Placement:
        """Of the view before this step's, such that the two coincide."""
        origin, magnification = self.next_views[step - 1]
        center = origin + placement.center / magnification
        return Placement(center, placement.magnification * magnification)


@lru_cache(_CACHED_STEPS)
def _beyond_checkpoint(path: FlowPath, step: int) -> Neighborhood:
    return path.magnified(path.neighborhood(step - 1), step - 1)[0]
