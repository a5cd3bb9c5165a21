"""How the steps of a morph are drawn.

Whatever a still decides by looking at its graph is decided here once, or it would change from one
frame to the next. Ends that are drawn alike share a style. Otherwise each has its own, and the
film dissolves from one to the other on the way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....coloring.pieces import edge_shades
from ....coloring.scheme import RAMP_LENGTH, Coloring, Mode
from ....geometry.steps import may_use_fields
from ....model import bounds, polytope
from ....model.graph import Graph
from ....model.morphs.morph import Morph
from ....model.numbers import Array
from ....model.separation import is_polyhedral
from ....pictures.plan import ShotPlan
from ....zoom.view import View
from ..curves import smoothstep
from .ends import End

# The shares of the morph between which one style dissolves into the other. Faces soon give way to
# a cloud, since they are lost as pieces turn, and are slow to trace then.
_RESTYLING = (0.3, 0.7)
_LOSING_FACES = (0.0, 0.3)
_GAINING_FACES = (0.7, 1.0)

_TYPICAL_STEPS = (0.1, 0.9)  # they stand for the steps near each end

# A point is colored as a piece's wall if it lies on that piece's leaf, or outside. Moving pieces
# leave the walls at once, so the leaves retreat too.
_LEAF_RETREAT = 4  # as a share of their size, for each length that the pieces have moved
_MOST_LEAF_RETREAT = 0.15
_SMALLEST_LEAF = 0.8  # of its size: smaller ones would leave gaps in the picture
_LEAST_FACE_DISTANCE = 1e-6  # a flat leaf has faces through the origin


class Traits(NamedTuple):
    """What cannot be interpolated."""

    order: int | None
    is_cloud: bool  # a limit set that has no faces
    uses_fields: bool | None  # as in a StepScenery
    has_trunks: bool
    mode: Mode
    has_colors: bool
    palette: bool
    background: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Style:
    """Its arrays have a row for each end. A style of one end alone repeats that end's colors."""

    traits: Traits
    plan: ShotPlan
    ramps: Array  # (2, RAMP_LENGTH, 3)
    shades: Array  # (2, edges)
    colors: Array | None  # (2, edges, 3)
    leaf_shares: Array | None  # (2,): whose leaves it has at each end. None for convex hulls
    leaf_retreat: float  # its rate at either end

    def graph(self, morph: Morph, step: float, share: float) -> Graph:
        """`step` is the morph's own share, and `share` that of the film's even pace."""
        graph = morph.graph(step)
        styled = replace(
            graph,
            leaves=self._leaves(morph, step, graph),
            shades=_between(self.shades, share),
            colors=None if self.colors is None else _between(self.colors, share),
            palette=self.traits.palette,
            is_cloud=self.traits.is_cloud,
        )
        shapes = None if self.traits.order is None else morph.shapes(step)
        return styled.with_shapes(shapes, morph.trunks(step) if self.traits.has_trunks else None)

    def plan_at(self, share: float) -> ShotPlan:
        return replace(self.plan, coloring=Coloring(self.traits.mode, _between(self.ramps, share)))

    def _leaves(self, morph: Morph, step: float, graph: Graph) -> list[Array] | None:
        if self.leaf_shares is None:
            return None
        leaves = morph.leaves(float(_between(self.leaf_shares, step)))
        if self.traits.mode is Mode.LEVEL and self.traits.order is None:
            leaves = list(map(_within_reach, leaves, bounds.hulls(graph)))
        retreat = self.leaf_retreat * step * (1 - step)
        size = 1 - _MOST_LEAF_RETREAT * math.tanh(retreat / _MOST_LEAF_RETREAT)
        return [size * leaf for leaf in leaves]


def _within_reach(leaf: Array, hull: Array) -> Array:
    """The leaf, shrunk about the origin until the hull reaches each of its faces."""
    planes = polytope.planes(leaf)
    planes = planes[planes[:, -1] < -_LEAST_FACE_DISTANCE]
    reached = (hull @ planes[:, :-1].T).max(axis=0) / -planes[:, -1]
    return np.asarray(leaf * max(reached.min(initial=1), _SMALLEST_LEAF))


