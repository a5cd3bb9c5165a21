"""Binary glTF files: from meters with y up to millimeters with z up.

Only the file's own buffer is read. Skins, morph targets and textures are left aside.
"""

from __future__ import annotations

import json
import struct
from collections import defaultdict
from typing import Any

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model import affine
from ....model.colors import to_srgb
from ....model.numbers import Array
from .model_file import (
    ModelFile,
    check_faces,
    check_triangles,
    damaged,
    joined,
    placed,
)

_Json = dict[str, Any]

_MODEL_FROM_GLTF = 1000 * np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0]])
_JSON_GROWTH = 30  # bytes in memory, at most, for one in the file

# From the specification
_FILE_HEADER = struct.Struct("<4sII")  # "glTF", the version and the length
_CHUNK_HEADER = struct.Struct("<I4s")  # the length and the kind
_COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}
_TRIANGLES = 4
_STRIP = 5
_FAN = 6
_INSTANCING = "EXT_mesh_gpu_instancing"
_COMPRESSIONS = {
    "KHR_draco_mesh_compression": "Draco",
    "EXT_meshopt_compression": "meshopt",
    "KHR_meshopt_compression": "meshopt",
}
_REST_POSE = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}

# What JSON of the wrong shape runs into
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)


def read_glb(data: bytes) -> ModelFile:
    try:
        return _Document(data).model()
    except (*_MALFORMED, struct.error):
        raise damaged("GLB") from None


class _Document:
    def __init__(self, data: bytes) -> None:
        magic, version, length = _FILE_HEADER.unpack_from(data)
        if magic != b"glTF" or length > len(data):
            raise ValueError
        if version != 2:
            raise FractalError(f"this is glTF version {version}. Export it as glTF 2.0.")
        json_bytes, _ = _CHUNK_HEADER.unpack_from(data, _FILE_HEADER.size)
        json_start = _FILE_HEADER.size + _CHUNK_HEADER.size
        json_end = json_start + json_bytes
        limits.check_memory(_JSON_GROWTH * min(json_bytes, len(data)), "the model")
        self._json: _Json = json.loads(data[json_start:json_end])
        self._buffer = memoryview(data)[json_end + _CHUNK_HEADER.size : length]
        for extension in self._json.get("extensionsRequired", ()):
            if extension in _COMPRESSIONS:
                raise FractalError(
                    f"this GLB file is compressed with {_COMPRESSIONS[extension]}, which fractal3d "
                    "does not read. Export it without compression."
                )

    def model(self) -> ModelFile:
        """Triangles are counted before any is made."""
        uses = self._uses_of_meshes()
        check_triangles(
            sum(
                sum(map(self._count_triangles, self._primitives(mesh)))
                * sum(self._count_instances(node) for node, _ in nodes)
                for mesh, nodes in uses.items()
            )
        )
        parts = []
        for mesh, nodes in uses.items():
            if primitives := self._primitives(mesh):
                maps = [affine.chain(pose, self._instances(node)) for node, pose in nodes]
                part = joined([self._part(primitive) for primitive in primitives])
                parts.append(placed(part, np.concatenate(maps)))
        notes = ("its textures are not read",) if self._json.get("textures") else ()
        return joined(parts)._replace(notes=notes)

    def _entry(self, kind: str, number: int) -> _Json:
        if number < 0:
            raise IndexError
        entry: _Json = self._json[kind][number]
        return entry

    def _uses_of_meshes(self) -> dict[int, list[tuple[_Json, Array]]]:
        """For each mesh, the nodes that show it, with their maps into the model."""
        if not self._json.get("scenes"):
            meshes = range(len(self._json.get("meshes", ())))
            return {mesh: [({}, _MODEL_FROM_GLTF)] for mesh in meshes}
        roots = self._entry("scenes", self._json.get("scene", 0)).get("nodes", ())
        waiting = [(root, _MODEL_FROM_GLTF) for root in roots]
        seen = set()
        uses = defaultdict(list)
        while waiting:
            number, model_from_parent = waiting.pop()
            if number in seen:
                raise damaged("GLB", "its nodes do not form a tree")
            seen.add(number)
            node = self._entry("nodes", number)
            model_from_node = affine.chain(model_from_parent, _parent_from_node(node))
            if "mesh" in node:
                uses[node["mesh"]].append((node, model_from_node))
            waiting.extend((child, model_from_node) for child in node.get("children", ()))
        return uses

    def _count_instances(self, node: _Json) -> int:
        return max(map(self._count_rows, _instance_accessors(node).values()), default=1)

    def _instances(self, node: _Json) -> Array:
        accessors = _instance_accessors(node)
        if not accessors:
            return affine.identity(3)[None]
        pose = _REST_POSE | {name: self._floats(number) for name, number in accessors.items()}
        return _pose_maps(**pose)

    def _primitives(self, mesh: int) -> list[_Json]:
        """Points and lines are left out."""
        return list(filter(self._count_triangles, self._entry("meshes", mesh)["primitives"]))

    def _count_triangles(self, primitive: _Json) -> int:
        mode = primitive.get("mode", _TRIANGLES)
        if mode not in (_TRIANGLES, _STRIP, _FAN) or "POSITION" not in primitive["attributes"]:
            return 0
        corners = self._count_rows(primitive.get("indices", primitive["attributes"]["POSITION"]))
        return corners // 3 if mode == _TRIANGLES else max(corners - 2, 0)

    def _count_rows(self, accessor: int) -> int:
        count = self._entry("accessors", accessor)["count"]
        if not isinstance(count, int) or count < 1:
            raise ValueError
        return count

    def _part(self, primitive: _Json) -> ModelFile:
        """Only the vertices that it uses are copied, since primitives may share theirs."""
        attributes = primitive["attributes"]
        vertex_count = self._count_rows(attributes["POSITION"])
        if "indices" in primitive:
            corners = self._rows(primitive["indices"])[:, 0].astype(np.int64)
        else:
            corners = np.arange(vertex_count)
        faces = _faces(corners, primitive.get("mode", _TRIANGLES))
        check_faces(faces, vertex_count)
        used, faces = np.unique(faces, return_inverse=True)
        faces = faces.reshape(-1, 3)
        vertices = self._floats(attributes["POSITION"], used).reshape(len(used), 3)

        linear = self._base_color(primitive)
        if "COLOR_0" in attributes:
            tints = self._floats(attributes["COLOR_0"], used)[faces, :3].mean(axis=1)
            linear = tints if linear is None else tints * linear
        if linear is None:
            return ModelFile(vertices, faces)
        colors = to_srgb(np.clip(np.nan_to_num(linear), 0, 1))
        return ModelFile(vertices, faces, np.broadcast_to(colors, faces.shape))

    def _base_color(self, primitive: _Json) -> Array | None:
        """Linear. Beside a texture it is only a factor, and no color."""
        if "material" not in primitive:
            return None
        surface = self._entry("materials", primitive["material"]).get("pbrMetallicRoughness", {})
        if "baseColorFactor" not in surface or "baseColorTexture" in surface:
            return None
        return np.array(surface["baseColorFactor"][:3], float)

    def _floats(self, accessor: int, chosen: Array | slice = slice(None)) -> Array:
        rows = self._rows(accessor)[chosen]
        if self._entry("accessors", accessor).get("normalized"):
            return np.asarray(np.maximum(rows / np.iinfo(rows.dtype).max, -1))
        return rows.astype(float)

    def _rows(self, number: int) -> Array:
        """An accessor's rows, as a view of the buffer."""
        accessor = self._entry("accessors", number)
        if "sparse" in accessor or "bufferView" not in accessor:
            raise FractalError(
                "this GLB file has sparse or compressed arrays, which fractal3d does not read. "
                "Export it without them."
            )
        view = self._entry("bufferViews", accessor["bufferView"])
        if "uri" in self._entry("buffers", view["buffer"]):
            raise FractalError(
                "this GLB file keeps its data elsewhere, and fractal3d opens no file that another "
                "names. Export it as a single .glb file."
            )
        item = np.dtype(_COMPONENT_TYPES[accessor["componentType"]])
        width = _WIDTHS[accessor["type"]]
        count = self._count_rows(number)
        stride = view.get("byteStride") or width * item.itemsize
        content = self._buffer[view.get("byteOffset", 0) :][: view["byteLength"]]
        start = accessor.get("byteOffset", 0)
        end = start + (count - 1) * stride + width * item.itemsize
        if stride < item.itemsize or not 0 <= start < end <= len(content):
            raise ValueError
        return np.ndarray((count, width), item, content, start, (stride, item.itemsize))


