"""What a solid was made from, so that its faces can be traced back to their pieces."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..appearance.material import Finish, spans_of
from ..coloring.scheme import Mode
from ..coloring.tables import ColorTables
from ..model import affine, bounds
from ..model.numbers import Array
from ..solids.filaments.palette import named_spools
from ..solids.plan import PaintPlan
from ..solids.solid import Faceted, Solid, Voxelized
from ..solids.triangles import TriangleMesh
from ..zoom.view import View
from .paint.brushes import (
    Painter,
    painted_by_blocks,
    painted_by_faces,
    painted_finely,
    whole_to_paint,
    with_faces,
)

if TYPE_CHECKING:
    from .paint.painting import Target

_MOST_PAINTED_BY_FACES = 4_000_000  # triangles; each block of a larger lattice takes one color
_TOLERANCES_CLEAR = 2  # a sphere's facets are chords in two ways


class SolidOrigin(NamedTuple):
    """It loads numba only when it is asked something."""

    view: View
    sides: Array  # of the solid, in millimeters
    voxelized: Voxelized | None
    faceted: Faceted | None
    color_scale: float  # these two are the scenery's
    level_ratio: float
    up_axis: str

    def face_pieces(self, mesh: TriangleMesh) -> dict[str, Array]:
        from .paint.painting import face_pieces

        return face_pieces(self._target(), mesh)

    def painted(self, solid: Solid, tables: ColorTables, paint: PaintPlan) -> Solid:
        """In the colors of a shot with these tables."""
        color_at = self._painter(tables, paint)
        surface = solid.surface
        mode = Mode(tables.mode)
        is_large = surface.triangles > _MOST_PAINTED_BY_FACES
        if surface.block_sides is not None and len(surface.kinds) > 1:
            if mode is Mode.OWN and surface.colored and is_large:
                return solid
            if mode in (Mode.LEVEL, Mode.PLAIN):
                return replace(solid, surface=painted_by_blocks(surface, color_at, cores=True))
            if is_large:
                return replace(solid, surface=painted_by_blocks(surface, color_at, cores=False))
        # The flat sides of convex pieces are merged, and may reach over several.
        has_large_faces = not (solid.rectilinear or solid.tiled or self.voxelized)
        if has_large_faces and paint.filaments is not None and mode is not Mode.POSITION:
            return painted_finely(solid, color_at)
        return painted_by_faces(solid, color_at)

    def with_materials(self, solid: Solid, finishes: tuple[Finish, ...]) -> Solid:
        """Each face gets the last of the materials that lies on its level and its piece."""
        if self.voxelized is not None and any(finish.levels for finish in finishes):
            return solid
        mesh = whole_to_paint(solid.surface)
        levels = self._levels_at(mesh.face_centers(), mesh.normals)
        pieces = self.face_pieces(mesh)["piece"]
        materials = np.zeros(len(mesh.faces), np.uint8)
        for number, finish in enumerate(finishes):
            materials[_is_among(levels, finish.levels) & _is_among(pieces, finish.pieces)] = number
        return with_faces(solid, materials=materials)

    def _painter(self, tables: ColorTables, paint: PaintPlan) -> Painter:
        from .paint.painting import Palette, colors_at

        spools = named_spools(paint)
        if spools is not None and tables.mode == Mode.LEVEL:
            return lambda *where: spools.take(self._levels_at(*where), axis=0, mode="clip")
        radius = np.linalg.norm(self.view.outline - self.view.extent.mean(axis=0), axis=1).max()
        palette = Palette(
            tables=tables.linear(),
            scale=self.color_scale,
            radius=max(float(radius), self.view.size / 2),
            up=np.eye(3)["xyz".index(self.up_axis)],
            has_whole_pieces=paint.filaments is not None and tables.mode == Mode.PIECE,
        )
        return partial(colors_at, self._target(), palette)

    def _levels_at(self, points: Array, normals: Array) -> Array:
        from .paint.painting import levels_at

        return levels_at(self._target(), self.color_scale, self.level_ratio, points, normals)

    def _target(self) -> Target:
        from .paint.painting import Target

        view = self.view
        clearance = 0.0
        if self.faceted is not None:
            box, tolerance, shape_size = self.faceted
            if shape_size is not None:
                view = replace(view, order=None, shape_size=shape_size)
            grain = 0.0
            clearance = _TOLERANCES_CLEAR * tolerance
            reach = clearance
        elif self.voxelized is None:
            box = bounds.boxes(view.graph, view.states, view.world_from_piece, view.order)[0]
            grain = 0.0
            reach = view.finest()
        else:
            box, grain, wall = self.voxelized
            reach = max(grain, wall)
        view_from_solid = affine.assemble(np.diag((box[1] - box[0]) / self.sides), box[0])
        return Target(view, view_from_solid, grain, reach, clearance)


def _is_among(numbers: Array, spans: str | None) -> Array:
    if spans is None:
        return np.ones(len(numbers), bool)
    is_in_spans = [(low <= numbers) & (numbers <= high) for low, high in spans_of(spans)]
    return np.asarray(np.any(is_in_spans, axis=0))
