"""Companions: files that a job writes beside the one that the user named.

A companion replaces only a file that fractal3d wrote. Each format carries a mark that says so, in a
place that other programs overwrite or drop when they save it.
"""

from __future__ import annotations

import hashlib
import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

from .errors import FractalError

MARK = "fractal3d"

_HEAD_BYTES = 2048  # within which a mark stands
_SEAL = "# Written by fractal3d, which replaces this file only while it is unchanged: "
_MARKS_IN_THE_HEAD = {
    ".png": rb"tEXtSoftware\0fractal3d",
    ".tiff": rb"\Wfractal3d\0",
    ".exr": rb"software\0string\0.{4}fractal3d",
    ".stl": rb"\Afractal3d, mm",
    ".3mf": rb'"Application"[^>]*>fractal3d[<,]',
    ".obj": rb"\A# fractal3d",
    ".ply": rb"\ncomment fractal3d:",
    ".glb": rb'"generator": ?"fractal3d"',
    ".gltf": rb'"generator": ?"fractal3d"',
    ".html": rb'<meta name="generator" content="fractal3d">',
}


def check(paths: Iterable[Path]) -> None:
    """Refuse, before any work is done, to write companions over files that are not ours."""
    for path in paths:
        if os.path.lexists(path) and not _is_ours(path):
            raise FractalError(
                f"this would also write {path}, and a file of that name is there that fractal3d "
                "did not write, or that has been changed since. Move or delete it, or choose "
                "another name for the output."
            )


def sealed(toml: str) -> str:
    """People edit scene files by hand, so their mark is a checksum."""
    checksum = hashlib.sha256(toml.encode()).hexdigest()[:12]
    return f"{_SEAL}{checksum}\n{toml}"


def _is_ours(path: Path) -> bool:
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            return False
        if suffix == ".toml":
            return _is_sealed(path.read_text("utf-8"))
        head = _head(path)
    except (OSError, ValueError, KeyError, zipfile.BadZipFile):
        return False
    return re.search(_MARKS_IN_THE_HEAD[suffix], head, re.DOTALL) is not None


def _is_sealed(text: str) -> bool:
    _seal, _, toml = text.partition("\n")
    return text == sealed(toml)


def _head(path: Path) -> bytes:
    """The start of a file, or of the model inside a 3MF archive."""
    if path.suffix.lower() == ".3mf":
        with zipfile.ZipFile(path) as archive, archive.open("3D/3dmodel.model") as model:
            return model.read(_HEAD_BYTES)
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)
