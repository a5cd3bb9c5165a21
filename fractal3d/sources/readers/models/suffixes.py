"""Which reader a model's file goes to."""

from __future__ import annotations

import re

import numpy as np

from ....errors import FractalError, quoted
from .cleaning import cleaned
from .glb import read_glb
from .model_file import ModelFile
from .obj import read_obj
from .ply import read_ply
from .stl import read_stl
from .threemf import read_3mf

_READERS = {
    ".stl": read_stl,
    ".obj": read_obj,
    ".ply": read_ply,
    ".glb": read_glb,
    ".3mf": read_3mf,
}
MODEL_SUFFIXES = tuple(_READERS)

_HEAD_BYTES = 4096
_SIGNATURES = {
    ".glb": rb"\AglTF[\x01\x02]\x00{3}",
    ".3mf": rb"\APK\x03\x04",
    ".ply": rb"\Aply\s+format ",
    ".stl": rb"\Asolid\b.*\s+facet\s+normal",
    ".obj": rb"(?m)^v( +[-+.\de]{1,40}){3}.*\n(v|vn|vt) ",
    ".png": rb"\A\x89PNG",
    ".jpg": rb"\A\xff\xd8\xff[\xdb\xe0-\xef]",
    ".html": rb"(?i)\A\s*<(!doctype html|html)",
}


def read_model(data: bytes, suffix: str) -> ModelFile:
    """Read the content of a file, and nothing that it refers to."""
    suffix = suffix.lower()
    if suffix not in _READERS:
        raise FractalError(f"a model is one of {', '.join(MODEL_SUFFIXES)}, not {quoted(suffix)}.")
    if not data:
        raise FractalError("the file is empty.")
    _refuse_renamed(data[:_HEAD_BYTES], suffix)
    with np.errstate(all="ignore"):  # what overflows is refused as not finite
        return cleaned(_READERS[suffix](data))


def _refuse_renamed(head: bytes, suffix: str) -> None:
    found = next(
        (kind for kind, pattern in _SIGNATURES.items() if re.search(pattern, head)), suffix
    )
    if found != suffix:
        remedy = f"Rename it to end in {found}." if found in _READERS else "It is no model."
        raise FractalError(f"this is named {suffix}, but holds a {found} file. {remedy}")
