"""The refusals that the readers of panoramas share."""

from __future__ import annotations

from .. import limits
from ..errors import FractalError

_SMALLER = "Use a smaller copy; 4096x2048 is enough."


def damaged(cause: str) -> FractalError:
    return FractalError(f"{cause}. Download or export the panorama again.")


def check_size(width: int, height: int) -> None:
    if width < 1 or height < 1:
        raise damaged(f"the header gives a size of {width}x{height}, which has no pixels")
    limits.PANORAMA_PIXELS.check(width * height, f"a panorama of {width}x{height}", _SMALLER)


def check_length(file_bytes: int, least_bytes: int) -> None:
    if file_bytes < least_bytes:
        raise damaged("the file is cut short: its header claims more pixels than it can hold")


def check_memory(size: int) -> None:
    limits.check_memory(size, "the panorama", lambda _free: _SMALLER)
