"""Painting a solid as its picture: a ray goes into each face, and finds the piece there."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...coloring.kernels import level_of, solid_color
from ...coloring.scheme import Mode
from ...coloring.srgb import to_srgb
from ...coloring.tables import ColorTables
from ...kernels.jit import kernel
from ...model import affine
from ...model.numbers import Array
from ...solids.triangles import TriangleMesh
from ...tracers import rays as R
from ...tracers.choice import tracer_for
from ...tracers.ray_rows import new_rays, solid_hit, traced
from ...zoom.view import View

_BATCH = 50_000  # faces

_RAY_START = 0.5  # in grains, outside a face
_LEAST_LIFT = 0.01  # the same for exact faces, in reaches
_RAY_LENGTH = 3.0  # in reaches


class Target(NamedTuple):
    """The view that a solid was made from."""

    view: View
    view_from_solid: Array  # (3, 4): from millimeters
    grain: float  # in the view's units: the size of a voxel, or 0 if the faces are exact
    reach: float  # how deep under a face the set may lie
    clearance: float  # how far above it, where facets stand for a round surface


class Palette(NamedTuple):
    tables: ColorTables  # in linear light
    scale: float  # these three are as in a shot of the whole view
    radius: float
    up: Array
    has_whole_pieces: bool  # each piece of order 1 has one color


def colors_at(target: Target, palette: Palette, points: Array, normals: Array) -> Array:
    """(points, 3) in sRGB, for points of the surface in millimeters."""
    query = R.SURFACE if palette.tables.mode == Mode.LEVEL else R.SURFACE_AND_PATH
    centers = affine.apply(target.view_from_solid, points)
    heights = (centers - target.view.extent.mean(axis=0)) @ palette.up
    colors = np.zeros((len(centers), 3), np.float32)
    is_met = np.zeros(len(centers), bool)
    for faces, hits, piece_paths in _hits_under(target, normals, centers, query):
        is_met[faces] = np.isfinite(hits[:, R.DISTANCE])
        if palette.has_whole_pieces:
            piece_paths[:, R.LENGTH] = np.minimum(piece_paths[:, R.LENGTH], 1)
        _color_hits(palette, hits, piece_paths, heights[faces], colors[faces])
    return np.asarray(to_srgb(_with_gaps_filled(colors, is_met, centers)))


def levels_at(target: Target, scale: float, ratio: float, points: Array, normals: Array) -> Array:
    """(points,): 0 on the outer walls, 1 in the largest holes, and so on."""
    centers = affine.apply(target.view_from_solid, points)
    levels = np.zeros(len(centers))
    is_met = np.zeros(len(centers), bool)
    for faces, hits, piece_paths in _hits_under(target, normals, centers, R.SURFACE):
        is_met[faces] = np.isfinite(hits[:, R.DISTANCE])
        _level_hits(scale, ratio, hits, piece_paths, levels[faces])
    return np.asarray(np.round(_with_gaps_filled(levels, is_met, centers)), int)


def face_pieces(target: Target, mesh: TriangleMesh) -> dict[str, Array]:
    """The arrays of `Mesh.to_pyvista`."""
    view = target.view
    found = np.zeros((len(mesh.faces), 2), np.int32)  # the root, and its piece from 1
    is_met = np.zeros(len(found), bool)
    own_centers = mesh.face_centers()
    centers = affine.apply(target.view_from_solid, own_centers)
    for faces, hits, piece_paths in _hits_under(target, mesh.normals, centers, R.SURFACE_AND_PATH):
        is_met[faces] = np.isfinite(hits[:, R.DISTANCE])
        roots = found[faces, 0] = piece_paths[:, R.ROOT]
        numbers = piece_paths[:, R.EDGES] - view.graph.first[view.states[roots]] + 1
        found[faces, 1] = np.where(piece_paths[:, R.LENGTH] > 0, numbers, 0)
    roots, pieces = _with_gaps_filled(found, is_met, own_centers).T
    if view.roles is None:
        return {"piece": pieces}
    in_reference, labels = view.roles
    neighbors = np.zeros(len(labels), np.int32)
    neighbors[~in_reference] = 1 + np.unique(labels[~in_reference], return_inverse=True)[1]
    own_pieces = np.where(in_reference, labels + 1, 0).astype(np.int32)
    return {"piece": own_pieces[roots], "neighbor": neighbors[roots]}


def _hits_under(
    target: Target, face_normals: Array, centers: Array, query: int
) -> Iterator[tuple[slice, Array, Array]]:
    """For one run of faces after another: the hits and piece paths of rays into them.

    `centers` are the faces', in the view.
    """
    tracer = tracer_for(target.view, len(centers))
    lift = max(_RAY_START * target.grain, _LEAST_LIFT * target.reach, target.clearance)
    for first in range(0, len(centers), _BATCH):
        faces = slice(first, first + _BATCH)
        normals = face_normals[faces]
        far = (lift + _RAY_LENGTH * target.reach) * normals.any(axis=1)
        rays = new_rays(centers[faces] + lift * normals, -normals, far, target.grain)
        hits, piece_paths = traced(tracer, rays, query)
        yield faces, hits, piece_paths


def _with_gaps_filled(values: Array, is_met: Array, centers: Array) -> Array:
    """A face whose ray met nothing, as on a neck, takes the row of the nearest whose ray did."""
    from scipy.spatial import KDTree

    if is_met.any() and not is_met.all():
        _, nearest = KDTree(centers[is_met], balanced_tree=False).query(centers[~is_met])
        values[~is_met] = values[is_met][nearest]
    return values


@kernel
def _color_hits(
    palette: Palette, hits: Array, piece_paths: Array, heights: Array, colors: Array
) -> None:
    for row in range(len(hits)):
        hit = solid_hit(hits[row], piece_paths[row], heights[row])
        color = solid_color(palette.tables, hit, palette.scale, palette.radius)
        colors[row, 0], colors[row, 1], colors[row, 2] = color


@kernel
def _level_hits(scale: float, ratio: float, hits: Array, piece_paths: Array, levels: Array) -> None:
    for row in range(len(hits)):
        levels[row] = level_of(solid_hit(hits[row], piece_paths[row], 0.0), scale, ratio)
