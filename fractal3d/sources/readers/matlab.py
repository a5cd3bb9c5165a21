"""MATLAB files up to version 7."""

from __future__ import annotations

import io
import struct
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.constructors.ifs import numeration
from ...model.fractal import Fractal
from ...model.numbers import Array, numeric
from ..matrices import from_array
from .entries import Entries
from .numpy_files import dense, only_or_named

_SCENERY_NAMES = ("g", "G", "H", "h")
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}  # by the header's last two bytes
_COMPRESSED = 15  # the type miCOMPRESSED of a data element


def read_mat(data: bytes, wanted: str | None, read_as: str | None) -> Fractal:
    """Read the scenery format, g and H, or else one variable, full or sparse."""
    variables = _read_variables(data, wanted)
    if _is_scenery(variables, wanted):
        return _from_scenery(variables)
    (array,) = variables.values()
    return from_array(array, read_as)


def read_variable(data: bytes, wanted: str | None) -> Array | None:
    """None for the scenery format."""
    variables = _read_variables(data, wanted)
    if _is_scenery(variables, wanted):
        return None
    (array,) = variables.values()
    return array


def list_variables(data: bytes) -> Entries:
    """The scenery format has none: its variables make one set together."""
    with _parsing():
        names = _variable_names(data)
    return {} if _is_scenery(names, None) else {name: name for name in names}


def _is_scenery(names: Iterable[str], wanted: str | None) -> bool:
    return wanted is None and any(name in _SCENERY_NAMES for name in names)


def _from_scenery(variables: dict[str, Array]) -> Fractal:
    """For m maps in d dimensions, g is (d, d) and H is (d, d + 1, m)."""
    base = variables.get("g", variables.get("G"))
    digits = variables.get("H", variables.get("h"))
    if base is None or digits is None:
        missing = "g" if base is None else "H"
        raise FractalError(
            f"there is no {missing}. A scenery file holds g, the expanding matrix, and H, the "
            "maps; FILE:NAME reads another variable as a generator."
        )
    digit_maps = np.moveaxis(np.atleast_3d(numeric(digits, "H")), -1, 0)
    if base.size == 1 and base.dtype.kind != "c":  # MATLAB saves a number as a 1 x 1 matrix
        base = base.reshape(())
    return numeration(base, digit_maps)


def _read_variables(data: bytes, wanted: str | None) -> dict[str, Array]:
    from scipy.io import loadmat
    from scipy.sparse import issparse

    with _parsing():
        names = _names_to_read(_variable_names(data), wanted)
        loaded = loadmat(io.BytesIO(data), variable_names=names)
        variables = {}
        for name in names:
            value = loaded[name]
            variables[name] = dense(value) if issparse(value) else np.asarray(value)
        return variables


@contextmanager
def _parsing() -> Iterator[None]:
    """Silence scipy's warnings, and turn its many kinds of errors into ours."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except FractalError:
        raise
    except Exception:
        raise FractalError(
            "this is not a MATLAB file of version 7 or older, or it is damaged. "
            "Save it with: save -v7 name.mat g H"
        ) from None


def _variable_names(data: bytes) -> list[str]:
    from scipy.io import whosmat

    _check_inflated_size(data)
    return [name for name, _, _ in whosmat(io.BytesIO(data))]


def _names_to_read(present: list[str], wanted: str | None) -> list[str]:
    if _is_scenery(present, wanted):
        return [name for name in present if name in _SCENERY_NAMES]
    return [only_or_named(present, wanted)]


def _check_inflated_size(data: bytes) -> None:
    """A few compressed bytes can hold gigabytes, so measure them before scipy does."""
    byte_order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if byte_order is None:  # version 4 has no such header, and no compression
        return
    tag = struct.Struct(byte_order + "II")  # of a data element: its type and its size
    position = _HEADER_BYTES
    inflated = 0
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        position += tag.size
        if kind == _COMPRESSED:
            packed = data[position : position + size]
            inflated += len(zlib.decompressobj().decompress(packed, limits.FILE_BYTES.most + 1))
            limits.FILE_BYTES.check(inflated, "the file, unpacked")
        position += size
