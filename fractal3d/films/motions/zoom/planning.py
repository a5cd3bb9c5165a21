"""Finding a zoom's path: its word, its depths and, for a solid, the camera's sides."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial

import numpy as np

from .... import limits
from ....errors import FractalError, advising, warn
from ....model.crowding import is_crowded
from ....model.graph import Graph
from ....model.numbers import Array
from ....pictures.flat.shot import FlatShot
from ....pictures.trace.shot import SolidShot
from ....zoom.flow import check_word
from ....zoom.strategies import crowding, outermost_piece, random_piece
from ...director.probes import Frustum
from .aiming import extend_toward_what_shows
from .flat_aiming import extend_along_the_outline
from .loops import Loop, loop_along, random_cycles
from .nested_views import NestedViews
from .path import (
    NO_SIDES,
    SOLID_REACH,
    SPARE_DEPTH,
    DepthTest,
    ZoomPath,
    ZoomPlan,
)
from .sides import RatedLoop, Viewer, choose_sides, rate_loop

_USUAL_RATE = 0.62  # depth in a second: the picture grows by a factor of e in 1.6 seconds
_DRIFT_DEPTH = 25  # from here on, rounding errors show
_CROWDING_POWER = 3  # a flat zoom's choice of pieces favors crowds this much

# A view must also reach so far that its pieces are larger than those that decide the color.
_COLOR_REACH = 3  # in sizes of those, times the spread of the maps' ratios
_LONGEST_COLOR_REACH = 30  # in spans
_LEAST_RATIO = 1e-9

_MOST_HASTE = 3  # beyond it, a camera would rather graze a wall than turn
_MOST_ATTEMPTS = 3
_ENOUGH_FILL = 0.5  # of the emptiest probe frame, for there to be no further attempt
_OPENING_SIDES = 4  # these still show the whole set


class ZoomPlanner(ABC):
    """It starts from the picture of the whole set, with that picture's target, span and reach."""

    def __init__(
        self, graph: Graph, *, target: Array, span: float, reach: float, color_scale: float
    ) -> None:
        self.graph = graph
        self.target = target
        self.span = span
        least_ratio = max(graph.ratios.min(), _LEAST_RATIO)
        color_reach = _COLOR_REACH * color_scale / span * graph.ratios.max() / least_ratio
        self.reach = max(reach, min(_LONGEST_COLOR_REACH, color_reach))

    @abstractmethod
    def _lengthen(
        self, views: NestedViews, is_deep_enough: DepthTest, random: np.random.Generator
    ) -> None:
        """Choose further pieces until the word is deep enough, with SPARE_DEPTH."""

    @abstractmethod
    def _with_sides(self, path: ZoomPath) -> ZoomPath: ...

    @abstractmethod
    def _rated(self, loop: Loop) -> RatedLoop: ...

    def path(self, plan: ZoomPlan) -> ZoomPath:
        check_word(self.graph, plan.word)
        with advising("Give fewer --levels or, without that flag, fewer --seconds."):
            path = self._repeating_path(plan) if plan.loop else None
            if plan.loop and path is None:
                warn(
                    "no view along the way repeats an earlier one, so the end dissolves into the "
                    "start."
                )
            path = path or self._best_one_way_path(plan, np.random.default_rng(plan.seed))
        if path.views.innermost.integers is None and path.start - path.end > _DRIFT_DEPTH:
            warn(
                "these maps have no exact form, so this deep the pieces drift from their true "
                "places."
            )
        return path

    def _best_one_way_path(self, plan: ZoomPlan, random: np.random.Generator) -> ZoomPath:
        return self._one_way_path(plan, random)

    def _one_way_path(self, plan: ZoomPlan, random: np.random.Generator) -> ZoomPath:
        views = NestedViews(self.graph, plan.word)
        levels = plan.levels
        if levels is None and plan.word:
            levels = len(plan.word)
        usual_depth = _USUAL_RATE * plan.seconds
        limits.DIVE.check(levels or usual_depth, "the zoom")
        self._lengthen(views, partial(_is_deep_enough, views, levels, usual_depth), random)

        log_units = np.array([location.log_unit for location in views.locations])
        whole_levels = np.arange(len(log_units))
        if levels is None:
            levels = float(np.interp(usual_depth, -log_units, whole_levels))
        start = math.log(self.span)
        end = start + float(np.interp(levels, whole_levels, log_units))
        path = ZoomPath(
            views=views,
            word=list(views.word),
            levels=levels,
            start=start,
            end=end,
            whole_span=self.span,
            reach=self.reach,
            off_center=self.target[: self.graph.space] - views.goal,
            twist=np.zeros(3),
            sides=NO_SIDES,
            closed=plan.loop,
            dissolves=plan.loop,
        )
        return self._with_sides(path)

    def _repeating_path(self, plan: ZoomPlan) -> ZoomPath | None:
        """Along the best loop, for a whole number of periods. The camera turns with the views."""
        random = np.random.default_rng(plan.seed)
        cycles = [plan.word] if plan.word else random_cycles(self.graph, random)
        loops = (loop_along(self.graph, cycle, self.span, self.reach) for cycle in cycles)
        rated = [self._rated(loop) for loop in loops if loop is not None]
        if not rated:
            return None
        _, loop, sides = max(rated, key=lambda one: one.merit)
        if plan.levels is None:
            wanted_periods = _USUAL_RATE * plan.seconds / -loop.period
        else:
            wanted_periods = plan.levels / len(loop.cycle)
        periods = max(1, round(wanted_periods))
        loop.views.extend(loop.cycle * periods)
        return ZoomPath(
            views=loop.views,
            word=list(loop.cycle),
            levels=periods * len(loop.cycle),
            start=loop.start,
            end=loop.start + periods * loop.period,
            whole_span=self.span,
            reach=self.reach,
            off_center=np.zeros(self.graph.space),
            twist=periods * loop.twist,
            sides=sides,
            closed=True,
            dissolves=False,
        )


