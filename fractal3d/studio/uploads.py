"""Pasted text and dropped files as designs, and the entries among which a file lets one choose."""

from __future__ import annotations

import base64
import re
from contextlib import suppress

from ..errors import FractalError
from ..functions.sampled import Sampled
from ..model.fractal import Fractal
from ..sources.loading import Loader
from ..sources.readers import formats
from ..sources.readers.models import MODEL_SUFFIXES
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
    with suppress(FractalError):
        return formats.list_entries(_bytes_of(upload), upload.name)
    return {}


def _bytes_of(upload: requests.Upload) -> bytes:
    try:
        return base64.b64decode(upload.data, validate=True)
    except ValueError:
        raise FractalError("the upload is not base 64.") from None
