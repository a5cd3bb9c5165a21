"""A set whose maps' coefficients go in straight lines from key to key."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....model import affine
from ....model.fractal import Fractal
from ....model.graph import Graph
from ....model.numbers import Array
from ....model.separation import is_polyhedral
from ....zoom.view import View
from ..curves import between, smoothstep
from .subject import FramedGeometry, SubjectChange, frame_of
from .track import Track

_FRAMING_SAMPLES = 48  # over the whole track, and two between any keys at least
_CONTRACTION_SAMPLES = 256  # between two keys
_SAFE_STRETCH = 0.999

# At a key, pieces may be flush and form walls, which are shaded by their levels and vanish with the
# least movement. So the key's own picture dissolves over this much of the way.
_NEAR_A_KEY = 0.04


def with_maps(fractal: Fractal, maps: Array) -> Graph:
    """The fractal's graph, leaves, weights and colors, with other maps, which branches follow."""
    graph = replace(fractal._graph, maps=maps, grid=None, exact=None)
    if fractal._shaping is None:
        return graph
    return fractal._shaping.following_maps(fractal._graph).applied(graph)


def doubtful_maps(track: Track[Array]) -> Iterator[tuple[float, Array]]:
    """Moments and their maps, wherever those may not contract.

    The norm is convex, so between two keys whose maps all shrink lengths there is no such moment.
    """
    for before, after in zip(track.keys, track.keys[1:]):
        ends = np.concatenate([before.value, after.value])
        if affine.stretches(ends).max() < _SAFE_STRETCH:
            continue
        for moment in np.linspace(before.moment, after.moment, _CONTRACTION_SAMPLES + 1).tolist():
            span = track.span(moment)
            yield moment, between(span.before, span.after, span.share)


class MapsChange(SubjectChange):
    def __init__(
        self, fractal: Fractal, track: Track[Array], order: int | None, slab: float
    ) -> None:
        super().__init__(slab)
        self.fractal = fractal
        self.track = track
        self.order = order
        steps = max(_FRAMING_SAMPLES // len(track.keys), 2)
        graphs = [
            with_maps(fractal, between(before, after, share))
            for before, after in zip(track.values, track.values[1:])
            for share in np.linspace(0, 1, steps + 1).tolist()
        ]
        self.has_faces = fractal.space == 3 and all(map(is_polyhedral, graphs))
        frame = frame_of(View.whole(graph, order) for graph in graphs)
        first = Fractal(graphs[0])._with(name=fractal.name, _up=fractal._up)
        self.geometry = FramedGeometry(first, frame)

    def views(self, moment: float) -> list[tuple[float, View]]:
        _, before, after, share = self.track.span(moment)
        moving = self._view(between(before, after, share))
        nearest, distance = (before, share) if share < 0.5 else (after, 1 - share)
        if not self.has_faces or not 0 < distance < _NEAR_A_KEY or np.array_equal(before, after):
            return [(1.0, moving)]
        parted = smoothstep(distance / _NEAR_A_KEY)
        return [(1 - parted, self._view(nearest)), (parted, moving)]

    def _view(self, maps: Array) -> View:
        graph = with_maps(self.fractal, maps)
        if graph.space == 3:
            # Faces and clouds are shaded differently, so the set is one or the other throughout.
            graph.memo("polyhedral", lambda: self.has_faces)
        return View.whole(graph, self.order)
