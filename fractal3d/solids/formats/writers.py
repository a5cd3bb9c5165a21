"""Mesh files. Each writer streams, so memory does not grow with the number of triangles."""

from __future__ import annotations

import struct
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ... import progress
from ...coloring.srgb import to_bytes
from ...model.numbers import Array
from ..triangles import InstancedMesh, TriangleMesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_ROWS = 100_000


def halves(target: Path) -> list[Path]:
    return [target.with_stem(f"{target.stem}-{number}") for number in (1, 2)]


def header_text(name: str, most: int = 60) -> str:
    """A name as one line of printable ASCII that cannot continue onto the next."""
    return "".join(c if " " <= c <= "~" and c != "\\" else "_" for c in name[:most])


def write_stl(surface: InstancedMesh, path: Path, name: str) -> None:
    """Copies of a block are written in a row, changing only the coordinates that differ."""
    advance = progress.task("writing", surface.triangles)
    with path.open("wb") as file, ThreadPoolExecutor(1) as disk:
        # A binary STL must not start with "solid".
        file.write(f"fractal3d, mm: {header_text(name)}".ljust(80).encode())
        file.write(struct.pack("<I", surface.triangles))
        writing: Future[int] | None = None
        for kind in np.unique(surface.kinds).tolist():
            patch, offsets = surface.block(kind), surface.offsets[surface.kinds == kind]
            buffers = [_Facets(patch) for _ in range(min(2, len(offsets)))]
            for copy, offset in enumerate(offsets[np.lexsort(offsets.T)]):
                records = buffers[copy % 2].moved(offset, surface.scale)
                if writing is not None:
                    writing.result()
                writing = disk.submit(file.write, records.data)
                advance(len(records))
        if writing is not None:
            writing.result()


class _Facets:
    def __init__(self, patch: TriangleMesh) -> None:
        self.patch, self.offset = patch, np.full(3, np.nan)
        self.records = np.zeros(len(patch.faces), _FACET)
        self.records["normal"] = patch.normals

    def moved(self, offset: Array, scale: Array) -> Array:
        for axis in np.flatnonzero(offset != self.offset):
            values = ((self.patch.vertices[:, axis] + offset[axis]) * scale[axis]).astype("<f4")
            for corner, numbers in enumerate(self.patch.corners):
                self.records["corners"][:, corner, axis] = values.take(numbers)
        self.offset = offset
        return self.records


def write_obj(surface: InstancedMesh, path: Path, name: str) -> None:
    """Colors follow each vertex, as most programs read them; a vertex takes one face's color."""
    count = 0
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# fractal3d, millimeters\no {header_text(name).replace('#', '_')}\n")
        for patch in surface.welded("writing"):
            rows, form = patch.vertices, "v %.9g %.9g %.9g\n"
            if patch.colors is not None:
                colors, new = np.zeros((len(rows), 3)), patch.faces >= count
                colors[patch.faces[new] - count] = patch.colors[np.nonzero(new)[0]]
                rows, form = np.hstack([rows, colors]), "v %.9g %.9g %.9g %.4f %.4f %.4f\n"
            for table, line in ((rows, form), (patch.faces + 1, "f %d %d %d\n")):
                for start in range(0, len(table), _ROWS):
                    part = table[start : start + _ROWS]
                    file.write(line * len(part) % tuple(part.ravel().tolist()))
            count += len(rows)


def write_ply(surface: InstancedMesh, path: Path, name: str) -> None:
    """Vertices come before faces, so the surface is welded twice and never held."""
    colored = surface.colored
    record = np.dtype([("n", "u1"), ("corners", "<i4", 3), ("color", "u1", 3 * colored)])

    def header(vertices: int) -> bytes:
        padding = " " * (12 - len(str(vertices)))  # keeps the header's length the same
        faces = [f"element face {surface.triangles}", "property list uchar int vertex_indices"]
        return ply_header(f"{header_text(name)}{padding}", vertices, faces, colored)

    with path.open("wb") as file:
        file.write(header(0))
        count = sum(file.write(p.vertices.astype("<f4").tobytes()) for p in surface.welded()) // 12
        for patch in surface.welded("writing"):
            records = np.zeros(len(patch.faces), record)
            records["n"], records["corners"] = 3, patch.faces
            if patch.colors is not None:
                records["color"] = to_bytes(patch.colors)
            file.write(records.data)
        file.seek(0)
        file.write(header(count))


def ply_header(comment: str, vertices: int, more: list[str], colored: bool) -> bytes:
    comment = comment.replace("end_header", "end header")
    lines = ["ply", "format binary_little_endian 1.0", f"comment fractal3d: {comment}"]
    lines += [f"element vertex {vertices}", *(f"property float {axis}" for axis in "xyz"), *more]
    lines += [f"property uchar {channel}" for channel in ("red", "green", "blue") if colored]
    return "\n".join([*lines, "end_header", ""]).encode()


def write_points(points: Array, colors: Array, path: Path, name: str) -> None:
    records = np.zeros(len(points), [("point", "<f4", 3), ("color", "u1", 3)])
    records["point"][:, : points.shape[1]], records["color"] = points, to_bytes(colors)
    path.write_bytes(ply_header(header_text(name), len(points), [], True) + records.tobytes())


def _deferred(module: str, function: str) -> Callable[[InstancedMesh, Path, str], None]:
    def write(surface: InstancedMesh, path: Path, name: str) -> None:
        from importlib import import_module

        getattr(import_module(module, __package__), function)(surface, path, name)

    return write


class Format(NamedTuple):
    write: Callable[[InstancedMesh, Path, str], None]
    disk: float  # bytes for each triangle, at most
    memory: float = 0


FORMATS = {
    ".stl": Format(write_stl, 50),
    ".3mf": Format(_deferred(".threemf", "write_3mf"), 20, 400),
    ".obj": Format(write_obj, 60),
    ".ply": Format(write_ply, 25),
    ".glb": Format(_deferred(".gltf", "write_glb"), 1),
    ".html": Format(_deferred(".page", "write_html"), 45, 300),
}
