"""Where a zoom into a solid goes: toward the views that the director likes best.

Stand-ins for the camera close in from the opening side, in a beam search. At each halving of their
distance they may turn a little, and move their aim to something near the middle of the picture.
The word follows the pieces that hold the best one's last aim. All weights are tuned by eye.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model import affine
from ....model.numbers import Array
from ....tracers import rays as R
from ...director.judgement import judge, novelty, remember
from ...director.probes import (
    COLUMNS,
    ROWS,
    DetailTracer,
    Probes,
    level_axes,
    places,
    probing_tracer,
)
from .nested_views import NestedViews
from .path import SPARE_DEPTH, DepthTest
from .sides import STEEPEST, Viewer, blockage

_BEAM_WIDTH = 24
_BRANCHES = 9  # of each scout; the first keeps its aim
_LOOKAHEAD = 7  # halvings
_KEPT_HALVINGS = 4  # of each search

_AIMING_RADIUS = 0.62  # of half the picture's height
_AIMED_DEPTHS = (0.7, 1.45)  # in distances of the camera
_ENTERING_SIZE = 3  # the word goes into a piece once that is so many distances large
_LARGEST_TIP = 0.2  # in distances of the camera: the trunk of a larger piece is no aim
_LARGEST_DETAIL = 3  # the same: that of a larger piece is no sight either
_LEAST_RATIO = 0.02  # a flattened piece counts as this large

_TURN = 0.16  # the usual one in a halving, in radians about each axis
_TURN_COST = 2.5  # of its square
_CHANCE_MERIT = 0.6  # so that seeds pick different near equals
_FIRST_CHANCE_MERIT = 3  # and different parts of the set


class _Scouts(NamedTuple):
    """One to a row."""

    aims: Array  # (n, 3)
    piece_paths: Array  # from the reference piece down to each aim, as a tracer writes them
    sides: Array  # (n, halvings + 1, 3): the unit vectors from aim to camera so far
    costs: Array
    remembered: Array

    def rows(self, index: Array | np.intp) -> _Scouts:
        return _Scouts._make(column[index] for column in self)


def extend_toward_what_shows(
    views: NestedViews,
    viewer: Viewer,
    distance: float,
    is_deep_enough: DepthTest,
    random: np.random.Generator,
) -> None:
    """Add pieces, starting from the opening side. Those past the film's end take no search."""
    search = _Search(views, viewer, distance, random)
    while not is_deep_enough(0.0):
        edge = search.next_edge() if search.has_looked else None
        if edge is not None and search.is_near_enough_for(edge):
            search.enter(edge)
        else:
            search.approach()
    while not is_deep_enough(SPARE_DEPTH):
        search.enter(search.next_edge())


