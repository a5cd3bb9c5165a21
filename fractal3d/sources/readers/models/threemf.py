"""3MF files, in millimeters: the build's items, with components from any part of the archive."""

from __future__ import annotations

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model import affine
from ....model.numbers import Array
from .archives import ARCHIVE_ERRORS, Archive, Attributes, part_name
from .model_file import ModelFile, check_triangles, damaged, joined, placed, unpainted

_Key = tuple[str, str]  # of a resource: its part of the archive, and its id there

_RELATIONSHIPS = "_rels/.rels"
_USUAL_ROOT = "3d/3dmodel.model"
_SLICER_SETTINGS = "metadata/slic3r_pe_model.config"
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
        return _Package(Archive(data)).model()
    except (*ARCHIVE_ERRORS, LookupError, ValueError, OverflowError):
        raise damaged("3MF") from None


class _Package:
    """Parses each part of the archive when an object in it is first needed."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._parts: dict[str, _Part] = {}
        self._settings = _SlicerSettings()
        if _SLICER_SETTINGS in archive:
            archive.parse(_SLICER_SETTINGS, self._settings.start)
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
        is_printed = np.ones(len(faces), bool)
        for volume in self._settings.unprinted[key[1]]:
            is_printed[volume] = False
        faces = faces[is_printed]
        numbers = numbers[is_printed]
        if np.all(numbers == _NO_COLOR):
            return ModelFile(vertices, faces)
        palette = np.frombuffer(self._parts[key[0]].palette, np.uint8).reshape(-1, 3)
        colors = np.where(numbers[:, None] == _NO_COLOR, unpainted(1), palette[numbers] / 255)
        return ModelFile(vertices, faces, colors)

    def _root_name(self) -> str:
        names = []

        def start(_: str, attributes: Attributes) -> None:
            if attributes.get("Type", "").endswith("/3dmodel"):
                names.append(part_name(attributes["Target"]))

        if _RELATIONSHIPS in self._archive:
            self._archive.parse(_RELATIONSHIPS, start)
        if not names and _USUAL_ROOT not in self._archive:
            raise FractalError("this archive holds no 3MF model.")
        return names[0] if names else _USUAL_ROOT

    def _part(self, name: str) -> _Part:
        if name not in self._parts:
            if name not in self._archive:
                raise damaged("3MF", "a part of the model is missing from it")
            self._parts[name] = _Part(name)
            self._archive.parse(name, self._parts[name].start)
        return self._parts[name]


class _SlicerSettings:
    """PrusaSlicer keeps modifiers, blockers and negative volumes among an object's triangles."""

    def __init__(self) -> None:
        self.unprinted: dict[str, list[slice]] = defaultdict(list)  # by the object's id
        self._object_id = ""
        self._volume = slice(0)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "object":
            self._object_id = attributes["id"]
        elif tag == "volume":
            self._volume = slice(int(attributes["firstid"]), int(attributes["lastid"]) + 1)
        elif attributes.get("key") == "volume_type" and attributes["value"] != "ModelPart":
            self.unprinted[self._object_id].append(self._volume)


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

    def start(self, tag: str, attributes: Attributes) -> None:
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

    def _add_triangle(self, attributes: Attributes) -> None:
        """It takes the color of its first corner."""
        found = self._object
        found.corners.extend([int(attributes[corner]) for corner in ("v1", "v2", "v3")])
        group = self._groups.get(attributes.get("pid", found.default_group))
        entry = int(attributes.get("p1", found.default_entry))
        found.color_numbers.append(group[entry] if group else _NO_COLOR)

    def _add_color(self, code: str) -> None:
        rgb = bytes.fromhex(code.removeprefix("#"))[:3]
        self._group.append(len(self.palette) // 3 if len(rgb) == 3 else _NO_COLOR)
        if len(rgb) == 3:
            self.palette += rgb

    def _use(self, attributes: Attributes) -> _Use:
        """The production extension's `path` names another part."""
        paths = [value for name, value in attributes.items() if name.endswith(":path")]
        key = (part_name(paths[0]) if paths else self._name, attributes["objectid"])
        numerals = attributes.get("transform", "").split()
        if not numerals:
            return _Use(key, affine.identity(3))
        return _Use(key, np.array(numerals, float).reshape(4, 3).T)