def _is_deep_enough(
    views: NestedViews, levels: float | None, usual_depth: float, spare: float
) -> bool:
    if levels is None:
        return views.log_unit <= -usual_depth - spare
    if len(views.word) <= levels:
        return False
    above = views.locations[int(levels)].log_unit
    below = views.locations[int(levels) + 1].log_unit
    last_log_unit = above + levels % 1 * (below - above)
    # With room for rounding, so that a word that is given back gets no further piece.
    return views.log_unit <= last_log_unit - spare + 1e-9


class FlatZoomPlanner(ZoomPlanner):
    """It follows the set's outline or, on the line and among weights, goes where pieces crowd.

    If they crowd everywhere, it goes straight to the edge, where they are fewest.
    """

    def __init__(self, graph: Graph, whole: FlatShot, aspect: float) -> None:
        self.whole = whole
        reach = 1 + math.hypot(1, aspect)
        super().__init__(
            graph, target=whole.center, span=whole.height, reach=reach, color_scale=whole.scale
        )

    def _lengthen(
        self, views: NestedViews, is_deep_enough: DepthTest, random: np.random.Generator
    ) -> None:
        if is_crowded(self.graph):
            direction = random.normal(size=self.graph.space)
            while not is_deep_enough(SPARE_DEPTH):
                views.append(outermost_piece(views.innermost, direction))
        elif self.graph.space == 2 and not self.graph.has_weights:
            extend_along_the_outline(views, self.whole, is_deep_enough, random)
        while not is_deep_enough(SPARE_DEPTH):
            views.append(random_piece(views.innermost, _CROWDING_POWER, random.random()))

    def _with_sides(self, path: ZoomPath) -> ZoomPath:
        return path

    def _rated(self, loop: Loop) -> RatedLoop:
        innermost = loop.views.innermost
        merit: float = len(innermost.states)
        if is_crowded(self.graph):
            merit = 1 / (1 + crowding(innermost)[loop.cycle[0] - 1])
        return RatedLoop(merit / (1 + loop.spin), loop, NO_SIDES)


class SolidZoomPlanner(ZoomPlanner):
    """It goes where the camera can see, and refuses a path on which that would enter the solid."""

    def __init__(self, graph: Graph, whole: SolidShot, aspect: float) -> None:
        lens = whole.lens
        super().__init__(
            graph,
            target=lens.target,
            span=lens.distance,
            reach=SOLID_REACH,
            color_scale=whole.scale,
        )
        self.viewer = Viewer(-lens.axes[2], whole.up, Frustum(lens.fov, aspect))

    def path(self, plan: ZoomPlan) -> ZoomPath:
        if plan.levels or plan.word:
            level_depth = -math.log(max(np.median(self.graph.ratios), _LEAST_RATIO))
            rate = (plan.levels or len(plan.word)) * level_depth / plan.seconds
            self.viewer = self.viewer._replace(
                haste=np.clip(round(rate / _USUAL_RATE), 1, _MOST_HASTE)
            )
        path = super().path(plan)
        if not path.keeps_its_room:
            raise FractalError(
                "on this way the camera would enter the solid. Try another --seed or --word."
            )
        return path

    def _best_one_way_path(self, plan: ZoomPlan, random: np.random.Generator) -> ZoomPath:
        def least_fill(path: ZoomPath) -> float:
            fills = path.sides.fills[_OPENING_SIDES:]
            return float(fills.min(initial=1)) if path.keeps_its_room else -1.0

        attempts = []
        for _ in range(1 if plan.word else _MOST_ATTEMPTS):
            path = self._one_way_path(plan, random)
            attempts.append((least_fill(path), path))
            if attempts[-1][0] >= _ENOUGH_FILL:
                break
        return max(attempts, key=lambda attempt: attempt[0])[1]

    def _lengthen(
        self, views: NestedViews, is_deep_enough: DepthTest, random: np.random.Generator
    ) -> None:
        extend_toward_what_shows(views, self.viewer, self.span, is_deep_enough, random)

    def _with_sides(self, path: ZoomPath) -> ZoomPath:
        chosen = replace(path, sides=choose_sides(path, self.viewer))
        if chosen.keeps_its_room:
            return chosen
        return replace(path, sides=choose_sides(path, self.viewer, warily=True))

    def _rated(self, loop: Loop) -> RatedLoop:
        return rate_loop(loop, self.viewer)
