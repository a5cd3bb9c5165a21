"""How many steps a flow takes and how long its film lasts, alike for `flow` and for `film`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from .. import limits
from ..errors import FractalError, warn
from ..model.fractal import Fractal
from ..model.graph import Graph
from ..options import FilmOptions, FlowOptions
from ..zoom.flow import FlowPlan
from ..zoom.neighborhood import FlowRule
from ..zoom.screen import USUAL_WINDOW, Screen, with_window
from .common import Visit, at_its_place

_USUAL_STEPS = 20
_STEP_SECONDS = 1.8  # enough to see what is chosen, and to read the count
_END_SECONDS = 2.0  # of the opening, and of the last photo
_MOST_FILMED_NEIGHBORS = 10_000  # they blur into one color, and soon pass the limit
_LONGEST_END = 1 / 6  # of the film
_ROUNDING = 1e-9


def plan_flow(options: FlowOptions | FilmOptions, *, is_filmed: bool = False) -> FlowPlan:
    steps = _steps(options)
    limits.STEPS.check(steps, "the flow")
    may_end_early = is_filmed and _has_no_stated_end(options)
    return FlowPlan(
        word=options.word or (),
        steps=steps,
        seed=options.seed,
        power=options.power if options.strategy == "greedy" else 0,
        seeks_densest=options.strategy == "densest",
        most_neighbors=_MOST_FILMED_NEIGHBORS if may_end_early else math.inf,
    )


def windowed(fractal: Fractal, window: float | None) -> Fractal:
    """With the stated window ratio, if any, for its screen."""
    if window is None:
        return fractal
    return fractal._with(_graph=with_window(fractal._graph, window))


def warn_of_small_window(graph: Graph) -> None:
    """The paper asks for R / (R - 1), with which each screen holds the next one."""
    window = Screen.of(graph).window
    ratio = FlowRule(graph).largest_ratio
    least = 1 / (1 - ratio)
    if window != USUAL_WINDOW and window < least * (1 - _ROUNDING):
        enough = math.ceil(least * 100 - _ROUNDING) / 100
        warn(
            f"with the window {window:g} the next screen can reach beyond this one, so the counts "
            f"may miss neighbors. Give --window {enough:g} or more."
        )


def end_seconds(seconds: float) -> float:
    """How much of a film of that length goes to its opening, and as much to its last photo."""
    return min(_END_SECONDS, _LONGEST_END * seconds)


def as_film_of_flow(source: Any, options: FilmOptions) -> tuple[Any, FilmOptions]:
    """A film's source and options, with what follows from a Flow as the one or as the motion.

    A Flow gives its fractal, word and window. The steps of the flow give the film its length.
    """
    if isinstance(source, Visit):
        source, options = at_its_place(source, options)
        if options.motion is None and options.keyframes is None and options.to is None:
            options = replace(options, motion="flow")
        window = Screen.of(source._graph).window
        if options.motion == "flow" and options.window is None and window != USUAL_WINDOW:
            options = replace(options, window=window)  # so that the film's record states it
        if options.motion == "flow" and _has_no_stated_end(options):
            options = replace(options, steps=0)  # a run of no steps has no word
    if options.motion != "flow" or options.seconds is not None:
        return source, options
    return source, replace(options, seconds=_steps(options) * _STEP_SECONDS + 2 * _END_SECONDS)


def _has_no_stated_end(options: FlowOptions | FilmOptions) -> bool:
    has_levels = isinstance(options, FilmOptions) and options.levels is not None
    return not (has_levels or options.word or options.steps is not None)


def _steps(options: FlowOptions | FilmOptions) -> int:
    if isinstance(options, FilmOptions) and options.levels is not None:
        return _steps_from_levels(options.levels, options.steps)
    if options.steps is not None:
        return options.steps
    if options.word:
        return len(options.word)
    if options.seconds is None:
        return _USUAL_STEPS
    return max(1, round((options.seconds - 2 * end_seconds(options.seconds)) / _STEP_SECONDS))


def _steps_from_levels(levels: float, steps: int | None) -> int:
    if levels != round(levels):
        raise FractalError(
            f"levels: the flow takes whole steps, so give {levels:.0f}, not {levels:g}."
        )
    if steps not in (None, levels):
        raise FractalError("in the flow a level is a step. Give --steps or --levels, not both.")
    return round(levels)
