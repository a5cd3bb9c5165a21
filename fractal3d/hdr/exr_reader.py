"""Reading the colors of an OpenEXR file.

A file has one or more parts, each with a header and channels. A channel named "sky.R" is the
component R of the layer "sky".
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..errors import FractalError, quoted
from ..model.numbers import Array
from . import checks
from .silence import silenced

MAGIC = b"v/1\x01"

_BEAUTY_LAYERS = ("", "combined", "rgba", "rgb", "beauty")  # renderers' names for the whole picture
_EXPORT_AS_RGB = "Export the panorama alone, as an RGB .exr or .hdr."
_FLOAT_BYTES = 4
_HALF_BYTES = 2
_CHUNK_BYTES = 16  # at the least: its offset in the table, its place and its size
_LARGEST_SPARE_TILE = 2048 * 2048  # pixels; a usual tile may be larger than a tiny image
_DEFLATE_RATIO = 1032  # the best that zlib can do

Header = dict[str, Any]


class _Compression(NamedTuple):
    """Bounds on how short a file can be. The defaults hold for every method."""

    rows_per_chunk: int = 256
    best_ratio: float = math.inf


_COMPRESSIONS = {
    "NO_COMPRESSION": _Compression(1, 1),
    "RLE_COMPRESSION": _Compression(1, 64),
    "ZIPS_COMPRESSION": _Compression(1, _DEFLATE_RATIO),
    "ZIP_COMPRESSION": _Compression(16, _DEFLATE_RATIO),
    "PXR24_COMPRESSION": _Compression(16, _DEFLATE_RATIO),
    "PIZ_COMPRESSION": _Compression(32, _DEFLATE_RATIO),
    "B44_COMPRESSION": _Compression(32, 11),
    "B44A_COMPRESSION": _Compression(32, 11),
    "DWAA_COMPRESSION": _Compression(32),
}


class _Layer(NamedTuple):
    part: int
    name: str
    channels: list[str]  # those that give red, green and blue

    @property
    def is_beauty(self) -> bool:
        return self.name.rpartition(".")[2].lower() in _BEAUTY_LAYERS


def read_exr(file: BinaryIO, file_bytes: int) -> Array:
    """The data window as (height, width, 3) in float32. Alpha and chromaticities are ignored."""
    headers = [part.header for part in _read_parts(file, header_only=True)]
    _check_headers(headers, file_bytes)
    layer = _choose_layer(headers)
    parts = _read_parts(file, header_only=False)
    if len(parts) < len(headers):  # the library leaves out a part that it cannot decode
        raise checks.damaged("the file is cut short or damaged: its pixels cannot be decoded")
    channels = parts[layer.part].channels
    return np.stack([channels[name].pixels for name in layer.channels], axis=2, dtype=np.float32)


def _read_parts(file: BinaryIO, *, header_only: bool) -> list[Any]:
    import OpenEXR

    file.seek(0)
    try:
        with silenced():
            return list(OpenEXR.File(file, separate_channels=True, header_only=header_only).parts)
    except UnicodeDecodeError:
        raise FractalError(
            "its header is damaged, or holds text that is not UTF-8. Export it without metadata."
        ) from None
    except (RuntimeError, ValueError, OverflowError, OpenEXR.error):
        raise checks.damaged("the file is cut short or damaged: OpenEXR cannot open it") from None


def _check_headers(headers: list[Header], file_bytes: int) -> None:
    """All parts count, since the library decodes every channel of each."""
    import OpenEXR

    samples = 0
    for header in headers:
        if header.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
            raise FractalError(f"it is a deep image, with many samples a pixel. {_EXPORT_AS_RGB}")
        if header.get("envmap") == OpenEXR.ENVMAP_CUBE:
            raise FractalError("it is a cube map. Convert it with 'exrenvmap -l'.")
        width, height = _resolution(header)
        checks.check_size(width, height)
        if tiles := header.get("tiles"):
            _check_tiles(tiles, width * height)
        checks.check_length(file_bytes, _least_bytes(header))
        samples += width * height * (len(header["channels"]) + len("RGB"))
    checks.check_memory(samples * _FLOAT_BYTES)


def _resolution(header: Header) -> tuple[int, int]:
    first, last = header["dataWindow"]
    return int(last[0]) - int(first[0]) + 1, int(last[1]) - int(first[1]) + 1


def _check_tiles(tiles: Any, pixels: int) -> None:
    """The library fills buffers of a whole tile, however small the image is."""
    if not 0 < tiles.xSize * tiles.ySize <= max(pixels, _LARGEST_SPARE_TILE):
        raise checks.damaged(f"the file is damaged: it claims tiles of {tiles.xSize}x{tiles.ySize}")


def _least_bytes(header: Header) -> int:
    """Pixels are compressed in chunks, which are tiles or groups of rows."""
    width, height = _resolution(header)
    compression = _COMPRESSIONS.get(header["compression"].name, _Compression())
    chunks: int
    if tiles := header.get("tiles"):
        chunks = math.ceil(width / tiles.xSize) * math.ceil(height / tiles.ySize)
    else:
        chunks = math.ceil(height / compression.rows_per_chunk)
    return chunks * _CHUNK_BYTES + int(width * height * _HALF_BYTES / compression.best_ratio)


def _choose_layer(headers: list[Header]) -> _Layer:
    """The first layer without a name, or else the only beauty pass, or else the only layer."""
    layers = [layer for part, header in enumerate(headers) for layer in _color_layers(part, header)]
    if not layers:
        names = [_name(channel) for header in headers for channel in header["channels"]]
        raise FractalError(
            f"its channels are {quoted(names)}, not R, G and B, or Y alone. {_EXPORT_AS_RGB}"
        )
    unnamed = [layer for layer in layers if not layer.name]
    candidates = unnamed[:1] or [layer for layer in layers if layer.is_beauty] or layers
    if len(candidates) > 1:
        names = [layer.name for layer in candidates]
        raise FractalError(f"it has several layers, {quoted(names)}. {_EXPORT_AS_RGB}")
    return candidates[0]


def _color_layers(part: int, header: Header) -> Iterator[_Layer]:
    layers: dict[str, dict[str, Any]] = {}
    for channel in header["channels"]:
        layer, _, component = _name(channel).rpartition(".")
        layers.setdefault(layer, {})[component.upper()] = channel
    for layer, components in layers.items():
        # Beside X and Z, or RY and BY, Y is no picture.
        is_gray = components.keys() - {"A"} == {"Y"}
        channels: list[Any] = [components.get(key) for key in ("YYY" if is_gray else "RGB")]
        if all(channel and channel.xSampling == channel.ySampling == 1 for channel in channels):
            yield _Layer(part, layer, [channel.name for channel in channels])


def _name(channel: Any) -> str:
    try:
        return str(channel.name)
    except UnicodeDecodeError:
        raise checks.damaged("the file is damaged: the name of a channel is not text") from None
