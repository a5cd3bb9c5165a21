"""The zip archive of a 3MF file, whose XML parts are measured before they are parsed."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Callable
from urllib.parse import unquote
from xml.parsers import expat

from .... import limits
from .model_file import check_triangles, damaged

Attributes = dict[str, str]

ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)

_TAGS_PER_TRIANGLE = 4  # at most: its own, and those of three vertices


class Archive:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {part_name(member.filename): member for member in self._zip.infolist()}
        self._unpacked_bytes = 0

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def parse(self, name: str, start: Callable[[str, Attributes], None]) -> None:
        """Call `start` with each element's tag and attributes. No tree is built."""
        content = self._unpacked(self._members[name])
        check_triangles(
            max(content.count(b"<triangle "), content.count(b"<") // _TAGS_PER_TRIANGLE)
        )
        depth = 0

        def enter(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            limits.NESTING.check(depth, "the model's XML")
            start(tag, attributes)

        def leave(_: str) -> None:
            nonlocal depth
            depth -= 1

        parser = expat.ParserCreate()
        parser.StartElementHandler = enter
        parser.EndElementHandler = leave
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.Parse(content, True)

    def _unpacked(self, member: zipfile.ZipInfo) -> bytes:
        """zipfile inflates no more bytes than are asked for."""
        self._unpacked_bytes += member.file_size
        limits.FILE_BYTES.check(self._unpacked_bytes, "the unpacked model")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged("3MF", "it is packed by a method that 3MF does not allow")
        with self._zip.open(member) as file:
            return file.read(member.file_size)


def part_name(path: str) -> str:
    return unquote(path).replace("\\", "/").lstrip("/").lower()


def _refuse_doctype(*_: object) -> None:
    raise damaged("3MF", "it has a DOCTYPE, which 3MF does not allow")
