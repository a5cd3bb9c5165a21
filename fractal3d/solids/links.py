"""The shortest links that make one of many groups of points: a Euclidean minimum spanning tree."""

from __future__ import annotations

import itertools

import numpy as np

from ..model.numbers import Array

# Of a large group, a sample of points is enough to find a short link.
_SAMPLED_POINTS = 60_000
_SAMPLED_PER_GROUP = 8

_JOGGLE = 1e-6  # of the size: points on a grid have no unique Delaunay triangulation
_LEAST_LENGTH = 1e-9  # in mm: a sparse matrix takes a length of 0 for no link


def shortest_links(points: Array, labels: Array, families: Array | None = None) -> Array:
    """(links, 2): the numbers of their ends. No link joins two points of one family.

    The points lie in the plane or in space.
    """
    from scipy.spatial import Delaunay

    if len(np.unique(labels)) < 2:
        return np.zeros((0, 2), int)
    random = np.random.default_rng(0)
    sampled = np.flatnonzero(_sample(labels, random))

    # The shortest links between points are among the edges of their Delaunay triangulation.
    joggled = points[sampled] + random.normal(
        0, _JOGGLE * np.ptp(points, axis=0).max(), points[sampled].shape
    )
    simplex_edges = list(itertools.combinations(range(points.shape[1] + 1), 2))
    links = sampled[Delaunay(joggled).simplices[:, simplex_edges].reshape(-1, 2)]
    families = labels if families is None else families
    links = links[families[links[:, 0]] != families[links[:, 1]]]
    lengths = np.linalg.norm(points[links[:, 1]] - points[links[:, 0]], axis=1) + _LEAST_LENGTH
    return np.asarray(links[_spanning_tree(labels[links], lengths, labels.max() + 1)])


def _sample(labels: Array, random: np.random.Generator) -> Array:
    """A mask of points that holds some of every group."""
    group_sizes = np.bincount(labels)[labels]
    chances = np.maximum(_SAMPLED_POINTS / len(labels), _SAMPLED_PER_GROUP / group_sizes)
    sampled = random.random(len(labels)) < chances
    _, first_of_each = np.unique(labels, return_index=True)
    sampled[first_of_each] = True
    return np.asarray(sampled)


def _spanning_tree(ends: Array, lengths: Array, node_count: int) -> Array:
    """The numbers of the links in a minimum spanning tree. Many may join the same two nodes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    def pair_codes(pairs: Array) -> Array:
        return np.asarray(np.sort(pairs, axis=1) @ [node_count, 1])

    by_length = np.argsort(lengths)
    codes, first = np.unique(pair_codes(ends[by_length]), return_index=True)
    shortest = by_length[first]  # of the links between each two nodes
    rows, columns = np.divmod(codes, node_count)
    entries = (rows.astype(np.int32), columns.astype(np.int32))
    matrix = coo_array((lengths[shortest], entries), (node_count, node_count))
    tree = minimum_spanning_tree(matrix).tocoo()
    tree_codes = pair_codes(np.column_stack([tree.row, tree.col]))
    return np.asarray(shortest[np.searchsorted(codes, tree_codes)])
