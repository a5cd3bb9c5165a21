"""What a motion is planned for."""

from __future__ import annotations

from typing import NamedTuple


class Format(NamedTuple):
    aspect: float
    height: int  # in pixels
    seconds: float
    fps: float = 30.0
