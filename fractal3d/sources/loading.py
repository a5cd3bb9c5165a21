"""From a SOURCE, in any of its spellings, to a fractal."""

from __future__ import annotations

import difflib
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError, did_you_mean, located, quoted
from ..functions.sampled import Sampled
from ..model.constructors.composition import compose
from ..model.constructors.lattice import kronecker
from ..model.fractal import Fractal
from ..model.systems.formula_text import holds_maps
from ..model.systems.notations import expand
from ..model.systems.step_text import has_a_later_step, holds_steps
from ..model.tensor import Tensor
from ..options import SourceOptions
from . import catalog, forms, lettering
from .cells import CellCount, checked_count, from_model, from_model_file, no_cells
from .edits import edited
from .matrices import from_array
from .named_points import read_named_points
from .readers import foreign, formats, images, models, points
from .text import decode, parse_toml, read_bytes, readable

_LONGEST_PATH = 4096  # characters; a longer text is not looked for on disk
_LONGEST_SHOWN_PATH = 300  # characters, in a message
_MOST_TYPED_PARTS = 200  # every run of a composition's parts is tried as a path
_MOST_SUGGESTIONS = 5
_MISSPELLED = 0.85  # a name that is so like the text was meant, whatever else has its words

_ESCAPE_TIME = re.compile(r"mandel|\bjulia|burning.?ship|multibrot|buddhabrot", re.IGNORECASE)
_ROW_OF_BITS = re.compile("[01]+")
_LIKE_A_MATRIX = re.compile(r"^[\[{(]|=\s*[\[{]|array\(|^[\d#.][\d#.\s,;/]*$")
_LIKE_A_PATH = re.compile(r"[/\\]|\.\w{1,5}(:|$)")


class FileAndEntry(NamedTuple):
    """What FILE:NAME refers to."""

    path: Path
    entry: str | None


