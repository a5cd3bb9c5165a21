"""Merges the coplanar faces of a lattice's surface, with no T-junctions.

Only the true corners of the solid remain. A corner of one face that lies on the side of another
stays a vertex of both, so the faces still meet edge to edge.
"""

from __future__ import annotations

import numpy as np

from ...coloring.srgb import to_bytes
from ...model.numbers import Array
from ..triangles import TriangleMesh


def merge_faces(patch: TriangleMesh) -> TriangleMesh:
    """`patch` must be welded, with every face across an axis."""
    from manifold3d import triangulate

    points, size = patch.vertices, len(patch.vertices)
    a, b, c = points.take(patch.corners, axis=0)
    normals = np.cross(b - a, c - a)
    axes = np.abs(normals).argmax(axis=1)
    each = np.arange(len(axes))
    sides = 2 * axes + (normals[each, axes] > 0)
    keys = a[each, axes].astype(np.float32).view(np.uint32).astype(np.int64) * 6 + sides
    if patch.colors is not None:
        keys = keys << 24 | to_bytes(patch.colors) @ np.array([1 << 16, 1 << 8, 1])
    _, example, planes = np.unique(keys, return_index=True, return_inverse=True)

    # A plane's outline is the edges that it does not hold in both directions.
    tails, heads = patch.corners.ravel(), patch.corners[[1, 2, 0]].ravel()
    edges, planes = np.minimum(tails, heads) * size + np.maximum(tails, heads), np.tile(planes, 3)
    fits = size * size * len(example) < 2**63
    order = np.argsort(edges * len(example) + planes) if fits else np.lexsort((planes, edges))
    twins = (np.diff(edges[order]) == 0) & (np.diff(planes[order]) == 0)
    outline = order[~(np.append(twins, False) | np.append(False, twins))]
    outline = outline[np.argsort(planes[outline] * size + tails[outline])]
    tails, heads, planes = tails[outline], heads[outline], planes[outline]
    steps = np.sign(points[heads] - points[tails])
    following = _following(
        planes * size + tails, planes * size + heads, steps, normals[example][planes]
    )

    is_corner = np.zeros(size, bool)
    is_corner[heads[(steps != steps[following]).any(axis=1)]] = True
    is_corner[np.bincount(tails, minlength=size) > 2] = True
    while (skipped := ~is_corner[tails[following]]).any():
        following[skipped] = following[following[skipped]]
    kept = np.flatnonzero(is_corner[tails])
    ring, starts = _loops(np.searchsorted(kept, following[kept]))
    vertices, planes = tails[kept[ring]], planes[kept[ring]]

    faces, owners = [], []
    bounds = np.searchsorted(planes, np.arange(len(example) + 1))
    for face, low, high in zip(example, bounds, bounds[1:]):
        flat = [(axes[face] + 1) % 3, (axes[face] + 2) % 3][:: 1 if sides[face] % 2 else -1]
        polygon = np.ascontiguousarray(points[vertices[low:high]][:, flat], float)
        cuts = [
            *(starts[np.searchsorted(starts, low) : np.searchsorted(starts, high)] - low).tolist(),
            high - low,
        ]
        loops = [polygon[start:stop] for start, stop in zip(cuts, cuts[1:])]
        faces.append(vertices[low:high][triangulate(loops, allow_convex=False)])
        owners.append(np.full(len(faces[-1]), face))
    merged, sources = np.concatenate(faces), np.concatenate(owners)
    _flip_slivers(points, merged, sources)
    colors = None if patch.colors is None else patch.colors[sources]
    return TriangleMesh(points[is_corner], (np.cumsum(is_corner) - 1)[merged], colors)


def _flip_slivers(points: Array, faces: Array, sources: Array) -> None:
    """A triangle of three points in a row gives its middle point to the face across its
    long side.
    """
    suspects = np.arange(len(faces))
    for _ in range(50):
        sides = points[faces[suspects][:, [1, 2, 0]]].astype(float) - points[faces[suspects]]
        lengths = np.abs(sides).sum(axis=2)
        flat = np.abs(np.cross(sides[:, 0], sides[:, 1])).sum(axis=1) < 1e-6 * lengths.min(
            1
        ) * lengths.max(1)
        slivers = suspects[flat]
        if not len(slivers):
            return
        near = np.flatnonzero(np.isin(faces, faces[slivers]).any(axis=1))
        owner = {
            (row[k - 2], row[k - 1]): (face, row[k])
            for face, row in zip(near.tolist(), faces[near].tolist())
            for k in range(3)
        }
        changed: set[int] = set()
        for sliver, longest in zip(slivers.tolist(), lengths[flat].argmax(axis=1)):
            a, b, middle = np.roll(faces[sliver], -longest).tolist()
            other, apex = owner.get((b, a), (sliver, a))
            if other != sliver and not changed & {sliver, other} and (middle, apex) not in owner:
                faces[sliver], faces[other], sources[sliver] = (
                    (a, apex, middle),
                    (apex, b, middle),
                    sources[other],
                )
                changed |= {sliver, other}
        suspects = np.union1d(slivers, np.array(list(changed), int))


def _following(tails: Array, heads: Array, steps: Array, normals: Array) -> Array:
    """The next edge of each. Where two outlines touch, turning left stays with the same face."""
    following = np.searchsorted(tails, heads)
    other = np.minimum(following + 1, len(tails) - 1)
    forks = np.flatnonzero((tails[other] == heads) & (other != following))
    turns = np.einsum("ij,ij->i", np.cross(steps[forks], steps[other[forks]]), normals[forks])
    following[forks[turns > 0]] += 1
    return following


def _loops(following: Array) -> tuple[Array, Array]:
    """The edges loop by loop, and where each loop starts."""
    after, ring, starts = following.tolist(), list[int](), list[int]()
    for first in range(len(after)):
        if after[first] >= 0:
            starts.append(len(ring))
            edge = first
            while after[edge] >= 0:
                ring.append(edge)
                after[edge], edge = -1, after[edge]
    return np.array(ring), np.array(starts)
