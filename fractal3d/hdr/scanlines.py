"""Run-length decoding of a Radiance picture's scanlines.

Each scanline is in one of two encodings. The old one lists whole pixels, among which (1, 1, 1, n)
repeats the last; a flat scanline is one without repeats. The new one starts with (2, 2, length),
and encodes each of the four channels alone. No color looks like either marker, since a color's
largest mantissa is at least 128.

A decoder takes the offset at which to start in `data`, and returns the offset after what it read,
or a negative fault. Kernels check no bounds, so every read and write is tested here.
"""

from __future__ import annotations

from ..kernels.jit import helper, kernel, signed
from ..model.numbers import Array

CUT_SHORT = -1
DAMAGED = -2

_CHANNELS = 4
_OLD_MARKER = 1
_NEW_MARKER = 2
_NEW_LENGTHS = (8, 0x7FFF)  # the least and the most for which the new encoding is meant
_LONGEST_LITERAL = 128  # a higher code is a run, of the excess
_COUNT_BITS = 8  # of an old repeat; the next in a row gives the next higher bits
_LARGEST_SHIFT = 24


def least_bytes(length: int) -> int:
    """The shortest scanline of `length` pixels: one pixel, and old repeats of it."""
    repeats = -(-(length - 1).bit_length() // _COUNT_BITS)
    return _CHANNELS * (1 + repeats)


@kernel
def decode(data: Array, rgbe: Array) -> tuple[int, int]:
    """Fill `rgbe` (scanlines, length, 4). Return how many are whole, and the offset or fault."""
    offset = 0
    for index in range(len(rgbe)):
        offset = _decode_scanline(data, offset, rgbe[index])
        if offset < 0:
            return index, offset
    return len(rgbe), offset


@helper
def _decode_scanline(data: Array, offset: int, scanline: Array) -> int:
    if offset + _CHANNELS > len(data):
        return CUT_SHORT
    is_marked = data[offset] == _NEW_MARKER and data[offset + 1] == _NEW_MARKER
    stated_length = 256 * signed(data[offset + 2]) + signed(data[offset + 3])
    if is_marked and stated_length <= _NEW_LENGTHS[1]:
        if stated_length == len(scanline):
            return _decode_new(data, offset + _CHANNELS, scanline)
        if _NEW_LENGTHS[0] <= len(scanline) <= _NEW_LENGTHS[1]:
            return DAMAGED
    return _decode_old(data, offset, scanline)


@helper
def _decode_new(data: Array, offset: int, scanline: Array) -> int:
    for channel in range(_CHANNELS):
        filled = 0
        while filled < len(scanline):
            if offset >= len(data):
                return CUT_SHORT
            code = signed(data[offset])
            is_run = code > _LONGEST_LITERAL
            count = code - _LONGEST_LITERAL if is_run else code
            stored = 1 if is_run else count
            if count == 0 or filled + count > len(scanline):
                return DAMAGED
            offset += 1
            if offset + stored > len(data):
                return CUT_SHORT
            for step in range(count):
                scanline[filled + step, channel] = data[offset if is_run else offset + step]
            filled += count
            offset += stored
    return offset


@helper
def _decode_old(data: Array, offset: int, scanline: Array) -> int:
    filled = 0
    shift = 0
    while filled < len(scanline):
        if offset + _CHANNELS > len(data):
            return CUT_SHORT
        if _is_repeat(data, offset):
            count = signed(data[offset + 3]) << shift
            if filled == 0 or shift > _LARGEST_SHIFT or filled + count > len(scanline):
                return DAMAGED
            for pixel in range(filled, filled + count):
                for channel in range(_CHANNELS):
                    scanline[pixel, channel] = scanline[filled - 1, channel]
            filled += count
            shift += _COUNT_BITS
        else:
            for channel in range(_CHANNELS):
                scanline[filled, channel] = data[offset + channel]
            filled += 1
            shift = 0
        offset += _CHANNELS
    return offset


@helper
def _is_repeat(data: Array, offset: int) -> bool:
    return bool(data[offset] == data[offset + 1] == data[offset + 2] == _OLD_MARKER)
