"""Drawing a diagram: with arrows if it is small, and else as a table of cards that list theirs."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from .... import progress
from ....model.numbers import Array
from ...pdf import POINTS_PER_INCH
from ..figures import new_figure
from . import layout
from .diagram import Diagram, Node, abridged

# Beyond these, arrows could not be followed.
_MOST_JOINED_NODES = 48
_MOST_ARROWS = 85
_MOST_ARROWS_PER_NODE = 2.5
_FEW_ARROWS = 30  # so many can, however few the nodes
_MOST_CARDS = 192

_MOST_LABELS = 4  # of one arrow
_MOST_LINES = 6  # of a card
_LINE_LETTERS = 17

_INCHES = 0.85  # for the side of a node
_LARGEST_INCHES = 2.0  # for that of a node in a very small graph
_LEAST_WIDTH = 5.5  # inches
_DPI = 150
_HEADING_SHARE = 0.018  # of the drawing's size

# In sides of a node
_TEXT = 0.15
_CARD_TEXT = 0.105
_CARD_PITCH = 1.2
_MARGIN = 0.25
_LETTER_WIDTH = 0.58  # in heights of the text
_LINE_HEIGHT = 1.3

_TEXT_COLOR = "#1c2430"
_ARROW_COLOR = "#55606e"
_FRAME_COLOR = "#b4bcc6"

Bundles = dict[tuple[int, int], list[str]]


def draw_diagram(diagram: Diagram, axes: Any = None) -> Any:
    """Into these axes, or those of a new figure of a fitting size. Returns the axes."""
    bundles = diagram.bundles()
    most_arrows = np.clip(_MOST_ARROWS_PER_NODE * diagram.count, _FEW_ARROWS, _MOST_ARROWS)
    if diagram.count == 0:
        box = np.array([[0, 0], [3, 0.1]])
        return _Sheet(axes, box, diagram.title, "No two pieces touch.").axes
    if diagram.count <= _MOST_JOINED_NODES and len(bundles) <= most_arrows:
        return _with_arrows(diagram, bundles, axes)
    return _as_cards(diagram, bundles, axes)


def _with_arrows(diagram: Diagram, bundles: Bundles, axes: Any) -> Any:
    pairs = np.array(list(bundles), int).reshape(-1, 2)
    places = layout.place_nodes(diagram.count, pairs)
    curves = layout.route_arrows(places, pairs)
    texts = [_in_rows(abridged(labels, _MOST_LABELS)) for labels in bundles.values()]
    halves = np.array([_half_sides(text) for text in texts]).reshape(-1, 2)
    centers = layout.place_labels(places, curves, list(halves))
    points = np.concatenate(
        [places - 0.5, places + 0.5, centers - halves, centers + halves, *curves]
    )
    box = np.array([points.min(axis=0), points.max(axis=0)])
    sheet = _Sheet(axes, box, diagram.title, diagram.legend)
    for curve, center, text in zip(curves, centers, texts):
        sheet.arrow(curve)
        backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}
        sheet.text(center, text, _TEXT, ha="center", va="center", bbox=backing)
    _draw_nodes(sheet, diagram, places)
    return sheet.axes


def _in_rows(labels: list[str]) -> str:
    per_row = 1 if len(labels) < 3 and len(labels[0]) > 2 else 2
    rows = (labels[start : start + per_row] for start in range(0, len(labels), per_row))
    return "\n".join("  ".join(row) for row in rows)


def _half_sides(text: str) -> Array:
    lines = text.split("\n")
    sides = [_LETTER_WIDTH * max(map(len, lines)), _LINE_HEIGHT * len(lines)]
    return np.array([_TEXT * side / 2 for side in sides])


def _as_cards(diagram: Diagram, bundles: Bundles, axes: Any) -> Any:
    shown = min(diagram.count, _MOST_CARDS)
    lines = defaultdict(list)
    for (source, target), labels in bundles.items():
        if source < shown:
            arrow = f"→ {target}:"
            fitting = max(2, (_LINE_LETTERS - len(arrow) + 2) // (len(labels[-1]) + 1))
            lines[source].append(" ".join([arrow, *abridged(labels, fitting)]))
    most_lines = min(max(map(len, lines.values()), default=0), _MOST_LINES)
    height = _CARD_PITCH + _LINE_HEIGHT * _CARD_TEXT * most_lines
    columns = math.ceil(math.sqrt(shown * height))
    rows, places_in_row = np.divmod(np.arange(shown), columns)
    places = np.column_stack([_CARD_PITCH * places_in_row, -height * rows])
    box = np.array([places.min(axis=0) - [0.5, height - 0.6], places.max(axis=0) + 0.5])
    title = diagram.title + (f", of which these are the first {shown}" * (shown < diagram.count))
    sheet = _Sheet(axes, box, title, f"→ n: the edges to number n.  {diagram.legend}")
    for number, place in enumerate(places):
        listed = abridged(lines[number], _MOST_LINES)
        if len(listed) < len(lines[number]):
            listed[-1] += " more"
        sheet.text(place - [0.5, 0.55], "\n".join(listed), _CARD_TEXT, va="top")
    _draw_nodes(sheet, diagram, places)
    return sheet.axes


def _draw_nodes(sheet: _Sheet, diagram: Diagram, places: Array) -> None:
    advance = progress.task("drawing", len(places))
    for number, place in enumerate(places):
        sheet.node(place, number, diagram.node(number))
        advance(1)


class _Sheet:
    """Axes whose unit is the side of a node. Text and lines are sized in that unit too."""

    def __init__(self, axes: Any, box: Array, title: str, legend: str) -> None:
        low, high = box + np.array([[-_MARGIN], [_MARGIN]])
        heading = max(_HEADING_SHARE * math.sqrt(np.prod(high - low)), _TEXT)
        middle = (low[0] + high[0]) / 2
        longest = max(1.3 * len(title), *(0.75 * len(line) for line in legend.split("\n")))
        half_width = max(high[0] - middle, _LETTER_WIDTH * heading * longest / 2)
        bottom = low[1] - 2.6 * heading
        top = high[1] + 2 * heading
        sides = np.array([2 * half_width, top - bottom])
        if axes is None:
            inches = np.clip(_LEAST_WIDTH / sides[0], _INCHES, _LARGEST_INCHES)
            width, height = inches * sides
            figure = new_figure(width, height, _DPI)
            figure.set_layout_engine("none")
            axes = figure.add_axes((0, 0, 1, 1))
        self.axes = axes
        axes.set(
            xlim=(middle - half_width, middle + half_width), ylim=(bottom, top), aspect="equal"
        )
        axes.set_autoscale_on(False)
        axes.set_axis_off()
        room = axes.get_position(original=True).transformed(axes.figure.transSubfigure).size
        points_per_unit = POINTS_PER_INCH * room / axes.figure.dpi / sides
        self._points = float(points_per_unit.min())
        self.text((middle, high[1]), title, 1.2 * heading, ha="center", va="bottom")
        self.text((middle, low[1]), legend, 0.75 * heading, ha="center", va="top")

    def text(self, place: Any, text: str, height: float, **style: Any) -> None:
        size = height * self._points
        self.axes.text(
            *place, text, fontsize=size, color=_TEXT_COLOR, parse_math=False, zorder=4, **style
        )

    def arrow(self, curve: Array) -> None:
        from matplotlib.patches import FancyArrowPatch
        from matplotlib.path import Path

        self.axes.plot(*curve[:-1].T, color=_ARROW_COLOR, linewidth=0.017 * self._points, zorder=1)
        head = FancyArrowPatch(
            path=Path(curve[[-5, -1]]),
            arrowstyle="-|>",
            mutation_scale=0.3 * self._points,
            color=_ARROW_COLOR,
            linewidth=0,
        )
        self.axes.add_patch(head)

    def node(self, place: Array, number: int, node: Node) -> None:
        from matplotlib.patches import Rectangle

        left, bottom = place - 0.5
        self.axes.imshow(node.picture, extent=(left, left + 1, bottom, bottom + 1), zorder=2)
        frame = Rectangle(
            (left, bottom),
            1,
            1,
            fill=False,
            edgecolor=_TEXT_COLOR if node.is_marked else _FRAME_COLOR,
            linewidth=(0.028 if node.is_marked else 0.012) * self._points,
            zorder=3,
        )
        self.axes.add_patch(frame)
        backing = {"boxstyle": "square,pad=0.05", "facecolor": "white", "alpha": 0.8, "lw": 0}
        corner = (left + 0.04, bottom + 0.96)
        self.text(corner, str(number), 0.9 * _TEXT, va="top", weight="bold", bbox=backing)
        if node.note:
            corner = (left + 0.97, bottom + 0.03)
            self.text(corner, node.note, _CARD_TEXT, ha="right", va="bottom", bbox=backing)
