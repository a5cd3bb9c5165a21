"""Readers for the binary formats that a library decodes: .npy, .mat and images."""

from __future__ import annotations

import io
import math
import struct
import warnings
import zlib

import numpy as np

from .. import limits
from ..errors import FractalError, LimitError, quoted
from ..model.fractal import Fractal
from ..model.ifs import numeration
from ..model.lattice import kronecker
from ..model.numbers import Array, numeric
from .matrices import from_array


def read_npy(data: bytes) -> Array:
    file = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(file)
        read_header = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
        shape, by_columns, dtype = read_header(file)
    except Exception:
        raise FractalError("this is not a .npy file, or its header is damaged.") from None
    if dtype.hasobject:
        raise FractalError(
            "the array holds Python objects, and unpickling those could run code. "
            "Save it as numbers: numpy.save(name, array.astype(float))."
        )
    if dtype.kind not in "biuf" or min(shape, default=0) < 0:
        raise FractalError(f"the array must hold real numbers, not {dtype}.")
    limits.GENERATOR_CELLS.check(max([math.prod(shape), *shape]), "the array")
    limits.NESTING.check(len(shape), "the array")
    if file.tell() + math.prod(shape) * dtype.itemsize > len(data):
        raise FractalError(
            "the file is truncated: it ends inside the array. Save or copy it again."
        )
    flat = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return flat.reshape(shape, order="F" if by_columns else "C")


def read_mat(data: bytes, wanted: str | None, read_as: str | None) -> Fractal:
    """The scenery format, g (d x d) and H (d x (d + 1) x m), or the variable that is asked for."""
    from scipy.io import loadmat

    try:
        _check_inflated_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = [wanted] if wanted else ["g", "G", "H", "h"]
            found = loadmat(io.BytesIO(data), variable_names=names)
    except FractalError:
        raise
    except Exception:
        raise FractalError(
            "this is not a MATLAB file of version 7 or older, or it is damaged. "
            "Save it with: save -v7 name.mat g H"
        ) from None
    if wanted is not None:
        if not isinstance(found.get(wanted), np.ndarray):
            raise FractalError(f"there is no array {quoted(wanted)}.")
        return from_array(found[wanted], read_as)
    base, digits = found.get("g", found.get("G")), found.get("H", found.get("h"))
    for name, value in (("g", base), ("H", digits)):
        if not isinstance(value, np.ndarray):
            raise FractalError(
                f"there is no {name}. A scenery file holds g, the expanding matrix, and H, the "
                "maps; FILE:NAME reads another variable as a generator."
            )
    stacked = np.moveaxis(np.atleast_3d(numeric(digits, "H")), -1, 0)
    return numeration(
        base.reshape(()) if base.size == 1 and base.dtype.kind != "c" else base, stacked
    )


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


def read_image(data: bytes) -> tuple[Array, Array | None]:
    """Which pixels are cells, and their colors. Opaque pixels count or, if all are, the ink."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=["PNG", "BMP", "GIF", "JPEG"])
        limits.GENERATOR_CELLS.check(image.width * image.height, "the image")
        if image.mode.startswith("I"):
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))  # type: ignore[assignment]
        pixels = np.asarray(image.convert("RGBA"))
    except FractalError:
        raise
    except Image.DecompressionBombError:
        raise LimitError(f"the image is past {limits.GENERATOR_CELLS.most:,} cells.") from None
    except Exception:
        raise FractalError("this is not an image, or it is damaged.") from None
    colors, opaque = pixels[..., :3], pixels[..., 3] >= 128
    darkest = colors.min(axis=-1)
    gray = bool(np.all(colors.max(axis=-1) - darkest < 16))
    kept = opaque if not opaque.all() else darkest < (128 if gray else 224)
    return kept, None if gray else colors / np.float32(255)


def image_generator(data: bytes) -> Fractal:
    kept, colors = read_image(data)
    return kronecker(kept, colors=colors)
