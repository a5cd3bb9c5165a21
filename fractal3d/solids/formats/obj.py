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
    """Colors follow each vertex, as most programs read them."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# fractal3d, millimeters\no {header_text(name).replace('#', '_')}\n")
        for copy in surface.welded("writing", vertex_colors=True):
            if copy.vertex_colors is None:
                _write_rows(file, _VERTEX, copy.vertices)
            else:
                colors = copy.vertex_colors / 255
                _write_rows(file, _COLORED_VERTEX, np.hstack([copy.vertices, colors]))
            _write_rows(file, _FACE, copy.faces + 1)


def _write_rows(file: TextIO, line: str, table: Array) -> None:
    """Many rows are formatted at once, to spare a loop over them in Python."""
    for start in range(0, len(table), _ROWS_AT_ONCE):
        rows = table[start : start + _ROWS_AT_ONCE]
        lines = line * len(rows)
        file.write(lines % tuple(rows.ravel().tolist()))
