"""The views along one word, and the goal: the point that they close in on."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .... import limits
from ....model.graph import Graph
from ....model.numbers import Array
from ....zoom.navigator import Location, camera_rule, piece_size
from ....zoom.neighborhood import Neighborhood
from ....zoom.view import View

_MARGIN = 1.0  # in sizes of the set: how far a view reaches beyond its reference piece
_LOG_OF_A_HUGE_RADIUS = 100  # only the whole set's view holds such a ball


class Ball(NamedTuple):
    """A ball around the goal, in the coordinates of a view that holds it."""

    location: Location
    goal: Array
    radius: float

    def pieces(self, radius: float) -> View:
        """Those within a radius of the goal, which is at most the ball's."""
        return self.location.around(self.goal, radius)


class NestedViews:
    def __init__(self, graph: Graph, word: Iterable[int] = ()) -> None:
        self.graph = graph
        self.size = piece_size(graph)
        self.word: list[int] = []
        self.locations = [Location.of_whole_set(camera_rule(graph, _MARGIN))]
        # For each location, found when first asked for, since every new piece moves the goal.
        self._goals: list[Array] = []
        self._log_magnifications = np.zeros(0)
        self.extend(word)

    @property
    def innermost(self) -> Neighborhood:
        return self.locations[-1].neighborhood

    @property
    def log_unit(self) -> float:
        """Of the innermost view."""
        return self.locations[-1].log_unit

    @property
    def goal(self) -> Array:
        """In the whole set's coordinates."""
        return self.ball(_LOG_OF_A_HUGE_RADIUS).goal

    def append(self, piece: int) -> None:
        limits.DIVE.check(len(self.word) + 1, "the zoom")
        above = self.locations[-1]
        self.locations.append(above.below(piece))
        self.word.append(piece)
        above.neighborhood.forget_children()

    def extend(self, pieces: Iterable[int]) -> None:
        for piece in pieces:
            self.append(piece)

    def ball(self, log_radius: float) -> Ball:
        """In the deepest view that holds it."""
        if len(self._goals) != len(self.locations):
            self._log_magnifications = -np.array([each.log_unit for each in self.locations])
            self._goals = self._goal_in_every_view()
        most = math.log(self.size) - log_radius
        level = max(int(np.searchsorted(self._log_magnifications, most, "right")) - 1, 0)
        location = self.locations[level]
        return Ball(location, self._goals[level], math.exp(log_radius - location.log_unit))

    def _goal_in_every_view(self) -> list[Array]:
        """It is a point of the innermost piece, carried outward, where no digits are lost."""
        goals = [self.innermost.view().inner_point()]
        for location in reversed(self.locations[1:]):
            goals.append(location.in_view_above(goals[-1]))
        return goals[::-1]
