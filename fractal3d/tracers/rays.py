"""The records that pass between the tracers and the shading."""

from __future__ import annotations

from typing import Protocol

from ..model.numbers import Array

# A ray is a row of floats. Its footprint, the width of its pixel, is WIDTH + SPREAD * distance.
ORIGIN, DIRECTION, NEAR, FAR, WIDTH, SPREAD, RAY_FIELDS = 0, 3, 6, 7, 8, 9, 10

# A hit is a row of floats. DISTANCE is infinite for a miss. ENTERED is the size of the largest
# piece that the ray enters just there, which tells the level of the wall. LIFT is how far from
# the hit a new ray must start. OPEN, from 0 to 1, is a guess at how much sky the place sees.
DISTANCE, NORMAL, ENTERED, LIFT, OPEN, HIT_FIELDS = 0, 1, 4, 5, 6, 7

# A trail is a row of integers: the root, the last edge, and the first edges of the hit piece.
ROOT, LAST, LENGTH, EDGES, PIECE_PATH_FIELDS = 0, 1, 2, 3, 48

# What a caller wants to know.
ANY_HIT, NEAREST, SURFACE, EVERYTHING = 0, 1, 2, 3


class Tracer(Protocol):
    smooth: bool
    """Whether the set has no faces of its own, so that normals are estimated."""
    exact_detail: float
    """The `detail` with which the leaves of a stated order show as they are."""

    def trace(self, rays: Array, hits: Array, trails: Array, detail: float, wanted: int) -> int:
        """Fill `hits` and, for EVERYTHING, `trails`. A piece of `detail` footprints is a leaf.

        Returns how many rays were stopped by the cap on work.
        """
