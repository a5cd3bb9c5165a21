"""What makers need to know of a solid before they print it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..measures.footing import Footing, footing
from ..measures.islands import island_starts
from ..plan import Printer
from ..triangles import InstancedMesh, TriangleMesh
from .finishing import Finished
from .pose import OVERHANG_COSINE

MOST_MEASURED = 3_000_000
"""Triangles. A larger solid that is streamed is known only by its rule."""

_BED_GAP = 1e-3  # in mm: a face no higher than this lies on the bed
_CUBIC_MM_PER_CM = 1000


class Survey:
    """The measurements of a finished solid. Each is taken once, when it is first needed."""

    def __init__(self, finished: Finished, vase_line: float | None = None) -> None:
        self.finished = finished
        self._vase_line = vase_line
        first = finished.solids[0]
        self.is_measurable = not first.is_ruled or first.surface.triangles <= MOST_MEASURED

    @cached_property
    def meshes(self) -> list[TriangleMesh]:
        return [solid.surface.whole() for solid in self.finished.solids]

    @cached_property
    def narrowest(self) -> tuple[float | None, float | None]:
        """The thinnest wall and the smallest hole."""
        solids = self.finished.solids
        uncut = self.finished.uncut
        if not self.is_measurable:
            return solids[0].wall, solids[0].hole
        from ..measures.walls import narrowest_places  # it loads numba

        wall, hole = narrowest_places(self.meshes[0] if uncut is None else uncut)
        walls = [wall]
        if solids[0].is_ruled:  # a rule knows even the necks that no ball found
            walls.append(solids[0].wall)
        if len(solids) > 1:  # a cut may leave a whole part thinner than any wall
            walls += [float(solid.sides.min()) for solid in solids[:2]]
        wall = min((wall for wall in walls if wall is not None), default=None)
        return wall, hole

    @cached_property
    def footings(self) -> list[Footing]:
        return [footing(mesh) for mesh in self.meshes]

    @cached_property
    def islands(self) -> list[int]:
        return [len(island_starts(mesh)) for mesh in self.meshes]

    def report(self, printer: Printer) -> dict[str, float | int | None]:
        """On all of its parts together, in mm, mm2 and grams."""
        solids = self.finished.solids
        wall, hole = self.narrowest
        is_measurable = self.is_measurable
        return {
            "thinnest_wall": wall,
            "smallest_hole": hole,
            "loose_parts": sum(solid.parts() for solid in solids) - self.finished.intended_parts,
            "cavities": sum(solid.cavities() for solid in solids),
            "first_layer_area": self._least_first_layer() if is_measurable else None,
            "islands": sum(self.islands) if is_measurable else None,
            "overhang_area": sum(overhang_area(solid.surface) for solid in solids),
            "mass": self._printed_volume() / _CUBIC_MM_PER_CM * printer.density,
        }

    def _least_first_layer(self) -> float:
        """Pegs get spares until theirs holds, so it tells nothing."""
        footings = self.footings[:-1] if self.finished.pegs else self.footings
        return min(each.area for each in footings)

    def _printed_volume(self) -> float:
        """A vase is one line along each contour, with no bottom."""
        volume = sum(solid.volume for solid in self.finished.solids)
        if self._vase_line is None:
            return volume
        walls = sum(np.linalg.norm(mesh.area_vectors[:, :2], axis=1).sum() for mesh in self.meshes)
        return min(volume, float(walls) * self._vase_line)


def overhang_area(surface: InstancedMesh) -> float:
    """The area that faces down and does not lie on the bed."""
    scale_x, scale_y, scale_z = surface.scale
    area_scale = [scale_y * scale_z, scale_x * scale_z, scale_x * scale_y]
    total = 0.0
    for kind in np.unique(surface.kinds).tolist():
        block = surface.block(kind)
        faces_down = block.normals[:, 2] < -OVERHANG_COSINE
        areas = np.linalg.norm(block.area_vectors[faces_down] * area_scale, axis=1)
        tops = block.vertices[block.faces[faces_down], 2].max(axis=1, initial=-np.inf)
        heights = surface.offsets[surface.kinds == kind, 2]
        for height, copies in zip(*np.unique(heights, return_counts=True)):
            is_off_bed = (tops + height) * scale_z > _BED_GAP
            total += copies * float(areas[is_off_bed].sum())
    return float(total)
