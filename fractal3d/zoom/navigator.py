"""Moving freely at any depth: a position is a word, and a point in that word's view."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import limits
from ..model import bounds
from ..model.crowding import is_crowded
from ..model.graph import Graph
from ..model.numbers import Array
from .flow import check_word
from .neighborhood import FlowRule, Neighborhood, Word
from .view import View

_MOST_KEPT = 4000  # locations
_MARGIN = 1.3  # in sizes of the set: how far a view reaches beyond its reference piece
_NEAR_ORIGIN = 0.25  # in sizes of the set: so near, the origin serves as the center of its views

# Where all pieces are tiny, one that is a little larger than the reference piece would split into
# hundreds. So up to this many times its size, it stays whole.
_SLACK = 3.0
_TINY_RATIO = 0.1

# A ball enters a smaller view only if it fits this share of it, so that it does not leave at once.
_ENTERING_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Location:
    """A neighborhood, and where its view lies in the whole set's coordinates."""

    neighborhood: Neighborhood
    origin: Array
    log_unit: float  # of the view's unit of length

    @classmethod
    def of_whole_set(cls, rule: FlowRule, *, with_words: bool = False) -> Location:
        start = Neighborhood.start(rule, with_words=with_words)
        return cls(start, start.origin, 0.0)

    @property
    def word(self) -> Word:
        """Only a location that was started `with_words` knows it."""
        return self.neighborhood.word_of(0)

    def below(self, piece: int) -> Location:
        """The location of a piece of the reference piece, from 1."""
        inner = self.neighborhood.magnified(piece)
        origin = self.origin + math.exp(self.log_unit) * inner.origin
        return Location(inner, origin, self.log_unit + math.log(inner.ratio))

    def in_view_above(self, point: Array) -> Array:
        """A point of this view, in the view that it was magnified from."""
        return self.neighborhood.origin + self.neighborhood.ratio * point

    def reach(self, point: Array, radius: float) -> float:
        """How far a ball reaches from the center of this view's cube, along any axis."""
        return float(np.abs(point - self.neighborhood.center).max()) + radius

    def around(self, point: Array, radius: float) -> View:
        """The pieces that reach into a ball."""
        return self.neighborhood.view().within(np.array([point - radius, point + radius]))


class Settled(NamedTuple):
    """A point, in the view that it was carried to."""

    location: Location
    point: Array
    magnification: float  # by which its lengths have grown on the way


def piece_size(graph: Graph) -> float:
    """The longest side of any state, and so the size of a reference piece in its own view."""
    return float(np.ptp(bounds.state_boxes(graph), axis=1).max()) or 1.0


def camera_rule(graph: Graph, margin: float) -> FlowRule:
    """For views that reach `margin` sizes beyond their reference piece, wherever the set lies."""
    boxes = bounds.state_boxes(graph)
    size = piece_size(graph)
    low = boxes[:, 0].min(axis=0)
    high = boxes[:, 1].max(axis=0)
    is_at_origin = np.abs(np.clip(0, low, high)).max() <= _NEAR_ORIGIN * size
    anchor = np.zeros(graph.space) if is_at_origin else (low + high) / 2
    half_side = float(np.abs(boxes - anchor).max()) + margin * size
    slack = _SLACK if graph.grid is None and graph.ratios.max() < _TINY_RATIO else 1.0
    return FlowRule(graph, half_side, anchor=anchor, thinning=is_crowded(graph), slack=slack)


class Navigator:
    """With a `half_side`, views are the flow's: they have all pieces that near to their origin."""

    def __init__(self, graph: Graph, half_side: float | None = None) -> None:
        self.graph = graph
        self.size = piece_size(graph)
        rule = FlowRule(graph, half_side) if half_side else camera_rule(graph, _MARGIN)
        self.half_side = rule.half_side
        whole = Location.of_whole_set(rule, with_words=True)
        self._known: dict[Word, Location] = {(): whole}

    def at(self, word: Word) -> Location:
        known = self._known  # another thread may replace the attribute meanwhile
        if word in known:
            return known[word]
        limits.ORDER.check(len(word), "the depth")
        check_word(self.graph, word)
        if len(known) > _MOST_KEPT:
            known = {(): known[()]}
            self._known = known
        longest_known = next(n for n in range(len(word), -1, -1) if word[:n] in known)
        for length in range(longest_known, len(word)):
            known[word[: length + 1]] = known[word[:length]].below(word[length])
        return known[word]

    def settle(self, word: Word, point: Array, radius: float) -> Settled:
        """Carry a ball from the view of `word` to the deepest view that holds all of it."""
        location = self.at(word)
        magnification = 1.0
        while location.word and location.reach(point, radius * magnification) > self.half_side:
            point = location.in_view_above(point)
            magnification *= location.neighborhood.ratio
            location = self.at(location.word[:-1])
        settled = Settled(location, point, magnification)
        while (deeper := self._one_level_down(settled, radius)) is not None:
            settled = deeper
        return settled

    def _one_level_down(self, ball: Settled, first_radius: float) -> Settled | None:
        """In the view of the nearest smaller piece, if the ball fits there."""
        radius = first_radius * ball.magnification
        neighborhood = ball.location.neighborhood
        child = neighborhood.nearest_child(ball.point)
        view_from_child = neighborhood.children.maps[child]
        word = neighborhood.child_word(child)
        ratio_bound = np.linalg.norm(view_from_child[:, :-1], axis=(0, 1))
        if radius > self.size * ratio_bound or len(word) > limits.ORDER.most:
            return None
        below = self.at(word)
        ratio = math.exp(below.log_unit - ball.location.log_unit)
        point = (ball.point - view_from_child[:, -1]) / ratio
        is_small_enough = radius <= self.size * ratio
        is_inside = below.reach(point, radius / ratio) <= _ENTERING_SHARE * self.half_side
        if ratio < 1 and is_small_enough and is_inside:
            return Settled(below, point, ball.magnification / ratio)
        return None
