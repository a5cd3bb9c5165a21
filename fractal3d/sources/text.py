"""Reading a file's bytes, and text in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import FractalError, LimitError

_WINDOWS_WESTERN = "cp1252"
_DOS_END_OF_FILE = "\x1a"
_BYTE_ORDER_MARK = "\ufeff"
_SNIFFED_BYTES = 200  # searched for the zeros that show UTF-16 without a byte order mark
_LONG_RUN_OF_RETURNS = "\r" * 100
_SURROGATE = re.compile("[\ud800-\udfff]")  # Python's stand-in for a byte that is no UTF-8

_FULL_WIDTH_OFFSET = 0xFEE0  # from an ASCII character to its full-width form
_FULL_WIDTH_FORMS = {chr(code + _FULL_WIDTH_OFFSET): chr(code) for code in range(0x21, 0x7F)}
_LOOK_ALIKES = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{THIN SPACE}": " ",
    "\N{IDEOGRAPHIC SPACE}": " ",
    "\N{ZERO WIDTH SPACE}": "",
    _BYTE_ORDER_MARK: "",
    "\N{LEFT DOUBLE QUOTATION MARK}": '"',
    "\N{RIGHT DOUBLE QUOTATION MARK}": '"',
}
_TO_PLAIN = str.maketrans(_FULL_WIDTH_FORMS | _LOOK_ALIKES)


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    """Read a file, or a pipe, but never more than one byte past the limit."""
    try:
        size = path.stat().st_size  # 0 for a pipe
        limit.check(size, "the file")
        with path.open("rb") as file:
            data = file.read(min(limit.most, size or limit.most) + 1)
    except OSError as error:
        raise FractalError(f"cannot read it: {error.strerror or error}.") from None
    limit.check(len(data), "the file")
    return data


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows' western code page, and make the line ends plain."""
    limits.TEXT_BYTES.check(len(data), "the text")
    try:
        text = data.decode(_likely_encoding(data))
    except UnicodeDecodeError:
        text = data.decode(_WINDOWS_WESTERN, "replace")
    text = text.partition(_DOS_END_OF_FILE)[0]
    text = text.rstrip("\0").removeprefix(_BYTE_ORDER_MARK)
    if "\0" in text:
        raise FractalError("this is neither text nor a format that fractal3d reads.")
    if _LONG_RUN_OF_RETURNS in text:  # on which the pattern below takes quadratic time
        return text.replace("\r", "\n")
    return re.sub(r"\r*\n|\r", "\n", text)


def as_utf8(data: bytes) -> bytes:
    """Text of any length whose keywords and numbers are ASCII, without a mark at either end."""
    encoding = _likely_encoding(data)
    if encoding != "utf-8":
        data = data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0" + _DOS_END_OF_FILE.encode())


def _likely_encoding(data: bytes) -> str:
    # The little-endian mark of UTF-32 starts with that of UTF-16, so it is tried first.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:_SNIFFED_BYTES]
    if head.count(0) > len(head) // 3:  # in UTF-16, every other byte of ASCII text is 0
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8"


def readable(name: str) -> str:
    """Make a file's name printable: bytes that are no UTF-8 count as Windows' western code page."""

    def character(surrogate: re.Match[str]) -> str:
        byte = ord(surrogate[0]) & 0xFF
        return bytes([byte]).decode(_WINDOWS_WESTERN, "replace")

    return _SURROGATE.sub(character, name)


def plain(text: str) -> str:
    """Replace the look-alike minus signs, spaces and quotes that word processors put in."""
    return text.translate(_TO_PLAIN)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except ValueError as error:  # a TOMLDecodeError, or an integer with too many digits
        hint = " Write a Windows path in single quotes." if "\\" in text else ""
        raise FractalError(f"this is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise LimitError(f"the file nests deeper than {limits.NESTING.most} levels.") from None
    check_nesting(table)
    return table


def check_nesting(table: dict[str, Any]) -> None:
    """Refuse tables and lists that nest too deeply. The search is breadth first, not recursive."""
    containers: list[dict[str, Any] | list[Any]] = [table]
    depth = 0
    while containers:
        limits.NESTING.check(depth, "the file")
        items: list[Any] = []
        for container in containers:
            items.extend(container.values() if isinstance(container, dict) else container)
        containers = [item for item in items if isinstance(item, dict | list)]
        depth += 1
