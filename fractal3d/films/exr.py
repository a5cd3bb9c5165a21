"""Float images as OpenEXR files, for a film's depth and normals."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import companions
from ..model.numbers import Array
from . import ffmpeg

_GREEN_BLUE_RED = [1, 2, 0]  # the order of ffmpeg's planes
_HEADER_START = 8  # after the magic number and the version
_SIZE_BYTES = 4
_OFFSET = np.dtype("<i8")


def write_exr(image: Array, path: Path) -> None:
    """`image` is (height, width) or (height, width, 3)."""
    height, width = image.shape[:2]
    channels = np.broadcast_to(np.atleast_3d(image), (height, width, 3))
    planes = np.moveaxis(channels, 2, 0)[_GREEN_BLUE_RED].astype("<f4")
    source = ffmpeg.raw_frames("gbrpf32le", width, height)
    flags = {"c:v": "exr", "compression": "zip16", "format": "float", "f": "image2", "update": 1}
    ffmpeg.run({ffmpeg.PIPE: source}, path, flags, piped=[planes])
    path.write_bytes(_with_our_mark(path.read_bytes()))


def _with_our_mark(data: bytes) -> bytes:
    """Add the attribute "software", which ffmpeg cannot write.

    A file is a header, a table of its blocks' offsets, and the blocks. So the offsets move too.
    """
    mark = companions.MARK.encode()
    attribute = b"software\0string\0" + len(mark).to_bytes(_SIZE_BYTES, "little") + mark
    table = _header_end(data)
    first_block = int.from_bytes(data[table : table + _OFFSET.itemsize], "little")
    offsets = np.frombuffer(data[table:first_block], _OFFSET) + len(attribute)
    header = data[:_HEADER_START] + attribute + data[_HEADER_START:table]
    return b"".join([header, offsets.astype(_OFFSET).tobytes(), data[first_block:]])


def _header_end(data: bytes) -> int:
    """An attribute is a name, a type, a size and a value. A zero byte ends each text, and all."""
    name_at = _HEADER_START
    while data[name_at]:
        type_at = data.index(0, name_at) + 1
        size_at = data.index(0, type_at) + 1
        value_at = size_at + _SIZE_BYTES
        name_at = value_at + int.from_bytes(data[size_at:value_at], "little")
    return name_at + 1
