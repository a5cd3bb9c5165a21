"""What is done to a solid for the printer's sake: holding loose parts, and cutting it in halves."""

from __future__ import annotations

import numpy as np

from ... import values
from ...errors import FractalError
from ...model.numbers import Array
from .. import boolean
from ..triangles import TriangleMesh, part_labels, shell_volumes
from .printers import turned_down


def hold_together(patch: TriangleMesh, way: str, strut: float, plate: float) -> TriangleMesh:
    """Make one piece: with struts, on a plate with struts, or as the hollow in a block."""
    import manifold3d

    solid, high = boolean.to_manifold(patch), patch.vertices.max(axis=0).astype(float)
    if way == "negative":
        block = (
            manifold3d.Manifold.cube(high.tolist())
            .translate((1e-5 * high).tolist())
            .scale([1 - 2e-5] * 3)
        )
        solid = block - solid
        if solid.is_empty():
            raise FractalError("the solid fills its box, so its negative is empty.")
        return boolean.to_patch(solid, finest=boolean.finest_part(patch))
    parts, box = [solid], np.array([0 * high, high])
    if way == "plate":
        parts.append(manifold3d.Manifold.cube([*high[:2], plate * 1.01]).translate([0, 0, -plate]))
    cube = strut * (np.array(np.indices((2, 2, 2))).reshape(3, -1).T - 0.5)
    for ends in _shortest_links(patch, grounded=way == "plate"):
        parts.append(
            boolean.hull(
                (np.clip(ends, box[0] + strut / 2, box[1] - strut / 2)[:, None] + cube).reshape(
                    -1, 3
                )
            )
        )
    return _like(patch, boolean.union(parts))


def _like(original: TriangleMesh, solid: boolean.Manifold) -> TriangleMesh:
    """The surface of a solid that was made from a patch, with its colors and its smallest parts."""
    painted = None if original.colors is None else original
    return boolean.to_patch(solid, painted, boolean.finest_part(original))


def _shortest_links(patch: TriangleMesh, *, grounded: bool) -> list[Array]:
    """Pairs of vertices that link all parts with the least length. Parts on the ground are one."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import Delaunay

    labels = np.empty(len(patch.vertices), int)
    labels[patch.faces] = part_labels(patch)[:, None]
    outer = (shell_volumes(patch) > 0)[labels]
    points, labels = patch.vertices[outer].astype(float), labels[outer]
    if grounded:
        labels = np.where(
            np.isin(labels, labels[points[:, 2] <= 0]), labels[points[:, 2].argmin()], labels
        )
    if len(np.unique(labels)) < 2:
        return []
    # Of a large part, a sample of vertices is enough to find a short link.
    shuffle = np.random.default_rng(0)
    sample = shuffle.random(len(points)) < np.maximum(
        60_000 / len(points), 8 / np.bincount(labels)[labels]
    )
    sample[np.unique(labels, return_index=True)[1]] = True
    points, labels = points[sample], labels[sample]
    # The shortest links between points are among the edges of their Delaunay triangulation.
    cells = Delaunay(points + shuffle.normal(0, 1e-6 * points.max(), points.shape)).simplices
    pairs = cells[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2)
    pairs = pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]
    lengths = np.linalg.norm(np.diff(points[pairs], axis=1)[:, 0], axis=1) + 1e-9
    pairs, lengths = pairs[np.argsort(lengths)], np.sort(lengths)
    count = labels.max() + 1
    codes, first = np.unique(np.sort(labels[pairs], axis=1) @ [count, 1], return_index=True)
    ends = tuple(part.astype(np.int32) for part in np.divmod(codes, count))
    tree = minimum_spanning_tree(coo_array((lengths[first], ends), (count, count))).tocoo()
    chosen = np.searchsorted(
        codes, np.sort(np.column_stack([tree.row, tree.col]), axis=1) @ [count, 1]
    )
    return list(points[pairs[first[chosen]]])


def split(patch: TriangleMesh, plane: str) -> list[TriangleMesh]:
    """The two capped halves, each turned to lie on its cut."""
    given, offset = values.plane_equation(plane)
    normal, points = np.array(given), patch.vertices.astype(float)
    heights = points @ normal
    if offset is None:
        offset = float(normal @ (points.min(axis=0) + points.max(axis=0)) / 2)
    length = float(np.linalg.norm(normal))
    halves = boolean.to_manifold(patch).split_by_plane((normal / length).tolist(), offset / length)
    if not heights.min() < offset < heights.max() or any(half.is_empty() for half in halves):
        raise FractalError(
            f"the plane {plane} misses the solid, which runs from {heights.min():.4g} to "
            f"{heights.max():.4g} mm along it. Leave out the offset to cut through the center."
        )
    results = []
    for half, sign in zip(halves[::-1], (1, -1)):
        piece = _like(patch, half)
        results.append(
            TriangleMesh(
                piece.vertices @ turned_down(sign * normal / length).T, piece.faces, piece.colors
            )
        )
    return results
