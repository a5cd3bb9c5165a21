"""Merges the coplanar faces of a lattice's surface, with no T-junctions.

Faces of one plane, direction and color make a region. Each region's outline is traced and
triangulated anew, so only the true corners of the solid remain. A corner of one region that lies on
the side of another stays a vertex of both, so the faces still meet edge to edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...coloring.srgb import COLOR_CODE_BITS, color_codes
from ...model.numbers import Array
from ..triangles import TriangleMesh

_SLIVER_SINE = 1e-6  # a triangle with a smaller angle is three points in a row
_MOST_FLIP_ROUNDS = 50


class _Regions(NamedTuple):
    of_face: Array  # (faces,)
    first_faces: Array  # (regions,)
    normals: Array  # (regions, 3): along an axis, of any length


class _Outlines(NamedTuple):
    """Directed edges with their region on the left, sorted by region and then by tail."""

    tails: Array
    heads: Array
    regions: Array


class _Loops(NamedTuple):
    """The corners of all outlines, region by region and loop by loop."""

    vertices: Array
    regions: Array
    starts: Array  # where each loop starts in those two


def merge_faces(mesh: TriangleMesh) -> TriangleMesh:
    """`mesh` must be welded, with every face across an axis."""
    regions = _regions(mesh)
    outlines = _outlines(mesh, regions)
    is_corner, loops = _corner_loops(mesh.vertices, outlines, regions.normals)
    faces, face_regions = _triangulated(mesh.vertices, loops, regions.normals)
    _flip_slivers(mesh.vertices, faces, face_regions)
    colors = None if mesh.colors is None else mesh.colors[regions.first_faces[face_regions]]
    corner_numbers = np.cumsum(is_corner) - 1
    return TriangleMesh(mesh.vertices[is_corner], corner_numbers[faces], colors)


def _regions(mesh: TriangleMesh) -> _Regions:
    a, b, c = mesh.vertices.take(mesh.corners, axis=0)
    normals = np.cross(b - a, c - a)
    axes = np.abs(normals).argmax(axis=1)
    faces = np.arange(len(axes))
    directions = 2 * axes + (normals[faces, axes] > 0)
    # One integer for each face sorts much faster than a row would.
    plane_bits = a[faces, axes].astype(np.float32).view(np.uint32).astype(np.int64)
    keys = plane_bits * 6 + directions
    if mesh.colors is not None:
        keys = keys << COLOR_CODE_BITS | color_codes(mesh.colors)
    _, first_faces, of_face = np.unique(keys, return_index=True, return_inverse=True)
    return _Regions(of_face, first_faces, normals[first_faces])


def _outlines(mesh: TriangleMesh, regions: _Regions) -> _Outlines:
    """A region's outline is the edges that it does not hold in both directions."""
    vertex_count = len(mesh.vertices)
    region_count = len(regions.normals)
    tails = mesh.corners.ravel()
    heads = mesh.corners[[1, 2, 0]].ravel()
    edge_regions = np.tile(regions.of_face, 3)
    undirected = np.minimum(tails, heads) * vertex_count + np.maximum(tails, heads)
    if vertex_count * vertex_count * region_count < 2**63:
        by_edge = np.argsort(undirected * region_count + edge_regions)
    else:
        by_edge = np.lexsort((edge_regions, undirected))
    equals_next = (np.diff(undirected[by_edge]) == 0) & (np.diff(edge_regions[by_edge]) == 0)
    is_inner = np.append(equals_next, False) | np.append(False, equals_next)
    outer = by_edge[~is_inner]
    outer = outer[np.argsort(edge_regions[outer] * vertex_count + tails[outer])]
    return _Outlines(tails[outer], heads[outer], edge_regions[outer])


def _corner_loops(points: Array, outlines: _Outlines, normals: Array) -> tuple[Array, _Loops]:
    """Which points are corners of any outline, and the outlines through those alone."""
    tails, heads, regions = outlines
    spans = (points[heads] - points[tails]).astype(float)
    following = _following_edges(outlines, len(points), spans, normals)
    directions = np.sign(spans)

    is_corner = np.bincount(tails, minlength=len(points)) > 2  # more than two outlines meet there
    turns = (directions != directions[following]).any(axis=1)
    is_slanted = np.count_nonzero(directions, axis=1) > 1  # two colors may meet across a face
    is_corner[heads[turns | is_slanted]] = True

    # Pointer jumping: each round doubles the length of the straight runs that are skipped.
    while (skipped := ~is_corner[tails[following]]).any():
        following[skipped] = following[following[skipped]]
    from_corners = np.flatnonzero(is_corner[tails])
    in_turn, starts = _cycles(np.searchsorted(from_corners, following[from_corners]))
    edges = from_corners[in_turn]
    return is_corner, _Loops(tails[edges], regions[edges], starts)


