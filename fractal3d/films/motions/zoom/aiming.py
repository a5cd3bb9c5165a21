"""Where a zoom into a solid goes: toward what the camera can see.

A stand-in for the camera closes in from the opening side. At each halving of its distance it casts
a grid of parallel rays, and moves its aim to a hit that nothing nearer hides. The word follows the
pieces that hold the aim.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....model import affine
from ....model.numbers import Array
from ....pictures.lens import Lens
from ....tracers import rays as R
from ....tracers.choice import tracer_for
from ....tracers.probing import cast
from .nested_views import NestedViews

_GRID = 15  # rays along each side
_FOOTPRINTS = 12  # in half the grid's width

# In distances of the camera from its aim
_FIRST_SPREAD = 0.2  # half the grid's width
_LATER_SPREAD = 0.14
_RAY_LENGTH = 2
_MISSED = 3  # stands for the depth of a ray that hits nothing
_ENTERING_SIZE = 3  # the word goes into a piece once that is this large

_LEAST_RATIO = 0.02  # a flattened piece counts as this large

# What makes a hit a good aim, tuned by eye. Being hidden, or lying beside a gap, costs 1.
_SUNKEN_MERIT = 0.5  # walls around it give depth
_CHANCE_MERIT = 0.3
_OFF_CENTER_COST = 0.1
_CHANGE_OF_DISTANCE_COST = 2


def extend_toward_what_shows(
    views: NestedViews, lens: Lens, is_done: Callable[[], bool], random: np.random.Generator
) -> None:
    """Add pieces until `is_done`, keeping the goal in sight from the lens's side."""
    scout = _Scout(views, lens, random)
    while not is_done():
        scout.look_and_approach()
        while not is_done():
            edge = scout.next_edge()
            if not scout.is_near_enough_for(edge):
                break
            scout.enter(edge)


class _Scout:
    """The stand-in for the camera. Its lengths are in the innermost view."""

    def __init__(self, views: NestedViews, lens: Lens, random: np.random.Generator) -> None:
        self.views = views
        self.random = random
        right, upward, self.forward = lens.axes
        across = np.linspace(-1, 1, _GRID)
        self.grid = across[:, None, None] * right + across[:, None] * upward
        view = views.innermost.view()
        self.tracer = tracer_for(view)
        self.aim = view.boxes[0].mean(axis=0)
        self.distance = lens.distance
        self.has_looked = False
        self.piece_path: list[int] = []  # the edges from the reference piece down to the aim

    @property
    def spread(self) -> float:
        return _LATER_SPREAD if self.has_looked else _FIRST_SPREAD

    def look_and_approach(self) -> None:
        """Aim at the best hit on the reference piece, if there is one, and halve the distance."""
        origins = self.aim + self.distance * (self.spread * self.grid - self.forward)
        footprint = self.spread * self.distance / _FOOTPRINTS
        length = _RAY_LENGTH * self.distance
        depths, piece_paths = cast(self.tracer, origins, self.forward, length, footprint)
        in_reference = (piece_paths[..., R.ROOT] == 0) & (piece_paths[..., R.LENGTH] > 0)
        is_candidate = np.isfinite(depths) & (depths > 0) & in_reference
        if is_candidate.any():
            merits = self._merits(np.minimum(depths / self.distance, _MISSED), is_candidate)
            best = np.unravel_index(merits.argmax(), merits.shape)
            self.aim = origins[best] + depths[best] * self.forward
            self.piece_path = piece_paths[best][R.EDGES :][: piece_paths[best][R.LENGTH]].tolist()
        self.distance /= 2
        self.has_looked = True

    def _merits(self, depths: Array, is_candidate: Array) -> Array:
        """Of each ray's hit. The depths are in distances of the camera."""
        windows = sliding_window_view(np.pad(depths, 1, mode="edge"), (3, 3))
        around = windows.reshape(_GRID, _GRID, -1)
        hidden = (depths - around.min(axis=2)) / self.spread
        beside_gap = (around == _MISSED).mean(axis=2)
        sunken = np.clip((depths - np.median(depths[is_candidate])) / self.spread, 0, 1)
        off_center = np.linalg.norm(self.grid, axis=2) ** 2
        merits = _SUNKEN_MERIT * sunken + _CHANCE_MERIT * self.random.random(depths.shape) - hidden
        merits -= beside_gap + _OFF_CENTER_COST * off_center
        if self.has_looked:  # the first aim was the middle of a box, and on no surface
            merits -= _CHANGE_OF_DISTANCE_COST * np.abs(depths - 1)
        return np.where(is_candidate, merits, -np.inf)

    def next_edge(self) -> int:
        """To the piece that holds the aim, or to the nearest one if the aim is on none."""
        here = self.views.innermost
        edges = here.first_edge + here.choices - 1
        if self.piece_path and self.piece_path[0] in edges:
            return self.piece_path[0]
        self.piece_path = []
        view_from_children = affine.chain(here.maps[0], self.views.graph.maps[edges])
        centers = affine.apply(view_from_children, here.rule.box_center[None])[:, 0]
        return int(edges[np.linalg.norm(centers - self.aim, axis=1).argmin()])

    def is_near_enough_for(self, edge: int) -> bool:
        size = self.views.size * max(self.views.graph.ratios[edge], _LEAST_RATIO)
        return bool(_ENTERING_SIZE * self.distance <= size)

    def enter(self, edge: int) -> None:
        self.views.append(edge - self.views.innermost.first_edge + 1)
        inner = self.views.innermost
        self.aim = (self.aim - inner.origin) / inner.ratio
        self.distance /= inner.ratio
        self.tracer = tracer_for(inner.view())
        self.piece_path = self.piece_path[1:]
