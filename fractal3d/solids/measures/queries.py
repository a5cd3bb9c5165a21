"""Nearest points and rays on a mesh, through a bounding volume hierarchy of its triangles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import helper, kernel
from ...kernels.vectors import Vector, cross, difference, dot, loaded, moved, store
from ...model.numbers import Array

NO_FACE = -1

_LEAF_TRIANGLES = 4
_MORTON_BITS = 12  # for each axis
_STACK_DEPTH = 64
_LEAST_STEP = 1e-12  # of a ray along an axis
_OVERLAP = 1e-9  # of neighbors, so that no ray slips between them
_TINY = 1e-300  # keeps a degenerate triangle from dividing by 0


class TriangleTree(NamedTuple):
    """A complete binary tree: node 1 is the root, and the children of n are 2n and 2n + 1."""

    boxes: Array  # (2 * leaves, 2, 3)
    triangles: Array  # (faces, 3, 3), leaf after leaf
    faces: Array  # the number that each has in the mesh


def triangle_tree(triangles: Array) -> TriangleTree:
    """The leaves are runs of triangles along a Morton curve."""
    faces = np.argsort(_morton_codes(triangles[:, 0] + triangles[:, 1] + triangles[:, 2]))
    triangles = triangles[faces]
    starts = np.arange(0, len(faces), _LEAF_TRIANGLES)
    leaves = 1 << (len(starts) - 1).bit_length()
    boxes = np.empty((2 * leaves, 2, 3), triangles.dtype)
    for side, (extreme, beyond) in enumerate([(np.minimum, np.inf), (np.maximum, -np.inf)]):
        bounds = boxes[:, side]
        bounds[:] = beyond  # the box of an empty leaf is near to nothing
        of_faces = extreme(extreme(triangles[:, 0], triangles[:, 1]), triangles[:, 2])
        bounds[leaves : leaves + len(starts)] = extreme.reduceat(of_faces, starts)
        first = leaves
        while first > 1:
            level = bounds[first : 2 * first]
            bounds[first // 2 : first] = extreme(level[0::2], level[1::2])
            first //= 2
    return TriangleTree(boxes, triangles, faces)


def _morton_codes(points: Array) -> Array:
    steps = np.arange(1 << _MORTON_BITS)
    spread_bits = sum((steps >> bit & 1) << 3 * bit for bit in range(_MORTON_BITS))
    low = points.min(axis=0)
    cells = ((points - low) * (steps[-1] / (points.max(axis=0) - low).max())).astype(int)
    return np.asarray(np.take(spread_bits, cells) @ [1, 2, 4])


def nearest_within(tree: TriangleTree, points: Array, reaches: Array) -> tuple[Array, Array]:
    """The nearest point to each and its face, which is NO_FACE if none is within reach."""
    nearest = np.zeros((len(points), 3))
    faces = np.full(len(points), NO_FACE)
    _search(tree, points, reaches, nearest, faces, np.zeros(_STACK_DEPTH, np.int64))
    return nearest, faces


def nearest_on(triangles: Array, points: Array) -> Array:
    """For each triangle (n, 3, 3), its nearest point to the one of the same row."""
    nearest = np.zeros((len(points), 3))
    _project(triangles.astype(float), points, nearest)
    return nearest


def first_hits(tree: TriangleTree, origins: Array, directions: Array) -> tuple[Array, Array]:
    """How far each ray goes, and the face that it meets or NO_FACE."""
    lengths = np.full(len(origins), np.inf)
    faces = np.full(len(origins), NO_FACE)
    _cast(tree, origins, directions, lengths, faces, np.zeros(_STACK_DEPTH, np.int64))
    return lengths, faces


@kernel
def _cast(
    tree: TriangleTree,
    origins: Array,
    directions: Array,
    lengths: Array,
    faces: Array,
    stack: Array,
) -> None:
    leaves = len(tree.boxes) // 2
    for row in range(len(origins)):
        origin = loaded(origins[row])
        direction = loaded(directions[row])
        stack[0] = 1
        depth = 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _ray_to_box(tree.boxes[node], origin, direction) >= lengths[row]:
                continue
            if node < leaves:
                to_left = _ray_to_box(tree.boxes[2 * node], origin, direction)
                to_right = _ray_to_box(tree.boxes[2 * node + 1], origin, direction)
                depth = _push_children(stack, depth, node, to_right < to_left)
                continue
            first = (node - leaves) * _LEAF_TRIANGLES
            for number in range(first, min(first + _LEAF_TRIANGLES, len(tree.faces))):
                length = _ray_to_triangle(tree.triangles[number], origin, direction)
                if length < lengths[row]:
                    lengths[row] = length
                    faces[row] = tree.faces[number]


@kernel
def _project(triangles: Array, points: Array, nearest: Array) -> None:
    for row in range(len(points)):
        store(nearest[row], _on_triangle(triangles[row], loaded(points[row])))


@kernel
def _search(
    tree: TriangleTree, points: Array, reaches: Array, nearest: Array, faces: Array, stack: Array
) -> None:
    leaves = len(tree.boxes) // 2
    for row in range(len(points)):
        point = loaded(points[row])
        least_square = reaches[row] ** 2
        stack[0] = 1
        depth = 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _square_to_box(tree.boxes[node], point) >= least_square:
                continue
            if node < leaves:
                to_left = _square_to_box(tree.boxes[2 * node], point)
                to_right = _square_to_box(tree.boxes[2 * node + 1], point)
                depth = _push_children(stack, depth, node, to_right < to_left)
                continue
            first = (node - leaves) * _LEAF_TRIANGLES
            for number in range(first, min(first + _LEAF_TRIANGLES, len(tree.faces))):
                candidate = _on_triangle(tree.triangles[number], point)
                square = _square_between(candidate, point)
                if square < least_square:
                    least_square = square
                    faces[row] = tree.faces[number]
                    store(nearest[row], candidate)


@helper
def _push_children(stack: Array, depth: int, node: int, right_is_nearer: bool) -> int:
    """The nearer goes on top. Returns the new depth."""
    stack[depth] = 2 * node + (not right_is_nearer)
    stack[depth + 1] = 2 * node + right_is_nearer
    return depth + 2


@helper
def _ray_to_box(box: Array, origin: Vector, direction: Vector) -> float:
    """By the slab test; infinite for a miss."""
    near = 0.0
    far = np.inf
    for axis in range(3):
        step = direction[axis] if abs(direction[axis]) > _LEAST_STEP else _LEAST_STEP
        entry = int(step < 0)
        near = max(near, (box[entry, axis] - origin[axis]) / step)
        far = min(far, (box[1 - entry, axis] - origin[axis]) / step)
    return near if near <= far * (1 + _OVERLAP) else np.inf


@helper
def _ray_to_triangle(triangle: Array, origin: Vector, direction: Vector) -> float:
    """After Möller and Trumbore; infinite for a miss."""
    corner = loaded(triangle[0])
    first = difference(loaded(triangle[1]), corner)
    second = difference(loaded(triangle[2]), corner)
    offset = difference(origin, corner)
    determinant = dot(first, cross(direction, second))
    u = dot(offset, cross(direction, second)) / determinant
    v = dot(direction, cross(offset, first)) / determinant
    length = dot(second, cross(offset, first)) / determinant
    is_inside = u >= -_OVERLAP and v >= -_OVERLAP and u + v <= 1 + _OVERLAP
    return length if is_inside and length > 0 else np.inf


@helper
def _square_between(a: Vector, b: Vector) -> float:
    return dot(difference(a, b), difference(a, b))


@helper
def _square_to_box(box: Array, point: Vector) -> float:
    x = max(box[0, 0] - point[0], point[0] - box[1, 0], 0.0)
    y = max(box[0, 1] - point[1], point[1] - box[1, 1], 0.0)
    z = max(box[0, 2] - point[2], point[2] - box[1, 2], 0.0)
    return dot((x, y, z), (x, y, z))


@helper
def _on_triangle(triangle: Array, point: Vector) -> Vector:
    """The foot of the perpendicular, or else the nearest point of an edge that it lies beyond."""
    a = loaded(triangle[0])
    normal = cross(difference(loaded(triangle[1]), a), difference(loaded(triangle[2]), a))
    nearest = moved(
        point, normal, dot(normal, difference(a, point)) / (dot(normal, normal) + _TINY)
    )
    least_square = np.inf
    for corner in range(3):
        start = loaded(triangle[corner])
        edge = difference(loaded(triangle[(corner + 1) % 3]), start)
        to_point = difference(point, start)
        if dot(cross(edge, to_point), normal) <= 0:
            share = min(max(dot(edge, to_point) / (dot(edge, edge) + _TINY), 0.0), 1.0)
            on_edge = moved(start, edge, share)
            square = _square_between(on_edge, point)
            if square < least_square:
                least_square = square
                nearest = on_edge
    return nearest
