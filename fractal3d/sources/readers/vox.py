"""MagicaVoxel's .vox files, versions 150 and 200.

A file is a list of chunks in one main chunk. Each model is a SIZE chunk and an XYZI chunk, RGBA is
the palette, and the chunks that `vox_scene` reads arrange the models.
"""

from __future__ import annotations

import itertools
import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, LimitError, quoted
from ...model import affine
from ...model.constructors.lattice import kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from . import entries, vox_scene
from .vox_scene import Chunk, Instance

_FILE_HEADER_BYTES = 8  # "VOX " and the version
_CHUNK_HEADER = struct.Struct("<4sII")  # the kind; the bytes of the content and of the children
_SIZE = struct.Struct("<3I")
_COUNT = struct.Struct("<I")
_VOXEL_BYTES = 4  # x, y, z and the color's index
_PALETTE_BYTES = 256 * 4
_MOST_CHUNKS = 500_000
_SCENE = "scene"  # the entry that holds all models


class _Voxels(NamedTuple):
    size: tuple[int, ...]  # of the box that they stand in
    cells: Array  # (n, 3)
    color_indices: Array  # (n,)


class _Model(NamedTuple):
    """A model is decoded only when it is used."""

    size: tuple[int, ...]
    content: memoryview  # of its XYZI chunk

    def voxels(self) -> _Voxels:
        (count,) = _unpack(_COUNT, self.content)
        packed = _take(self.content, _COUNT.size, count * _VOXEL_BYTES)
        records = np.frombuffer(packed, np.uint8).reshape(-1, _VOXEL_BYTES)
        voxels = _Voxels(self.size, cells=records[:, :3], color_indices=records[:, 3])
        if np.any(voxels.cells >= self.size):
            raise FractalError(
                f"the file is damaged: a voxel lies outside the model's size {self.size}."
            )
        return voxels


class _File(NamedTuple):
    models: list[_Model]
    palette: Array  # (256, 3), in bytes
    scene_chunks: list[Chunk]

    @property
    def shape_count(self) -> int:
        """Each shape node of the scene shows one model."""
        return sum(chunk.kind == b"nSHP" for chunk in self.scene_chunks)


def read_vox(data: bytes, wanted: str | None) -> Fractal:
    """Read one model or frame, counted from 1, or with "scene" all models as they are arranged."""
    file = _parse(data)
    if wanted is None:
        return _first_model(file)
    if wanted.lower().strip() == _SCENE:
        return _whole_scene(file)
    place = entries.place_of_number(wanted, len(file.models))
    if place is None:
        raise FractalError(
            f"there is no model {quoted(wanted)}; choose from 1 to {len(file.models)}, or scene."
        )
    return _to_fractal(file.models[place].voxels(), file.palette)


def list_models(data: bytes) -> entries.Entries:
    file = _parse(data)
    models = entries.numbered([f"model {place + 1}" for place in range(len(file.models))])
    return models | ({_SCENE: "all, as they are arranged"} if file.shape_count > 1 else {})


def _first_model(file: _File) -> Fractal:
    fractal = _to_fractal(file.models[0].voxels(), file.palette)
    hints = []
    if len(file.models) > 1:
        hints.append("FILE:2 is the next")
    if file.shape_count > 1:
        hints.append("FILE:scene is all of them as they are arranged")
    if not hints:
        return fractal
    count = max(len(file.models), file.shape_count)
    return fractal._noted(f"this is the first of {count} models; {', and '.join(hints)}")


def _whole_scene(file: _File) -> Fractal:
    if file.shape_count:
        voxels = _arranged(file.models, vox_scene.instances(file.scene_chunks))
        return _to_fractal(voxels, file.palette)
    if len(file.models) > 1:
        raise FractalError(
            f"the file arranges no scene: its {len(file.models)} models are frames. "
            f"Choose one from 1 to {len(file.models)}."
        )
    return _first_model(file)


def _to_fractal(voxels: _Voxels, palette: Array) -> Fractal:
    """Of two voxels in one cell, the later gives the color."""
    limits.GENERATOR_CELLS.check(max(math.prod(voxels.size), *voxels.size), "the model")
    x, y, z = voxels.cells.T
    kept = np.zeros(voxels.size, np.uint8)
    kept[x, y, z] = 1
    colors = np.zeros((*voxels.size, 3), np.float32)
    colors[x, y, z] = palette[voxels.color_indices] / 255
    return kronecker(kept, colors=colors)


