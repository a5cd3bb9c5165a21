"""numpy's .npy and .npz files. Nothing in them is unpickled."""

from __future__ import annotations

import io
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError, quoted, suggestion
from ...model.numbers import Array
from .entries import Entries

_SPARSE_MEMBERS = {"format", "shape", "data"}  # scipy.sparse.save_npz writes these and more


def read_npy(data: bytes, limit: limits.Limit) -> Array:
    """Unlike numpy.load, this checks the header's shape before any memory is taken for it."""
    file = io.BytesIO(data)
    shape, fortran_order, dtype = _read_header(file)
    if dtype.hasobject:
        raise FractalError(
            "the array holds Python objects, and unpickling those could run code. "
            "Save it as numbers: numpy.save(name, array.astype(float))."
        )
    if dtype.kind not in "biuf" or min(shape, default=0) < 0:
        raise FractalError(f"the array must hold real numbers, not {dtype}.")
    count = math.prod(shape)
    limit.check(max([count, *shape]), "the array")
    limits.NESTING.check(len(shape), "the array")
    start = file.tell()
    if start + count * dtype.itemsize > len(data):
        raise FractalError(
            "the file is truncated: it ends inside the array. Save or copy it again."
        )
    flat = np.frombuffer(data, dtype, count, start)
    return flat.reshape(shape, order="F" if fortran_order else "C")


def _read_header(file: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        major_version, _ = np.lib.format.read_magic(file)
        if major_version == 1:
            return np.lib.format.read_array_header_1_0(file)
        if major_version >= 2:  # version 3 differs only in how the names of fields are encoded
            return np.lib.format.read_array_header_2_0(file)
        raise ValueError(major_version)
    except Exception:  # numpy raises errors of many kinds on a damaged header
        raise FractalError("this is not a .npy file, or its header is damaged.") from None


def read_npz(data: bytes, wanted: str | None, limit: limits.Limit) -> Array:
    """Read the one array, the named one, or a matrix that scipy.sparse.save_npz wrote."""
    with _opened(data) as archive:
        members = _members(archive)
        if wanted is None and _SPARSE_MEMBERS.issubset(members):
            return _read_sparse(data, sum(info.file_size for info in members.values()))
        member = members[only_or_named(list(members), wanted)]
        limits.FILE_BYTES.check(member.file_size, "the array, unpacked")
        with archive.open(member) as file:
            return read_npy(file.read(member.file_size), limit)


def list_arrays(data: bytes) -> Entries:
    """A sparse matrix has none: its arrays make one set together."""
    with _opened(data) as archive:
        members = _members(archive)
    return {} if _SPARSE_MEMBERS.issubset(members) else {name: name for name in members}


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except FractalError:
        raise
    except Exception:  # zipfile and scipy raise errors of many kinds on a damaged file
        raise FractalError("this is not a .npz file, or it is damaged.") from None


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    return {info.filename.removesuffix(".npy"): info for info in archive.infolist()}


def _read_sparse(data: bytes, unpacked_size: int) -> Array:
    from scipy.sparse import load_npz

    limits.FILE_BYTES.check(unpacked_size, "the file, unpacked")
    return dense(load_npz(io.BytesIO(data)))


def only_or_named(names: list[str], wanted: str | None) -> str:
    """An archive has no first array, so one of several must be named."""
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is not None and wanted in names:
        return wanted
    if not names:
        raise FractalError("the file holds no array.")
    if wanted is None:
        problem = f"the file holds {len(names)} arrays; name one as FILE:NAME."
        raise FractalError(f"{problem} {suggestion('', names)}")
    raise FractalError(f"there is no array {quoted(wanted)}. {suggestion(wanted, names)}")


def dense(matrix: Any) -> Array:
    """Expand a sparse matrix of scipy's, once it is known to fit."""
    limits.GENERATOR_CELLS.check(max(math.prod(matrix.shape), *matrix.shape), "the sparse matrix")
    try:
        if hasattr(matrix, "check_format"):
            matrix.check_format()  # a wrong index would write outside the array
        return np.asarray(matrix.toarray())
    except ValueError:
        raise FractalError("the sparse matrix is damaged. Save it again.") from None
