"""A picture's options, resolved: `jobs/shots.py` makes these, and nothing below changes them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from .. import limits
from ..camera import Camera
from ..coloring.scheme import Coloring
from ..model.numbers import Array
from ..values import Plane
from .staging import Staging

BYTES_PER_PIXEL = 8  # the image, and a copy while it is saved
BYTES_PER_TRACED_PIXEL = BYTES_PER_PIXEL + 16  # and the linear light


@dataclass(frozen=True, eq=False)
class ShotPlan:
    """How sceneries are staged. One plan serves all the shots of a strip or a film."""

    flat: bool  # drawn from straight above with no light, and not traced
    staging: Staging
    coloring: Coloring
    background: Array  # (4,): sRGB and alpha
    camera: Camera  # what it leaves open is chosen to frame each scenery
    up_hint: str  # the axis that is up in the source's format
    slab: float  # the thickness of a flat set that is traced, for its size
    cut: Plane | None  # its side toward the camera is removed
    opens: bool  # what hides the reference piece of a photo is removed
    ground: bool
    measure: bool


class Canvas(NamedTuple):
    """The pixels that a shot is drawn on, and the work that goes into them."""

    width: int
    height: int
    quality: str
    threads: int
    frames: int = 1  # how many such pictures the job draws of one set
    scheduler: str | None = None  # the address of a cluster that traces it

    @property
    def aspect(self) -> float:
        return self.width / self.height

    def resized(self, width: int, height: int) -> Canvas:
        return self._replace(width=width, height=height)


def check_resolution(width: int, height: int, bytes_per_pixel: int = BYTES_PER_PIXEL) -> None:
    subject = f"a picture of {limits.figure(width)} by {limits.figure(height)}"
    limits.PIXELS.check(width * height, subject, "Choose a lower resolution.")
    limits.check_memory(bytes_per_pixel * width * height, subject)