def _arranged(models: list[_Model], instances: list[Instance]) -> _Voxels:
    """Gather the voxels of all instances, in the smallest box around them."""
    if not all(0 <= instance.model < len(models) for instance in instances):
        raise FractalError("the file is damaged: its scene names a model that it does not hold.")
    count = sum(len(models[instance.model].content) // _VOXEL_BYTES for instance in instances)
    limits.GENERATOR_CELLS.check(count, "the scene's models", "Choose one, as FILE:1.")

    placed_cells = []
    color_indices = []
    for instance in instances:
        voxels = models[instance.model].voxels()
        pivot = np.array(voxels.size) // 2  # a model turns about the corner of its middle cell
        centers = affine.apply(instance.scene_from_model, voxels.cells + 0.5 - pivot)
        placed_cells.append(np.floor(centers).astype(np.int64))
        color_indices.append(voxels.color_indices)
    if not any(len(cells) for cells in placed_cells):
        raise FractalError("the scene shows no voxel: its models are empty or hidden.")

    cells = np.concatenate(placed_cells)
    cells -= cells.min(axis=0)
    size = tuple((cells.max(axis=0) + 1).tolist())
    limits.GENERATOR_CELLS.check(math.prod(size), "the scene", "Choose one model, as FILE:1.")
    return _Voxels(size, cells, np.concatenate(color_indices))


def _parse(data: bytes) -> _File:
    if not data.startswith(b"VOX "):
        raise FractalError("this is not a MagicaVoxel file: it does not start with 'VOX '.")
    sizes = []
    contents = []
    scene_chunks = []
    palette = _default_palette()
    for chunk in _chunks(memoryview(data)):
        if chunk.kind == b"SIZE":
            sizes.append(_unpack(_SIZE, chunk.content))
        elif chunk.kind == b"XYZI":
            contents.append(chunk.content)
        elif chunk.kind == b"RGBA":
            palette = _read_palette(chunk.content)
        elif chunk.kind in vox_scene.CHUNK_KINDS:
            scene_chunks.append(chunk)
    if not contents or len(sizes) != len(contents):
        raise FractalError("the file holds no whole model. Save it again from MagicaVoxel.")
    models = [_Model(size, content) for size, content in zip(sizes, contents)]
    return _File(models, palette, scene_chunks)


def _chunks(data: memoryview) -> Iterator[Chunk]:
    """Yield the children of the main chunk. Their own children are skipped."""
    _, content_size, children_size = _unpack(_CHUNK_HEADER, data, _FILE_HEADER_BYTES)
    body = _take(data, _FILE_HEADER_BYTES + _CHUNK_HEADER.size + content_size, children_size)
    position = 0
    count = 0
    while position < len(body):
        count += 1
        if count > _MOST_CHUNKS:
            raise LimitError(f"the file has more than {_MOST_CHUNKS:,} chunks.")
        kind, content_size, children_size = _unpack(_CHUNK_HEADER, body, position)
        position += _CHUNK_HEADER.size
        with_children = _take(body, position, content_size + children_size)
        position += len(with_children)
        yield Chunk(kind, with_children[:content_size])


def _unpack(layout: struct.Struct, data: memoryview, start: int = 0) -> tuple[Any, ...]:
    return layout.unpack(_take(data, start, layout.size))


def _take(data: memoryview, start: int, length: int) -> memoryview:
    if start + length > len(data):
        raise FractalError("the file is truncated: it ends inside a chunk. Save or copy it again.")
    return data[start : start + length]


def _read_palette(content: memoryview) -> Array:
    rgba = np.frombuffer(_take(content, 0, _PALETTE_BYTES), np.uint8).reshape(-1, 4)
    return np.roll(rgba[:, :3], 1, axis=0)  # entry k of the chunk is the color of index k + 1


def _default_palette() -> Array:
    """Without an RGBA chunk, MagicaVoxel shows a color cube and then four ramps."""
    cube_levels = (255, 204, 153, 102, 51, 0)
    ramp_levels = (238, 221, 187, 170, 136, 119, 85, 68, 34, 17)
    ramp_hues = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1))
    *cube, black = itertools.product(cube_levels, repeat=3)
    ramps = [np.multiply(hue, level) for hue in ramp_hues for level in ramp_levels]
    return np.array([black, *cube, *ramps], np.uint8)
