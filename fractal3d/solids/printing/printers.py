"""What a printer can make, and what makers need to know of a solid before they print it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...model.numbers import Array, distinct_rows
from ...options import MeshOptions
from ...values import Vector
from ..triangles import InstancedMesh, TriangleMesh

_STEEPEST = math.cos(math.radians(45)) + 1e-6  # a face that looks down more than this overhangs


@dataclass(frozen=True)
class Printer:
    """Millimeters, and g/cm3. Typical of each process's design guides; a user's own may differ."""

    wall: float
    hole: float
    bed: Vector
    density: float


PRINTERS = {
    "fdm": Printer(0.8, 0.8, (220, 220, 250), 1.24),
    "resin": Printer(0.4, 0.5, (200, 125, 200), 1.15),
    "sls": Printer(0.8, 1.5, (165, 165, 300), 1.01),
}


def printer_for(options: MeshOptions) -> Printer | None:
    """The named printer with the user's changes. Any of those alone implies fdm."""
    given = {name: getattr(options, name) for name in ("wall", "hole", "bed", "density")}
    changes = {name: value for name, value in given.items() if value is not None}
    if options.printer is None and not changes:
        return None
    return replace(PRINTERS[options.printer or "fdm"], **changes)


def overhang_area(surface: InstancedMesh) -> float:
    """The area that faces down and does not lie on the bed."""
    total, (sx, sy, sz) = 0.0, surface.scale
    for kind in np.unique(surface.kinds).tolist():
        patch, heights = surface.block(kind), surface.offsets[surface.kinds == kind, 2]
        down = patch.normals[:, 2] < -_STEEPEST
        areas = np.linalg.norm(patch.area_vectors[down] * [sy * sz, sx * sz, sx * sy], axis=1)
        tops = patch.vertices[patch.faces[down], 2].max(axis=1, initial=-np.inf)
        for height, copies in zip(*np.unique(heights, return_counts=True)):
            total += copies * float(areas[(tops + height) * sz > 1e-3].sum())
    return total


def turned_down(direction: Array) -> Array:
    """The least rotation that takes a unit vector to -z."""
    if direction[2] > 1 - 1e-9:
        return np.diag([1.0, -1, -1])
    x, y, z = direction
    cross = np.array([[0, 0, x], [0, 0, y], [-x, -y, 0]])
    return np.asarray(np.eye(3) + cross + cross @ cross / (1 - z))


def best_pose(patch: TriangleMesh) -> Array:
    """The rotation onto the face of the convex hull that leaves the least overhang and stands."""
    from scipy.spatial import ConvexHull

    points = patch.vertices.astype(float)
    size = float(np.ptp(points, axis=0).max())
    corners = points[patch.faces]
    volumes = np.einsum("ij,ij->i", corners[:, 0], patch.area_vectors)
    center = volumes @ corners.sum(axis=1) / (4 * volumes.sum())
    outer = ConvexHull(points)
    sides = points[outer.simplices]
    hull_areas = np.linalg.norm(
        np.cross(sides[:, 1] - sides[:, 0], sides[:, 2] - sides[:, 0]), axis=1
    )
    first, kinds = distinct_rows(np.round(outer.equations[:, :3], 4))
    footprints = np.bincount(kinds, hull_areas) / 2
    areas, middles = np.linalg.norm(patch.area_vectors, axis=1), corners.mean(axis=1)
    poses = []
    for kind in np.argsort(-footprints)[:80]:
        down, offset = outer.equations[first[kind], :3], outer.equations[first[kind], 3]
        rotation = turned_down(down)
        feet = ConvexHull(
            (sides[kinds == kind].reshape(-1, 3) @ rotation.T)[:, :2], qhull_options="QJ"
        )
        margin = -(feet.equations @ [*(rotation @ center)[:2], 1]).max()
        hanging = (patch.normals @ down > _STEEPEST) & (middles @ down + offset < -1e-5 * size)
        overhang = round(float(areas[hanging].sum() / areas.sum()), 4)
        poses.append(
            (
                (margin < 0.02 * size, overhang, -round(footprints[kind] / size**2, 3), down[2]),
                rotation,
            )
        )
    return min(poses, key=lambda pose: pose[0])[1]
