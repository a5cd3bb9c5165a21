"""A photo: what the screen shows at a place, with the reference piece and its neighbors colored."""

from __future__ import annotations

import zlib
from dataclasses import replace

import numpy as np

from ..model import bounds, sampling
from ..model.fractal import Fractal
from ..model.numbers import Array
from .flow import place_at
from .place import Place
from .screen import Screen
from .view import View


def _colors(codes: str) -> Array:
    return np.asarray(np.frombuffer(bytes.fromhex(codes), np.uint8).reshape(-1, 3) / 255)


REFERENCE_COLORS = _colors("fab005 f05834 ff922b d6335c")
NEIGHBOR_COLORS = _colors("184070 1e788c 5468aa 2c5258 609cb0 463e7c 3a8674")
_MOST_ROOTS = 100_000


def view_of(fractal: Fractal, word: tuple[int, ...] | None, order: int | None) -> View:
    """The whole set, or with a word the photo there."""
    if word:
        return photo(place_at(fractal._graph, word), order)
    return View.whole(fractal._graph, order)


def photo(place: Place, order: int | None = None) -> View:
    """The reference piece's own pieces are warm; each neighbor has a cool color of its own."""
    graph = place.rule.graph
    side = Screen.of(graph).half_side
    window = side * np.array([[-1.0], [1.0]]) * np.ones(graph.space)
    names = np.round(place.maps / side, 5) + 0.0  # the same neighbor always gets the same color
    colors = NEIGHBOR_COLORS[[zlib.crc32(name.tobytes()) % len(NEIGHBOR_COLORS) for name in names]]
    colors[0] = REFERENCE_COLORS[0]
    view = replace(place.view(order), colors=colors, window=window).within(window)
    if order != 0 and view.count(1) <= _MOST_ROOTS:
        own = int(np.diff(graph.first)[place.states[0]])
        view = view.expanded()
        assert view.colors is not None
        view.colors[:own] = np.resize(REFERENCE_COLORS, (own, 3))
    return view


def opened(view: View, toward: Array) -> View:
    """A 3D photo without what lies between the reference piece and a viewer in that direction."""
    assert view.window is not None and view.colors is not None
    own = view.where((view.colors[:, None] == REFERENCE_COLORS).all(axis=2).any(axis=1))
    boxes = bounds.boxes(own.graph, own.states, own.world_from_piece)
    near = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    inside = near + 1e-5 * np.ptp(near, axis=0) * [[1], [-1]]
    window = np.where([toward < 0, toward >= 0], inside, view.window)
    return replace(view, window=window).within(window)


def cloud(view: View, count: int) -> tuple[Array, Array]:
    """About `count` points of the view's limit set, and their colors."""
    colors = (
        np.tile(REFERENCE_COLORS[0], (len(view.states), 1)) if view.colors is None else view.colors
    )
    shades, kinds = np.unique(colors, axis=0, return_inverse=True)
    spacing = view.size / 8
    for _ in range(40):
        groups = [
            np.concatenate(
                [
                    np.zeros((0, view.space)),
                    *sampling.spread(
                        view.graph,
                        view.states[own],
                        view.world_from_piece[own],
                        spacing,
                        view.window,
                    ),
                ]
            )
            for own in (kinds.ravel() == kind for kind in range(len(shades)))
        ]
        if sum(map(len, groups)) >= count:
            break
        spacing /= 1.5
    points, painted = np.concatenate(groups), np.repeat(shades, list(map(len, groups)), axis=0)
    kept = np.sort(np.random.default_rng(0).permutation(len(points))[:count])
    return points[kept], painted[kept]
