"""Pasted text and dropped files as designs, and the entries among which a file lets one choose."""

from __future__ import annotations

import base64
import io
import os
import re
import zipfile
from contextlib import suppress
from typing import Any

from ..errors import FractalError
from ..functions.sampled import Sampled
from ..model.fractal import Fractal
from ..sources.loading import Loader
from ..sources.readers import aifs, flame, formats, fractint, matlab, numpy_files, vox
from ..sources.readers.aifs.language.blocks import File
from ..sources.readers.models import MODEL_SUFFIXES
from ..sources.text import decode, plain
from . import requests

_MODEL_CELLS = 12  # along a model that is dropped on the page

Entries = dict[str, str]
"""For each NAME of FILE:NAME, a label."""


def source_of(upload: requests.Upload, entry: str | None = None) -> Fractal | Sampled:
    """The upload's name only tells the format."""
    name = re.split(r"[/\\]", upload.name)[-1]
    if entry is None and name.lower().endswith(MODEL_SUFFIXES):
        entry = str(_MODEL_CELLS)
    return Loader(None).from_bytes(_bytes_of(upload), name, entry, None)


def entries_of(upload: requests.Upload) -> Entries:
    """Empty if there is nothing to choose. A damaged file has none, and its reader says why."""
    suffix = os.path.splitext(upload.name)[1].lower()
    entries: Entries = {}
    with suppress(FractalError):
        entries = _entries(_bytes_of(upload), suffix)
    return entries if len(entries) > 1 else {}


def _bytes_of(upload: requests.Upload) -> bytes:
    try:
        return base64.b64decode(upload.data, validate=True)
    except ValueError:
        raise FractalError("the upload is not base 64.") from None


def _entries(data: bytes, suffix: str) -> Entries:
    if suffix == ".vox":
        file = vox._parse(data)
        models = _numbered([f"model {number + 1}" for number in range(len(file.models))])
        return models | ({"scene": "all, as they are arranged"} if file.shape_count > 1 else {})
    if suffix in (".npz", ".mat"):
        return {name: name for name in _array_names(data, suffix)}
    if suffix in (*formats.BINARY_SUFFIXES, *MODEL_SUFFIXES, ".toml"):
        return {}
    text = decode(data)
    if suffix == ".aifs" or aifs.looks_like_aifs(text):
        return _numbered([block.label for block in File(text).blocks if not block.is_hidden])
    if "<flame" in text:
        return _numbered([found.attributes.get("name", "") for found in flame._parse(text)])
    if formats._is_fractint(text, suffix, None, None):
        uncommented = [line.partition(";")[0] for line in plain(text).split("\n")]
        return _numbered([found.name for found in fractint._find_entries(uncommented)])
    return {}


def _numbered(labels: list[str]) -> Entries:
    """Names may repeat, so entries go by number. A reader takes a name before a number."""
    names = {label.strip().lower() for label in labels}
    entries = {}
    for number, label in enumerate(labels, 1):
        key = str(number)
        while key in names:
            key = f"0{key}"
        entries[key] = label.strip() or f"entry {number}"
    return entries


def _array_names(data: bytes, suffix: str) -> list[str]:
    """None for an archive whose arrays make one set together."""
    from scipy.io import whosmat

    names: list[Any] = []
    with suppress(Exception):  # either library raises errors of many kinds on a damaged file
        if suffix == ".mat":
            matlab._check_inflated_size(data)
            names = [name for name, _, _ in whosmat(io.BytesIO(data))]
        else:
            members = zipfile.ZipFile(io.BytesIO(data)).namelist()
            names = [member.removesuffix(".npy") for member in members]
    if suffix == ".mat":
        return [] if set(matlab._SCENERY_NAMES) & set(names) else names
    return [] if numpy_files._SPARSE_MEMBERS.issubset(names) else names
