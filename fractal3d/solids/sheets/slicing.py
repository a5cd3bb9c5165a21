"""From a solid to its sections, one for each sheet, the lowest first."""

from __future__ import annotations

import numpy as np

from ... import limits, progress
from ...model.numbers import Array
from .. import boolean
from ..sections import Section, edge_lengths, section_of, signed_area
from ..solid import Solid
from .plan import CutPlan, Layering

STRAIGHT = 2e-6
"""Of the size: a corner this near to a straight edge is only the rounding of single precision."""

# In mm
_NARROWEST_CUT = 0.3  # a hole or a piece narrower than this burns away
_CURVE_TOLERANCE = 0.02  # of the slices of a curved surface, which cross many small triangles


def check_sheets(height: float, thickness: float) -> None:
    limits.SHEETS.check(
        round(height / thickness),
        f"{height:.4g} mm in sheets of {thickness:g} mm",
        "Choose a larger --thickness or a smaller --size.",
    )


def sliced(solid: Solid, plan: CutPlan) -> list[Section]:
    """The sections at the middles of even steps, as near to a sheet's thickness as can be."""
    if plan.layering is not Layering.PROFILE:
        check_sheets(solid.sides[2], plan.thickness)
    boolean.check_triangles(solid.surface.triangles)
    mesh = solid.surface.whole()
    if plan.layering is Layering.PROFILE:
        x, y, z = mesh.vertices.T
        mesh = mesh.with_vertices(np.column_stack([x, z, y.max() - y]))
    height = float(mesh.vertices[:, 2].max())
    count = 1 if plan.layering is Layering.PROFILE else max(1, round(height / plan.thickness))
    tolerance = STRAIGHT * float(solid.sides.max())
    if plan.layering is Layering.STACK and solid.voxelized is not None:
        tolerance = max(tolerance, _CURVE_TOLERANCE)

    manifold = boolean.to_manifold(mesh)
    advance = progress.task("slicing", count)
    sections = []
    for number in range(count):
        section = manifold.slice((number + 0.5) / count * height).simplify(tolerance)
        sections.append(section if solid.rectilinear else without_slivers(section))
        advance(1)
    return sections


def without_slivers(section: Section) -> Section:
    """Without the holes and pieces that are too narrow to cut out."""
    outlines = section.to_polygons()
    kept = [outline for outline in outlines if _width(outline) >= _NARROWEST_CUT]
    return section if len(kept) == len(outlines) else section_of(kept)


def _width(outline: Array) -> float:
    """The hydraulic diameter: that of the inscribed circle, for a triangle or a square."""
    return 4 * abs(signed_area(outline)) / float(edge_lengths(outline).sum())
