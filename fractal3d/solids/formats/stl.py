"""Binary STL files, streamed."""

from __future__ import annotations

import copy
import struct
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from ... import progress
from ...model.numbers import Array
from ..triangles import InstancedMesh, TriangleMesh
from .headers import header_text

_HEADER_BYTES = 80
_BATCH_FACES = 4096  # whose normals are found at once, in arrays that stay in the cache
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(surface: InstancedMesh, path: Path, name: str) -> None:
    """A second thread writes each copy while the next is made."""
    advance = progress.task("writing", surface.triangles)
    path.unlink(missing_ok=True)  # ext4 waits for the disk as it closes a file that was truncated
    with path.open("wb") as file, ThreadPoolExecutor(1) as disk:
        # A binary STL must not start with "solid".
        file.write(f"fractal3d, mm: {header_text(name)}".ljust(_HEADER_BYTES).encode())
        file.write(struct.pack("<I", surface.triangles))
        writing: Future[int] | None = None
        for facets in _facets_by_copy(surface):
            if writing is not None:
                writing.result()
            writing = disk.submit(file.write, facets.data)
            advance(len(facets))
        if writing is not None:
            writing.result()


def _facets_by_copy(surface: InstancedMesh) -> Iterator[Array]:
    """Each copy's records. Two buffers take turns, so an array lasts until the next but one."""
    for kind in np.unique(surface.kinds).tolist():
        offsets = surface.offsets[surface.kinds == kind]
        offsets = offsets[np.lexsort(offsets.T)]  # in rows, so that most moves are along one axis
        buffers = [_FacetBuffer(surface.block(kind), surface.scale)]
        yield buffers[0].moved_to(offsets[0])
        if len(offsets) > 1:
            buffers.append(buffers[0].twin())
        for turn, offset in enumerate(offsets[1:], 1):
            yield buffers[turn % 2].moved_to(offset)


class _FacetBuffer:
    """A block's records, in which a move rewrites only the coordinates that differ."""

    def __init__(self, block: TriangleMesh, scale: Array) -> None:
        self._vertices = np.asfortranarray(block.vertices, float)
        self._corners = np.ascontiguousarray(block.faces.T, np.intp)
        self._scale = scale
        self._offset = np.full(3, np.nan)
        self._records = np.zeros(len(block.faces), _FACET)
        for start in range(0, len(block.faces), _BATCH_FACES):
            batch = slice(start, start + _BATCH_FACES)
            faces = self._corners[:, batch].T
            self._records["normal"][batch] = TriangleMesh(self._vertices, faces).normals

    def twin(self) -> _FacetBuffer:
        twin = copy.copy(self)
        twin._records = self._records.view(np.uint8).copy().view(_FACET)  # quicker than by field
        return twin

    def moved_to(self, offset: Array) -> Array:
        for axis in np.flatnonzero(offset != self._offset):
            values = ((self._vertices[:, axis] + offset[axis]) * self._scale[axis]).astype("<f4")
            for corner, vertices in enumerate(self._corners):
                # No number is out of range, and wrapping is quicker than checking.
                self._records["corners"][:, corner, axis] = values.take(vertices, mode="wrap")
        self._offset = offset
        return self._records
