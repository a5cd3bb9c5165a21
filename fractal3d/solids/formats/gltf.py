"""glTF files: in meters, with y up. A mesh keeps its repeated blocks as repeated nodes.

Every reader knows those, and only some know the extension for instances.
"""

from __future__ import annotations

import base64
import hashlib
import json
import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...coloring.srgb import to_bytes, to_linear
from ...model.grouping import distinct_rows
from ...model.numbers import Array
from ..instances import in_smaller_blocks, with_walls_apart
from ..triangles import InstancedMesh, TriangleMesh
from .gltf_materials import Materials

Y_UP_FROM_Z_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])

# Numbers from the specification
_COMPONENT_TYPES = {"uint16": 5123, "uint32": 5125, "float32": 5126}
_ARRAY_BUFFER = 34962
_ELEMENT_ARRAY_BUFFER = 34963
_RESTART_INDEX = 65535  # the one 16-bit index that no vertex may have
_ALIGNMENT = 4
_HEADER_BYTES = 28  # the file's header, and those of its two chunks

_TRIANGLES_PER_NODE = 4  # that take as many bytes
_WALLS_PER_COPY = 3  # that show, in a usual lattice
_GLOW_STEP = 16  # in bytes: glowing colors as close as this may share a material
_MM_PER_METER = 1000


