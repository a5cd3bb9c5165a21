"""STL files, binary or text. Either may start with "solid", so the length tells them apart."""

from __future__ import annotations

import re

import numpy as np

from ....model.numbers import Array
from ...text import as_utf8
from .model_file import ModelFile, check_triangles, damaged

_HEADER_BYTES = 80
_FIRST_FACET = _HEADER_BYTES + 4  # after the count
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_HEAD_BYTES = 4096
_TEXT_START = re.compile(rb"\bfacet\s+normal\b|\bouter\s+loop\b|\bendsolid\b", re.IGNORECASE)
_LOOP = re.compile(rb"\bloop" + rb"\s+vertex\s+(\S+\s+\S+\s+\S+)" * 3 + rb"\s+endloop")
_LOOP_START = re.compile(rb"\bouter\s+loop\s+vertex\b")
_FACETS_AT_ONCE = 10_000


def read_stl(data: bytes) -> ModelFile:
    count = int.from_bytes(data[_HEADER_BYTES:_FIRST_FACET], "little")
    spare_bytes = len(data) - _FIRST_FACET - count * _FACET.itemsize
    if spare_bytes != 0 and _TEXT_START.search(as_utf8(data[:_HEAD_BYTES])):
        corners = _text_corners(as_utf8(data).lower())
    elif spare_bytes >= 0:
        check_triangles(count)
        corners = np.frombuffer(data, _FACET, count, _FIRST_FACET)["corners"]
    else:
        raise damaged("STL")
    vertices = corners.reshape(-1, 3)
    return ModelFile(vertices, np.arange(len(vertices)).reshape(-1, 3))


def _text_corners(text: bytes) -> Array:
    check_triangles(text.count(b"endloop"))
    if b"endsolid" not in text.rpartition(b"endloop")[2].replace(b" ", b""):
        raise damaged("STL")
    loops = [b" ".join(found.groups()) for found in _LOOP.finditer(text)]
    if len(loops) != sum(1 for _ in _LOOP_START.finditer(text)):
        raise damaged("STL", "a facet does not have three vertices of three numbers")
    batches = [np.zeros(0)]
    for start in range(0, len(loops), _FACETS_AT_ONCE):
        numerals = b" ".join(loops[start : start + _FACETS_AT_ONCE]).replace(b",", b".").split()
        try:
            batches.append(np.array([float(numeral) for numeral in numerals]))
        except ValueError:
            raise damaged("STL", "a vertex holds something that is no number") from None
    return np.concatenate(batches)
