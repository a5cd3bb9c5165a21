"""Piece graphs and their views behind the geometry interface."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..coloring.scheme import Coloring, Mode, Ramps, choose_coloring
from ..coloring.tables import ColorTables, color_ratios, color_sizes, view_tables
from ..errors import warn
from ..model.constructors.lattice import Lattice
from ..model.contraction import is_one_point
from ..model.fractal import Fractal, PlaneSlice
from ..model.graph import Graph
from ..model.numbers import Array
from ..model.separation import is_polyhedral
from ..model.shapes.assembly import bodies_of
from ..solids.filaments.palette import banded
from ..solids.meshers.choice import fractal_solid
from ..solids.plan import SolidPlan
from ..solids.solid import Solid
from ..tracers.rays import Tracer
from ..zoom.photo import framed, opened, view_of
from ..zoom.view import DEEPEST, View
from .brushes import wants_paint
from .interface import FlatView, Geometry, Scenery
from .origins import SolidOrigin
from .plate_painting import painted_plate
from .slices.mosaic import TreeMosaic
from .slices.views import slice_view

_BAR_HEIGHT = 1 / 12  # of its length, for a set on the line
_LEAST_SIDE = 1e-3  # of the size: a straight set still has a box
_PAINTED_RESOLUTION = (400, 400)  # of the picture from which a slice's plate takes its colors
_LEVEL_RATIOS = (1e-3, 0.9)  # a level shrinks pieces by no more and no less


class GraphGeometry(Geometry):
    """A whole fractal or, with a word, the photo there."""

    has_pieces = True

    def __init__(self, fractal: Fractal, word: tuple[int, ...] = ()) -> None:
        self._fractal = fractal
        self._word = word
        self._resolution: tuple[int, int] | None = None
        self._threads = 1
        self._window: Array | None = None
        self.name = fractal.name
        self.space = fractal.space
        self.up_hint = fractal._up

    def fractal(self) -> Fractal:
        return self._fractal

    def drawn_at(self, resolution: tuple[int, int] | None, threads: int = 1) -> GraphGeometry:
        twin = copy.copy(self)
        twin._resolution = resolution
        twin._threads = threads
        return twin

    def seen_in(self, window: Array) -> GraphGeometry:
        """For a picture of only that box (2, d), on which a slice's bitmap is then spent."""
        twin = copy.copy(self)
        twin._window = window
        return twin

    def scenery(self, order: int | None) -> ViewScenery:
        if isinstance(self._fractal, PlaneSlice) and not self._word:
            drawing = (self._resolution, self._threads, self._window)
            return ViewScenery(slice_view(self._fractal, order, *drawing))
        view = view_of(self._fractal, self._word, order)
        self._warn_of_one_point()
        return ViewScenery(view)

    def _warn_of_one_point(self) -> None:
        if self.space <= 3 and is_one_point(self._fractal._graph):
            warn(
                f"all maps of {self.name} leave one point in place, so the set is that point. "
                "Let a map move elsewhere, or give a trunk. Typed maps are parted by semicolons."
            )

    def solid(self, plan: SolidPlan) -> Solid:
        paint = plan.paint
        if paint.is_stated:  # a wrong name is refused before the work
            choose_coloring(paint.request, paint.ramps, Mode.PIECE)
        solid = fractal_solid(self._fractal, self._word, plan)
        if isinstance(self._fractal, PlaneSlice):
            return (
                _painted_slice(solid, self._fractal, plan) if wants_paint(solid, paint) else solid
            )
        self._warn_of_one_point()
        has_shapes = self._fractal._graph.has_shapes
        lacks_colors = has_shapes and solid.needs_colors
        if self.space < 3:
            if not (wants_paint(solid, paint) or lacks_colors):
                return solid
            view = self.scenery(solid.order if has_shapes else plan.order).view
            return painted_plate(solid, view, plan)
        order: int | None = solid.order
        if solid.voxelized is not None:
            order = self.shown_order(plan.order) if has_shapes else plan.order
        scenery = self.scenery(order)
        origin = SolidOrigin(
            view=scenery.view,
            sides=solid.sides,
            voxelized=solid.voxelized,
            faceted=solid.faceted,
            color_scale=scenery.color_scale,
            level_ratio=scenery.level_ratio,
            up_axis=self.up_hint,
        )
        solid = replace(solid, face_pieces=origin.face_pieces)
        if wants_paint(solid, paint) or self._word or lacks_colors:
            request = paint.request or scenery.own_color
            coloring = banded(scenery.coloring(request, paint.ramps, flat=False), paint)
            solid = origin.painted(solid, scenery.color_tables(coloring), paint)
        return origin.with_materials(solid, paint.finishes) if len(paint.finishes) > 1 else solid

    def defining_arrays(self, order: int | None) -> Sequence[Array | None]:
        fractal = self._fractal
        if isinstance(fractal, PlaneSlice):
            whole = GraphGeometry(Fractal(fractal._section.graph))
            return [*whole.defining_arrays(order), fractal._section.slice_from_world]
        if isinstance(fractal, Lattice) and fractal._side is not None:
            sideless = GraphGeometry(fractal._with(_side=None))
            return [*sideless.defining_arrays(order), np.array(str(fractal._side))]
        if isinstance(fractal, Lattice) and fractal.space > 3:  # it has no graph until it is sliced
            tensors = [generator.tensor.to_array() for generator in fractal._generators]
            colors = [generator.colors for generator in fractal._generators]
            return [np.array(fractal._restart), *tensors, *colors]
        graph = fractal._graph
        flags = np.array([graph.palette, graph.grid is None])
        edges = [graph.first, graph.maps, graph.targets, graph.chances, graph.colors]
        return [*edges, *(graph.leaves or ()), flags, *_shape_arrays(graph)] + (
            [] if graph.color is None else [np.array(graph.color)]
        )

    def shown_order(self, stated: int | None) -> int | None:
        return self._fractal._default_order() if stated is None else stated

    def matrix_shape(self, order: int | None) -> tuple[int, ...] | None:
        if order is None or order > DEEPEST or self._word or self.space != 2:
            return None
        fractal = self._fractal
        if not isinstance(fractal, Lattice) or fractal._graph.has_shapes:
            return None
        return fractal._shape(order)


def _painted_slice(solid: Solid, fractal: PlaneSlice, plan: SolidPlan) -> Solid:
    """From a picture of it, whose tiles are the pieces of its first order."""
    graph = fractal._section.graph
    is_limit = plan.order is None and not (graph.has_shapes or is_polyhedral(graph))
    view = slice_view(fractal, None if is_limit else solid.order, _PAINTED_RESOLUTION)
    return replace(painted_plate(replace(solid, order=1), view, plan), order=solid.order)


def _shape_arrays(graph: Graph) -> list[Array]:
    """Each body and each assembly counts once, and is known by its number from then on."""
    bodies = {body: number for number, body in enumerate(bodies_of(graph.shapes, graph.trunks))}
    arrays = [array for body in bodies for array in (body.vertices, body.faces)]
    for by_state in filter(None, (graph.shapes, graph.trunks)):
        numbers = {assembly: number for number, assembly in enumerate(dict.fromkeys(by_state))}
        parts = [part for assembly in numbers for part in assembly.parts]
        arrays.append(np.array([by_state is graph.trunks, *map(numbers.get, by_state)]))
        arrays.append(np.array([[bodies[body], *placed.ravel()] for body, placed in parts]))
    return arrays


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
