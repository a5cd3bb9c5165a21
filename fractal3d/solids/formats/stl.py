"""Binary STL files, streamed."""

from __future__ import annotations

import struct
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ... import progress
from ...model.numbers import Array
from ..triangles import InstancedMesh, TriangleMesh
from .headers import header_text

_HEADER_BYTES = 80
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])

_THREADS = 2  # one makes records while the other writes; a file takes one write at a time
_MOST_WAITING_RUNS = 4
_RUN_FACES = 1_000_000  # many beside a block's normals, and few for one who presses Ctrl-C
_BATCH_FACES = 4096  # whose normals are found at once, in arrays that stay in the cache


class _Run(NamedTuple):
    """Some copies of one block, which follow each other in the file."""

    block: TriangleMesh
    offsets: Array  # (copies, 3)
    position: int  # of the first record, in bytes


def write_stl(surface: InstancedMesh, path: Path, name: str) -> None:
    """All records are equally long, so threads can write each run at its own place."""
    advance = progress.task("writing", surface.triangles)
    path.unlink(missing_ok=True)  # ext4 waits for the disk as it closes a file that was truncated
    with path.open("wb") as file, ThreadPoolExecutor(_THREADS) as threads:
        # A binary STL must not start with "solid".
        file.write(f"fractal3d, mm: {header_text(name)}".ljust(_HEADER_BYTES).encode())
        file.write(struct.pack("<I", surface.triangles))
        file_lock = threading.Lock()
        waiting: deque[Future[int]] = deque()
        for run in _runs(surface, file.tell()):
            waiting.append(threads.submit(_write_run, run, surface.scale, file, file_lock))
            if len(waiting) == _MOST_WAITING_RUNS:
                advance(waiting.popleft().result())
        for writing in waiting:
            advance(writing.result())


def _runs(surface: InstancedMesh, position: int) -> Iterator[_Run]:
    for kind in np.unique(surface.kinds).tolist():
        block = surface.block(kind)
        if not len(block.faces):  # it is enclosed by others
            continue
        offsets = surface.offsets[surface.kinds == kind]
        offsets = offsets[np.lexsort(offsets.T)]  # in rows, so that most moves are along one axis
        run_copies = max(1, _RUN_FACES // len(block.faces))
        for start in range(0, len(offsets), run_copies):
            run = _Run(block, offsets[start : start + run_copies], position)
            position += len(run.offsets) * len(block.faces) * _FACET.itemsize
            yield run


def _write_run(run: _Run, scale: Array, file: BinaryIO, file_lock: threading.Lock) -> int:
    """Returns the number of triangles."""
    buffer = _FacetBuffer(run.block, scale)
    for copy, offset in enumerate(run.offsets):
        records = buffer.moved_to(offset)
        with file_lock:
            file.seek(run.position + copy * records.nbytes)
            file.write(records.data)
    return len(run.offsets) * len(run.block.faces)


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

    def moved_to(self, offset: Array) -> Array:
        for axis in np.flatnonzero(offset != self._offset):
            values = ((self._vertices[:, axis] + offset[axis]) * self._scale[axis]).astype("<f4")
            for corner, vertices in enumerate(self._corners):
                # No number is out of range, and wrapping is quicker than checking.
                self._records["corners"][:, corner, axis] = values.take(vertices, mode="wrap")
        self._offset = offset
        return self._records
