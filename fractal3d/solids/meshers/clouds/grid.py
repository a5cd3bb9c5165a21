"""The voxel grid of a solid: as fine as the triangles allow, and as thick as a printer needs."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model.numbers import Array
from ...plan import Budget, Sizing, VoxelPlan
from ...triangles import TriangleMesh
from ..voxels import count_triangles, rounded_surface, unpinched, voxel_surface

# Cells along the longest side, where the user leaves that open
_TRIAL_ACROSS = 64
_LEAST_ACROSS = 4
MOST_ACROSS = 216

# Triangles grow as a power of the cells across. Each guess aims a little short of the budget.
_FIRST_POWER = 2.4
_FIRST_AIM = 0.9  # of the budget
_RETRY_POWER = 2.2
_RETRY_AIM = 0.95  # of the cells across

_BYTES_PER_CELL = 12
_THINNEST_ROUNDED = 0.6  # in cells: what rounding leaves of a single one


class Subject(NamedTuple):
    """What is to be put into voxels."""

    extent: Array  # (2, 3)
    size: float
    mark: Callable[[Array, Array, float], None]
    """Sets the cells that it meets, given the grid, its low corner and the side of a cell."""
    is_sampled: bool  # by points, so that hollows between those are not its own
    is_rounded: bool  # it gets a smooth surface, and not the faces of the cells
    most_across: int = MOST_ACROSS


class Voxels(NamedTuple):
    kept: Array  # (nx, ny, nz) bool
    low: Array  # the grid's corner, in the subject's units
    cell: float
    wall: float  # the thinnest that its surface has


def voxel_mesh(
    subject: Subject, plan: VoxelPlan, sizing: Sizing, budget: Budget
) -> tuple[TriangleMesh, Voxels]:
    """In the subject's units."""
    if plan.across is None:
        voxels = _finest_voxels(subject, sizing, budget.triangles)
    else:
        voxels = _printable_voxels(subject, plan.across, sizing)
    limit = budget.limit or limits.Limit(limits.TRIANGLES.most, "triangles", liftable=True)
    limit.check(count_triangles(voxels.kept, rounded=subject.is_rounded), "the solid")
    surface = rounded_surface if subject.is_rounded else voxel_surface
    mesh = surface(voxels.kept, plan.smoothing)
    return mesh.with_vertices(voxels.low + voxels.cell * mesh.vertices), voxels


def _finest_voxels(subject: Subject, sizing: Sizing, most_triangles: int) -> Voxels:
    """The finest grid that stays within the triangles allowed, extrapolated from a trial."""
    count = count_triangles(_printable_voxels(subject, _TRIAL_ACROSS, sizing).kept)
    guess = _TRIAL_ACROSS * (_FIRST_AIM * most_triangles / count) ** (1 / _FIRST_POWER)
    guess = min(guess, subject.most_across)
    while True:
        across = max(int(guess), _LEAST_ACROSS)
        voxels = _printable_voxels(subject, across, sizing)
        count = count_triangles(voxels.kept, rounded=subject.is_rounded)
        if count <= most_triangles or across == _LEAST_ACROSS:
            return voxels
        guess = _RETRY_AIM * across * (most_triangles / count) ** (1 / _RETRY_POWER)


def _printable_voxels(subject: Subject, across: int, sizing: Sizing) -> Voxels:
    """With walls as thick as a neck, and without pinches if contacts are joined."""
    neck_cells = math.ceil(sizing.neck / sizing.size * across - 1e-9)
    lost_cells = 1 if subject.is_rounded else 0
    wall = min(max(1, neck_cells + lost_cells), across // 2)
    kept, low, cell = _voxelized(subject, across, wall)
    if sizing.joined or subject.is_rounded:
        kept = unpinched(kept)
    if subject.is_sampled:
        kept = _without_cavities(kept)
    return Voxels(kept, low, cell, cell * max(wall - lost_cells, _THINNEST_ROUNDED))


def _without_cavities(kept: Array) -> Array:
    from scipy import ndimage

    air, _ = ndimage.label(np.pad(~kept, 1, constant_values=True))
    outside = air[0, 0, 0]
    return np.asarray((air != outside)[1:-1, 1:-1, 1:-1])


def _voxelized(subject: Subject, across: int, wall: int) -> tuple[Array, Array, float]:
    """The cells that it meets, dilated to `wall` cells, and then `across` at the longest.

    Also returns their low corner, and the side of one.
    """
    from scipy import ndimage

    low, high = subject.extent
    cell = subject.size / (across - wall + 1)
    shape = np.maximum(np.ceil((high - low) / cell - 1e-9), 1).astype(int)
    cell_count = math.prod((shape + wall).tolist())
    limits.VOXELS.check(cell_count, "the voxel grid", "Ask for fewer voxels.")
    limits.check_memory(_BYTES_PER_CELL * float(cell_count), "the voxel grid")

    kept = np.zeros(shape, bool)
    subject.mark(kept, low, cell)
    if not kept.any():
        raise FractalError("there is nothing of the set in this view.")
    if wall > 1:
        padded = np.pad(kept, (0, wall - 1))
        kept = ndimage.maximum_filter(padded, wall, origin=(wall - 1) // 2, mode="constant")
    return kept, low - (wall - 1) * cell / 2, cell


def mark_points(kept: Array, points: Array) -> None:
    """Points (n, 3) are in cells. One outside the grid marks the nearest cell."""
    numbers = np.ravel_multi_index(tuple(points.T.astype(np.intp)), kept.shape, mode="clip")
    kept.ravel()[numbers] = True
