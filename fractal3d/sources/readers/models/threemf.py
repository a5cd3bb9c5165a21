"""3MF files, in millimeters: the items of the build, with components from any part of the archive.

The XML is streamed through expat, so that triangles are counted as they come.
"""

from __future__ import annotations

import io
import zipfile
import zlib
from array import array
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model import affine
from ....model.numbers import Array
from .model_file import ModelFile, check_triangles, damaged, joined, placed, unpainted

_Attributes = dict[str, str]
_Key = tuple[str, str]  # of a resource: its part of the archive, and its id there

_RELATIONSHIPS = "_rels/.rels"
_USUAL_ROOT = "3d/3dmodel.model"
_MILLIMETERS = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
_NO_PART_OF_THE_MODEL = ("support", "solidsupport", "other")  # the last is a slicer's modifier
_NO_COLOR = -1
_MALFORMED = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(expat.ExpatError, LookupError, ValueError, OverflowError),
)


class _Use(NamedTuple):
    """A build item or a component."""

    key: _Key
    outer_from_object: Array


@dataclass
class _Object:
    is_shown: bool = True
    default_group: str = ""
    default_entry: str = "0"
    coordinates: array[float] = field(default_factory=lambda: array("d"))
    corners: array[int] = field(default_factory=lambda: array("q"))
    color_numbers: array[int] = field(default_factory=lambda: array("q"))  # one for each triangle
    components: list[_Use] = field(default_factory=list)


def read_3mf(data: bytes) -> ModelFile:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Package(archive).model()
    except _MALFORMED:
        raise damaged("3MF") from None


