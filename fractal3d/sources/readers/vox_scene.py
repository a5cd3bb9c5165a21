"""The scene graph of a .vox file: where each model stands, and how it is turned."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model import affine
from ...model.numbers import Array

CHUNK_KINDS = (b"nTRN", b"nGRP", b"nSHP", b"LAYR")  # transform, group, shape and layer

# Groups that share groups multiply, and a circle of them is endless.
_VISITS = limits.Limit(100_000, "nodes")
_ROOT = 0  # the number of its node
_NO_ROTATION = 0b0100  # the code of the identity; see _rotation
_LARGEST_TRANSLATION = 1 << 31  # cells
_INTEGER = struct.Struct("<i")


class Chunk(NamedTuple):
    kind: bytes
    content: memoryview


class Instance(NamedTuple):
    model: int  # from 0
    scene_from_model: Array  # (3, 4), from the model's center


@dataclass
class _Node:
    hidden: bool
    children: list[int] = field(default_factory=list)
    model: int | None = None
    layer: int | None = None
    parent_from_node: Array = field(default_factory=lambda: affine.identity(3))


class _FieldReader:
    """Each call reads the next field of a chunk's content."""

    def __init__(self, content: memoryview) -> None:
        self.content = content
        self.position = 0

    def integer(self) -> int:
        value: int = _INTEGER.unpack_from(self.content, self.position)[0]
        self.position += _INTEGER.size
        return value

    def text(self) -> bytes:
        length = max(self.integer(), 0)
        start = self.position
        self.position += length
        return bytes(self.content[start : self.position])

    def dictionary(self) -> dict[bytes, bytes]:
        pairs = {}
        for _ in range(self.integer()):
            key = self.text()
            pairs[key] = self.text()
        return pairs


def instances(chunks: Iterable[Chunk]) -> list[Instance]:
    """List what the scene shows at its first frame."""
    nodes: dict[int, _Node] = {}
    hidden_layers = set()
    try:
        for chunk in chunks:
            reader = _FieldReader(chunk.content)
            number = reader.integer()
            hidden = reader.dictionary().get(b"_hidden") == b"1"
            if chunk.kind == b"nTRN":
                nodes[number] = _transform_node(reader, hidden)
            elif chunk.kind == b"nGRP":
                nodes[number] = _group_node(reader, hidden)
            elif chunk.kind == b"nSHP":
                nodes[number] = _shape_node(reader, hidden)
            elif hidden:
                hidden_layers.add(number)
        return list(_visible(nodes, hidden_layers))
    except (struct.error, ValueError, KeyError, IndexError):
        raise FractalError("the file's scene is damaged. Save it again from MagicaVoxel.") from None


def _group_node(reader: _FieldReader, hidden: bool) -> _Node:
    count = reader.integer()
    return _Node(hidden, children=[reader.integer() for _ in range(count)])


def _shape_node(reader: _FieldReader, hidden: bool) -> _Node:
    reader.integer()  # how many frames have a model of their own
    return _Node(hidden, model=reader.integer())


def _transform_node(reader: _FieldReader, hidden: bool) -> _Node:
    child = reader.integer()
    reader.integer()  # reserved
    layer = reader.integer()
    frame_count = reader.integer()
    frame = reader.dictionary() if frame_count else {}
    translation = [int(word) for word in frame.get(b"_t", b"0 0 0").split()]
    if len(translation) != 3 or max(map(abs, translation)) > _LARGEST_TRANSLATION:
        raise ValueError(translation)
    rotation = _rotation(int(frame.get(b"_r", _NO_ROTATION)))
    parent_from_node = affine.assemble(rotation, np.array(translation, float))
    return _Node(hidden, children=[child], layer=layer, parent_from_node=parent_from_node)


def _rotation(code: int) -> Array:
    """Decode a signed permutation matrix.

    Bits 0 and 1 give the column of the entry in the first row, and bits 2 and 3 that in the second.
    Bits 4 to 6 are set for the rows whose entry is -1.
    """
    first = code & 0b11
    second = (code >> 2) & 0b11
    (third,) = {0, 1, 2} - {first, second}
    signs = np.array([-1 if code & (1 << bit) else 1 for bit in (4, 5, 6)])
    return np.asarray(np.eye(3)[[first, second, third]] * signs[:, None])


def _visible(nodes: dict[int, _Node], hidden_layers: set[int]) -> Iterator[Instance]:
    """Walk the graph depth first, which yields the instances in the file's order."""
    stack = [(_ROOT, affine.identity(3))]
    visits = 0
    while stack:
        number, scene_from_parent = stack.pop()
        node = nodes[number]
        if node.hidden or node.layer in hidden_layers:
            continue
        visits += len(node.children)
        _VISITS.check(visits, "the scene")
        scene_from_node = affine.chain(scene_from_parent, node.parent_from_node)
        if node.model is not None:
            yield Instance(node.model, scene_from_node)
        stack += [(child, scene_from_node) for child in reversed(node.children)]
