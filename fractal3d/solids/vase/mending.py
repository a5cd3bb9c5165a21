"""Small changes that let a mesher's solid print in vase mode."""

from __future__ import annotations

import numpy as np

from ...errors import warn
from .. import boolean
from ..precision import in_single_precision
from ..sections import Section, box_of
from ..solid import Solid, measured_solid
from ..triangles import TriangleMesh, is_plate
from .contours import count_contours, grown, whole_surface, without_holes
from .lines import usual_neck

_MOST_FILLED = 0.1  # of a plate's area: larger holes are part of its look

# In widths of the line
_NARROWEST_SLIT = 0.5  # a narrower one is closed here, or a slicer might
_OUTLINE_TOLERANCE = 0.02


def for_vase(solid: Solid, name: str, line: float) -> Solid:
    """Without sealed cavities, and a plate with wide waists and no small holes.

    What cannot be mended stays, for `check_vase` to refuse.
    """
    mesh = whole_surface(solid)
    if is_plate(mesh):
        return _mended_plate(solid, mesh, name, line)
    if solid.cavities() and solid.parts() == 1:  # a second part might lie in a cavity
        return _without_cavities(solid, mesh, name)
    return solid


def _mended_plate(solid: Solid, mesh: TriangleMesh, name: str, line: float) -> Solid:
    height = float(solid.sides[2])
    outline = boolean.to_manifold(mesh).slice(height / 2)
    closed = _closed(outline, line)
    if count_contours(outline) == count_contours(closed) == (1, 0) and _is_wide(outline, line):
        return solid
    changes = []
    if not _is_wide(without_holes(closed), line):
        changes.append(f"is {usual_neck(line) / 2:.2g} mm wider all round")
        closed = _closed(_widened(outline, usual_neck(line) / 2), line)
    filled = without_holes(closed)
    _, holes = count_contours(closed)
    if filled.area() - closed.area() > _MOST_FILLED * filled.area() or not _is_wide(filled, line):
        return solid
    if holes:
        changes.append(f"has {holes:,} small {'hole' if holes == 1 else 'holes'} filled")
    warn(f"for vase mode, {name} {' and '.join(changes) or 'has its narrowest slits closed'}.")
    if solid.surface.colored and not solid.needs_colors:  # or else its loss is told later
        warn(f"{name} has a new outline for vase mode, which takes no colors.")
    plate = boolean.surface_of(filled.simplify(_OUTLINE_TOLERANCE * line).extrude(height))
    vertices = plate.vertices - plate.vertices.min(axis=0)
    vertices[:, :2] *= solid.sides[:2].max() / vertices[:, :2].max()
    return measured_solid(
        in_single_precision(plate.with_vertices(vertices)), solid.order, wall=_least_waist(line)
    )


def _least_waist(line: float) -> float:
    """Halfway from what the line needs to the usual neck."""
    return (2 * line + usual_neck(line)) / 2


def _is_wide(outline: Section, line: float) -> bool:
    """Whether it is one contour with room to spare in its waists."""
    inset = _least_waist(line) / 2
    return count_contours(outline) == count_contours(grown(outline, -inset)) == (1, 0)


def _closed(outline: Section, line: float) -> Section:
    """The morphological closing, which fills narrow slits."""
    radius = _NARROWEST_SLIT * line / 2
    return grown(grown(outline, radius), -radius) + outline


def _widened(outline: Section, distance: float) -> Section:
    """Grown by a distance, after it is shrunk so that it ends up at its own size."""
    size = np.ptp(box_of(outline), axis=0).max()
    scale = max(1 - 2 * distance / size, 0)
    return grown(outline.scale((scale, scale)), distance)


def _without_cavities(solid: Solid, mesh: TriangleMesh, name: str) -> Solid:
    filled = mesh.shells_where(mesh.shell_volumes > 0)
    warn(f"for vase mode, the {solid.cavities():,} sealed cavities of {name} are filled.")
    return measured_solid(filled, solid.order, wall=solid.wall, rectilinear=solid.rectilinear)
