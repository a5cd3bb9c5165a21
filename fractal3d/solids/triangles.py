"""Triangle meshes: plain ones, and instanced ones that writers stream without expanding them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import progress
from ..appearance.material import Finish
from ..coloring.srgb import COLOR_CODE_BITS, color_codes, to_bytes
from ..model import affine
from ..model.grouping import components, distinct_rows
from ..model.numbers import Array

QUAD_TRIANGLES = [[0, 1, 2], [0, 2, 3]]
"""The corners of the two triangles of a quadrilateral."""


_LEVEL = 1e-4  # in mm: vertices that are nearer in height are level


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """Triangles with shared vertices. They face outward, counterclockwise."""

    vertices: Array  # (n, 3)
    faces: Array  # (m, 3)
    colors: Array | None = None  # (m, 3) in [0, 1]
    seam: Array = field(default_factory=lambda: np.zeros(0, int))
    """The numbers of the vertices that an adjacent block may share."""
    materials: Array | None = None  # (m,): each face's number among a surface's `finishes`
    vertex_colors: Array | None = None  # (n, 3) in bytes; see `with_vertex_colors`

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
        return np.asarray(self.area_vectors / np.maximum(self.areas()[:, None], 1e-300))

    @cached_property
    def shell_labels(self) -> Array:
        """For each face, the number of its shell, which is a connected closed surface."""
        edges = np.concatenate([self.faces[:, :2], self.faces[:, 1:]])
        return np.asarray(components(len(self.vertices), edges)[self.faces[:, 0]])

    @cached_property
    def shell_volumes(self) -> Array:
        """The volume inside each shell: positive for a solid, negative for a cavity."""
        from_apex = self.vertices[self.faces[:, 0]].astype(float) - self.vertices[0]
        cone_volumes = np.einsum("ij,ij->i", from_apex, self.area_vectors) / 3
        return np.bincount(self.shell_labels, cone_volumes)

    def areas(self) -> Array:
        return np.asarray(np.linalg.norm(self.area_vectors, axis=1))

    def vertex_shells(self) -> Array:
        """For each vertex, the number of its shell."""
        labels = np.zeros(len(self.vertices), int)
        labels[self.faces] = self.shell_labels[:, None]
        return labels

    def face_centers(self) -> Array:
        return np.asarray(self.vertices[self.faces].mean(axis=1))

    def with_vertices(self, vertices: Array) -> TriangleMesh:
        return TriangleMesh(vertices, self.faces, self.colors)

    def with_colors(self, colors: Array) -> TriangleMesh:
        return TriangleMesh(self.vertices, self.faces, colors, self.seam)

    def with_vertex_colors(self) -> TriangleMesh:
        """For files whose colors belong to vertices: one between two colors is doubled."""
        if self.colors is None:
            return self
        face_colors = to_bytes(self.colors)
        corner_keys = (
            self.faces.astype(np.int64) << COLOR_CODE_BITS | color_codes(self.colors)[:, None]
        )
        _, first_corners, faces = np.unique(corner_keys, return_index=True, return_inverse=True)
        originals = self.faces.ravel()[first_corners]
        return replace(
            self,
            vertices=self.vertices[originals],
            faces=faces.reshape(-1, 3),
            seam=np.flatnonzero(np.isin(originals, self.seam)),
            vertex_colors=face_colors[first_corners // 3],
        )

    def where(self, chosen: Array) -> TriangleMesh:
        """Some of the faces, by a mask or by their numbers, with only their own vertices."""
        used, faces = np.unique(self.faces[chosen], return_inverse=True)
        return TriangleMesh(
            vertices=self.vertices[used],
            faces=faces.reshape(-1, 3),
            colors=None if self.colors is None else self.colors[chosen],
            seam=np.flatnonzero(np.isin(used, self.seam)),
        )

    def shells_where(self, is_chosen: Array) -> TriangleMesh:
        """Some of the shells, by a mask."""
        return self.where(is_chosen[self.shell_labels])


class Filaments(NamedTuple):
    """The few colors of a surface that is to be printed, and what dividing it by them needs."""

    colors: Array  # (filaments, 3) in [0, 1]
    shares: Array  # (filaments,): of the area
    cell: Array | None  # (3,): in millimeters, if the mesher's solid is made of cells
    placed_from_meshed: Array | None = None  # as in a Solid
    spare: Array | None = None  # (3,): the last color, if it is kept for a stand or a base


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
    block_sides: Array | None = None  # (3,): of the box at the origin that a lattice's blocks fill
    filaments: Filaments | None = None
    finishes: tuple[Finish, ...] = ()  # its materials; a face with no number has the first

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

    def variants(self) -> tuple[Array, Array]:
        """The first copy of each variant, a kind in one tint, and each copy's variant."""
        tints = np.ones((len(self.kinds), 1)) if self.tints is None else self.tints
        return distinct_rows(np.column_stack([self.kinds, tints]))

    def welded(
        self, label: str = "welding", *, vertex_colors: bool = False
    ) -> Iterator[TriangleMesh]:
        """The copies in turn, each with only its new vertices and with faces that index all so far.

        They come layer by layer, so only the seams of two layers need remembering. A copy must
        touch only those of its own layer and of the layers next to it. With `vertex_colors`, only
        vertices of the same color are welded.
        """
        advance = progress.task(label, self.triangles)
        layer_seams: dict[bytes, int] = {}  # a vertex's number, by its position and color
        seams_below: dict[bytes, int] = {}
        layer_height = None
        vertex_count = 0
        heights = self.offsets[:, 2] if self.layers is None else self.layers
        for copy in np.argsort(heights, kind="stable").tolist():
            block = self.block_of(copy)
            colors = self.colors_of(copy)
            if vertex_colors and colors is not None:
                block = block.with_colors(colors).with_vertex_colors()
            offset = self.offsets[copy]
            if heights[copy] != layer_height:
                layer_height = heights[copy]
                seams_below = layer_seams
                layer_seams = {}
            points = block.vertices + offset
            keys = _seam_keys(block, points)
            numbers = np.full(len(points), -1)
            numbers[block.seam] = [layer_seams.get(key, seams_below.get(key, -1)) for key in keys]
            is_new = numbers < 0
            new_count = int(np.count_nonzero(is_new))
            numbers[is_new] = vertex_count + np.arange(new_count)
            vertex_count += new_count
            layer_seams.update(zip(keys, numbers[block.seam].tolist()))
            yield TriangleMesh(
                vertices=(points[is_new] * self.scale).astype(np.float32),
                faces=numbers[block.faces],
                colors=colors,
                vertex_colors=None if block.vertex_colors is None else block.vertex_colors[is_new],
            )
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