def _following_edges(outlines: _Outlines, vertex_count: int, spans: Array, normals: Array) -> Array:
    """The next edge of each. Where loops touch, the sharpest left turn stays with the same one."""
    tail_keys = outlines.regions * vertex_count + outlines.tails
    head_keys = outlines.regions * vertex_count + outlines.heads
    following = np.searchsorted(tail_keys, head_keys)
    last = np.searchsorted(tail_keys, head_keys, side="right") - 1
    forks = np.flatnonzero(last > following)
    steps = np.arange((last - following).max() + 1)
    choices = np.minimum(following[forks, None] + steps, last[forks, None])
    ups = np.sign(normals[outlines.regions[forks]])
    sines = np.einsum("fck,fk->fc", np.cross(spans[forks, None], spans[choices]), ups)
    cosines = np.einsum("fck,fk->fc", spans[choices], spans[forks])
    following[forks] = choices[np.arange(len(forks)), np.arctan2(sines, cosines).argmax(axis=1)]
    return np.asarray(following)


def _cycles(permutation: Array) -> tuple[Array, Array]:
    """The elements cycle by cycle, and where each cycle starts."""
    successors = permutation.tolist()
    visited = [False] * len(successors)
    elements: list[int] = []
    starts = []
    for element in range(len(successors)):
        if visited[element]:
            continue
        starts.append(len(elements))
        while not visited[element]:
            visited[element] = True
            elements.append(element)
            element = successors[element]
    return np.array(elements), np.array(starts)


def _triangulated(points: Array, loops: _Loops, normals: Array) -> tuple[Array, Array]:
    """The triangles that fill the loops, and the region of each."""
    from manifold3d import triangulate

    region_starts = np.searchsorted(loops.regions, np.arange(len(normals) + 1))
    first_loops = np.searchsorted(loops.starts, region_starts)
    faces = []
    for region, axis in enumerate(np.abs(normals).argmax(axis=1).tolist()):
        start, stop = region_starts[region : region + 2]
        plane_axes = [(axis + 1) % 3, (axis + 2) % 3]
        if normals[region, axis] <= 0:
            plane_axes.reverse()  # so that outer loops run counterclockwise
        vertices = loops.vertices[start:stop]
        flat_points = np.ascontiguousarray(points[vertices][:, plane_axes], float)
        loop_starts = loops.starts[first_loops[region] : first_loops[region + 1]] - start
        cuts = [*loop_starts.tolist(), len(vertices)]
        polygons = [flat_points[first:last] for first, last in zip(cuts, cuts[1:])]
        faces.append(vertices[triangulate(polygons, allow_convex=False)])
    face_regions = np.repeat(np.arange(len(faces)), [len(some) for some in faces])
    return np.concatenate(faces), face_regions


def _flip_slivers(points: Array, faces: Array, face_regions: Array) -> None:
    """Remove triangles of three points in a row, in place, by flipping their long edges."""
    suspects = np.arange(len(faces))
    for _ in range(_MOST_FLIP_ROUNDS):
        triangles = points[faces[suspects]]
        sides = triangles[:, [1, 2, 0]].astype(float) - triangles
        lengths = np.abs(sides).sum(axis=2)
        areas = np.abs(np.cross(sides[:, 0], sides[:, 1])).sum(axis=1)
        is_sliver = areas < _SLIVER_SINE * lengths.min(axis=1) * lengths.max(axis=1)
        if not is_sliver.any():
            return
        slivers = suspects[is_sliver]
        changed = _flip_once(faces, face_regions, slivers, lengths[is_sliver].argmax(axis=1))
        suspects = np.union1d(slivers, np.array(list(changed), int))


def _flip_once(faces: Array, face_regions: Array, slivers: Array, long_sides: Array) -> set[int]:
    """Flip as many long edges as do not share a face. Returns the faces that changed."""
    near = np.flatnonzero(np.isin(faces, faces[slivers]).any(axis=1))
    left_of: dict[tuple[int, int], tuple[int, int]] = {}  # an edge's face, and its third vertex
    for face, (a, b, c) in zip(near.tolist(), faces[near].tolist()):
        left_of[b, c] = (face, a)
        left_of[c, a] = (face, b)
        left_of[a, b] = (face, c)
    changed: set[int] = set()
    for sliver, long_side in zip(slivers.tolist(), long_sides):
        a, b, middle = np.roll(faces[sliver], -long_side).tolist()
        other, apex = left_of.get((b, a), (sliver, a))
        if other == sliver or changed & {sliver, other} or (middle, apex) in left_of:
            continue
        faces[sliver] = (a, apex, middle)
        faces[other] = (apex, b, middle)
        face_regions[sliver] = face_regions[other]
        changed |= {sliver, other}
    return changed
