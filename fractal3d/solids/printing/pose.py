"""Which way up a solid stands on the bed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.numbers import Array, distinct_rows
from ..triangles import TriangleMesh

OVERHANG_COSINE = math.cos(math.radians(45)) + 1e-6
"""A face overhangs if the cosine between its normal and straight down is more than this."""

_MOST_POSES = 80  # the largest sides of the hull are tried
_NORMAL_DECIMALS = 4  # facets of the hull whose normals agree so far make one side

# Shares of the size
_BED_GAP = 1e-5  # a face no higher than this lies on the bed
_STEADY_MARGIN = 0.02  # from under the center of mass to the edge of the side stood on


class _Rank(NamedTuple):
    """How bad a pose is. Shares are rounded, so that a later field decides between near equals."""

    may_topple: bool
    overhang_share: float
    negative_footing: float  # the area stood on, for the size
    upward_tilt: float  # of the direction that is turned down: -1 is the pose that it has


def turned_down(mesh: TriangleMesh, direction: Array) -> TriangleMesh:
    """The mesh, turned so that a unit vector points to -z."""
    return mesh.with_vertices(mesh.vertices @ _rotation_down(direction).T)


def _rotation_down(direction: Array) -> Array:
    """The least rotation that takes a unit vector to -z, by Rodrigues' formula.

    In this form a quarter turn is exact. scipy's Rotation goes through a quaternion, whose rounding
    leaves faces slightly off the bed and off the axes.
    """
    x, y, z = direction
    if z > 1 - 1e-9:  # straight up, where any level axis would do
        return np.diag([1.0, -1, -1])
    cross = np.array([[0, 0, x], [0, 0, y], [-x, -y, 0]])
    return np.asarray(np.eye(3) + cross + cross @ cross / (1 - z))


def best_down(mesh: TriangleMesh) -> Array:
    """The normal of the convex hull's side on which the mesh stands with the least overhang."""
    from scipy.spatial import ConvexHull

    points = mesh.vertices.astype(float)
    size = float(np.ptp(points, axis=0).max())
    triangles = points[mesh.faces]
    center = _center_of_mass(triangles, mesh.area_vectors)
    areas = np.linalg.norm(mesh.area_vectors, axis=1)
    face_centers = triangles.mean(axis=1)

    hull = ConvexHull(points)
    facets = points[hull.simplices]
    first_facets, facet_sides = distinct_rows(np.round(hull.equations[:, :3], _NORMAL_DECIMALS))
    normals = hull.equations[first_facets, :3]
    offsets = hull.equations[first_facets, 3]
    parallelograms = np.cross(facets[:, 1] - facets[:, 0], facets[:, 2] - facets[:, 0])
    side_areas = np.bincount(facet_sides, np.linalg.norm(parallelograms, axis=1)) / 2

    def rank(side: int) -> _Rank:
        down = normals[side]
        margin = _standing_margin(facets[facet_sides == side].reshape(-1, 3), center, down)
        is_off_bed = face_centers @ down + offsets[side] < -_BED_GAP * size
        overhangs = (mesh.normals @ down > OVERHANG_COSINE) & is_off_bed
        return _Rank(
            may_topple=margin < _STEADY_MARGIN * size,
            overhang_share=round(float(areas[overhangs].sum() / areas.sum()), 4),
            negative_footing=-round(side_areas[side] / size**2, 3),
            upward_tilt=down[2],
        )

    return np.asarray(normals[min(np.argsort(-side_areas)[:_MOST_POSES], key=rank)])


def _center_of_mass(triangles: Array, area_vectors: Array) -> Array:
    """The mean of the cones from the origin to each face, weighted by their signed volumes."""
    weights = np.einsum("ij,ij->i", triangles[:, 0], area_vectors)
    return np.asarray(weights @ triangles.sum(axis=1) / (4 * weights.sum()))


def _standing_margin(feet: Array, center: Array, down: Array) -> float:
    """How far inside the feet's outline the center lies, seen from above."""
    from scipy.spatial import ConvexHull

    bed_from_mesh = _rotation_down(down)
    outline = ConvexHull((feet @ bed_from_mesh.T)[:, :2], qhull_options="QJ")
    x, y, _ = bed_from_mesh @ center
    return float(-(outline.equations @ [x, y, 1]).max())