def _faces(corners: Array, mode: int) -> Array:
    if mode == _TRIANGLES:
        return corners[: len(corners) // 3 * 3].reshape(-1, 3)
    faces = np.stack([corners[:-2], corners[1:-1], corners[2:]], axis=1)
    if mode == _FAN:
        faces[:, 0] = corners[0]
    else:
        faces[1::2] = faces[1::2, ::-1]
    return faces


def _instance_accessors(node: _Json) -> dict[str, int]:
    attributes = node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})
    return {name: attributes[name.upper()] for name in _REST_POSE if name.upper() in attributes}


def _parent_from_node(node: _Json) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T[:3]
    pose = {name: node.get(name, rest) for name, rest in _REST_POSE.items()}
    return _pose_maps(**pose).reshape(3, 4)


def _pose_maps(translation: Any, rotation: Any, scale: Any) -> Array:
    """Maps (k, 3, 4) that scale, turn by a quaternion (x, y, z, w), and move."""
    quaternions = np.array(rotation, float).reshape(-1, 4)
    x, y, z, w = quaternions.T / np.linalg.norm(quaternions, axis=1)
    halves = [
        [0.5 - y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, 0.5 - x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, 0.5 - x * x - y * y],
    ]
    linear = 2 * np.array(halves).transpose(2, 0, 1) * np.array(scale, float).reshape(-1, 1, 3)
    moves = np.array(translation, float).reshape(-1, 3)
    maps = np.empty((max(len(linear), len(moves)), 3, 4))
    maps[:, :, :3] = linear
    maps[:, :, 3] = moves
    return maps
