"""The continuous magnification flow: a zoom at a steady rate, without end."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, advising, warn
from ...geometry.graphs import ViewScenery
from ...model import affine
from ...model.graph import Graph
from ...model.numbers import Array
from ...pictures.closeup import close_up
from ...pictures.flat.shot import FlatShot
from ...pictures.lens import Lens, rotation_matrix, unit
from ...pictures.shot import Shot
from ...pictures.trace.shot import SolidShot
from ...tracers.probing import clearance
from ...zoom.flow import check_word
from ...zoom.strategies import random_piece
from . import steering
from .curves import smoothstep, spline_weights
from .dive import Dive
from .motion import Motion, WeightedShot
from .steering import NODE, REACH

_RATE = 0.62  # how fast the picture grows by default: a factor of e in 1.6 seconds
_CENTERING = 2.2  # the depth over which the goal glides to the middle of the picture
_SPARE = math.log(60)  # the word goes this much deeper than the film, to fix the goal
_LOOP_SPARE = math.log(1e7)
_LOOP_TRIES = 40
_GO_LESS_DEEP = "Give fewer --levels or, without that flag, fewer --seconds."
_DISSOLVE = 0.2  # of the film


class ZoomPlan(NamedTuple):
    word: tuple[int, ...]  # the first pieces; in a loop, the period
    levels: float | None  # None for as many as the word has, or else as fill the time
    loop: bool
    seed: int
    seconds: float
    aspect: float


class Zoom(Motion):
    """`start` and `end` are logarithms of the camera's distance, or of a flat picture's height."""

    def __init__(self, graph: Graph, base: Shot, options: ZoomPlan) -> None:
        assert isinstance(base, SolidShot | FlatShot)
        self.base: SolidShot | FlatShot = base
        self.closed = options.loop
        aspect = options.aspect
        seconds = options.seconds
        self.span = base.lens.distance if isinstance(base, SolidShot) else base.height
        self.reach = REACH if isinstance(base, SolidShot) else 1 + math.hypot(1, aspect)
        self.reach = max(
            self.reach,
            min(
                30, 3 * base.scale / self.span * graph.ratios.max() / max(graph.ratios.min(), 1e-9)
            ),
        )
        self.start = math.log(self.span)
        self.twist = np.zeros(3)  # the turn of the camera over the whole film
        random = np.random.default_rng(options.seed)
        check_word(graph, options.word or ())
        with advising(_GO_LESS_DEEP):
            repeats = options.loop and self._plan_loop(graph, options, seconds, random)
        self.dissolves = options.loop and not repeats
        if self.dissolves:
            warn(
                "no view along the way repeats an earlier one, so the end dissolves into the start."
            )
        if not repeats:
            random = np.random.default_rng(options.seed)
            with advising(_GO_LESS_DEEP):
                self._plan_dive(graph, options, seconds, random)
        if self.dive.place.integers is None and self.start - self.end > 25:
            warn(
                "these maps have no exact form, so this deep the pieces drift from their true "
                "places."
            )
        if isinstance(base, SolidShot):
            self._check_room()

    def _plan_dive(
        self, graph: Graph, options: ZoomPlan, seconds: float, random: np.random.Generator
    ) -> None:
        self.dive = dive = Dive(graph)
        for piece in options.word or ():
            dive.extend(piece)
        levels = options.levels if options.levels is not None else len(dive.word) or None

        def is_long_enough() -> bool:
            if levels is None:
                return dive.log_unit <= -_RATE * seconds - _SPARE
            if len(dive.word) <= levels:
                return False
            above, below = (spot.log_unit for spot in dive.spots[int(levels) : int(levels) + 2])
            return dive.log_unit <= above + levels % 1 * (below - above) - _SPARE + 1e-9

        limits.DIVE.check(levels or _RATE * seconds, "the zoom")
        if isinstance(self.base, SolidShot):
            steering.extend_visibly(dive, self.base.lens, is_long_enough, random)
        while not is_long_enough():
            dive.extend(random_piece(dive.place, 3, random.random()))
        units = [spot.log_unit for spot in dive.spots]
        self.levels = (
            float(np.interp(_RATE * seconds, np.negative(units), range(len(units))))
            if levels is None
            else levels
        )
        self.end = self.start + float(np.interp(self.levels, range(len(units)), units))
        self.word = list(dive.word)
        self.off_center = (
            self.base.center if isinstance(self.base, FlatShot) else self.base.lens.target
        )
        self.off_center = self.off_center[: graph.space] - dive.locate(100)[1]
        if isinstance(self.base, SolidShot):
            depths = self.start - NODE * np.arange(math.ceil((self.start - self.end) / NODE) + 2)
            self.sides = steering.choose_sides(dive, depths, -self.base.lens.axes[2], self.base.up)

    def _plan_loop(
        self, graph: Graph, options: ZoomPlan, seconds: float, random: np.random.Generator
    ) -> bool:
        """Along a periodic word the views repeat, up to a turn that the camera makes too."""
        words = [options.word] if options.word else _cycles(graph, random)
        plans = [plan for word in words if (plan := self._loop_along(graph, word)) is not None]
        if not plans:
            return False
        _, cycle, self.dive, self.start, self.twist, side = max(plans, key=lambda plan: plan[0])
        period = self.dive.spots[len(cycle)].log_unit
        repeats = max(
            1,
            round(
                -_RATE * seconds / period if options.levels is None else options.levels / len(cycle)
            ),
        )
        for piece in cycle * repeats:
            self.dive.extend(piece)
        self.end, self.twist = self.start + repeats * period, repeats * self.twist
        self.word, self.levels = list(cycle), repeats * len(cycle)
        self.off_center, self.sides = np.zeros(graph.space), side[None]
        return True

    def _loop_along(
        self, graph: Graph, cycle: tuple[int, ...]
    ) -> tuple[float, tuple[int, ...], Dive, float, Array, Array] | None:
        """A loop's merit, its word, its views, its first depth, its turn per period, and
        its side.
        """
        dive = Dive(graph)
        for piece in cycle:
            dive.extend(piece)
        turn = np.eye(3)
        turn[: graph.space, : graph.space] = dive.place.maps[0, :, :-1]
        if dive.place.states[0] != 0 or not np.allclose(turn @ turn.T, np.eye(3), atol=1e-6):
            return None
        if np.linalg.det(turn) < 0:
            return self._loop_along(graph, cycle * 2)
        from scipy.spatial.transform import Rotation

        period, twist = dive.log_unit, Rotation.from_matrix(turn).as_rotvec()
        settled = math.ceil(math.log(60 * self.reach) / -period)  # periods until the view repeats
        for piece in cycle * (settled + math.ceil(_LOOP_SPARE / -period)):
            dive.extend(piece)
        start, haste = (
            math.log(self.span) + settled * period,
            float(np.linalg.norm(twist)) / -period,
        )
        if not isinstance(self.base, SolidShot):
            return len(dive.place.states) / (1 + haste), cycle, dive, start, twist, np.zeros(3)
        back = -self.base.lens.axes[2]
        sides, shares = steering.candidate_sides(back, self.base.up), np.arange(4) / 4
        blocked = np.max(
            [
                steering.blockage(dive, start + s * period, sides @ rotation_matrix(s * twist).T)
                for s in shares
            ],
            axis=0,
        )
        costs = blocked + 0.25 * (1 - sides @ back)
        # The more sides are blocked, the more there is around the goal to look at.
        merit = -costs.min() - haste + 2 * min(float((blocked > 1).mean()), 0.62)
        return merit, cycle, dive, start, twist, sides[costs.argmin()]

    def at(self, moment: float) -> list[WeightedShot]:
        share = smoothstep((moment - 1) / _DISSOLVE + 1) * self.dissolves
        blend = ((1 - share, moment), (share, moment - 1))
        return [WeightedShot(weight, self._shot(when)) for weight, when in blend if weight > 0]

    def _shot(self, moment: float) -> Shot:
        depth, base = self.start + moment * (self.end - self.start), self.base
        spot, goal, radius = self.dive.locate(depth + math.log(self.reach))
        span = radius / self.reach
        aim = goal + self.off_center * span / self.span * (
            1 - smoothstep((self.start - depth) / _CENTERING)
        )
        scale = base.scale * span / self.span
        if isinstance(base, FlatShot):
            view = spot.around(goal, radius)
            if view.space == 1:
                view, aim = view.slab(0.3 * span, -0.15 * span), np.append(aim, 0)
            return replace(
                base,
                view=view,
                center=aim,
                height=span,
                scale=scale,
                turn=moment * self.twist[2],
            )
        turn = rotation_matrix(moment * self.twist)
        back, up = turn @ _spline(self.sides, (self.start - depth) / NODE), turn @ base.up
        aimed = Lens.aimed(aim + span * back, aim, up)
        lens = replace(base.lens, position=aimed.position, axes=aimed.axes, distance=span)
        return close_up(base, spot, lens, 9.5 * span, scale, up)

    def _check_room(self) -> None:
        for moment in np.linspace(0, 1, 2 + math.ceil(3 * (self.start - self.end) / NODE)):
            shot = self._shot(moment)
            assert isinstance(shot, SolidShot) and isinstance(shot.scenery, ViewScenery)
            if (
                clearance(
                    shot.scenery.view,
                    shot.lens.position[None],
                    1e-3 * shot.lens.distance,
                    shot.lens.distance,
                )[0]
                == 0
            ):
                raise FractalError(
                    "on this way the camera would enter the solid. Try another --seed or --word."
                )


def _spline(nodes: Array, position: float) -> Array:
    """A unit vector on the cubic B-spline through evenly spaced nodes."""
    return unit(
        spline_weights(position % 1)
        @ nodes[np.clip(math.floor(position) + np.arange(-1, 3), 0, len(nodes) - 1)]
    )


def _cycles(graph: Graph, random: np.random.Generator) -> list[tuple[int, ...]]:
    """Some short words that lead from the first state back to it."""
    found: dict[tuple[int, ...], None] = {}
    longest = 2 if affine.stretches(graph.maps).max() < 0.4 else 4
    for attempt in itertools.takewhile(lambda _: len(found) < _LOOP_TRIES, range(4 * _LOOP_TRIES)):
        state, word = 0, list[int]()
        while len(word) < 24 and (state != 0 or len(word) <= attempt % longest):
            targets = graph.targets[graph.edges(state)]
            word.append(int(random.choice(np.flatnonzero(graph.endless[targets]))) + 1)
            state = int(targets[word[-1] - 1])
        if state == 0:
            found[tuple(word)] = None
    return list(found)
