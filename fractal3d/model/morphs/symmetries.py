"""The turns and mirrorings that take a state onto itself.

A map that first applies one of them gives the same piece, so a morph is free to choose among them.
"""

from __future__ import annotations

import itertools

import numpy as np

from .. import affine, polytope
from ..numbers import Array
from ..shapes.symmetry import is_kept_by
from .rules import Rule

_TOLERANCE = 2e-4  # of a set of size 1: rules are often typed with four to six digits
_GRAM_TOLERANCE = 10 * _TOLERANCE
_SAMPLED_PIECES = 150  # enough to span the space of any set that does
_MIRROR_POINTS = 1000
_MOST_CANDIDATES = 2000  # a ring of very many pieces has more, and does without the rest


def symmetries(rule: Rule) -> list[Array]:
    """For each state its orthogonal matrices (k, d, d), with the identity first.

    They also keep stated leaves, shapes, trunks and colors. This is a greatest fixed point: a
    candidate stays while it takes each piece onto a piece, by way of one of that piece's state.
    """
    graph = rule.graph
    found = [_candidates(rule, state) for state in range(graph.states)]
    while True:
        kept = [
            own[[_keeps_pieces(rule, state, matrix, found) for matrix in own]]
            for state, own in enumerate(found)
        ]
        if sum(map(len, kept)) == sum(map(len, found)):
            return kept
        found = kept


def permutation(matrix: Array, centers: Array) -> Array | None:
    """The number of each center's image, if the matrix permutes the centers."""
    from scipy.spatial import KDTree

    gaps, images = KDTree(centers).query(centers @ matrix.T)
    is_permuted = gaps.max() < _TOLERANCE and len(np.unique(images)) == len(centers)
    return np.asarray(images) if is_permuted else None


def best_mirror(rule: Rule, state: int) -> Array:
    """Of the mirrorings across a state's principal axes, that which changes it least."""
    from scipy.spatial import KDTree

    points, _ = rule.points(state, _MIRROR_POINTS)
    _, axes = np.linalg.eigh(points.T @ points)
    mirrors = [np.eye(len(axis)) - 2 * np.outer(axis, axis) for axis in axes.T]
    tree = KDTree(points)
    return np.asarray(min(mirrors, key=lambda mirror: np.sum(tree.query(points @ mirror)[0] ** 2)))


def _candidates(rule: Rule, state: int) -> Array:
    """The matrices that take a basis of small pieces' centroids to other such centroids."""
    space = rule.graph.space
    points = rule.sample(state, _SAMPLED_PIECES).maps[:, :, -1]
    basis = _basis_among(points)
    images = _congruent_tuples(points, basis)
    across = _across(basis)
    candidates = [np.eye(space)]
    for image, signs in itertools.product(images, itertools.product((1, -1), repeat=len(across))):
        turned = np.vstack([image, across * np.reshape(signs, (-1, 1))])
        left, _, right = np.linalg.svd(turned.T @ np.vstack([basis, across]))
        matrix = left @ right  # the nearest orthogonal matrix, as in the Procrustes problem
        is_new = np.abs(np.array(candidates) - matrix).max(axis=(1, 2)).min() > _GRAM_TOLERANCE
        if is_new and _keeps_leaf(rule, state, matrix) and _keeps_shapes(rule, state, matrix):
            candidates.append(matrix)
    return np.array(candidates)


def _basis_among(points: Array) -> Array:
    """Greedily, the point that is farthest from the span of those before."""
    rest = points
    chosen: list[int] = []
    while len(chosen) < points.shape[1]:
        lengths = np.linalg.norm(rest, axis=1)
        farthest = int(lengths.argmax())
        if lengths[farthest] < _GRAM_TOLERANCE:
            break
        chosen.append(farthest)
        direction = rest[farthest] / lengths[farthest]
        rest = rest - np.outer(rest @ direction, direction)
    return points[chosen]


def _across(basis: Array) -> Array:
    """Orthonormal rows that complete the basis."""
    _, across = polytope.spanned(np.vstack([basis, np.zeros(basis.shape[1])]))
    return across


def _congruent_tuples(points: Array, basis: Array) -> Array:
    """(k, rank, d): the tuples of points that have the lengths and angles of the basis."""
    gram = basis @ basis.T
    tuples = np.zeros((1, 0, points.shape[1]))
    for row in range(len(basis)):
        equally_far = points[np.abs(np.sum(points**2, axis=1) - gram[row, row]) < _TOLERANCE]
        products = np.einsum("krd,nd->knr", tuples, equally_far)
        earlier, new = np.nonzero(np.all(np.abs(products - gram[row, :row]) < _TOLERANCE, axis=2))
        tuples = np.concatenate([tuples[earlier], equally_far[new, None]], axis=1)
        tuples = tuples[:_MOST_CANDIDATES]
    return tuples


def _keeps_leaf(rule: Rule, state: int, matrix: Array) -> bool:
    leaves = rule.graph.leaves
    if leaves is None:
        return True
    gaps = np.linalg.norm((leaves[state] @ matrix.T)[:, None] - leaves[state], axis=2)
    return bool(gaps.min(axis=1).max() < _TOLERANCE)


def _keeps_shapes(rule: Rule, state: int, matrix: Array) -> bool:
    if not rule.has_shapes:
        return True
    isometry = affine.assemble(matrix, np.zeros(len(matrix)))
    return all(is_kept_by(own[state], isometry) for own in (rule.trunks, rule.last_shapes))


def _keeps_pieces(rule: Rule, state: int, matrix: Array, candidates: list[Array]) -> bool:
    graph = rule.graph
    if np.array_equal(matrix, np.eye(graph.space)):
        return True
    edges = graph.edges(state)
    linear = graph.maps[edges, :, :-1]
    targets = graph.targets[edges]
    images = permutation(matrix, graph.maps[edges, :, -1])
    if images is None or np.any(targets[images] != targets):
        return False
    if graph.colors is not None and np.any(graph.colors[edges][images] != graph.colors[edges]):
        return False
    for target in np.unique(targets):
        own = targets == target
        gaps = (matrix @ linear[own])[:, None] - linear[images[own], None] @ candidates[target]
        if np.abs(gaps).max(axis=(2, 3)).min(axis=1).max() > _TOLERANCE:
            return False
    return True
