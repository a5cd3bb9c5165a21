"""MagicaVoxel's .vox files, versions 150 and 200."""

from __future__ import annotations

import itertools
import struct
from collections.abc import Iterator

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError, quoted
from ..model.fractal import Fractal
from ..model.lattice import kronecker
from ..model.numbers import Array


def read_vox(data: bytes, wanted: str | None) -> Fractal:
    """One model or frame, counted from 1. A scene's arrangement of its models is not applied."""
    if not data.startswith(b"VOX "):
        raise FractalError("this is not a MagicaVoxel file: it does not start with 'VOX '.")
    sizes, models, palette = [], [], _default_palette()
    for kind, content in _chunks(memoryview(data)):
        if kind == b"SIZE":
            sizes.append(struct.unpack("<3I", _take(content, 0, 12)))
        elif kind == b"XYZI":
            models.append(content)
        elif kind == b"RGBA":  # entry k of the chunk is the color of index k + 1
            palette = np.roll(np.frombuffer(_take(content, 0, 1024), np.uint8).reshape(-1, 4), 1, 0)
    if not models or len(sizes) != len(models):
        raise FractalError("the file holds no whole model. Save it again from MagicaVoxel.")
    number = 1 if wanted is None else int(wanted) if wanted.isdecimal() and len(wanted) < 9 else 0
    if not 1 <= number <= len(models):
        raise FractalError(f"there is no model {quoted(wanted)}; choose from 1 to {len(models)}.")
    size, content = sizes[number - 1], models[number - 1]
    limits.GENERATOR_CELLS.check(max(size[0] * size[1] * size[2], *size), "the model")
    (count,) = struct.unpack("<I", _take(content, 0, 4))
    voxels = np.frombuffer(_take(content, 4, 4 * count), np.uint8).reshape(-1, 4)
    if np.any(voxels[:, :3] >= size):
        raise FractalError(f"the file is damaged: a voxel lies outside the model's size {size}.")
    cells, colors = np.zeros(size, np.uint8), np.zeros((*size, 3), np.float32)
    cells[*voxels[:, :3].T] = 1
    colors[*voxels[:, :3].T] = palette[voxels[:, 3], :3] / 255
    fractal = kronecker(cells, colors=colors)
    if wanted is None and len(models) > 1:
        return fractal._with(
            notes=(f"this is the first of {len(models)} models; FILE:2 is the next",)
        )
    return fractal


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
