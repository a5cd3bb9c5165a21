"""The rows that pass between the tracers and the shading, and the names of their columns."""

from __future__ import annotations

from typing import Protocol

from ..model.numbers import Array

# A ray is a row of floats.
ORIGIN = 0  # x, y and z
DIRECTION = 3  # x, y and z of a unit vector
NEAR = 6  # only hits between these two distances count
FAR = 7
FOOTPRINT = 8  # the width of the ray's pixel at the origin
FOOTPRINT_SPREAD = 9  # how much that grows with each unit of distance
RAY_FIELDS = 10

# A hit is a row of floats.
DISTANCE = 0  # infinite for a miss
NORMAL = 1  # x, y and z
ENTERED_SIZE = 4  # of the largest piece that the ray enters just there: the level of the wall
RAY_OFFSET = 5  # how far from the hit a new ray must start, so as not to meet the same piece
SKY_VISIBILITY = 6  # a guess, from 0 to 1, at how much of the sky the hit sees
HIT_FIELDS = 7

# A piece path is a row of 32-bit integers, which tells what piece was hit.
ROOT = 0
LAST_EDGE = 1  # also of a path that is too long for the row
LENGTH = 2  # how many edges follow
EDGES = 3  # from the root down, as many as fit
PIECE_PATH_FIELDS = 48

# A query says what the caller wants to know. Each costs more than the one before.
ANY_HIT = 0  # the distance to some hit
CLOSEST_HIT = 1  # the distance to the first
FACING = 2  # its row, but perhaps no ENTERED_SIZE
SURFACE = 3  # its whole row; the piece path may be written too
SURFACE_AND_PATH = 4  # its row and its piece path, but perhaps no ENTERED_SIZE
EVERYTHING = 5  # its whole row and its piece path


class Tracer(Protocol):
    is_cloud: bool
    """Whether the set has no faces of its own, so that normals are estimated."""
    exact_detail: float
    """The `detail` with which the leaves of a stated order show as they are."""
    has_inside: bool
    """Whether rays can pass through the solid. If not, `trace_exits` finds no ray inside."""

    def trace(self, rays: Array, hits: Array, piece_paths: Array, detail: float, query: int) -> int:
        """Answer the query for each ray. A piece no larger than `detail` footprints is a leaf.

        Returns how many rays were stopped by the cap on work.
        """

    def trace_exits(self, rays: Array, hits: Array, detail: float) -> None:
        """For rays that start inside the union of the leaves, find where they first leave it.

        Writes DISTANCE, the outward NORMAL and RAY_OFFSET. The distance is infinite for a ray that
        is still inside at FAR, or whose NEAR is not less than that. A ray that is not inside at
        NEAR gets that distance, and its own direction as the normal.
        """
