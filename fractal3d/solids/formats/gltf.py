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
from ..triangles import InstancedMesh

Y_UP_FROM_Z_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_COMPONENTS = {"uint16": 5123, "uint32": 5125, "float32": 5126}
_VERTICES, _INDICES = 34962, 34963
_MOST_NODES = 20_000


class Document:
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
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": array.nbytes}
        self.json["bufferViews"].append(view | ({"target": target} if target else {}))
        self.data += array.tobytes() + bytes(-array.nbytes % 4)
        rows = array.reshape(len(array), -1)
        self.json["accessors"].append(
            {
                "bufferView": len(self.json["bufferViews"]) - 1,
                "componentType": _COMPONENTS[array.dtype.name],
                "count": len(array),
                "type": "SCALAR" if array.ndim == 1 else f"VEC{array.shape[1]}",
                "min": rows.min(axis=0).tolist(),
                "max": rows.max(axis=0).tolist(),
            }
        )
        return len(self.json["accessors"]) - 1

    def text(self) -> str:
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps(self.json | {"buffers": [{"byteLength": len(self.data), "uri": uri}]})

    def write_binary(self, path: Path) -> None:
        whole = self.json | {"buffers": [{"byteLength": len(self.data)}]}
        text = json.dumps(whole, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        with path.open("wb") as file:
            file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(self.data)))
            file.write(struct.pack("<I4s", len(text), b"JSON") + text)
            file.write(struct.pack("<I4s", len(self.data), b"BIN\0"))
            file.write(self.data)


def write_glb(surface: InstancedMesh, path: Path, name: str) -> None:
    if surface.finer is not None and len((finer := surface.finer()).kinds) <= _MOST_NODES:
        surface = finer
    document, meshes = Document(), list[Any]()
    tints = np.ones((len(surface.kinds), 1)) if surface.tints is None else surface.tints
    first, mesh_numbers = distinct_rows(np.column_stack([surface.kinds, tints]))
    for copy in first.tolist():
        patch, colors = surface.block(int(surface.kinds[copy])), surface.colors(copy)
        vertices, corners, attributes = patch.vertices, patch.faces.ravel(), {}
        if not len(corners):
            meshes.append(None)
            continue
        if colors is not None:  # colors belong to vertices, so those on a border are doubled
            painted = np.repeat(to_bytes(colors), 3, axis=0)
            kept, renumbered = distinct_rows(np.column_stack([corners, painted]))
            vertices, corners = vertices[corners[kept]], renumbered
            linear = (painted[kept] / 255) ** 2.2
            attributes["COLOR_0"] = document.accessor(linear.astype("<f4"), _VERTICES)
        upright = (vertices @ Y_UP_FROM_Z_UP.T).astype("<f4")
        attributes["POSITION"] = document.accessor(upright, _VERTICES)
        indices = document.accessor(
            corners.astype("<u2" if len(vertices) < 65535 else "<u4"), _INDICES
        )
        meshes.append(
            {"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}
        )
    numbers = np.cumsum([mesh is not None for mesh in meshes]) - 1
    nodes = [
        {"mesh": int(numbers[mesh]), "translation": (offset + 0.0).tolist()}
        for mesh, offset in zip(mesh_numbers, surface.offsets @ Y_UP_FROM_Z_UP.T)
        if meshes[mesh] is not None
    ]
    scale = (surface.scale[[0, 2, 1]] / 1000).tolist()
    root = {"name": name, "scale": scale, "children": list(range(1, len(nodes) + 1))}
    base = [1, 1, 1, 1] if surface.colored else [0.82, 0.66, 0.45, 1]
    finish = {"baseColorFactor": base, "metallicFactor": 0, "roughnessFactor": 0.8}
    document.json |= {
        "nodes": [root, *nodes],
        "meshes": [mesh for mesh in meshes if mesh is not None],
        "materials": [{"pbrMetallicRoughness": finish}],
    }
    document.write_binary(path)
