"""A user's panorama, from a Radiance or OpenEXR file, as radiance that is safe to render with."""

from __future__ import annotations

import math
import stat
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import FractalError, located, quoted, warn
from ..model.numbers import Array
from . import checks, exr_reader, radiance

WIDEST = 4096  # pixels

_KEPT_PANORAMAS = 2
_NAME_A_PANORAMA = "Name a panorama in a Radiance .hdr or an OpenEXR .exr file."
_LOW_RANGE_FORMATS = {b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG"}
_MAGIC_BYTES = 4


class _FileVersion(NamedTuple):
    """What tells one file from another, and from itself before a change."""

    real_path: Path
    size: int
    modified: int


def read_panorama(path: Path) -> Array:
    """Linear RGB as (height, width, 3) in float32: finite, not negative, and with row 0 on top.

    The file's content decides its format. Negative values and NaN become 0, and +inf becomes the
    brightest finite value in the file; NaN and infinities give a warning. A panorama wider than
    `WIDEST` is averaged down to that width.

    The array is C-contiguous and read-only. While the file is unchanged, calls share the array and
    its one warning.
    """
    if "\0" in str(path):
        raise FractalError(f"{quoted(str(path))} is no name for a file.")
    with located(path):
        try:
            return _load(path, _version(path))
        except FileNotFoundError:
            raise FractalError(f"there is no such file. {_NAME_A_PANORAMA}") from None
        except OSError as error:
            raise FractalError(
                f"cannot read it: {error.strerror or error}. Check its path and its permissions."
            ) from None


def _version(path: Path) -> _FileVersion:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not a regular file"
        raise FractalError(f"it is {kind}. {_NAME_A_PANORAMA}")
    return _FileVersion(path.resolve(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=_KEPT_PANORAMAS)
def _load(path: Path, version: _FileVersion) -> Array:
    image = _decode(path, version.size)
    if not_finite := _mend(image):
        warn(
            f"{path}: NaN or infinity in {not_finite:,} of its pixels. NaN is taken as black, "
            "and infinity as the brightest finite value."
        )
    image = np.ascontiguousarray(_narrowed(image))
    image.flags.writeable = False
    return image


def _decode(path: Path, file_bytes: int) -> Array:
    with path.open("rb") as file:
        magic = file.read(_MAGIC_BYTES)
        file.seek(0)
        if magic.startswith(radiance.MAGIC):
            return radiance.read_radiance(file, file_bytes)
        if magic.startswith(exr_reader.MAGIC):
            return exr_reader.read_exr(file, file_bytes)
    if not magic:
        raise checks.damaged("the file is empty")
    for start, name in _LOW_RANGE_FORMATS.items():
        if magic.startswith(start):
            raise FractalError(f"it is a {name}, without high dynamic range. {_NAME_A_PANORAMA}")
    raise FractalError(f"its content is neither Radiance nor OpenEXR. {_NAME_A_PANORAMA}")


def _mend(image: Array) -> int:
    """Make `image` finite and not negative, in place. Return how many pixels were not finite."""
    is_finite = np.isfinite(image)
    not_finite = 0
    if not is_finite.all():
        not_finite = int(np.count_nonzero(~is_finite.all(axis=2)))
        brightest = image.max(initial=0, where=is_finite)
        for row in image:  # the whole at once would need several masks of its size
            np.nan_to_num(row, copy=False, nan=0, posinf=brightest, neginf=0)
    np.maximum(image, 0, out=image)
    return not_finite


def _narrowed(image: Array) -> Array:
    height, width = image.shape[:2]
    if width <= WIDEST:
        return image
    lower = _average_rows(image, max(1, round(height * WIDEST / width)))
    return _average_rows(lower.swapaxes(0, 1), WIDEST).swapaxes(0, 1)


def _average_rows(image: Array, count: int) -> Array:
    """A box filter down to `count` rows. Weights are exact overlaps, so that no light is lost."""
    span = len(image) / count
    averaged = np.empty((count, *image.shape[1:]), np.float32)
    for index in range(count):
        start = index * span
        stop = min(start + span, len(image))
        first = math.floor(start)
        end = math.ceil(stop)
        overlaps: Array = np.diff(np.clip(np.arange(first, end + 1), start, stop))
        averaged[index] = np.einsum("r,rpc->pc", overlaps / span, image[first:end])
    return averaged
