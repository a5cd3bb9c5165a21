"""What explains a chaos game, as matplotlib's artists: pieces, fixed points and arrows."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...model.numbers import Array
from ..overlays import ink_on
from ..pdf import POINTS_PER_INCH
from .board import Board
from .notes import note_offsets

MOST_ARROWS = 60  # a game with more jumps is a picture of its dots alone

_MOST_NUMBERED = 20  # jumps
_TRAIL = 7  # the arrows that follow a running game
_START_TEXT = "start"
_START_OFFSET = 1.3  # of that note in a running game, in its own sizes
_REGION_TINT = 0.1
_LATEST_WIDTH = 1.6  # times that of the arrows in a still

# These are in sizes of the text.
_LINE = 0.075
_ARROW_HEAD = 0.95
_TARGET = 1.65
_START = 0.7
_HEAD = 1.0
_NOTE_SIZE = 0.8
_ARROW_GAP = 0.4

_CENTERED = {"horizontalalignment": "center", "verticalalignment": "center_baseline"}

Projection = Callable[[Array], Array]
"""From points (n, d) of the set to the axes' coordinates (n, 2)."""


class Lettering(NamedTuple):
    size: float  # in points
    ink: str
    opacity: float = 1.0


def draw_guides(axes: Any, board: Board, project: Projection, lettering: Lettering) -> None:
    """The pieces that the point jumps into, and the numbered fixed points that it jumps toward."""
    size, ink, opacity = lettering
    for region, color in zip(board.regions, board.piece_colors):
        edge = {"edgecolor": (*color, 0.45 * opacity), "linewidth": _LINE * size / 1.5}
        axes.fill(*project(region).T, facecolor=(*color, _REGION_TINT * opacity), zorder=0, **edge)
    for wire in board.wires:
        axes.plot(*project(wire).T, color=ink, alpha=0.35 * opacity, linewidth=_LINE * size)
    for number, (place, color) in enumerate(zip(project(board.targets), board.piece_colors), 1):
        shown = {"alpha": opacity, "zorder": 4, "clip_on": False}
        axes.plot(*place, "o", color=color, markersize=_TARGET * size, markeredgewidth=0, **shown)
        axes.text(*place, str(number), color=ink_on(color), fontsize=size, **_CENTERED, **shown)


def draw_jumps(
    axes: Any, board: Board, path: Array, lettering: Lettering, targets: Array | None = None
) -> None:
    """All jumps of a short game.

    `path` has its points in the axes' coordinates, and `targets` its fixed points, unless those
    are the board's own coordinates.
    """
    targets = board.targets if targets is None else targets
    for jump in range(board.jumps):
        _arrow(axes, path[jump : jump + 2], board.colors[jump] / 255, lettering)
    _ring(axes, path[0], lettering)
    numbered = board.jumps if board.jumps <= _MOST_NUMBERED else 0
    texts = [_START_TEXT, *map(str, range(1, numbered + 1))]
    text_pixels = _NOTE_SIZE * lettering.size * axes.figure.dpi / POINTS_PER_INCH
    on_page = axes.transData.transform(path) / text_pixels
    marks = axes.transData.transform(targets) / text_pixels
    for text, place, offset in zip(texts, path, note_offsets(texts, on_page, marks)):
        _note(axes, text, place, offset, lettering)


def draw_latest_jumps(
    axes: Any, board: Board, played: float, project: Projection, lettering: Lettering
) -> None:
    """The last few jumps of a running game, fading. A fraction of `played` is a jump under way."""
    size, ink, opacity = lettering
    running = min(math.floor(played), board.jumps - 1)
    first = max(running - _TRAIL, 0)
    path = project(board.points[first : running + 2])
    if first == 0:
        fading = lettering._replace(opacity=opacity * max(1 - played / _TRAIL, 0))
        _ring(axes, path[0], fading)
        _note(axes, _START_TEXT, path[0], np.array([0, _START_OFFSET]), fading)
    color = board.colors[running] / 255
    if len(board.targets):
        aim = np.array([path[-2], project(board.targets)[board.pieces[running]]])
        axes.plot(*aim.T, linestyle=(0, (2, 3)), color=color, alpha=opacity, linewidth=_LINE * size)
    path[-1] = path[-2] + (played - running) * (path[-1] - path[-2])
    for jump in range(first, running + 1):
        freshness = float(np.clip(1 - (played - jump - 1) / _TRAIL, 0, 1))
        faded = lettering._replace(size=_LATEST_WIDTH * size, opacity=opacity * freshness**2)
        _arrow(axes, path[jump - first : jump - first + 2], board.colors[jump] / 255, faded)
    ring = {"markeredgecolor": ink, "markeredgewidth": 1.5 * _LINE * size, "alpha": opacity}
    axes.plot(*path[-1], "o", color=color, markersize=_HEAD * size, zorder=5, **ring)


def _arrow(axes: Any, ends: Array, color: Array, lettering: Lettering) -> None:
    from matplotlib.patches import FancyArrowPatch

    size, _, opacity = lettering
    pixels = np.linalg.norm(np.diff(axes.transData.transform(ends), axis=0))
    has_room_for_a_head = pixels > size * axes.figure.dpi / POINTS_PER_INCH
    arrow = FancyArrowPatch(
        *map(tuple, ends),
        arrowstyle="-|>,head_length=0.5,head_width=0.17" if has_room_for_a_head else "-",
        mutation_scale=_ARROW_HEAD * size,
        shrinkA=0,
        shrinkB=_ARROW_GAP * size * has_room_for_a_head,
        color=(*color, opacity),
        linewidth=_LINE * size,
        zorder=2,
    )
    axes.add_artist(arrow)


def _ring(axes: Any, place: Array, lettering: Lettering) -> None:
    size, ink, opacity = lettering
    hollow = {"fillstyle": "none", "markeredgewidth": 1.5 * _LINE * size, "alpha": opacity}
    axes.plot(*place, "o", color=ink, markersize=_START * size, zorder=5, **hollow)


def _note(axes: Any, text: str, place: Array, offset: Array, lettering: Lettering) -> None:
    """`offset` is in sizes of the note."""
    size, ink, opacity = lettering
    shift = {"xytext": tuple(_NOTE_SIZE * size * offset), "textcoords": "offset points"}
    font = {"color": ink, "fontsize": _NOTE_SIZE * size, "alpha": opacity}
    axes.annotate(text, tuple(place), zorder=6, **shift, **font, **_CENTERED)
