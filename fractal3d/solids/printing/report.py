"""What makers need to know of a solid before they print it."""

from __future__ import annotations

import numpy as np

from ..plan import Printer
from ..solid import Solid
from ..triangles import InstancedMesh
from .pose import OVERHANG_COSINE

_BED_GAP = 1e-3  # in mm: a face no higher than this lies on the bed
_CUBIC_MM_PER_CM = 1000


def print_report(solids: list[Solid], printer: Printer) -> dict[str, float | int | None]:
    """The report on a solid or on its two halves, in mm, mm2 and grams."""
    volume = sum(solid.volume for solid in solids)
    return {
        "thinnest_wall": solids[0].wall,
        "smallest_hole": solids[0].hole,
        "loose_parts": sum(solid.parts() - 1 for solid in solids),
        "cavities": sum(solid.cavities() for solid in solids),
        "overhang_area": sum(overhang_area(solid.surface) for solid in solids),
        "mass": volume / _CUBIC_MM_PER_CM * printer.density,
    }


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
    return total
