"""The steps after the mesher: merging faces, holding loose parts, and splitting or turning."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import limits
from .. import boolean
from ..plan import FinishPlan, Hold, Holding
from ..precision import in_single_precision
from ..solid import Solid, measured_solid
from ..triangles import InstancedMesh, TriangleMesh
from .merging import merge_faces
from .pose import best_down, turned_down
from .split import halves
from .struts import negative, with_struts

_WORKING_BYTES = 600  # for each triangle

# A strut is half as thick as the thinnest wall, within bounds.
_UNKNOWN_WALL = 1  # in mm
_SIZE_PER_THICKEST_WALL = 50
_THINNEST_STRUT = 5e-4  # of the size, however fine the dust that it holds


def finished(solid: Solid, plan: FinishPlan, size: float) -> list[Solid]:
    """The solid after the plan's steps, or its two halves."""
    needs_booleans = plan.holding is not None or plan.split is not None
    keeps_shape = not (needs_booleans or plan.orient)
    if keeps_shape and not plan.merge_faces:
        return [solid]
    _check_room(solid, needs_booleans)

    mesh = solid.surface.whole()
    # Booleans are quicker on merged faces, but colors are restored from the nearest small face.
    merging_helps = needs_booleans and mesh.colors is None
    if solid.rectilinear and (plan.merge_faces or merging_helps):
        mesh = merge_faces(mesh)
    elif solid.tiled and plan.merge_faces and mesh.colors is None:
        mesh = boolean.from_manifold_like(boolean.to_manifold(mesh), mesh)
    if keeps_shape:
        return [replace(solid, surface=InstancedMesh.of(mesh), triangles_at=None)]

    wall = solid.wall
    if plan.holding is not None:
        mesh, wall = _held_together(mesh, wall, plan.holding, size)
    if plan.orient:
        mesh = turned_down(mesh, best_down(mesh))
    meshes = [mesh] if plan.split is None else halves(mesh, plan.split)
    return [
        measured_solid(in_single_precision(mesh), solid.order, wall=wall, hole=solid.hole)
        for mesh in meshes
    ]


def _check_room(solid: Solid, needs_booleans: bool) -> None:
    count = solid.surface.triangles
    if needs_booleans:
        boolean.check_triangles(count / 2 if solid.rectilinear else count)  # merging may halve it
    limits.check_memory(_WORKING_BYTES * count, f"working on {count:,} triangles")


def _held_together(
    mesh: TriangleMesh, wall: float | None, holding: Holding, size: float
) -> tuple[TriangleMesh, float | None]:
    """The mesh in one piece and at its size again, and its thinnest wall."""
    if holding.way is Hold.NEGATIVE:
        mesh = negative(mesh)
        wall = None
    else:
        strut = holding.strut or _usual_strut(wall, size)
        mesh = with_struts(mesh, strut, holding.plate if holding.way is Hold.PLATE else None)
        wall = min(wall or strut, strut)
    stretch = size / np.ptp(mesh.vertices, axis=0).max()
    mesh = mesh.with_vertices((mesh.vertices - mesh.vertices.min(axis=0)) * stretch)
    return mesh, None if wall is None else wall * stretch


def _usual_strut(wall: float | None, size: float) -> float:
    wall = min(wall or _UNKNOWN_WALL, size / _SIZE_PER_THICKEST_WALL)
    return max(wall / 2, _THINNEST_STRUT * size)
