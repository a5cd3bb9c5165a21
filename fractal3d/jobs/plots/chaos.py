"""The plan of a chaos game, for a picture, a film or a plot."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...coloring.scheme import has_hues
from ...errors import FractalError, flag_of, located, warn
from ...functions.sampled import Sampled
from ...geometry.graphs import GraphGeometry
from ...geometry.views import ViewScenery
from ...model.colors import named_color
from ...model.fractal import Fractal
from ...model.numbers import Array
from ...model.randomness.chaos_game import play
from ...options import FilmOptions, LookOptions, PlotOptions, RenderOptions
from ...pictures.axes.samples import draw_dots
from ...pictures.chaos.board import Board, board_of, dot_radius
from ...pictures.chaos.marks import MOST_ARROWS, Lettering, draw_guides, draw_jumps
from ...pictures.chaos.shot import ChaosShot
from ...pictures.flat.shot import compose_flat_shot
from ...pictures.lens import upright
from ...pictures.pdf import POINTS_PER_INCH
from ...pictures.plan import ShotPlan
from ...pictures.trace.shot import compose_solid_shot
from ..shots import OF_LIGHT, OF_TRACING, plan_shots

_CONFLICTS = (
    "order",
    "word",
    "stages",
    "closeup",
    "cut",
    "slab",
    "measure",
    "depth",
    "passes",
    "cell_pixels",
    "caption",
    "keyframes",
)
_OF_SCENES = (*OF_LIGHT, "ground", *OF_TRACING)
_FLAT_RAMP = ":#1d4e89,#1b98a6,#e0a21a,#ee7b30,#c8323c"  # small dots need bright colors
_FLAT_MARGIN = 1.14  # leaves room for the numbers of fixed points in the corners
_RAIN_HEIGHT = 0.8  # of the picture's: the jumps of a set on the line go down this far
_PLOT_TEXT = 8.0  # in points
_LEAST_DOT = 0.5


def chaos_shot(
    fractal: Fractal, options: RenderOptions | FilmOptions, jumps: int, aspect: float
) -> ChaosShot:
    scenery, plan, board = _played(fractal, options, jumps)
    if not plan.flat:
        return ChaosShot.of(compose_solid_shot(scenery, plan, aspect), board)
    frame = compose_flat_shot(scenery.flat_view()._replace(needs_margin=False), plan, aspect)
    frame = replace(frame, height=_FLAT_MARGIN * frame.height)
    if fractal.space == 1:
        reach = _RAIN_HEIGHT * frame.height / 2
        shares = np.log1p(np.arange(jumps + 2)) / np.log(jumps + 2)
        if board.jumps <= MOST_ARROWS:
            shares = np.linspace(0, 1, jumps + 2)
        board = _with_heights(board, frame.center[1] + reach * (1 - 2 * shares))
    return ChaosShot.of(frame, board)


def draw_chaos_game(axes: Any, source: Fractal | Sampled, options: PlotOptions) -> None:
    """Into flat axes. The jumps of a set on the line go down, by their number."""
    assert options.chaos
    with located("the chaos game needs a set made of affine pieces"):
        fractal = source if isinstance(source, Fractal) else source._pieces_in_place()
    _, _, board = _played(fractal, options, options.chaos)
    if source.space == 1:
        board = _with_heights(board, np.arange(-1, board.jumps + 1))
        axes.set_ylabel("jump")
        axes.yaxis.set_inverted(True)
    elif isinstance(source, Fractal):
        axes.set_aspect("equal")
    side = min(axes.bbox.size) * POINTS_PER_INCH / axes.figure.dpi
    diameter = max(2 * side * dot_radius(board.jumps, 2), _LEAST_DOT)
    draw_dots(axes, board.points[1:], board.colors / 255, diameter, alpha=options.alpha, zorder=3)
    if board.jumps <= MOST_ARROWS:
        lettering = Lettering(_PLOT_TEXT, axes.xaxis.label.get_color())
        draw_guides(axes, board, np.asarray, lettering)
        axes.autoscale_view()
        draw_jumps(axes, board, board.points, lettering)


def _played(
    fractal: Fractal, options: RenderOptions | FilmOptions, jumps: int
) -> tuple[ViewScenery, ShotPlan, Board]:
    _check(fractal, options)
    graph = fractal._graph.bare
    scenery = GraphGeometry(fractal._bare()).scenery(None)
    is_on_paper = fractal.space < 3 and options.look is None
    plan = plan_shots(
        LookOptions.of(options, **dict.fromkeys(_OF_SCENES)),
        scenery,
        camera=options.camera,
        up_hint=fractal._up,
        usual_color=None if has_hues(graph) else "piece" + _FLAT_RAMP * is_on_paper,
    )
    up = np.eye(graph.space)[-1]
    if not plan.flat:
        up = upright(scenery.extent, plan.camera, plan.up_hint)
    return scenery, plan, board_of(play(graph, jumps, options.seed), graph, plan.coloring, up)


def _check(fractal: Fractal, options: RenderOptions | FilmOptions) -> None:
    stated = options.table()
    for name in _CONFLICTS:
        if name in stated:
            flag = flag_of(name)
            raise FractalError(f"the chaos game shows points of the whole set. Drop {flag}.")
    if options.camera is not None and fractal.space < 3:
        raise FractalError("the chaos game of a flat set is seen from above. Drop --camera.")
    if options.background and not options.transparent and named_color(options.background) is None:
        raise FractalError("background: the chaos game takes one color, or transparent.")
    if unused := [name for name in _OF_SCENES if name in stated]:
        warn(f"the dots of the chaos game have no use for {', '.join(unused)}.")
    if fractal._graph.has_shapes:
        warn("the chaos game plays the maps alone, so it shows no shapes or trunks.")


def _with_heights(board: Board, heights: Array) -> Board:
    """A game on the line, in the plane. `heights` are for the fixed points, then for each point."""
    return replace(
        board,
        points=np.column_stack([board.points, heights[1:]]),
        targets=np.insert(board.targets, 1, heights[0], axis=1),
        regions=[
            np.column_stack([ends.repeat(2), heights[[0, -1, -1, 0]]]) for ends in board.regions
        ],
        wires=np.zeros((0, 2, 2)),
    )