def _between(ends: Array, share: float) -> Array:
    return np.asarray(ends[0] + share * (ends[1] - ends[0]))


def styles_of(morph: Morph, ends: tuple[End, End]) -> list[Style]:
    """One for both ends, or one for each."""
    first, last = (_own_style(morph, ends, number) for number in (0, 1))
    if first.traits != last.traits:
        return [first, last]
    colors = None
    if first.colors is not None and last.colors is not None:
        colors = np.array([first.colors[0], last.colors[1]])
    return [replace(first, ramps=np.array([first.ramps[0], last.ramps[1]]), colors=colors)]


def style_weights(styles: list[Style], share: float) -> list[float]:
    if len(styles) == 1:
        return [1.0]
    first, last = (style.traits for style in styles)
    begin, end = _RESTYLING
    if first.order == last.order and first.is_cloud != last.is_cloud:
        begin, end = _GAINING_FACES if first.is_cloud else _LOSING_FACES
    of_last = smoothstep((share - begin) / (end - begin))
    return [1 - of_last, of_last]


def _own_style(morph: Morph, ends: tuple[End, End], number: int) -> Style:
    end = ends[number]
    other = ends[1 - number]
    graph = end.view.graph
    coloring = _as_pieces(end.plan.coloring)
    colors = None
    if coloring.mode is Mode.OWN and graph.colors is not None:
        colors = np.array([morph.of_end(number, graph.colors)] * 2)
    is_cloud = _is_cloud(end, other)
    may_have_fields = is_cloud and 3 in (end.view.space, other.view.space)
    traits = Traits(
        order=end.view.order,
        is_cloud=is_cloud,
        uses_fields=_suits_fields(morph, _TYPICAL_STEPS[number]) if may_have_fields else None,
        has_trunks=graph.trunks is not None,
        mode=coloring.mode,
        has_colors=colors is not None,
        palette=colors is not None and graph.palette,
        background=tuple(end.plan.background) if end.plan.flat else (),
    )
    shades = [morph.of_end(k, edge_shades(one.view.graph)) for k, one in enumerate(ends)]
    shows_levels = any(one.plan.coloring.mode is Mode.LEVEL for one in ends)
    return Style(
        traits=traits,
        plan=end.plan,
        ramps=np.array([coloring.ramp] * 2),
        shades=np.array(shades),
        colors=colors,
        leaf_shares=_leaf_shares(end, other, number),
        leaf_retreat=_LEAF_RETREAT * morph.travel if shows_levels else 0.0,
    )


def _is_cloud(end: End, other: End) -> bool:
    """A flat set of tiles has faces if it turns into a solid that has them."""
    graph = end.view.graph
    if end.view.order is not None:
        return False
    if graph.trunks is not None:
        return True
    if graph.space == 3:
        return not is_polyhedral(graph)
    if other.view.space < 3 or graph.space == 1:
        return True
    has_tiles = is_polyhedral(graph) and all(map(polytope.is_solid, bounds.leaves(graph)))
    return not (has_tiles and is_polyhedral(other.view.graph))


def _suits_fields(morph: Morph, step: float) -> bool:
    return may_use_fields(View.whole(replace(morph.graph(step), is_cloud=True)))


def _leaf_shares(end: End, other: End, number: int) -> Array | None:
    """The hull of a cloud has hundreds of faces, so a limit set's leaves do not turn into one."""
    if end.view.order is not None:
        return np.array([0.0, 1.0])
    if _is_cloud(end, other):
        return None
    return np.full(2, float(number)) if _is_cloud(other, end) else np.array([0.0, 1.0])


def _as_pieces(coloring: Coloring) -> Coloring:
    """One color is a ramp for pieces too, which can turn into any other."""
    if coloring.mode is not Mode.PLAIN:
        return coloring
    return Coloring(Mode.PIECE, np.tile(coloring.ramp[0], (RAMP_LENGTH, 1)))