class Loader:
    """A loader finds files relative to `folder`. With no folder it reads none, as a server must."""

    def __init__(
        self, folder: Path | None = Path(), depth: int = 0, cell_count: CellCount | None = None
    ) -> None:
        limits.NESTING.check(depth, "scene files that refer to scene files")
        self.folder = folder
        self.depth = depth
        self.cell_count = cell_count or CellCount()

    def load(self, source: object, options: SourceOptions) -> Fractal | Sampled:
        """Resolve a source, and apply the edits that the options ask for."""
        resolved = self.in_cells(source, options.read_as, options.cells)
        return edited(resolved, options, self.folder)

    def in_cells(self, source: object, read_as: str | None, cells: int | None) -> Fractal | Sampled:
        """Resolve a source, with `cells` for the models and texts in it that state none."""
        if cells is None:
            return self.resolve(source, read_as)
        loader = Loader(self.folder, self.depth, CellCount(cells))
        fractal = loader.resolve(source, read_as)
        loader.cell_count.check_used(fractal.name)
        return fractal

    def resolve(self, source: object, read_as: str | None = None) -> Fractal | Sampled:
        """A source is a name, a path, typed text, a form, an array, a tensor or a fractal."""
        if isinstance(source, str | os.PathLike):
            return self._from_text(str(source), read_as)
        if isinstance(source, lettering.Text):
            return lettering.text(source.characters, cells=self.cell_count.take())
        if isinstance(source, dict) and "cells" in source:
            form = {key: value for key, value in source.items() if key != "cells"}
            return self.in_cells(form, read_as, checked_count(source["cells"]))
        if isinstance(source, dict):
            return forms.build(source, self.resolve, self.folder)
        if isinstance(source, Tensor):
            return kronecker(source)
        if isinstance(source, list | tuple | np.ndarray):
            return from_array(source, read_as)
        if isinstance(source, Fractal | Sampled):
            return source
        cells = self.cell_count.count
        if cells and (model := models.from_mesh(source)):
            self.cell_count.take()
            return from_model(model, cells)
        if points.is_data_set(source):
            return points.from_data_set(source)
        if models.is_mesh(source):
            raise no_cells("a mesh")
        raise FractalError(f"{quoted(source)} is not a fractal, a name, a file or a matrix.")

    def from_bytes(
        self, data: bytes, name: str, entry: str | None, read_as: str | None
    ) -> Fractal | Sampled:
        """Read the content of a file. Its `name` tells the format, and names the fractal."""
        name = readable(name)
        stem, suffix = os.path.splitext(name)
        if suffix.lower() in models.MODEL_SUFFIXES:
            return from_model_file(data, suffix, entry, self.cell_count).named(stem)
        if suffix.lower() != ".toml":
            return formats.read(data, name, entry, read_as)
        formats.refuse_entry(entry)
        table = parse_toml(decode(data)).get("fractal")
        if not isinstance(table, dict):
            raise FractalError("a scene file needs a [fractal] table.")
        if "source" not in table:  # which brings a name of its own
            table = {"name": stem, **table}
        with located("fractal"):
            return self.resolve(table)

    def file_and_entry(self, text: str) -> FileAndEntry | None:
        """Find the existing file that a text names. A path may hold colons, so the longest wins."""
        if self.folder is None or len(text) > _LONGEST_PATH:
            return None
        colons = [found.start() for found in re.finditer(":", text)]
        for end in [len(text), *reversed(colons)]:
            path = self.folder / os.path.expanduser(text[:end])
            if os.path.exists(path) and not os.path.isdir(path):
                return FileAndEntry(path, text[end + 1 :] or None)
        return None

    def folder_named(self, text: str) -> Path | None:
        """Unlike a file, a folder gives way to a name in the catalog and to a typed matrix."""
        if self.folder is None or not text.strip() or len(text) > _LONGEST_PATH:
            return None
        path = self.folder / os.path.expanduser(text)
        if not os.path.isdir(path):
            return None
        if _ROW_OF_BITS.fullmatch(text) or catalog.find(text) is not None:
            return None
        return path

    def parts(self, text: str) -> list[str]:
        """Split a composition at its plus signs, except those in a matrix or in a file's path."""
        limits.TEXT_BYTES.check(len(text), "the source")
        pluses = _pluses_outside_brackets(text)
        if len(pluses) > _MOST_TYPED_PARTS:
            raise LimitError(
                f"a typed composition has at most {_MOST_TYPED_PARTS} parts; use a scene file."
            )
        parts = []
        start = 0
        while start <= len(text):
            end = self._end_of_part(text, start, pluses)
            parts.append(text[start:end].strip())
            start = end + 1
        return parts

    def _end_of_part(self, text: str, start: int, pluses: list[int]) -> int:
        """A part is the longest path that starts here or, failing that, ends at the next plus."""
        ends = [end for end in [*pluses, len(text)] if end >= start]
        for end in reversed(ends):
            if self._is_one_path(text[start:end].strip()):
                return end
        if text[start:].lstrip().startswith(lettering.PREFIX):
            return next(end for end in ends if self._ends_a_text(text, end, ends))
        return ends[0]

    def _ends_a_text(self, text: str, place: int, ends: list[int]) -> bool:
        """A plus belongs to the text before it, as in "text:C++", unless a source follows."""
        if place == len(text):
            return True
        if text[place - 1] == "\\":
            return False
        following = [text[place + 1 : end].strip() for end in ends if end > place]
        nearest = following[0]
        return (
            nearest.startswith((lettering.PREFIX, "["))
            or (nearest.islower() and catalog.find(nearest) is not None)
            or any(part and self._is_one_path(part) for part in following)
        )

    def _is_one_path(self, text: str) -> bool:
        file = self.file_and_entry(text)
        if file is None:
            return self.folder_named(text) is not None
        return file.entry is None or "+" not in file.entry

    def _from_text(self, text: str, read_as: str | None) -> Fractal | Sampled:
        """An existing file wins over any other reading, whatever its path holds."""
        file = self.file_and_entry(text)
        if file is None:
            if not text.startswith(lettering.PREFIX) and _is_never_split(text):
                return _from_typed(text, read_as)
            folder = self.folder_named(text)
            if folder is not None:
                return _from_folder(folder)

        parts = self.parts(text)
        if file is None and not any(map(self._is_one_path, parts)):
            foreign.refuse_turtle_moves(text)
            if holds_maps(text):
                return _from_typed(text, read_as)
        if len(parts) > 1:
            components: list[Any] = [self._from_text(part, read_as) for part in parts]
            return compose(*components)

        text = text.strip()
        file = file or self.file_and_entry(text)
        if file is not None:
            with located(file.path):
                return self._from_file(file, read_as)
        if text.startswith(lettering.PREFIX):
            return self.resolve(lettering.Text.from_source(text))
        if _LIKE_A_MATRIX.search(text):
            return _from_typed(text, read_as)
        form = catalog.find(text)
        if form is None:
            raise _not_found(text)
        return Loader(None).resolve(form)  # so that no file can stand in for a name in the form

    def _from_file(self, file: FileAndEntry, read_as: str | None) -> Fractal | Sampled:
        path, entry = file
        if points.holds_points(path):
            formats.refuse_entry(entry)
            return points.read_ply(read_bytes(path, limits.FILE_BYTES)).named(readable(path.stem))
        if path.suffix.lower() in (*formats.BINARY_SUFFIXES, *models.MODEL_SUFFIXES):
            data = read_bytes(path, limits.FILE_BYTES)
        else:
            foreign.refuse_file(path)
            data = read_bytes(path, limits.TEXT_BYTES)
            is_open = read_as is None and entry is None
            may_be_points = is_open and path.suffix.lower() not in formats.RULE_SUFFIXES
            if may_be_points and (cloud := read_named_points(decode(data))):
                return cloud.named(readable(path.stem))
        loader = Loader(path.parent, self.depth + 1, self.cell_count)
        return loader.from_bytes(data, path.name, entry, read_as)