class Document:
    """A glTF file in the making: its JSON, and the one buffer of its arrays."""

    def __init__(self) -> None:
        self.data = bytearray()
        self.json: dict[str, Any] = {
            "asset": {"version": "2.0", "generator": "fractal3d"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "accessors": [],
            "bufferViews": [],
        }

    def accessor(self, array: Array, target: int | None = None) -> int:
        """Add an array of scalars or of vectors, and return its accessor's number."""
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": array.nbytes}
        if target is not None:
            view["target"] = target
        self.json["bufferViews"].append(view)
        self.data += array.tobytes() + bytes(-array.nbytes % _ALIGNMENT)
        rows = array.reshape(len(array), -1)
        self.json["accessors"].append(
            {
                "bufferView": len(self.json["bufferViews"]) - 1,
                "componentType": _COMPONENT_TYPES[array.dtype.name],
                "count": len(array),
                "type": "SCALAR" if array.ndim == 1 else f"VEC{array.shape[1]}",
                "min": rows.min(axis=0).tolist(),
                "max": rows.max(axis=0).tolist(),
            }
        )
        return len(self.json["accessors"]) - 1

    def text(self) -> str:
        """A .gltf file, with the buffer inside it."""
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps(self.json | {"buffers": [{"byteLength": len(self.data), "uri": uri}]})

    def write_binary(self, path: Path) -> None:
        whole = self.json | {"buffers": [{"byteLength": len(self.data)}]}
        text = json.dumps(whole, separators=(",", ":")).encode()
        text += b" " * (-len(text) % _ALIGNMENT)
        with path.open("wb") as file:
            file.write(struct.pack("<4sII", b"glTF", 2, _HEADER_BYTES + len(text) + len(self.data)))
            file.write(struct.pack("<I4s", len(text), b"JSON") + text)
            file.write(struct.pack("<I4s", len(self.data), b"BIN\0"))
            file.write(self.data)


def write_glb(surface: InstancedMesh, path: Path, name: str) -> None:
    document = Document()
    materials = Materials(surface.finishes)
    surface = _compact(surface)
    primitives = _Primitives(document, materials, has_copies=len(surface.kinds) > 1)
    meshes, nodes = _meshes_and_nodes(primitives, surface)
    root = {
        "name": name,
        "scale": (surface.scale[[0, 2, 1]] / _MM_PER_METER).tolist(),
        "children": list(range(1, len(nodes) + 1)),
    }
    document.json["nodes"] = [root, *nodes]
    document.json["meshes"] = meshes
    document.json |= materials.to_json()
    document.write_binary(path)


def _compact(surface: InstancedMesh) -> InstancedMesh:
    """The same surface from the blocks that give a small file."""
    surface = in_smaller_blocks(surface)
    if surface.block_sides is None or len(surface.kinds) == 1:
        return surface
    block_triangles = surface.triangles / len(surface.kinds) * len(np.unique(surface.kinds))
    is_worth_it = block_triangles > _TRIANGLES_PER_NODE * _WALLS_PER_COPY * len(surface.kinds)
    return with_walls_apart(surface).surface if is_worth_it else surface


def _meshes_and_nodes(
    primitives: _Primitives, surface: InstancedMesh
) -> tuple[list[Any], list[Any]]:
    """One mesh for each variant of block, and a node for each copy."""
    first_copies, variants = surface.variants()
    meshes: list[Any] = []
    mesh_of_variant = {}
    for variant, copy in enumerate(first_copies.tolist()):
        block = replace(surface.block_of(copy), colors=surface.colors_of(copy))
        if len(block.faces):  # a block that is enclosed by others has none
            mesh_of_variant[variant] = len(meshes)
            meshes.append({"primitives": list(primitives.of(block))})
    translations = surface.offsets @ Y_UP_FROM_Z_UP.T + 0.0  # adding 0 turns -0 into 0
    nodes = [
        {"mesh": mesh_of_variant[variant], "translation": translation}
        for variant, translation in zip(variants.tolist(), translations.tolist())
        if variant in mesh_of_variant
    ]
    return meshes, nodes


class _Primitives:
    """Adds blocks to a document. Equal arrays are stored once."""

    def __init__(self, document: Document, materials: Materials, *, has_copies: bool) -> None:
        self._document = document
        self._materials = materials
        self._has_copies = has_copies
        self._accessors: dict[tuple[str, bytes], int] = {}

    def of(self, block: TriangleMesh) -> Iterator[dict[str, Any]]:
        if block.materials is None:
            yield from self._in_one_material(block, 0)
            return
        for number in np.unique(block.materials).tolist():
            yield from self._in_one_material(block.where(block.materials == number), number)

    def _in_one_material(self, mesh: TriangleMesh, number: int) -> Iterator[dict[str, Any]]:
        materials = self._materials
        finish = materials.finish(number)
        if mesh.colors is None or finish.color is not None:
            yield self._primitive(mesh, materials.number(finish, None))
        elif finish.emission:  # the light that a material gives off takes no vertex colors
            _, groups = distinct_rows(to_bytes(mesh.colors) // _GLOW_STEP)
            for group in range(groups.max() + 1):
                color = mesh.colors[groups == group].mean(axis=0)
                yield self._primitive(mesh.where(groups == group), materials.number(finish, color))
        elif self._has_copies and np.all(mesh.colors == mesh.colors[0]):
            # Copies in other colors can then share all of its arrays.
            yield self._primitive(mesh, materials.number(finish, mesh.colors[0]))
        else:
            yield self._primitive(mesh.with_vertex_colors(), materials.number(finish, np.ones(3)))

    def _primitive(self, mesh: TriangleMesh, material: int) -> dict[str, Any]:
        upright = (mesh.vertices @ Y_UP_FROM_Z_UP.T).astype("<f4")
        attributes = {"POSITION": self._accessor(upright, _ARRAY_BUFFER)}
        if mesh.vertex_colors is not None:
            linear = to_linear(mesh.vertex_colors / 255)
            attributes["COLOR_0"] = self._accessor(linear.astype("<f4"), _ARRAY_BUFFER)
        index_type = "<u2" if len(mesh.vertices) < _RESTART_INDEX else "<u4"
        indices = self._accessor(mesh.faces.ravel().astype(index_type), _ELEMENT_ARRAY_BUFFER)
        return {"attributes": attributes, "indices": indices, "material": material}

    def _accessor(self, array: Array, target: int) -> int:
        key = (array.dtype.name, hashlib.sha256(array.tobytes()).digest())
        if key not in self._accessors:
            self._accessors[key] = self._document.accessor(array, target)
        return self._accessors[key]