def _seam_keys(block: TriangleMesh, points: Array) -> list[bytes]:
    rows = points[block.seam]
    if block.vertex_colors is not None:
        rows = np.hstack([rows, block.vertex_colors[block.seam]])
    return list(rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist())


def joined(meshes: list[TriangleMesh]) -> TriangleMesh:
    """The meshes as one, in which each keeps its own vertices."""
    firsts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    return TriangleMesh(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.faces + first for mesh, first in zip(meshes, firsts)]),
    )


def placed_copies(mesh: TriangleMesh, world_from_copies: Array) -> TriangleMesh:
    """Copies (n, 3, 4) as one mesh, turned right side out where a map is a mirror."""
    is_mirror = np.linalg.det(world_from_copies[:, :, :3]) < 0
    faces = np.where(is_mirror[:, None, None], mesh.faces[:, ::-1], mesh.faces)
    faces += len(mesh.vertices) * np.arange(len(faces))[:, None, None]
    vertices = affine.apply(world_from_copies, mesh.vertices)
    return TriangleMesh(vertices.reshape(-1, 3), faces.reshape(-1, 3))


def without_unused_vertices(vertices: Array, faces: Array) -> TriangleMesh:
    used, renumbered = np.unique(faces, return_inverse=True)
    return TriangleMesh(vertices[used], renumbered.reshape(-1, 3))


def is_plate(mesh: TriangleMesh) -> bool:
    """Whether all its sections are the same. It must stand on z = 0."""
    heights = mesh.vertices[mesh.faces, 2]
    is_at_end = (heights.max(axis=1) < _LEVEL) | (heights.min(axis=1) > heights.max() - _LEVEL)
    wall_areas = np.abs(mesh.area_vectors[~is_at_end])
    return bool(wall_areas[:, 2].sum() <= _LEVEL * wall_areas.sum() and len(wall_areas))


def vertex_normals(mesh: TriangleMesh, chosen: Array) -> Array:
    """Unit vectors at the chosen vertices, from their faces' normals weighted by their angles."""
    faces = np.flatnonzero(np.isin(mesh.faces, chosen).any(axis=1))
    triangles = mesh.vertices[mesh.faces[faces]].astype(float)
    edges = triangles[:, [1, 2, 0]] - triangles
    edges /= np.maximum(np.linalg.norm(edges, axis=2, keepdims=True), 1e-300)
    angles = np.arccos(np.clip(-np.sum(edges * edges[:, [2, 0, 1]], axis=2), -1, 1))
    sums = np.zeros((len(mesh.vertices), 3))
    np.add.at(sums, mesh.faces[faces], angles[:, :, None] * mesh.normals[faces, None])
    sums = sums[chosen]
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300))
