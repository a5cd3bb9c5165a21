"""What every mesher gives back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.numbers import Array
from .plan import Sizing
from .precision import in_single_precision
from .triangles import InstancedMesh, TriangleMesh


class LazyCount:
    """A number that is found once, when it is first needed. Unlike a cache, it can be pickled."""

    def __init__(self, find: Callable[[], int]) -> None:
        self._find = find
        self._found: int | None = None

    def __call__(self) -> int:
        if self._found is None:
            self._found = self._find()
        return self._found


class Voxelized(NamedTuple):
    """How a solid that went through voxels lies in its set's units."""

    box: Array  # (2, 3): its bounding box
    cell: float
    wall: float


class Faceted(NamedTuple):
    """How a solid of shapes lies in its set's units."""

    box: Array  # (2, d): its bounding box, in the set's space
    tolerance: float  # how far its facets may be from a round surface
    shape_size: float | None = None  # where branches end by size: as in a View


@dataclass(frozen=True, eq=False)
class Solid:
    """A closed surface and what is known of it, in millimeters."""

    surface: InstancedMesh  # its bounding box starts at the origin
    order: int
    sides: Array  # (3,): of that box
    volume: float
    parts: Callable[[], int]
    cavities: Callable[[], int]
    wall: float | None = None  # the thinnest, where it is known
    hole: float | None = None  # the smallest, where it is known
    rectilinear: bool = False  # every face lies across an axis
    tiled: bool = False  # its flat sides are slanted, and come cell by cell
    triangles_at: Callable[[int], float] | None = None  # the count at any order, where it is known
    needs_colors: bool = False  # its set has hues of its own, which the surface should show
    voxelized: Voxelized | None = None
    faceted: Faceted | None = None
    is_streamed: bool = False  # it is copies of shapes that are apart
    is_firm: bool = False  # its copies, and joints enough to hold them, are as thick as `wall`
    loop_wire: float | None = None  # the thickness of a loop that is fitted; `wall` leaves it out
    face_pieces: Callable[[TriangleMesh], dict[str, Array]] | None = None
    """Finds the arrays of piece numbers for its surface, for as long as that has not moved."""
    placed_from_meshed: Array | None = None
    """(3, 4): where finishing has moved the mesher's solid, if it has."""

    @property
    def is_ruled(self) -> bool:
        """Whether it is copies of blocks, as its rule places them, and may be too large to hold."""
        return self.tiled or self.is_streamed or self.triangles_at is not None


def measured_solid(
    mesh: TriangleMesh,
    order: int,
    *,
    wall: float | None,
    hole: float | None = None,
    rectilinear: bool = False,
) -> Solid:
    """The solid of a mesh that is in millimeters already."""
    volumes = mesh.shell_volumes
    return Solid(
        surface=InstancedMesh.of(mesh),
        order=order,
        sides=np.ptp(mesh.vertices, axis=0).astype(float),
        volume=float(volumes.sum()),
        parts=partial(int, np.count_nonzero(volumes > 0)),
        cavities=partial(int, np.count_nonzero(volumes < 0)),
        wall=wall,
        hole=hole,
        rectilinear=rectilinear,
    )


def scaled_solid(
    mesh: TriangleMesh, order: int, sizing: Sizing, *, wall: float | None, rectilinear: bool = False
) -> Solid:
    """The solid of a mesh, and its thinnest wall, that are in the set's own units."""
    factor = sizing.size / float(np.ptp(mesh.vertices, axis=0).max())
    mesh = mesh.with_vertices((mesh.vertices - mesh.vertices.min(axis=0)) * factor)
    if sizing.joined:
        mesh = in_single_precision(mesh)
    scaled_wall = None if wall is None else wall * factor
    return measured_solid(mesh, order, wall=scaled_wall, rectilinear=rectilinear)
