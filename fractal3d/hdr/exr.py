"""Writing float images as OpenEXR files."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np

from .. import companions
from ..model.numbers import Array


def write_exr(image: Array, path: Path) -> None:
    """Write (height, width, 3) as R, G and B, and (height, width, 4) with A, without loss.

    A gray image, (height, width), fills R, G and B alike. All channels are 32-bit floats.
    """
    import OpenEXR

    planes = [image] * 3 if image.ndim == 2 else list(np.moveaxis(image, 2, 0))
    channels = {
        name: np.ascontiguousarray(plane, np.float32) for name, plane in zip("RGBA", planes)
    }
    header = {
        "type": OpenEXR.scanlineimage,
        "compression": OpenEXR.ZIP_COMPRESSION,
        "software": companions.MARK,
    }
    # Given a path, the library does not report a disk that fills up as the file is closed.
    encoded = io.BytesIO()
    OpenEXR.File(header, channels).write(encoded)
    path.write_bytes(encoded.getbuffer())
