"""Interpolating linear maps without a collapse, and convex shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import affine, polytope
from ..numbers import Array

_SINGULAR = 1e-9  # a map whose least stretch is smaller has no handedness
_NUDGE = 1e-6  # toward the other map, which decides the rotation that a singular one leaves open


def handedness(linear: Array) -> Array:
    """For each matrix (..., d, d): 1, or -1 if it mirrors, or 0 if it is singular."""
    is_regular = affine.stretches(linear)[..., -1] > _SINGULAR
    return np.asarray(np.sign(np.linalg.det(linear)) * is_regular)


@dataclass(frozen=True, eq=False)
class LinearBlend:
    """Polar decompositions, as by Shoemake and Duff: the rotation and the stretch go separately.

    The rotation takes the shortest way at a steady rate, and the stretch a straight line. So no
    norm exceeds the greater of its two ends, and no volume falls under the smaller.
    """

    first_turns: Array  # (n, d, d), orthogonal
    rotations: Array  # (n, 3): from those to the last ones, as axis times angle
    stretches: Array  # (2, n, d, d), symmetric

    @classmethod
    def between(cls, first: Array, last: Array) -> LinearBlend:
        """Two matrices (n, d, d) of a pair have one handedness, unless one is singular."""
        signs = np.where(handedness(first) + handedness(last) < 0, -1.0, 1.0)
        first_turns = _turns(first, last, signs)
        last_turns = _turns(last, first, signs)
        stretches = np.array([first_turns.mT @ first, last_turns.mT @ last])
        return cls(first_turns, rotation_vectors(first_turns.mT @ last_turns), stretches)

    def at(self, share: float) -> Array:
        space = self.first_turns.shape[-1]
        turns = self.first_turns @ rotation_matrices(share * self.rotations, space)
        return np.asarray(turns @ ((1 - share) * self.stretches[0] + share * self.stretches[1]))


def _turns(linear: Array, other: Array, signs: Array) -> Array:
    """The orthogonal factors, with these determinants."""
    is_singular = handedness(linear)[:, None, None] == 0
    left, _, right = np.linalg.svd(linear + _NUDGE * is_singular * other)
    left[:, :, -1] *= (signs * np.sign(np.linalg.det(left @ right)))[:, None]
    return np.asarray(left @ right)


def rotation_vectors(rotations: Array) -> Array:
    """(n, 3) from matrices (n, d, d). A smaller space is that of the first axes."""
    from scipy.spatial.transform import Rotation

    space = rotations.shape[-1]
    in_space = np.tile(np.eye(3), (len(rotations), 1, 1))
    in_space[:, :space, :space] = rotations
    return np.asarray(Rotation.from_matrix(in_space).as_rotvec())


def rotation_matrices(vectors: Array, space: int) -> Array:
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_rotvec(vectors).as_matrix()[:, :space, :space])


def paired_vertices(first: Array, last: Array) -> Array:
    """(2, k, d): the vertices of two convex shapes that add up to those of their Minkowski sum.

    Every weighted sum of the shapes has its vertices from the same pairs.
    """
    from scipy.spatial import ConvexHull

    sums = (first[:, None] + last).reshape(-1, first.shape[1])
    along, _ = polytope.spanned(sums)
    coordinates = sums @ along.T
    if len(along) > 1:
        extreme = ConvexHull(coordinates).vertices
    elif len(along) == 1:
        extreme = np.array([coordinates.argmin(), coordinates.argmax()])
    else:
        extreme = np.zeros(1, int)
    of_first, of_last = np.divmod(extreme, len(last))
    return np.array([first[of_first], last[of_last]])