class _Package:
    """Parses each part of the archive when an object in it is first needed."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {_part_name(member.filename): member for member in archive.infolist()}
        self._parts: dict[str, _Part] = {}
        self._unpacked_bytes = 0
        self._triangle_counts: dict[_Key, int] = {}

    def model(self) -> ModelFile:
        root = self._part(self._root_name())
        check_triangles(sum(self._count_triangles(item.key, 0) for item in root.items))
        model_from_build = root.millimeters * affine.identity(3)
        level = self._uses_within([(root.items, model_from_build[None])])
        parts = []
        while level:
            parts += [placed(self._mesh(key), maps) for key, maps in level.items()]
            level = self._uses_within(
                [(self._object(key).components, maps) for key, maps in level.items()]
            )
        return joined(parts)

    def _uses_within(self, outers: list[tuple[list[_Use], Array]]) -> dict[_Key, Array]:
        """The maps into the model of each object that is used, from those of its users."""
        maps = defaultdict(list)
        for uses, model_from_outer in outers:
            for use in uses:
                if self._triangle_counts[use.key]:
                    maps[use.key].append(affine.chain(model_from_outer, use.outer_from_object))
        return {key: np.concatenate(stacks) for key, stacks in maps.items()}

    def _count_triangles(self, key: _Key, depth: int) -> int:
        limits.NESTING.check(depth, "the model's components")
        if key not in self._triangle_counts:
            found = self._object(key)
            inner = sum(self._count_triangles(use.key, depth + 1) for use in found.components)
            self._triangle_counts[key] = len(found.color_numbers) + inner if found.is_shown else 0
        return self._triangle_counts[key]

    def _object(self, key: _Key) -> _Object:
        name, identifier = key
        objects = self._part(name).objects
        if identifier not in objects:
            raise damaged("3MF", "it uses an object that it does not hold")
        return objects[identifier]

    def _mesh(self, key: _Key) -> ModelFile:
        found = self._object(key)
        vertices = np.array(found.coordinates, float).reshape(-1, 3)
        faces = np.array(found.corners, np.int64).reshape(-1, 3)
        numbers = np.array(found.color_numbers, np.int64)
        if np.all(numbers == _NO_COLOR):
            return ModelFile(vertices, faces)
        palette = np.frombuffer(self._parts[key[0]].palette, np.uint8).reshape(-1, 3)
        colors = np.where(numbers[:, None] == _NO_COLOR, unpainted(1), palette[numbers] / 255)
        return ModelFile(vertices, faces, colors)

    def _root_name(self) -> str:
        names = []

        def start(_: str, attributes: _Attributes) -> None:
            if attributes.get("Type", "").endswith("/3dmodel"):
                names.append(_part_name(attributes["Target"]))

        if _RELATIONSHIPS in self._members:
            self._parse(_RELATIONSHIPS, start)
        if not names and _USUAL_ROOT not in self._members:
            raise FractalError("this archive holds no 3MF model.")
        return names[0] if names else _USUAL_ROOT

    def _part(self, name: str) -> _Part:
        if name not in self._parts:
            if name not in self._members:
                raise damaged("3MF", "a part of the model is missing from it")
            self._parts[name] = _Part(name)
            self._parse(name, self._parts[name].start)
        return self._parts[name]

    def _parse(self, name: str, start: Callable[[str, _Attributes], None]) -> None:
        """zipfile gives no more bytes than a member declares."""
        member = self._members[name]
        self._unpacked_bytes += member.file_size
        limits.FILE_BYTES.check(self._unpacked_bytes, "the unpacked model")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged("3MF", "it is packed by a method that 3MF does not allow")
        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(member) as file:
            parser.Parse(file.read(member.file_size), True)


class _Part:
    """One .model file, gathered from the starts of its elements."""

    def __init__(self, name: str) -> None:
        self.objects: dict[str, _Object] = {}
        self.items: list[_Use] = []
        self.palette = bytearray()  # red, green and blue of every color of every group
        self.millimeters = 1.0  # in its unit
        self._name = name
        self._groups: dict[str, list[int]] = {}  # the numbers of their colors in the palette
        self._group: list[int] = []
        self._object = _Object()

    def start(self, tag: str, attributes: _Attributes) -> None:
        match tag.rpartition(":")[2]:
            case "vertex" if "z" in attributes:
                self._object.coordinates.extend([float(attributes[axis]) for axis in "xyz"])
            case "triangle":
                self._add_triangle(attributes)
            case "object":
                self._object = self.objects[attributes["id"]] = _Object(
                    is_shown=attributes.get("type") not in _NO_PART_OF_THE_MODEL,
                    default_group=attributes.get("pid", ""),
                    default_entry=attributes.get("pindex", "0"),
                )
            case "component":
                self._object.components.append(self._use(attributes))
            case "item":
                self.items.append(self._use(attributes))
            case "basematerials" | "colorgroup":
                self._group = self._groups[attributes["id"]] = []
            case "base" | "color":
                self._add_color(attributes.get("displaycolor") or attributes.get("color", ""))
            case "model":
                self.millimeters = _MILLIMETERS[attributes.get("unit", "millimeter")]

    def _add_triangle(self, attributes: _Attributes) -> None:
        """It takes the color of its first corner."""
        found = self._object
        found.corners.extend([int(attributes[corner]) for corner in ("v1", "v2", "v3")])
        group = self._groups.get(attributes.get("pid", found.default_group))
        entry = int(attributes.get("p1", found.default_entry))
        found.color_numbers.append(group[entry] if group else _NO_COLOR)
        check_triangles(len(found.color_numbers))

    def _add_color(self, code: str) -> None:
        rgb = bytes.fromhex(code.removeprefix("#"))[:3]
        self._group.append(len(self.palette) // 3 if len(rgb) == 3 else _NO_COLOR)
        if len(rgb) == 3:
            self.palette += rgb

    def _use(self, attributes: _Attributes) -> _Use:
        """The production extension's `path` names another part."""
        paths = [value for name, value in attributes.items() if name.endswith(":path")]
        key = (_part_name(paths[0]) if paths else self._name, attributes["objectid"])
        numerals = attributes.get("transform", "").split()
        if not numerals:
            return _Use(key, affine.identity(3))
        return _Use(key, np.array(numerals, float).reshape(4, 3).T)


def _part_name(path: str) -> str:
    return unquote(path).replace("\\", "/").lstrip("/").lower()


def _refuse_doctype(*_: object) -> None:
    raise damaged("3MF", "it has a DOCTYPE, which 3MF does not allow")
