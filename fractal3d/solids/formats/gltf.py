"""glTF files: in meters, with y up. A mesh keeps its repeated blocks as repeated nodes."""

from __future__ import annotations

import base64
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ...coloring.srgb import to_bytes
from ...model.numbers import Array, distinct_rows
from ..triangles import InstancedMesh, TriangleMesh

Y_UP_FROM_Z_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])

# Numbers from the specification
_COMPONENT_TYPES = {"uint16": 5123, "uint32": 5125, "float32": 5126}
_ARRAY_BUFFER = 34962
_ELEMENT_ARRAY_BUFFER = 34963
_RESTART_INDEX = 65535  # the one 16-bit index that no vertex may have
_ALIGNMENT = 4
_HEADER_BYTES = 28  # the file's header, and those of its two chunks

_MOST_NODES = 20_000  # up to this many, smaller blocks are worth their smaller file
_GAMMA = 2.2  # vertex colors are linear
_PLAIN_COLOR = [0.82, 0.66, 0.45, 1]
_WHITE = [1, 1, 1, 1]
_ROUGHNESS = 0.8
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
    if surface.finer is not None:
        finer = surface.finer()
        if len(finer.kinds) <= _MOST_NODES:
            surface = finer
    document = Document()
    meshes, nodes = _meshes_and_nodes(document, surface)
    root = {
        "name": name,
        "scale": (surface.scale[[0, 2, 1]] / _MM_PER_METER).tolist(),
        "children": list(range(1, len(nodes) + 1)),
    }
    material = {
        "baseColorFactor": _WHITE if surface.colored else _PLAIN_COLOR,
        "metallicFactor": 0,
        "roughnessFactor": _ROUGHNESS,
    }
    document.json["nodes"] = [root, *nodes]
    document.json["meshes"] = meshes
    document.json["materials"] = [{"pbrMetallicRoughness": material}]
    document.write_binary(path)


def _meshes_and_nodes(document: Document, surface: InstancedMesh) -> tuple[list[Any], list[Any]]:
    """One mesh for each variant, which is a kind of block in one tint, and a node for each copy."""
    tints = np.ones((len(surface.kinds), 1)) if surface.tints is None else surface.tints
    first_copies, variants = distinct_rows(np.column_stack([surface.kinds, tints]))
    meshes: list[Any] = []
    mesh_of_variant = {}
    for variant, copy in enumerate(first_copies.tolist()):
        block = surface.block_of(copy)
        if len(block.faces):  # a block that is enclosed by others has none
            mesh_of_variant[variant] = len(meshes)
            meshes.append({"primitives": [_primitive(document, block, surface.colors_of(copy))]})
    translations = surface.offsets @ Y_UP_FROM_Z_UP.T + 0.0  # adding 0 turns -0 into 0
    nodes = [
        {"mesh": mesh_of_variant[variant], "translation": translation}
        for variant, translation in zip(variants.tolist(), translations.tolist())
        if variant in mesh_of_variant
    ]
    return meshes, nodes


def _primitive(document: Document, block: TriangleMesh, colors: Array | None) -> dict[str, Any]:
    vertices = block.vertices
    indices = block.faces.ravel()
    attributes = {}
    if colors is not None:
        # Colors belong to vertices here, so a vertex between two colors is doubled.
        corner_colors = np.repeat(to_bytes(colors), 3, axis=0)
        first_corners, new_indices = distinct_rows(np.column_stack([indices, corner_colors]))
        vertices = vertices[indices[first_corners]]
        indices = new_indices
        linear = (corner_colors[first_corners] / 255) ** _GAMMA
        attributes["COLOR_0"] = document.accessor(linear.astype("<f4"), _ARRAY_BUFFER)
    upright = (vertices @ Y_UP_FROM_Z_UP.T).astype("<f4")
    attributes["POSITION"] = document.accessor(upright, _ARRAY_BUFFER)
    index_type = "<u2" if len(vertices) < _RESTART_INDEX else "<u4"
    index_accessor = document.accessor(indices.astype(index_type), _ELEMENT_ARRAY_BUFFER)
    return {"attributes": attributes, "indices": index_accessor, "material": 0}
