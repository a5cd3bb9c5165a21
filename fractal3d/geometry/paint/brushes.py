"""Ways to put colors on a solid: face by face, block by block, or on faces that are cut to fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...coloring.pieces import ramp_colors
from ...coloring.scheme import choose_height_coloring
from ...errors import FractalError
from ...model.numbers import Array
from ...solids.filaments.palette import banded
from ...solids.instances import in_smaller_blocks, with_walls_apart
from ...solids.plan import PaintPlan
from ...solids.solid import Solid
from ...solids.subdivision import bisected
from ...solids.triangles import InstancedMesh, TriangleMesh

Painter = Callable[[Array, Array], Array]
"""Gives the sRGB colors at points of a surface, in millimeters, that have these normals."""

_WORKING_BYTES = 400  # for each triangle

_FINEST_EDGE = 1 / 300  # of the size: the longest edge of a face between two colors
_LEAST_CONTRAST = 0.04  # in a channel; a face with less counts as one color
_MOST_FINE_TRIANGLES = 300_000  # a mesh with more is cut no further

# Where a face is tried, by the weights of its corners: five points along each edge, just inside.
_ALONG_EDGES = [np.roll([5 - step, step, 0], turn) / 5 for turn in range(3) for step in range(5)]
_PROBES = 0.002 + 0.994 * np.array(_ALONG_EDGES)


def wants_paint(solid: Solid, paint: PaintPlan) -> bool:
    """A number of filaments implies colors, for a solid that has none of its own."""
    return paint.is_stated or (paint.filaments is not None and not solid.surface.colored)


def whole_to_paint(surface: InstancedMesh) -> TriangleMesh:
    count = surface.triangles
    limits.check_memory(_WORKING_BYTES * count, f"painting {count:,} triangles")
    return surface.whole()


def with_faces(solid: Solid, **arrays: Any) -> Solid:
    """The solid with new arrays for the faces of its whole mesh. A lattice's stays in cells."""
    scale = solid.surface.scale
    mesh = replace(solid.surface, scale=np.ones(3)).whole()
    return replace(solid, surface=replace(InstancedMesh.of(replace(mesh, **arrays)), scale=scale))


def painted_by_faces(solid: Solid, color_at: Painter) -> Solid:
    mesh = whole_to_paint(solid.surface)
    return with_faces(solid, colors=color_at(mesh.face_centers(), mesh.normals))


def painted_by_height(solid: Solid, paint: PaintPlan, usual_ramp: str) -> Solid:
    """For what has no pieces. Colors of its own stay, unless others are named."""
    if not wants_paint(solid, paint) or (solid.surface.colored and paint.request in (None, "own")):
        return solid
    if (paint.request or "").partition(":")[0].lower() in ("piece", "level"):
        raise FractalError("color: this solid has no pieces or levels. Use position, its height.")
    coloring = choose_height_coloring(paint.request, paint.ramps._replace(terrain=usual_ramp))
    ramp = banded(coloring, paint).ramp

    def color_at(points: Array, normals: Array) -> Array:
        heights = points[:, 2]
        lowest = heights[normals[:, 2] > 0].min()  # any base below has the first color
        return ramp_colors(ramp, (heights - lowest) / (heights.max() - lowest or 1))

    return painted_by_faces(solid, color_at)


def painted_finely(solid: Solid, color_at: Painter) -> Solid:
    """A face with several colors is halved, again and again, before each takes one."""
    mesh = whole_to_paint(solid.surface)
    finest = _FINEST_EDGE * float(solid.sides.max())
    is_open = np.ones(len(mesh.faces), bool)
    while len(mesh.faces) < _MOST_FINE_TRIANGLES:
        corners = mesh.vertices[mesh.faces]
        is_open &= np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2).max(axis=1) > finest
        if not is_open.any():
            break
        points = (_PROBES @ corners[is_open]).reshape(-1, 3)
        normals = np.repeat(mesh.normals[is_open], len(_PROBES), axis=0)
        colors = color_at(points, normals).reshape(-1, len(_PROBES), 3)
        is_open[is_open] = np.ptp(colors, axis=1).max(axis=1) > _LEAST_CONTRAST
        mesh, parents = bisected(mesh, is_open)
        is_open = is_open[parents]
    mesh = mesh.with_colors(color_at(mesh.face_centers(), mesh.normals))
    return replace(solid, surface=InstancedMesh.of(mesh))


def painted_by_blocks(surface: InstancedMesh, color_at: Painter, *, cores: bool) -> InstancedMesh:
    """A lattice's surface that is still made of copies. Each wall and each core gets one color.

    With `cores`, those are painted face by face instead, and alike in all copies. That is exact for
    levels: a block's walls differ in level from copy to copy, and its holes do not.
    """
    surface, is_core = with_walls_apart(surface if cores else in_smaller_blocks(surface))
    parts = [surface.block(kind) for kind in range(len(is_core))]
    probes = [part.where(np.array([_middle_face(part)])) for part in parts]
    points = np.concatenate([probe.face_centers() for probe in probes])
    normals = np.concatenate([probe.normals for probe in probes])
    placed_points = (points[surface.kinds] + surface.offsets) * surface.scale
    tints = color_at(placed_points, normals[surface.kinds])
    for kind, part in enumerate(parts):
        colors = np.ones((len(part.faces), 3))
        if cores and is_core[kind]:
            copies = np.flatnonzero(surface.kinds == kind)
            centers = (part.face_centers() + surface.offsets[copies[0]]) * surface.scale
            colors = color_at(centers, part.normals)
            tints[copies] = 1
        parts[kind] = part.with_colors(colors)
    return replace(surface, block=parts.__getitem__, tints=tints)


def _middle_face(mesh: TriangleMesh) -> int:
    """One that is near the middle, and is too large to be on a neck."""
    centers = mesh.face_centers()
    areas = mesh.areas()
    distances = np.linalg.norm(centers - centers.mean(axis=0), axis=1)
    return int(np.argmin(np.where(areas > areas.max() / 2, distances, np.inf)))
