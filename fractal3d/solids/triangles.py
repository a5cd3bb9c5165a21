"""A triangle surface as copies of a few blocks, which writers stream without expanding it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .. import progress
from ..model.numbers import Array, components


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """Triangles with shared vertices. They face outward, counterclockwise."""

    vertices: Array  # (n, 3)
    faces: Array  # (m, 3)
    colors: Array | None = None  # (m, 3) in [0, 1]
    seam: Array = field(default_factory=lambda: np.zeros(0, int))  # vertices that others may share

    @cached_property
    def corners(self) -> Array:
        """(3, m): the faces by corner, ready to index with."""
        return np.ascontiguousarray(self.faces.T, np.intp)

    @cached_property
    def area_vectors(self) -> Array:
        a, b, c = self.vertices.astype(float).take(self.corners, axis=0)
        return np.asarray(np.cross(b - a, c - a) / 2)

    @cached_property
    def normals(self) -> Array:
        lengths = np.linalg.norm(self.area_vectors, axis=1, keepdims=True)
        return np.asarray(self.area_vectors / np.maximum(lengths, 1e-300))


@dataclass(frozen=True, eq=False)
class InstancedMesh:
    """Copy i is block(kinds[i]) moved by offsets[i]; all is then scaled to millimeters.

    Vertices and offsets add without rounding, so copies agree to the bit where they meet.
    """

    block: Callable[[int], TriangleMesh]
    kinds: Array
    offsets: Array
    scale: Array  # (3,)
    triangles: int
    tints: Array | None = None  # (copies, 3): multiplied into the block's colors
    finer: Callable[[], InstancedMesh] | None = None  # the same surface from smaller blocks

    @classmethod
    def of(cls, patch: TriangleMesh) -> InstancedMesh:
        block = [patch].__getitem__  # unlike a lambda, it can be pickled
        return cls(block, np.zeros(1, int), np.zeros((1, 3)), np.ones(3), len(patch.faces))

    @property
    def colored(self) -> bool:
        return self.block(int(self.kinds[0])).colors is not None

    def colors(self, copy: int) -> Array | None:
        colors = self.block(int(self.kinds[copy])).colors
        return colors if colors is None or self.tints is None else colors * self.tints[copy]

    def welded(self, label: str = "welding") -> Iterator[TriangleMesh]:
        """The copies in turn, each with only its new vertices and with faces that index all so far.

        Going up layer by layer, only the seams of the current layer need remembering.
        """
        advance = progress.task(label, self.triangles)
        seams: dict[bytes, int] = {}
        below: dict[bytes, int] = {}
        count, height = 0, None
        for copy in np.argsort(self.offsets[:, 2], kind="stable").tolist():
            patch, offset = self.block(int(self.kinds[copy])), self.offsets[copy]
            if offset[2] != height:
                below, seams, height = seams, {}, offset[2]
            points = patch.vertices + offset
            keys = points[patch.seam].view("V24").ravel().tolist()
            numbers = np.full(len(points), -1)
            numbers[patch.seam] = [seams.get(key, below.get(key, -1)) for key in keys]
            new = numbers < 0
            numbers[new] = count + np.arange(np.count_nonzero(new))
            count += int(np.count_nonzero(new))
            seams.update(zip(keys, numbers[patch.seam].tolist()))
            vertices = (points[new] * self.scale).astype(np.float32)
            yield TriangleMesh(vertices, numbers[patch.faces], self.colors(copy))
            advance(len(patch.faces))

    def whole(self) -> TriangleMesh:
        """All of the surface as one patch, in millimeters."""
        with progress.remarks_only():
            parts = list(self.welded())
        colors = [part.colors for part in parts if part.colors is not None]
        return TriangleMesh(
            np.concatenate([part.vertices for part in parts]),
            np.concatenate([part.faces for part in parts]),
            np.concatenate(colors) if colors else None,
        )


def part_labels(patch: TriangleMesh) -> Array:
    """For each face, the number of its closed shell."""
    pairs = np.concatenate([patch.faces[:, :2], patch.faces[:, 1:]])
    return np.asarray(components(len(patch.vertices), pairs)[patch.faces[:, 0]])


def shell_volumes(patch: TriangleMesh) -> Array:
    """The volume inside each shell: positive for a solid, negative for a cavity."""
    corner = patch.vertices[patch.faces[:, 0]].astype(float) - patch.vertices[0]
    return np.bincount(part_labels(patch), np.einsum("ij,ij->i", corner, patch.area_vectors) / 3)
