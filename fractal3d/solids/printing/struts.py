"""Making one piece of loose parts. A mesh here is in millimeters, and starts at the origin."""

from __future__ import annotations

import itertools

import numpy as np

from ...errors import FractalError
from ...model.numbers import Array
from .. import boolean
from ..triangles import TriangleMesh, shell_labels, shell_volumes

_BLOCK_INSET = 1e-5  # of each side, so that the solid's outer faces break through the block's
_PLATE_OVERLAP = 1.01  # the plate reaches this far up, for its thickness, into what stands on it

# Of a large part, a sample of vertices is enough to find a short link.
_SAMPLED_VERTICES = 60_000
_SAMPLED_PER_PART = 8

_JOGGLE = 1e-6  # of the size: points on a grid have no unique Delaunay triangulation
_LEAST_LENGTH = 1e-9  # in mm: a sparse matrix takes a length of 0 for no link

_CENTERED_CUBE = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))


def negative(mesh: TriangleMesh) -> TriangleMesh:
    """The bounding box without the solid."""
    import manifold3d

    solid = boolean.to_manifold(mesh)
    sides = mesh.vertices.max(axis=0).astype(float)
    block = manifold3d.Manifold.cube(sides.tolist())
    block = block.translate((_BLOCK_INSET * sides).tolist()).scale([1 - 2 * _BLOCK_INSET] * 3)
    rest = block - solid
    if rest.is_empty():
        raise FractalError("the solid fills its box, so its negative is empty.")
    return boolean.from_manifold(rest, boolean.finest_part(mesh))


def with_struts(mesh: TriangleMesh, thickness: float, plate: float | None) -> TriangleMesh:
    """The parts joined by struts inside their box, and perhaps on a plate of that thickness."""
    import manifold3d

    parts = [boolean.to_manifold(mesh)]
    sides = mesh.vertices.max(axis=0).astype(float)
    if plate is not None:
        slab = manifold3d.Manifold.cube([*sides[:2], plate * _PLATE_OVERLAP])
        parts.append(slab.translate([0, 0, -plate]))
    for ends in _shortest_links(mesh, grounded=plate is not None):
        centers = np.clip(ends, thickness / 2, sides - thickness / 2)
        corners = centers[:, None] + thickness * _CENTERED_CUBE
        parts.append(boolean.hull(corners.reshape(-1, 3)))
    return boolean.from_manifold_like(boolean.union(parts), mesh)


def _shortest_links(mesh: TriangleMesh, *, grounded: bool) -> Array:
    """(links, 2, 3): a Euclidean minimum spanning tree of the parts, from vertex to vertex.

    If `grounded`, the parts that touch the ground count as one.
    """
    from scipy.spatial import Delaunay

    points, labels = _outer_vertices(mesh)
    if grounded:
        touches_ground = np.isin(labels, labels[points[:, 2] <= 0])
        labels = np.where(touches_ground, labels[points[:, 2].argmin()], labels)
    if len(np.unique(labels)) < 2:
        return np.zeros((0, 2, 3))
    random = np.random.default_rng(0)
    sampled = _sample(labels, random)
    points = points[sampled]
    labels = labels[sampled]

    # The shortest links between points are among the edges of their Delaunay triangulation.
    joggled = points + random.normal(0, _JOGGLE * points.max(), points.shape)
    tetrahedron_edges = list(itertools.combinations(range(4), 2))
    links = Delaunay(joggled).simplices[:, tetrahedron_edges].reshape(-1, 2)
    links = links[labels[links[:, 0]] != labels[links[:, 1]]]
    lengths = np.linalg.norm(points[links[:, 1]] - points[links[:, 0]], axis=1) + _LEAST_LENGTH
    chosen = _spanning_tree(labels[links], lengths, labels.max() + 1)
    return np.asarray(points[links[chosen]])


def _outer_vertices(mesh: TriangleMesh) -> tuple[Array, Array]:
    """The vertices that are not in a cavity, and the number of the part of each."""
    labels = np.empty(len(mesh.vertices), int)
    labels[mesh.faces] = shell_labels(mesh)[:, None]
    is_outer = (shell_volumes(mesh) > 0)[labels]
    return mesh.vertices[is_outer].astype(float), labels[is_outer]


def _sample(labels: Array, random: np.random.Generator) -> Array:
    """A mask of vertices that holds some of every part."""
    part_sizes = np.bincount(labels)[labels]
    chances = np.maximum(_SAMPLED_VERTICES / len(labels), _SAMPLED_PER_PART / part_sizes)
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