class _Search:
    """It keeps the best scout so far, whose lengths are in the innermost view."""

    def __init__(
        self, views: NestedViews, viewer: Viewer, distance: float, random: np.random.Generator
    ) -> None:
        self.views = views
        self.up = viewer.up
        self.frustum = viewer.frustum
        self.haste = viewer.haste
        self.random = random
        self.aim = views.innermost.view().boxes[0].mean(axis=0)
        self.side = viewer.opening
        self.distance = distance
        self.has_looked = False
        self.edges: list[int] = []  # from the reference piece down to the aim

    def approach(self) -> None:
        """Search far ahead, and go part of the way."""
        self.tracer = probing_tracer(self.views.innermost.view())
        distances = self.distance / 2 ** np.arange(_LOOKAHEAD + 1)
        piece_paths = np.zeros((1, R.PIECE_PATH_FIELDS), np.int32)
        piece_paths[0, R.LENGTH] = len(self.edges)
        piece_paths[0, R.EDGES :][: len(self.edges)] = self.edges
        probes = self._probed(self.aim[None], self.side[None], self.distance)
        shapes = judge(probes.depths).shapes
        scouts = _Scouts(self.aim[None], piece_paths, self.side[None, None], np.zeros(1), shapes)
        for distance in distances[1:]:
            scouts, probes = self._best(self._branched(scouts, probes, distance), distance)

        best = scouts.rows(self._costs_toward_last_aims(scouts, distances).argmin())
        self.has_looked = True
        self.aim = best.aims
        self.side = best.sides[_KEPT_HALVINGS]
        self.distance = float(distances[_KEPT_HALVINGS])
        self.edges = best.piece_paths[R.EDGES :][: best.piece_paths[R.LENGTH]].tolist()

    def _probed(self, aims: Array, sides: Array, distance: float) -> Probes:
        axes = level_axes(-sides, self.up)
        positions = aims + distance * sides
        tracer = self.tracer
        if self.views.graph.trunks is not None:
            tracer = DetailTracer(tracer, _LARGEST_DETAIL * distance)
        return self.frustum.probe(tracer, positions, axes, distance, with_paths=True)

    def _branched(self, scouts: _Scouts, probes: Probes, distance: float) -> _Scouts:
        """Each in several ways, with any new aim on the reference piece that is in sight."""
        paths = probes.piece_paths
        is_aim = np.isfinite(probes.depths) & (paths[..., R.ROOT] == 0) & (paths[..., R.LENGTH] > 0)
        has_aim = scouts.piece_paths[:, R.LENGTH] > 0  # at first it is the middle of a box
        is_fitting = (probes.depths > _AIMED_DEPTHS[0]) & (probes.depths < _AIMED_DEPTHS[1])
        is_fitting &= np.linalg.norm(places() * [COLUMNS / ROWS, 1], axis=2) < _AIMING_RADIUS
        is_aim &= is_fitting | ~has_aim[:, None, None]
        if self.views.graph.trunks is not None:  # a trunk has no detail to close in on
            is_tip = is_aim & (self._piece_sizes(paths) < _LARGEST_TIP * distance)
            is_aim = is_tip if is_tip.any() else is_aim

        count = len(scouts.costs)
        parents = np.arange(_BEAM_WIDTH * _BRANCHES) % count
        branches = scouts.rows(parents)
        chances = is_aim[parents].reshape(len(parents), -1)
        chances = chances * self.random.random(chances.shape)
        chances[:count][has_aim] = 0
        moved = np.flatnonzero(chances.any(axis=1))
        pixels = (
            parents[moved],
            *np.unravel_index(chances[moved].argmax(axis=1), is_aim.shape[1:]),
        )
        branches.aims[moved] = probes.points[pixels]
        branches.piece_paths[moved] = paths[pixels]

        before = branches.sides[:, -1]
        sides = before + _TURN / self.haste * self.random.normal(size=before.shape)
        sides /= np.linalg.norm(sides, axis=1, keepdims=True)
        is_too_steep = np.abs(sides @ self.up) > np.maximum(np.abs(before @ self.up), STEEPEST)
        sides[is_too_steep] = before[is_too_steep]
        costs = branches.costs + _TURN_COST * np.sum((sides - before) ** 2, axis=1)
        return branches._replace(sides=np.hstack([branches.sides, sides[:, None]]), costs=costs)

    def _piece_sizes(self, paths: Array) -> Array:
        """Of the pieces at the ends of paths from the reference piece."""
        edges = paths[..., R.EDGES :]
        is_on_path = np.arange(edges.shape[-1]) < paths[..., R.LENGTH, None]
        ratios = np.where(is_on_path, self.views.graph.ratios[edges], 1)
        return np.asarray(self.views.size * ratios.prod(axis=-1))

    def _best(self, scouts: _Scouts, distance: float) -> tuple[_Scouts, Probes]:
        sides = scouts.sides[:, -1]
        probes = self._probed(scouts.aims, sides, distance)
        verdict = judge(probes.depths)
        costs = scouts.costs + blockage(self.tracer, scouts.aims, sides, distance)
        costs -= verdict.merits + novelty(verdict.shapes, scouts.remembered)
        chance_merit = _CHANCE_MERIT if self.has_looked else _FIRST_CHANCE_MERIT
        costs -= chance_merit * self.random.random(len(costs))
        scouts = scouts._replace(
            costs=costs, remembered=remember(verdict.shapes, scouts.remembered)
        )
        best = np.argsort(costs)[:_BEAM_WIDTH]
        return scouts.rows(best), Probes._make(column[best] for column in probes)

    def _costs_toward_last_aims(self, scouts: _Scouts, distances: Array) -> Array:
        """The film heads for the last aim all along, and so sees other things than a scout did."""
        costs = scouts.costs.copy()
        for halving, distance in enumerate(distances[1:], 1):
            sides = scouts.sides[:, halving]
            costs += blockage(self.tracer, scouts.aims, sides, distance)
            costs -= judge(self._probed(scouts.aims, sides, distance).depths).merits
        return costs

    def next_edge(self) -> int:
        """To the piece that holds the aim, or to the nearest one if the aim is on none."""
        here = self.views.innermost
        edges = here.first_edge + here.choices - 1
        if self.edges and self.edges[0] in edges:
            return self.edges[0]
        self.edges = []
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
        self.edges = self.edges[1:]