def _is_never_split(text: str) -> bool:
    """A single formula is not among these, since x/2+y/2 could be a composition of two files."""
    return "\n" in text or holds_steps(text) or (";" in text and holds_maps(text))


def _pluses_outside_brackets(text: str) -> list[int]:
    places = []
    depth = 0
    # Elsewhere a parenthesis may be part of a file's name.
    marks = r"[\[\](){}+]" if text.lstrip().startswith(("(", "{")) else r"[\[\]+]"
    for found in re.finditer(marks, text):
        if found[0] in "[({":
            depth += 1
        elif found[0] in "])}":
            depth -= 1
        elif depth == 0:
            places.append(found.start())
    return places


def _from_typed(text: str, read_as: str | None) -> Fractal:
    return formats.read_text(text, "typed", None, read_as)


def _from_folder(folder: Path) -> Fractal:
    with located(folder):
        fractal = images.read_folder(folder).to_fractal()
    return fractal.named(readable(folder.resolve().name))


def _not_found(text: str) -> FractalError:
    if has_a_later_step(text):
        try:
            expand(text)
        except FractalError as error:
            return error
    if _LIKE_A_PATH.search(text):
        return FractalError(f"there is no file {text[:_LONGEST_SHOWN_PATH]}.")
    sentences = [
        f"{quoted(text)} is neither a file nor in the catalog.",
        _suggestions(text),
        "`fractal3d list` shows all names.",
    ]
    return FractalError(" ".join(filter(None, sentences)))


def _suggestions(text: str) -> str:
    if _ESCAPE_TIME.search(text):
        return (
            "Escape-time fractals, such as Mandelbrot and Julia sets, are out of scope: "
            "fractal3d makes sets of affine copies."
        )
    names = [name for name, _ in catalog.entries()]
    start = text[:_LONGEST_SHOWN_PATH]
    related = catalog.related(start)[:_MOST_SUGGESTIONS]
    if not related or difflib.get_close_matches(start.lower(), names, cutoff=_MISSPELLED):
        return did_you_mean(text, names)
    *others, last = map(quoted, related)
    return f"Did you mean {', '.join(others)} or {last}?" if others else f"Did you mean {last}?"
