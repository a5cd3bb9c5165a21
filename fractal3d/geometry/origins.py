"""What a solid was made from, so that its faces can be traced back to their pieces."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import limits
from ..coloring.tables import ColorTables
from ..model import affine, bounds
from ..model.numbers import Array
from ..solids.solid import Solid, Voxelized
from ..solids.triangles import InstancedMesh, TriangleMesh
from ..zoom.view import View

if TYPE_CHECKING:
    from .painting import Target

_WORKING_BYTES = 400  # for each triangle


class SolidOrigin(NamedTuple):
    """It loads numba only when it is asked something."""

    view: View
    sides: Array  # of the solid, in millimeters
    voxelized: Voxelized | None

    def face_pieces(self, mesh: TriangleMesh) -> dict[str, Array]:
        from .painting import face_pieces

        return face_pieces(self._target(), mesh)

    def painted(self, solid: Solid, tables: ColorTables, scale: float, up_axis: str) -> Solid:
        """In the colors of a shot with these tables and this scale."""
        from .painting import Palette, face_colors

        count = solid.surface.triangles
        limits.check_memory(_WORKING_BYTES * count, f"painting {count:,} triangles")
        mesh = solid.surface.whole()
        radius = np.linalg.norm(self.view.outline - self.view.extent.mean(axis=0), axis=1).max()
        up = np.eye(3)["xyz".index(up_axis)]
        palette = Palette(tables.linear(), scale, max(float(radius), self.view.size / 2), up)
        colors = face_colors(self._target(), mesh, palette)
        return replace(solid, surface=InstancedMesh.of(mesh.with_colors(colors)))

    def _target(self) -> Target:
        from .painting import Target

        view = self.view
        if self.voxelized is None:
            box = bounds.boxes(view.graph, view.states, view.world_from_piece, view.order)[0]
            grain = 0.0
            reach = view.finest()
        else:
            box, grain, wall = self.voxelized
            reach = max(grain, wall)
        view_from_solid = affine.assemble(np.diag((box[1] - box[0]) / self.sides), box[0])
        return Target(view, view_from_solid, grain, reach)
