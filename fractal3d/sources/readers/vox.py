"""MagicaVoxel's .vox files, versions 150 and 200."""

from __future__ import annotations

import itertools
import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import FractalError, LimitError, quoted
from ...model import affine
from ...model.constructors.lattice import kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from . import vox_scene


class _Model(NamedTuple):
    size: tuple[int, ...]
    content: memoryview

    def voxels(self) -> Array:
        """(n, 4): x, y, z and the color's index."""
        (count,) = struct.unpack("<I", _take(self.content, 0, 4))
        voxels = np.frombuffer(_take(self.content, 4, 4 * count), np.uint8).reshape(-1, 4)
        if np.any(voxels[:, :3] >= self.size):
            raise FractalError(
                f"the file is damaged: a voxel lies outside the model's size {self.size}."
            )
        return voxels


def read_vox(data: bytes, wanted: str | None) -> Fractal:
    """One model or frame, counted from 1, or with "scene" all models as they are arranged."""
    if not data.startswith(b"VOX "):
        raise FractalError("this is not a MagicaVoxel file: it does not start with 'VOX '.")
    sizes = []
    contents = []
    scene = []
    palette = _default_palette()
    for kind, content in _chunks(memoryview(data)):
        if kind == b"SIZE":
            sizes.append(struct.unpack("<3I", _take(content, 0, 12)))
        elif kind == b"XYZI":
            contents.append(content)
        elif kind == b"RGBA":  # entry k of the chunk is the color of index k + 1
            palette = np.roll(np.frombuffer(_take(content, 0, 1024), np.uint8).reshape(-1, 4), 1, 0)
        elif kind in vox_scene.CHUNKS:
            scene.append((kind, content))
    if not contents or len(sizes) != len(contents):
        raise FractalError("the file holds no whole model. Save it again from MagicaVoxel.")
    models = list(map(_Model, sizes, contents))
    shapes = sum(kind == b"nSHP" for kind, _ in scene)

    if (wanted or "").lower().strip() == "scene":
        if shapes:
            return _painted(*_arranged(models, vox_scene.instances(scene)), palette)
        if len(models) > 1:
            raise FractalError(
                f"the file arranges no scene: its {len(models)} models are frames. "
                f"Choose one from 1 to {len(models)}."
            )
        wanted = None
    number = 1 if wanted is None else int(wanted) if wanted.isdecimal() and len(wanted) < 9 else 0
    if not 1 <= number <= len(models):
        raise FractalError(
            f"there is no model {quoted(wanted)}; choose from 1 to {len(models)}, or scene."
        )
    fractal = _painted(models[number - 1].size, models[number - 1].voxels(), palette)
    hints = ["FILE:2 is the next"] * (len(models) > 1)
    hints += ["FILE:scene is all of them as they are arranged"] * (shapes > 1)
    if wanted is None and hints:
        count = max(len(models), shapes)
        return fractal._noted(f"this is the first of {count} models; {', and '.join(hints)}")
    return fractal


def _painted(size: tuple[int, ...], voxels: Array, palette: Array) -> Fractal:
    limits.GENERATOR_CELLS.check(max(math.prod(size), *size), "the model")
    cells = np.zeros(size, np.uint8)
    colors = np.zeros((*size, 3), np.float32)
    cells[*voxels[:, :3].T] = 1
    colors[*voxels[:, :3].T] = palette[voxels[:, 3], :3] / 255
    return kronecker(cells, colors=colors)


def _arranged(
    models: list[_Model], instances: list[vox_scene.Instance]
) -> tuple[tuple[int, ...], Array]:
    """The size of the box around the scene's voxels, and the voxels. A later model wins a cell."""
    if not all(0 <= instance.model < len(models) for instance in instances):
        raise FractalError("the file is damaged: its scene names a model that it does not hold.")
    count = sum(len(models[instance.model].content) // 4 for instance in instances)
    limits.GENERATOR_CELLS.check(count, "the scene's models", "Choose one, as FILE:1.")
    parts = [np.zeros((0, 4), np.int64)]
    for number, scene_from_model in instances:
        voxels = models[number].voxels()
        # A model turns about the corner of its middle cell.
        centers = voxels[:, :3] + 0.5 - np.array(models[number].size) // 2
        cells = np.floor(affine.apply(scene_from_model, centers)).astype(np.int64)
        parts.append(np.column_stack([cells, voxels[:, 3]]))
    placed = np.concatenate(parts)
    if not len(placed):
        raise FractalError("the scene shows no voxel: its models are empty or hidden.")
    placed[:, :3] -= placed[:, :3].min(axis=0)
    size = tuple((placed[:, :3].max(axis=0) + 1).tolist())
    limits.GENERATOR_CELLS.check(math.prod(size), "the scene", "Choose one model, as FILE:1.")
    return size, placed


def _take(data: memoryview, start: int, length: int) -> memoryview:
    if start + length > len(data):
        raise FractalError("the file is truncated: it ends inside a chunk. Save or copy it again.")
    return data[start : start + length]


def _chunks(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    _, own, children = struct.unpack("<4sII", _take(data, 8, 12))
    data, position = _take(data, 20 + own, children), 0
    for count in itertools.count(1):
        if position == len(data):
            return
        if count > 500_000:
            raise LimitError("the file has more than 500,000 chunks.")
        kind, own, children = struct.unpack("<4sII", _take(data, position, 12))
        yield kind, _take(data, position + 12, own + children)[:own]
        position += 12 + own + children


def _default_palette() -> Array:
    """What MagicaVoxel shows without an RGBA chunk: a 6-step color cube, then four ramps."""
    cube = list(itertools.product(range(255, -1, -51), repeat=3))[:-1]
    ramp = [level for level in range(238, 0, -17) if level % 51]
    ramps = [np.multiply(hue, level) for hue in (*np.eye(3), np.ones(3)) for level in ramp]
    return np.array([(0, 0, 0), *cube, *ramps], np.uint8)
