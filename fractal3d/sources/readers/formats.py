"""Which reader a file goes to: by its suffix or, for text, by what it holds."""

from __future__ import annotations

import os

from ...errors import FractalError, quoted
from ...model.constructors.lattice import kronecker
from ...model.fractal import Fractal
from ...model.numbers import Array
from ..matrices import from_array, from_text
from ..text import decode
from . import foreign, images

ARRAYS = (".npy", ".npz", ".binvox", *images.SUFFIXES)
BINARY = (".vox", ".mat", *ARRAYS)
_FLAMES = (".flame", ".flam3")


def read(data: bytes, name: str, entry: str | None, read_as: str | None) -> Fractal:
    stem, suffix = os.path.splitext(name)
    suffix = suffix.lower()
    if suffix not in BINARY:
        foreign.refuse_bytes(data, name)
        return read_text(decode(data), stem, entry, read_as, suffix)
    if suffix == ".vox":
        from .vox import read_vox

        fractal = read_vox(data, entry)
    elif suffix == ".mat":
        from .matlab import read_mat

        fractal = read_mat(data, entry, read_as)
    elif suffix in images.SUFFIXES:
        refuse_entry(entry)
        fractal = images.read_image(data).to_fractal()
    else:
        cells = read_cells(data, suffix, entry)
        fractal = kronecker(cells) if suffix == ".binvox" else from_array(cells, read_as)
    return fractal.named(stem)


def read_cells(data: bytes, suffix: str, entry: str | None) -> Array:
    """For the suffixes in ARRAYS."""
    from .binvox import read_binvox
    from .numpy_files import read_npy, read_npz

    if suffix == ".npz":
        return read_npz(data, entry)
    refuse_entry(entry)
    if suffix in images.SUFFIXES:
        return images.read_image(data).kept
    return read_npy(data) if suffix == ".npy" else read_binvox(data)


def read_text(
    text: str, name: str, entry: str | None, read_as: str | None, suffix: str = ""
) -> Fractal:
    from . import fractint

    if suffix in _FLAMES or "<flame" in text:
        from .flame import read_flame

        fractal = read_flame(text, entry)
    else:
        foreign.refuse_text(text)
        has_entries = read_as != "generator" and fractint.START.search(text)
        if suffix == ".ifs" or has_entries or (suffix == ".txt" and "{" in text and entry):
            fractal = fractint.read_ifs(text, entry, read_as)
        else:
            refuse_entry(entry)
            return from_text(text, read_as).named(name)
    return fractal.named(name) if fractal.name == "ifs" else fractal


def refuse_entry(entry: str | None) -> None:
    if entry is not None:
        raise FractalError(f"this kind of file has no entries, so drop {quoted(':' + entry)}.")
