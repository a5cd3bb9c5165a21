"""The views along one word, and the point that they close in on."""

from __future__ import annotations

import math

import numpy as np

from ... import limits
from ...model import affine, bounds, sampling
from ...model.graph import Graph
from ...model.numbers import Array
from ...zoom.navigator import Location
from ...zoom.neighborhood import FlowRule, Neighborhood


class Dive:
    """Depth is the logarithm of a length in the whole set's units, so it never underflows."""

    def __init__(self, graph: Graph) -> None:
        box = bounds.state_boxes(graph)
        self.graph, self.size = graph, float(np.ptp(box, axis=1).max()) or 1.0
        start = Neighborhood.start(FlowRule(graph, float(np.abs(box).max()) + self.size))
        self.word: list[int] = []
        self.spots = [Location(start, start.origin, 0.0)]
        self._points: list[Array] = []

    @property
    def place(self) -> Neighborhood:
        return self.spots[-1].neighborhood

    @property
    def log_unit(self) -> float:
        return self.spots[-1].log_unit

    def extend(self, piece: int) -> None:
        limits.DIVE.check(len(self.word) + 1, "the zoom")
        above = self.spots[-1]
        self.spots.append(above.below(piece))
        above.neighborhood.forget_children()
        self.word.append(piece)

    def locate(self, log_radius: float) -> tuple[Location, Array, float]:
        """The deepest view that holds a ball around the goal; the goal there; the radius there."""
        if len(self._points) != len(self.spots):
            place = self.place
            points = [
                affine.apply(place.maps[0], sampling.inner_points(self.graph)[place.states[:1]])[0]
            ]
            for spot in self.spots[:0:-1]:
                points.append(spot.place.origin + spot.place.ratio * points[-1])
            self._points = points[::-1]
            self._units = -np.array([spot.log_unit for spot in self.spots])
        step = max(
            int(np.searchsorted(self._units, math.log(self.size) - log_radius, "right")) - 1, 0
        )
        return (
            self.spots[step],
            self._points[step],
            math.exp(log_radius - self.spots[step].log_unit),
        )
