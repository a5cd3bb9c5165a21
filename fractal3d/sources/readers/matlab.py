"""MATLAB files up to version 7."""

from __future__ import annotations

import io
import struct
import warnings
import zlib
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.constructors.ifs import numeration
from ...model.fractal import Fractal
from ...model.numbers import numeric
from ..matrices import from_array
from .numpy_files import dense, only_or_named

_SCENERY_NAMES = ("g", "G", "H", "h")


def read_mat(data: bytes, wanted: str | None, read_as: str | None) -> Fractal:
    """The scenery format, g (d x d) and H (d x (d + 1) x m), or one variable, full or sparse."""
    found = _variables(data, wanted)
    if wanted is not None or not found.keys() & set(_SCENERY_NAMES):
        return from_array(found.popitem()[1], read_as)
    base = found.get("g", found.get("G"))
    digits = found.get("H", found.get("h"))
    if base is None or digits is None:
        raise FractalError(
            f"there is no {'g' if base is None else 'H'}. A scenery file holds g, the expanding "
            "matrix, and H, the maps; FILE:NAME reads another variable as a generator."
        )
    stacked = np.moveaxis(np.atleast_3d(numeric(digits, "H")), -1, 0)
    return numeration(
        base.reshape(()) if base.size == 1 and base.dtype.kind != "c" else base, stacked
    )


def _variables(data: bytes, wanted: str | None) -> dict[str, Any]:
    """g and H if the file has either, and else the one that is wanted or the only one."""
    from scipy.io import loadmat, whosmat
    from scipy.sparse import issparse

    try:
        _check_inflated_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            present = [name for name, _, _ in whosmat(io.BytesIO(data))]
            names = [name for name in present if name in _SCENERY_NAMES and wanted is None]
            names = names or [only_or_named(present, wanted)]
            found = loadmat(io.BytesIO(data), variable_names=names)
        return {n: dense(found[n]) if issparse(found[n]) else np.asarray(found[n]) for n in names}
    except FractalError:
        raise
    except Exception:
        raise FractalError(
            "this is not a MATLAB file of version 7 or older, or it is damaged. "
            "Save it with: save -v7 name.mat g H"
        ) from None


def _check_inflated_size(data: bytes) -> None:
    """A few compressed bytes can hold gigabytes, so measure them before scipy does."""
    position, total, order = 128, 0, "<" if data[126:128] == b"IM" else ">"
    while position + 8 <= len(data) and data[126:128] in (b"IM", b"MI"):
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind == 15:
            packed = data[position + 8 : position + 8 + size]
            total += len(zlib.decompressobj().decompress(packed, limits.FILE_BYTES.most + 1))
            limits.FILE_BYTES.check(total, "the file, unpacked")
        position += 8 + size
