"""Wavefront OBJ files: all of their objects as one, with any colors that follow the vertices."""

from __future__ import annotations

import re
from array import array

import numpy as np

from ...text import as_utf8
from .model_file import ModelFile, check_triangles, damaged, face_colors, unit_colors
from .polygons import triangulated

_STATEMENT = re.compile(rb"\n[ \t]*(v|f|usemtl)(?![^\s])([^\n#]*)")
_COLORED_VERTEX_FIELDS = 6  # x, y, z, red, green and blue


def read_obj(data: bytes) -> ModelFile:
    content = _Content()
    text = as_utf8(data).replace(b"\r\n", b"\n").replace(b"\r", b"\n").replace(b"\\\n", b" ")
    for statement in _STATEMENT.finditer(b"\n" + text):
        try:
            content.add(statement[1], statement[2].split())
        except (ValueError, OverflowError):
            number = 1 + text.count(b"\n", 0, statement.start())
            raise damaged("OBJ", f"line {number:,} is no whole vertex or face") from None

    vertices = np.array(content.coordinates, float).reshape(-1, 3)
    corners = np.array(content.corners, np.int64)
    faces, _ = triangulated(vertices, corners, np.array(content.sizes, np.int64))
    if len(content.colors) == len(content.coordinates):
        colors = unit_colors(np.array(content.colors, float).reshape(-1, 3))
        return ModelFile(vertices, faces, face_colors(colors, faces))
    notes = ("the colors in its .mtl file are not read",) if len(content.materials) > 1 else ()
    return ModelFile(vertices, faces, notes=notes)


class _Content:
    """What the lines so far have stated."""

    def __init__(self) -> None:
        self.coordinates = array("d")
        self.colors = array("d")
        self.corners = array("q")
        self.sizes = array("q")  # of the polygons
        self.materials: set[bytes] = set()

    def add(self, keyword: bytes, fields: list[bytes]) -> None:
        if keyword == b"v":
            self._add_vertex(fields)
        elif keyword == b"f":
            self._add_polygon(fields)
        else:
            self.materials.add(b" ".join(fields))

    def _add_vertex(self, fields: list[bytes]) -> None:
        x, y, z, *rest = (float(field.replace(b",", b".")) for field in fields)
        self.coordinates.extend((x, y, z))
        if len(fields) >= _COLORED_VERTEX_FIELDS:
            self.colors.extend(rest[:3])

    def _add_polygon(self, fields: list[bytes]) -> None:
        """Vertices count from 1, or back from the latest if negative."""
        if len(fields) < 3:
            raise ValueError
        check_triangles(len(self.corners) + len(fields) - 2 * (len(self.sizes) + 1))
        vertex_count = len(self.coordinates) // 3
        for field in fields:
            number = int(field.partition(b"/")[0])
            self.corners.append(vertex_count + number if number < 0 else number - 1)
        self.sizes.append(len(fields))
