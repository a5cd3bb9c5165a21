"""Which way faces turn: the same way as their neighbors, and outward on a closed shell."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model.grouping import components
from ....model.numbers import Array

_MOST_SHELLS = 2000  # that are compared with each other
_MOST_SOLID_ANGLES = 20_000_000  # that are summed to tell which shells lie in which


class _Sides(NamedTuple):
    """The three sides of every face, sorted so that those on one edge follow each other."""

    faces: Array
    edges: Array  # numbered from 0
    directions: Array  # 1 from the edge's lower vertex to its higher one, else -1
    ends: Array  # (edges, 2)

    @property
    def valences(self) -> Array:
        """How many faces meet at each edge."""
        return np.bincount(self.edges)


def _sides(faces: Array) -> _Sides:
    starts = faces.ravel().astype(np.int64)
    ends = np.roll(faces, -1, axis=1).ravel()
    vertex_count = starts.max(initial=0) + 1
    keys = np.minimum(starts, ends) * vertex_count + np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    is_first = np.diff(keys, prepend=-1) != 0
    return _Sides(
        faces=order // 3,
        edges=np.cumsum(is_first) - 1,
        directions=np.where(starts < ends, 1, -1)[order],
        ends=np.stack(np.divmod(keys[is_first], vertex_count), axis=1),
    )


def open_edges(faces: Array) -> Array:
    """The vertices (k, 2) of the edges at which an odd number of faces meet."""
    sides = _sides(faces)
    return np.asarray(sides.ends[sides.valences % 2 == 1])


def count_open_edges(faces: Array) -> int:
    return len(open_edges(faces))


def wound_outward(vertices: Array, faces: Array) -> Array:
    """A shell inside another turns with it, so a cavity stays one, and so does an inner part."""
    sides = _sides(faces)
    if np.bincount(sides.edges, sides.directions).any():
        faces = _turned(faces, _against_neighbors(sides, len(faces)))
        sides = _sides(faces)
    is_paired = np.diff(sides.edges) == 0
    pairs = np.stack([sides.faces[:-1][is_paired], sides.faces[1:][is_paired]], axis=1)
    shells = components(len(faces), pairs)
    is_unbalanced = np.bincount(sides.edges, sides.directions) != 0
    is_closed = np.ones(shells.max() + 1, bool)
    is_closed[shells[sides.faces[is_unbalanced[sides.edges]]]] = False

    corners = (vertices - vertices.mean(axis=0))[faces]
    volumes = np.bincount(shells, _triple_products(corners)) / 6
    is_inverted = is_closed & (volumes < 0)
    if not is_inverted.any():
        return faces
    outermost = _outermost_shells(corners, shells, np.abs(volumes))
    return _turned(faces, (is_closed & is_inverted[outermost])[shells])


def _turned(faces: Array, chosen: Array) -> Array:
    return np.where(chosen[:, None], faces[:, ::-1], faces)


def _triple_products(corners: Array) -> Array:
    return np.asarray(np.vecdot(corners[:, 0], np.cross(corners[:, 1], corners[:, 2])))


def _against_neighbors(sides: _Sides, face_count: int) -> Array:
    """The fewest faces to turn, from the components of the orientation double cover.

    Node 2f is face f as it is, and node 2f + 1 is that face turned over.
    """
    is_shared = sides.valences[sides.edges] == 2
    one, other = sides.faces[is_shared].reshape(-1, 2).T
    disagree = sides.directions[is_shared].reshape(-1, 2).sum(axis=1) != 0
    pairs = np.stack([2 * one, 2 * other + disagree], axis=1)
    labels = components(2 * face_count, np.concatenate([pairs, pairs ^ 1]))
    as_it_is, turned = labels.reshape(-1, 2).T
    votes = np.bincount(as_it_is, minlength=labels.max() + 1)
    is_tied = votes[turned] == votes[as_it_is]
    return np.asarray(np.where(is_tied, turned < as_it_is, votes[turned] > votes[as_it_is]))


def _outermost_shells(corners: Array, shells: Array, volumes: Array) -> Array:
    """For each shell the largest that holds it, or itself. Very many all follow the largest."""
    count = len(volumes)
    all_in_the_largest = np.full(count, np.argmax(volumes))
    if count > _MOST_SHELLS:
        return all_in_the_largest
    by_shell = np.split(corners[np.argsort(shells)], np.cumsum(np.bincount(shells))[:-1])
    lows = np.array([shell.min(axis=(0, 1)) for shell in by_shell])
    highs = np.array([shell.max(axis=(0, 1)) for shell in by_shell])
    may_lie_in = np.all((lows[:, None] >= lows) & (highs[:, None] <= highs), axis=2)
    may_lie_in &= volumes[:, None] < volumes
    if may_lie_in.sum(axis=0) @ np.bincount(shells) > _MOST_SOLID_ANGLES:
        return all_in_the_largest
    outermost = np.arange(count)
    for inner, outer in np.argwhere(may_lie_in).tolist():
        point = by_shell[inner][0].mean(axis=0)
        if volumes[outer] > volumes[outermost[inner]] and _holds(by_shell[outer], point):
            outermost[inner] = outer
    return outermost


def _holds(corners: Array, point: Array) -> bool:
    """By the winding number, as a sum of solid angles after Van Oosterom and Strackee."""
    rays = corners - point
    lengths = np.linalg.norm(rays, axis=2)
    dots = np.vecdot(np.roll(rays, 1, axis=1), np.roll(rays, 2, axis=1))
    denominators = lengths.prod(axis=1) + np.vecdot(dots, lengths)
    winding = np.arctan2(_triple_products(rays), denominators).sum() / (2 * np.pi)
    return bool(abs(winding) > 0.5)
