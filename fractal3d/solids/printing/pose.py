"""Which way up a solid stands on the bed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ...values import Pose, Vector
from ..measures.footing import center_of_mass, turned_footing
from ..triangles import TriangleMesh

OVERHANG_COSINE = math.cos(math.radians(45)) + 1e-6
"""A face overhangs if the cosine between its normal and straight down is more than this."""

_MOST_POSES = 80  # the largest sides of the hull are tried
_NORMAL_DECIMALS = 4  # facets of the hull whose normals agree so far make one side
_EXACT_DECIMALS = 15  # of a sine, so that a quarter turn is exact
_LOW_CORNER = -np.ones(3) / math.sqrt(3)

# Shares of the size
_BED_GAP = 1e-5  # a face no higher than this lies on the bed
_EQUALLY_FAR = 1e-4


class _Rank(NamedTuple):
    """How bad a pose is. Shares are rounded, so that a later field decides between near equals."""

    may_topple: bool
    may_come_off: bool
    overhang_share: float
    negative_footing: float  # the area stood on, for the size
    upward_tilt: float  # of the direction that is turned down: -1 is the pose that it has


def rotation_for(pose: Pose, mesh: TriangleMesh) -> Array:
    if pose.name == "auto":
        return rotation_down(_best_down(mesh))
    if pose.name == "corner":
        return rotation_down(_corner_down(mesh))
    if pose.down is not None:
        down = np.array(pose.down) / np.abs(pose.down).max()
        return rotation_down(down / np.linalg.norm(down))
    rotation = np.eye(3)
    for axis, degrees in pose.turns:
        rotation = _turn(axis, degrees) @ rotation
    return rotation


def rotation_down(direction: Array) -> Array:
    """The least rotation that takes a unit vector to -z, by Rodrigues' formula.

    In this form a quarter turn is exact. scipy's Rotation goes through a quaternion, whose rounding
    leaves faces slightly off the bed and off the axes.
    """
    x, y, z = direction
    if z > 1 - 1e-9:  # straight up, where any level axis would do
        return np.diag([1.0, -1, -1])
    cross = np.array([[0, 0, x], [0, 0, y], [-x, -y, 0]])
    return np.asarray(np.eye(3) + cross + cross @ cross / (1 - z))


def _turn(axis: Vector, degrees: float) -> Array:
    """Counterclockwise, seen from the axis's positive end."""
    angle = math.radians(degrees % 360)
    sine, cosine = np.round([math.sin(angle), math.cos(angle)], _EXACT_DECIMALS)
    cross = np.cross(np.eye(3), axis)
    return np.asarray(np.eye(3) + sine * cross + (1 - cosine) * cross @ cross)


def _corner_down(mesh: TriangleMesh) -> Array:
    """For cells, their diagonal: all faces then slope alike. Else toward the farthest point."""
    if np.isclose(np.abs(mesh.area_vectors).sum(), mesh.areas().sum()):
        return _LOW_CORNER
    spokes = mesh.vertices - center_of_mass(mesh)
    lengths = np.linalg.norm(spokes, axis=1)
    farthest = spokes[lengths >= (1 - _EQUALLY_FAR) * lengths.max()]
    lowest = farthest[(farthest @ _LOW_CORNER).argmax()]
    return np.asarray(lowest / np.linalg.norm(lowest))


def _best_down(mesh: TriangleMesh) -> Array:
    """The normal of the convex hull's side on which the mesh stands with the least overhang."""
    from scipy.spatial import ConvexHull

    points = mesh.vertices.astype(float)
    size = float(np.ptp(points, axis=0).max())
    center = center_of_mass(mesh)
    areas = mesh.areas()
    face_centers = mesh.face_centers().astype(float)

    hull = ConvexHull(points)
    facets = points[hull.simplices]
    first_facets, facet_sides = distinct_rows(np.round(hull.equations[:, :3], _NORMAL_DECIMALS))
    normals = hull.equations[first_facets, :3]
    offsets = hull.equations[first_facets, 3]
    parallelograms = np.cross(facets[:, 1] - facets[:, 0], facets[:, 2] - facets[:, 0])
    side_areas = np.bincount(facet_sides, np.linalg.norm(parallelograms, axis=1)) / 2

    def rank(side: int) -> _Rank:
        down = normals[side]
        footing = turned_footing(mesh, center, rotation_down(down))
        is_off_bed = face_centers @ down + offsets[side] < -_BED_GAP * size
        overhangs = (mesh.normals @ down > OVERHANG_COSINE) & is_off_bed
        return _Rank(
            may_topple=not footing.is_steady,
            may_come_off=not footing.holds,
            overhang_share=round(float(areas @ overhangs / areas.sum()), 4),
            negative_footing=-round(side_areas[side] / size**2, 3),
            upward_tilt=down[2],
        )

    return np.asarray(normals[min(np.argsort(-side_areas)[:_MOST_POSES], key=rank)])
