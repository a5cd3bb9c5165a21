"""binvox files, versions 1 and 2: a short header, then runs of equal voxels."""

from __future__ import annotations

import math
import re

import numpy as np

from ... import limits
from ...errors import FractalError
from ...model.numbers import Array

_LONGEST_HEADER = 2000  # bytes
_END_OF_HEADER = re.compile(rb"\ndata\r?\n")
_SIDES = re.compile(rb"\ndim +(\d{1,9}) +(\d{1,9}) +(\d{1,9})\s")
_RUN = np.dtype([("value", np.uint8), ("length", np.uint8)])


def read_binvox(data: bytes) -> Array:
    """Return which cells are kept, indexed [x, y, z]."""
    shape, header_size = _read_header(data)
    expected = math.prod(shape)
    limits.GENERATOR_CELLS.check(max(expected, *shape), "the grid")
    run_count = (len(data) - header_size) // _RUN.itemsize
    runs = np.frombuffer(data, _RUN, run_count, header_size)
    found = int(runs["length"].sum(dtype=np.int64))
    if found != expected:
        fault = "truncated" if found < expected else "damaged"
        raise FractalError(
            f"the file is {fault}: it holds {found:,} voxels, and its header says {expected:,}. "
            "Save or copy it again."
        )
    nonempty = runs["length"] > 0  # there may be far more empty runs than cells
    kept = np.repeat(runs["value"][nonempty] > 0, runs["length"][nonempty])
    return kept.reshape(shape).transpose(0, 2, 1)  # in the file y runs fastest, then z, then x


def _read_header(data: bytes) -> tuple[list[int], int]:
    """Return the sides of the grid, and the header's size in bytes."""
    end = _END_OF_HEADER.search(data, 0, _LONGEST_HEADER)
    if data.startswith(b"#binvox") and end is not None:
        sides = _SIDES.search(data, 0, end.end())
        if sides is not None:
            return [int(side) for side in sides.groups()], end.end()
    raise FractalError("this is not a binvox file, or its header is damaged.")
