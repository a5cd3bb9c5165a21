"""The solid of a cloud of points, which is as fine as their spacing allows."""

from __future__ import annotations

import numpy as np

from ....errors import FractalError
from ....model.numbers import Array
from ...plan import SolidPlan
from ...solid import Solid, scaled_solid
from .grid import MOST_ACROSS, Subject, mark_points, voxel_mesh

# A cell is as large as the distance within which most points have a few others.
_NEIGHBORS = 6
_MOST_POINTS = 0.9
_MEASURED_POINTS = 5000
_LEAST_ACROSS = 8


def points_solid(points: Array, colors: Array | None, plan: SolidPlan) -> Solid:
    """Each face takes the color of the nearest point."""
    from scipy.spatial import KDTree

    if plan.order is not None:
        raise FractalError("points have no orders. --voxels sets how fine their solid is.")
    extent = np.array([points.min(axis=0), points.max(axis=0)])
    size = float(np.ptp(extent, axis=0).max())
    tree = KDTree(points, balanced_tree=False)
    measured = np.random.default_rng(0).choice(points, _MEASURED_POINTS)
    distances, _ = tree.query(measured, [min(_NEIGHBORS + 1, len(points))])
    spacing = max(float(np.quantile(distances, _MOST_POINTS)), size / MOST_ACROSS)
    subject = Subject(
        extent=extent,
        size=size,
        mark=lambda kept, low, cell: mark_points(kept, (points - low) / cell),
        is_sampled=True,
        is_rounded=not plan.voxels.blocks,
        most_across=max(round(size / spacing), _LEAST_ACROSS),
    )
    mesh, voxels = voxel_mesh(subject, plan.voxels, plan.sizing, plan.budget)
    if colors is not None:
        mesh = mesh.with_colors(colors[tree.query(mesh.face_centers())[1]])
    is_blocky = plan.voxels.blocks and not plan.voxels.smoothing
    return scaled_solid(mesh, 0, plan.sizing, wall=voxels.wall, rectilinear=is_blocky)
