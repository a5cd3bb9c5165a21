"""Which reader a file goes to: by its suffix or, for text, by what it holds."""

from __future__ import annotations

import os

from ... import limits
from ...errors import FractalError, quoted
from ...model.constructors.lattice import kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from ..matrices import from_array, from_text
from ..text import decode
from . import aifs, entries, foreign, fractint, images
from .binvox import read_binvox
from .flame import list_flames, read_flame
from .matlab import list_variables, read_mat
from .models import MODEL_SUFFIXES
from .numpy_files import list_arrays, read_npy, read_npz
from .vox import list_models, read_vox

_FLAME_SUFFIXES = (".flame", ".flam3")

RULE_SUFFIXES = (".ifs", ".aifs", *_FLAME_SUFFIXES, ".toml", ".vox")  # never measured as data
ARRAY_SUFFIXES = (".npy", ".npz", ".binvox")
BINARY_SUFFIXES = (".vox", ".mat", *ARRAY_SUFFIXES, *images.SUFFIXES)
IFS_WRITERS = {".ifs": fractint.format_ifs, ".aifs": aifs.format_aifs}
_BINARY_LISTERS = {".vox": list_models, ".npz": list_arrays, ".mat": list_variables}


def read(data: bytes, name: str, entry: str | None, read_as: str | None) -> Fractal:
    """Read the content of a file with that name. `entry` is the NAME of FILE:NAME."""
    stem, suffix = os.path.splitext(name)
    suffix = suffix.lower()
    if suffix in BINARY_SUFFIXES:
        return _read_binary(data, suffix, entry, read_as).named(stem)
    foreign.refuse_bytes(data, name)
    return read_text(decode(data), stem, entry, read_as, suffix)


def _read_binary(data: bytes, suffix: str, entry: str | None, read_as: str | None) -> Fractal:
    if suffix == ".vox":
        return read_vox(data, entry)
    if suffix == ".mat":
        return read_mat(data, entry, read_as)
    if suffix in images.SUFFIXES:
        refuse_entry(entry)
        return images.read_image(data).to_fractal()
    cells = read_array(data, suffix, entry, limits.GENERATOR_CELLS)
    if suffix == ".binvox":  # voxels are never an IFS
        return kronecker(cells)
    return from_array(cells, read_as)


def read_array(data: bytes, suffix: str, entry: str | None, limit: limits.Limit) -> Array:
    """Read a file that has one of the ARRAY_SUFFIXES."""
    if suffix == ".npz":
        return read_npz(data, entry, limit)
    refuse_entry(entry)
    if suffix == ".binvox":
        return read_binvox(data)
    assert suffix == ".npy", suffix
    return read_npy(data, limit)


def read_text(
    text: str, name: str, entry: str | None, read_as: str | None, suffix: str = ""
) -> Fractal:
    """Read IFStile's blocks, a flame, Fractint's entries or a table.

    `name` serves where the text has none.
    """
    if _is_aifs(text, suffix):
        return _with_a_name(aifs.read_aifs(text, entry), name)
    if _is_flame(text, suffix):
        return _with_a_name(read_flame(text, entry), name)
    foreign.refuse_text(text)
    if _is_fractint(text, suffix, entry, read_as):
        return _with_a_name(fractint.read_ifs(text, entry, read_as), name)
    refuse_entry(entry)
    return from_text(text, read_as).named(name)


def list_entries(data: bytes, name: str) -> entries.Entries:
    """The entries among which a file with that name lets one choose.

    There are none if it holds only one, or is damaged. Reading it then says why.
    """
    try:
        found = _entries_in(data, os.path.splitext(name)[1].lower())
    except FractalError:
        return {}
    return found if len(found) > 1 else {}


def _entries_in(data: bytes, suffix: str) -> entries.Entries:
    if suffix in _BINARY_LISTERS:
        return _BINARY_LISTERS[suffix](data)
    if suffix in (*BINARY_SUFFIXES, *MODEL_SUFFIXES, ".toml"):
        return {}
    text = decode(data)
    if _is_aifs(text, suffix):
        return aifs.list_blocks(text)
    if _is_flame(text, suffix):
        return list_flames(text)
    return fractint.list_ifs(text) if _is_fractint(text, suffix, None, None) else {}


def _is_aifs(text: str, suffix: str) -> bool:
    return suffix == ".aifs" or aifs.looks_like_aifs(text)


def _is_flame(text: str, suffix: str) -> bool:
    return suffix in _FLAME_SUFFIXES or "<flame" in text


def _is_fractint(text: str, suffix: str, entry: str | None, read_as: str | None) -> bool:
    if suffix == ".ifs":
        return True
    if suffix == ".txt" and entry and "{" in text:
        return True
    return read_as != "generator" and fractint.START.search(text) is not None


def _with_a_name(fractal: Fractal, name: str) -> Fractal:
    return fractal.named(name) if fractal.name == entries.UNNAMED else fractal


def refuse_entry(entry: str | None) -> None:
    if entry is not None:
        raise FractalError(f"this kind of file has no entries, so drop {quoted(':' + entry)}.")
