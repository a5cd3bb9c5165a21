"""Reading Radiance pictures (.hdr, .pic), after Ward, "Real Pixels", Graphics Gems II.

A pixel is RGBE: three bytes of mantissa, and one of an exponent that they share.
"""

from __future__ import annotations

import re
from typing import BinaryIO, NamedTuple

import numpy as np

from ..errors import FractalError, quoted
from ..model.numbers import Array
from . import checks, scanlines

MAGIC = b"#?"  # the name of any program may follow

_LONGEST_HEADER = 1 << 20  # bytes
_HEADER_END = re.compile(rb"\n\r?\n")
_FORMAT = re.compile(rb"^FORMAT=[ \t]*(\S*)", re.MULTILINE)
_RGBE = b"32-bit_rle_rgbe"
_XYZE = b"32-bit_rle_xyze"
_AXIS = rb"[ \t]*([-+][XY])[ \t]*(\d{1,18})"
_RESOLUTION = re.compile(_AXIS + _AXIS + rb"[ \t]*\r?\n")
_BACKWARD_AXES = (b"+Y", b"-X")  # Y points up, and rows run down
_PADDING = b"\0\t\n\r\x1a "  # which may follow the last scanline

_EXPONENT_BIAS = 128 + 8  # the 8 makes a mantissa's byte a fraction
_SCALES = np.ldexp(1.0, np.arange(256) - _EXPONENT_BIAS).astype(np.float32)
_SCALES[0] = 0  # this exponent means black
_BYTES_PER_PIXEL = 20  # as RGBE, as a scale and as three floats


class _Header(NamedTuple):
    size: int  # in bytes
    scanlines: int
    length: int  # of a scanline, in pixels
    axes: tuple[bytes, bytes]  # from one scanline to the next, and along each; such as -Y and +X

    @property
    def scans_columns(self) -> bool:
        return self.axes[0].endswith(b"X")

    @property
    def resolution(self) -> tuple[int, int]:
        if self.scans_columns:
            return self.scanlines, self.length
        return self.length, self.scanlines


def read_radiance(file: BinaryIO, file_bytes: int) -> Array:
    """(height, width, 3) in float32, row 0 on top.

    Values count as they are stored. As in Blender and Mitsuba, EXPOSURE, COLORCORR and PRIMARIES
    are ignored.
    """
    header = _parse_header(file.read(_LONGEST_HEADER))
    checks.check_size(*header.resolution)
    least_bytes = header.size + header.scanlines * scanlines.least_bytes(header.length)
    checks.check_length(file_bytes, least_bytes)
    checks.check_memory(file_bytes + header.scanlines * header.length * _BYTES_PER_PIXEL)
    file.seek(header.size)
    rgbe = _upright(_decode(file.read(), header), header)
    image = rgbe[..., :3].astype(np.float32, order="C")
    image *= _SCALES[rgbe[..., 3:]]
    return image


def _parse_header(head: bytes) -> _Header:
    """Lines of text, an empty line, and a line that gives the resolution."""
    end = _HEADER_END.search(head)
    if end is None:
        raise checks.damaged("the file is cut short or damaged: its header has no end")
    for pixel_format in _FORMAT.findall(head, 0, end.start()):
        _check_format(pixel_format)
    resolution = _RESOLUTION.match(head, end.end())
    if resolution is None or resolution[1][1:] == resolution[3][1:]:
        raise checks.damaged("the header is not followed by a size, such as '-Y 512 +X 1024'")
    outer_axis, count, inner_axis, length = resolution.groups()
    return _Header(resolution.end(), int(count), int(length), (outer_axis, inner_axis))


def _check_format(pixel_format: bytes) -> None:
    if pixel_format == _XYZE:
        raise FractalError("its colors are XYZE, not RGBE. Convert it with 'ra_xyze -r'.")
    if pixel_format != _RGBE:
        name = quoted(pixel_format.decode("latin-1"))
        raise FractalError(f"its FORMAT is {name}, not RGBE. Export it as an RGB .hdr or .exr.")


def _decode(data: bytes, header: _Header) -> Array:
    """(scanlines, length, 4) bytes of RGBE."""
    rgbe = np.empty((header.scanlines, header.length, 4), np.uint8)
    decoded, end = scanlines.decode(np.frombuffer(data, np.uint8), rgbe)
    if decoded < header.scanlines:
        fault = "cut short" if end == scanlines.CUT_SHORT else "damaged"
        raise checks.damaged(f"the file is {fault} in scanline {decoded + 1} of {header.scanlines}")
    if data[end:].strip(_PADDING):
        raise checks.damaged("the file is damaged: it holds more pixels than its header says")
    return rgbe


def _upright(rgbe: Array, header: _Header) -> Array:
    for index, axis in enumerate(header.axes):
        if axis in _BACKWARD_AXES:
            rgbe = np.flip(rgbe, index)
    return rgbe.swapaxes(0, 1) if header.scans_columns else rgbe
