"""The designs that a user keeps: one file each, in a folder that outlasts the server."""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from .. import files
from ..errors import FractalError
from ..sources.text import as_utf8
from .requests import IDENTIFIER, Document

FOLDER_VARIABLE = "FRACTAL3D_DESIGNS"

_LAST_ADDRESS = "last-address.txt"
_DELETED = "deleted"
_CAMERA = {"azimuth", "elevation", "stand"}
_REVISION_DIGITS = 16
_MOST_REMEMBERED_FILES = 4096


def usual_folder() -> Path:
    """Where this system keeps a user's data, unless the environment names a folder."""
    if stated := os.environ.get(FOLDER_VARIABLE):
        return Path(stated).expanduser()
    system = sys.platform
    if system == "win32":
        data = Path(os.environ.get("APPDATA") or "~/AppData/Roaming")
    elif system == "darwin":
        data = Path("~/Library/Application Support")
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    return data.expanduser() / "fractal3d" / "designs"


def revision_of(design: Document) -> str:
    """A digest of the work in a design. Looking around does not change it."""
    text = json.dumps(design.model_dump(exclude=_CAMERA), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_REVISION_DIGITS]


class Shelf:
    """The folder is made when the first design is kept."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._writing = threading.Lock()

    def summaries(self) -> list[dict[str, Any]]:
        """The latest first. A damaged file is passed over, and left as it is."""
        found = []
        for path in self.folder.glob("*.json"):
            with suppress(OSError, FractalError):
                changed = self._path(path.stem).stat().st_mtime
                found.append({"id": path.stem, "changed": changed, **_summary(path, changed)})
        return sorted(found, key=lambda summary: -summary["changed"])

    def read(self, identifier: str) -> Document:
        with self._writing:
            return _read(self._path(identifier))

    def write(self, identifier: str, design: Document, replaces: str | None) -> str | None:
        """The design's revision; or None, if writing it would undo the work of another page."""
        path = self._path(identifier)
        revision = revision_of(design)
        with self._writing:
            if path.exists() and not _is_replaceable(path, {replaces, revision}):
                has_new_work = revision != replaces
                return None if has_new_work else revision
            self._write(path, design.model_dump_json())
        return revision

    def delete(self, identifier: str) -> None:
        """The file moves into a folder of its own, from which Import can open it."""
        path = self._path(identifier)
        with self._writing, files.os_errors(path):
            if path.exists():
                (self.folder / _DELETED).mkdir(exist_ok=True)
                path.replace(self.folder / _DELETED / path.name)

    def last_address(self) -> str:
        """The part after # of the page that changed last, at which a new page starts."""
        try:
            return (self.folder / _LAST_ADDRESS).read_text("ascii")
        except (OSError, ValueError):
            return ""

    def write_last_address(self, address: str) -> None:
        with self._writing:
            self._write(self.folder / _LAST_ADDRESS, address)

    def _path(self, identifier: str) -> Path:
        if not re.fullmatch(IDENTIFIER, identifier):
            raise FractalError("this is not the number of a design.")
        return self.folder / f"{identifier}.json"

    def _write(self, path: Path, text: str) -> None:
        with files.os_errors(self.folder):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        files.write_text(path, text)


def _read(path: Path) -> Document:
    try:
        return Document.model_validate_json(as_utf8(path.read_bytes()))
    except FileNotFoundError:
        raise FractalError("this design is not among those kept on this computer.") from None
    except (OSError, ValidationError):
        raise FractalError(f"{path} is damaged, or cannot be read.") from None


def _is_replaceable(path: Path, revisions: set[str | None]) -> bool:
    try:
        return revision_of(_read(path)) in revisions
    except FractalError:
        return False


@lru_cache(_MOST_REMEMBERED_FILES)
def _summary(path: Path, changed: float) -> dict[str, str]:
    design = _read(path)
    return {"name": design.name, "revision": revision_of(design)}
