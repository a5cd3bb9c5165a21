"""From a SOURCE, in any of its spellings, to a fractal."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError, located, quoted, suggestion
from ..functions.sampled import Sampled
from ..model.constructors.composition import compose
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..model.tensor import Tensor
from ..options import SourceOptions
from . import catalog, forms
from .matrices import from_array
from .readers import foreign, formats, images
from .text import decode, parse_toml, read_bytes, readable

_LONGEST_PATH = 4096


class Loader:
    """Finds files relative to `folder`. With no folder it reads none, as a server must."""

    def __init__(self, folder: Path | None = Path(), depth: int = 0) -> None:
        limits.NESTING.check(depth, "scene files that refer to scene files")
        self.folder, self.depth = folder, depth

    def load(self, source: Any, options: SourceOptions) -> Any:
        return forms.edited(self.resolve(source, options.read_as), options)

    def resolve(self, source: Any, read_as: str | None = None) -> Any:
        if isinstance(source, str | os.PathLike):
            return self._from_text(str(source), read_as)
        if isinstance(source, dict):
            return forms.build(source, self.resolve)
        if isinstance(source, Tensor):
            return kronecker(source)
        if isinstance(source, list | tuple | np.ndarray):
            return from_array(source, read_as)
        if isinstance(source, Fractal | Sampled):
            return source
        raise FractalError(f"{quoted(source)} is not a fractal, a name, a file or a matrix.")

    def cells(self, source: Any) -> Array | None:
        """What an image, a stack or a file of one array holds, as it is; else None."""
        if not isinstance(source, str | os.PathLike):
            return None
        if (found := self.file_and_entry(str(source))) is not None:
            path, entry = found
            if path.suffix.lower() not in formats.ARRAYS:
                return None
            with located(path):
                return formats.read_cells(read_bytes(path), path.suffix.lower(), entry)
        if (folder := self.folder_named(str(source))) is not None:
            with located(folder):
                return images.read_folder(folder).kept
        return None

    def folder_named(self, text: str) -> Path | None:
        """Unlike a file, a folder gives way to a name in the catalog and to a typed matrix."""
        if self.folder is None or not text.strip() or len(text) > _LONGEST_PATH:
            return None
        path = self.folder / os.path.expanduser(text)
        is_folder = os.path.isdir(path) and not re.fullmatch("[01]+", text)
        return path if is_folder and catalog.find(text) is None else None

    def file_and_entry(self, text: str) -> tuple[Path, str | None] | None:
        """An existing file wins over any other reading, whatever its path holds."""
        if self.folder is None or len(text) > _LONGEST_PATH:
            return None
        cuts = [len(text), *(found.start() for found in re.finditer(":", text))]
        for cut in sorted(cuts, reverse=True):
            path = self.folder / os.path.expanduser(text[:cut])
            if os.path.exists(path) and not os.path.isdir(path):
                return path, text[cut + 1 :] or None
        return None

    def parts(self, text: str) -> list[str]:
        """The components of a composition. A plus in a matrix or in a file's path splits
        nothing.
        """
        limits.TEXT_BYTES.check(len(text), "the source")
        cuts, depth = [], 0
        for found in re.finditer(r"[\[\]+]", text):
            depth += {"[": 1, "]": -1, "+": 0}[found[0]]
            if found[0] == "+" and depth == 0:
                cuts.append(found.start())
        if len(cuts) > 200:
            raise LimitError("a typed composition has at most 200 parts; use a scene file.")
        parts, start = [], 0
        while start <= len(text):
            ends = [end for end in [*cuts, len(text)] if end >= start]
            end = next((e for e in ends[::-1] if self._is_one_path(text[start:e].strip())), ends[0])
            parts.append(text[start:end].strip())
            start = end + 1
        return parts

    def _is_one_path(self, text: str) -> bool:
        found = self.file_and_entry(text)
        return "+" not in (found[1] or "") if found else self.folder_named(text) is not None

    def _from_text(self, text: str, read_as: str | None) -> Any:
        if "\n" in text and not self.file_and_entry(text):
            return formats.read_text(text, "typed", None, read_as)
        if (folder := self.folder_named(text)) and not self.file_and_entry(text):
            with located(folder):
                return (
                    images.read_folder(folder).to_fractal().named(readable(folder.resolve().name))
                )
        if len(parts := self.parts(text)) > 1:
            return compose(*(self._from_text(part, read_as) for part in parts))
        if found := self.file_and_entry(text) or self.file_and_entry(text := text.strip()):
            with located(found[0]):
                return self._from_file(*found, read_as)
        if re.search(r"^[\[{(]|=\s*[\[{]|array\(|^[\d#.][\d#.\s,;/]*$", text):
            return formats.read_text(text, "typed", None, read_as)
        if (entry := catalog.find(text)) is not None:
            return Loader(None).resolve(entry)
        if re.search(r"[/\\]|\.\w{1,5}(:|$)", text):
            raise FractalError(f"there is no file {text[:300]}.")
        near = suggestion(text, [name for name, _ in catalog.entries()])
        advice = "" if near.startswith("Choose") else f"{near} "
        raise FractalError(
            f"{quoted(text)} is neither a file nor in the catalog. "
            f"{advice}`fractal3d list` shows all names."
        )

    def _from_file(self, path: Path, entry: str | None, read_as: str | None) -> Any:
        binary = path.suffix.lower() in formats.BINARY
        if not binary:
            foreign.refuse_file(path)
        data = read_bytes(path, limits.FILE_BYTES if binary else limits.TEXT_BYTES)
        return Loader(path.parent, self.depth + 1).from_bytes(data, path.name, entry, read_as)

    def from_bytes(self, data: bytes, name: str, entry: str | None, read_as: str | None) -> Any:
        name = readable(name)
        stem, suffix = os.path.splitext(name)
        if suffix.lower() != ".toml":
            return formats.read(data, name, entry, read_as)
        formats.refuse_entry(entry)
        table = parse_toml(decode(data)).get("fractal")
        if not isinstance(table, dict):
            raise FractalError("a scene file needs a [fractal] table.")
        with located("fractal"):
            return self.resolve(table if "source" in table else {"name": stem, **table})
