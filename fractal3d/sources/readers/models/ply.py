"""PLY files with faces, text or binary. Polygons of different sizes may be mixed."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ....errors import FractalError
from ....model.numbers import Array
from ...text import as_utf8
from .model_file import ModelFile, check_triangles, damaged, face_colors, unit_colors
from .polygons import triangulated

_HEADER_END = re.compile(rb"[\r\n]end_header[ \t]*(\r\n|\n|\r|$)")
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = {
    "i1": "char int8",
    "u1": "uchar uint8",
    "i2": "short int16",
    "u2": "ushort uint16",
    "i4": "int int32",
    "u4": "uint uint32",
    "i8": "int64",
    "u8": "uint64",
    "f4": "float float32",
    "f8": "double float64",
}
_TYPES = {name: code for code, names in _TYPE_NAMES.items() for name in names.split()}
_CORNER_LISTS = ("vertex_indices", "vertex_index")
_CHANNELS = ("red", "green", "blue")


class _Property(NamedTuple):
    name: str
    item: np.dtype
    length: np.dtype | None  # of a list


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


class _Column(NamedTuple):
    """One property of all of an element's rows."""

    values: Array  # those of lists follow each other
    sizes: Array  # how many each row has


def read_ply(data: bytes) -> ModelFile:
    if not data.startswith(b"ply"):
        data = as_utf8(data).lstrip()
    try:
        tables = _tables(data)
        vertices = np.stack([tables["vertex"][axis].values for axis in "xyz"], axis=1).astype(float)
        (corners,) = (column for name, column in tables["face"].items() if name in _CORNER_LISTS)
        vertex_colors = _colors(tables["vertex"])
        colors = _colors(tables["face"])
        faces, polygons = triangulated(vertices, corners.values.astype(np.int64), corners.sizes)
        colors = face_colors(vertex_colors, faces) if colors is None else colors[polygons]
    except (ValueError, LookupError, OverflowError):
        raise damaged("PLY") from None
    return ModelFile(vertices, faces, colors)


def _colors(table: dict[str, _Column]) -> Array | None:
    if not all(channel in table for channel in _CHANNELS):
        return None
    return unit_colors(np.stack([table[channel].values for channel in _CHANNELS], axis=1))


def _tables(data: bytes) -> dict[str, dict[str, _Column]]:
    end = _HEADER_END.search(data)
    if end is None or not data.startswith(b"ply"):
        raise ValueError
    encoding, elements = _header(data[: end.start()].decode("latin-1"))
    face_count = sum(element.rows for element in elements if element.name == "face")
    if not face_count:
        raise FractalError("this PLY file has no faces, so it is no model.")
    check_triangles(face_count)
    body = _Body(data[end.end() :], is_text=encoding == "ascii")
    tables = {}
    for element in elements:
        if "vertex" not in tables or "face" not in tables:
            tables[element.name] = body.table(element)
    return tables


def _header(text: str) -> tuple[str, list[_Element]]:
    encoding = ""
    elements: list[_Element] = []
    for line in re.split("[\r\n]", text):
        match line.split():
            case ["format", name, *_]:
                encoding = name
            case ["element", name, rows]:
                elements.append(_Element(name, int(rows), []))
            case ["property", "list", length, item, name]:
                listed = _Property(name, _dtype(item, encoding), _dtype(length, encoding))
                elements[-1].properties.append(listed)
            case ["property", item, name]:
                elements[-1].properties.append(_Property(name, _dtype(item, encoding), None))
    return encoding, elements


def _dtype(name: str, encoding: str) -> np.dtype:
    return np.dtype(_BYTE_ORDERS[encoding] + _TYPES[name])


class _Body:
    """Reads element after element. Text is first turned into a binary body of doubles."""

    def __init__(self, data: bytes, *, is_text: bool) -> None:
        self._is_text = is_text
        self._data = _as_doubles(data) if is_text else data
        self._position = 0

    def table(self, element: _Element) -> dict[str, _Column]:
        if not 0 <= element.rows <= len(self._data) - self._position:
            raise ValueError
        if not element.rows or not element.properties:
            return {}
        columns = self._equal_rows(element) or self._unequal_rows(element)
        return {
            field.name: column._replace(values=column.values.astype(field.item))
            for field, column in zip(element.properties, columns)
        }

    def _equal_rows(self, element: _Element) -> list[_Column] | None:
        """All rows at once, if their lists are as long as those of the first."""
        start = self._position
        sizes = [len(self._values(field)) for field in element.properties]
        self._position = start
        layout = []
        for place, (field, size) in enumerate(zip(element.properties, sizes)):
            if field.length is not None:
                layout.append((f"length {place}", self._stored(field.length), (1,)))
            layout.append((f"values {place}", self._stored(field.item), (size,)))
        row = np.dtype(layout)
        end = start + element.rows * row.itemsize
        if end > len(self._data):
            return None
        rows = np.frombuffer(self._data, row, element.rows, start)
        columns = []
        for place, (field, size) in enumerate(zip(element.properties, sizes)):
            if field.length is not None and np.any(rows[f"length {place}"] != size):
                return None
            columns.append(_Column(rows[f"values {place}"].ravel(), np.full(element.rows, size)))
        self._position = end
        return columns

    def _unequal_rows(self, element: _Element) -> list[_Column]:
        if element.name == "vertex" and all(field.length is None for field in element.properties):
            raise ValueError  # its rows are equal, so the file ends too soon
        values = [bytearray() for _ in element.properties]
        sizes: list[list[int]] = [[] for _ in element.properties]
        for _ in range(element.rows):
            for place, field in enumerate(element.properties):
                items = self._values(field)
                values[place] += items.tobytes()
                sizes[place].append(len(items))
        return [
            _Column(np.frombuffer(packed, self._stored(field.item)), np.array(counts))
            for field, packed, counts in zip(element.properties, values, sizes)
        ]

    def _values(self, field: _Property) -> Array:
        count = 1 if field.length is None else int(self._take(field.length, 1)[0])
        if count < 0:
            raise ValueError
        return self._take(field.item, count)

    def _take(self, dtype: np.dtype, count: int) -> Array:
        values = np.frombuffer(self._data, self._stored(dtype), count, self._position)
        self._position += values.nbytes
        return values

    def _stored(self, dtype: np.dtype) -> np.dtype:
        return np.dtype(float) if self._is_text else dtype


def _as_doubles(text: bytes) -> bytes:
    numerals = re.finditer(rb"\S+", text.replace(b",", b"."))
    return np.fromiter((float(numeral[0]) for numeral in numerals), float).tobytes()
