"""A view of a piece graph, as the scenery that pictures and films draw."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ..coloring.scheme import Coloring, Mode, Ramps, choose_coloring
from ..coloring.tables import ColorTables, color_ratios, color_sizes, view_tables
from ..model.numbers import Array
from ..tracers.rays import Tracer
from ..zoom.photo import framed, opened
from ..zoom.view import View
from .interface import FlatView, Scenery
from .slices.mosaic import TreeMosaic

_BAR_HEIGHT = 1 / 12  # of its length, for a set on the line
_LEAST_SIDE = 1e-3  # of the size: a straight set still has a box
_LEVEL_RATIOS = (1e-3, 0.9)  # a level shrinks pieces by no more and no less


@dataclass(frozen=True, eq=False)
class ViewScenery(Scenery):
    view: View
    usual_mode: Mode | None = None  # of coloring, in place of what suits the graph
    hollowness = 0.75

    @property
    def space(self) -> int:
        return self.view.space

    @property
    def outline(self) -> Array:
        return self.view.outline

    @property
    def size(self) -> float:
        return self.view.size

    @property
    def clips(self) -> Array:
        if self.view.window is None:
            return super().clips
        low, high = self.view.window
        return np.column_stack([np.vstack([-np.eye(3), np.eye(3)]), np.concatenate([-low, high])])

    @property
    def finest(self) -> float:
        return self.view.finest()

    @property
    def _is_lattice(self) -> bool:
        return self.view.graph.grid is not None and not self.view.shows_shapes

    @property
    def is_airy(self) -> bool:
        return self.view.graph.has_shapes

    def in_space(self, thickness: float) -> ViewScenery:
        view = self._in_plane()
        if view.space == 2:
            view = view.slab(thickness * view.size)
        return replace(self, view=view)

    def _in_plane(self) -> View:
        view = self.view
        return view.slab(view.size * _BAR_HEIGHT) if view.space == 1 else view

    def seen_from(self, direction: Array | None) -> ViewScenery:
        if self.view.roles is None or self.view.graph.extruded:
            return self
        view = self.view if direction is None else opened(self.view, direction)
        return replace(self, view=framed(view))

    def flat_view(self) -> FlatView:
        view = self._in_plane()
        is_photo = view.window is not None
        fills_its_box = self._is_lattice and not is_photo and len(view.states) > 0
        box = view.boxes[0] if fills_its_box else view.extent
        sides = np.ptp(box, axis=0)
        return FlatView(
            view=view,
            center=box.mean(axis=0),
            sides=sides if fills_its_box else np.maximum(sides, _LEAST_SIDE * view.size),
            needs_margin=not (is_photo or fills_its_box),
            may_be_cropped=is_photo and not view.graph.extruded,
            is_tiling=self._is_lattice,
        )

    def tracer(self, rays: int = 0) -> Tracer:
        from ..tracers.choice import tracer_for  # loads numba

        return tracer_for(self.view, rays)

    @property
    def is_luminous(self) -> bool:
        return self.view.graph.has_weights

    @property
    def own_color(self) -> str | None:
        return self.view.graph.color if self.view.roles is None else None

    @property
    def color_scale(self) -> float:
        return first_piece_size(self.view)

    @property
    def level_ratio(self) -> float:
        graph = self.view.graph
        return float(np.clip(color_ratios(graph)[graph.edges(0)].max(), *_LEVEL_RATIOS))

    def coloring(self, request: str | None, ramps: Ramps, *, flat: bool) -> Coloring:
        graph = self.view.graph
        if isinstance(self.view, TreeMosaic) and request is not None:
            request = re.sub(r"(?i)^level\b", "piece", request)
        coloring = choose_coloring(
            request,
            ramps if graph.trunks is None else ramps._replace(levels=ramps.pieces),
            self._suited_mode(flat),
            flat=flat and graph.trunks is None,  # trunks have levels in the plane too
            has_own=graph.colors is not None,
        )
        is_photo = self.view.roles is not None
        return replace(coloring, mode=Mode.OWN) if is_photo and request is None else coloring

    def _suited_mode(self, flat: bool) -> Mode:
        graph = self.view.graph
        if self.usual_mode is not None:
            return self.usual_mode
        if graph.colors is not None:
            return Mode.OWN
        if graph.trunks is not None:
            return Mode.LEVEL
        if graph.grid is None or graph.shapes is not None:
            return Mode.PIECE
        if flat:
            return Mode.PLAIN
        # A lattice that keeps most of its cells reads as a block with holes, which have levels.
        is_mostly_solid = 2 * graph.first[1] > graph.grid.shapes[0].prod()
        return Mode.LEVEL if is_mostly_solid else Mode.PIECE

    def color_tables(self, coloring: Coloring) -> ColorTables:
        return view_tables(self.view, coloring)


def first_piece_size(view: View) -> float:
    """Of the largest piece one level below the roots; 1 if there is none."""
    graph = view.graph
    largest_root = color_sizes(view.without_trunks()).max(initial=0)
    return float(largest_root * color_ratios(graph)[graph.edges(0)].max()) or 1.0
