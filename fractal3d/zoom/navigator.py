"""Moving freely at any depth: a position is a word, and a point in that word's view."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..model import bounds, sampling
from ..model.graph import Graph
from ..model.numbers import Array
from .flow import check_word
from .neighborhood import FlowRule, Neighborhood
from .view import View

Word = tuple[int, ...]
_MOST_KEPT = 4000


@dataclass(frozen=True, eq=False)
class Location:
    """A place, and where its view lies in the whole set's coordinates."""

    word: Word
    place: Neighborhood
    origin: Array
    log_unit: float  # of the view's unit of length

    def around(self, point: Array, radius: float) -> View:
        """The pieces that reach into a ball."""
        return self.place.view().within(np.array([point - radius, point + radius]))


class Navigator:
    def __init__(self, graph: Graph, half_side: float | None = None) -> None:
        box = bounds.state_boxes(graph)
        self.graph, self.size = graph, float(np.ptp(box, axis=1).max()) or 1.0
        self.half_side = half_side or float(np.abs(box).max()) + 1.3 * self.size
        start = Neighborhood.start(FlowRule(graph, self.half_side), with_words=True)
        self._spots: dict[Word, Location] = {(): Location((), start, start.origin, 0.0)}

    def at(self, word: Word) -> Location:
        known = self._spots
        if word not in known:
            limits.ORDER.check(len(word), "the depth")
            check_word(self.graph, word)
            if len(known) > _MOST_KEPT:
                known = self._spots = {(): known[()]}
            start = next(n for n in range(len(word), -1, -1) if word[:n] in known)
            for length in range(start + 1, len(word) + 1):
                above = known[word[: length - 1]]
                place = above.place.magnified(word[length - 1])
                origin = above.origin + math.exp(above.log_unit) * place.origin
                known[word[:length]] = Location(
                    word[:length], place, origin, above.log_unit + math.log(place.ratio)
                )
        return known[word]

    def settle(self, word: Word, point: Array, radius: float) -> tuple[Location, Array, float]:
        """The deepest view that holds all of a ball: the view, the center there, and the change of
        scale.
        """
        spot, factor = self.at(word), 1.0
        while spot.word and np.abs(point).max() + radius * factor > self.half_side:
            point, factor = spot.place.origin + spot.place.ratio * point, factor * spot.place.ratio
            spot = self.at(spot.word[:-1])
        while (below := self._below(spot, point, radius * factor)) is not None:
            spot, point, ratio = below
            factor /= ratio
        return spot, point, factor

    def _below(
        self, spot: Location, point: Array, radius: float
    ) -> tuple[Location, Array, float] | None:
        graph, place = self.graph, spot.place
        _, edges, maps = place.children
        boxes = sampling.boxes(graph, graph.targets[edges], maps)
        gaps = np.linalg.norm(np.clip(point, boxes[:, 0], boxes[:, 1]) - point, axis=1)
        gaps += 0.1 * np.linalg.norm(boxes.mean(axis=1) - point, axis=1)
        norms = np.linalg.norm(maps[:, :, :-1], axis=(1, 2))
        child = int(
            np.where(graph.endless[graph.targets[edges]] & (norms > 1e-6), gaps, np.inf).argmin()
        )
        offset = point - maps[child, :, -1]
        word = place.child_word(child)
        if radius > self.size * norms[child] or len(word) > limits.ORDER.most:
            return None
        below = self.at(word)
        ratio = math.exp(below.log_unit - spot.log_unit)
        fits = (
            radius <= self.size * ratio
            and np.abs(offset).max() + radius <= 0.95 * self.half_side * ratio
        )
        return (below, offset / ratio, ratio) if fits and ratio < 1 else None
