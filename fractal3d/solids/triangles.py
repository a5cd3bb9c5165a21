"""Triangle meshes: plain ones, and instanced ones that writers stream without expanding them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .. import progress
from ..model.numbers import Array, components

QUAD_TRIANGLES = [[0, 1, 2], [0, 2, 3]]
"""The corners of the two triangles of a quadrilateral."""


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """Triangles with shared vertices. They face outward, counterclockwise."""

    vertices: Array  # (n, 3)
    faces: Array  # (m, 3)
    colors: Array | None = None  # (m, 3) in [0, 1]
    seam: Array = field(default_factory=lambda: np.zeros(0, int))
    """The numbers of the vertices that an adjacent block may share."""

    @cached_property
    def corners(self) -> Array:
        """(3, m): the faces by corner, ready to index with."""
        return np.ascontiguousarray(self.faces.T, np.intp)

    @cached_property
    def area_vectors(self) -> Array:
        """(m, 3): each face's normal times its area.

        The cross product is written out, since whole columns are much quicker than rows of three.
        """
        columns = np.ascontiguousarray(self.vertices.T, float)
        a, b, c = (columns.take(corner, axis=1) for corner in self.corners)
        ux, uy, uz = b - a
        vx, vy, vz = c - a
        cross_products = np.array([uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx])
        return np.asarray(cross_products.T / 2)

    @cached_property
    def normals(self) -> Array:
        lengths = np.linalg.norm(self.area_vectors, axis=1, keepdims=True)
        return np.asarray(self.area_vectors / np.maximum(lengths, 1e-300))

    def face_centers(self) -> Array:
        return np.asarray(self.vertices[self.faces].mean(axis=1))

    def with_vertices(self, vertices: Array) -> TriangleMesh:
        return TriangleMesh(vertices, self.faces, self.colors)

    def with_colors(self, colors: Array) -> TriangleMesh:
        return TriangleMesh(self.vertices, self.faces, colors)


@dataclass(frozen=True, eq=False)
class InstancedMesh:
    """Copy i is block(kinds[i]) moved by offsets[i]; all is then scaled to millimeters.

    Vertices and offsets add without rounding, so copies agree to the bit where they meet.
    """

    block: Callable[[int], TriangleMesh]
    kinds: Array  # (copies,)
    offsets: Array  # (copies, 3)
    scale: Array  # (3,)
    triangles: int
    tints: Array | None = None  # (copies, 3): multiplied into the block's colors
    finer: Callable[[], InstancedMesh] | None = None  # the same surface from smaller blocks
    layers: Array | None = None  # (copies,): see `welded`; None if their heights serve

    @classmethod
    def of(cls, mesh: TriangleMesh) -> InstancedMesh:
        """One copy of a mesh that is in millimeters already."""
        return cls(
            block=[mesh].__getitem__,  # unlike a lambda, it can be pickled
            kinds=np.zeros(1, int),
            offsets=np.zeros((1, 3)),
            scale=np.ones(3),
            triangles=len(mesh.faces),
        )

    @property
    def colored(self) -> bool:
        return self.block_of(0).colors is not None

    def block_of(self, copy: int) -> TriangleMesh:
        return self.block(int(self.kinds[copy]))

    def colors_of(self, copy: int) -> Array | None:
        colors = self.block_of(copy).colors
        if colors is None or self.tints is None:
            return colors
        return np.asarray(colors * self.tints[copy])

    def welded(self, label: str = "welding") -> Iterator[TriangleMesh]:
        """The copies in turn, each with only its new vertices and with faces that index all so far.

        They come layer by layer, so only the seams of two layers need remembering. A copy must
        touch only those of its own layer and of the layers next to it.
        """
        advance = progress.task(label, self.triangles)
        layer_seams: dict[bytes, int] = {}  # a vertex's number, by the bytes of its position
        seams_below: dict[bytes, int] = {}
        layer_height = None
        vertex_count = 0
        heights = self.offsets[:, 2] if self.layers is None else self.layers
        for copy in np.argsort(heights, kind="stable").tolist():
            block = self.block_of(copy)
            offset = self.offsets[copy]
            if heights[copy] != layer_height:
                layer_height = heights[copy]
                seams_below = layer_seams
                layer_seams = {}
            points = block.vertices + offset
            keys = points[block.seam].view("V24").ravel().tolist()
            numbers = np.full(len(points), -1)
            numbers[block.seam] = [layer_seams.get(key, seams_below.get(key, -1)) for key in keys]
            is_new = numbers < 0
            new_count = int(np.count_nonzero(is_new))
            numbers[is_new] = vertex_count + np.arange(new_count)
            vertex_count += new_count
            layer_seams.update(zip(keys, numbers[block.seam].tolist()))
            vertices = (points[is_new] * self.scale).astype(np.float32)
            yield TriangleMesh(vertices, numbers[block.faces], self.colors_of(copy))
            advance(len(block.faces))

    def whole(self) -> TriangleMesh:
        """All of the surface as one mesh, in millimeters."""
        with progress.remarks_only():
            copies = list(self.welded())
        colors = [copy.colors for copy in copies if copy.colors is not None]
        return TriangleMesh(
            np.concatenate([copy.vertices for copy in copies]),
            np.concatenate([copy.faces for copy in copies]),
            np.concatenate(colors) if colors else None,
        )


def without_unused_vertices(vertices: Array, faces: Array) -> TriangleMesh:
    used, renumbered = np.unique(faces, return_inverse=True)
    return TriangleMesh(vertices[used], renumbered.reshape(-1, 3))


def shell_labels(mesh: TriangleMesh) -> Array:
    """For each face, the number of its shell, which is a connected closed surface."""
    edges = np.concatenate([mesh.faces[:, :2], mesh.faces[:, 1:]])
    return np.asarray(components(len(mesh.vertices), edges)[mesh.faces[:, 0]])


def shell_volumes(mesh: TriangleMesh) -> Array:
    """The volume inside each shell: positive for a solid, negative for a cavity."""
    from_apex = mesh.vertices[mesh.faces[:, 0]].astype(float) - mesh.vertices[0]
    cone_volumes = np.einsum("ij,ij->i", from_apex, mesh.area_vectors) / 3
    return np.bincount(shell_labels(mesh), cone_volumes)
