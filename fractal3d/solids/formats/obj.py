"""Wavefront OBJ files, streamed."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

import numpy as np

from ...model.numbers import Array
from ..triangles import InstancedMesh
from .headers import header_text

_VERTEX = "v %.9g %.9g %.9g\n"  # nine digits hold any number in single precision
_COLORED_VERTEX = "v %.9g %.9g %.9g %.4f %.4f %.4f\n"
_FACE = "f %d %d %d\n"
_ROWS_AT_ONCE = 100_000


def write_obj(surface: InstancedMesh, path: Path, name: str) -> None:
    """Colors follow each vertex, as most programs read them; a vertex takes one face's color."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# fractal3d, millimeters\no {header_text(name).replace('#', '_')}\n")
        vertex_count = 0
        for copy in surface.welded("writing"):
            if copy.colors is None:
                _write_rows(file, _VERTEX, copy.vertices)
            else:
                faces, corners = np.nonzero(copy.faces >= vertex_count)  # at its new vertices
                colors = np.zeros((len(copy.vertices), 3))
                colors[copy.faces[faces, corners] - vertex_count] = copy.colors[faces]
                _write_rows(file, _COLORED_VERTEX, np.hstack([copy.vertices, colors]))
            _write_rows(file, _FACE, copy.faces + 1)
            vertex_count += len(copy.vertices)


def _write_rows(file: TextIO, line: str, table: Array) -> None:
    """Many rows are formatted at once, to spare a loop over them in Python."""
    for start in range(0, len(table), _ROWS_AT_ONCE):
        rows = table[start : start + _ROWS_AT_ONCE]
        lines = line * len(rows)
        file.write(lines % tuple(rows.ravel().tolist()))
