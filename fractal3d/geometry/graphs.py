"""Piece graphs behind the geometry interface."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..coloring.scheme import Mode, choose_coloring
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
from ..zoom.photo import view_of
from ..zoom.view import DEEPEST
from .interface import Geometry
from .origins import SolidOrigin
from .paint.brushes import wants_paint
from .paint.plate_painting import painted_plate
from .slices.views import slice_view
from .views import ViewScenery

_PAINTED_RESOLUTION = (400, 400)  # of the picture from which a slice's plate takes its colors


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
