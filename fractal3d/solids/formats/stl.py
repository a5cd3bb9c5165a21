"""Binary STL files, streamed."""

from __future__ import annotations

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
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(surface: InstancedMesh, path: Path, name: str) -> None:
    """A second thread writes each copy while the next is made."""
    advance = progress.task("writing", surface.triangles)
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
        block = surface.block(kind)
        offsets = surface.offsets[surface.kinds == kind]
        buffers = [_FacetBuffer(block) for _ in range(min(2, len(offsets)))]
        # In rows, so that most moves change only one coordinate.
        for copy, offset in enumerate(offsets[np.lexsort(offsets.T)]):
            yield buffers[copy % 2].moved_to(offset, surface.scale)


class _FacetBuffer:
    """A block's records, in which a move rewrites only the coordinates that differ."""

    def __init__(self, block: TriangleMesh) -> None:
        self._block = block
        self._offset = np.full(3, np.nan)
        self._records = np.zeros(len(block.faces), _FACET)
        self._records["normal"] = block.normals

    def moved_to(self, offset: Array, scale: Array) -> Array:
        for axis in np.flatnonzero(offset != self._offset):
            values = ((self._block.vertices[:, axis] + offset[axis]) * scale[axis]).astype("<f4")
            for corner, vertices in enumerate(self._block.corners):
                self._records["corners"][:, corner, axis] = values.take(vertices)
        self._offset = offset
        return self._records
